// The plots of a result, in tabs. A tab's charts are made when it is first shown.
import { ChartView } from "../lib/chart.js";
import { byId, element, fill, messageOf, notice } from "../lib/dom.js";
import { isCancelled } from "../lib/engine.js";
import { tabs } from "../lib/tabs.js";
import { call } from "./activity.js";
import { compare } from "./compare.js";

/** @import { Chart, ChartKind, Range, Triple } from "../pkg/trilane.js" */
/** @import { Worker } from "./activity.js" */
/** @import { Stated } from "./worker.js" */
/** @typedef {{ stated: Stated, worker: Worker, origin: Triple }} Plotted */

/** @type {{ name: string, kinds: ChartKind[], size?: "short" | "square", about: string, compares?: boolean }[]} */
const TABS = [
  { name: "Convergence", kinds: ["east", "north", "up"], size: "short", about: "The estimate at each epoch, with its 95 % uncertainty." },
  { name: "Track and sky", kinds: ["track", "sky"], size: "square", about: "Where the marker was estimated to be, and where the satellites stood." },
  { name: "Satellites", kinds: ["satellites", "signals"], size: "short", about: "What the solution used." },
  { name: "Fixing", kinds: ["lanes"], about: "Only narrow lanes make a position fixed; the wider ones lead there." },
  { name: "Residuals", kinds: ["phase-residuals", "code-residuals"], about: "Observed minus modelled, after each update." },
  { name: "Troposphere", kinds: ["zenith-delay"], about: "The delay of a signal from the zenith, dry and wet together." },
  { name: "Compare", kinds: ["east", "north", "up"], size: "short", about: "The same data in three ways, with your other options.", compares: true },
];

/**
 * The first two hours, where the runs differ.
 * @param {Chart} chart
 * @returns {Range | undefined}
 */
function opening({ series: [first] }) {
  const end = first?.x[0] + 7200;
  return end < Number(first?.x.at(-1)) ? [first.x[0], end] : undefined;
}

export class PlotsView {
  /** @type {Plotted | undefined} */
  #plotted;
  #chosen = 0;
  #panels = TABS.map(({ kinds, size, about }) => {
    const linked = size === "square" ? undefined : new Set();
    const views = kinds.map(() => new ChartView({ size, linked }));
    const extra = element("div", { class: "stack tight" });
    const charts = element("div", { class: size === "square" ? "columns" : "stack tight" }, views.map((view) => view.element));
    const hint = `${about} Drag a box or pinch to zoom, Shift-drag to move, double-click to reset; click a name to hide it.`;
    const content = element("div", { class: "stack tight" }, extra, charts, element("p", { class: "muted small" }, hint));
    return { views, extra, charts, content, shows: /** @type {Stated | undefined} */ (undefined) };
  });

  constructor() {
    const pages = TABS.map(({ name }, index) => /** @type {[string, HTMLElement]} */ ([name, this.#panels[index].content]));
    fill(byId("plots", HTMLElement), tabs("plot", "Plots", pages, (index) => this.#choose(index)));
  }

  /** @param {Plotted} plotted */
  show(plotted) {
    this.#plotted = plotted;
    byId("plots", HTMLElement).hidden = false;
    return this.#choose(this.#chosen);
  }

  /** @param {number} index */
  async #choose(index) {
    this.#chosen = index;
    const [panel, { kinds, compares }] = [this.#panels[index], TABS[index]];
    if (!this.#plotted || panel.shows === this.#plotted.stated) return;
    const { stated, worker, origin } = this.#plotted;
    panel.shows = stated;
    panel.content.setAttribute("aria-busy", "true");
    fill(panel.extra);
    try {
      const { charts, outcomes } = compares
        ? await compare(stated, origin)
        : { charts: await call("charts", { ...stated, kinds }, worker), outcomes: [] };
      if (panel.shows !== stated) return;
      fill(panel.extra, outcomes);
      panel.charts.hidden = !charts.length;
      await Promise.all(charts.map((chart, index) => panel.views[index].show(chart, compares ? opening(chart) : undefined)));
    } catch (error) {
      if (panel.shows !== stated) return;
      panel.shows = undefined;
      panel.charts.hidden = true;
      const again = element("button", { type: "button", onclick: () => this.#choose(index) }, "Plot again");
      fill(panel.extra, notice(isCancelled(error) ? "note" : "error", messageOf(error), " ", again));
    }
    panel.content.setAttribute("aria-busy", "false");
  }
}
