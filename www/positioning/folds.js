// The two folded lists: real examples, and the products that the browser keeps. Each is filled when it is opened.
import { byId, element, fill, formatBytes } from "../lib/dom.js";
import { productStore } from "../lib/store.js";
import { attempt, call } from "./activity.js";

/**
 * @param {string} id
 * @param {() => Promise<Node[]>} content
 */
function fold(id, content) {
  const details = byId(id, HTMLDetailsElement);
  const refresh = async () => details.open && details.lastElementChild && fill(details.lastElementChild, await content());
  details.addEventListener("toggle", () => details.open && attempt(refresh));
  return refresh;
}

/** @type {() => Promise<unknown>} */
export const refreshStored = fold("stored", async () => {
  const files = await productStore.list();
  if (!files.length) return [element("p", { class: "muted small" }, "None. Products that are fetched stay here, for use offline.")];
  const items = files.map(({ name, size }) => {
    const onclick = () => productStore.remove(name).then(refreshStored);
    const about = element("div", {}, element("div", { class: "name" }, name), element("span", { class: "muted" }, formatBytes(size)));
    return element("li", {}, about, element("button", { type: "button", class: "icon", "aria-label": `Delete ${name}`, onclick }, "×"));
  });
  const total = formatBytes(files.reduce((sum, { size }) => sum + size, 0));
  const clear = element("button", { type: "button", onclick: () => productStore.clear().then(refreshStored) }, `Delete all (${total})`);
  return [element("ul", { class: "items" }, items), element("div", {}, clear)];
});

/** @param {(id: string) => void} open */
export function offerRealExamples(open) {
  fold("real-examples", async () => {
    const items = (await call("examples", [])).map(({ id, title, credit }) => {
      const about = element("div", {}, title, element("div", { class: "muted" }, `Data: ${credit}`));
      return element("li", {}, about, element("button", { type: "button", "aria-label": `Open ${title}`, onclick: () => open(id) }, "Open"));
    });
    const source = "From this site's mirror, or else from their public copies on GitHub.";
    return [element("p", { class: "muted small" }, source), element("ul", { class: "items" }, items)];
  });
}
