// One downloader for all the jobs of a Solve.
import { Downloader } from "../lib/products.js";
import { progress, read } from "./activity.js";

/** @import { Worker } from "./activity.js" */

/** Serves one job at a time, so that no file is fetched twice, and has its files read by the worker that will solve it. */
export class Supplier {
  /** @type {Worker | undefined} */
  #worker;
  /** @type {Promise<unknown>} */
  #last = Promise.resolve();
  #signal;

  /** @param {AbortSignal} signal */
  constructor(signal) {
    this.#signal = signal;
    this.downloader = new Downloader(signal, { read: (files) => read(files, this.#worker), progress });
  }

  /**
   * @template Value
   * @param {Worker} worker
   * @param {(downloader: Downloader) => Promise<Value>} work
   */
  inTurn(worker, work) {
    const turn = this.#last.then(() => {
      this.#signal.throwIfAborted();
      this.#worker = worker;
      return work(this.downloader);
    });
    this.#last = turn.catch(() => {});
    return turn;
  }
}
