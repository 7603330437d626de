// Solves a folder's files once in the page, in a new Chromium, and prints the time and memory as JSON. speed.py calls it.
//
//   node benches/page.mjs [--site DIR] [--mode kinematic] [--smooth] FOLDER
import { readFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { filesIn, host, launch, SITE } from "../tests/browser/harness.mjs";

const { values: options, positionals: [folder] } = parseArgs({
  allowPositionals: true,
  options: { site: { type: "string", default: SITE }, mode: { type: "string", default: "static" }, smooth: { type: "boolean" } },
});

/** The processor time of all the browser's processes, and the memory of the page's, which holds its workers too. */
async function usage(browser) {
  const { processInfo } = await (await browser.newBrowserCDPSession()).send("SystemInfo.getProcessInfo");
  const statuses = processInfo.filter(({ type }) => type === "renderer").map(({ id }) => readFileSync(`/proc/${id}/status`, "utf8"));
  const bytes = (field) => 1024 * Math.max(...statuses.map((status) => new RegExp(`${field}:\\s+(\\d+)`).exec(status)[1]));
  return { seconds: processInfo.reduce((sum, { cpuTime }) => sum + cpuTime, 0), bytes: bytes("VmRSS"), peakBytes: bytes("VmHWM") };
}

/** Runs in the page. Solve is pressed as soon as the files are chosen, as by the quickest user. */
function watch({ mode, smooth = false }) {
  document.querySelector("[name=mode]").value = mode;
  document.querySelector("[name=smooth]").checked = smooth;
  const timing = { longestTaskMs: 0 };
  document.querySelector("#files").addEventListener("change", () => document.querySelector("#solve").click());
  addEventListener("change", () => (timing.start ??= performance.now()), { capture: true });
  const appearance = (selector) =>
    new Promise((resolve) => {
      const observer = new MutationObserver(() => document.querySelector(selector) && resolve(performance.now()));
      observer.observe(document.body, { childList: true, subtree: true });
    });
  timing.read = appearance("#inputs details, #errors .notice");
  timing.ended = appearance("#answer h2, #errors .notice");
  new PerformanceObserver((tasks) => {
    timing.longestTaskMs = Math.max(timing.longestTaskMs, ...tasks.getEntries().map(({ duration }) => duration));
  }).observe({ type: "longtask" });
  return timing;
}

/** Runs in the page. */
async function zoomingFrameMs(canvas) {
  const [steps, start] = [60, performance.now()];
  for (let step = 0; step < steps; step++) {
    canvas.dispatchEvent(new KeyboardEvent("keydown", { key: step % 4 < 2 ? "+" : "-" }));
    await new Promise(requestAnimationFrame);
  }
  return (performance.now() - start) / steps;
}

async function measure(browser, url) {
  const page = await browser.newPage({ serviceWorkers: "block" });
  page.setDefaultTimeout(0);
  await page.goto(url, { waitUntil: "networkidle" });
  const timing = await page.evaluateHandle(watch, options);
  const idle = await usage(browser);
  await page.locator("#files").setInputFiles(filesIn(folder));
  const seconds = await timing.evaluate(async (timing) => ((await timing.ended) - timing.start) / 1000);
  const processorSeconds = (await usage(browser)).seconds - idle.seconds;
  const errors = await page.locator("#errors").innerText();
  if (errors) throw new Error(errors);

  const readSeconds = await timing.evaluate(async (timing) => ((await timing.read) - timing.start) / 1000);
  const charts = page.locator("[role=tabpanel]:not([hidden]) > [aria-busy=false] canvas");
  await charts.first().waitFor();
  const longestTaskMs = await timing.evaluate(({ longestTaskMs }) => longestTaskMs);
  const grownBytes = (await usage(browser)).peakBytes - idle.bytes;
  const frameMs = await charts.first().evaluate(zoomingFrameMs);
  // A module's memory never shrinks, so its size now is its peak. Workers that have ended count in `grownBytes` only.
  const wasmBytesIn = (realm) =>
    realm.evaluate(async (url) => (await (await import(url)).default()).memory.buffer.byteLength, `${url}pkg/trilane.js`).catch(() => 0);
  const wasmBytes = (await Promise.all([page, ...page.workers()].map(wasmBytesIn))).reduce((sum, bytes) => sum + bytes);
  const status = await page.locator("#answer .badge").first().innerText();
  return { seconds, processorSeconds, readSeconds, wasmBytes, grownBytes, longestTaskMs, frameMs, status };
}

const site = await host({ after() {} }, { root: options.site });
const browser = await launch();
try {
  console.log(JSON.stringify(await measure(browser, site.url)));
} finally {
  await browser.close();
  site.stop();
}
