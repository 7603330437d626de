// Keeps one version of the site, whole, for use offline. Products are kept by lib/store.js, not here.
/* global SITE */
importScripts("pkg/site.js");

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const { scope } = worker.registration;
// Several copies of the site may share an origin.
const PREFIX = `trilane ${scope} `;
const CACHE = PREFIX + SITE.version;

/** @param {string} path */
function addressOf(path) {
  const url = new URL(path, scope);
  return url.origin + url.pathname.replace(/\/index\.html$/, "/");
}

const KEPT = new Set(SITE.files.map(addressOf));
const ON_DEMAND = new Set(SITE.onDemand.map(addressOf));

/** @param {string[]} addresses */
async function keep(addresses) {
  await (await caches.open(CACHE)).addAll(addresses.map((address) => new Request(address, { cache: "no-cache" })));
}

worker.addEventListener("install", (event) => {
  const install = async () => {
    // What was used with an earlier version must work offline with this one too.
    const used = await Promise.all([...ON_DEMAND].map(async (address) => ((await caches.match(address)) ? [address] : [])));
    await keep([...KEPT, ...used.flat()]);
  };
  event.waitUntil(install());
});

worker.addEventListener("message", (event) => event.data === "activate" && worker.skipWaiting());

worker.addEventListener("activate", (event) => {
  const dropOthers = async () => {
    for (const name of await caches.keys()) if (name.startsWith(PREFIX) && name !== CACHE) await caches.delete(name);
    await worker.clients.claim();
  };
  event.waitUntil(dropOthers());
});

worker.addEventListener("fetch", (event) => {
  const address = addressOf(event.request.url);
  if (event.request.method !== "GET" || !(KEPT.has(address) || ON_DEMAND.has(address))) return;
  const respond = async () => {
    const find = () => caches.match(address, { cacheName: CACHE }).catch(() => undefined);
    const kept = (await find()) ?? (ON_DEMAND.has(address) ? await keep([address]).then(find, find) : undefined);
    // Browsers refuse to navigate to a response that remembers a redirect.
    return kept?.redirected ? new Response(kept.body, kept) : (kept ?? fetch(event.request));
  };
  event.respondWith(respond());
});
