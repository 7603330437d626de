// "Save as RINEX": the observations among the files, joined into one RINEX 3 file with all their signals.
import { byId, element, fill, messageOf, notice, save } from "../lib/dom.js";
import { isCancelled } from "../lib/engine.js";
import { readWindow } from "../lib/typed.js";
import { wasmOnThisThread } from "../lib/wasm.js";
import { typedLength, typedSeconds } from "../pkg/trilane.js";
import { attempt, call } from "./activity.js";

/** @import { ConvertOptions, StationSummary, Summary } from "../pkg/trilane.js" */

const form = byId("convert", HTMLFormElement);
const outcome = byId("convert-outcome", HTMLElement);
/** The files that hold observations. */
let sources = /** @type {File[]} */ ([]);
let stations = /** @type {StationSummary[]} */ ([]);

/**
 * @param {File[]} files
 * @param {Summary | undefined} summary
 */
export function offerConversion(files, summary) {
  stations = summary?.stations ?? [];
  const names = stations.flatMap((station) => station.files);
  sources = files.filter((file) => names.some((name) => name === file.name || name.startsWith(`${file.name}/`)));
  byId("convert-card", HTMLElement).hidden = !sources.length;
  fill(outcome);
}

/** Throws when a field cannot be read. */
async function readOptions() {
  await wasmOnThisThread();
  const data = new FormData(form);
  const text = (/** @type {string} */ name) => String(data.get(name) ?? "").trim() || undefined;
  const [interval, height] = [text("interval"), text("height")];
  /** @type {ConvertOptions} */
  const options = {
    ...(await readWindow(data, () => stations)),
    interval_s: interval ? typedSeconds("The interval", interval) : undefined,
    marker: text("marker"),
    antenna: text("antenna"),
    antenna_height_m: height ? typedLength("The height", height) : undefined,
    hatanaka: data.has("hatanaka"),
  };
  return options;
}

async function convert() {
  fill(outcome);
  try {
    const { file, navigation, description, notices } = await call("convert", { files: sources, options: await readOptions() });
    save(file.name, file);
    const ephemerides = navigation && element("button", { type: "button", onclick: () => save(navigation.name, navigation) }, "Save the ephemerides");
    const warnings = notices.filter(({ severity }) => severity === "warning").map(({ message }) => notice("warning", message));
    fill(outcome, element("p", { class: "small", role: "status" }, `${file.name}: ${description}.`), warnings, ephemerides);
  } catch (error) {
    if (isCancelled(error)) throw error;
    fill(outcome, notice("error", messageOf(error)));
  }
}

form.addEventListener("submit", () => attempt(convert));
