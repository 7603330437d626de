// Which data a lab runs on: synthetic, a real example, or the student's own files.
import { element, fill } from "../lib/dom.js";
import { dropZone } from "../lib/drop-zone.js";
import { keyOf } from "../lib/file-key.js";
import { Downloader } from "../lib/products.js";
import { missingProducts } from "../lib/supply.js";

/** @import { Engine, Progress } from "../lib/engine.js" */
/** @import { Notice } from "../pkg/trilane.js" */
/** @typedef {{ files: File[], known: number[], credit: string, notices: Notice[] }} Data */

export const SYNTHETIC = "synthetic";
const OWN = "own";
/** @type {Data} */
export const NO_FILES = { files: [], known: [], credit: "", notices: [] };

export class DataChooser {
  /** Its name in a link: `synthetic`, `own`, or an example's id. */
  choice = SYNTHETIC;
  #select = element("select", { name: "data" });
  #input = element("input", { type: "file", multiple: true });
  #names = element("span", { class: "muted small" });
  #clear = element("button", { type: "button" }, "Remove the files");
  #own = /** @type {File[]} */ ([]);
  /** So that a change of a control fetches nothing. */
  #loaded = /** @type {Map<string, Data>} */ (new Map());
  #engine;

  /**
   * @param {Engine<import("./worker.js").Calls>} engine
   * @param {(isOther: boolean) => void} changed Gets whether the data are other data, rather than more of the same.
   */
  constructor(engine, changed) {
    this.#engine = engine;
    /** @type {(choice: string, own?: File[]) => void} */
    const choose = (choice, own) => {
      const isOther = choice !== this.choice || own?.length === 0;
      if (own) this.#loaded.delete(OWN);
      [this.choice, this.#own] = [choice, own ?? this.#own];
      this.#refresh();
      changed(isOther);
    };
    const prompt = element("span", {}, element("strong", {}, "Choose files"), " or drop them here");
    this.#clear.addEventListener("click", () => choose(OWN, []));
    const zone = element("label", { class: "drop-zone" }, prompt, this.#names, this.#input);
    this.element = element("div", { class: "stack tight", hidden: true }, zone, element("div", {}, this.#clear));
    this.label = element("label", { class: "data" }, element("span", {}, "Data"), this.#select);
    this.#select.addEventListener("change", () => choose(this.#select.value));
    dropZone(this.#input, (files) => choose(OWN, [...new Map([...this.#own, ...files].map((file) => [keyOf(file), file])).values()]));
  }

  /**
   * Lists the choices, and takes that of a link. Returns whether there is such a choice.
   * @param {string} wanted
   */
  async start(wanted) {
    // The labs plot errors, so they offer the examples whose position is known.
    const known = (await this.#engine.call("examples", [])).filter(({ known_xyz_m }) => known_xyz_m);
    const examples = known.map(({ id, title }) => [id, `Real: ${title}`]);
    const choices = [[SYNTHETIC, "Synthetic"], ...examples, [OWN, "Your own files"]];
    fill(this.#select, choices.map(([value, text]) => element("option", { value }, text)));
    if (choices.some(([value]) => value === wanted)) this.choice = wanted;
    this.#refresh();
    return this.choice === wanted;
  }

  #refresh() {
    this.#select.value = this.choice;
    this.element.hidden = this.choice !== OWN;
    this.#clear.hidden = !this.#own.length;
    const advice = "One station's RINEX observations, and any products you have. They stay on this device.";
    fill(this.#names, this.#own.map(({ name }) => name).join(", ") || advice);
  }

  /**
   * Gives nothing while the student has yet to add files.
   * @param {AbortSignal} signal
   * @param {Progress} progress
   */
  async load(signal, progress) {
    const { choice } = this;
    const own = this.#own;
    if (choice === SYNTHETIC) return NO_FILES;
    if (choice === OWN && !own.length) return undefined;
    const data = this.#loaded.get(choice) ?? (await this.#fetch(choice, own, signal, progress));
    if (own === this.#own) this.#loaded.set(choice, data);
    return data;
  }

  /**
   * @param {string} choice
   * @param {File[]} own
   * @param {AbortSignal} signal
   * @param {Progress} progress
   * @returns {Promise<Data>}
   */
  async #fetch(choice, own, signal, progress) {
    const engine = this.#engine;
    const page = { progress, read: (/** @type {File[]} */ files) => engine.call("read", files, progress) };
    if (choice === OWN) {
      const { files, notices } = await missingProducts(own, signal, { ...page, plan: (request) => engine.call("plan", request) });
      return { ...NO_FILES, files: [...own, ...files], notices };
    }
    const downloader = new Downloader(signal, page);
    const [example] = (await engine.call("examples", await downloader.survey())).filter(({ id }) => id === choice);
    const { obtained, notices, failures } = await downloader.files(example.files, []);
    if (failures.length) throw new Error(`The example could not be fetched: ${failures[0]}. Synthetic data need no network.`);
    return { files: obtained.map(({ file }) => file), known: example.known_xyz_m ?? [], credit: `Credit: ${example.credit}.`, notices };
  }
}
