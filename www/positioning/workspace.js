// The files in use: the user's own or an example's, and the products that were fetched for them.
import { keyOf, withDate } from "../lib/file-key.js";
import { parcels, read } from "./activity.js";
import { offerConversion } from "./convert-view.js";
import { showFiles } from "./files-view.js";
import { showSetups } from "./setup-view.js";

/** @import { Obtained, Outcome } from "../lib/products.js" */
/** @import { Reading } from "../lib/reader.js" */
/** @import { Worker } from "./activity.js" */

export class Workspace {
  /** @type {File[]} */
  files = [];
  /** @type {"own" | "real example" | "synthetic example"} */
  kind = "own";
  /** By station and times; kept until the files change, so that solving again fetches nothing. */
  fetched = /** @type {Map<string, Outcome>} */ (new Map());
  /** @type {Promise<Reading> | undefined} */
  #reading;
  #changed;

  /** @param {() => void} changed Called when the user takes files away or dates one. */
  constructor(changed) {
    this.#changed = changed;
  }

  /**
   * @param {File[]} files
   * @param {Workspace["kind"]} [kind]
   */
  replace(files, kind = this.kind) {
    [this.files, this.kind, this.#reading] = [files, files.length ? kind : "own", undefined];
    this.fetched.clear();
    parcels.keepOnly(files);
    this.#show();
  }

  /**
   * Synthetic files make way, since they must never be solved with real ones.
   * @param {File[]} added
   */
  add(added) {
    const files = this.kind === "synthetic example" ? [] : [...this.files];
    for (const file of added) {
      if (files.some((other) => keyOf(other) === keyOf(file))) continue;
      let name = file.name;
      for (let copy = 2; files.some((other) => other.name === name); copy++) name = `${file.name} (${copy})`;
      files.push(name === file.name ? file : new File([file], name, { lastModified: file.lastModified }));
    }
    this.replace(files, "own");
  }

  /** Reads the files, once, and lists what they are. */
  async summary() {
    const reading = (this.#reading ??= read(this.files));
    try {
      const outcome = await reading;
      if (reading === this.#reading) this.#show(outcome);
      return outcome.summary;
    } catch (error) {
      if (reading === this.#reading) this.#reading = undefined;
      throw error;
    }
  }

  /**
   * Lists a station's fetched products beside the other files, and returns the summary of what it is solved with.
   * @param {File[]} own
   * @param {Obtained[]} obtained
   * @param {Worker} worker
   */
  async showWith(own, obtained, worker) {
    const { summary } = await read([...own, ...obtained.map(({ file }) => file)], worker);
    const reading = await this.#reading;
    if (!reading) return summary;
    const entries = summary.files.filter(({ name }) => obtained.some(({ file }) => file.name === name));
    const both = { ...reading.summary, files: [...reading.summary.files, ...entries], receiver_antennas: summary.receiver_antennas };
    this.#show({ ...reading, summary: both }, obtained);
    return summary;
  }

  /**
   * @param {Reading} [reading]
   * @param {Obtained[]} [obtained]
   */
  #show(reading, obtained = []) {
    const keepOnly = (/** @type {File[]} */ files) => {
      this.replace(files);
      this.#changed();
    };
    const listed = this.files.map((file, index) => ({
      file,
      refusal: reading?.refusals[index]?.message,
      lacksDate: reading?.refusals[index]?.code === "date-missing",
      setDate: (/** @type {string} */ date) => keepOnly(this.files.map((other) => (other === file ? withDate(file, date) : other))),
      remove: () => keepOnly(this.files.filter((other) => other !== file)),
    }));
    showFiles([...listed, ...obtained], reading?.summary, () => keepOnly([]));
    offerConversion(this.files, reading?.summary);
    if (reading || !this.files.length) showSetups(reading?.summary);
  }
}
