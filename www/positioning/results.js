// The results of the last Solve: which station is shown, how it is stated, and its exports.
import { byId, element, fill, messageOf, notice, save } from "../lib/dom.js";
import { attempt, call } from "./activity.js";
import { showAnswer, showQueue } from "./answer-view.js";
import { presentationForm, presentationText, readPresentation, setPresentationText } from "./forms.js";
import { PlotsView } from "./plots-view.js";

/** @import { Format } from "../pkg/trilane.js" */
/** @import { State } from "./answer-view.js" */
/** @import { Run, Stated } from "./worker.js" */
/** @typedef {{ station: string, outcome: string, synthetic?: boolean, stated?: Stated, state?: State }} Entry */

/** @type {[name: string, format: Format, about: string][]} */
const EXPORTS = [
  ["Report", "html", "A self-contained page to print or save as PDF"],
  ["JSON", "json", "Everything, for programs"],
  ["CSV", "csv", "A row for each epoch"],
  ["POS", "pos", "RTKLIB's solution file"],
  ["KML", "kml", "For Google Earth"],
  ["GPX", "gpx", "For GPS devices and maps"],
  ["SINEX", "sinex", "The coordinates with their covariance"],
  ["TRO", "tro", "Zenith delays as troposphere SINEX"],
];

const result = byId("result", HTMLElement);
const plots = new PlotsView(call);
/** @type {Entry[]} */
let entries = [];
/** @type {Entry | undefined} */
let shown;
let lastRunId = 0;
/** What was typed in the form, by station: a velocity or a known position belongs to one station only. */
const typed = /** @type {Map<string, Record<string, string>>} */ (new Map());

function listStations() {
  showQueue(entries.map((entry) => ({ ...entry, shown: entry === shown, show: () => attempt(() => show(entry)) })));
}

/** @param {Entry} entry */
function show(entry) {
  shown = entry;
  setPresentationText({ ...typed.get(entry.station), frame: presentationText().frame });
  return restate(entry);
}

/**
 * States a result as the form says. While the form is wrong, the last good statement stays.
 * @param {Entry} entry
 */
async function restate(entry) {
  if (!entry.stated || !entry.state) return;
  const problem = fill(byId("presentation-error", HTMLElement));
  try {
    const stated = { run: entry.stated.run, presentation: await readPresentation((place) => call("xyz", place)) };
    if (JSON.stringify(stated.presentation) !== JSON.stringify(entry.stated.presentation)) {
      [entry.state, entry.stated] = [await call("state", stated), stated];
    }
  } catch (error) {
    fill(problem, notice("error", messageOf(error)));
    byId("presentation-fold", HTMLDetailsElement).open = true;
  }
  if (entry !== shown) return;
  showAnswer(entry.state, entry.synthetic ?? false);
  listStations();
  byId("welcome", HTMLElement).hidden = true;
  result.hidden = false;
  plots.show(entry.stated);
}

/**
 * @param {string} station
 * @param {number[]} xyz
 */
export function setKnownPosition(station, xyz) {
  typed.set(station, { known: xyz.map((metres) => metres.toFixed(4)).join(" ") });
}

/**
 * Starts a new list of results. The result on show stays, marked as earlier, until the first of them is solved.
 * @param {string[]} stations
 */
export function queueStations(stations) {
  markStale(true);
  entries = stations.map((station) => ({ station, outcome: "Waiting" }));
  listStations();
}

/**
 * @param {Omit<Run, "id">} job
 * @param {boolean} synthetic
 */
export async function solveStation(job, synthetic) {
  const entry = entries.find(({ station }) => station === job.station);
  if (!entry) return;
  const stated = { run: { ...job, id: ++lastRunId }, presentation: {} };
  const isFirst = entries.every(({ state }) => !state);
  if (isFirst) await call("forget", undefined);
  Object.assign(entry, { state: await call("state", stated), stated, synthetic });
  if (!isFirst) return listStations();
  markStale(false);
  await show(entry);
  result.focus({ preventScroll: true });
  const top = entries.length > 1 ? byId("queue", HTMLElement) : result;
  const { top: offset } = top.getBoundingClientRect();
  if (offset < 0 || offset > innerHeight / 2) top.scrollIntoView();
}

/**
 * @param {string} outcome
 * @param {string} [station] By default all that are waiting.
 */
export function markUnsolved(outcome, station) {
  for (const entry of entries) if (station ? entry.station === station : entry.outcome === "Waiting") entry.outcome = outcome;
  listStations();
}

/** An earlier result must not pass for that of the files and options now chosen. */
export function markStale(/** @type {boolean} */ stale) {
  byId("stale", HTMLElement).hidden = !stale;
}

presentationForm.addEventListener("change", () => {
  if (!shown) return;
  typed.set(shown.station, presentationText());
  restate(shown);
});

fill(
  byId("exports", HTMLElement),
  EXPORTS.map(([name, format, title]) => {
    const download = async () => {
      const file = shown?.stated && (await call("export", { ...shown.stated, format }));
      if (file) save(file.name, file);
    };
    return element("button", { type: "button", title, onclick: () => attempt(download) }, name);
  }),
);
