// The page's one worker, with the progress bar, the Cancel button and the error display that all work shares.
import { byId, element, fill, messageOf, notice } from "../lib/dom.js";
import { Engine, EngineError, isCancelled } from "../lib/engine.js";
import { ProgressBar } from "../lib/progress.js";

/** @import { Calls } from "./worker.js" */
/** @typedef {typeof call} Call */

/** @type {Engine<Calls>} */
const engine = new Engine(new URL("worker.js", import.meta.url));
const errors = byId("errors", HTMLElement);
const bar = new ProgressBar(cancel);
errors.before(bar.element);
let aborter = new AbortController();
let running = 0;

export function cancel() {
  aborter.abort();
  aborter = new AbortController();
  engine.cancel();
}

/** @type {import("../lib/engine.js").Progress} */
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
    if (--running === 0) bar.hide();
  }
}

/**
 * @template {keyof Calls} Name
 * @param {Name} name
 * @param {Parameters<Calls[Name]>[0]} input
 */
export function call(name, input) {
  let doing = "";
  const answer = () => engine.call(name, input, (share, text) => progress(share, (doing = text ?? doing)));
  return keepingBar(answer).catch((error) => {
    if (error instanceof EngineError && error.code === "crashed" && doing) error.message = `${doing}: ${error.message}`;
    throw error;
  });
}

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
    await keepingBar(() => work(aborter.signal));
  } catch (error) {
    if (isCancelled(error)) errors.append(element("p", { class: "muted small", role: "status" }, "Cancelled. Your files are still here."));
    else showError(messageOf(error));
  }
}
