// One of the pool: keeps the products, and holds a station's observations only while it solves them.
import { answerCalls, isRefusal } from "../lib/answer-calls.js";
import { inventoryOf, reading, sessionOf } from "../lib/reader.js";
import * as wasm from "../pkg/trilane.js";

/** @import { Progress } from "../lib/engine.js" */
/** @typedef {{ kind: "observations", marker: string } | { kind: "ambiguities" | "other" }} Role */
/** @typedef {{ products: File[], options: wasm.Options, known: string }} Setup */
/** @typedef {typeof calls} Calls */

const HEAD_BYTES = 256;

/** @param {File} file */
async function roleOf(file) {
  // A file that cannot be read passes as a product, whose reader then says why.
  const head = await file.slice(0, HEAD_BYTES).arrayBuffer().catch(() => new ArrayBuffer(0));
  if (wasm.isAmbiguityFile(new Uint8Array(head))) return /** @type {Role} */ ({ kind: "ambiguities" });
  const marker = wasm.markerOf(file);
  return /** @type {Role} */ (marker === undefined ? { kind: "other" } : { kind: "observations", marker });
}

const calls = {
  /** @type {(files: File[], progress: Progress) => Promise<Role[]>} */
  async roles(files, progress) {
    const roles = [];
    for (const file of files) {
      progress(roles.length / files.length, "Sorting the files");
      roles.push(await roleOf(file));
    }
    return roles;
  },

  read: reading,

  /** @type {(request: import("../lib/supply.js").PlanRequest & { options: wasm.Options }, progress: Progress) => wasm.Plan} */
  plan: ({ files, station, options, atHand }, progress) => inventoryOf(files, progress).plan(station, options, atHand),

  /** @type {(input: { known: string, markers: string[] }) => string[]} */
  unmatched: ({ known, markers }) => wasm.unmatchedPositions(known, markers),

  /**
   * A station without files of its own came in an archive, among the products.
   * @type {(input: Setup & { marker: string, files: File[] }, progress: Progress) => string}
   */
  solve({ products, options, known, marker, files }, progress) {
    const shared = sessionOf(products, progress);
    if (!files.length) return wasm.stationAmbiguities(shared, marker, shared, options, known);
    const intake = new wasm.Intake();
    for (const file of files) wasm.addOrSetAside(intake, file.name, file, () => {});
    const own = new wasm.Session(intake);
    let ambiguities;
    try {
      ambiguities = wasm.stationAmbiguities(own, undefined, shared, options, known);
    } catch (error) {
      if (isRefusal(error)) own.free();
      throw error;
    }
    own.free();
    return ambiguities;
  },

  /** @type {(input: Setup & { stations: [name: string, text: string][], synthetic: boolean }, progress: Progress) => wasm.NetworkProduct} */
  adjust: ({ products, options, stations, synthetic }, progress) =>
    wasm.adjustNetwork(stations.flat(), sessionOf(products, progress), options, synthetic),

  example() {
    const parts = wasm.exampleNetwork();
    return parts.flatMap((name, index) => (index % 2 ? [] : new File([parts[index + 1]], name)));
  },
};

answerCalls(calls);
