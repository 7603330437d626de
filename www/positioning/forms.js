// Reads the two forms: how to solve, and how to state the result.
import { byId, element, fill } from "../lib/dom.js";

/** @import { Options, Presentation, ReferenceFrame, Summary, Triple } from "../pkg/trilane.js" */

const optionsForm = byId("options", HTMLFormElement);
export const presentationForm = byId("presentation", HTMLFormElement);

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

/** Throws when a field is not valid, and shows which. */
export function readOptions() {
  const { data, text, number } = fieldsOf(optionsForm);
  const systems = data.getAll("systems").join("");
  if (!optionsForm.checkValidity() || !systems) {
    byId("options-fold", HTMLDetailsElement).open = true;
    optionsForm.reportValidity();
    throw new Error(systems ? "Correct the option that is marked." : "Choose at least one system.");
  }
  /** @type {Options} */
  const options = {
    mode: /** @type {Options["mode"]} */ (text("mode")),
    ar: /** @type {Options["ar"]} */ (text("ar")),
    systems: systems === "EGCJ" ? undefined : systems,
    bands: number("bands"),
    cutoff_deg: number("cutoff_deg"),
    start: text("start"),
    end: text("end"),
    antenna: text("antenna"),
    antenna_height_m: number("antenna_height_m"),
    smooth: data.has("smooth"),
  };
  return options;
}

export function mayDownload() {
  return input(optionsForm, "download").checked;
}

/**
 * Clears the options that belong to the user's own station, and keeps the rest.
 * @param {boolean} moves
 */
export function suitOptionsToExample(moves) {
  for (const name of ["start", "end", "antenna", "antenna_height_m"]) input(optionsForm, name).value = "";
  if (moves) input(optionsForm, "mode").value = "kinematic";
  countChanges();
}

export function chooseAntenna() {
  byId("options-fold", HTMLDetailsElement).open = true;
  input(optionsForm, "antenna").focus();
}

/** @param {Summary} summary */
export function offerAntennas({ receiver_antennas, stations }) {
  fill(byId("antennas", HTMLDataListElement), receiver_antennas.map((value) => element("option", { value })));
  const only = stations.length === 1 ? stations[0] : undefined;
  const inFile = (/** @type {string} */ value) => (value.trim() ? `${value.trim()} (in the file)` : "As in the file");
  input(optionsForm, "antenna").placeholder = inFile(only ? `${only.antenna} ${only.radome}` : "");
  input(optionsForm, "antenna_height_m").placeholder = inFile(only?.antenna_height_m.toFixed(4) ?? "");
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

/**
 * @param {string | undefined} text
 * @param {string} what
 */
function triple(text, what) {
  if (text === undefined) return undefined;
  const numbers = text.replaceAll("−", "-").split(/[\s,;]+/).filter(Boolean).map(Number);
  if (numbers.length !== 3 || !numbers.every(Number.isFinite)) throw new Error(`${what} must be three numbers, with decimal points.`);
  return /** @type {Triple} */ (numbers);
}

/**
 * @param {(place: Triple) => Promise<number[]>} xyzOf From latitude, longitude and height.
 * @returns {Promise<Presentation>}
 */
export async function readPresentation(xyzOf) {
  const { text, number } = fieldsOf(presentationForm);
  const known = triple(text("known"), "The known position");
  const isGeodetic = known && Math.abs(known[0]) <= 90 && Math.abs(known[1]) <= 360 && Math.abs(known[2]) < 1e5;
  return {
    frame: /** @type {ReferenceFrame | undefined} */ (text("frame")),
    epoch_year: number("epoch_year"),
    velocity_enu_mm_year: triple(text("velocity"), "The velocity"),
    known_xyz_m: isGeodetic ? /** @type {Triple} */ (await xyzOf(known)) : known,
  };
}

/** @returns {Record<string, string>} */
export function presentationText() {
  return Object.fromEntries([...new FormData(presentationForm)].map(([name, value]) => [name, String(value)]));
}

/** @param {Record<string, string>} text */
export function setPresentationText(text) {
  presentationForm.reset();
  for (const [name, value] of Object.entries(text)) input(presentationForm, name).value = value;
}

optionsForm.addEventListener("input", countChanges);
// The event comes before the fields are reset.
optionsForm.addEventListener("reset", () => setTimeout(countChanges));
addEventListener("pageshow", countChanges);
addEventListener("submit", (event) => event.preventDefault());
