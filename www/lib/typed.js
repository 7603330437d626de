// The fields that several forms have, read by the same code as the command line's options.
import { typedElevation, typedWindow } from "../pkg/trilane.js";
import { wasmOnThisThread } from "./wasm.js";

/** @import { StationSummary } from "../pkg/trilane.js" */

/**
 * @param {FormData} data
 * @param {string} name
 */
const textOf = (data, name) => String(data.get(name) ?? "").trim();

/**
 * The fields `start` and `end`. Throws when one cannot be read.
 * @param {FormData} data
 * @param {() => Promise<StationSummary[]> | StationSummary[]} stations They give a time of day its date.
 */
export async function readWindow(data, stations) {
  const [start, end] = [textOf(data, "start"), textOf(data, "end")];
  if (!start && !end) return {};
  await wasmOnThisThread();
  const times = typedWindow(start, end, (await stations()).flatMap(({ first, last }) => [first, last]));
  return { start: times[0] || undefined, end: times[1] || undefined };
}

/**
 * The field `cutoff_deg`. Throws when it cannot be read.
 * @param {FormData} data
 */
export async function readCutoff(data) {
  const text = textOf(data, "cutoff_deg");
  if (!text) return undefined;
  await wasmOnThisThread();
  return typedElevation("The elevation cutoff", text);
}
