// What a user does on the positioning page, and the data to do it with.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { example, initSync } from "../../www/pkg/trilane.js";
import { button, download, filesIn, scratchFolder, SITE, TRILANE } from "./harness.mjs";

export const ESBC = "esbc-2020-177";
export const ESBC_OBSERVATIONS = "ESBC00DNK_R_20201770000_01D_30S_MO.crx.gz";
const ESBC_XYZ_M = [3582104.7657, 532590.1785, 5232755.139];

let synthetic;

/** The synthetic example's files, as Playwright uploads them; the observations come first. */
export function syntheticFiles() {
  initSync({ module: readFileSync(join(SITE, "pkg/trilane_bg.wasm")) });
  synthetic ??= example().map(({ name, content }) => ({ name, mimeType: "text/plain", buffer: Buffer.from(content) }));
  const isObservations = ({ buffer }) => buffer.subarray(0, 80).includes("OBSERVATION");
  return [...synthetic.filter(isObservations), ...synthetic.filter((file) => !isObservations(file))];
}

/** The files that `trilane simulate` writes with these options, as Playwright uploads them, without the truth. */
export function simulated(t, options) {
  const folder = scratchFolder(t);
  execFileSync(TRILANE, ["simulate", "--out", folder, ...options.split(" ")], { stdio: "pipe" });
  const paths = filesIn(folder).filter((path) => !/\.(csv|snx)$/.test(path));
  return paths.map((path) => ({ name: path.slice(folder.length + 1), mimeType: "text/plain", buffer: readFileSync(path) }));
}

/** The rows of a CSV file, by column name. Only a row's last cell may hold commas. */
export function csvRows(text) {
  const [names, ...rows] = text.trim().split("\n").map((line) => line.split(","));
  return rows.map((cells) => Object.fromEntries(names.map((name, index) => [name, cells[index]])));
}

export const choose = (page, files) => page.locator("input[type=file]").setInputFiles(files);
export const unfold = (page, name) => page.locator("summary", { hasText: name }).click();
export const textOf = (page, selector) => page.locator(selector).innerText();

/** Clicks a button that starts solving, and waits for the end. */
export async function run(page, name = "Solve") {
  await button(page, name).click();
  await page.locator("#solve[aria-disabled=false]").waitFor();
}

/** The JSON document of the result on show. */
export async function solution(page) {
  assert.ok(await page.locator("#result").isVisible(), await textOf(page, "#errors"));
  assert.ok(await page.locator("#stale").isHidden(), await textOf(page, "#errors"));
  return JSON.parse((await download(page, "JSON")).text);
}

export function offsetEnu(xyz, [x, y, z]) {
  const [dx, dy, dz] = [xyz[0] - x, xyz[1] - y, xyz[2] - z];
  const [longitude, latitude] = [Math.atan2(y, x), Math.atan2(z, Math.hypot(x, y) * (1 - 0.00669438))];
  const outward = dx * Math.cos(longitude) + dy * Math.sin(longitude);
  const east = dy * Math.cos(longitude) - dx * Math.sin(longitude);
  return [east, dz * Math.cos(latitude) - outward * Math.sin(latitude), dz * Math.sin(latitude) + outward * Math.cos(latitude)];
}

export function assertWithin(values, limits) {
  assert.ok(values.every((value, axis) => Math.abs(value) <= limits[axis]), `${values} is not within ${limits}`);
}

export function assertAtEsbc({ position }) {
  assert.equal(position.status, "fixed");
  assertWithin(offsetEnu(position.xyz_m, ESBC_XYZ_M), [0.01, 0.01, 0.02]);
}

/** Waits for the charts of the open tab, and returns them. */
export async function drawnCharts(page) {
  await page.locator("[role=tabpanel]:not([hidden]) > [aria-busy=false]").waitFor();
  return page.locator("[role=tabpanel]:not([hidden]) .chart").all();
}
