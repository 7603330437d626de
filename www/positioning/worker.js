// Reads files and solves. Each call names all it depends on, so a new worker can answer any call that an old one could.
import { answerCalls, isRefusal } from "../lib/answer-calls.js";
import { dateOf } from "../lib/file-key.js";
import { inventoryOf, parcel, preload, reading, sessionOf } from "../lib/reader.js";
import * as wasm from "../pkg/trilane.js";

/** @import { Progress } from "../lib/engine.js" */
/** @typedef {{ files: File[], parcels: import("../lib/reader.js").Parcels }} Sources */
/** @typedef {Sources & { station: string, options: wasm.Options }} Task */
/** @typedef {Task & { id: number, batch: number, bytes: number, notices: wasm.Notice[] }} Run The runs of one Solve share a batch. */
/** @typedef {{ run: Run, presentation: wasm.Presentation, systems?: string, geoid?: File }} Stated With the table of projected systems and the geoid, where chosen. */
/** @typedef {typeof calls} Calls */

/** Older solutions keep only their positions, and are solved again when more is asked of them. */
const MOST_WHOLE_SOLUTIONS = 8;

/** By the runs' ids, the most recently used last. */
const solutions = /** @type {Map<number, { solution: wasm.Solution, batch: number, isWhole: boolean }>} */ (new Map());
/** The name of the geoid that each solution was last given. */
const geoidsInUse = /** @type {WeakMap<wasm.Solution, string | undefined>} */ (new WeakMap());

/**
 * @param {Run} run
 * @param {Progress} progress
 */
function solve(run, progress) {
  const session = sessionOf(run.files, progress, run.parcels);
  const text = `Solving ${run.station}`;
  progress(0, text);
  // Among its own files alone, a station may go by another form of its name.
  const station = session.stations().length > 1 ? run.station : undefined;
  const solution = session.solve(run.options, station, (share) => progress(share, text));
  wasm.addNotices(solution, run.notices);
  return solution;
}

/**
 * @param {Run} run
 * @param {Progress} progress
 */
function solutionOf(run, progress) {
  for (const [id, { solution, batch, isWhole }] of solutions) {
    if (batch < run.batch || (id === run.id && !isWhole)) {
      solution.free();
      solutions.delete(id);
    }
  }
  const kept = solutions.get(run.id) ?? { solution: solve(run, progress), batch: run.batch, isWhole: true };
  solutions.delete(run.id);
  solutions.set(run.id, kept);
  for (const older of [...solutions.values()].slice(0, -MOST_WHOLE_SOLUTIONS)) {
    wasm.keepPositionsOnly(older.solution);
    older.isWhole = false;
  }
  return kept.solution;
}

/**
 * The solution, with all that its presentation needs.
 * @param {Stated} stated
 * @param {Progress} progress
 * @param {wasm.Solution} [solution]
 */
function prepared({ run, systems, geoid }, progress, solution = solutionOf(run, progress)) {
  if (systems) wasm.useProjectedSystems(systems);
  if (geoidsInUse.get(solution) !== geoid?.name) wasm.useGeoid(solution, geoid?.name ?? "", geoid);
  geoidsInUse.set(solution, geoid?.name);
  return solution;
}

const calls = {
  parcel,
  preload,

  /** @type {(input: Sources, progress: Progress) => import("../lib/reader.js").Reading} */
  read: ({ files, parcels }, progress) => reading(files, progress, parcels),

  /** @type {(input: Stated, progress: Progress) => wasm.CampaignEntry} */
  entry: (stated, progress) => wasm.entryOf(prepared(stated, progress, solutions.get(stated.run.id)?.solution), stated.presentation),

  /** @type {(input: Stated, progress: Progress) => wasm.Statement & { answer: wasm.Answer, warnings: wasm.Notice[] }} */
  state(stated, progress) {
    const [solution, { presentation }] = [prepared(stated, progress), stated];
    const answer = solution.answer(presentation);
    return { ...wasm.statement(solution, presentation), answer, warnings: [...answer.warnings, ...solution.warnings()] };
  },

  /** @type {(input: Stated & { kinds: wasm.ChartKind[] }, progress: Progress) => wasm.Chart[]} */
  charts: ({ kinds, ...stated }, progress) => kinds.map((kind) => wasm.solutionChart(prepared(stated, progress), kind, stated.presentation)),

  /** @type {(input: Stated & { format: wasm.Format }, progress: Progress) => File} */
  export({ format, ...stated }, progress) {
    const { name, content, type } = prepared(stated, progress).export(format, stated.presentation);
    return new File([content], name, { type });
  },

  /**
   * One of Compare's runs, or why it has no solution.
   * @type {(input: Stated & { name: string, rank: number, origin: wasm.Triple }, progress: Progress) => { answer: wasm.Answer, charts: wasm.Chart[] } | string}
   */
  compared({ run, presentation, systems, name, rank, origin }, progress) {
    let solution;
    try {
      solution = prepared({ run, presentation, systems }, progress, solve(run, progress));
      const outcome = { answer: solution.answer(presentation), charts: wasm.runCharts(solution, name, rank, origin, Boolean(presentation.known_xyz_m)) };
      solution.free();
      return outcome;
    } catch (error) {
      if (!isRefusal(error)) throw error;
      solution?.free();
      return error.message;
    }
  },

  checkGeoid: (/** @type {File} */ file) => wasm.checkGeoid(file.name, file),

  /** @type {(input: { files: File[], options: wasm.ConvertOptions }, progress: Progress) => Omit<wasm.Converted, "navigation"> & { file: File, navigation?: File }} */
  convert({ files, options }, progress) {
    const converter = new wasm.Converter(options);
    try {
      for (const [index, file] of files.entries()) {
        converter.add(file.name, file, (share) => progress((index + share) / files.length / 2, `Reading ${file.name}`), dateOf(file));
      }
    } catch (error) {
      if (isRefusal(error)) converter.free();
      throw error;
    }
    progress(0.5, "Writing RINEX");
    const parts = /** @type {Blob[]} */ ([]);
    const { navigation, ...about } = converter.finish((part) => void parts.push(new Blob([part])));
    const file = new File(parts, `${about.name}.${options.hatanaka ? "crx" : "rnx"}`);
    return { ...about, file, navigation: navigation ? new File([navigation], `${about.name}_navigation.rnx`) : undefined };
  },

  example: () => ({
    files: wasm.example().map(({ name, content }) => new File([content], name)),
    known: [...wasm.examplePosition()],
  }),

  /** @type {(input: Task & { atHand: string[] }, progress: Progress) => wasm.Plan} */
  plan: ({ files, parcels, station, options, atHand }, progress) => inventoryOf(files, progress, parcels).plan(station, options, atHand),

  /** @type {(atHand: string[]) => wasm.RealExample[]} */
  examples: (atHand) => wasm.realExamples(atHand),
};

answerCalls(calls);
