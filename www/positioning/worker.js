// Reads files and solves. Each call names all it depends on, so a new worker can answer any call that an old one could.
import { answerCalls, isRefusal } from "../lib/answer-calls.js";
import { inventoryOf, reading, sessionOf } from "../lib/reader.js";
import * as wasm from "../pkg/trilane.js";

/** @import { Shown } from "../lib/chart.js" */
/** @import { Progress } from "../lib/engine.js" */
/** @typedef {{ id: number, files: File[], station: string, options: wasm.Options, notices: wasm.Notice[] }} Run */
/** @typedef {{ run: Run, presentation: wasm.Presentation }} Stated */
/** @typedef {typeof calls} Calls */

/** Older solutions are solved again when they are asked for. */
const MOST_SOLUTIONS = 12;

/** @type {Map<number, wasm.Solution>} */
const solutions = new Map();

/**
 * @param {Omit<Run, "id">} run
 * @param {Progress} progress
 * @param {string} [text]
 */
function solve(run, progress, text = `Solving ${run.station}`) {
  const session = sessionOf(run.files, progress);
  progress(0, text);
  const solution = session.solve(run.options, run.station, (share) => progress(share, text));
  wasm.addNotices(solution, run.notices);
  return solution;
}

/**
 * @param {Run} run
 * @param {Progress} progress
 */
function solutionOf(run, progress) {
  const solution = solutions.get(run.id) ?? solve(run, progress);
  solutions.delete(run.id);
  solutions.set(run.id, solution);
  forget([...solutions.keys()].slice(0, -MOST_SOLUTIONS));
  return solution;
}

/** @param {number[]} ids */
function forget(ids) {
  for (const id of ids) {
    solutions.get(id)?.free();
    solutions.delete(id);
  }
}

/**
 * With typed arrays, which reach the page without holding up its thread.
 * @param {wasm.Chart} chart
 * @returns {Shown}
 */
function packed(chart) {
  const series = chart.series.map(({ x, y, spread = [], ...style }) => ({
    ...style,
    x: new Float64Array(x),
    y: new Float64Array(y),
    spread: new Float64Array(spread),
  }));
  return { ...chart, series };
}

/** @type {[string, wasm.Options][]} */
const COMPARED = [
  ["float, 2 bands", { ar: "off", bands: 2 }],
  ["fixed, 2 bands", { bands: 2 }],
  ["fixed, 3 bands", { bands: 3 }],
];

const calls = {
  read: reading,

  /** @type {(input: Stated, progress: Progress) => wasm.Statement & { answer: wasm.Answer, warnings: wasm.Notice[] }} */
  state({ run, presentation }, progress) {
    const solution = solutionOf(run, progress);
    const answer = solution.answer(presentation);
    return { ...wasm.statement(solution, presentation), answer, warnings: [...answer.warnings, ...solution.warnings()] };
  },

  /** @type {(input: Stated & { kinds: wasm.ChartKind[] }, progress: Progress) => Shown[]} */
  charts: ({ run, presentation, kinds }, progress) =>
    kinds.map((kind) => packed(wasm.solutionChart(solutionOf(run, progress), kind, presentation))),

  /** @type {(input: Stated & { format: wasm.Format }, progress: Progress) => File} */
  export({ run, presentation, format }, progress) {
    const { name, content, type } = solutionOf(run, progress).export(format, presentation);
    return new File([content], name, { type });
  },

  /** @type {(input: Stated, progress: Progress) => { charts: Shown[], outcomes: [string, wasm.Answer | string][] }} */
  compare({ run, presentation }, progress) {
    const overlay = new wasm.Overlay();
    const ar = run.options.ar === "cascade" ? "cascade" : "on";
    /** @type {[string, wasm.Answer | string][]} */
    const outcomes = COMPARED.map(([name, options]) => {
      let solution;
      try {
        solution = solve({ ...run, options: { ...run.options, ar, ...options } }, progress, `Solving ${name}`);
        overlay.add(name, solution, presentation);
        return [name, solution.answer(presentation)];
      } catch (error) {
        if (isRefusal(error)) return [name, error.message];
        throw error;
      } finally {
        solution?.free();
      }
    });
    const charts = overlay.charts().map(packed);
    overlay.free();
    return { charts, outcomes };
  },

  forget: () => forget([...solutions.keys()]),

  example: () => ({
    files: wasm.example().map(({ name, content }) => new File([content], name)),
    known: [...wasm.examplePosition()],
  }),

  /** @type {(place: wasm.Triple) => number[]} */
  xyz: (place) => [...wasm.xyzOf(...place)],

  /** @type {(input: Omit<Run, "id" | "notices"> & { atHand: string[] }, progress: Progress) => wasm.Plan} */
  plan: ({ files, station, options, atHand }, progress) => inventoryOf(files, progress).plan(station, options, atHand),

  /** @type {(atHand: string[]) => wasm.RealExample[]} */
  examples: (atHand) => wasm.realExamples(atHand),
};

answerCalls(calls);
