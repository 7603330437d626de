// The table of all stations and days, and for the days of a marker their mean, repeatability and plots.
import { ChartView } from "../lib/chart.js";
import { byId, element, fill, notice, save, table } from "../lib/dom.js";
import { wasmOnThisThread } from "../lib/wasm.js";
import { campaignStatement, exportCampaign } from "../pkg/trilane.js";
import { statusBadge } from "./answer-view.js";

/** @import { CampaignEntry, CampaignInput, CampaignStatement, Format } from "../pkg/trilane.js" */
/** @import { Job } from "./jobs.js" */
/** @typedef {{ job: Job, row?: CampaignEntry, outcome: string, reason?: string, shown: boolean, show: () => void }} Listed */

/** @type {[name: string, format: Format][]} */
const EXPORTS = [
  ["Table as CSV", "csv"],
  ["Table to print", "html"],
];

const card = byId("queue", HTMLElement);
const [title, list, means] = [element("h2"), element("div", { class: "stack tight" }), element("div", { class: "stack tight" })];
const linked = new Set();
const views = [0, 1, 2].map(() => new ChartView({ size: "short", linked }));
const plots = element("div", { class: "stack tight", hidden: true }, views.map((view) => view.element));
/** @type {CampaignInput} */
let input = { positions: [], unsolved: [] };

const buttons = EXPORTS.map(([label, format]) => {
  const onclick = () => {
    const { name, content, type } = exportCampaign(input, format);
    save(name, new Blob([content], { type }));
  };
  return element("button", { type: "button", onclick }, label);
});
fill(card, element("div", { class: "row spread" }, title, element("div", { class: "row" }, buttons)), list, means, plots);

/**
 * @param {Listed[]} entries
 * @param {CampaignStatement["positions"]} positions
 */
function positionsView(entries, { headings, rows }) {
  const solved = entries.filter(({ row }) => row);
  const cellsOf = (/** @type {Listed} */ entry) => {
    const { job, row, outcome, shown, show } = entry;
    if (!row) return [job.name, outcome, ...headings.slice(2).map(() => "")];
    const [marker, ...cells] = rows[solved.indexOf(entry)];
    const button = element("button", { type: "button", "aria-label": job.name, "aria-pressed": String(shown), onclick: show }, marker);
    return [button, ...cells.map((cell, index) => (headings[index + 1] === "Status" ? statusBadge(row.status) : cell))];
  };
  return table("Positions", headings.length ? headings : ["Marker", "Status"], entries.map(cellsOf));
}

/**
 * @param {CampaignStatement} statement
 * @param {string | undefined} marker The one to plot, if it has several days.
 */
async function showMeans({ means: figures, charts, warnings }, marker) {
  const about = "Repeatability is the standard deviation of one day. Each day counts by its uncertainty.";
  fill(
    means,
    warnings.map(({ message }) => notice("warning", message)),
    figures && [element("h3", {}, "Mean and repeatability"), table("Means", figures.headings, figures.rows), element("p", { class: "muted small" }, about)],
  );
  const plotted = charts[Math.max(0, figures?.rows.findIndex(([name]) => name === marker) ?? 0)] ?? [];
  plots.hidden = !plotted.length;
  await Promise.all(plotted.map((chart, index) => views[index].show(chart)));
}

/** @param {Listed[]} entries */
export async function showCampaign(entries) {
  card.hidden = entries.length < 2;
  if (card.hidden) return;
  await wasmOnThisThread();
  const lacking = entries.filter(({ row }) => !row);
  input = {
    // Among its own files alone, a day may go by another form of its marker's name.
    positions: entries.flatMap(({ row, job }) => (row ? { ...row, marker_name: job.station } : [])),
    unsolved: lacking.map(({ job, reason }) => ({ marker_name: job.station, first_epoch: job.first, message: reason ?? "It was not solved yet." })),
  };
  const statement = campaignStatement(input);
  fill(title, input.positions.length ? statement.title : "Stations");
  for (const button of buttons) button.hidden = !input.positions.length;

  const hadFocus = list.contains(document.activeElement);
  const { scrollLeft = 0, scrollTop = 0 } = list.firstElementChild ?? {};
  fill(list, positionsView(entries, statement.positions)).firstElementChild?.scrollTo(scrollLeft, scrollTop);
  if (hadFocus) /** @type {HTMLElement | null} */ (list.querySelector('[aria-pressed="true"]'))?.focus();
  await showMeans(statement, entries.find(({ shown }) => shown)?.job.station);
}
