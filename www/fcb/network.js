// The user's files, sorted into stations and products, and the list that shows them.
import { byId, element, fill, formatBytes } from "../lib/dom.js";
import { keyOf } from "../lib/file-key.js";

/** @import { Engine, Progress } from "../lib/engine.js" */
/** @import { Reading } from "../lib/reader.js" */
/** @import { Calls, Role } from "./worker.js" */
/** @typedef {{ marker: string, files: File[] }} Station One that came in an archive has no files of its own. */
/** @typedef {{ stations: Station[], solved: File[], products: File[], reading: Reading }} Sorted */

const card = byId("inputs", HTMLElement);

export class Network {
  /** @type {File[]} */
  files = [];
  /** The synthetic example's user, who is no part of its network. Nothing with real files. */
  syntheticUser = /** @type {File | undefined} */ (undefined);
  #roles = /** @type {WeakMap<File, Role>} */ (new WeakMap());
  #badges = /** @type {Map<string, HTMLElement>} */ (new Map());
  #changed;

  /** @param {() => void} changed Called when the user takes files away. */
  constructor(changed) {
    this.#changed = changed;
  }

  /**
   * Synthetic files make way, since they must never be solved with real ones.
   * @param {File[]} added
   */
  add(added) {
    const all = [...(this.syntheticUser ? [] : this.files), ...added];
    [this.files, this.syntheticUser] = [[...new Map(all.map((file) => [keyOf(file), file])).values()], undefined];
  }

  /**
   * Reads the products, but of the observation files only their headers.
   * @param {Engine<Calls>} worker
   * @param {Progress} progress
   * @returns {Promise<Sorted>}
   */
  async sort(worker, progress) {
    const { files } = this;
    const fresh = files.filter((file) => !this.#roles.has(file));
    (await worker.call("roles", fresh, progress)).forEach((role, index) => this.#roles.set(fresh[index], role));
    const ofKind = (/** @type {Role["kind"]} */ kind) => files.filter((file) => this.#roles.get(file)?.kind === kind);
    /** @type {Map<string, File[]>} */
    const byMarker = new Map();
    for (const file of files) {
      const role = this.#roles.get(file);
      if (role?.kind === "observations") byMarker.set(role.marker, [...(byMarker.get(role.marker) ?? []), file]);
    }
    const products = ofKind("other");
    const reading = await worker.call("read", products, progress);
    const stations = [...byMarker].map(([marker, files]) => ({ marker, files }));
    stations.push(...reading.summary.stations.map(({ marker }) => ({ marker, files: [] })));
    stations.sort((a, b) => a.marker.localeCompare(b.marker));
    const sorted = { stations, solved: ofKind("ambiguities"), products, reading };
    this.#show(sorted);
    return sorted;
  }

  /**
   * @param {string} marker
   * @param {"solving" | "solved" | "left out" | ""} state
   */
  showState(marker, state) {
    const badge = this.#badges.get(marker);
    if (!badge) return;
    fill(badge, state).className = state && `badge ${{ solving: "", solved: "good", "left out": "caution" }[state]}`;
  }

  /** @param {Sorted} sorted */
  #show({ stations, solved, products, reading: { summary, refusals } }) {
    const remove = (/** @type {File[]} */ unwanted) => {
      this.files = this.files.filter((file) => !unwanted.includes(file));
      this.#changed();
    };
    /** @type {(name: string, about: string, files: File[], badge?: HTMLElement) => HTMLElement} */
    const item = (name, about, files, badge = element("span")) => {
      const text = element("div", {}, element("div", { class: "name" }, name), element("span", { class: "muted" }, about));
      const attributes = { type: "button", class: "icon", "aria-label": `Remove ${name}`, onclick: () => remove(files) };
      return element("li", {}, text, badge, files.length > 0 && element("button", attributes, "×"));
    };
    this.#badges = new Map(stations.map(({ marker }) => [marker, element("span")]));
    const stationItems = stations.map(({ marker, files }) => {
      const about = files.length === 1 ? files[0].name : `${files.length} files`;
      const size = formatBytes(files.reduce((sum, file) => sum + file.size, 0));
      return item(marker, files.length ? `${about}, ${size}` : "from an archive", files, this.#badges.get(marker));
    });
    stationItems.push(...solved.map((file) => item(file.name, "solved before", [file])));
    const productItems = products.map((file, index) => {
      const kind = summary.files.find(({ name }) => name === file.name)?.kind.replace("-", " ");
      return item(file.name, refusals[index] ? `ignored: ${refusals[index].message}` : (kind ?? "archive"), [file]);
    });
    /** @type {(title: string, items: HTMLElement[]) => HTMLElement} */
    const fold = (title, items) =>
      element("details", { open: true, hidden: !items.length }, element("summary", {}, `${title} (${items.length})`), element("ul", { class: "items" }, items));
    const clear = element("button", { type: "button", onclick: () => remove(this.files) }, "Remove all");
    const title = element("h2", {}, this.syntheticUser ? "Synthetic files" : "Your files");
    fill(card, element("div", { class: "row spread" }, title, clear), fold("Stations", stationItems), fold("Products", productItems));
    card.hidden = !this.files.length;
  }
}
