// Workers that share out a list of jobs.
import { Engine } from "./engine.js";

/** @import { Calls } from "./engine.js" */

/** Each worker holds its own copy of the products, so memory sets the limit before the cores do. */
const MOST_WORKERS = 8;

/** @template {Calls} Api */
export class Pool {
  /** @type {Engine<Api>[]} */
  #members;

  /** @param {URL} url The workers' module. Each starts with its first call. */
  constructor(url) {
    this.#members = Array.from({ length: Math.min(MOST_WORKERS, navigator.hardwareConcurrency || 2) }, () => new Engine(url));
  }

  /** For the work that is not shared out. */
  get first() {
    return this.#members[0];
  }

  get size() {
    return this.#members.length;
  }

  /**
   * Gives each job to the next free worker, and the first job to `first`. After a failure no further job begins.
   * @template Job
   * @param {Job[]} jobs
   * @param {(worker: Engine<Api>, job: Job) => Promise<void>} work
   * @param {number} [width] The most workers to use.
   */
  async each(jobs, work, width = this.size) {
    const waiting = [...jobs];
    const drain = async (/** @type {Engine<Api>} */ member) => {
      try {
        while (waiting.length) await work(member, /** @type {Job} */ (waiting.shift()));
      } finally {
        waiting.length = 0;
      }
    };
    for (const outcome of await Promise.allSettled(this.#members.slice(0, width).map(drain))) {
      if (outcome.status === "rejected") throw outcome.reason;
    }
  }

  /**
   * Frees the memory of the workers that have nothing to do, but for `first`'s.
   * @param {Engine<Api>[]} [kept] Those that hold something worth keeping.
   */
  dismissIdle(kept = []) {
    for (const member of this.#members.slice(1)) if (member.isIdle && !kept.includes(member)) member.cancel();
  }

  cancel() {
    this.#members.forEach((member) => member.cancel());
  }
}
