// Gets the files of a plan: from the browser's store, the site's mirror, its relay, or a host that allows pages.
import { formatBytes } from "./dom.js";
import { productStore } from "./store.js";
import { Failure, transfer } from "./transfer.js";

/** @import { Notice, Plan, WantedFile } from "../pkg/trilane.js" */
/** @typedef {{ read: (files: File[]) => Promise<import("./reader.js").Reading>, progress: import("./engine.js").Progress }} Page */
/** @typedef {{ file: File, origin: string }} Obtained */
/** @typedef {{ name: string, origin: string, url?: string, stored?: File }} Place */
/** @typedef {{ obtained: Obtained[], notices: Notice[], failures: string[] }} Outcome */

const RETRY_PAUSES_MS = [300, 1500];
/** An antenna model is replaced under the same name as satellites are launched. */
const ANTENNA_MODEL_LIFE_MS = 30 * 86_400_000;

const mirrorUrl = (/** @type {string} */ path) => `mirror/${path.split("/").map(encodeURIComponent).join("/")}`;

/**
 * @param {string} url
 * @param {AbortSignal} signal
 */
async function jsonAt(url, signal) {
  try {
    return JSON.parse(await (await transfer(url, signal)).text());
  } catch {
    signal.throwIfAborted();
    return undefined;
  }
}

export class Downloader {
  #signal;
  #page;
  /** @type {Map<string, Place>} */
  #atHand = new Map();
  /** @type {Promise<string[]> | undefined} */
  #surveyed;
  #hasRelay = false;
  #hasIndex = false;
  /** What is not asked for again: the origins that are unreachable, and the addresses that failed. */
  #failed = /** @type {Map<string, Failure>} */ (new Map());
  /** What has passed its check, so that the stations of a queue share it. */
  #checked = /** @type {Map<string, Obtained>} */ (new Map());

  /**
   * @param {AbortSignal} signal
   * @param {Page} page How the page reads files in its worker, and shows progress.
   */
  constructor(signal, page) {
    this.#page = page;
    this.#signal = signal;
  }

  /** Finds out, once, what the store and the site have. Returns the paths of the files at hand. */
  survey() {
    return (this.#surveyed ??= this.#survey());
  }

  async #survey() {
    this.#page.progress(NaN, "Looking for products");
    const signal = this.#signal;
    const [stored, index, relay] = await Promise.all([productStore.list(), jsonAt("mirror/index.json", signal), jsonAt("relay/", signal)]);
    this.#hasRelay = relay?.relay === 1;
    this.#hasIndex = Array.isArray(index);
    for (const file of stored) this.#atHand.set(`store/${file.name}`, { name: file.name, origin: "this browser", stored: file });
    for (const path of this.#hasIndex ? index.map(String) : []) {
      this.#atHand.set(`mirror/${path}`, { name: path.split("/").at(-1), origin: "the mirror", url: mirrorUrl(path) });
    }
    return [...this.#atHand.keys()];
  }

  /**
   * The first set that can be had whole, with the common files. With `failures`, no set could.
   * @param {Plan} plan
   * @param {File[]} own The files that they will be solved with.
   * @returns {Promise<Outcome>}
   */
  async products(plan, own) {
    const failures = [];
    for (const set of plan.sets.length ? plan.sets : [undefined]) {
      const outcome = await this.files([...(set?.files ?? []), ...plan.common], own);
      if (outcome.failures.length) {
        failures.push(`${set?.title}: ${outcome.failures[0]}`);
        continue;
      }
      const message = `The products are ${set?.title} (${set?.id}).${failures.map((failure) => ` ${failure}.`).join("")}`;
      if (set) outcome.notices.unshift({ code: "products-chosen", severity: "note", message });
      return { ...outcome, notices: [...plan.notices, ...outcome.notices] };
    }
    return { obtained: [], notices: [], failures };
  }

  /**
   * Stops at a required file that cannot be had.
   * @param {WantedFile[]} wanted
   * @param {File[]} own
   */
  async files(wanted, own) {
    /** @type {Outcome} */
    const outcome = { obtained: [], notices: [], failures: [] };
    for (const file of wanted) {
      const found = await this.#file(file, [...own, ...outcome.obtained.map(({ file }) => file)], outcome.notices);
      if (typeof found !== "string") {
        outcome.obtained.push(found);
      } else if (file.required) {
        return { ...outcome, failures: [`no ${file.name} (${found})`] };
      } else {
        const severity = file.kind === "antennas" ? "warning" : "note";
        outcome.notices.push({ code: "product-unavailable", severity, message: `Going on without ${file.name} (${file.kind}): ${found}.` });
      }
    }
    return outcome;
  }

  /**
   * Where a file may be, best first.
   * @param {WantedFile} wanted
   * @returns {Place[]}
   */
  #places({ at_hand, sources, kind }) {
    const atHand = at_hand.flatMap((path) => this.#atHand.get(path) ?? []);
    const isStale = (/** @type {Place} */ { stored }) =>
      kind === "antennas" && stored !== undefined && Date.now() - stored.lastModified > ANTENNA_MODEL_LIFE_MS;
    const names = [...new Set(sources.flatMap(({ name }) => [name, name.replace(/\.(gz|Z)$/, "")]))];
    const guessed = this.#hasIndex || this.#hasRelay ? [] : names;
    const host = (/** @type {string} */ url) => new URL(url).host;
    return [
      ...atHand.filter((place) => !isStale(place)),
      ...guessed.map((name) => ({ name, origin: "the mirror", url: mirrorUrl(name) })),
      ...sources.flatMap(({ name, url, relay }) => (this.#hasRelay && relay ? { name, origin: `${host(url)}, by the relay`, url: relay } : [])),
      ...sources.flatMap(({ name, url, cors }) => (cors ? { name, origin: host(url), url } : [])),
      ...atHand.filter(isStale),
    ];
  }

  /**
   * @param {WantedFile} wanted
   * @param {File[]} others
   * @param {Notice[]} notices
   * @returns {Promise<Obtained | string>} The file, or why it cannot be had.
   */
  async #file(wanted, others, notices) {
    const causes = new Set();
    /** An antenna model without the station's antenna, in case none at hand has it. */
    let secondBest;
    for (const place of this.#places(wanted)) {
      if (secondBest && !place.stored && place.origin !== "the mirror") break;
      try {
        const { obtained, lacksAntenna } = await this.#from(place, wanted, others, notices);
        if (wanted.kind !== "antennas" || !lacksAntenna) return obtained;
        secondBest ??= obtained;
      } catch (error) {
        if (!(error instanceof Failure)) throw error;
        causes.add(`${place.origin}: ${error.message}`);
        if (place.stored) await productStore.remove(place.name);
      }
    }
    return secondBest ?? ([...causes].join("; ") || "not at hand, and its archives do not answer pages");
  }

  /**
   * @param {Place} place
   * @param {WantedFile} wanted
   * @param {File[]} others
   * @param {Notice[]} notices
   */
  async #from({ name, origin, url = `store/${name}`, stored }, wanted, others, notices) {
    const known = this.#failed.get(origin) ?? this.#failed.get(url);
    if (known) throw known;
    for (let attempt = 0; ; attempt++) {
      try {
        const earlier = this.#checked.get(url);
        const file = earlier?.file ?? stored ?? new File([await this.#download(name, url)], name);
        const lacksAntenna = await this.#check(file, wanted, others);
        if (!earlier && !stored && !(await productStore.keep(file))) {
          const message = `${name} is not kept for next time: the browser's storage is full or blocked.`;
          notices.push({ code: "cache-unwritable", severity: "note", message });
        }
        this.#checked.set(url, { file, origin });
        return { obtained: { file, origin }, lacksAntenna };
      } catch (error) {
        if (!(error instanceof Failure)) throw error;
        if (error.kind !== "broken" || stored || attempt === RETRY_PAUSES_MS.length) {
          this.#failed.set(error.kind === "unreachable" ? origin : url, error);
          throw error;
        }
        this.#page.progress(NaN, `Trying ${name} again`);
        await new Promise((resolve) => setTimeout(resolve, RETRY_PAUSES_MS[attempt]));
      }
    }
  }

  /**
   * @param {string} name
   * @param {string} url
   */
  #download(name, url) {
    this.#page.progress(NaN, `Fetching ${name}`);
    return transfer(url, this.#signal, (bytes, total) => this.#page.progress(bytes / total, `Fetching ${name}, ${formatBytes(bytes)}`));
  }

  /**
   * Reads the file beside the others, so that the solve need not read it again. Only what passes may be stored.
   * @param {File} file
   * @param {WantedFile} wanted
   * @param {File[]} others
   * @returns {Promise<boolean>} Whether an antenna calibration is still missing.
   */
  async #check(file, { sha256 }, others) {
    this.#signal.throwIfAborted();
    const { summary, refusals } = await this.#page.read([...others, file]);
    const entry = summary.files.find(({ name }) => name === file.name);
    const isCutOff = summary.warnings.some(({ code, message }) => code === "file-cut-off" && message.startsWith(file.name));
    if (refusals.at(-1)?.code === "file-damaged" || (isCutOff && !sha256)) throw new Failure("broken", "the file is cut off or damaged");
    if (refusals.at(-1) || !entry || entry.kind === "ignored") throw new Failure("refused", "what arrived is not a GNSS file");
    if (sha256 && entry.sha256 !== sha256) throw new Failure("refused", "the checksum is not the published one");
    return summary.missing.some(({ kind }) => kind === "antennas");
  }
}
