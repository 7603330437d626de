import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { accessibilityFindings, button, download, filesIn, host, open, realData, scratchFolder, TRILANE } from "./harness.mjs";
import { choose, run, solution, syntheticFiles, textOf, unfold } from "./positioning-steps.mjs";

const openPage = async (t, options) => open(t, `${(await host(t, { prefix: "/site/" })).url}fcb/`, options);

async function estimate(page, name = "Estimate") {
  await button(page, name).click();
  await page.locator("#estimate[aria-disabled=false]").waitFor();
}

test("the example's network is solved by several workers, and its biases fix a user outside it", async (t) => {
  let workers = 0;
  const prepare = (page) => {
    page.on("worker", () => workers++);
    return page.addInitScript(() => Object.defineProperty(navigator, "hardwareConcurrency", { value: 3 }));
  };
  const page = await openPage(t, { prepare, viewport: { width: 360, height: 740 } });
  await estimate(page, "Try an example");
  assert.match(await textOf(page, "#product"), /Synthetic data\s+8 stations, 8 held/, await textOf(page, "#errors"));
  assert.equal(workers, 3);
  for (const [name, charts] of Object.entries({ Map: 1, "By lane": 6, "By band": 6, Residuals: 6 })) {
    await page.getByRole("tab", { name }).click();
    await page.locator("[role=tabpanel]:not([hidden]) .chart[data-view]").nth(charts - 1).waitFor();
  }
  assert.deepEqual(await accessibilityFindings(page), []);
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  assert.match((await download(page, "Bias-SINEX")).text, /^%=BIA.*SYNTHETIC DATA.* L7Q /s);
  assert.match((await download(page, "CSV")).text, /^time,satellite,series/);

  await button(page, "Go to positioning").click();
  await page.locator("#inputs").getByText("_FCB.BIA").waitFor();
  await run(page);
  assert.equal((await solution(page)).position.status, "fixed");
});

test("what cannot be used is named, and the rest goes on", async (t) => {
  const page = await openPage(t);
  await estimate(page);
  assert.match(await textOf(page, "#errors"), /no stations yet/);

  const [observations, ...products] = syntheticFiles();
  const ofOtherDay = observations.buffer.toString().replace(/^SYNT /m, "LATE ").replaceAll("> 2024 03 01", "> 2024 03 09");
  await choose(page, [observations, { ...observations, name: "late.rnx", buffer: Buffer.from(ofOtherDay) }, ...products]);
  await unfold(page, "Options");
  await page.locator("[name=known]").fill("SYNT 4800 11 600");
  await estimate(page);
  assert.match(await textOf(page, "#errors"), /SYNT: .* is no place on Earth/);

  await page.locator("[name=known]").fill("NONE 6378137 0 0");
  await estimate(page);
  const product = await textOf(page, "#product");
  assert.match(product, /1 station, 0 held/);
  assert.match(product, /LATE is left out.*2024-03-09.*position of NONE is not used/s);
  await button(page, "Remove LATE").click();
  assert.ok(await page.locator("#stale").isVisible());
});

test("a real station gives the command line's biases", async (t) => {
  const folder = realData(t, "bor1-2024-035");
  if (!folder) return;
  const [position, end] = ["3738358.1332,1148174.0088,5021815.9338", "2024-02-04T04:00"];
  const series = join(scratchFolder(t), "series.csv");
  const options = ["--systems", "E", "--station", `BOR1=${position}`, "--end", `${end}:00`, "--series", series];
  execFileSync(TRILANE, ["fcb", folder, ...options], { stdio: "ignore" });

  const page = await openPage(t);
  await choose(page, filesIn(folder));
  await unfold(page, "Options");
  for (const system of ["GPS", "BeiDou", "QZSS"]) await page.getByRole("checkbox", { name: system }).uncheck();
  await page.locator("[name=known]").fill(`BOR1=${position}`);
  await page.locator("[name=end]").fill(end);
  await estimate(page);
  assert.match(await textOf(page, "#product"), /1 station, 1 held.*Against the published biases/s, await textOf(page, "#errors"));

  const rows = (csv) => csv.trim().split("\n").slice(1).map((line) => line.split(","));
  const [ours, theirs] = [(await download(page, "CSV")).text, readFileSync(series, "utf8")].map(rows);
  assert.ok(ours.length > 100 && ours.length === theirs.length);
  ours.forEach((row, index) => assert.ok(Math.abs(row[3] - theirs[index][3]) < 0.002, `${row} against ${theirs[index]}`));
});
