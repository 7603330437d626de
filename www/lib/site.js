// What every page has: the header, and the service worker that keeps the site for use offline.
import { element, fill } from "./dom.js";

const ROOT = new URL("../", import.meta.url);
const SECTIONS = [
  ["Coordinates", ""],
  ["Phase biases", "fcb/"],
  ["Labs", "labs/"],
];

function showHeader() {
  const links = SECTIONS.map(([name, path]) => element("a", { href: new URL(path, ROOT).href }, name));
  links.findLast((link) => location.href.startsWith(link.href))?.setAttribute("aria-current", "page");
  const logo = element("img", { src: new URL("icon.svg", ROOT).href, alt: "", width: 26, height: 26 });
  const header = document.querySelector("body > header");
  if (header) fill(header, element("a", { class: "brand", href: ROOT.href }, logo, "Trilane"), element("nav", { "aria-label": "Site" }, links));
}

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

showHeader();
// Plain http, and some private windows, have no service workers. The site then works while it is reachable.
addEventListener("load", () => keepOffline().catch(() => {}));
