// The plots of a result, in tabs. A tab's charts are made when it is first shown.
import { ChartView } from "../lib/chart.js";
import { byId, element, fill, messageOf, notice, table } from "../lib/dom.js";
import { isCancelled } from "../lib/engine.js";
import { tabs } from "../lib/tabs.js";

/** @import { Answer, ChartKind, Range } from "../pkg/trilane.js" */
/** @import { Call } from "./activity.js" */
/** @import { Stated } from "./worker.js" */

/** @type {{ name: string, kinds: ChartKind[], size?: "short" | "square", about: string, compare?: boolean }[]} */
const TABS = [
  { name: "Convergence", kinds: ["east", "north", "up"], size: "short", about: "The estimate at each epoch, with its 95 % uncertainty." },
  { name: "Track and sky", kinds: ["track", "sky"], size: "square", about: "Where the marker was estimated to be, and where the satellites stood." },
  { name: "Satellites", kinds: ["satellites", "signals"], size: "short", about: "What the solution used." },
  { name: "Fixing", kinds: ["lanes"], about: "Only narrow lanes make a position fixed; the wider ones lead there." },
  { name: "Residuals", kinds: ["phase-residuals", "code-residuals"], about: "Observed minus modelled, after each update." },
  { name: "Troposphere", kinds: ["zenith-delay"], about: "The delay of a signal from the zenith, dry and wet together." },
  { name: "Compare", kinds: ["east", "north", "up"], size: "short", about: "The same data in three ways, with your other options.", compare: true },
];

/** @param {[string, Answer | string][]} outcomes */
function outcomesView(outcomes) {
  const rows = outcomes.flatMap(([name, answer]) => {
    if (typeof answer === "string") return [];
    const minutes = answer.first_fix && (Date.parse(`${answer.first_fix}Z`) - Date.parse(`${answer.first_epoch}Z`)) / 60_000;
    const metres = (/** @type {number[] | undefined} */ values) => values?.map((value) => value.toFixed(3)).join(" / ") ?? "–";
    const firstFix = typeof minutes === "number" ? `${minutes.toFixed(1)} min` : "none";
    return [[name, firstFix, `${answer.fixed_epochs} of ${answer.epochs}`, metres(answer.uncertainty_95_enu_m), metres(answer.known?.error_enu_m)]];
  });
  const failures = outcomes.map(([name, answer]) => typeof answer === "string" && notice("warning", `${name}: ${answer}`));
  return [table("Comparison", ["Run", "First fix", "Fixed epochs", "95 % E / N / U (m)", "Error E / N / U (m)"], rows), ...failures];
}

/**
 * The first two hours, where the runs differ.
 * @param {import("../lib/chart.js").Shown} chart
 * @returns {Range | undefined}
 */
function opening({ series: [first] }) {
  const end = first?.x[0] + 7200;
  return end < Number(first?.x.at(-1)) ? [first.x[0], end] : undefined;
}

export class PlotsView {
  #call;
  /** @type {Stated | undefined} */
  #stated;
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

  /** @param {Call} call */
  constructor(call) {
    this.#call = call;
    const pages = TABS.map(({ name }, index) => /** @type {[string, HTMLElement]} */ ([name, this.#panels[index].content]));
    fill(byId("plots", HTMLElement), tabs("plot", "Plots", pages, (index) => this.#choose(index)));
  }

  /** @param {Stated} stated */
  show(stated) {
    this.#stated = stated;
    byId("plots", HTMLElement).hidden = false;
    return this.#choose(this.#chosen);
  }

  /** @param {number} index */
  async #choose(index) {
    this.#chosen = index;
    const [stated, panel, { kinds, compare }] = [this.#stated, this.#panels[index], TABS[index]];
    if (!stated || panel.shows === stated) return;
    panel.shows = stated;
    panel.content.setAttribute("aria-busy", "true");
    fill(panel.extra);
    try {
      const { charts, outcomes } = compare
        ? await this.#call("compare", stated)
        : { charts: await this.#call("charts", { ...stated, kinds }), outcomes: undefined };
      if (panel.shows !== stated) return;
      fill(panel.extra, outcomes && outcomesView(outcomes));
      panel.charts.hidden = false;
      await Promise.all(charts.map((chart, index) => panel.views[index].show(chart, compare ? opening(chart) : undefined)));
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
