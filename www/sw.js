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

worker.addEventListener("install", (event) => {
  const requests = [...KEPT].map((address) => new Request(address, { cache: "no-cache" }));
  event.waitUntil(caches.open(CACHE).then((cache) => cache.addAll(requests)));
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
  if (event.request.method !== "GET" || !KEPT.has(address)) return;
  const respond = async () => {
    const kept = await caches.match(address, { cacheName: CACHE }).catch(() => undefined);
    // Browsers refuse to navigate to a response that remembers a redirect.
    return kept?.redirected ? new Response(kept.body, kept) : (kept ?? fetch(event.request));
  };
  event.respondWith(respond());
});
