// Grid coordinates and heights above a geoid, as a surveyor asks for them on the page.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { button, download, host, open, ROOT, scratchFolder } from "./harness.mjs";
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

test("a geoid is fetched whole when it is chosen, agrees with PROJ, and is kept", async (t) => {
  const folder = scratchFolder(t);
  execFileSync("python3", [join(ROOT, "tests/check_proj.py"), "write-tiffs"], { cwd: folder });
  const grid = readFileSync(join(folder, "geoid-as-published.tif"));
  const asked = [];
  let body = grid.subarray(0, -9);
  // Playwright answers in place of PROJ's server, so nothing leaves the browser.
  const answer = (route) => (asked.push(route.request()), route.fulfill({ body, headers: { "access-control-allow-origin": "*" } }));
  const page = await open(t, (await host(t)).url, { prepare: (page) => page.context().route("https://cdn.proj.org/**", answer) });
  await solveSynthetic(page);
  const field = page.getByLabel("Height above a geoid");
  assert.deepEqual((await field.locator("option").allInnerTexts()).map((title) => title.split(" ")[0]), ["None", "EVRF2000", "DHHN2016", "EGM2008", "EGM96"]);
  assert.equal(asked.length, 0);

  await field.selectOption("egm96");
  assert.match(await page.locator("#presentation-error [role=alert]").innerText(), /could not be fetched.*cut off/);
  body = grid;
  await button(page, "Try again").click();
  await page.locator("#answer").getByText("Orthometric height").waitFor();
  const { orthometric, longitude_deg: longitude, latitude_deg: latitude, height_m: height } = (await solution(page)).answer;
  const expected = byProj(`Transformer.from_pipeline("+proj=vgridshift +grids=/usr/share/proj/egm96_15.gtx").transform(${[longitude, latitude, height]})`)[2];
  assertWithin([orthometric.height_m - expected, csvRows((await download(page, "CSV")).text).at(-1).orthometric_height_m - expected], [0.001, 0.001]);
  assert.ok(asked.every((request) => request.url() === "https://cdn.proj.org/us_nga_egm96_15.tif" && !request.headers().range && !request.headers().referer));

  asked.length = 0;
  await page.reload();
  await solveSynthetic(page);
  assert.deepEqual([(await solution(page)).answer.orthometric, await field.inputValue(), asked], [orthometric, "egm96", []]);
  await field.selectOption("None");
  await page.locator("#answer").getByText("Orthometric height").waitFor({ state: "detached" });
});
