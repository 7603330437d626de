// The worker's side of engine.js.
import init, { lastPanic } from "../pkg/trilane.js";

const PROGRESS_INTERVAL_MS = 50;

/**
 * Whether the engine refused, as opposed to crashed. Only after a refusal is its memory sound.
 * @param {unknown} error
 * @returns {error is import("../pkg/trilane.js").TrilaneError}
 */
export function isRefusal(error) {
  return error instanceof Error && error.name === "TrilaneError";
}

/**
 * Loads the wasm module, then answers each call in turn.
 * @param {import("./engine.js").Calls} calls
 */
export function answerCalls(calls) {
  /** @type {Promise<unknown> | undefined} */
  let loaded;
  let queue = Promise.resolve();

  /** @param {import("./engine.js").Reply} reply */
  const send = (reply) => self.postMessage(reply);

  /** @param {{ id: number, name: string, input: never }} call */
  async function answer({ id, name, input }) {
    let last = { time: -Infinity, text: /** @type {string | undefined} */ (undefined) };
    /** @type {import("./engine.js").Progress} */
    const progress = (share, text) => {
      if (performance.now() - last.time < PROGRESS_INTERVAL_MS && text === last.text) return;
      last = { time: performance.now(), text };
      send({ id, type: "progress", share, text });
    };
    try {
      await loaded;
      send({ id, type: "value", value: await calls[name](input, progress) });
    } catch (error) {
      if (isRefusal(error)) return send({ id, type: "error", code: error.code, message: error.message });
      send({ id, type: "crash", message: (error instanceof WebAssembly.RuntimeError && lastPanic()) || String(error) });
    }
  }

  self.onmessage = ({ data }) => {
    if (loaded) queue = queue.then(() => answer(data));
    else loaded = init({ module_or_path: data });
  };
}
