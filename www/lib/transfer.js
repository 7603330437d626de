// One file over HTTP, with progress, telling the failures that are worth a retry from those that are not.

const ROOT = new URL("../", import.meta.url);
const SILENCE_LIMIT_MS = 60_000;
/** As `trilane serve` answers for its relay. */
const KIND_OF_STATUS = /** @type {Record<number, Failure["kind"] | undefined>} */ ({ 404: "absent", 410: "absent", 504: "unreachable" });

export class Failure extends Error {
  /**
   * @param {"absent" | "refused" | "unreachable" | "broken"} kind Only a broken transfer is tried again.
   * @param {string} message
   */
  constructor(kind, message) {
    super(message);
    this.kind = kind;
  }
}

/**
 * @param {string} url Absolute, or relative to the site's root.
 * @param {AbortSignal} signal
 * @param {(bytes: number, total: number) => void} [progress] The total is NaN when it is not known.
 */
export async function transfer(url, signal, progress) {
  signal.throwIfAborted();
  const request = new AbortController();
  const abort = () => request.abort();
  signal.addEventListener("abort", abort);
  let timer = setTimeout(abort, SILENCE_LIMIT_MS);
  let response;
  try {
    // The HTTP cache is bypassed, since it would keep an error page or a cut-off file too.
    response = await fetch(new URL(url, ROOT), { signal: request.signal, cache: "no-store" });
    if (!response.ok || !response.body) {
      const kind = KIND_OF_STATUS[response.status] ?? (response.status >= 500 || response.status === 429 ? "broken" : "refused");
      const causes = { absent: "not there", unreachable: "no connection" };
      throw new Failure(kind, kind === "absent" || kind === "unreachable" ? causes[kind] : `HTTP ${response.status}`);
    }
    const total = response.headers.has("content-encoding") ? NaN : Number(response.headers.get("content-length") ?? NaN);
    const reader = response.body.getReader();
    const parts = [];
    let bytes = 0;
    for (let part = await reader.read(); !part.done; part = await reader.read()) {
      clearTimeout(timer);
      timer = setTimeout(abort, SILENCE_LIMIT_MS);
      parts.push(part.value);
      progress?.((bytes += part.value.length), total);
    }
    return new Blob(parts);
  } catch (error) {
    signal.throwIfAborted();
    if (error instanceof Failure) throw error;
    throw response ? new Failure("broken", "the download was cut off") : new Failure("unreachable", "no connection");
  } finally {
    clearTimeout(timer);
    signal.removeEventListener("abort", abort);
  }
}
