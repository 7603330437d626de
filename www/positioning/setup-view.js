// What people get wrong, shown before Solve as it was read and editable in place: static or kinematic, antenna and height.
import { byId, element, fill } from "../lib/dom.js";
import { wasmOnThisThread } from "../lib/wasm.js";
import { typedLength } from "../pkg/trilane.js";

/** @import { Options, StationSummary, Summary } from "../pkg/trilane.js" */
/** @import { Day, Setups } from "./jobs.js" */

const form = byId("setup", HTMLFormElement);
const mode = /** @type {HTMLSelectElement} */ (form.elements.namedItem("mode"));
const byDay = /** @type {HTMLInputElement} */ (form.elements.namedItem("by_day"));

/** @type {Summary | undefined} */
let summary;
/** The fields on show, by key. They outlast a change of the other files, but never pass to another occupation. */
let views = /** @type {Map<string, SetupView>} */ (new Map());

const antennaOf = (/** @type {Day} */ day) => `${day.antenna} ${day.radome}`.trim();
const splitsDays = () => byDay.checked && mode.value === "static";

/**
 * Days share their fields unless the antenna may have been set up anew: after a pause, or as their headers say.
 * @param {StationSummary} station
 * @param {Day} day
 */
function firstDayOfSetup({ days }, day) {
  if (!splitsDays()) return days[0];
  /** @type {(day: Day, before: Day) => boolean} */
  const goesOn = (day, before) =>
    Date.parse(`${day.start}Z`) - Date.parse(`${before.end}Z`) < 3_600_000 &&
    antennaOf(day) === antennaOf(before) &&
    day.antenna_height_m === before.antenna_height_m;
  return days.slice(0, days.indexOf(day) + 1).findLast((day, index) => index === 0 || !goesOn(day, days[index - 1])) ?? day;
}

/** @type {(station: StationSummary, day: Day) => string} */
const keyOf = ({ marker }, day) => JSON.stringify([marker, day.start.slice(0, 10), antennaOf(day), day.antenna_height_m]);

class SetupView {
  title = element("h2");
  #hints = element("div", { class: "wide small stack tight" });
  mode = element(
    "select",
    { "aria-label": "Static or kinematic" },
    [["", "As above"], ["static", "Static"], ["kinematic", "Kinematic"]].map(([value, name]) => element("option", { value }, name)),
  );

  /** @param {Day} day */
  constructor(day) {
    const text = { list: "antennas", placeholder: "not named", autocomplete: "off", spellcheck: "false" };
    this.antenna = element("input", { ...text, value: antennaOf(day) });
    this.height = element("input", { inputmode: "decimal", autocomplete: "off", required: true, value: day.antenna_height_m.toFixed(4) });
    const fields = [
      element("label", {}, element("span", {}, "Antenna model"), this.antenna),
      element("label", {}, element("span", {}, "Antenna height (m)"), this.height),
    ];
    this.element = element("div", { class: "setup", role: "group", oninput: () => this.explain() }, this.title, this.mode, fields, this.#hints);
  }

  /** Only what was edited overrides the file. */
  get options() {
    const edited = (/** @type {HTMLInputElement} */ field) => (field.value === field.defaultValue ? "" : field.value.trim());
    /** @type {Options} */
    const options = {
      mode: /** @type {Options["mode"]} */ ((!this.mode.hidden && this.mode.value) || mode.value),
      antenna: edited(this.antenna) || undefined,
      antenna_height_m: edited(this.height) ? typedLength("The antenna height", this.height.value) : undefined,
    };
    return options;
  }

  explain() {
    const [model] = (this.antenna.value.trim() || this.antenna.defaultValue).toUpperCase().split(/\s+(?=\S+$)/);
    const calibrated = summary?.receiver_antennas ?? [];
    const edited = [this.antenna, this.height].filter((field) => field.classList.toggle("edited", field.value !== field.defaultValue));
    const doubts = [
      !model && "The file names no antenna. Without its model the height may be 10 cm off.",
      model && calibrated.length > 0 && !calibrated.some((name) => name.startsWith(`${model} `)) && "The antenna files have no such model.",
      Number(this.height.value) === 0 && !edited.includes(this.height) && "With a height of zero, the result is the antenna's position, not a mark's below it.",
    ];
    const restore = () => {
      for (const field of edited) field.value = field.defaultValue;
      this.explain();
      edited[0].focus();
      form.dispatchEvent(new Event("change"));
    };
    const inFile = edited.map((field) => `${field.defaultValue || "no antenna"}${field === this.height ? " m" : ""}`).join(" and ");
    const origin = element("p", { class: "muted" }, `The file says ${inFile}. `, element("button", { type: "button", onclick: restore }, "Restore"));
    fill(this.#hints, doubts.map((doubt) => doubt && element("p", { class: "doubt" }, doubt)), edited.length > 0 && origin);
  }
}

/** @param {Summary | undefined} read */
export function showSetups(read) {
  const stations = read?.stations ?? [];
  if (read?.receiver_antennas.join() !== summary?.receiver_antennas.join()) {
    fill(byId("antennas", HTMLDataListElement), read?.receiver_antennas.map((value) => element("option", { value })));
  }
  summary = read;
  byId("setups-about", HTMLElement).hidden = !stations.length;
  byId("by-day", HTMLElement).hidden = mode.value !== "static" || stations.every(({ days }) => days.length < 2);
  const before = views;
  views = new Map();
  for (const station of stations) {
    const firstDays = new Set(station.days.map((day) => firstDayOfSetup(station, day)));
    for (const day of firstDays) {
      const view = before.get(keyOf(station, day)) ?? new SetupView(day);
      const title = firstDays.size > 1 ? `${station.marker}, from ${day.start.slice(0, 10)}` : station.marker;
      fill(view.title, title);
      view.element.setAttribute("aria-label", title);
      view.mode.hidden = stations.length < 2;
      view.explain();
      views.set(keyOf(station, day), view);
    }
  }
  // Replacing the same fields would take the focus from someone who is typing.
  if ([...views.keys()].join() !== [...before.keys()].join()) fill(byId("setups", HTMLElement), [...views.values()].map((view) => view.element));
}

/**
 * Throws when a field is not valid, and shows which.
 * @returns {Promise<Setups>}
 */
export async function readSetups() {
  if ([...views.values()].some(({ height }) => height.value !== height.defaultValue)) await wasmOnThisThread();
  if (!form.reportValidity()) throw new Error("Give the antenna height in metres, or 0 for the position of the antenna itself.");
  return {
    byDay: splitsDays(),
    of(station, day) {
      const key = keyOf(station, firstDayOfSetup(station, day));
      return { key, options: views.get(key)?.options ?? { mode: /** @type {Options["mode"]} */ (mode.value) } };
    },
  };
}

/**
 * @param {"static" | "kinematic"} value
 * @param {string} [key] Where there are several stations, the one to set it for.
 */
export function setMode(value, key = "") {
  const view = views.get(key);
  (view && !view.mode.hidden ? view.mode : mode).value = value;
  showSetups(summary);
}

/**
 * @param {string} key
 * @param {"antenna" | "height"} name
 */
export function focusSetup(key, name) {
  const field = views.get(key)?.[name];
  field?.focus();
  field?.select();
}

for (const field of [mode, byDay]) field.addEventListener("change", () => showSetups(summary));
