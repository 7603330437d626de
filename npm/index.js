// The package's API: a small part of what the wasm module exports. scripts/pack-npm.mjs puts the other modules beside it.
import systems from "./projected-systems.js";
import load, { useProjectedSystems } from "./trilane.js";

export { example, Intake, Session, Solution } from "./trilane.js";

/**
 * Loads the wasm module; call it once before anything else.
 * @param {string | URL | Uint8Array} [wasm] Its address or its bytes, if it is not where the package put it.
 * @returns {Promise<void>}
 */
export default async function init(wasm) {
  await load({ module_or_path: wasm ?? new URL("trilane_bg.wasm", import.meta.url) });
  useProjectedSystems(systems);
}
