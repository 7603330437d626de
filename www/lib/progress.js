// A progress bar with a line of text and a Cancel button, hidden while nothing runs.
import { element } from "./dom.js";

export class ProgressBar {
  #bar = element("progress", { max: 1, "aria-label": "Progress" });
  #text = element("span", { role: "status" });

  /** @param {() => void} cancel */
  constructor(cancel) {
    const button = element("button", { type: "button", onclick: cancel }, "Cancel");
    this.element = element("div", { class: "progress", hidden: true }, this.#bar, this.#text, button);
  }

  /**
   * @param {number} share From 0 to 1, or NaN when unknown.
   * @param {string} [text] The last one stays when there is none.
   */
  show(share, text) {
    this.element.hidden = false;
    if (Number.isFinite(share)) this.#bar.value = share;
    else this.#bar.removeAttribute("value");
    if (text !== undefined && text !== this.#text.textContent) this.#text.textContent = text;
  }

  hide() {
    this.element.hidden = true;
  }
}
