// The wasm module: compiled once for the page and all its workers.
import init from "../pkg/trilane.js";

/** @type {Promise<WebAssembly.Module> | undefined} */
let compiled;
/** @type {Promise<unknown> | undefined} */
let started;

export function wasmModule() {
  compiled ??= compile().catch((/** @type {unknown} */ cause) => {
    compiled = undefined;
    const advice = "Check the connection and reload. Trilane needs Chrome 110, Firefox 115, Safari 16.4 or newer.";
    throw new Error(`The engine could not be loaded (${String(cause)}). ${advice}`);
  });
  return compiled;
}

/** Lets the page's own thread call the module, for quick work such as drawing. */
export async function wasmOnThisThread() {
  const module = await wasmModule();
  await (started ??= init({ module_or_path: module }));
}

async function compile() {
  const response = await fetch(new URL("../pkg/trilane_bg.wasm", import.meta.url));
  if (!response.ok) throw new Error(`HTTP ${response.status}`);
  // Streaming needs the right media type, which not every host sends.
  if (response.headers.get("content-type") === "application/wasm") return WebAssembly.compileStreaming(response);
  return WebAssembly.compile(await response.arrayBuffer());
}
