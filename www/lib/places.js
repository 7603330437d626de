// Where this page can get products: the browser's store, the site's mirror, a relay, and hosts that allow pages.
import { RELAY } from "./relay.js";
import { productStore } from "./store.js";
import { transfer } from "./transfer.js";

/** @import { WantedFile } from "../pkg/trilane.js" */
/** @typedef {{ name: string, origin: string, url?: string, stored?: File, isArchive?: boolean }} Place */

export const isFtp = (/** @type {{ url: string }} */ { url }) => url.startsWith("ftp:");
const mirrorUrl = (/** @type {string} */ path) => `mirror/${path.split("/").map(encodeURIComponent).join("/")}`;
const hostOf = (/** @type {string} */ url) => new URL(url).host;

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

export class Places {
  /** @type {Map<string, Place>} */
  #atHand = new Map();
  #hasIndex = false;
  hasRelay = false;

  /**
   * Finds out what the store and the site have. It asks no host but the site's own.
   * @param {AbortSignal} signal
   */
  static async survey(signal) {
    const [stored, index, relay] = await Promise.all([productStore.list(), jsonAt("mirror/index.json", signal), RELAY ? undefined : jsonAt("relay/", signal)]);
    const places = new Places();
    places.hasRelay = Boolean(RELAY) || relay?.relay === 1;
    places.#hasIndex = Array.isArray(index);
    for (const file of stored) places.#atHand.set(`store/${file.name}`, { name: file.name, origin: "this browser", stored: file });
    for (const path of places.#hasIndex ? index.map(String) : []) {
      places.#atHand.set(`mirror/${path}`, { name: path.split("/").at(-1), origin: "the mirror", url: mirrorUrl(path) });
    }
    return places;
  }

  /** The paths of the files in the store and the mirror, for a plan. */
  get atHand() {
    return [...this.#atHand.keys()];
  }

  /**
   * The archives that this page can ask for a file, best first.
   * @param {WantedFile} wanted
   * @returns {Place[]}
   */
  #archives({ sources }) {
    // A relay on another origin is the Worker of deploy/, which cannot speak FTP.
    const relayed = sources.filter((source) => this.hasRelay && source.relay && !(RELAY && isFtp(source)));
    return [
      ...relayed.map(({ name, url, relay }) => ({ name, origin: `${hostOf(url)}, by the relay`, url: `${RELAY && `${RELAY}/`}${relay}`, isArchive: true })),
      ...sources.filter(({ cors }) => cors).map(({ name, url }) => ({ name, origin: hostOf(url), url, isArchive: true })),
    ];
  }

  /**
   * Whether a place is known for a file. A mirror without an index may have it all the same.
   * @param {WantedFile} wanted
   */
  reaches(wanted) {
    return wanted.at_hand.length > 0 || this.#archives(wanted).length > 0;
  }

  /**
   * Where a file may be, best first.
   * @param {WantedFile} wanted
   * @returns {Place[]}
   */
  of(wanted) {
    const atHand = wanted.at_hand.flatMap((path) => this.#atHand.get(path) ?? []);
    const names = [...new Set(wanted.sources.flatMap(({ name }) => [name, name.replace(/\.(gz|Z)$/, "")]))];
    const guessed = this.#hasIndex || this.hasRelay ? [] : names;
    return [
      ...atHand.filter((place) => !isOutdated(place, wanted)),
      ...guessed.map((name) => ({ name, origin: "the mirror", url: mirrorUrl(name) })),
      ...this.#archives(wanted),
      ...atHand.filter((place) => isOutdated(place, wanted)),
    ];
  }

  /**
   * Why a file has no place.
   * @param {WantedFile} wanted
   */
  whyNowhere({ sources }) {
    const needsFtp = this.hasRelay && sources.some(isFtp);
    return `not at hand, and its archives ${needsFtp ? "use FTP, which this site's relay cannot reach" : "do not answer pages"}`;
  }
}

/**
 * Whether a stored copy is older than the file that now has its name may be.
 * @param {Place} place
 * @param {WantedFile} wanted
 */
export function isOutdated({ stored }, { renew_before: limit }) {
  return Boolean(stored && limit && stored.lastModified < Date.parse(`${limit}Z`));
}
