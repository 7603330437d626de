// Workers that share out a list of jobs.
import { Engine } from "../lib/engine.js";

/** @typedef {Engine<import("./worker.js").Calls>} Member */

/** Each worker holds its own copy of the products, so memory sets the limit before the cores do. */
const MOST_WORKERS = 8;

export class Pool {
  /** @type {Member[]} */
  #members = Array.from(
    { length: Math.min(MOST_WORKERS, navigator.hardwareConcurrency || 2) },
    () => new Engine(new URL("worker.js", import.meta.url)),
  );

  /** For the work that is not shared out. */
  get first() {
    return this.#members[0];
  }

  /**
   * Gives each job to the next free worker. A worker starts with its first job, and all but one stop at the end.
   * @template Job
   * @param {Job[]} jobs
   * @param {(worker: Member, job: Job) => Promise<void>} work
   */
  async each(jobs, work) {
    const waiting = jobs.values();
    const drain = async (/** @type {Member} */ member) => {
      for (const job of waiting) await work(member, job);
    };
    try {
      await Promise.all(this.#members.map(drain));
    } finally {
      this.#members.slice(1).forEach((member) => member.cancel());
    }
  }

  cancel() {
    this.#members.forEach((member) => member.cancel());
  }
}
