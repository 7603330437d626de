// The form that says how to state a result. Fields marked `data-remember` hold for every station and every visit.
import { byId } from "../lib/dom.js";
import { wasmOnThisThread } from "../lib/wasm.js";
import { xyzOf } from "../pkg/trilane.js";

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

/** @param {string} station */
const textOf = (station) => ({ ...remembered, ...typed.get(station) });

/**
 * Throws when a field cannot be read.
 * @param {string} station
 * @returns {Promise<Presentation>}
 */
export async function presentationOf(station) {
  const text = (/** @type {string} */ name) => textOf(station)[name]?.trim() || undefined;
  const known = triple(text("known"), "The known position");
  const isGeodetic = known && Math.abs(known[0]) <= 90 && Math.abs(known[1]) <= 360 && Math.abs(known[2]) < 1e5;
  if (isGeodetic) await wasmOnThisThread();
  return {
    crs: text("crs"),
    plate: /** @type {Plate | undefined} */ (text("plate")),
    frame: /** @type {ReferenceFrame | undefined} */ (text("frame")),
    epoch_year: text("epoch_year") === undefined ? undefined : Number(text("epoch_year")),
    velocity_enu_mm_year: triple(text("velocity"), "The velocity"),
    known_xyz_m: isGeodetic ? /** @type {Triple} */ ([...xyzOf(...known)]) : known,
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
