// A worker's files: read once, and kept for as long as the calls ask for the same ones.
import { addOrSetAside, addParcel, Intake, Inventory, parcelOf, Session } from "../pkg/trilane.js";
import { dateOf, keyOf } from "./file-key.js";

/** @import { Refusal, Summary } from "../pkg/trilane.js" */
/** @import { Progress } from "./engine.js" */
/** @typedef {{ summary: Summary, refusals: (Refusal | null | undefined)[] }} Reading With a refusal or none for each file. */
/** @typedef {{ content: Blob, refusal: Refusal | null }} Parcel A file that a worker has read already. */
/** @typedef {Map<string, Parcel>} Parcels By the files' keys. */
/** @typedef {{ FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer } }} WorkerScope */

/** The files that have been read, by key. */
const refusals = /** @type {Map<string, Refusal | null>} */ (new Map());
/** @type {Intake | Session | undefined} */
let inputs;
/** @type {Inventory | undefined} */
let inventory;

/**
 * Reads only what is new, unless a file was taken away or a session has used the intake up.
 * @param {File[]} files
 * @param {Progress} progress
 * @param {Parcels} [parcels]
 */
function read(files, progress, parcels) {
  const keys = new Set(files.map(keyOf));
  const allKept = [...refusals.keys()].every((key) => keys.has(key));
  if (inputs && allKept && refusals.size === keys.size) return inputs;
  if (!(inputs instanceof Intake && allKept)) {
    inputs?.free();
    inputs = new Intake();
    refusals.clear();
  }
  inventory?.free();
  inventory = undefined;
  const fresh = files.filter((file) => !refusals.has(keyOf(file)));
  const total = fresh.reduce((sum, file) => sum + (parcels?.has(keyOf(file)) ? 0 : file.size), 0);
  let done = 0;
  for (const file of fresh) {
    const parcel = parcels?.get(keyOf(file));
    const bytes = parcel && bytesOf(parcel.content);
    if (parcel && bytes) {
      addParcel(inputs, bytes);
      refusals.set(keyOf(file), parcel.refusal);
      continue;
    }
    const tell = (/** @type {number} */ share) => progress(Math.min(1, (done + share * file.size) / (total || 1)), `Reading ${file.name}`);
    tell(0);
    inputs.setDate(dateOf(file));
    refusals.set(keyOf(file), addOrSetAside(inputs, file.name, file, tell));
    done += file.size;
  }
  return inputs;
}

/**
 * Nothing when the browser had no room to keep the blob; the file itself is then read again.
 * @param {Blob} blob
 */
function bytesOf(blob) {
  try {
    return new Uint8Array(new /** @type {WorkerScope} */ (/** @type {unknown} */ (self)).FileReaderSync().readAsArrayBuffer(blob));
  } catch {
    return undefined;
  }
}

/**
 * Reads files ahead of the call that will name them among others.
 * @type {(input: { files: File[], parcels: Parcels }, progress: Progress) => void}
 */
export const preload = ({ files, parcels }, progress) => void read(files, progress, parcels);

/**
 * Reads one file for any worker, and leaves this worker's files as they are.
 * @type {(file: File, progress: Progress) => Parcel}
 */
export function parcel(file, progress) {
  const intake = new Intake();
  intake.setDate(dateOf(file));
  const refusal = addOrSetAside(intake, file.name, file, (share) => progress(share, `Reading ${file.name}`));
  const content = new Blob([parcelOf(intake)]);
  intake.free();
  return { content, refusal };
}

/** @type {(files: File[], progress: Progress, parcels?: Parcels) => Inventory} */
export function inventoryOf(files, progress, parcels) {
  const source = read(files, progress, parcels);
  if (source instanceof Intake) return (inventory ??= new Inventory(source));
  if (inventory) return inventory;
  // A session has used the intake up, and nobody had asked what it held.
  source.free();
  inputs = undefined;
  return inventoryOf(files, progress, parcels);
}

/** @type {(files: File[], progress: Progress, parcels?: Parcels) => Reading} */
export const reading = (files, progress, parcels) => ({
  summary: inventoryOf(files, progress, parcels).summary(),
  refusals: files.map((file) => refusals.get(keyOf(file))),
});

/**
 * The session is good until other files are asked for; do not free it.
 * @type {(files: File[], progress: Progress, parcels?: Parcels) => Session}
 */
export function sessionOf(files, progress, parcels) {
  const source = read(files, progress, parcels);
  inputs = source instanceof Intake ? new Session(source) : source;
  return inputs;
}
