// The positioning page: from files, by way of their products, to results.
import { byId, messageOf } from "../lib/dom.js";
import { dropZone } from "../lib/drop-zone.js";
import { isCancelled } from "../lib/engine.js";
import { Places } from "../lib/places.js";
import { takeHandover } from "../lib/store.js";
import { attempt, call, cancel, clearErrors, inParallel, parcels, read, showError } from "./activity.js";
import { offerRealExamples, refreshStored } from "./folds.js";
import { mayDownload, readOptions, suitOptionsToExample } from "./forms.js";
import { jobsOf, lacksOrbits } from "./jobs.js";
import { showNeeds, unavailableView } from "./needs-view.js";
import { setKnownPosition } from "./presentation.js";
import { markStale, markUnsolved, queueJobs, solveJob } from "./results.js";
import { readSetups, setMode } from "./setup-view.js";
import { Supplier } from "./supplier.js";
import { Workspace } from "./workspace.js";

/** @import { Summary } from "../pkg/trilane.js" */
/** @import { Worker } from "./activity.js" */
/** @import { Job } from "./jobs.js" */

const solveButton = byId("solve", HTMLButtonElement);
const workspace = new Workspace(filesChanged);
/** The Solve under way, if any. */
let solving = /** @type {Promise<void> | undefined} */ (undefined);

function filesChanged() {
  if (solving) cancel();
  clearErrors();
  markStale(true);
  showNeeds(undefined);
  return attempt(async (signal) => {
    const { files } = workspace;
    const summary = await workspace.summary();
    const station = summary.missing.length ? summary.stations[0] : undefined;
    const places = station && mayDownload() ? await Places.survey(signal) : undefined;
    const request = station && { files, parcels: parcels.of(files), station: station.marker, options: {}, atHand: places?.atHand ?? [] };
    // Where no plan can be made, Solve will say why.
    const plan = request && (await call("plan", request).catch(() => undefined));
    if (files !== workspace.files) return;
    const automatic = station && mayDownload() && lacksOrbits(station, summary);
    showNeeds(summary, { automatic, plan, places, fetch: plan && (() => exclusively((signal) => solve(signal, true))) });
  });
}

/**
 * Runs one Solve or example at a time, ending any that is under way.
 * @param {(signal: AbortSignal) => Promise<void>} work
 */
async function exclusively(work) {
  while (solving) {
    cancel();
    await solving;
  }
  clearErrors();
  // Not `disabled`, which would drop the keyboard's focus.
  solveButton.setAttribute("aria-disabled", "true");
  await (solving = attempt(work).finally(() => (solving = undefined)));
  solveButton.setAttribute("aria-disabled", String(Boolean(solving)));
  await refreshStored();
}

/**
 * @param {AbortSignal} signal
 * @param {boolean} [fetchAnyway] Fetches what is missing also beside the user's own orbits.
 */
async function solve(signal, fetchAnyway = false) {
  const summary = await workspace.summary();
  if (!summary.stations.length) throw new Error("There are no observations yet. Add a RINEX observation file or a receiver's log, or try an example.");
  const options = await readOptions(summary.stations);
  const jobs = jobsOf(workspace.files, summary, options, await readSetups());
  const supplier = new Supplier(signal);
  if (jobs.length > 1) parcels.shareAll();
  queueJobs(jobs, workspace.kind === "synthetic example");
  await inParallel(jobs, Math.max(...jobs.map(({ bytes }) => bytes)), async (job, worker, tell) => {
    try {
      signal.throwIfAborted();
      await parcels.makeIn(worker, job.files, (_, text) => tell(0, text));
      const fetching = fetchAnyway || (mayDownload() && lacksOrbits(job, summary));
      const products = await productsOf(job, summary, worker, fetching ? supplier : undefined);
      signal.throwIfAborted();
      if (products) await solveJob(job, products, worker, tell);
      else markUnsolved([job], "No products", "Its products could not be fetched.");
    } catch (error) {
      if (isCancelled(error)) {
        markUnsolved(jobs, "Cancelled", "It was cancelled.");
        throw error;
      }
      markUnsolved([job], "Failed", messageOf(error));
      showError(jobs.length > 1 ? `${job.name}: ${messageOf(error)}` : messageOf(error));
    }
  });
}

/**
 * What was fetched for a job, now or before. Nothing if it cannot do without, and they could not be had.
 * @param {Job} job
 * @param {Summary} summary
 * @param {Worker} worker
 * @param {Supplier} [supplier]
 */
async function productsOf(job, summary, worker, supplier) {
  const { files, station, options } = job;
  const key = `${station} ${options.start} ${options.end}`;
  if (supplier && !workspace.fetched.has(key)) {
    const [plan, outcome] = await supplier.inTurn(worker, async (downloader) => {
      const atHand = await downloader.survey();
      const planFor = (/** @type {File[]} */ files) => call("plan", { files, parcels: parcels.of(files), station, options, atHand }, worker);
      const plan = await planFor(files);
      return /** @type {const} */ ([plan, await downloader.products(plan, files, planFor)]);
    });
    if (outcome.failures.length) {
      showNeeds(undefined);
      showError(unavailableView(station, plan, outcome.failures));
      if (lacksOrbits(job, summary) && !summary.files.some(({ kind }) => kind === "navigation")) return undefined;
    } else {
      workspace.fetched.set(key, outcome);
    }
  }
  const { obtained, notices } = workspace.fetched.get(key) ?? { obtained: [], notices: [] };
  if (obtained.length) {
    const solvedWith = await workspace.showWith(files, obtained, worker);
    showNeeds({ ...solvedWith, stations: summary.stations });
  }
  return { files: obtained.map(({ file }) => file), notices };
}

/**
 * @param {File[]} files
 * @param {Workspace["kind"]} kind
 * @param {{ known_xyz_m: number[] | null, moves?: boolean }} about
 * @param {AbortSignal} signal
 */
async function solveExample(files, kind, { known_xyz_m: known, moves = false }, signal) {
  suitOptionsToExample();
  if (moves) setMode("kinematic");
  workspace.replace(files, kind);
  const summary = await workspace.summary();
  showNeeds(summary);
  if (known) setKnownPosition(summary.stations[0].marker, known);
  await solve(signal);
}

/**
 * @param {string} id
 * @param {AbortSignal} signal
 */
async function solveRealExample(id, signal) {
  const { downloader } = new Supplier(signal);
  const example = (await call("examples", await downloader.survey())).find((example) => example.id === id);
  if (!example) return;
  const { obtained, failures } = await downloader.files(example.files, []);
  if (failures.length) throw new Error(`The example could not be fetched: ${failures[0]}. The synthetic one needs no network.`);
  await solveExample(obtained.map(({ file }) => file), "real example", example, signal);
}

/** @param {File[]} files */
function addFiles(files) {
  workspace.add(files);
  return filesChanged();
}

dropZone(byId("files", HTMLInputElement), addFiles);
solveButton.addEventListener("click", () => solving || exclusively(solve));
for (const form of ["setup", "options"]) {
  for (const type of ["change", "reset"]) byId(form, HTMLFormElement).addEventListener(type, () => markStale(true));
}
byId("example", HTMLButtonElement).addEventListener("click", () =>
  exclusively(async (signal) => {
    const { files, known } = await call("example", undefined);
    await solveExample(files, "synthetic example", { known_xyz_m: known }, signal);
  }),
);
offerRealExamples((id) => exclusively((signal) => solveRealExample(id, signal)));

const handedOver = await takeHandover();
// With no files this only starts the worker, so that it is ready when they come.
await (handedOver.length ? addFiles(handedOver) : attempt(() => read(workspace.files)));
