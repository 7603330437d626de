// Compare: the same data solved in three ways, each by a worker of its own.
import { notice, table } from "../lib/dom.js";
import { call, inParallel } from "./activity.js";

/** @import { Answer, Chart, Options, Range, Triple } from "../pkg/trilane.js" */
/** @import { Stated } from "./worker.js" */

/** @type {[string, Options][]} */
const RUNS = [
  ["float, 2 bands", { ar: "off", bands: 2 }],
  ["fixed, 2 bands", { bands: 2 }],
  ["fixed, 3 bands", { bands: 3 }],
];

/**
 * East, north and up of all runs, and what to say above them.
 * @param {Stated} stated
 * @param {Triple} origin
 */
export async function compare({ run, presentation, systems }, origin) {
  const ar = run.options.ar === "cascade" ? "cascade" : "on";
  /** @type {({ answer: Answer, charts: Chart[] } | string)[]} */
  const outcomes = [];
  // The slowest first.
  await inParallel([...RUNS.entries()].reverse(), run.bytes, async ([rank, [name, changes]], worker, tell) => {
    /** @type {Options} */
    const options = { ...run.options, ar, ...changes };
    outcomes[rank] = await call("compared", { run: { ...run, options }, presentation, systems, name, rank, origin }, worker, tell);
  });
  const solved = outcomes.flatMap((outcome, rank) => (typeof outcome === "string" ? [] : { name: RUNS[rank][0], ...outcome }));
  const failures = outcomes.map((outcome, rank) => typeof outcome === "string" && notice("warning", `${RUNS[rank][0]}: ${outcome}`));
  const headings = ["Run", "First fix", "Fixed epochs", "95 % E / N / U (m)", "Error E / N / U (m)"];
  return {
    charts: solved[0]?.charts.map((_, component) => overlaid(solved.map(({ charts }) => charts[component]))) ?? [],
    outcomes: [table("Comparison", headings, solved.map(({ name, answer }) => [name, ...figures(answer)])), ...failures],
  };
}

/**
 * @param {Chart[]} charts
 * @returns {Chart}
 */
function overlaid(charts) {
  const ends = charts.flatMap(({ y }) => y.range ?? [NaN]);
  /** @type {Range | null} */
  const range = ends.every(Number.isFinite) ? [Math.min(...ends), Math.max(...ends)] : null;
  return { ...charts[0], y: { ...charts[0].y, range }, series: charts.flatMap(({ series }) => series) };
}

/** @param {Answer} answer */
function figures(answer) {
  const minutes = answer.first_fix && (Date.parse(`${answer.first_fix}Z`) - Date.parse(`${answer.first_epoch}Z`)) / 60_000;
  const metres = (/** @type {number[] | undefined} */ values) => values?.map((value) => value.toFixed(3)).join(" / ") ?? "–";
  const firstFix = typeof minutes === "number" ? `${minutes.toFixed(1)} min` : "none";
  return [firstFix, `${answer.fixed_epochs} of ${answer.epochs}`, metres(answer.uncertainty_95_enu_m), metres(answer.known?.error_enu_m)];
}
