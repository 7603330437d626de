// Turns a page of text into a lab. The page names its lab in `data-lab`; all else comes from the engine.
import { byId, element, fill, messageOf, notice, save } from "../lib/dom.js";
import { Engine, isCancelled } from "../lib/engine.js";
import { ProgressBar } from "../lib/progress.js";
import { ControlsView } from "./controls.js";
import { DataChooser, NO_FILES, SYNTHETIC } from "./data.js";
import { QuestionsView } from "./questions.js";
import { ResultsView } from "./results.js";

/** @import { Calls, Job } from "./worker.js" */

const main = byId("lab", HTMLElement);
const lab = main.dataset.lab ?? "";
/** @type {Engine<Calls>} */
const engine = new Engine(new URL("worker.js", import.meta.url));

/** What the next run uses. */
let settings = new Map(new URLSearchParams(location.search));
/** @type {{ job: Job, address: string } | undefined} */
let onShow;
/** @type {Promise<void> | undefined} */
let running;
let isOutdated = false;
let aborter = new AbortController();
/** Said once, with the first run: what was wrong with the link. */
let linkFaults = /** @type {string[] | undefined} */ ([]);

const form = element("form", { class: "controls", "aria-label": "Controls" });
const messages = element("div", { id: "messages", class: "stack tight" });
const source = element("p", { id: "source", class: "small muted" });
const results = element("div", { id: "results", class: "stack", "aria-busy": "true" });
const list = element("ol", { class: "questions" });
const student = element("input", { autocomplete: "name" });
const remarks = element("textarea", { rows: 3 });
const linkButton = element("button", { type: "button", onclick: copyLink }, "Copy link");
const exportStatus = element("p", { class: "small", role: "status" });
const bar = new ProgressBar(() => {
  aborter.abort();
  engine.cancel();
});

const chooser = "real" in main.dataset ? new DataChooser(engine, (isOther) => (isOther ? reset() : rerun())) : undefined;
const resultsView = new ResultsView(results);
const controlsView = new ControlsView(form, (key, value) => {
  settings.set(key, value);
  rerun();
});
const questionsView = new QuestionsView(list, async (question, answer) => {
  try {
    const { job, address } = await settled();
    return { ...(await engine.call("mark", { job, question, answer })), address };
  } catch (error) {
    return { right: null, feedback: messageOf(error), address: onShow?.address ?? "" };
  }
});

function layOut() {
  const resetButton = element("button", { type: "button", onclick: reset }, "Reset");
  const head = element("div", { class: "head" }, element("h2", {}, "Experiment"), chooser?.label, resetButton, linkButton);
  const status = element("div", { class: "status" }, source, bar.element);
  const handIn = element(
    "div",
    { class: "hand-in" },
    element("label", {}, element("span", {}, "Your name"), student),
    element("label", {}, element("span", {}, "What you found, in your own words"), remarks),
    element("button", { type: "button", class: "primary", onclick: exportWorksheet }, "Export answers and plots"),
    exportStatus,
  );
  const about = element("p", { class: "muted small" }, "Each answer is checked against the run on show.");
  main.append(
    element("section", { class: "card experiment", "aria-label": "Experiment" }, head, chooser?.element, form, status, messages, results),
    element("section", { class: "card asked", "aria-label": "Questions" }, element("div", {}, element("h2", {}, "Questions"), about), list, handIn),
  );
}

function reset() {
  settings = new Map();
  rerun();
}

/** Changes that come during a run are gathered into one run after it. */
function rerun() {
  isOutdated = true;
  running ??= (async () => {
    results.setAttribute("aria-busy", "true");
    while (isOutdated) {
      isOutdated = false;
      await run().catch(showFailure);
    }
    bar.hide();
    results.setAttribute("aria-busy", "false");
    running = undefined;
  })();
}

async function run() {
  aborter = new AbortController();
  /** @type {import("../lib/engine.js").Progress} */
  const progress = (share, text) => bar.show(share, text);
  const choice = chooser?.choice;
  const data = chooser ? await chooser.load(aborter.signal, progress) : NO_FILES;
  if (!data) return showFailure(undefined);
  const job = { lab, settings: [...settings], files: data.files, known: data.known };
  const { controls, sheet, error, ...outcome } = await engine.call("run", job, progress);
  if (isOutdated) return;

  // A run that fails may not get to all its controls, whose values must not be lost.
  settings = new Map(error ? [...settings, ...outcome.settings] : outcome.settings);
  const address = new URL(location.pathname, location.href);
  address.search = new URLSearchParams([...settings, ...(choice ? [["data", choice]] : [])]).toString();
  history.replaceState(null, "", address);
  onShow = error ? undefined : { job, address: address.href };

  if (!error && outcome.unused.length) linkFaults?.push(`This run has no setting named ${outcome.unused.join(" or ")}, so that part of the link is ignored.`);
  const warnings = [...data.notices, ...sheet.notices].filter(({ severity }) => severity === "warning").map(({ message }) => message);
  showMessages(error?.message, [...(linkFaults ?? []), ...warnings]);
  linkFaults = undefined;
  const isReal = data.files.length > 0;
  const badge = element("span", { class: `badge ${isReal ? "good" : "caution"}` }, isReal ? "Real data" : "Synthetic data");
  fill(source, badge, " ", isReal ? `${sheet.real_source ?? ""} ${data.credit}` : "Simulated in your browser from the seed; not real measurements.");
  controlsView.show(controls);
  if (!error) questionsView.show(sheet.questions, address.href);
  await resultsView.show(sheet);
}

/**
 * @param {string | undefined} error
 * @param {string[]} warnings
 */
function showMessages(error, warnings) {
  const notices = warnings.map((warning) => notice("warning", warning));
  const fold = element("details", {}, element("summary", {}, `${notices.length} warnings`), element("div", { class: "stack tight" }));
  fold.lastElementChild?.append(...(notices.length > 2 ? notices : []));
  fill(messages, error && notice("error", error), notices.length > 2 ? fold : notices);
}

/**
 * Takes the results away, since they no longer belong to the controls.
 * @param {unknown} error Nothing while there are no files yet.
 */
async function showFailure(error) {
  onShow = undefined;
  const retry = element("div", {}, element("button", { type: "button", onclick: rerun }, "Run again"));
  if (error === undefined) fill(messages, notice("note", "Add an observation file to run the lab on it."));
  else fill(messages, isCancelled(error) ? notice("note", "Cancelled.") : notice("error", messageOf(error)), retry);
  fill(source);
  await resultsView.show({ real_source: null, figures: [], panels: [], questions: [], notices: [] });
}

/** The run on show, once the one under way has ended. */
async function settled() {
  await running;
  if (!onShow) throw new Error("There is no finished run. See the message under the controls.");
  return onShow;
}

async function copyLink() {
  await running;
  try {
    await navigator.clipboard.writeText(location.href);
    linkButton.textContent = "Copied";
    setTimeout(() => (linkButton.textContent = "Copy link"), 2000);
  } catch {
    // Pages on plain http have no clipboard.
    prompt("The link to this set-up:", location.href);
  }
}

async function exportWorksheet() {
  try {
    const { job, address } = await settled();
    const answers = { student: student.value, address, answers: questionsView.answers(), remarks: remarks.value };
    const html = await engine.call("worksheet", { job, answers });
    const name = [lab, ...(student.value.match(/[\p{L}\p{N}]+/gu) ?? [])].join("-").slice(0, 100);
    save(`${name}.html`, new Blob([html], { type: "text/html" }));
    fill(exportStatus);
  } catch (error) {
    fill(exportStatus, messageOf(error));
  }
}

layOut();
const wanted = settings.get("data") ?? SYNTHETIC;
settings.delete("data");
// If the engine cannot start, the run says so.
const isKnown = chooser ? await chooser.start(wanted).catch(() => true) : wanted === SYNTHETIC;
if (!isKnown) linkFaults?.push(`This lab has no data named "${wanted}", so it opens on synthetic data.`);
rerun();
