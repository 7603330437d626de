// Tabs that follow the ARIA pattern: one stop for the Tab key, and arrows between them.
import { element } from "./dom.js";

/**
 * @param {string} id Unique in the page.
 * @param {string} label
 * @param {[name: string, content: HTMLElement][]} pages
 * @param {(index: number) => unknown} chosen Called when the user picks a tab; the first shows to begin with.
 */
export function tabs(id, label, pages, chosen) {
  /** @param {number} index */
  const mark = (index) =>
    buttons.forEach((button, other) => {
      button.setAttribute("aria-selected", String(other === index));
      button.tabIndex = other === index ? 0 : -1;
      panels[other].hidden = other !== index;
    });
  const panels = pages.map(([, content], index) =>
    element("div", { id: `${id}-panel-${index}`, role: "tabpanel", "aria-labelledby": `${id}-${index}` }, content),
  );
  const buttons = pages.map(([name], index) => {
    const attributes = { id: `${id}-${index}`, type: "button", role: "tab", "aria-controls": panels[index].id };
    const button = element("button", attributes, name);
    button.addEventListener("click", () => {
      mark(index);
      chosen(index);
    });
    button.addEventListener("keydown", (event) => {
      const next = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: -1 }[event.key];
      if (next === undefined) return;
      event.preventDefault();
      buttons.at(next % buttons.length)?.focus();
      buttons.at(next % buttons.length)?.click();
    });
    return button;
  });
  mark(0);
  return element("div", { class: "tabs" }, element("div", { role: "tablist", "aria-label": label }, buttons), panels);
}
