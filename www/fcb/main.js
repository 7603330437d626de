// The FCB page: from stations and products, by way of a pool of workers, to a bias product.
import { byId, element, fill, messageOf, notice } from "../lib/dom.js";
import { dropZone } from "../lib/drop-zone.js";
import { isCancelled } from "../lib/engine.js";
import { keyOf } from "../lib/file-key.js";
import { Pool } from "../lib/pool.js";
import { ProgressBar } from "../lib/progress.js";
import { missingProducts } from "../lib/supply.js";
import { readCutoff, readWindow } from "../lib/typed.js";
import { Network } from "./network.js";
import { showProduct } from "./product-view.js";

/** @import { Notice, Options } from "../pkg/trilane.js" */
/** @import { Sorted, Station } from "./network.js" */
/** @import { Setup } from "./worker.js" */

const [errors, stale] = [byId("errors", HTMLElement), byId("stale", HTMLElement)];
const form = byId("options", HTMLFormElement);
const estimateButton = byId("estimate", HTMLButtonElement);
/** @type {Pool<import("./worker.js").Calls>} */
const pool = new Pool(new URL("worker.js", import.meta.url));
const network = new Network(filesChanged);
const bar = new ProgressBar(cancel);
errors.before(bar.element);
/** @type {import("../lib/engine.js").Progress} */
const progress = (share, text) => bar.show(share, text);

let aborter = new AbortController();
/** The last piece of work that was asked for. */
let queue = Promise.resolve();
let isEstimating = false;
/** The solved stations of one setup, so that a cancelled run, or one with a station more, does not start over. */
let kept = { setup: "", stations: /** @type {Map<string, string>} */ (new Map()) };

function cancel() {
  aborter.abort();
  aborter = new AbortController();
  pool.cancel();
}

/**
 * Does what the user asked for after what they asked for before, and says so if it fails.
 * @param {(signal: AbortSignal) => Promise<unknown>} work
 */
function attempt(work) {
  const { signal } = aborter;
  return (queue = queue.then(async () => {
    try {
      signal.throwIfAborted();
      fill(errors);
      await work(signal);
    } catch (error) {
      const cancelled = element("p", { class: "muted small", role: "status" }, "Cancelled. The stations that were solved are kept.");
      fill(errors, isCancelled(error) ? cancelled : notice("error", messageOf(error)));
    }
    bar.hide();
  }));
}

function filesChanged() {
  if (isEstimating) cancel();
  stale.hidden = false;
  return attempt(() => network.sort(pool.first, progress));
}

/** @param {(signal: AbortSignal) => Promise<void>} work */
async function start(work) {
  if (isEstimating) return;
  // Not `disabled`, which would drop the keyboard's focus.
  estimateButton.setAttribute("aria-disabled", String((isEstimating = true)));
  stale.hidden = false;
  await attempt(work);
  estimateButton.setAttribute("aria-disabled", String((isEstimating = false)));
}

/** @param {Sorted} sorted */
async function readForm({ stations }) {
  const values = new FormData(form);
  const text = (/** @type {string} */ name) => String(values.get(name) ?? "");
  const systems = values.getAll("systems").join("");
  if (!systems) throw new Error("Choose at least one system among the options.");
  /** @type {Options} */
  const options = {
    systems: systems.length === 4 ? undefined : systems,
    bands: Number(text("bands")) || undefined,
    cutoff_deg: await readCutoff(values),
    ...(await readWindow(values, async () => (await pool.first.call("read", stations[0]?.files ?? [], progress)).summary.stations)),
  };
  return { options, known: text("known"), mayDownload: values.has("download") };
}

/**
 * The products of the first station's days, for those who brought none.
 * @param {Sorted} sorted
 * @param {Options} options
 * @param {AbortSignal} signal
 */
async function fetchProducts({ stations, products, reading }, options, signal) {
  if (!stations.length || reading.summary.files.some(({ kind }) => kind === "orbits")) return { files: [], notices: [] };
  return missingProducts([...products, ...stations[0].files], signal, {
    progress,
    read: (files) => pool.first.call("read", files, progress),
    plan: (request) => pool.first.call("plan", { ...request, options }),
  });
}

/**
 * A station that fails is left out with a warning, unless all do.
 * @param {Station[]} stations
 * @param {Setup} setup
 * @param {AbortSignal} signal
 */
async function solveStations(stations, setup, signal) {
  const setupKey = JSON.stringify({ ...setup, products: setup.products.map(keyOf) });
  if (kept.setup !== setupKey) kept = { setup: setupKey, stations: new Map() };
  const solved = /** @type {[string, string][]} */ ([]);
  const failures = /** @type {string[]} */ ([]);
  const tell = () => {
    const done = solved.length + failures.length;
    progress(done / stations.length, `Solving the stations: ${done} of ${stations.length} done`);
  };
  await pool.each(stations, async (worker, { marker, files }) => {
    signal.throwIfAborted();
    tell();
    network.showState(marker, "solving");
    const key = JSON.stringify([marker, files.map(keyOf)]);
    try {
      const text = kept.stations.get(key) ?? (await worker.call("solve", { ...setup, marker, files }));
      kept.stations.set(key, text);
      solved.push([marker, text]);
      network.showState(marker, "solved");
    } catch (error) {
      network.showState(marker, isCancelled(error) ? "" : "left out");
      if (isCancelled(error)) throw error;
      failures.push(`${marker} is left out. ${messageOf(error)}`);
    }
    tell();
  });
  pool.dismissIdle();
  return { solved, failures: failures.sort() };
}

/** @param {AbortSignal} signal */
async function estimate(signal) {
  const sorted = await network.sort(pool.first, progress);
  const { options, known, mayDownload } = await readForm(sorted);
  const { stations } = sorted;
  if (!stations.length && !sorted.solved.length) throw new Error("There are no stations yet. Add RINEX observation files, or try the example.");
  const unmatched = await pool.first.call("unmatched", { known, markers: stations.map(({ marker }) => marker) });
  const fetched = mayDownload ? await fetchProducts(sorted, options, signal) : { files: [], notices: [] };
  const setup = { products: [...sorted.products, ...fetched.files], options, known };

  const { solved, failures } = await solveStations(stations, setup, signal);
  for (const file of sorted.solved) solved.push([file.name, await file.text()]);
  if (!solved.length) throw new Error(`No station could be solved. ${failures[0]}`);
  progress(NaN, "Adjusting the network");
  const user = network.syntheticUser;
  const product = await pool.first.call("adjust", { ...setup, stations: solved, synthetic: user !== undefined });

  const unused = unmatched.map((name) => `The known position of ${name} is not used: no observation file has that marker.`);
  /** @type {Notice[]} */
  const warnings = [...failures, ...unused].map((message) => ({ code: "", severity: "warning", message }));
  /** @type {[string, File[]][]} */
  const users = stations.filter(({ files }) => files.length).map(({ marker, files }) => [`${marker}, of the network (no independent test)`, files]);
  users.unshift(user ? ["a user outside the network", [user]] : ["observations that I will add there", []]);
  const notices = [...warnings, ...fetched.notices, ...product.notices];
  // Published biases would take the place of the new ones, which repeat the code biases that they assume.
  const { files } = (await pool.first.call("read", setup.products)).summary;
  const products = setup.products.filter((file) => !files.some(({ name, kind }) => name === file.name && kind === "biases"));
  await showProduct({ ...product, notices }, { synthetic: user !== undefined, products, users });
  stale.hidden = true;
  byId("result", HTMLElement).focus();
}

dropZone(byId("files", HTMLInputElement), (files) => {
  network.add(files);
  return filesChanged();
});
for (const event of ["change", "reset"]) form.addEventListener(event, () => (stale.hidden = false));
form.addEventListener("submit", (event) => event.preventDefault());
estimateButton.addEventListener("click", () => start(estimate));
byId("example", HTMLButtonElement).addEventListener("click", () =>
  start(async (signal) => {
    progress(NaN, "Simulating the network");
    const files = await pool.first.call("example", undefined);
    [network.syntheticUser, network.files] = [files.pop(), files];
    await estimate(signal);
  }),
);
