// The relay of `trilane serve` as a Cloudflare Worker: the same routes and statuses, for a site on another origin.
import { isAllowed, isFinal, relayedUrl } from "./allowed.js";

const MOST_REDIRECTS = 5;
/** Less than the page waits, so that it hears which host is silent. */
const ANSWER_LIMIT_MS = 30_000;
/** Long enough for a class, and short enough that a file which its archive replaces does not linger. */
const CACHE_LIFE_S = 86_400;
/** A file is held in memory until it is known to be whole, and a Worker has 128 MB for all its visitors. */
const MOST_CACHED_BYTES = 24e6;

class Refusal extends Error {
  /**
   * @param {number} status As in docs/downloads.md.
   * @param {string} message
   */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** @type {(status: number, message: string, headers?: Record<string, string>) => Response} */
const text = (status, message, headers) => new Response(message, { status, headers: { "Content-Type": "text/plain; charset=utf-8", ...headers } });

/**
 * Asks for one address, and passes on nothing of the visitor's request.
 * @param {string} url
 */
async function ask(url) {
  if (!url.startsWith("https:")) throw new Refusal(501, "This relay cannot reach FTP archives.");
  const silence = new AbortController();
  const timer = setTimeout(() => silence.abort(), ANSWER_LIMIT_MS);
  try {
    // Cloudflare would keep .gz files unasked, error pages and growing files among them.
    return await fetch(url, { redirect: "manual", cache: "no-store", headers: { "User-Agent": "trilane-relay" }, signal: silence.signal });
  } catch {
    throw new Refusal(504, "no connection");
  } finally {
    clearTimeout(timer);
  }
}

/**
 * Follows redirects for as long as they stay within the archives' folders.
 * @param {string} url
 */
async function follow(url) {
  for (let hop = 0; hop <= MOST_REDIRECTS; hop++) {
    // A storage service signs its redirects in the query.
    if (!isAllowed(url.split("?")[0])) throw new Refusal(424, `it leads to ${url}, which is not one of the known archives`);
    const response = await ask(url);
    const { status } = response;
    if (status === 200) return response;
    await response.body?.cancel();
    const location = response.headers.get("Location");
    if (status === 404 || status === 410) throw new Refusal(404, "not there");
    // Cloudflare stands in with these for a host that it cannot reach.
    if ([521, 522, 523, 525, 526, 530].includes(status)) throw new Refusal(504, "no connection");
    if (status === 408 || status === 429 || status >= 500) throw new Refusal(502, `HTTP status ${status}`);
    if (status >= 400 || status < 300 || !location || !URL.canParse(location, url)) throw new Refusal(424, `HTTP status ${status}`);
    url = new URL(location, url).href;
  }
  throw new Refusal(424, "too many redirects");
}

/** @param {Response} response */
function statedLength({ headers }) {
  // The runtime unpacks what was packed for the transfer, which changes its length.
  return Number(headers.has("Content-Encoding") ? NaN : (headers.get("Content-Length") ?? NaN));
}

/**
 * The archive's file as a stream, once its first bytes show that it is no error page. The page checks the rest.
 * @param {Response} response
 * @param {ExecutionContext} context
 */
async function streamed(response, context) {
  const [body, length] = [response.body, statedLength(response)];
  const reader = body?.getReader();
  const first = await reader?.read().catch(() => Promise.reject(new Refusal(502, "the transfer broke off")));
  if (!body || !reader || !first?.value || /^\s*</.test(new TextDecoder().decode(first.value.subarray(0, 256)))) {
    await reader?.cancel();
    throw new Refusal(424, "what arrived is not a GNSS file");
  }
  reader.releaseLock();
  // The stated length lets the page show progress and notice a cut-off.
  const { readable, writable } = length ? new FixedLengthStream(length) : new IdentityTransformStream();
  const pass = async () => {
    const writer = writable.getWriter();
    await writer.write(first.value);
    writer.releaseLock();
    // The runtime does this itself, so that a large file takes none of the Worker's computing time.
    await body.pipeTo(writable);
  };
  // A failure ends the stream with an error, which is how the page learns of it.
  context.waitUntil(pass().catch(() => {}));
  return new Response(readable, { headers: { "Content-Type": "application/octet-stream", "Cache-Control": `max-age=${CACHE_LIFE_S}` } });
}

/**
 * Caches a file once all of it has arrived. Handed a stream that breaks, a cache may keep the part that it got.
 * @param {URL} address
 * @param {Response} response
 * @param {number} length
 */
async function keep(address, response, length) {
  const bytes = await response.arrayBuffer();
  if (bytes.byteLength === length) await caches.default.put(address, new Response(bytes, response));
}

/**
 * @param {URL} address Without a query, since it is the cache's key.
 * @param {ExecutionContext} context
 */
async function relay(address, context) {
  const hostAndPath = address.pathname.slice("/relay/".length);
  if (!hostAndPath) return Response.json({ relay: 1 });
  const url = relayedUrl(hostAndPath);
  if (!url) return text(403, "That is not one of the known archives.");
  const cached = isFinal(url) && (await caches.default.match(address));
  if (cached) return cached;
  try {
    const source = await follow(url);
    const [response, length] = [await streamed(source, context), statedLength(source)];
    if (isFinal(url) && length <= MOST_CACHED_BYTES) context.waitUntil(keep(address, response.clone(), length).catch(() => {}));
    return response;
  } catch (error) {
    if (error instanceof Refusal) return text(error.status, error.message);
    throw error;
  }
}

/**
 * The origin of the page that asks, if it is the site's.
 * @param {Request} request
 * @param {string} site The site's address, or several with commas between.
 */
function siteOrigin({ headers, url }, site) {
  // A page names no origin when the Worker has a route on the site's own.
  const origin = headers.get("Origin") ?? (headers.get("Sec-Fetch-Site") === "same-origin" ? new URL(url).origin : undefined);
  const origins = site.split(",").flatMap((address) => (URL.canParse(address) ? new URL(address).origin : []));
  return origins.find((known) => known === origin && known !== "null");
}

/**
 * @param {Request} request
 * @param {string | undefined} origin
 * @param {ExecutionContext} context
 */
async function answer(request, origin, context) {
  if (!["GET", "HEAD"].includes(request.method)) return text(405, "Only GET and HEAD are served.", { Allow: "GET, HEAD" });
  const address = new URL(request.url);
  address.search = "";
  if (!address.pathname.startsWith("/relay/")) return text(404, "There is no such file.");
  return origin ? relay(address, context) : text(403, "The relay is for its own site alone, which SITE_ORIGIN names.");
}

export default {
  /**
   * @param {Request} request
   * @param {{ SITE_ORIGIN?: string }} settings
   * @param {ExecutionContext} context
   */
  async fetch(request, { SITE_ORIGIN = "" }, context) {
    const origin = siteOrigin(request, SITE_ORIGIN);
    const answered = await answer(request, origin, context);
    const response = new Response(answered.body, answered);
    response.headers.set("Cache-Control", "no-cache");
    response.headers.set("X-Content-Type-Options", "nosniff");
    response.headers.set("Vary", "Origin");
    if (origin) response.headers.set("Access-Control-Allow-Origin", origin);
    return response;
  },
};
