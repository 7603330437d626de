// A solve and a lab in Firefox. Playwright drives only its own build of it, so these use Puppeteer.
import assert from "node:assert/strict";
import { existsSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { test } from "node:test";
import puppeteer from "puppeteer-core";
import { example, examplePosition } from "../../www/pkg/trilane.js";
import { host, PATIENCE_MS, scratchFolder } from "./harness.mjs";
import { assertWithin, offsetEnu, syntheticFiles } from "./positioning-steps.mjs";

function launch() {
  const places = process.env.PATH.split(delimiter);
  const found = ["firefox-esr", "firefox"].flatMap((name) => places.map((place) => join(place, name))).find(existsSync);
  // With no names to resolve and no proxy, it can reach only loopback.
  const extraPrefsFirefox = { "network.dns.disabled": true, "network.proxy.type": 0, "network.trr.mode": 5 };
  return puppeteer.launch({ browser: "firefox", executablePath: process.env.FIREFOX_BIN ?? found, extraPrefsFirefox, timeout: PATIENCE_MS });
}

test("Firefox solves dropped files, draws their charts, and runs a lab", async (t) => {
  const { url } = await host(t);
  const browser = await launch();
  t.after(() => browser.close());
  const page = await browser.newPage();
  page.setDefaultTimeout(PATIENCE_MS);
  const faults = [];
  page.on("pageerror", (error) => faults.push(String(error)));
  const textOf = (selector) => page.$eval(selector, (node) => node.innerText);

  const folder = scratchFolder(t);
  for (const { name, buffer } of syntheticFiles()) writeFileSync(join(folder, name), buffer);
  await page.goto(url);
  await (await page.$("#files")).uploadFile(...example().map(({ name }) => join(folder, name)));
  await page.waitForSelector("#needs .notice");
  await page.click("#solve");
  await page.waitForSelector("#solve[aria-disabled=false]");
  assert.equal(await textOf("#errors"), "");
  const answer = await page.$eval("#result", (node) => node.textContent);
  assert.match(answer, /Fixed/);
  const xyz = ["X", "Y", "Z"].map((axis) => Number(new RegExp(`${axis}\\s*([-−]?\\d{5,7}\\.\\d+)`).exec(answer)?.[1].replace("−", "-")));
  assertWithin(offsetEnu(xyz, [...examplePosition()]), [0.01, 0.01, 0.03]);
  await page.waitForSelector("[role=tabpanel]:not([hidden]) > [aria-busy=false] canvas");

  await page.goto(`${url}labs/lambda/`);
  await page.waitForSelector("#results[aria-busy=false] [data-value]");
  const figures = await page.$$eval("#results [data-value]", (nodes) => nodes.map((node) => Number(node.dataset.value)));
  assert.ok(figures.length > 1 && figures.every(Number.isFinite), String(figures));
  assert.deepEqual(faults, []);
});
