// The form that says how to state a result. Fields marked `data-remember` hold for every station and every visit.
import { byId } from "../lib/dom.js";
import { wasmOnThisThread } from "../lib/wasm.js";
import { typedPosition, typedTriple, typedYear } from "../pkg/trilane.js";

/** @import { Plate, Presentation, ReferenceFrame, Triple } from "../pkg/trilane.js" */
/** @typedef {Record<string, string>} Text What the fields hold, by name. */

const STORED = "trilane presentation 1";

const form = byId("presentation", HTMLFormElement);
const fields = [...form.querySelectorAll("input"), ...form.querySelectorAll("select")];
const rememberedFields = fields.filter((field) => "remember" in field.dataset);
let remembered = recall();
/** By station: a velocity or a known position belongs to one station only. */
const typed = /** @type {Map<string, Text>} */ (new Map());
let stationOnShow = "";

/** @type {(fields: (HTMLInputElement | HTMLSelectElement)[]) => Text} */
const textIn = (fields) => Object.fromEntries(fields.map(({ name, value }) => [name, value]));

/** Storage may be blocked, or hold a choice that the form does not offer. */
function recall() {
  try {
    const stored = JSON.parse(localStorage.getItem(STORED) ?? "{}");
    // The geoids are listed only once there is a station.
    const isOffered = (/** @type {HTMLInputElement | HTMLSelectElement} */ field) =>
      field instanceof HTMLSelectElement && field.length > 0 ? [...field.options].some(({ value }) => value === stored[field.name]) : typeof stored[field.name] === "string";
    return /** @type {Text} */ (Object.fromEntries(rememberedFields.filter(isOffered).map(({ name }) => [name, stored[name]])));
  } catch {
    return {};
  }
}

/** @param {string} station */
const textOf = (station) => ({ ...remembered, ...typed.get(station) });

/**
 * Throws when a field cannot be read.
 * @param {string} station
 * @returns {Promise<Presentation>}
 */
export async function presentationOf(station) {
  const text = (/** @type {string} */ name) => textOf(station)[name]?.trim() || undefined;
  const [epoch, velocity, known] = ["epoch_year", "velocity", "known"].map(text);
  if (epoch || velocity || known) await wasmOnThisThread();
  return {
    crs: text("crs"),
    plate: /** @type {Plate | undefined} */ (text("plate")),
    frame: /** @type {ReferenceFrame | undefined} */ (text("frame")),
    epoch_year: epoch ? typedYear("The epoch", epoch) : undefined,
    velocity_enu_mm_year: velocity ? /** @type {Triple} */ ([...typedTriple("The velocity", velocity)]) : undefined,
    known_xyz_m: known ? /** @type {Triple} */ ([...typedPosition("The known position", known)]) : undefined,
  };
}

/** The id of the chosen geoid, or nothing. */
export const geoidChosenFor = (/** @type {string} */ station) => textOf(station).geoid ?? "";

/** @param {string} station */
export function showPresentationOf(station) {
  stationOnShow = station;
  for (const field of fields) field.value = textOf(station)[field.name] ?? "";
}

/**
 * An example's known position is in the products' frame, so the example opens in that whatever is remembered.
 * @param {string} station
 * @param {number[]} xyz
 */
export function setKnownPosition(station, xyz) {
  const defaults = Object.fromEntries(rememberedFields.map(({ name }) => [name, ""]));
  typed.set(station, { ...defaults, known: xyz.map((metres) => metres.toFixed(4)).join(" ") });
}

/** @param {() => void} changed */
export function onPresentationChange(changed) {
  form.addEventListener("change", ({ target }) => {
    const chosen = textIn(rememberedFields.filter((field) => field === target));
    remembered = { ...remembered, ...chosen };
    typed.set(stationOnShow, textIn(fields.filter((field) => !rememberedFields.includes(field) || field.value !== (remembered[field.name] ?? ""))));
    try {
      localStorage.setItem(STORED, JSON.stringify(remembered));
    } catch {
      // With storage blocked, the choice lasts until the page is closed.
    }
    changed();
  });
}
