// The files in use: the user's own or an example's, and the products that were fetched for them.
import { keyOf } from "../lib/file-key.js";
import { call } from "./activity.js";
import { showFiles } from "./files-view.js";
import { offerAntennas } from "./forms.js";

/** @import { StationSummary, Summary } from "../pkg/trilane.js" */
/** @import { Obtained, Outcome } from "../lib/products.js" */
/** @import { Reading } from "../lib/reader.js" */

export class Workspace {
  /** @type {File[]} */
  files = [];
  /** @type {"own" | "real example" | "synthetic example"} */
  kind = "own";
  /** By station; kept until the files change, so that solving again fetches nothing. */
  fetched = /** @type {Map<string, Outcome>} */ (new Map());
  /** @type {Promise<Reading> | undefined} */
  #reading;
  #changed;

  /** @param {() => void} changed Called when the user takes files away. */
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
    const reading = (this.#reading ??= call("read", this.files));
    try {
      const read = await reading;
      if (reading === this.#reading) this.#show(read);
      return read.summary;
    } catch (error) {
      if (reading === this.#reading) this.#reading = undefined;
      throw error;
    }
  }

  /**
   * The files without other stations' observations.
   * @param {StationSummary} station
   * @param {Summary} summary
   */
  filesOf(station, { stations }) {
    const foreign = new Set(stations.flatMap(({ files }) => files).filter((name) => !station.files.includes(name)));
    return this.files.filter(({ name }) => !foreign.has(name));
  }

  /**
   * Lists a station's fetched products beside the other files, and returns the summary of what it is solved with.
   * @param {File[]} own
   * @param {Obtained[]} obtained
   */
  async showWith(own, obtained) {
    const { summary } = await call("read", [...own, ...obtained.map(({ file }) => file)]);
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
      remove: () => keepOnly(this.files.filter((other) => other !== file)),
    }));
    showFiles([...listed, ...obtained], reading?.summary, () => keepOnly([]));
    if (reading) offerAntennas(reading.summary);
  }
}
