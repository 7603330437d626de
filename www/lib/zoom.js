// Zooming and moving a chart by mouse, touch, keyboard and buttons.
import { element } from "./dom.js";

/** @import { Frame, Range } from "../pkg/trilane.js" */
/** @typedef {{ left: number, top: number }} Point In CSS pixels on the canvas. */

const STEP = 1.6;
/** A shorter drag is a click, and a thinner box leaves that axis alone. */
const LEAST_DRAG_PX = 14;

/**
 * @param {Range} range
 * @param {number} share
 */
const at = ([low, high], share) => low + share * (high - low);

export class Zoom {
  /** @type {Range | undefined} */
  x;
  /** @type {Range | undefined} */
  y;
  #canvas;
  #drawnFrame;
  #changed;
  /** @type {Map<number, Point>} */
  #pointers = new Map();
  #box = element("div", { class: "box" });

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {() => Frame | undefined} drawnFrame
   * @param {() => void} changed
   */
  constructor(canvas, drawnFrame, changed) {
    this.#canvas = canvas;
    this.#drawnFrame = drawnFrame;
    this.#changed = changed;
    /** @type {(label: string, sign: string, onclick: () => void) => HTMLElement} */
    const button = (label, sign, onclick) =>
      element("button", { type: "button", class: "icon", "aria-label": label, title: label, onclick }, sign);
    this.buttons = element(
      "div",
      { class: "zoom" },
      button("Zoom out", "−", () => this.#scale(STEP)),
      button("Zoom in", "+", () => this.#scale(1 / STEP)),
      button("Reset zoom", "↺", () => this.#set(undefined, undefined)),
    );
    canvas.addEventListener("dblclick", () => this.#set(undefined, undefined));
    canvas.addEventListener("keydown", (event) => this.#key(event));
    canvas.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    canvas.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      canvas.setPointerCapture(event.pointerId);
      this.#pointers.set(event.pointerId, { left: event.offsetX, top: event.offsetY });
    });
    canvas.addEventListener("pointermove", (event) => this.#drag(event));
    canvas.addEventListener("pointerup", (event) => this.#release(event));
    canvas.addEventListener("lostpointercapture", (event) => {
      this.#pointers.delete(event.pointerId);
      this.#box.remove();
    });
  }

  /**
   * @param {Range | undefined} x
   * @param {Range | undefined} y
   */
  #set(x, y) {
    [this.x, this.y] = [x, y];
    this.#changed();
  }

  /** The frame, with any zoom that is not drawn yet. */
  #frame() {
    const frame = this.#drawnFrame();
    return frame && { ...frame, x: this.x ?? frame.x, y: this.y ?? frame.y };
  }

  /**
   * Plain charts zoom in x; in y over their y axis, and when zooming out from all of x.
   * @param {number} factor
   * @param {Point} [centre]
   */
  #scale(factor, centre) {
    const frame = this.#frame();
    if (!frame) return;
    const across = centre ? (centre.left - frame.left) / frame.width : 0.5;
    const up = centre ? 1 - (centre.top - frame.top) / frame.height : 0.5;
    /** @type {(range: Range, share: number) => Range} */
    const scaled = (range, share) => [at(range, share - share * factor), at(range, share + (1 - share) * factor)];
    if (frame.layout !== "plain") this.#set(scaled(frame.x, across), scaled(frame.y, up));
    else if (across < 0 || (factor > 1 && !this.x)) this.#set(this.x, scaled(frame.y, up));
    else this.#set(scaled(frame.x, across), this.y);
  }

  /**
   * @param {number} across Share of the width.
   * @param {number} up Share of the height.
   */
  #move(across, up) {
    const frame = this.#frame();
    /** @type {(range: Range, share: number) => Range} */
    const moved = (range, share) => [at(range, share), at(range, share + 1)];
    if (frame) this.#set(moved(frame.x, across), moved(frame.y, up));
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    /** @type {Record<string, (() => void) | undefined>} */
    const actions = {
      "+": () => this.#scale(1 / STEP),
      "=": () => this.#scale(1 / STEP),
      "-": () => this.#scale(STEP),
      0: () => this.#set(undefined, undefined),
      ArrowLeft: () => this.#move(-0.1, 0),
      ArrowRight: () => this.#move(0.1, 0),
      ArrowUp: () => this.#move(0, 0.1),
      ArrowDown: () => this.#move(0, -0.1),
    };
    const action = actions[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }

  /**
   * The bare wheel is left to scroll the page. A pinch on a touchpad arrives as Ctrl and wheel.
   * @param {WheelEvent} event
   */
  #wheel(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const factor = Math.exp(Math.max(-40, Math.min(40, event.deltaY)) / 120);
    this.#scale(factor, { left: event.offsetX, top: event.offsetY });
  }

  /** @param {PointerEvent} event */
  #drag(event) {
    const [from, frame] = [this.#pointers.get(event.pointerId), this.#frame()];
    if (!from || !frame) return;
    const to = { left: event.offsetX, top: event.offsetY };
    if (event.pointerType !== "touch" && !event.shiftKey) {
      const [width, height] = [Math.abs(to.left - from.left), Math.abs(to.top - from.top)];
      const [left, top] = [Math.min(to.left, from.left), Math.min(to.top, from.top)];
      const band = height < LEAST_DRAG_PX ? { top: `${frame.top}px`, height: `${frame.height}px` } : {};
      Object.assign(this.#box.style, { left: `${left}px`, top: `${top}px`, width: `${width}px`, height: `${height}px` }, band);
      return this.#canvas.after(this.#box);
    }
    this.#box.remove();
    const other = [...this.#pointers.values()].find((point) => point !== from);
    this.#pointers.set(event.pointerId, to);
    if (other) {
      const apart = (/** @type {Point} */ point) => Math.hypot(point.left - other.left, point.top - other.top) || 1;
      this.#scale(apart(from) / apart(to), other);
    } else if (event.shiftKey || this.x) {
      this.#move((from.left - to.left) / frame.width, event.shiftKey ? (to.top - from.top) / frame.height : 0);
    }
  }

  /** @param {PointerEvent} event */
  #release(event) {
    const [from, frame] = [this.#pointers.get(event.pointerId), this.#frame()];
    if (!from || !frame || !this.#box.isConnected || Math.abs(event.offsetX - from.left) < LEAST_DRAG_PX) return;
    /** @type {(a: number, b: number) => Range} */
    const ordered = (a, b) => [Math.min(a, b), Math.max(a, b)];
    const x = (/** @type {number} */ left) => at(frame.x, (left - frame.left) / frame.width);
    const y = (/** @type {number} */ top) => at(frame.y, 1 - (top - frame.top) / frame.height);
    const thin = Math.abs(event.offsetY - from.top) < LEAST_DRAG_PX;
    this.#set(ordered(x(from.left), x(event.offsetX)), thin ? this.y : ordered(y(from.top), y(event.offsetY)));
  }
}
