// Builds elements. Strings only ever become text nodes, so text from files stays text.

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number | boolean | undefined | ((event: Event) => unknown)>} [attributes]
 *   `onclick` and the like add listeners; `false` and `undefined` leave an attribute out.
 * @param {...(Child | Child[])} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name.slice(2), value);
    else if (value !== false && value !== undefined) node.setAttribute(name, value === true ? "" : String(value));
  }
  return fill(node, ...children);
}

/**
 * Replaces an element's children.
 * @template {Element} Parent
 * @param {Parent} parent
 * @param {...(Child | Child[])} children
 */
export function fill(parent, ...children) {
  parent.replaceChildren(...children.flat().flatMap((child) => (child ? [child] : [])));
  return parent;
}

/**
 * The element with an id, which must be of the given class.
 * @template {Element} Kind
 * @param {string} id
 * @param {new () => Kind} kind
 */
export function byId(id, kind) {
  const node = document.getElementById(id);
  if (!(node instanceof kind)) throw new Error(`the page has no ${kind.name} #${id}`);
  return node;
}

/**
 * A table that scrolls sideways where it does not fit. Each row's first cell is its heading.
 * @param {string} label
 * @param {string[]} headings
 * @param {Child[][]} rows
 */
export function table(label, headings, rows) {
  const head = element("tr", {}, headings.map((heading) => element("th", { scope: "col" }, heading)));
  const body = rows.map(([first, ...rest]) =>
    element("tr", {}, element("th", { scope: "row" }, first), rest.map((cell) => element("td", {}, cell))),
  );
  const content = element("table", {}, element("thead", {}, head), element("tbody", {}, body));
  return element("div", { class: "table", role: "region", "aria-label": label, tabindex: 0 }, content);
}

/** A date, with any time of day. The group makes `split` keep it. */
const TIME = /(\b\d{4}-\d\d-\d\d(?:T\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?)?)/;

/**
 * Text whose dates and times each stay on one line, where a browser would break them at their hyphens.
 * @param {string} text
 */
export function withWholeTimes(text) {
  const parts = text.split(TIME).map((part, index) => (index % 2 ? element("span", { class: "unbroken" }, part) : part));
  return parts.length > 1 ? element("span", {}, parts) : text;
}

/**
 * @param {"error" | "warning" | "note"} severity
 * @param {...(Child | Child[])} content
 */
export function notice(severity, ...content) {
  const word = { error: "Error", warning: "Warning", note: "Note" }[severity];
  const role = severity === "error" && "alert";
  const parts = content.flat().map((part) => (typeof part === "string" ? withWholeTimes(part) : part));
  return element("div", { class: `notice ${severity}`, role }, element("strong", {}, `${word}: `), parts);
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}

/**
 * Hands the user a file.
 * @param {string} name
 * @param {Blob} content
 */
export function save(name, content) {
  const href = URL.createObjectURL(content);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @param {number} bytes */
export function formatBytes(bytes) {
  return bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}
