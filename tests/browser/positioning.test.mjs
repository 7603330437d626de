import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { button, download, filesIn, host, open, realData, serve, SITE, TRILANE } from "./harness.mjs";
import { assertAtEsbc, assertWithin, choose, drawnCharts, ESBC, ESBC_OBSERVATIONS, offsetEnu } from "./positioning-steps.mjs";
import { run, solution, syntheticFiles, textOf, unfold } from "./positioning-steps.mjs";

/** The synthetic files, with the observations' text edited. */
function edited(edit) {
  const [observations, ...products] = syntheticFiles();
  return [{ ...observations, buffer: Buffer.from(edit(observations.buffer.toString())) }, ...products];
}

const withHeader = (label, value) => (text) => text.replace(new RegExp(`^.{60}(?=${label})`, "m"), value.padEnd(60));

test("ESBC's files give its known position, and the command line's within 1 mm", async (t) => {
  const folder = realData(t, ESBC);
  if (!folder) return;
  const page = await open(t, await serve(t));
  await choose(page, filesIn(folder));
  await run(page);
  const onPage = await solution(page);
  assertAtEsbc(onPage);
  const output = execFileSync(TRILANE, ["solve", folder, "--format", "json"], { maxBuffer: 1 << 28, stdio: "pipe" });
  const native = JSON.parse(output);
  assertWithin(offsetEnu(onPage.position.xyz_m, native.position.xyz_m), [0.001, 0.001, 0.001]);
  assert.equal(onPage.epochs.length, native.epochs.length);
  assert.match(await textOf(page, "#answer"), /Fixed.*Latitude\s+55°.*UTM easting/s);

  assert.match(await textOf(page, "#inputs"), /MO\.crx\.gz\s+Observations ESBC00DNK.*2020-06-25 00:00 to 23:59, every 30 s/);
  await unfold(page, "Station ESBC00DNK");
  assert.match(await textOf(page, "#inputs details"), /100\.0 % complete.*ASH701945E_M SCIS.*Galileo E5b/s);
});

test("the example", async (t) => {
  const page = await open(t, (await host(t)).url);
  await run(page, "Try an example");
  const first = await solution(page);

  await t.test("is labelled synthetic, and fixed at its true position", async () => {
    assert.match(await textOf(page, "#answer"), /Synthetic data/);
    assert.equal(first.position.status, "fixed");
    assertWithin(first.answer.known.error_enu_m, [0.015, 0.015, 0.03]);
  });

  await t.test("links to its place on a map", async () => {
    const { host, searchParams } = new URL(await page.getByRole("link", { name: "OpenStreetMap" }).getAttribute("href"));
    assert.equal(host, "www.openstreetmap.org");
    assertWithin([searchParams.get("mlat") - first.answer.latitude_deg, searchParams.get("mlon") - first.answer.longitude_deg], [1e-6, 1e-6]);
  });

  await t.test("exports every format", async () => {
    const starts = { CSV: /^gps_time/, POS: /^%/, KML: /<kml/, GPX: /<gpx/, SINEX: /^%=SNX/, TRO: /^%=TRO/, Report: /^<!doctype html>/i };
    for (const [name, start] of Object.entries(starts)) assert.match((await download(page, name)).text.slice(0, 200), start);
    assert.ok((await download(page, "Report")).text.includes(first.inputs[0].sha256));
  });

  await t.test("has plots that zoom together and read out", async () => {
    const [east, , up] = await drawnCharts(page);
    const width = async (chart) => {
      await page.evaluate(() => new Promise(requestAnimationFrame));
      const [left, right] = (await chart.getAttribute("data-view")).split(" ");
      return right - left;
    };
    const whole = await width(up);
    await east.scrollIntoViewIfNeeded();
    const box = await east.locator("canvas").boundingBox();
    await page.mouse.move(box.x + box.width / 2, box.y + box.height / 2);
    assert.match(await east.locator(".read-out").innerText(), /fixed\n.*\d\d:\d\d:\d\d\nEast error −?0\.0\d+ m/);
    await page.mouse.down();
    await page.mouse.move(box.x + box.width * 0.75, box.y + box.height / 2, { steps: 2 });
    await page.mouse.up();
    assertWithin([(await width(up)) / whole - 0.27], [0.03]);
    await east.locator("canvas").press("0");
    assert.equal(await width(up), whole);
  });

  await t.test("paints data in every tab", async () => {
    for (const tab of await page.getByRole("tab").all()) {
      await tab.click();
      for (const chart of await drawnCharts(page)) {
        const bluePixels = await chart.locator("canvas").evaluate((canvas) => {
          const { data } = canvas.getContext("2d").getImageData(0, canvas.height / 5, canvas.width, canvas.height);
          return data.filter((red, at) => at % 4 === 0 && data[at + 2] > red + 100).length;
        });
        assert.ok(bluePixels > 30, await chart.innerText());
      }
    }
    const comparison = await page.getByRole("region", { name: "Comparison" }).innerText();
    assert.match(comparison, /float, 2 bands\s+none\s+0 of.*fixed, 2 bands\s+[\d.]+ min.*fixed, 3 bands\s+[\d.]+ min/s);
    await page.getByRole("tab").first().click();
  });

  await t.test("is restated in another frame and at another epoch", async () => {
    const enter = async (label, value) => {
      await page.locator("#presentation").getByLabel(label).fill(value);
      await page.locator("#presentation").getByLabel(label).blur();
    };
    await unfold(page, "Frame, epoch and known position");
    await enter("Move to epoch", String(first.answer.epoch_year + 10));
    await page.getByText("the Eurasian plate").waitFor();
    await page.getByLabel("Or move with the plate").selectOption("Nubian");
    await page.getByText("the Nubian plate").waitFor();
    await page.getByLabel("Or move with the plate").selectOption("Automatic");
    await enter("Velocity", "10, 0, -2");
    await page.locator("#answer").getByText((first.answer.epoch_year + 10).toFixed(3)).waitFor();
    const [east, north, up] = offsetEnu((await solution(page)).answer.xyz_m, first.answer.xyz_m);
    assertWithin([east - 0.1, north, up + 0.02], [1e-4, 1e-4, 1e-4]);

    await page.getByLabel("Reference frame").selectOption("ETRF2000");
    await page.locator("#answer").getByText("ETRF2000, epoch").waitFor();
    const { answer } = await solution(page);
    assert.ok(Math.hypot(...answer.known.error_enu_m) > 0.5);
    await enter("Known position", `${answer.latitude_deg} ${answer.longitude_deg} ${answer.height_m - 1}`);
    await page.locator("#answer").getByText(/E [+-]0\.0000, N [+-]0\.0000, U \+1\.0000/).waitFor();
  });

  await t.test("leaves its frame for the next visit, and nothing else", async () => {
    await page.reload();
    await choose(page, syntheticFiles());
    await run(page);
    const { answer } = await solution(page);
    assert.deepEqual([answer.frame, answer.known, answer.velocity_enu_mm_year], ["ETRF2000", null, null]);
    // An example's known position is in the products' frame.
    await run(page, "Try an example");
    assert.deepEqual((await solution(page)).answer.known, first.answer.known);
  });
});

test("a bad file is named and can be removed, and text from files stays text", async (t) => {
  const page = await open(t, (await host(t)).url);
  await run(page);
  assert.match(await textOf(page, "#errors"), /no observations yet/);

  const markup = "<img src=x id=injected>";
  const [observations, ...products] = edited(withHeader("MARKER NAME", markup));
  const login = { name: "login.sp3", mimeType: "text/html", buffer: Buffer.from("<!DOCTYPE html><html><body>Log in</body></html>") };
  await choose(page, [{ ...observations, name: `${markup}.rnx` }, login]);
  await page.locator("#needs").getByText("Precise orbits").waitFor();
  assert.match(await textOf(page, "#inputs [role=alert]"), /login\.sp3.*web page/);
  await button(page, "Remove login.sp3").click();
  await choose(page, products);
  await run(page);
  assert.equal((await solution(page)).position.status, "fixed");
  assert.equal(await textOf(page, "#answer h2"), markup);
  assert.equal(await page.locator("#injected, #inputs [role=alert]").count(), 0);
});

test("at a phone's width, no time in a warning or a note is broken across lines", async (t) => {
  const page = await open(t, (await host(t)).url);
  const cutInHalf = (text) => text.slice(0, text.length / 2);
  await choose(page, edited(cutInHalf));
  await run(page);
  await page.locator("#particulars details").evaluateAll((folds) => folds.forEach((fold) => (fold.open = true)));
  const { warnings } = await solution(page);
  const timed = warnings.filter(({ message }) => /\d{4}-\d\d-\d\dT/.test(message));
  assert.ok(timed.some(({ severity }) => severity === "warning"));
  for (const { message } of timed) assert.ok((await textOf(page, "#result")).includes(message), message);

  const brokenTimes = (result) => {
    const broken = [];
    for (const texts = document.createTreeWalker(result, NodeFilter.SHOW_TEXT); texts.nextNode(); ) {
      for (const { 0: time, index } of texts.currentNode.data.matchAll(/\d{4}-\d\d-\d\dT[\d:]+/g)) {
        const range = new Range();
        range.setStart(texts.currentNode, index);
        range.setEnd(texts.currentNode, index + time.length);
        if (range.getClientRects().length > 1) broken.push(time);
      }
    }
    return broken;
  };
  for (let width = 320; width <= 480; width += 20) {
    await page.setViewportSize({ width, height: 740 });
    assert.deepEqual(await page.locator("#result").evaluate(brokenTimes), [], `at ${width} px`);
  }
});

test("an unknown antenna is a warning, and another antenna and height can be chosen", async (t) => {
  const page = await open(t, (await host(t)).url);
  const [header] = /^.{60}(?=ANT # \/ TYPE)/m.exec(syntheticFiles()[0].buffer.toString());
  const antenna = header.slice(20, 40).trim().replace(/ +/, " ");
  await choose(page, edited(withHeader("ANT # / TYPE", `${" ".repeat(20)}MYSTERY         NONE`)));
  await page.getByText("The antenna files have no such model.").waitFor();
  assert.equal(await page.getByLabel("Antenna model").inputValue(), "MYSTERY NONE");
  assert.equal(await page.getByLabel("Antenna height").inputValue(), "1.5000");
  await run(page);
  assert.match(await textOf(page, "#answer"), /Warning: .*MYSTERY/);

  await button(page, "Choose another antenna").click();
  assert.equal(await page.locator(`#antennas option[value="${antenna}"]`).count(), 1);
  await page.keyboard.type(antenna);
  await page.getByLabel("Antenna height").fill("0");
  await run(page);
  const low = await solution(page);
  assert.doesNotMatch(await textOf(page, "#answer"), /Warning: /);
  await page.getByLabel("Antenna height").fill("1.5");
  await run(page);
  assertWithin([(await solution(page)).answer.height_m - low.answer.height_m + 1.5], [0.002]);
  assert.match(await textOf(page, "#setups"), /The file says MYSTERY NONE and 1\.5000 m/);
});

test("after Cancel, or the death of the worker, no file and no result is lost", async (t) => {
  // This worker hangs or traps on its way into the engine, when the antenna height tells it to.
  const sabotage = `const { solve: real } = wasm.Session.prototype;
    wasm.Session.prototype.solve = function (options, ...rest) {
      while (options.antenna_height_m === 11);
      if (options.antenna_height_m === 12) throw new WebAssembly.RuntimeError("unreachable");
      return real.call(this, options, ...rest);
    };`;
  const body = readFileSync(join(SITE, "positioning/worker.js"), "utf8") + sabotage;
  const prepare = (page) => page.context().route("**/worker.js", (route) => route.fulfill({ body, contentType: "text/javascript" }));
  const page = await open(t, (await host(t)).url, { prepare });
  await choose(page, syntheticFiles());
  await run(page);
  const first = await solution(page);

  await page.getByLabel("Antenna height").fill("11");
  await button(page, "Solve").click();
  await page.getByRole("status").getByText("Solving").waitFor();
  await run(page, "Cancel");
  assert.match(await textOf(page, "#errors"), /Cancelled/);
  assert.ok(await page.locator("#stale").isVisible());
  assert.deepEqual(JSON.parse((await download(page, "JSON")).text).position, first.position);

  await page.getByLabel("Antenna height").fill("12");
  await run(page);
  assert.match(await textOf(page, "#errors"), /The engine stopped.*try again/);
  await button(page, "Restore").click();
  await run(page);
  assert.deepEqual((await solution(page)).position, first.position);
});

test("several stations are queued, and one that fails does not stop the others", async (t) => {
  const [wettzell, esbc, jfng] = ["wettzell-2020-177", ESBC, "jfng-2019-045"].map((set) => realData(t, set));
  if (!wettzell || !esbc || !jfng) return;
  const page = await open(t, (await host(t)).url);
  const products = filesIn(esbc).filter((path) => !path.endsWith(ESBC_OBSERVATIONS));
  await choose(page, [...filesIn(wettzell), join(jfng, "JFNG00CHN_R_20190450700_01H_30S_MO.rnx"), ...products]);
  await run(page);
  assert.match(await textOf(page, "#queue"), /JFNG\s+(No products|Failed)/);
  assert.match(await textOf(page, "#errors"), /JFNG for 2019-02-14/);
  const known = { WTZR: [4075580.296, 931854.061, 4801568.284], WTZZ: [4075579.178, 931853.376, 4801569.194] };
  for (const [marker, xyz] of Object.entries(known)) {
    await page.locator("#queue").getByRole("button", { name: marker }).click();
    await page.locator("#answer").getByRole("heading", { name: marker }).waitFor();
    // The two are 1.6 m apart.
    assertWithin(offsetEnu((await solution(page)).position.xyz_m, xyz), [0.1, 0.1, 0.25]);
  }
});
