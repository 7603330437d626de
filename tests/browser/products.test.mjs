import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { test } from "node:test";
import { button, host, open, realData, serve } from "./harness.mjs";
import { assertAtEsbc, choose, ESBC, ESBC_OBSERVATIONS, run, solution, textOf, unfold } from "./positioning-steps.mjs";

const CLOCKS = "GRG0MGXFIN_20201770000_01D_30S_CLK.CLK.gz";
const ORBITS = "GRG0MGXFIN_20201770000_01D_15M_ORB.SP3.gz";
/** An hour of another station on ESBC's day, which is quicker to solve. */
const WTZR = "wettzell-2020-177/WTZR00DEU_R_20201770000_01D_30S_MO_120epoch.rnx";
const ERROR_PAGE = "<!DOCTYPE html><html><body>Please log in</body></html>";

async function storedNames(page) {
  await unfold(page, "Products kept in this browser");
  await page.locator("#stored .stack > *").first().waitFor();
  return page.locator("#stored .name").allInnerTexts();
}

test("with a mirror, the observations alone give the position, and no request carries any of them", async (t) => {
  const mirror = realData(t, ESBC);
  if (!mirror) return;
  const [url, requests] = [await serve(t, { mirror }), []];
  const prepare = (page) => {
    page.context().on("request", (request) => requests.push(request));
    page.on("websocket", () => assert.fail("a WebSocket was opened"));
  };
  const page = await open(t, url, { prepare });
  await choose(page, { name: "private.gz", mimeType: "application/gzip", buffer: readFileSync(join(mirror, ESBC_OBSERVATIONS)) });
  await run(page);
  assertAtEsbc(await solution(page));

  // Every request is a bare GET for a file of the site or the mirror, or a public product, so none can carry anything.
  const isFileOf = (folder, path) => existsSync(join(folder, path));
  const site = join(import.meta.dirname, "../../www");
  for (const request of requests.filter((request) => !request.url().startsWith("blob:"))) {
    const path = request.url().replace(url, "");
    const isKnown = isFileOf(site, path) || isFileOf(mirror, path.replace("mirror/", "")) || ["mirror/index.json", "relay/"].includes(path);
    assert.ok(isKnown && request.method() === "GET" && request.postData() === null, request.url());
    assert.doesNotMatch(JSON.stringify(request.headers()), /private|cookie/i);
  }
  assert.ok(requests.some((request) => request.url().endsWith(CLOCKS)));

  assert.ok((await storedNames(page)).includes(CLOCKS));
  await page.getByRole("button", { name: "Delete all" }).click();
  await page.locator("#stored").getByText("None.").waitFor();
});

test("with no mirror and no network, the page names the files it needs, with links", async (t) => {
  const observations = realData(t, `${ESBC}/${ESBC_OBSERVATIONS}`);
  if (!observations) return;
  const page = await open(t, (await host(t)).url);
  await choose(page, observations);
  await run(page);
  assert.match(await textOf(page, "#errors"), /ESBC00DNK for 2020-06-25 could not be fetched/);
  const links = await page.locator("#errors .name a:visible").evaluateAll((links) => links.map((link) => [link.text, link.href]));
  for (const kind of [/(21114|2020177).*(SP3|EPH)/i, /(21114|2020177).*CLK/i, /M14\.ATX/]) {
    assert.ok(links.some(([name, href]) => kind.test(name) && href.startsWith("https://") && href.endsWith(name)), `${kind} in ${links}`);
  }
  assert.ok(await page.locator("#result").isHidden());
});

test("the relay fetches one centre's set, past an error page, and what it fetched serves offline", async (t) => {
  const [products, observations] = [realData(t, ESBC), realData(t, WTZR)];
  if (!products || !observations) return;
  const archive = await host(t, {
    intercept(path, response) {
      const file = join(products, basename(path).replace("igs14_2108.atx.gz", "antennas.atx.gz"));
      if (path.startsWith("www.aiub.unibe.ch/")) return response.end(ERROR_PAGE);
      return existsSync(file) ? response.end(readFileSync(file)) : response.writeHead(404).end();
    },
  });
  const page = await open(t, await serve(t, { via: archive.url }));
  await choose(page, observations);
  await run(page);
  const first = await solution(page);
  assert.deepEqual(first.inputs.filter(({ kind }) => kind === "clocks").map(({ name }) => name), [CLOCKS]);
  assert.match(first.warnings.find(({ code }) => code === "products-chosen").message, /GRG0MGXFIN/);
  assert.match(await textOf(page, "#inputs"), /by the relay/);

  archive.stop();
  await page.reload();
  await choose(page, observations);
  await run(page);
  assert.deepEqual((await solution(page)).position, first.position);
  assert.match(await textOf(page, "#inputs"), /From this browser/);
});

test("a mirror of plain files: a cut-off download is retried, and neither it nor an error page is kept", async (t) => {
  const [products, observations] = [realData(t, ESBC), realData(t, WTZR)];
  if (!products || !observations) return;
  let orbitRequests = 0;
  const intercept = (path, response) => {
    if (!path.startsWith("mirror/")) return false;
    const file = join(products, basename(path));
    if (!existsSync(file)) return response.end(ERROR_PAGE);
    const bytes = readFileSync(file);
    const half = bytes.subarray(0, bytes.length >> 1);
    if (path.includes("2020176")) return response.end(half);
    if (!path.endsWith(ORBITS) || ++orbitRequests > 1) return response.end(bytes);
    response.writeHead(200, { "content-length": bytes.length }).write(half, () => response.destroy());
    return true;
  };
  const page = await open(t, (await host(t, { intercept })).url);
  await choose(page, observations);
  await run(page);
  const { inputs, warnings } = await solution(page);
  assert.equal(orbitRequests, 2);
  assert.deepEqual(inputs.slice(1).map(({ name }) => name).sort(), [ORBITS, CLOCKS]);
  assert.deepEqual(await storedNames(page), [ORBITS, CLOCKS]);
  assert.ok(warnings.some(({ message }) => /2020176.*cut off/.test(message)));
  assert.match(await textOf(page, "#answer"), /Warning: Going on without an antenna model: no igs14_2108\.atx/);
});

const BROKEN_STORES = {
  blocked: () => Object.defineProperty(globalThis, "indexedDB", { get: () => structuredClone(() => {}) }),
  full: () => {
    IDBObjectStore.prototype.put = function () {
      const request = this.count();
      this.transaction.abort();
      return request;
    };
  },
};

for (const [state, breakStore] of Object.entries(BROKEN_STORES)) {
  test(`a ${state} store does not stop a solve`, async (t) => {
    const [mirror, observations] = [realData(t, ESBC), realData(t, WTZR)];
    if (!mirror || !observations) return;
    const page = await open(t, await serve(t, { mirror }), { prepare: (page) => page.addInitScript(breakStore) });
    await choose(page, observations);
    await run(page);
    assert.ok((await solution(page)).warnings.some(({ code }) => code === "cache-unwritable"));
    assert.deepEqual(await storedNames(page), []);
  });
}

test("a real example comes from its public address only with the right checksum, or from the mirror", async (t) => {
  const folder = realData(t, "jfng-2019-045");
  if (!folder) return;
  let suffix = "\n";
  const prepare = (page) =>
    page.route("https://raw.githubusercontent.com/**", (route) => {
      const body = Buffer.concat([readFileSync(join(folder, basename(route.request().url()))), Buffer.from(suffix)]);
      return route.fulfill({ body, headers: { "access-control-allow-origin": "*" } });
    });
  const openExample = async (page) => run(page, await page.getByRole("button", { name: "Open Jiufeng" }).getAttribute("aria-label"));

  const page = await open(t, await serve(t), { prepare });
  await unfold(page, "Real examples");
  await openExample(page);
  assert.match(await textOf(page, "#errors"), /checksum is not the published one/);
  suffix = "";
  await openExample(page);
  assert.equal((await solution(page)).answer.marker_name, "JFNG");

  const mirrored = await open(t, await serve(t, { mirror: folder }));
  await unfold(mirrored, "Real examples");
  await openExample(mirrored);
  assert.ok((await solution(mirrored)).inputs.some(({ kind }) => kind === "antennas"));
  assert.ok(await button(mirrored, "Report").isVisible());
});
