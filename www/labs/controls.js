// The form of a lab's controls, which each run describes anew.
import { element, fill } from "../lib/dom.js";

/** @import { LabControl } from "../pkg/trilane.js" */
/** @typedef {{ node: HTMLElement, set: (value: string) => void }} Widget */

export class ControlsView {
  /** By description, so that a control that stays the same keeps its element, and with it the focus. */
  #widgets = /** @type {Map<string, Widget>} */ (new Map());
  #form;
  #changed;

  /**
   * @param {HTMLElement} form
   * @param {(key: string, value: string) => void} changed
   */
  constructor(form, changed) {
    this.#form = form;
    this.#changed = changed;
    form.addEventListener("submit", (event) => event.preventDefault());
  }

  /** @param {LabControl[]} controls */
  show(controls) {
    const before = this.#widgets;
    this.#widgets = new Map();
    /** @type {Map<string, HTMLElement[]>} */
    const groups = new Map();
    for (const control of controls) {
      const description = JSON.stringify({ ...control, value: "" });
      const widget = before.get(description) ?? widgetOf(control, (value) => this.#changed(control.key, value));
      widget.set(control.value);
      this.#widgets.set(description, widget);
      groups.set(control.group, [...(groups.get(control.group) ?? []), widget.node]);
    }
    if ([...before.keys()].join() === [...this.#widgets.keys()].join()) return;
    const focused = this.#form.contains(document.activeElement) && document.activeElement?.getAttribute("name");
    const fieldsets = [...groups].map(([heading, nodes]) =>
      element("fieldset", {}, element("legend", {}, heading), element("div", { class: "fields" }, nodes)),
    );
    fill(this.#form, fieldsets);
    if (focused) /** @type {HTMLElement | null} */ (this.#form.querySelector(`[name="${focused}"]`))?.focus();
  }
}

/**
 * @param {LabControl} control
 * @param {(value: string) => void} changed
 * @returns {Widget}
 */
function widgetOf({ key: name, label, kind, range: [min, max, step], options }, changed) {
  const caption = element("span", {}, label);
  if (kind === "choice") {
    const select = element("select", { name }, options.map(([value, text]) => element("option", { value }, text)));
    select.addEventListener("change", () => changed(select.value));
    return { node: element("label", {}, caption, select), set: (value) => (select.value = value) };
  }
  if (kind === "switch") {
    const box = element("input", { name, type: "checkbox" });
    box.addEventListener("change", () => changed(box.checked ? "on" : "off"));
    return { node: element("label", { class: "check" }, box, label), set: (value) => (box.checked = value === "on") };
  }

  const type = kind === "slider" ? "range" : "number";
  const input = element("input", kind === "text" ? { name, autocomplete: "off" } : { name, type, min, max, step, required: true });
  const shown = element("b", { "aria-hidden": "true" });
  /** While the student drags or types, a run that ends must not put the older value back. */
  let editing = false;
  input.addEventListener("input", () => {
    editing = true;
    shown.textContent = input.value;
  });
  input.addEventListener("blur", () => (editing = false));
  input.addEventListener("change", () => {
    editing = false;
    if (input.reportValidity()) changed(input.value);
  });
  const set = (/** @type {string} */ value) => {
    if (!editing) shown.textContent = input.value = value;
  };
  if (kind === "slider") caption.append(shown);
  const node = element("label", { class: kind }, caption, input);
  if (kind !== "seed") return { node, set };
  const draw = () => changed((input.value = String(1 + Math.floor(Math.random() * 99_999))));
  const button = element("button", { type: "button", "aria-label": "New seed", onclick: draw }, "New");
  return { node: element("div", { class: "with-button" }, node, button), set };
}
