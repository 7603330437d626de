// An estimate: its tables, charts and downloads, and the way on to positioning.
import { ChartView } from "../lib/chart.js";
import { byId, element, fill, messageOf, notice, save, table } from "../lib/dom.js";
import { handOver } from "../lib/store.js";
import { tabs } from "../lib/tabs.js";

/** @import { NetworkProduct, Notice } from "../pkg/trilane.js" */
/** @typedef {{ synthetic: boolean, products: File[], users: [name: string, files: File[]][] }} Context */

/** Each tab's name, and how the names of its charts start. */
const TABS = [
  ["Map", "stations"],
  ["By lane", "lane-"],
  ["By band", "band-"],
  ["Residuals", "residuals-"],
];
/** Used again from run to run, since each holds memory in the wasm module. */
const views = /** @type {Map<string, ChartView>} */ (new Map());

/** @type {(title: string, ...content: (Node | Node[])[]) => HTMLElement} */
const fold = (title, ...content) => element("details", {}, element("summary", {}, title), element("div", { class: "stack tight" }, ...content));

/** @type {(label: string, rows: string[][]) => HTMLElement} */
const tableOf = (label, [headings, ...rows]) => table(label, headings, rows);

/**
 * @param {NetworkProduct} product
 * @param {Context} context
 */
export async function showProduct(product, context) {
  const { date, stations, held, sets } = product;
  const stem = `TRL_${context.synthetic ? "synthetic_" : ""}${date}_FCB`;
  const biases = new File([product.bias_sinex], `${stem}.BIA`, { type: "text/plain" });
  const series = new File([product.csv], `${stem}.csv`, { type: "text/csv" });
  /** @type {(name: string, file: File) => HTMLElement} */
  const download = (name, file) => element("button", { type: "button", onclick: () => save(file.name, file) }, name);
  const title = element("h2", {}, `Phase biases of ${date}`);
  const count = `${stations} ${stations === 1 ? "station" : "stations"}, ${held} held at a known position.`;
  const agreement = "Differences between satellites, against those of the phase biases among your files. Those were not used.";
  fill(
    byId("product", HTMLElement),
    element(
      "div",
      {},
      element("div", { class: "row" }, title, context.synthetic && element("span", { class: "badge caution" }, "Synthetic data")),
      element("p", { class: "muted" }, `${count} ${sets} ${sets === 1 ? "set" : "sets"} of 15 minutes. All values are in cycles.`),
    ),
    tableOf("Lanes and bands", product.series),
    element("div", { id: "exports", class: "row", role: "group", "aria-label": "Download" }, download("Bias-SINEX", biases), download("CSV", series)),
    onward(biases, context),
    element(
      "div",
      {},
      noticesView(product.notices),
      fold("How each station fits", tableOf("Stations", product.fits)),
      product.agreement.length > 1 && fold("Against the published biases", element("p", { class: "muted small" }, agreement), tableOf("Agreement", product.agreement)),
    ),
  );
  byId("welcome", HTMLElement).hidden = true;
  for (const id of ["result", "plots"]) byId(id, HTMLElement).hidden = false;
  await showCharts(product.charts);
}

/** @param {Notice[]} notices */
function noticesView(notices) {
  return /** @type {const} */ (["warning", "note"]).flatMap((severity) => {
    const own = notices.filter((other) => other.severity === severity).map(({ message }) => notice(severity, message));
    const view = fold(`${severity === "warning" ? "Warnings" : "Notes"} (${own.length})`, own);
    view.toggleAttribute("open", severity === "warning" && own.length <= 5);
    return own.length ? [view] : [];
  });
}

/**
 * @param {File} biases
 * @param {Context} context
 */
function onward(biases, { products, users }) {
  const select = element("select", {}, users.map(([name]) => element("option", {}, name)));
  const problem = element("div", { class: "stack" });
  const go = () =>
    handOver([...users[select.selectedIndex][1], ...products, biases]).catch((error) => fill(problem, notice("error", messageOf(error))));
  const label = element("label", {}, element("span", {}, "Take these biases, the orbits and the clocks along, for"), select);
  return [element("div", { class: "onward" }, label, element("button", { type: "button", onclick: go }, "Go to positioning")), problem];
}

/** @param {NetworkProduct["charts"]} charts */
async function showCharts(charts) {
  /** @type {Promise<void>[]} */
  const drawn = [];
  /** @type {[string, HTMLElement][]} */
  const pages = TABS.map(([title, prefix]) => {
    const figures = charts.filter(([name]) => name.startsWith(prefix)).map(([name, chart]) => {
      const view = views.get(name) ?? new ChartView({ size: chart.layout === "map" ? "tall" : undefined });
      views.set(name, view);
      drawn.push(view.show(chart));
      return view.element;
    });
    return [title, element("div", { class: "charts" }, figures)];
  });
  fill(byId("plots", HTMLElement), tabs("plot", "Plots", pages, () => {}));
  await Promise.all(drawn);
}
