// Gets the files of a plan: from the browser's store, the site's mirror, its relay, or a host that allows pages.
import { formatBytes } from "./dom.js";
import { isOutdated, Places } from "./places.js";
import { absences, productStore } from "./store.js";
import { Failure, transfer } from "./transfer.js";

/** @import { Notice, Plan, WantedFile } from "../pkg/trilane.js" */
/** @import { Place } from "./places.js" */
/** @typedef {{ read: (files: File[]) => Promise<import("./reader.js").Reading>, progress: import("./engine.js").Progress, check?: (file: File) => Promise<void> }} Page
 * With `check`, which throws a `Failure`, files are not read as inputs. */
/** @typedef {{ file: File, origin: string }} Obtained */
/** @typedef {{ obtained: Obtained[], notices: Notice[], failures: string[] }} Outcome */

const RETRY_PAUSES_MS = [300, 1500];

const filesOf = (/** @type {Outcome} */ { obtained }) => obtained.map(({ file }) => file);
/** @type {(code: string, message: string) => Notice} */
const note = (code, message) => ({ code, severity: "note", message });

export class Downloader {
  #signal;
  #page;
  /** @type {Promise<Places> | undefined} */
  #places;
  /** Whether the plan at hand is so old that no more of its files will appear. */
  #isSettled = false;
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
  async survey() {
    return (await this.#surveyed()).atHand;
  }

  #surveyed() {
    if (!this.#places) this.#page.progress(NaN, "Looking for products");
    return (this.#places ??= Places.survey(this.#signal));
  }

  /**
   * The first set that can be had whole, with its antenna model and the common files. With `failures`, no set could.
   * @param {Plan} plan
   * @param {File[]} own The files that they will be solved with.
   * @param {(files: File[]) => Promise<Plan>} planFor Plans again, once the products' headers name their antenna model.
   * @returns {Promise<Outcome>}
   */
  async products(plan, own, planFor) {
    this.#isSettled = !plan.outlook;
    const failures = [];
    for (const set of plan.sets.length ? plan.sets : [undefined]) {
      const products = await this.files(set?.files ?? [], own);
      if (products.failures.length) {
        failures.push(`${set?.title}: ${products.failures[0]}`);
        continue;
      }
      const withProducts = [...own, ...filesOf(products)];
      const antennas = await this.#antennas((await planFor(withProducts)).antennas, withProducts);
      const common = await this.files(plan.common, [...withProducts, ...filesOf(antennas)]);
      const chosen = set ? [note("products-chosen", `The products are ${set.title} (${set.id}).${failures.map((failure) => ` ${failure}.`).join("")}`)] : [];
      const parts = [products, antennas, common];
      const notices = [...plan.notices, ...chosen, ...(set?.notice ? [set.notice] : []), ...parts.flatMap(({ notices }) => notices)];
      return { obtained: parts.flatMap(({ obtained }) => obtained), notices, failures: [] };
    }
    return { obtained: [], notices: [], failures };
  }

  /**
   * The first model that can be had, and further ones until the station's antenna is calibrated.
   * @param {WantedFile[]} wanted
   * @param {File[]} own
   */
  async #antennas(wanted, own) {
    /** @type {Outcome} */
    const outcome = { obtained: [], notices: [], failures: [] };
    const failures = [];
    for (const file of wanted) {
      const found = await this.#file(file, [...own, ...filesOf(outcome)], outcome.notices);
      if (typeof found === "string") {
        failures.push(`${file.name} (${found})`);
        continue;
      }
      if (failures.length && !outcome.obtained.length) {
        outcome.notices.push(note("antennas-substituted", `${found.obtained.file.name} stands in for the products' own antenna model, ${failures[0]}.`));
      }
      outcome.obtained.push(found.obtained);
      if (!found.lacksAntenna) break;
    }
    if (failures.length && !outcome.obtained.length) {
      outcome.notices.push({ code: "product-unavailable", severity: "warning", message: `Going on without an antenna model: no ${failures.join(", and no ")}.` });
    }
    return outcome;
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
      const found = await this.#file(file, [...own, ...filesOf(outcome)], outcome.notices);
      if (typeof found !== "string") {
        outcome.obtained.push(found.obtained);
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
   * @param {WantedFile} wanted
   * @param {File[]} others
   * @param {Notice[]} notices
   * @returns {Promise<{ obtained: Obtained, lacksAntenna: boolean } | string>} The file, or why it cannot be had.
   */
  async #file(wanted, others, notices) {
    const places = await this.#surveyed();
    const causes = new Set();
    /** An antenna model without the station's antenna, in case none at hand has it. */
    let secondBest;
    for (const place of places.of(wanted)) {
      if (secondBest && (place.isArchive || isOutdated(place, wanted))) break;
      const memorable = place.isArchive && this.#isSettled && !wanted.required ? place.url : undefined;
      if (memorable && absences.has(memorable)) {
        causes.add(`${place.origin}: not there when last asked`);
        continue;
      }
      try {
        const found = await this.#from(place, wanted, others, notices);
        if (isOutdated(place, wanted)) notices.push(note("copy-outdated", `An earlier copy of ${place.name} is used, which may be out of date.`));
        if (wanted.kind !== "antennas" || !found.lacksAntenna) return found;
        secondBest ??= found;
      } catch (error) {
        if (!(error instanceof Failure)) throw error;
        causes.add(`${place.origin}: ${error.message}`);
        if (memorable && error.kind === "absent") absences.add(memorable);
        if (place.stored) await productStore.remove(place.name);
      }
    }
    return secondBest ?? ([...causes].join("; ") || places.whyNowhere(wanted));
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
          notices.push(note("cache-unwritable", `${name} is not kept for next time: the browser's storage is full or blocked.`));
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
    if (this.#page.check) return this.#page.check(file).then(() => false);
    const { summary, refusals } = await this.#page.read([...others, file]);
    const entry = summary.files.find(({ name }) => name === file.name);
    const isCutOff = summary.warnings.some(({ code, message }) => code === "file-cut-off" && message.startsWith(file.name));
    if (refusals.at(-1)?.code === "file-damaged" || (isCutOff && !sha256)) throw new Failure("broken", "the file is cut off or damaged");
    if (refusals.at(-1) || !entry || entry.kind === "ignored") throw new Failure("refused", "what arrived is not a GNSS file");
    if (sha256 && entry.sha256 !== sha256) throw new Failure("refused", "the checksum is not the published one");
    return summary.missing.some(({ kind }) => kind === "antennas");
  }
}
