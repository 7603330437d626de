// Reads files on all cores. Workers share no memory, so what one has read reaches the others as a parcel of bytes.
import { keyOf } from "./file-key.js";

/** @import { Engine, Progress } from "./engine.js" */
/** @import { Pool } from "./pool.js" */
/** @import { Parcel, parcel, preload } from "./reader.js" */
/** @typedef {{ parcel: typeof parcel, preload: typeof preload }} Api */

/** A worker takes longer to start than to read so little. */
const LEAST_SHARED_BYTES = 500_000;
/** A parcel is a second copy of the content, which for a file of this size would cost too much memory. */
const MOST_PARCEL_BYTES = 64_000_000;

const bytesOf = (/** @type {File[]} */ files) => files.reduce((sum, { size }) => sum + size, 0);

export class Parcels {
  #pool;
  #made = /** @type {Map<string, Parcel>} */ (new Map());
  /** The files that the first worker read for itself, since packing them would only have made the user wait. */
  #unpacked = /** @type {Set<string>} */ (new Set());

  /** @param {Pool<Api>} pool */
  constructor(pool) {
    this.#pool = pool;
  }

  /**
   * The parcels that there are of these files, by key. A worker reads the other files itself.
   * @param {File[]} files
   */
  of(files) {
    const keys = new Set(files.map(keyOf));
    return new Map([...this.#made].filter(([key]) => keys.has(key)));
  }

  /** @param {File[]} files */
  keepOnly(files) {
    this.#made = this.of(files);
    this.#unpacked = new Set(files.map(keyOf).filter((key) => this.#unpacked.has(key)));
  }

  /** From now on each file that is small enough gets a parcel, since several jobs will need it. */
  shareAll() {
    this.#unpacked.clear();
  }

  /**
   * Makes the parcels that these files lack, in one worker.
   * @param {Engine<Api>} worker
   * @param {File[]} files
   * @param {Progress} progress
   */
  async makeIn(worker, files, progress) {
    for (const file of this.#lacking(files)) this.#made.set(keyOf(file), await worker.call("parcel", file, progress));
  }

  /**
   * Reads the new files on all cores. The pool's first worker keeps the largest to itself, and the others make parcels.
   * @param {File[]} files
   * @param {Progress} progress
   */
  async make(files, progress) {
    const fresh = this.#lacking(files).sort((a, b) => b.size - a.size);
    const own = files.filter(({ size }) => size > MOST_PARCEL_BYTES);
    if (!own.length) own.push(...fresh.splice(0, 1));
    for (const file of own) this.#unpacked.add(keyOf(file));
    if (!fresh.length) return;
    const jobs = [own, ...fresh.map((file) => [file])];
    const [total, count] = [bytesOf(jobs.flat()), jobs.flat().length];
    let done = 0;
    /** @type {(worker: Engine<Api>, job: File[]) => Promise<void>} */
    const read = async (worker, job) => {
      let told = 0;
      /** @type {Progress} */
      const tell = (share, text) => {
        done += (share - told) * bytesOf(job);
        told = share;
        progress(done / total, count > 1 ? `Reading ${count} files` : text);
      };
      // Leaving out a file that the worker holds would make it start over.
      if (job === own) await worker.call("preload", { files: files.filter((file) => !fresh.includes(file)), parcels: this.of(files) }, tell);
      else await this.makeIn(worker, job, tell);
      tell(1);
    };
    await this.#pool.each(jobs, read, 1 + Math.floor(bytesOf(jobs.slice(1).flat()) / LEAST_SHARED_BYTES));
  }

  /** @param {File[]} files */
  #lacking(files) {
    return files.filter((file) => file.size <= MOST_PARCEL_BYTES && !this.#made.has(keyOf(file)) && !this.#unpacked.has(keyOf(file)));
  }
}
