// The page's workers, with the progress bar, the Cancel button and the error display that all work shares.
import { byId, element, fill, messageOf, notice } from "../lib/dom.js";
import { EngineError, isCancelled } from "../lib/engine.js";
import { Parcels } from "../lib/parcels.js";
import { Pool } from "../lib/pool.js";
import { ProgressBar } from "../lib/progress.js";

/** @import { Engine, Progress } from "../lib/engine.js" */
/** @import { Calls } from "./worker.js" */
/** @typedef {Engine<Calls>} Worker */

/** What the workers may hold together: a quarter of the device's memory, where the browser tells it. */
const MEMORY_BYTES = Math.min(8, "deviceMemory" in navigator ? Number(navigator.deviceMemory) : 4) * 0.25e9;

/** @type {Pool<Calls>} */
const pool = new Pool(new URL("worker.js", import.meta.url));
export const parcels = new Parcels(pool);
/** The workers that hold solutions of the last Solve. */
export const holders = /** @type {Set<Worker>} */ (new Set());
const errors = byId("errors", HTMLElement);
const bar = new ProgressBar(cancel);
errors.before(bar.element);
let aborter = new AbortController();
let running = 0;

export function cancel() {
  aborter.abort();
  aborter = new AbortController();
  pool.cancel();
}

/** @type {Progress} */
export const progress = (share, text) => bar.show(share, text);

/**
 * @template Value
 * @param {() => Promise<Value>} work
 */
async function keepingBar(work) {
  running++;
  try {
    return await work();
  } finally {
    if (--running === 0) {
      bar.hide();
      pool.dismissIdle([...holders]);
    }
  }
}

/**
 * @template {keyof Calls} Name
 * @param {Name} name
 * @param {Parameters<Calls[Name]>[0]} input
 * @param {Worker} [worker]
 * @param {Progress} [tell]
 */
export function call(name, input, worker = pool.first, tell = progress) {
  let doing = "";
  const answer = () => worker.call(name, input, (share, text) => tell(share, (doing = text ?? doing)));
  return keepingBar(answer).catch((error) => {
    if (error instanceof EngineError && error.code === "crashed" && doing) error.message = `${doing}: ${error.message}`;
    throw error;
  });
}

/**
 * Reads files: on all cores, or in the worker that is about to solve them.
 * @param {File[]} files
 * @param {Worker} [worker]
 */
export function read(files, worker) {
  return keepingBar(async () => {
    await (worker ? parcels.makeIn(worker, files, progress) : parcels.make(files, progress));
    if (!worker) pool.dismissIdle([...holders]);
    return call("read", { files, parcels: parcels.of(files) }, worker);
  });
}

/**
 * Shares jobs out among as many workers as cores and memory allow, with one bar for all.
 * @template Job
 * @param {Job[]} jobs
 * @param {number} bytesEach What a worker needs for one.
 * @param {(job: Job, worker: Worker, tell: Progress) => Promise<void>} work
 */
export function inParallel(jobs, bytesEach, work) {
  const shares = jobs.map(() => 0);
  let done = 0;
  const tellAll = () => progress(shares.reduce((sum, share) => sum + share) / jobs.length, `Solving: ${done} of ${jobs.length} done`);
  /** @type {(worker: Worker, entry: [number, Job]) => Promise<void>} */
  const one = async (worker, [index, job]) => {
    if (jobs.length === 1) return work(job, worker, progress);
    await work(job, worker, (share) => ((shares[index] = share), tellAll()));
    [shares[index], done] = [1, done + 1];
    tellAll();
  };
  return keepingBar(() => pool.each([...jobs.entries()], one, Math.max(1, Math.floor(MEMORY_BYTES / bytesEach))));
}

/**
 * Work that the Cancel button aborts, and whose failure the caller reports.
 * @template Value
 * @param {(signal: AbortSignal) => Promise<Value>} work
 */
export const cancellable = (work) => keepingBar(() => work(aborter.signal));

export function clearErrors() {
  fill(errors);
}

/** @param {string | Node} problem */
export function showError(problem) {
  errors.append(typeof problem === "string" ? notice("error", problem) : problem);
  errors.scrollIntoView({ block: "nearest" });
}

/**
 * Does what the user asked for, and says so if it fails. The signal aborts when they cancel.
 * @param {(signal: AbortSignal) => Promise<unknown>} work
 */
export async function attempt(work) {
  try {
    await cancellable(work);
  } catch (error) {
    if (isCancelled(error)) errors.append(element("p", { class: "muted small", role: "status" }, "Cancelled. Your files are still here."));
    else showError(messageOf(error));
  }
}
