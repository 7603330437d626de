// The geoids of the catalogue: which ones a station is offered, and the file of the one that is chosen.
import { element, fill, messageOf, notice } from "../lib/dom.js";
import { EngineError, isCancelled } from "../lib/engine.js";
import { Downloader } from "../lib/products.js";
import { Failure } from "../lib/transfer.js";
import { wasmOnThisThread } from "../lib/wasm.js";
import { geoidFile, geoidsAt } from "../pkg/trilane.js";
import { call, cancellable, progress, read } from "./activity.js";
import { refreshStored } from "./folds.js";

/** @typedef {{ file?: File, failure?: string, url?: string }} Fetched */

const field = /** @type {HTMLSelectElement} */ (document.querySelector("select[name=geoid]"));
/** By id. A failure is kept too, so that the rows of a table do not each ask again. */
const fetched = /** @type {Map<string, Promise<Fetched>>} */ (new Map());

/**
 * @param {[number, number]} placeDeg
 * @param {string} chosen It stays in the list also where it does not cover the place.
 * @param {boolean} hasOwn Whether the files hold a geoid grid.
 */
export async function offerGeoidsAt(placeDeg, chosen, hasOwn) {
  await wasmOnThisThread();
  const offered = geoidsAt(...placeDeg).filter(({ id, covers }) => covers || id === chosen);
  const none = element("option", { value: "" }, hasOwn ? "The grid among your files" : "None");
  fill(field, none, offered.map(({ id, title }) => element("option", { value: id, selected: id === chosen }, title)));
}

/** @param {File} file */
async function check(file) {
  try {
    await call("checkGeoid", file);
  } catch (error) {
    if (!(error instanceof EngineError) || isCancelled(error)) throw error;
    throw error.code === "file-damaged" ? new Failure("broken", "the file is cut off or damaged") : new Failure("refused", "what arrived is not a geoid grid");
  }
}

/**
 * @param {string} id
 * @param {AbortSignal} signal
 * @returns {Promise<Fetched>}
 */
async function download(id, signal) {
  const downloader = new Downloader(signal, { read, progress, check });
  const wanted = geoidFile(id, await downloader.survey());
  if (!wanted) return {};
  const { obtained, failures } = await downloader.files([wanted], []);
  await refreshStored();
  return { file: obtained[0]?.file, failure: failures[0], url: wanted.sources[0].url };
}

/**
 * A geoid's file: from among the user's own, or else like any product.
 * @param {string} id Empty for none.
 * @param {File[]} own
 * @returns {Promise<Fetched>}
 */
export async function geoidOf(id, own) {
  if (!id) return {};
  await wasmOnThisThread();
  const name = geoidFile(id, [])?.name;
  const file = own.find((file) => file.name === name);
  if (file) return { file };
  const outcome = fetched.get(id) ?? cancellable((signal) => download(id, signal)).catch((error) => ({ failure: isCancelled(error) ? "cancelled" : messageOf(error) }));
  fetched.set(id, outcome);
  return outcome;
}

/**
 * @param {string} id
 * @param {Fetched} outcome
 */
export function geoidFailureView(id, { failure, url }) {
  const onclick = () => {
    fetched.delete(id);
    field.dispatchEvent(new Event("change", { bubbles: true }));
  };
  const link = url ? [" You can also ", element("a", { href: url, rel: "noreferrer" }, "download it"), ", add it to your files and solve again."] : [];
  return failure ? notice("error", `The geoid could not be fetched: ${failure}.`, link, " ", element("button", { type: "button", onclick }, "Try again")) : undefined;
}
