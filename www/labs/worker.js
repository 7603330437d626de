// Runs labs. Each call names its whole job, so a new worker can answer any call that an old one could.
import { answerCalls } from "../lib/answer-calls.js";
import { keyOf } from "../lib/file-key.js";
import { inventoryOf, reading, sessionOf } from "../lib/reader.js";
import { LabRun, realExamples } from "../pkg/trilane.js";

/** @import { Progress } from "../lib/engine.js" */
/** @import { LabAnswers, LabOutcome, LabVerdict, Plan, RealExample } from "../pkg/trilane.js" */
/** @typedef {{ lab: string, settings: [string, string][], files: File[], known: number[] }} Job No files means synthetic. */
/** @typedef {typeof calls} Calls */

/** @type {{ key: string, run: LabRun } | undefined} */
let latest;

/**
 * @param {Job} job
 * @param {Progress} progress
 */
function runOf({ lab, settings, files, known }, progress) {
  const key = JSON.stringify([lab, settings, files.map(keyOf), known]);
  if (latest?.key !== key) {
    const tell = (/** @type {number} */ share) => progress(share, "Solving");
    const run = files.length
      ? LabRun.real(lab, settings.flat(), sessionOf(files, progress), new Float64Array(known), tell)
      : LabRun.synthetic(lab, settings.flat(), tell);
    latest?.run.free();
    latest = { key, run };
  }
  return latest.run;
}

const calls = {
  /** @type {(job: Job, progress: Progress) => LabOutcome} */
  run: (job, progress) => runOf(job, progress).outcome(),

  /** @type {(input: { job: Job, question: string, answer: string }, progress: Progress) => LabVerdict} */
  mark: ({ job, question, answer }, progress) => runOf(job, progress).mark(question, answer),

  /** @type {(input: { job: Job, answers: LabAnswers }, progress: Progress) => string} */
  worksheet: ({ job, answers }, progress) => runOf(job, progress).worksheet(answers),

  read: reading,

  /** @type {(request: import("../lib/supply.js").PlanRequest, progress: Progress) => Plan} */
  plan: ({ files, station, atHand }, progress) => inventoryOf(files, progress).plan(station, {}, atHand),

  /** @type {(atHand: string[]) => RealExample[]} */
  examples: (atHand) => realExamples(atHand),
};

answerCalls(calls);
