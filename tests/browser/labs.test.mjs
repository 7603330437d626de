import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { accessibilityFindings, button, download, filesIn, host, open, realData, serve } from "./harness.mjs";
import { answer, figure, openLab, row, set, settled } from "./lab-steps.mjs";
import { choose, ESBC, syntheticFiles, textOf } from "./positioning-steps.mjs";

const near = (value, expected, tolerance) => assert.ok(Math.abs(value - expected) <= tolerance, `${value} is not ${expected}`);

test("lab 1: each step shrinks the error, and multipath hurts the code", async (t) => {
  const page = await openLab(t, "metres-to-millimetres/");
  const errors = () => Promise.all(["Broadcast code", "Precise code", "Float PPP", "Fixed PPP"].map((step) => figure(page, step)));
  const usual = await errors();
  assert.deepEqual(usual, usual.toSorted((a, b) => b - a));
  assert.match(await answer(page, "phase", (usual[1] / usual[2]).toFixed(1)), /^Right/);
  await set(page, { multipath: 4 });
  const noisy = await errors();
  assert.ok(noisy[1] > 1.5 * usual[1] && noisy[3] < 0.05, String(noisy));
  assert.match(await textOf(page, "#question-phase"), /Right, with earlier settings/);
});

test("lab 2: without the tide the position moves, and with it, back", async (t) => {
  const page = await openLab(t, "error-budget/");
  const shift = async () => Math.hypot(...(await Promise.all(["East", "North", "Up"].map((axis) => figure(page, `${axis} shift`)))));
  assert.match(await answer(page, "tide", 5), /^First switch off/);
  await set(page, { "solid-tide": false });
  const moved = await shift();
  assert.ok(moved > 0.03 && moved < 0.4, String(moved));
  assert.ok(await page.getByRole("rowheader", { name: "Solid Earth tide (off)" }).isVisible());
  assert.match(await answer(page, "tide", (200 * moved).toFixed(1)), /^Not yet/);
  assert.match(await answer(page, "tide", (100 * moved).toFixed(1)), /^Right/);
  await set(page, { "solid-tide": true });
  assert.equal(await shift(), 0);
});

test("lab 3: the lanes have their wavelengths, and an equal slip hides from the wide lane", async (t) => {
  const page = await openLab(t, "lanes/");
  await set(page, { j: -1, k: 0 });
  near(await figure(page, "Wavelength"), 0.7514, 1e-4);
  await set(page, { i: 0, k: 1 });
  near(await figure(page, "Wavelength"), 9.768, 1e-3);
  await set(page, { slip2: 1, slip3: 1 });
  assert.equal((await row(page, "Geometry-free")).at(-1), "seen");
  assert.equal((await row(page, "Wide lane (1, −1, 0) minus code")).at(-1), "missed");
  assert.match(await answer(page, "equal-slip", "-6,4"), /^Right/);
});

test("lab 4: FCBs gather the fractions, and one station gives worse ones", async (t) => {
  const page = await openLab(t, "fractional-biases/?seed=2");
  assert.ok((await figure(page, "Near integers, without FCBs")) < 0.5);
  assert.ok((await figure(page, "Near integers, with FCBs")) > 0.95);
  const ofNetwork = await figure(page, "Error of the FCBs");
  await set(page, { stations: 1 });
  assert.ok((await figure(page, "Error of the FCBs")) > ofNetwork);
  assert.match(await answer(page, "closest", "Extra-wide lane"), /^Right/);
});

test("lab 5: LAMBDA beats rounding, noise lowers it, and a stricter ratio lets fewer wrong fixes pass", async (t) => {
  const page = await openLab(t, "lambda/");
  const usual = await figure(page, "LAMBDA is right");
  assert.ok(usual > 2 * (await figure(page, "Rounding is right")));
  await set(page, { phase: 15 });
  assert.ok((await figure(page, "LAMBDA is right")) < usual - 0.1);
  const wrong = await figure(page, "Wrong, yet accepted");
  await set(page, { ratio: 8 });
  assert.ok((await figure(page, "Wrong, yet accepted")) < wrong / 2);
});

test("lab 6: three bands beat float, and a second system beats one", async (t) => {
  const page = await openLab(t, "two-or-three-bands/");
  const galileo = await figure(page, "Triple-frequency fixed");
  assert.ok(galileo < (await figure(page, "Dual-frequency float")));
  await set(page, { systems: "EG" });
  assert.ok((await figure(page, "Triple-frequency fixed")) < galileo);
});

test("a link repeats a run, and a worksheet holds the answers and the plots", async (t) => {
  const page = await openLab(t, "lambda/?seed=42&code=9000&colour=red");
  assert.match(await textOf(page, "#messages"), /no setting named colour.*"9000" is not a number from 5 to 100/s);
  await set(page, { code: 50 });
  assert.match(await answer(page, "gain", "Decorrelation alone"), /^Right/);
  const [link, results] = [page.url(), await textOf(page, "#results")];
  assert.match(link, /\?v=1&.*code=50.*seed=42/);

  await page.reload();
  await settled(page);
  assert.equal(await textOf(page, "#results"), results);
  assert.equal(await textOf(page, "#messages"), "");
  await page.getByLabel("Your name").fill("Zoë <b>");
  const { name, text } = await download(page, "Export answers and plots");
  assert.equal(name.normalize(), "lambda-Zoë-b.html");
  assert.match(text, /Zoë &lt;b&gt;.*Decorrelation alone<\/strong> <small>Right/s);
  assert.ok(text.includes(link.replaceAll("&", "&amp;")));
  assert.equal(text.match(/<svg/g).length, 4);

  await button(page, "New seed").click();
  await settled(page);
  assert.notEqual(await textOf(page, "#results"), results);
});

test("offline, from a sub-path and on a dark phone, every lab plots, fits and is accessible", async (t) => {
  const { url, stop } = await host(t, { prefix: "/school/gnss/" });
  const page = await open(t, `${url}labs/`, { serviceWorkers: "allow", colorScheme: "dark", viewport: { width: 360, height: 740 } });
  await page.waitForFunction(() => navigator.serviceWorker.controller?.state === "activated");
  assert.deepEqual(await accessibilityFindings(page), []);
  stop();
  await page.context().setOffline(true);
  const links = await page.locator(".lab-list a").evaluateAll((links) => links.map(({ href }) => href));
  assert.equal(links.length, 6);
  for (const link of links) {
    await page.goto(`${link}?seed=3`);
    await settled(page);
    assert.ok(await page.locator(".chart[data-view]").count(), link);
    assert.match(await textOf(page, "#source"), /^Synthetic data/, link);
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), link);
    assert.deepEqual(await accessibilityFindings(page), [], link);
  }
});

test("a student's own files: a missing navigation file or position is said, and a wrong file loses nothing", async (t) => {
  const page = await openLab(t, "metres-to-millimetres/?data=own");
  assert.match(await textOf(page, "#messages"), /Add an observation file/);
  await choose(page, [{ name: "notes.txt", mimeType: "text/plain", buffer: Buffer.from("no GNSS here") }]);
  await settled(page);
  assert.match(await textOf(page, "#messages"), /Error: There are no observations/);
  await choose(page, syntheticFiles());
  await settled(page);
  assert.match(await textOf(page, "#messages"), /No known position is given.*needs a navigation file/s);
  assert.ok((await figure(page, "Fixed PPP")) < 0.03);
});

test("labs 1, 2 and 6 run on a real station", async (t) => {
  const folder = realData(t, ESBC);
  if (!folder) return;
  const url = await serve(t, { mirror: join(folder, "..") });
  const page = await open(t, `${url}labs/metres-to-millimetres/?data=${ESBC}`);
  await settled(page);
  assert.match(await textOf(page, "#source"), /^Real data Station ESBC/, await textOf(page, "#messages"));
  assert.ok((await figure(page, "Broadcast code")) > 0.2 && (await figure(page, "Fixed PPP")) < 0.05);

  await page.goto(`${url}labs/two-or-three-bands/?data=${ESBC}&starts=3&systems=EG`);
  await settled(page);
  assert.equal((await row(page, "Triple-frequency fixed")).at(-1), "3 of 3");

  await page.goto(`${url}labs/error-budget/`);
  await settled(page);
  await set(page, { data: "own" });
  await choose(page, filesIn(folder));
  await settled(page);
  await set(page, { height: false });
  // ESBC's antenna stands 0.216 m above its marker.
  near(await figure(page, "Up shift"), 0.216, 0.002);
});
