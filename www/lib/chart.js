// A chart on a canvas, with a read-out under the pointer. The wasm module draws it; zoom.js moves it.
import { Plot } from "../pkg/trilane.js";
import { element, fill } from "./dom.js";
import { wasmOnThisThread } from "./wasm.js";
import { Zoom } from "./zoom.js";

/** @import { Chart, Frame, Range } from "../pkg/trilane.js" */

const DARK = matchMedia("(prefers-color-scheme: dark)");

const typed = (/** @type {number[] | Float64Array} */ values) => (values instanceof Float64Array ? values : new Float64Array(values));

/** Put `element` in the page, then `show` any number of charts in turn. Its height comes from the CSS classes. */
export class ChartView {
  #canvas = element("canvas", { role: "img", tabindex: 0, "aria-label": "Chart" });
  #caption = element("figcaption");
  #readOut = element("div", { class: "read-out", hidden: true });
  #marker = element("div", { class: "marker", hidden: true });
  #surface = element("div", { class: "surface" }, this.#canvas, this.#marker, this.#readOut);
  /** @type {Plot | undefined} */
  #plot;
  /** @type {Frame | undefined} */
  #frame;
  #requested = false;
  #zoom = new Zoom(this.#canvas, () => this.#frame, () => this.#zoomed());

  /**
   * @param {{ size?: "short" | "tall" | "square", linked?: Set<ChartView> }} [options]
   *   Views that are given the same `linked` set share the zoom of their x axes.
   */
  constructor({ size, linked = new Set() } = {}) {
    this.linked = linked.add(this);
    this.element = element("figure", { class: `chart ${size ?? ""}` }, this.#caption, this.#zoom.buttons, this.#surface);
    new ResizeObserver(() => this.#redraw()).observe(this.#surface);
    DARK.addEventListener("change", () => this.#redraw());
    this.#canvas.addEventListener("pointermove", (event) => this.#hover(event));
    this.#canvas.addEventListener("pointerdown", (event) => this.#hover(event));
    this.#canvas.addEventListener("pointerleave", (event) => event.pointerType === "touch" || this.#hover());
    this.#canvas.addEventListener("click", ({ offsetX, offsetY }) => {
      this.#toggle(this.#plot?.legendEntryAt(this.#surface.clientWidth, offsetX, offsetY));
    });
    this.#canvas.addEventListener("keydown", ({ key }) => /^[1-9]$/.test(key) && this.#toggle(Number(key) - 1));
    this.#canvas.addEventListener("blur", () => this.#hover());
  }

  /**
   * @param {Chart} chart
   * @param {Range} [x] A zoom to begin with.
   */
  async show(chart, x) {
    await wasmOnThisThread();
    this.#plot?.free();
    this.#plot = new Plot({ ...chart, series: [] });
    for (const { x, y, spread = [], ...style } of chart.series) {
      this.#plot.add(style, typed(x), typed(y), typed(spread));
    }
    const names = [...new Set(chart.series.map((series) => series.name).filter(Boolean))].join(", ");
    const keys = "Plus and minus zoom, the arrow keys move, 0 resets, and 1 to 9 hide or show a series.";
    this.#canvas.setAttribute("aria-label", `${chart.title}${names && `: ${names}`}. ${keys}`);
    fill(this.#caption, chart.title);
    const rows = typeof chart.y.scale === "object" ? chart.y.scale.names.length : 0;
    this.#surface.style.setProperty("--rows", String(rows));
    [this.#zoom.x, this.#zoom.y] = [x, undefined];
    this.#draw();
  }

  /** @param {number | undefined} legendEntry */
  #toggle(legendEntry) {
    if (legendEntry === undefined) return;
    this.#plot?.toggle(legendEntry);
    this.#redraw();
  }

  #zoomed() {
    for (const view of this.linked) {
      view.#zoom.x = this.#zoom.x;
      view.#redraw();
    }
  }

  #redraw() {
    if (this.#requested) return;
    this.#requested = true;
    requestAnimationFrame(() => {
      this.#requested = false;
      this.#draw();
    });
  }

  #draw() {
    const { clientWidth: width, clientHeight: height } = this.#surface;
    if (!this.#plot || !width || !height) return;
    // Setting the size also clears the canvas.
    this.#canvas.width = Math.round(width * devicePixelRatio);
    this.#canvas.height = Math.round(height * devicePixelRatio);
    const context = this.#canvas.getContext("2d");
    if (context) context.lineJoin = "round";
    const view = { width, height, density: devicePixelRatio, x: this.#zoom.x, y: this.#zoom.y };
    this.#frame = this.#plot.draw(this.#canvas, { ...view, theme: DARK.matches ? "dark" : "light" });
    this.element.dataset.view = [...this.#frame.x, ...this.#frame.y].join(" ");
    this.#hover();
  }

  /** @param {PointerEvent} [event] */
  #hover(event) {
    const hover = event && this.#frame && this.#plot?.hover(this.#frame, event.offsetX, event.offsetY);
    this.#readOut.hidden = this.#marker.hidden = !hover;
    if (!hover) return;
    fill(this.#readOut, hover.lines.map((line) => element("div", {}, line)));
    const { offsetWidth: width, offsetHeight: height } = this.#readOut;
    const left = hover.left + width + 14 > this.#surface.clientWidth ? hover.left - width - 14 : hover.left + 14;
    this.#readOut.style.translate = `${Math.max(0, left)}px ${Math.max(0, hover.top - height - 8)}px`;
    this.#marker.style.translate = `${hover.left}px ${hover.top}px`;
  }
}
