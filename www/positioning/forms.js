// Reads the form of the options.
import { byId, fill } from "../lib/dom.js";
import { readCutoff, readWindow } from "../lib/typed.js";

/** @import { Options, StationSummary } from "../pkg/trilane.js" */

const optionsForm = byId("options", HTMLFormElement);

/**
 * @param {HTMLFormElement} form
 * @param {string} name
 */
const input = (form, name) => /** @type {HTMLInputElement} */ (form.elements.namedItem(name));

/** @param {HTMLFormElement} form */
function fieldsOf(form) {
  const data = new FormData(form);
  const text = (/** @type {string} */ name) => String(data.get(name) ?? "").trim() || undefined;
  const number = (/** @type {string} */ name) => (text(name) === undefined ? undefined : Number(text(name)));
  return { data, text, number };
}

/**
 * Throws when a field is not valid, and unfolds the options.
 * @param {StationSummary[]} stations
 * @returns {Promise<Options>}
 */
export async function readOptions(stations) {
  const { data, text, number } = fieldsOf(optionsForm);
  const systems = data.getAll("systems").join("");
  try {
    if (!systems) throw new Error("Choose at least one system.");
    return {
      ar: /** @type {Options["ar"]} */ (text("ar")),
      systems: systems === "EGCJR" ? undefined : systems,
      bands: number("bands"),
      cutoff_deg: await readCutoff(data),
      ...(await readWindow(data, () => stations)),
      smooth: data.has("smooth"),
    };
  } catch (error) {
    byId("options-fold", HTMLDetailsElement).open = true;
    throw error;
  }
}

export function mayDownload() {
  return input(optionsForm, "download").checked;
}

/** Clears the options that belong to the user's own station, and keeps the rest. */
export function suitOptionsToExample() {
  for (const name of ["start", "end"]) input(optionsForm, name).value = "";
  countChanges();
}

/** Folded options must not hide that they were changed. */
function countChanges() {
  const fields = [...optionsForm.querySelectorAll("input"), ...optionsForm.querySelectorAll("select")];
  const changed = fields.filter((field) => {
    if (field instanceof HTMLSelectElement) return field.selectedIndex > 0;
    return field.type === "checkbox" ? field.checked !== field.defaultChecked : field.value !== "";
  });
  const count = new Set(changed.map((field) => field.name)).size;
  fill(byId("options-changed", HTMLElement), `${count} changed`).hidden = !count;
}

optionsForm.addEventListener("input", countChanges);
// The event comes before the fields are reset.
optionsForm.addEventListener("reset", () => setTimeout(countChanges));
addEventListener("pageshow", countChanges);
addEventListener("submit", (event) => event.preventDefault());
