// Grid coordinates and heights above a geoid, as a surveyor asks for them on the page.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { download, host, open } from "./harness.mjs";
import { assertWithin, choose, csvRows, run, solution, syntheticFiles, textOf } from "./positioning-steps.mjs";

/** The numbers that a line of Python prints, with pyproj's `Transformer` at hand. */
function byProj(line) {
  return execFileSync("python3", ["-c", `from pyproj import Transformer; print(*${line})`], { encoding: "utf8" }).split(" ").map(Number);
}

async function solveSynthetic(page) {
  await choose(page, syntheticFiles());
  await run(page);
}

test("a grid is searched for, agrees with PROJ, and is remembered for use offline", async (t) => {
  const { url, requests, stop } = await host(t);
  const page = await open(t, url, { serviceWorkers: "allow" });
  await page.waitForFunction(() => navigator.serviceWorker.controller?.state === "activated");
  await solveSynthetic(page);
  assert.deepEqual(requests.filter(({ url }) => url.includes("tables/")), []);

  const field = page.getByLabel("Grid coordinates");
  const enter = (text) => field.fill(text).then(() => field.blur());
  await field.focus();
  await page.locator("#systems option").first().waitFor({ state: "attached" });
  const offered = await page.locator("#systems option").evaluateAll((options) => options.map(({ value }) => value));
  assert.ok(offered.includes("EPSG:25832 ETRS89 / UTM zone 32N") && !offered.some((name) => /zone 33N|NAD83/.test(name)), String(offered));

  await enter("31468");
  assert.match(await page.locator("#presentation-error [role=alert]").innerText(), /DHDN, which Trilane cannot reach to a centimetre/);
  await enter("EPSG:25832 ETRS89 / UTM zone 32N");
  await page.locator("#answer").getByText("Grid easting").waitFor();
  assert.match(await textOf(page, "#answer"), /ETRF2000, epoch.*Grid scale factor\s+0\.9998.*Grid convergence\s+\+1\.48/s);
  const { answer, position } = await solution(page);
  const inEtrf = `Transformer.from_crs(9988, 7930).transform(${position.xyz_m}, ${answer.epoch_year})[:3]`;
  const [easting, northing] = byProj(`Transformer.from_crs(4936, 25832).transform(*${inEtrf})`);
  assertWithin([answer.projected.easting - easting, answer.projected.northing - northing], [0.001, 0.001]);
  assertWithin([csvRows((await download(page, "CSV")).text).at(-1).easting - easting], [0.001]);

  stop();
  await page.context().setOffline(true);
  await page.reload();
  await solveSynthetic(page);
  assert.deepEqual((await solution(page)).answer.projected, answer.projected);
});
