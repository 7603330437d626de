// The answer: the verdict on the data, coordinates, uncertainties, warnings, stays and particulars.
import { byId, element, fill, notice, table, withWholeTimes } from "../lib/dom.js";
import { facts } from "./files-view.js";

/** @import { Notice, Row, Status } from "../pkg/trilane.js" */
/** @typedef {ReturnType<import("./worker.js").Calls["state"]>} State */
/** @typedef {{ chooseAntenna: () => void, enterHeight: () => void, solveAsKinematic: () => void, saveStays: () => void }} Actions */

/** The rows that are set large, in this order: what the user asked for comes first. */
const HEADLINES = [
  ["Grid easting", "Grid northing", "Orthometric height"],
  ["Latitude", "Longitude", "Ellipsoidal height"],
];
/** The other rows that stand in the second column. */
const OF_THE_MAP = /^(UTM|Grid|Geoid)/;

/** @param {Status} status */
export function statusBadge(status) {
  const word = status[0].toUpperCase() + status.slice(1).replace("-", " ");
  return element("span", { class: `badge ${status === "fixed" ? "good" : "caution"}` }, word);
}

/** @param {Row} row */
function rowView({ label, value, uncertainty }) {
  return element("div", {}, element("dt", {}, label), element("dd", {}, value), uncertainty && element("dd", {}, uncertainty));
}

/**
 * An angle's decimal form, or a height in feet, follows it in brackets, and is set smaller.
 * @param {Row} row
 */
function headlineView(row) {
  const [value, decimal] = row.value.split(/ \(|\)/);
  return rowView({ ...row, value, uncertainty: [row.uncertainty, decimal].filter(Boolean).join(" · ") });
}

/**
 * With a button for what mends it, where something does.
 * @param {Notice} warning
 * @param {Actions} actions
 */
function warningView({ code, message }, actions) {
  /** @type {Record<string, [string, () => void] | undefined>} */
  const remedies = {
    "receiver-antenna-missing": ["Choose another antenna", actions.chooseAntenna],
    "receiver-radome-substituted": ["Choose another antenna", actions.chooseAntenna],
    "antenna-height-missing": ["Enter the antenna height", actions.enterHeight],
    "antenna-height-unusual": ["Enter the antenna height", actions.enterHeight],
    "never-static": ["Solve as kinematic", actions.solveAsKinematic],
  };
  const [name, onclick] = remedies[code] ?? [];
  return notice("warning", message, " ", name && element("button", { type: "button", onclick }, name));
}

/** @param {NonNullable<State["quality"]>} quality */
function qualityView({ grade, text, figures }) {
  return element(
    "div",
    { id: "quality", class: `quality ${grade}` },
    element("p", {}, element("strong", {}, text)),
    element("dl", {}, figures.map(([label, value]) => rowView({ label, value, uncertainty: "" }))),
  );
}

/**
 * @param {NonNullable<State["stays"]>} stays
 * @param {Actions} actions
 */
function staysView({ headings, rows }, actions) {
  const save = element("button", { type: "button", title: "A row for each stay, with grid coordinates too", onclick: actions.saveStays }, "Stays as CSV");
  const title = element("div", { class: "row spread" }, element("h3", {}, `The antenna stood in ${rows.length} places`), save);
  return element("div", { id: "stays", class: "stack tight dense" }, title, table("Stays", headings, rows));
}

/**
 * A plain link, so that the map's host learns nothing until it is followed.
 * @param {[number, number]} place
 */
function mapLink(place) {
  const [latitude, longitude] = place.map((degrees) => degrees.toFixed(6));
  const href = `https://www.openstreetmap.org/?mlat=${latitude}&mlon=${longitude}#map=18/${latitude}/${longitude}`;
  const title = "Opens a new tab, and tells openstreetmap.org this place";
  return element("a", { class: "small map", href, target: "_blank", rel: "noreferrer", title }, "Show on OpenStreetMap");
}

/**
 * @param {State} state
 * @param {boolean} synthetic
 * @param {Actions} actions
 */
export function showAnswer(state, synthetic, actions) {
  const { answer, verdict, datum, position, session, warnings, quality, stays, reported_stay: stay } = state;
  const label = synthetic && element("span", { class: "badge caution" }, "Synthetic data");
  const title = element("div", { class: "row" }, element("h2", {}, answer.marker_name), statusBadge(answer.status), label, mapLink(state.map_place_deg));
  const about = element("p", { class: "muted" }, element("strong", {}, datum), withWholeTimes(`. ${verdict} Uncertainties are at 95\u00a0%. ${stay ?? ""}`));
  const headlines = HEADLINES.map((labels) => position.filter(({ label }) => labels.includes(label)).sort((a, b) => labels.indexOf(a.label) - labels.indexOf(b.label)));
  const others = (/** @type {boolean} */ ofMap) => position.filter((row) => !headlines.flat().includes(row) && OF_THE_MAP.test(row.label) === ofMap);
  const serious = warnings.filter(({ severity }) => severity === "warning");
  fill(
    byId("answer", HTMLElement),
    element("div", { class: "stack tight" }, title, quality && qualityView(quality), about),
    headlines.map((rows) => rows.length > 0 && element("dl", { class: "headline" }, rows.map(headlineView))),
    element("div", { class: "stack tight" }, serious.map((warning) => warningView(warning, actions))),
    element("div", { class: "coordinates" }, [false, true].map((grid) => element("dl", {}, others(grid).map(rowView)))),
    stays && staysView(stays, actions),
  );

  const notes = warnings.filter(({ severity }) => severity === "note").map(({ message }) => element("li", {}, withWholeTimes(message)));
  /** @type {(name: string, content: Node) => HTMLElement} */
  const fold = (name, content) => element("details", {}, element("summary", {}, name), content);
  fill(
    byId("particulars", HTMLElement),
    fold("Observations and processing", facts(session.map(({ label, value }) => [label, value]))),
    notes.length > 0 && fold(`What was left out or assumed (${notes.length})`, element("ul", { class: "items" }, notes)),
  );
}
