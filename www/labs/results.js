// A run's figures, charts and tables.
import { ChartView } from "../lib/chart.js";
import { element, fill, table } from "../lib/dom.js";

/** @import { LabOutcome, Panel } from "../pkg/trilane.js" */

export class ResultsView {
  /** Used again from run to run, since each holds memory in the wasm module. */
  #charts = /** @type {ChartView[]} */ ([]);
  #figures = element("dl", { class: "figures" });
  #panels = element("div", { class: "panels" });

  /** @param {HTMLElement} parent */
  constructor(parent) {
    fill(parent, this.#figures, this.#panels);
  }

  /** @param {LabOutcome["sheet"]} sheet */
  async show({ figures, panels }) {
    const tiles = figures.map(({ label, value, text, detail }) => [
      element("dt", {}, label),
      element("dd", { "data-value": value }, text),
      element("dd", {}, detail),
    ]);
    fill(this.#figures, tiles.map((tile) => element("div", {}, tile)));
    /** @type {Promise<void>[]} */
    const drawn = [];
    const nodes = panels.map((panel) => {
      const note = panel.note && element("p", { class: "muted small" }, panel.note);
      if (!panel.chart) return element("div", { class: "panel" }, element("h3", {}, panel.title), tableOf(panel), note);
      const view = (this.#charts[drawn.length] ??= new ChartView());
      view.element.classList.toggle("map", panel.chart.layout === "map");
      drawn.push(view.show(panel.chart));
      return element("div", { class: panel.half ? "panel half" : "panel" }, view.element, note);
    });
    fill(this.#panels, nodes);
    await Promise.all(drawn);
  }
}

/** @param {Panel} panel */
function tableOf({ title, rows: [headings, ...rows], bars }) {
  if (!bars.length) return table(title, headings, rows);
  const withBars = rows.map((row, index) => {
    const bar = element("span", { class: "bar" });
    bar.style.setProperty("--share", String(bars[index]));
    return [...row, bar];
  });
  const node = table(title, [...headings, "Size"], withBars);
  node.classList.add("ledger");
  return node;
}
