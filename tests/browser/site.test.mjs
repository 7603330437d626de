import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { appendFileSync, cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { accessibilityFindings, button, download, host, open, ROOT, scratchFolder, SITE } from "./harness.mjs";
import { choose, drawnCharts, run, solution, syntheticFiles, textOf } from "./positioning-steps.mjs";

const keptOffline = (page) => page.waitForFunction(() => navigator.serviceWorker.controller?.state === "activated");

test("from a sub-path of a plain host, after one visit, the page reloads offline, solves and exports", async (t) => {
  const { url, requests, stop } = await host(t, { prefix: "/school/gnss course/" });
  const page = await open(t, url, { serviceWorkers: "allow" });
  await keptOffline(page);
  assert.deepEqual(requests.map(({ url }) => url).filter((path) => !path.startsWith("/school/gnss%20course/")), []);

  stop();
  await page.context().setOffline(true);
  await page.reload();
  await choose(page, syntheticFiles());
  await run(page);
  assert.equal((await solution(page)).position.status, "fixed");
  assert.match((await download(page, "Report")).text, /<svg/);
  for (const name of ["Labs", "Phase biases"]) {
    await page.getByRole("navigation", { name: "Site" }).getByRole("link", { name }).click();
    await page.locator("header [aria-current]", { hasText: name }).waitFor();
  }
});

test("a new version waits for the user, then replaces the old one whole", async (t) => {
  const root = scratchFolder(t);
  cpSync(SITE, root, { recursive: true });
  const page = await open(t, (await host(t, { root })).url, { serviceWorkers: "allow" });
  await keptOffline(page);
  const [oldCache] = await page.evaluate(() => caches.keys());

  appendFileSync(join(root, "lib/site.js"), 'document.title = "Second version";');
  execFileSync("node", [join(ROOT, "scripts/list-site.mjs"), root]);
  await page.reload();
  await page.getByText("A new version of Trilane is ready.").waitFor();
  assert.notEqual(await page.title(), "Second version");
  await Promise.all([page.waitForEvent("load"), button(page, "Reload").click()]);
  assert.equal(await page.title(), "Second version");
  const kept = await page.evaluate(() => caches.keys());
  assert.ok(kept.length === 1 && kept[0] !== oldCache, String(kept));
});

test("every page has a strict content security policy", () => {
  for (const path of readdirSync(SITE, { recursive: true }).filter((path) => path.endsWith(".html"))) {
    const policy = /"Content-Security-Policy"\s+content="([^"]*)"/.exec(readFileSync(join(SITE, path), "utf8"))?.[1] ?? "";
    assert.match(policy, /^default-src 'none';.*base-uri 'none'; form-action 'none'/, path);
    assert.doesNotMatch(policy, /'unsafe-|\*/, path);
  }
});

test("files handed over by another page are there to solve", async (t) => {
  const page = await open(t, `${(await host(t)).url}labs/`);
  await page.evaluate(async () => {
    const { handOver } = await import("../lib/store.js");
    handOver([new File(["a note"], "handed-over.txt")]);
  });
  await page.locator("#inputs").getByText("Ignored").waitFor();
  assert.match(await textOf(page, "#inputs"), /handed-over\.txt/);
});

const DISPLAYS = {
  "light on a desktop": { colorScheme: "light", viewport: { width: 1280, height: 800 } },
  "dark on a phone": { colorScheme: "dark", viewport: { width: 360, height: 740 }, hasTouch: true },
};

for (const [name, display] of Object.entries(DISPLAYS)) {
  test(`${name}: works by keyboard, fits the width, and has no serious accessibility finding`, async (t) => {
    const page = await open(t, (await host(t)).url, display);
    assert.deepEqual(await accessibilityFindings(page), []);
    const tabTo = async (text) => {
      for (let stops = 0; (await page.evaluate(() => document.activeElement.textContent)) !== text; stops++) {
        assert.ok(stops < 40, `the Tab key does not reach ${text}`);
        await page.keyboard.press("Tab");
      }
    };
    await tabTo("Try an example");
    await page.keyboard.press("Enter");
    await drawnCharts(page);
    await tabTo("Convergence");
    await page.keyboard.press("ArrowRight");
    assert.equal(await (await drawnCharts(page))[1].locator("figcaption").innerText(), "Sky plot");

    await page.locator("details").evaluateAll((folds) => folds.forEach((fold) => (fold.open = true)));
    await page.getByRole("button", { name: "Open Esbjerg" }).waitFor();
    assert.deepEqual(await accessibilityFindings(page), []);
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  });
}
