// The wasm module: compiled once for the page and all its workers.

/** @type {Promise<WebAssembly.Module> | undefined} */
let compiled;

export function wasmModule() {
  compiled ??= compile().catch((/** @type {unknown} */ cause) => {
    compiled = undefined;
    const advice = "Check the connection and reload. Trilane needs Chrome 96, Firefox 114, Safari 16.4 or newer.";
    throw new Error(`The engine could not be loaded (${String(cause)}). ${advice}`);
  });
  return compiled;
}

async function compile() {
  const response = await fetch(new URL("../pkg/trilane_bg.wasm", import.meta.url));
  if (!response.ok) throw new Error(`HTTP ${response.status}`);
  // Streaming needs the right media type, which not every host sends.
  if (response.headers.get("content-type") === "application/wasm") return WebAssembly.compileStreaming(response);
  return WebAssembly.compile(await response.arrayBuffer());
}
