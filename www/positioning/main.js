// The positioning page: from files, by way of their products, to results.
import { byId, messageOf } from "../lib/dom.js";
import { dropZone } from "../lib/drop-zone.js";
import { isCancelled } from "../lib/engine.js";
import { Downloader } from "../lib/products.js";
import { takeHandover } from "../lib/store.js";
import { attempt, call, cancel, clearErrors, progress, showError } from "./activity.js";
import { offerRealExamples, refreshStored } from "./folds.js";
import { mayDownload, readOptions, suitOptionsToExample } from "./forms.js";
import { showNeeds, unavailableView } from "./needs-view.js";
import { markStale, markUnsolved, queueStations, setKnownPosition, solveStation } from "./results.js";
import { Workspace } from "./workspace.js";

/** @import { Options, StationSummary, Summary } from "../pkg/trilane.js" */

const solveButton = byId("solve", HTMLButtonElement);
const workspace = new Workspace(filesChanged);
/** The Solve under way, if any. */
let solving = /** @type {Promise<void> | undefined} */ (undefined);

const newDownloader = (/** @type {AbortSignal} */ signal) => new Downloader(signal, { read: (files) => call("read", files), progress });

/**
 * Products are fetched unasked only for those who brought none.
 * @param {StationSummary} station
 * @param {Summary} summary
 */
function lacksOrbits(station, { files }) {
  return !files.some(({ kind, first, last }) => kind === "orbits" && first && last && first <= station.last && station.first < last);
}

function filesChanged() {
  if (solving) cancel();
  clearErrors();
  markStale(true);
  showNeeds(undefined);
  return attempt(async () => {
    const { files } = workspace;
    const summary = await workspace.summary();
    const station = summary.missing.length ? summary.stations[0] : undefined;
    const request = station && { files, station: station.marker, options: {}, atHand: [] };
    // Where no plan can be made, Solve will say why.
    const plan = request && (await call("plan", request).catch(() => undefined));
    if (files !== workspace.files) return;
    const automatic = station && mayDownload() && lacksOrbits(station, summary);
    showNeeds(summary, { automatic, plan, fetch: plan && (() => exclusively((signal) => solve(signal, true))) });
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
  const options = readOptions();
  const summary = await workspace.summary();
  if (!summary.stations.length) throw new Error("There are no observations yet. Add a RINEX observation file, or try an example.");
  const downloader = newDownloader(signal);
  queueStations(summary.stations.map(({ marker }) => marker));
  for (const station of summary.stations) {
    try {
      signal.throwIfAborted();
      const fetching = fetchAnyway || (mayDownload() && lacksOrbits(station, summary));
      await fetchAndSolve(station, summary, options, fetching ? downloader : undefined);
    } catch (error) {
      markUnsolved(isCancelled(error) ? "Cancelled" : "Failed", isCancelled(error) ? undefined : station.marker);
      if (isCancelled(error)) throw error;
      showError(summary.stations.length > 1 ? `${station.marker}: ${messageOf(error)}` : messageOf(error));
    }
  }
}

/**
 * @param {StationSummary} station
 * @param {Summary} summary
 * @param {Options} options
 * @param {Downloader} [downloader]
 */
async function fetchAndSolve(station, summary, options, downloader) {
  const job = { files: workspace.filesOf(station, summary), station: station.marker, options };
  const key = `${station.marker} ${options.start} ${options.end}`;
  if (downloader && !workspace.fetched.has(key)) {
    const plan = await call("plan", { ...job, atHand: await downloader.survey() });
    const outcome = await downloader.products(plan, job.files);
    if (outcome.failures.length) {
      showNeeds(undefined);
      showError(unavailableView(station.marker, plan, outcome.failures));
      const canDoWithout = !lacksOrbits(station, summary) || summary.files.some(({ kind }) => kind === "navigation");
      if (!canDoWithout) return markUnsolved("No products", station.marker);
    } else {
      workspace.fetched.set(key, outcome);
    }
  }
  const { obtained, notices } = workspace.fetched.get(key) ?? { obtained: [], notices: [] };
  if (obtained.length) {
    const solvedWith = await workspace.showWith(job.files, obtained);
    showNeeds({ ...solvedWith, stations: summary.stations });
  }
  const files = [...job.files, ...obtained.map(({ file }) => file)];
  await solveStation({ ...job, files, notices }, workspace.kind === "synthetic example");
}

/**
 * @param {File[]} files
 * @param {Workspace["kind"]} kind
 * @param {{ known_xyz_m: number[] | null, moves?: boolean }} about
 * @param {AbortSignal} signal
 */
async function solveExample(files, kind, { known_xyz_m: known, moves = false }, signal) {
  suitOptionsToExample(moves);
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
  const downloader = newDownloader(signal);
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
for (const type of ["change", "reset"]) byId("options", HTMLFormElement).addEventListener(type, () => markStale(true));
byId("example", HTMLButtonElement).addEventListener("click", () =>
  exclusively(async (signal) => {
    const { files, known } = await call("example", undefined);
    await solveExample(files, "synthetic example", { known_xyz_m: known }, signal);
  }),
);
offerRealExamples((id) => exclusively((signal) => solveRealExample(id, signal)));

const handedOver = await takeHandover();
// With no files this only starts the worker, so that it is ready when they come.
await (handedOver.length ? addFiles(handedOver) : attempt(() => call("read", workspace.files)));
