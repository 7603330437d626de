// The page's speed and memory in Chromium: ESBC's real day at 30 s, and a simulated day at 1 Hz.
//
//   scripts/build && cargo build && node benches/page.mjs [esbc] [1hz]
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { filesIn, host, launch, realData, scratchFolder, TRILANE } from "../tests/browser/harness.mjs";
import { choose, drawnCharts, ESBC, textOf, unfold } from "../tests/browser/positioning-steps.mjs";

const ESBC_RUNS = 5;
const cleanUps = [];
const scope = { after: (cleanUp) => cleanUps.push(cleanUp), skip: console.error };
const { url } = await host(scope);
const megabytes = (bytes) => `${(bytes / 1e6).toFixed(0)} MB`;
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** A field of the page's process in /proc, which holds its workers too. NaN on other systems than Linux. */
async function processBytes(browser, field) {
  if (process.platform !== "linux") return NaN;
  const { processInfo } = await (await browser.newBrowserCDPSession()).send("SystemInfo.getProcessInfo");
  const statuses = processInfo.filter(({ type }) => type === "renderer").map(({ id }) => readFileSync(`/proc/${id}/status`, "utf8"));
  return 1024 * Math.max(...statuses.map((status) => new RegExp(`${field}:\\s+(\\d+)`).exec(status)[1]));
}

/** Solves in a new browser, so that no compiled code is left from an earlier run. */
async function measure(files, prepare) {
  const browser = await launch();
  const page = await browser.newPage({ serviceWorkers: "block" });
  page.setDefaultTimeout(0);
  await page.goto(url, { waitUntil: "networkidle" });
  await prepare?.(page);
  const idleBytes = await processBytes(browser, "VmRSS");
  const timing = await page.evaluateHandle(() => {
    const timing = { longestTaskMs: 0 };
    // Solve is pressed at once, as by the quickest user.
    document.querySelector("#files").addEventListener("change", () => document.querySelector("#solve").click());
    addEventListener("change", () => (timing.start = performance.now()), { capture: true });
    timing.ended = new Promise((resolve) => {
      const observer = new MutationObserver(() => document.querySelector("#answer h2, #errors .notice") && resolve(performance.now()));
      observer.observe(document.body, { childList: true, subtree: true });
    });
    new PerformanceObserver((tasks) => {
      timing.longestTaskMs = Math.max(timing.longestTaskMs, ...tasks.getEntries().map(({ duration }) => duration));
    }).observe({ type: "longtask" });
    return timing;
  });
  await choose(page, files);
  const seconds = await timing.evaluate(async (timing) => ((await timing.ended) - timing.start) / 1000);
  if (await textOf(page, "#errors")) throw new Error(await textOf(page, "#errors"));

  const [chart] = await drawnCharts(page);
  const longestTaskMs = await timing.evaluate(({ longestTaskMs }) => longestTaskMs);
  const frameMs = await chart.locator("canvas").evaluate(async (canvas) => {
    const [steps, start] = [60, performance.now()];
    for (let step = 0; step < steps; step++) {
      canvas.dispatchEvent(new KeyboardEvent("keydown", { key: step % 4 < 2 ? "+" : "-" }));
      await new Promise(requestAnimationFrame);
    }
    return (performance.now() - start) / steps;
  });
  // A module's memory never shrinks, so its size now is its peak.
  const wasmBytesIn = (realm) =>
    realm.evaluate(async (url) => (await (await import(url)).default()).memory.buffer.byteLength, `${url}pkg/trilane.js`);
  const wasmBytes = (await wasmBytesIn(page)) + (await wasmBytesIn(page.workers()[0]));
  const grownBytes = (await processBytes(browser, "VmHWM")) - idleBytes;
  const status = await textOf(page, "#answer .badge");
  await browser.close();
  return { seconds, wasmBytes, grownBytes, longestTaskMs, frameMs, status };
}

function print(title, runs) {
  const middle = (name) => median(runs.map((run) => run[name]));
  console.log(`${title}: ${runs[0].status}
  from choosing the files to the result  ${middle("seconds").toFixed(2)} s (median of ${runs.length})
  peak wasm memory, page and worker      ${megabytes(middle("wasmBytes"))}
  peak growth of the tab's process       ${megabytes(middle("grownBytes"))}
  longest task on the main thread        ${middle("longestTaskMs") || "under 50"} ms
  a frame while zooming three plots      ${middle("frameMs").toFixed(0)} ms`);
}

const cases = {
  async esbc() {
    const folder = realData(scope, ESBC);
    if (!folder) return;
    const runs = [];
    while (runs.length < ESBC_RUNS) runs.push(await measure(filesIn(folder)));
    print("ESBC, 24 h at 30 s, default options", runs);
  },
  async "1hz"() {
    const folder = scratchFolder(scope);
    execFileSync(TRILANE, ["simulate", "--out", folder, "--hours", "24", "--interval", "1", "--systems", "EGC", "--start", "2024-03-01"], { stdio: "pipe" });
    const smooth = async (page) => {
      await unfold(page, "Options");
      await page.getByLabel("Smooth").check();
      await page.locator("[name=mode]").selectOption("kinematic");
    };
    print("Simulated, 24 h at 1 Hz, three systems, kinematic and smoothed", [await measure(filesIn(folder), smooth)]);
  },
};

try {
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(cases)) await cases[name]();
} finally {
  cleanUps.forEach((cleanUp) => cleanUp());
}
