// Receivers' own logs in the page.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { accessibilityFindings, button, download, fieldData, host, open } from "./harness.mjs";
import { assertWithin, choose, offsetEnu, run, solution, syntheticFiles, textOf, unfold } from "./positioning-steps.mjs";

const UBX = "raw-logs/16dBatt_no_interference_coldstart.ubx.gz";
const RTCM = "raw-logs/GMSD7_20121014.rtcm3";

test("a UBX log alone gives a position, and is saved as RINEX", async (t) => {
  const log = fieldData(t, UBX);
  if (!log) return;
  const page = await open(t, (await host(t)).url);
  const dataTransfer = await page.evaluateHandle((base64) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))], "rover.ubx.gz"));
    return transfer;
  }, readFileSync(log, "base64"));
  await page.dispatchEvent(".drop-zone", "drop", { dataTransfer });
  await page.locator("#inputs").getByText("u-blox UBX").first().waitFor();
  await run(page);
  const { position, warnings } = await solution(page);
  // The receiver's own position. Nine minutes on one band, with no model of the ionosphere, give no better.
  assertWithin(offsetEnu(position.xyz_m, [4313748.06, 452889.02, 4661043.45]), [20, 20, 40]);
  assert.ok(warnings.some(({ code }) => code === "antenna-height-missing"));

  await unfold(page, "Convert the observations");
  await page.getByLabel("Interval").fill("1 min");
  await page.getByLabel("Marker name").fill("ROOF");
  await page.getByLabel("Height above mark").fill("152,5 cm");
  const { name, text } = await download(page, "Save as RINEX");
  assert.deepEqual([name, text.match(/^>/gm).length], ["ROOF_2025-04-25.rnx", 9]);
  assert.match(text, /^ +1\.5250 .*ANTENNA: DELTA H\/E\/N$/m);
  assert.match((await download(page, "Save the ephemerides")).text, /^G25 2025 04 25/m);
  assert.deepEqual(await accessibilityFindings(page), []);
});

test("an RTCM log that nothing dates asks for its date", async (t) => {
  const path = fieldData(t, RTCM);
  if (!path) return;
  const [log, frames] = [readFileSync(path), []];
  for (let at = log.indexOf(0xd3); at + 6 < log.length; at += log.readUInt16BE(at + 1) + 6) {
    if (log.readUInt16BE(at + 3) >> 4 === 1077) frames.push(log.subarray(at, at + log.readUInt16BE(at + 1) + 6));
  }
  const page = await open(t, (await host(t)).url);
  await choose(page, { name: "base.rtcm3", mimeType: "application/octet-stream", buffer: Buffer.concat(frames) });
  await page.getByLabel("Date of this log").fill("2012-10-14");
  assert.match(await textOf(page, "#inputs"), /carry no week/);
  await button(page, "Use this date").click();
  await page.locator("#inputs").getByText("2012-10-13 23:59 to 2012-10-14 00:04").first().waitFor();
});

test("a kinematic run with event marks offers their positions", async (t) => {
  const [observations, ...products] = syntheticFiles();
  const text = observations.buffer.toString();
  const mark = `${text.match(/^> .{16}/gm)[20]} 12.3400000  5  0\n`;
  const page = await open(t, (await host(t)).url);
  await choose(page, [{ ...observations, buffer: Buffer.from(text + mark) }, ...products]);
  await page.getByLabel("Receiver", { exact: false }).and(page.locator("select")).selectOption("kinematic");
  await run(page);
  assert.match((await download(page, "Marks")).text, /^1,\S+:12\.340,(fixed|float),/m);
});

test("the fields take what people type, and name the one that cannot be read", async (t) => {
  const page = await open(t, (await host(t)).url);
  await choose(page, syntheticFiles());
  await unfold(page, "Options");
  const fields = { "Start (GPS time)": "2024/03/01 10:05Z", "End (GPS time)": "half past", "Elevation cutoff": "12,5°", "Antenna height": "125 cm" };
  for (const [label, text] of Object.entries(fields)) await page.getByLabel(label).fill(text);
  await run(page);
  assert.match(await textOf(page, "#errors"), /The end: "half past" is not/);
  await page.getByLabel("End (GPS time)").fill("10h15");
  await run(page);
  const { start, end, cutoff_deg, antenna_height_m } = (await solution(page)).options;
  assert.deepEqual([start, end, cutoff_deg, antenna_height_m], ["2024-03-01T10:05:00", "2024-03-01T10:15:00", 12.5, 1.25]);
});
