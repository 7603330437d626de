// Divides the files into jobs: one for each station, or for each of its days.

/** @import { Options, StationSummary, Summary } from "../pkg/trilane.js" */
/** @typedef {StationSummary["days"][number]} Day */
/** @typedef {{ key: string, options: Options }} Setup Its key names its fields in the form. */
/** @typedef {{ byDay: boolean, of: (station: StationSummary, day: Day) => Setup }} Setups */
/**
 * @typedef {object} Job
 * @property {string} name The marker, with the date if it has other days.
 * @property {string} station
 * @property {string} first
 * @property {string} last
 * @property {string} setup
 * @property {File[]} files
 * @property {Options} options
 * @property {number} bytes Roughly what a worker needs to solve it.
 */

const BYTES_PER_OBSERVATION = 28;
/** The module, a day's products and the filter. */
const BYTES_PER_WORKER = 80e6;
/** Products of these kinds serve only their own times; orbits are interpolated a little beyond them. */
const DATED_KINDS = ["orbits", "clocks", "attitude", "navigation", "ionosphere"];
const MARGIN_MS = 6 * 3_600_000;

const milliseconds = (/** @type {string} */ time) => Date.parse(`${time}Z`);

/**
 * Products are fetched unasked only for those who brought none.
 * @param {{ first: string, last: string }} observed
 * @param {Summary} summary
 */
export function lacksOrbits(observed, { files }) {
  return !files.some(({ kind, first, last }) => kind === "orbits" && first && last && first <= observed.last && observed.first < last);
}

/**
 * @param {File[]} files
 * @param {Summary} summary
 * @param {Options} options
 * @param {Setups} setups
 * @returns {Job[]}
 */
export function jobsOf(files, summary, options, setups) {
  return summary.stations.flatMap((station) => {
    const foreign = new Set(summary.stations.flatMap(({ files }) => files).filter((name) => !station.files.includes(name)));
    const own = files.filter(({ name }) => !foreign.has(name));
    const observations = station.signals.reduce((sum, signal) => sum + signal.observations, 0);
    /** @type {(day: Day, epochs: number) => Pick<Job, "station" | "setup" | "options" | "bytes">} */
    const common = (day, epochs) => {
      const setup = setups.of(station, day);
      const bytes = BYTES_PER_WORKER + (BYTES_PER_OBSERVATION * observations * epochs) / station.epochs;
      return { station: station.marker, setup: setup.key, options: { ...options, ...setup.options }, bytes };
    };
    const whole = { ...common(station.days[0], station.epochs), name: station.marker, first: station.first, last: station.last, files: own };
    const days = station.days.flatMap((day) => {
      const job = common(day, day.epochs);
      const start = options.start && milliseconds(options.start) > milliseconds(day.start) ? options.start : day.start;
      const end = options.end && milliseconds(options.end) < milliseconds(day.end) ? options.end : day.end;
      if (milliseconds(start) >= milliseconds(end)) return [];
      const name = `${station.marker} ${day.start.slice(0, 10)}`;
      return { ...job, name, first: start, last: end, files: filesFor(day, own, summary), options: { ...job.options, start, end } };
    });
    // With no day in the chosen times, the solver says so.
    return setups.byDay && station.days.length > 1 && days.length ? days : [whole];
  });
}

/**
 * Without the observations and products of other days.
 * @param {Day} day
 * @param {File[]} files
 * @param {Summary} summary
 */
function filesFor(day, files, summary) {
  const ofOtherDays = summary.files.filter(({ kind, first, last }) => {
    if (!first || !last || !(kind === "observations" || DATED_KINDS.includes(kind))) return false;
    const margin = kind === "observations" ? 0 : MARGIN_MS;
    return milliseconds(last) + margin < milliseconds(day.start) || milliseconds(first) - margin >= milliseconds(day.end);
  });
  return files.filter((file) => !ofOtherDays.some(({ name }) => name === file.name));
}
