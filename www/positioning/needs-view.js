// What is still missing, and exact links to the files that would supply it.
import { byId, element, fill, notice } from "../lib/dom.js";

/** @import { Plan, ProductSet, Summary, WantedFile } from "../pkg/trilane.js" */

const needs = byId("needs", HTMLElement);

/** @param {WantedFile} file */
function linksView({ name, kind, sources, required }) {
  // Browsers no longer open FTP.
  const sorted = sources.toSorted((a, b) => Number(a.url.startsWith("ftp")) - Number(b.url.startsWith("ftp")));
  const hosts = sorted.map(({ url }) => new URL(url).host);
  const [first, ...others] = sorted.filter((_, index) => hosts.indexOf(hosts[index]) === index);
  /** @type {(url: string, text: string) => HTMLElement} */
  const link = (href, text) => element("a", { href, target: "_blank", rel: "noreferrer" }, text);
  const about = `${kind.replace("-", " ")}${required || kind === "antennas" ? "" : ", optional"}`;
  const alternatives = others.flatMap(({ url }, index) => [index ? ", " : "; also at ", link(url, new URL(url).host)]);
  const title = element("div", { class: "name" }, first ? link(first.url, first.name) : name);
  return element("li", {}, element("div", {}, title, element("span", { class: "muted" }, about, alternatives)));
}

/** @param {WantedFile[]} files */
const listView = (files) => element("ul", { class: "items" }, files.map(linksView));

/**
 * @param {string} title
 * @param {...Node} content
 */
const fold = (title, ...content) => element("details", { class: "small" }, element("summary", {}, title), content);

/** @param {Plan} plan */
function planView({ sets: [best, ...otherSets], common }) {
  const files = [...(best?.files ?? []), ...common].filter(({ sources }) => sources.length);
  const isMain = (/** @type {WantedFile} */ { required, kind }) => required || ["antennas", "clocks"].includes(kind);
  const optional = files.filter((file) => !isMain(file));
  const setView = (/** @type {ProductSet} */ set) => fold(set.title, listView(set.files.filter(isMain)));
  return element(
    "div",
    {},
    listView(files.filter(isMain)),
    optional.length > 0 && fold("Optional files", listView(optional)),
    otherSets.length > 0 && fold("Other centres (take all files from one)", element("div", { class: "indented" }, otherSets.map(setView))),
  );
}

/**
 * @param {Summary | undefined} summary
 * @param {{ automatic?: boolean, fetch?: () => void, plan?: Plan }} [supply]
 */
export function showNeeds(summary, { automatic, fetch, plan } = {}) {
  if (!summary?.files.length) return fill(needs);
  const { missing, stations } = summary;
  const ready = `${stations.length === 1 ? stations[0].marker : `${stations.length} stations`}, with all that a fixed solution needs.`;
  if (!missing.length) return fill(needs, element("p", { class: "notice" }, element("strong", {}, "Ready: "), ready));
  const title = automatic ? "Still missing; Solve will fetch:" : "Still missing:";
  const list = element("ul", { class: "missing" }, missing.map(({ message }) => element("li", {}, automatic ? message.replace(/\. .*/, ".") : message)));
  const button = !automatic && fetch && element("button", { type: "button", onclick: fetch }, "Fetch what is missing");
  const box = element("div", { class: `notice ${automatic ? "" : "warning"}` }, element("strong", {}, title), list, button);
  return fill(needs, box, plan && fold("Links to these files", planView(plan)));
}

/**
 * For when nothing could fetch a station's products.
 * @param {string} station
 * @param {Plan} plan
 * @param {string[]} failures
 */
export function unavailableView(station, plan, failures) {
  const advice = `The products of ${station} for ${plan.span.start.slice(0, 10)} could not be fetched. Download these files and drop them here. Rapid products appear after a day or two, and final ones after two weeks.`;
  const tried = element("ul", { class: "items" }, failures.map((failure) => element("li", {}, failure)));
  return element("div", { class: "stack tight" }, notice("warning", advice), planView(plan), fold("What was tried", tried));
}
