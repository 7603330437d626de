// The page's side of a worker that runs the wasm module. The worker's side is answer-calls.js.
import { wasmModule } from "./wasm.js";

/** @typedef {(share: number, text?: string) => void} Progress */
/** @typedef {Record<string, (input: never, progress: Progress) => unknown>} Calls */
/**
 * @typedef {{ id: number } & (
 *   | { type: "progress", share: number, text?: string }
 *   | { type: "value", value: unknown }
 *   | { type: "error", code: string, message: string }
 *   | { type: "crash", message: string })} Reply
 */

/** A refusal by the engine, with its stable code; or `cancelled`, or `crashed`. */
export class EngineError extends Error {
  /**
   * @param {string} code
   * @param {string} message
   */
  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

/** @param {unknown} error */
export function isCancelled(error) {
  return error instanceof EngineError ? error.code === "cancelled" : error instanceof Error && error.name === "AbortError";
}

/**
 * Calls run in order. After `cancel` or a crash, the next call starts a new worker that remembers nothing.
 * @template {Calls} Api
 */
export class Engine {
  #url;
  /** @type {Promise<Worker> | undefined} */
  #worker;
  /** @type {Map<number, { resolve(value: unknown): void, reject(error: unknown): void, progress?: Progress }>} */
  #pending = new Map();
  #lastId = 0;

  /** @param {URL} url A module that calls `answerCalls`. */
  constructor(url) {
    this.#url = url;
  }

  /**
   * @template {keyof Api & string} Name
   * @param {Name} name
   * @param {Parameters<Api[Name]>[0]} input
   * @param {Progress} [progress]
   * @returns {Promise<Awaited<ReturnType<Api[Name]>>>}
   */
  call(name, input, progress) {
    const id = ++this.#lastId;
    return new Promise((resolve, reject) => {
      this.#pending.set(id, { resolve, reject, progress });
      this.#worker ??= this.#start();
      this.#worker.then((worker) => worker.postMessage({ id, name, input })).catch((error) => this.#stop(error));
    });
  }

  get isIdle() {
    return this.#pending.size === 0;
  }

  /** Stops the worker at once and frees its memory; calls under way fail with the code `cancelled`. */
  cancel() {
    this.#stop(new EngineError("cancelled", "Cancelled."));
  }

  async #start() {
    const module = await wasmModule();
    const worker = new Worker(this.#url, { type: "module" });
    worker.onmessage = (event) => this.#receive(event.data);
    worker.onerror = (event) => {
      event.preventDefault();
      this.#crash(event.message ?? "its worker did not start");
    };
    worker.postMessage(module);
    return worker;
  }

  /** @param {Reply} reply */
  #receive(reply) {
    const call = this.#pending.get(reply.id);
    if (!call) return;
    if (reply.type === "progress") return call.progress?.(reply.share, reply.text);
    if (reply.type === "crash") return this.#crash(reply.message);
    this.#pending.delete(reply.id);
    if (reply.type === "value") call.resolve(reply.value);
    else call.reject(new EngineError(reply.code, reply.message));
  }

  /** @param {string} cause */
  #crash(cause) {
    const advice = "Your files are still here: try again, with a shorter span or fewer systems if memory ran out.";
    this.#stop(new EngineError("crashed", `The engine stopped (${cause}). ${advice}`));
  }

  /** @param {unknown} error */
  #stop(error) {
    this.#worker?.then((worker) => worker.terminate()).catch(() => {});
    this.#worker = undefined;
    for (const call of this.#pending.values()) call.reject(error);
    this.#pending.clear();
  }
}
