// What every page has: the service worker that keeps the site for use offline.
import { element } from "./dom.js";

const ROOT = new URL("../", import.meta.url);

/** A new version waits until the user reloads, so that no page mixes two versions or loses a result. */
async function keepOffline() {
  const { serviceWorker } = navigator;
  const registration = await serviceWorker.register(new URL("sw.js", ROOT), { updateViaCache: "none" });
  const reload = () => {
    if (!registration.waiting) return location.reload();
    serviceWorker.addEventListener("controllerchange", () => location.reload());
    registration.waiting.postMessage("activate");
  };
  const button = element("button", { type: "button", onclick: reload }, "Reload");
  const banner = element("aside", { class: "update", "aria-label": "Update" }, "A new version of Trilane is ready.", button);
  const offer = () => registration.waiting && serviceWorker.controller && document.querySelector("body > header")?.after(banner);
  const watch = () => registration.installing?.addEventListener("statechange", offer);
  registration.addEventListener("updatefound", watch);
  watch();
  offer();
}

// Plain http, and some private windows, have no service workers. The site then works while it is reachable.
addEventListener("load", () => keepOffline().catch(() => {}));
