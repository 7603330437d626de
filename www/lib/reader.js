// A worker's files: read once, and kept for as long as the calls ask for the same ones.
import { addOrSetAside, Intake, Inventory, Session } from "../pkg/trilane.js";
import { keyOf } from "./file-key.js";

/** @import { Refusal, Summary } from "../pkg/trilane.js" */
/** @import { Progress } from "./engine.js" */
/** @typedef {{ summary: Summary, refusals: (Refusal | null | undefined)[] }} Reading With a refusal or none for each file. */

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
 */
function read(files, progress) {
  const keys = new Set(files.map(keyOf));
  const allKept = [...refusals.keys()].every((key) => keys.has(key));
  if (inputs && inventory && allKept && refusals.size === keys.size) return { inputs, inventory };
  if (!(inputs instanceof Intake && allKept)) {
    inputs?.free();
    inputs = new Intake();
    refusals.clear();
  }
  const fresh = files.filter((file) => !refusals.has(keyOf(file)));
  const total = fresh.reduce((sum, file) => sum + file.size, 0);
  let done = 0;
  for (const file of fresh) {
    const tell = (/** @type {number} */ share) => progress((done + share * file.size) / total, `Reading ${file.name}`);
    tell(0);
    refusals.set(keyOf(file), addOrSetAside(inputs, file.name, file, tell));
    done += file.size;
  }
  inventory?.free();
  inventory = new Inventory(inputs);
  return { inputs, inventory };
}

/** @type {(files: File[], progress: Progress) => Inventory} */
export const inventoryOf = (files, progress) => read(files, progress).inventory;

/** @type {(files: File[], progress: Progress) => Reading} */
export const reading = (files, progress) => ({
  summary: inventoryOf(files, progress).summary(),
  refusals: files.map((file) => refusals.get(keyOf(file))),
});

/**
 * The session is good until other files are asked for; do not free it.
 * @type {(files: File[], progress: Progress) => Session}
 */
export function sessionOf(files, progress) {
  const source = read(files, progress).inputs;
  inputs = source instanceof Intake ? new Session(source) : source;
  return inputs;
}
