// What is still missing, the products that would supply it, and exact links to them.
import { byId, element, fill, notice, withWholeTimes } from "../lib/dom.js";
import { isFtp } from "../lib/places.js";

/** @import { Places } from "../lib/places.js" */
/** @import { Plan, ProductSet, Summary, WantedFile } from "../pkg/trilane.js" */

const needs = byId("needs", HTMLElement);
const FTP_ADVICE = "Browsers do not open FTP links. Use an FTP program for them, or Trilane on your own machine, which fetches them itself.";

const isMain = (/** @type {WantedFile} */ { required, kind }) => required || ["antennas", "clocks"].includes(kind);
/** Without a login, that is. */
const opensInBrowser = (/** @type {WantedFile} */ { sources }) => sources.some((source) => source.relay && !isFtp(source));
const requiredOf = (/** @type {ProductSet} */ { files }) => files.filter(({ required }) => required);
const filesOf = (/** @type {ProductSet} */ { files, antennas }) => [...files, ...(antennas ? [antennas] : [])];

/** @param {WantedFile} file */
function linksView(file) {
  const { name, kind, sources } = file;
  const rank = (/** @type {WantedFile["sources"][0]} */ source) => (isFtp(source) ? 2 : source.relay ? 0 : 1);
  const sorted = sources.toSorted((a, b) => rank(a) - rank(b));
  const hosts = sorted.map(({ url }) => new URL(url).host);
  const [first, ...others] = sorted.filter((_, index) => hosts.indexOf(hosts[index]) === index);
  /** @type {(url: string, text: string) => HTMLElement} */
  const link = (href, text) => element("a", { href, target: "_blank", rel: "noreferrer" }, text);
  const hurdle = (/** @type {WantedFile["sources"][0]} */ source) => ["", " (needs a login)", " (FTP)"][rank(source)];
  const about = `${kind.replace("-", " ")}${isMain(file) ? "" : ", optional"}${first ? hurdle(first) : ""}`;
  const alternatives = others.flatMap((source, index) => [index ? ", " : "; also at ", link(source.url, new URL(source.url).host), hurdle(source)]);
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

/**
 * A set's name and grade, and when better products are due.
 * @param {ProductSet} set
 */
function labelView({ title, grade, due, notice: remark }) {
  const badge = grade === "same-day" && element("span", { class: "badge caution" }, "preliminary");
  const remarks = [due && `They are due by ${due}, and may not be out yet.`, remark?.message].filter(Boolean).join(" ");
  return element("div", { class: "small series" }, element("strong", {}, title), " ", badge, remarks && element("div", { class: "muted" }, remarks));
}

/**
 * The set to download by hand: one that a browser can open and that is surely out, where there is a choice.
 * @param {Plan} plan
 */
function setByHand({ sets }) {
  const out = sets.filter(({ awaited }) => !awaited);
  const clickable = out.filter((set) => requiredOf(set).every(opensInBrowser));
  return clickable.find(({ due }) => !due) ?? clickable.at(-1) ?? sets.at(0);
}

/**
 * @param {Plan} plan
 * @param {ProductSet | undefined} lead
 */
function planView({ sets, common, antennas }, lead) {
  const files = [...(lead ? filesOf(lead) : antennas.slice(0, 1)), ...common].filter(({ sources }) => sources.length);
  const [main, optional] = [files.filter(isMain), files.filter((file) => !isMain(file))];
  const setView = (/** @type {ProductSet} */ set) => fold(set.due ? `${set.title}, due by ${set.due}` : set.title, listView(filesOf(set).filter(isMain)));
  const otherSets = sets.filter((set) => set !== lead);
  return element(
    "div",
    {},
    listView(main),
    main.some(({ sources }) => sources.every(isFtp)) && element("p", { class: "muted small" }, FTP_ADVICE),
    optional.length > 0 && fold("Optional files", listView(optional)),
    otherSets.length > 0 && fold("Other series (take all files from one)", element("div", { class: "indented" }, otherSets.map(setView))),
  );
}

/**
 * @param {Summary | undefined} summary
 * @param {{ automatic?: boolean, fetch?: () => void, plan?: Plan, places?: Places }} [supply] With `automatic`, Solve
 *   fetches unasked.
 */
export function showNeeds(summary, { automatic, fetch, plan, places } = {}) {
  if (!summary?.files.length) return fill(needs);
  const { missing, stations } = summary;
  const ready = `${stations.length === 1 ? stations[0].marker : `${stations.length} stations`}, with all that a fixed solution needs.`;
  if (!missing.length) return fill(needs, element("p", { class: "notice" }, element("strong", {}, "Ready: "), ready));

  const fetched = automatic && places ? plan?.sets.find((set) => !set.awaited && requiredOf(set).every((file) => places.reaches(file))) : undefined;
  const isByHand = automatic && plan && !fetched;
  const title = fetched ? "Still missing; Solve will fetch:" : "Still missing:";
  const list = element("ul", { class: "missing" }, missing.map(({ message }) => element("li", {}, withWholeTimes(automatic ? message.replace(/\. .*/, ".") : message))));
  const reason = places?.hasRelay ? "This site's relay cannot reach the FTP archives that hold them." : "This site has no relay to the archives, so Solve looks only for copies on the site itself.";
  const advice = isByHand && `${reason} Download the files below and drop them here.`;
  const button = !automatic && fetch && element("button", { type: "button", onclick: fetch }, "Fetch what is missing");
  const box = element("div", { class: `notice ${fetched ? "" : "warning"}` }, element("strong", {}, title), list, advice, button);
  if (!plan) return fill(needs, box);

  const lead = fetched ?? setByHand(plan);
  const links = planView(plan, lead);
  if (isByHand) return fill(needs, box, lead && labelView(lead), links);
  const names = (lead ? filesOf(lead) : []).filter(isMain).map(({ name, at_hand: [path] }) => element("div", { class: "name muted" }, path?.split("/").at(-1) ?? name));
  return fill(needs, box, lead && element("div", {}, labelView(lead), names), fold("Links to these files", links));
}

/**
 * For when nothing could fetch a station's products.
 * @param {string} station
 * @param {Plan} plan
 * @param {string[]} failures
 */
export function unavailableView(station, plan, failures) {
  const advice = `The products of ${station} for ${plan.span.start.slice(0, 10)} could not be fetched. Download these files and drop them here.`;
  const tried = element("ul", { class: "items" }, failures.map((failure) => element("li", {}, failure)));
  const lead = setByHand(plan);
  return element("div", { class: "stack tight" }, notice("warning", advice), lead && labelView(lead), planView(plan, lead), fold("What was tried", tried));
}
