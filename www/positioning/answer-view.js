// The answer: coordinates, uncertainties, warnings and particulars; and the table of a queue's stations.
import { byId, element, fill, notice, table } from "../lib/dom.js";
import { facts } from "./files-view.js";
import { chooseAntenna } from "./forms.js";

/** @import { Notice, Row, Status } from "../pkg/trilane.js" */
/** @typedef {ReturnType<import("./worker.js").Calls["state"]>} State */

/** Latitude, longitude and ellipsoidal height come first. */
const HEADLINE_ROWS = 3;

/** @param {Status} status */
function statusBadge(status) {
  const word = status[0].toUpperCase() + status.slice(1).replace("-", " ");
  return element("span", { class: `badge ${status === "fixed" ? "good" : "caution"}` }, word);
}

/** @param {Row} row */
function rowView({ label, value, uncertainty }) {
  return element("div", {}, element("dt", {}, label), element("dd", {}, value), uncertainty && element("dd", {}, uncertainty));
}

/**
 * An angle's decimal form follows it in brackets, and is set smaller.
 * @param {Row} row
 */
function headlineView(row) {
  const [value, decimal] = row.value.split(/ \(|\)/);
  return rowView({ ...row, value, uncertainty: [row.uncertainty, decimal].filter(Boolean).join(" · ") });
}

/** @param {Notice} warning */
function warningView({ code, message }) {
  const aboutAntenna = ["receiver-antenna-missing", "receiver-radome-substituted"].includes(code);
  const mend = aboutAntenna && element("button", { type: "button", onclick: chooseAntenna }, "Choose another antenna");
  return notice("warning", message, " ", mend);
}

/**
 * @param {State} state
 * @param {boolean} synthetic
 */
export function showAnswer({ answer, verdict, datum, position, session, warnings }, synthetic) {
  const label = synthetic && element("span", { class: "badge caution" }, "Synthetic data");
  const title = element("div", { class: "row" }, element("h2", {}, answer.marker_name), statusBadge(answer.status), label);
  const about = element("p", { class: "muted" }, element("strong", {}, datum), `. ${verdict} Uncertainties are at 95 %.`);
  const others = (/** @type {boolean} */ grid) => position.slice(HEADLINE_ROWS).filter(({ label }) => label.startsWith("UTM") === grid);
  const serious = warnings.filter(({ severity }) => severity === "warning");
  fill(
    byId("answer", HTMLElement),
    element("div", { class: "stack tight" }, title, about),
    element("dl", { class: "headline" }, position.slice(0, HEADLINE_ROWS).map(headlineView)),
    element("div", { class: "stack tight" }, serious.map(warningView)),
    element("div", { class: "coordinates" }, [false, true].map((grid) => element("dl", {}, others(grid).map(rowView)))),
  );

  const notes = warnings.filter(({ severity }) => severity === "note").map(({ message }) => element("li", {}, message));
  /** @type {(name: string, content: Node) => HTMLElement} */
  const fold = (name, content) => element("details", {}, element("summary", {}, name), content);
  fill(
    byId("particulars", HTMLElement),
    fold("Observations and processing", facts(session.map(({ label, value }) => [label, value]))),
    notes.length > 0 && fold(`What was left out or assumed (${notes.length})`, element("ul", { class: "items" }, notes)),
  );
}

/**
 * @param {{ station: string, state?: State, outcome?: string, shown: boolean, show: () => void }[]} entries
 */
export function showQueue(entries) {
  const rows = entries.map(({ station, state, outcome, shown, show }) =>
    state
      ? [
          element("button", { type: "button", "aria-pressed": String(shown), onclick: show }, station),
          statusBadge(state.answer.status),
          String(state.warnings.filter(({ severity }) => severity === "warning").length),
          ...state.position.slice(0, HEADLINE_ROWS).map(({ value }) => value.replace(/ \(.*/, "")),
          state.answer.frame,
        ]
      : [station, outcome, "", "", "", "", ""],
  );
  const headings = ["Station", "Status", "Warnings", "Latitude", "Longitude", "Height", "Frame"];
  const queue = byId("queue", HTMLElement);
  const hadFocus = queue.contains(document.activeElement);
  fill(queue, element("h2", {}, "Stations"), table("Queue", headings, rows)).hidden = entries.length < 2;
  if (hadFocus) /** @type {HTMLElement | null} */ (queue.querySelector('[aria-pressed="true"]'))?.focus();
}
