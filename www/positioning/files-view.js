// The list of files, with what each one is and what each station observed.
import { byId, element, fill, formatBytes, notice, table, withWholeTimes } from "../lib/dom.js";
import { dateOf } from "../lib/file-key.js";

/** @import { FileSummary, StationSummary, Summary } from "../pkg/trilane.js" */
/** @typedef {{ file: File, origin?: string, refusal?: string, remove?: () => void, lacksDate?: boolean, setDate?: (date: string) => void }} Listed */

const percent = (/** @type {number} */ share) => `${(Math.floor(share * 1000) / 10).toFixed(1)} %`;

/** @param {{ first: string | null, last: string | null, interval_s: number | null }} span */
function spanText({ first, last, interval_s }) {
  if (!first || !last) return "";
  const minute = (/** @type {string} */ time) => time.slice(0, 16).replace("T", " ");
  const end = minute(last).slice(first.slice(0, 10) === last.slice(0, 10) ? 11 : 0);
  return `${minute(first)} to ${end}${interval_s ? `, every ${interval_s} s` : ""}`;
}

/** @param {[string, string][]} pairs */
export function facts(pairs) {
  return element("dl", { class: "facts" }, pairs.flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, withWholeTimes(value))]));
}

/**
 * @param {FileSummary} entry
 * @param {Summary} summary
 * @param {boolean} named
 */
function entryView(entry, summary, named) {
  const kind = entry.kind[0].toUpperCase() + entry.kind.slice(1).replaceAll("-", " ");
  const warnings = summary.warnings.filter(({ severity, message }) => severity === "warning" && message.startsWith(`${entry.name}: `));
  return element(
    "div",
    {},
    named && element("div", { class: "name" }, entry.name),
    element("strong", {}, kind),
    element("span", { class: "muted" }, ` ${[entry.description, spanText(entry), entry.format].filter(Boolean).join(" · ")}`),
    warnings.map(({ message }) => notice("warning", message.slice(entry.name.length + 2))),
  );
}

/**
 * The date counts once it is confirmed, since a date field changes with every digit that is typed.
 * @param {File} file
 * @param {(date: string) => void} setDate
 */
function dateView(file, setDate) {
  const field = element("input", { type: "date", min: "2000-01-01", max: "2099-12-31", value: dateOf(file) });
  const label = element("label", {}, element("span", {}, "Date of this log"), field);
  return element("form", { class: "stack tight", onsubmit: () => setDate(field.value) }, label, element("button", {}, "Use this date"));
}

/**
 * @param {Listed} listed
 * @param {Summary | undefined} summary
 */
function fileView({ file, origin, refusal, remove, lacksDate, setDate }, summary) {
  const isDoubtful = summary?.warnings.some(({ code, message }) => code === "log-date-doubtful" && message.startsWith(file.name));
  const date = setDate && (lacksDate || isDoubtful || dateOf(file)) && dateView(file, setDate);
  const entries = summary?.files.filter(({ name }) => name === file.name || name.startsWith(`${file.name}/`)) ?? [];
  const about = refusal
    ? notice("error", refusal)
    : summary && entries.length
      ? entries.map((entry) => entryView(entry, summary, entry.name !== file.name))
      : element("span", { class: "muted" }, `${formatBytes(file.size)}, not read yet`);
  return element(
    "li",
    {},
    element("div", {}, element("div", { class: "name" }, file.name), about, date, origin && element("div", { class: "muted" }, `From ${origin}`)),
    remove && element("button", { type: "button", class: "icon", "aria-label": `Remove ${file.name}`, onclick: remove }, "×"),
  );
}

/** @param {StationSummary} station */
function stationView(station) {
  const signals = station.signals.map((signal) => [
    element("span", { title: signal.types.join(" ") }, `${signal.system} ${signal.band}`),
    String(signal.satellites),
    percent(signal.completeness),
    String(signal.slips),
  ]);
  const about = facts([
    ["Observed", spanText(station)],
    ["Epochs", `${station.epochs}, ${percent(station.completeness)} complete`],
    ["Gaps", String(station.gaps)],
    ["Slips", String(station.slips)],
    ["Receiver", station.receiver || "not named"],
    ["Antenna", `${station.antenna} ${station.radome}`.trim() || "not named"],
    ["Height", `${station.antenna_height_m.toFixed(4)} m`],
  ]);
  const body = [about, table(`Signals of ${station.marker}`, ["Signal", "Satellites", "Complete", "Slips"], signals)];
  return element("details", {}, element("summary", {}, `Station ${station.marker}`), element("div", { class: "stack tight" }, body));
}

/**
 * @param {Listed[]} files
 * @param {Summary | undefined} summary
 * @param {() => void} clear
 */
export function showFiles(files, summary, clear) {
  const clearButton = element("button", { type: "button", onclick: clear }, "Clear files");
  fill(
    byId("inputs", HTMLElement),
    element("div", { class: "row spread" }, element("h2", {}, "Files"), clearButton),
    element("ul", { class: "items" }, files.map((file) => fileView(file, summary))),
    summary?.stations.length ? element("div", {}, summary.stations.map(stationView)) : null,
  ).hidden = !files.length;
}
