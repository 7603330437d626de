// The results of the last Solve: which station is shown, how it is stated, and its exports.
import { byId, element, fill, messageOf, notice, save } from "../lib/dom.js";
import { isCancelled } from "../lib/engine.js";
import { attempt, call, holders, parcels } from "./activity.js";
import { showAnswer } from "./answer-view.js";
import { showCampaign } from "./campaign-view.js";
import { geoidFailureView, geoidOf, offerGeoidsAt } from "./geoids.js";
import { offerSystemsAt, systemsTable } from "./grids.js";
import { PlotsView } from "./plots-view.js";
import { geoidChosenFor, onPresentationChange, presentationOf, showPresentationOf } from "./presentation.js";
import { focusSetup, setMode } from "./setup-view.js";

/** @import { CampaignEntry, Format, Notice } from "../pkg/trilane.js" */
/** @import { Progress } from "../lib/engine.js" */
/** @import { Worker } from "./activity.js" */
/** @import { State } from "./answer-view.js" */
/** @import { Job } from "./jobs.js" */
/** @import { Stated } from "./worker.js" */
/**
 * @typedef {object} Solved
 * @property {Worker} worker The one that holds the solution.
 * @property {Stated} stated
 * @property {State} state
 * @property {boolean} hasOwnGeoid
 * @property {CampaignEntry} [row] Its row in the table, where there is one.
 * @property {string} [rowStated] The presentation of that row, as JSON.
 */
/** @typedef {Omit<Stated, "run">} Wishes */
/** @typedef {{ job: Job, synthetic: boolean, outcome: string, reason?: string, solved?: Solved }} Entry */

/** @type {[name: string, format: Format, about: string][]} */
const EXPORTS = [
  ["Report", "html", "A self-contained page to print or save as PDF"],
  ["JSON", "json", "Everything, for programs"],
  ["CSV", "csv", "A row for each epoch"],
  ["Marks", "marks", "CSV with the position at each event mark"],
  ["POS", "pos", "RTKLIB's solution file"],
  ["KML", "kml", "For Google Earth"],
  ["GPX", "gpx", "For GPS devices and maps"],
  ["SINEX", "sinex", "The coordinates with their covariance"],
  ["TRO", "tro", "Zenith delays as troposphere SINEX"],
];

const result = byId("result", HTMLElement);
const plots = new PlotsView();
/** @type {Entry[]} */
let entries = [];
/** @type {Entry | undefined} */
let shown;
let lastRunId = 0;
let batch = 0;

function listEntries() {
  const listed = entries.map((entry) => ({ ...entry, row: entry.solved?.row, shown: entry === shown, show: () => attempt(() => show(entry)) }));
  return showCampaign(listed);
}

/** @param {Entry} entry */
async function show(entry) {
  shown = entry;
  const { job, solved } = entry;
  if (solved) await offerGeoidsAt(solved.state.map_place_deg, geoidChosenFor(job.station), solved.hasOwnGeoid);
  if (entry !== shown) return;
  showPresentationOf(job.station);
  return restate(entry);
}

/**
 * What the form says of a station, with the files that it takes. Throws when a field cannot be read.
 * @param {Job} job
 * @param {HTMLElement} [problem] Where to say that the geoid could not be had. The rest is stated without it.
 * @returns {Promise<Wishes>}
 */
async function wishesFor(job, problem) {
  const id = geoidChosenFor(job.station);
  const geoid = await geoidOf(id, job.files);
  // The choice may have changed during a long download.
  if (id !== geoidChosenFor(job.station)) return wishesFor(job, problem);
  if (problem) fill(problem, geoidFailureView(id, geoid));
  const presentation = await presentationOf(job.station);
  return { presentation, systems: presentation.crs && (await systemsTable()), geoid: geoid.file };
}

/** @param {Wishes} wishes */
const keyOf = ({ presentation, geoid }) => JSON.stringify([presentation, geoid?.name]);

/**
 * States a result as the form says. While the form is wrong, the last good statement stays.
 * @param {Entry} entry
 */
async function restate(entry) {
  const { job, solved } = entry;
  if (!solved) return;
  const problem = fill(byId("presentation-error", HTMLElement));
  try {
    const stated = { run: solved.stated.run, ...(await wishesFor(job, problem)) };
    if (keyOf(stated) !== keyOf(solved.stated)) {
      [solved.state, solved.stated] = [await call("state", stated, solved.worker), stated];
    }
  } catch (error) {
    fill(problem, notice("error", messageOf(error), " The result above is stated as before."));
    if (!messageOf(error).includes("EPSG")) byId("presentation-fold", HTMLDetailsElement).open = true;
  }
  if (entry !== shown) return;
  showAnswer(solved.state, entry.synthetic, {
    chooseAntenna: () => focusSetup(job.setup, "antenna"),
    enterHeight: () => focusSetup(job.setup, "height"),
    solveAsKinematic() {
      setMode("kinematic", job.setup);
      byId("solve", HTMLButtonElement).click();
    },
    saveStays: () => attempt(() => download("stays")),
  });
  offerSystemsAt(solved.state.map_place_deg);
  byId("export-marks", HTMLElement).hidden = !solved.state.marks;
  byId("welcome", HTMLElement).hidden = true;
  result.hidden = false;
  plots.show({ stated: solved.stated, worker: solved.worker, origin: solved.state.origin_xyz_m });
  await listEntries();
}

/**
 * Brings an entry's row in line with the form. A row that cannot be stated so stays as it was, and names its frame.
 * @param {Entry} entry
 */
async function restateRow({ job, solved }) {
  if (!solved || entries.length < 2) return;
  const state = async (/** @type {Wishes} */ wishes) => {
    const text = keyOf(wishes);
    if (text !== solved.rowStated) [solved.row, solved.rowStated] = [await call("entry", { run: solved.stated.run, ...wishes }, solved.worker), text];
  };
  try {
    await state(await wishesFor(job));
  } catch (error) {
    if (isCancelled(error)) throw error;
    if (!solved.row) await state({ presentation: {} });
  }
}

/**
 * Starts a new list of results. The result on show stays, marked as earlier, until the first of them is solved.
 * @param {Job[]} jobs
 * @param {boolean} synthetic
 */
export function queueJobs(jobs, synthetic) {
  markStale(true);
  batch++;
  holders.clear();
  entries = jobs.map((job) => ({ job, synthetic, outcome: "Waiting" }));
  listEntries();
}

/**
 * @param {Job} job
 * @param {{ files: File[], notices: Notice[] }} fetched
 * @param {Worker} worker
 * @param {Progress} progress
 */
export async function solveJob(job, fetched, worker, progress) {
  const entry = entries.find((entry) => entry.job === job);
  if (!entry) return;
  const [{ station, options, bytes }, files] = [job, [...job.files, ...fetched.files]];
  const run = { id: ++lastRunId, batch, files, parcels: parcels.of(files), station, options, bytes, notices: fetched.notices };
  const stated = { run, presentation: {} };
  holders.add(worker);
  const state = await call("state", stated, worker, progress);
  entry.solved = { worker, stated, state, hasOwnGeoid: state.answer.orthometric !== null };
  await restateRow(entry);
  if (shown && entries.includes(shown)) return listEntries();
  markStale(false);
  await show(entry);
  result.focus({ preventScroll: true });
  const top = entries.length > 1 ? byId("queue", HTMLElement) : result;
  const { top: offset } = top.getBoundingClientRect();
  if (offset < 0 || offset > innerHeight / 2) top.scrollIntoView();
}

/**
 * @param {Job[]} jobs Those among them that are still waiting.
 * @param {string} outcome
 * @param {string} reason
 */
export function markUnsolved(jobs, outcome, reason) {
  for (const entry of entries) if (jobs.includes(entry.job) && !entry.reason) Object.assign(entry, { outcome, reason });
  listEntries();
}

/** An earlier result must not pass for that of the files and options now chosen. */
export function markStale(/** @type {boolean} */ stale) {
  byId("stale", HTMLElement).hidden = !stale;
}

/** @param {Format} format */
async function download(format) {
  const file = shown?.solved && (await call("export", { ...shown.solved.stated, format }, shown.solved.worker));
  if (file) save(file.name, file);
}

onPresentationChange(() =>
  attempt(async () => {
    if (shown) await restate(shown);
    await Promise.all(entries.map(restateRow));
    await listEntries();
  }),
);

fill(
  byId("exports", HTMLElement),
  EXPORTS.map(([name, format, title]) => element("button", { id: `export-${format}`, type: "button", title, onclick: () => attempt(() => download(format)) }, name)),
);
