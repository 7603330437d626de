// Node cannot fetch a file, so here the module is read from disk.
import { readFile } from "node:fs/promises";
import load from "./index.js";

export * from "./index.js";

/** @type {typeof load} */
export default async function init(wasm = new URL("trilane_bg.wasm", import.meta.url)) {
  await load(wasm instanceof Uint8Array ? wasm : await readFile(wasm));
}
