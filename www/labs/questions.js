// The questions, with the student's answers. An answer keeps the prompt and the link that it was checked with.
import { element, fill } from "../lib/dom.js";

/** @import { LabQuestion, LabVerdict } from "../pkg/trilane.js" */
/** @typedef {{ answer: string, checked?: LabVerdict & { prompt: string, address: string } }} Entry */

/** Raise it when an entry changes meaning. */
const STORE_VERSION = 1;

export class QuestionsView {
  #list;
  #mark;
  #storeKey = `trilane ${STORE_VERSION} ${location.pathname}`;
  /** @type {Record<string, Entry | undefined>} */
  #entries = {};
  /** @type {LabQuestion[]} */
  #questions = [];
  #address = "";
  /** @type {Map<string, { node: HTMLElement, refresh: () => void }>} */
  #items = new Map();

  /**
   * @param {HTMLElement} list
   * @param {(question: string, answer: string) => Promise<LabVerdict & { address: string }>} mark
   */
  constructor(list, mark) {
    this.#list = list;
    this.#mark = mark;
    // Answers outlive a reload but not the tab, since a school's computers are shared.
    try {
      this.#entries = JSON.parse(sessionStorage.getItem(this.#storeKey) ?? "{}");
    } catch {
      // Blocked storage holds nothing.
    }
  }

  /**
   * @param {LabQuestion[]} questions
   * @param {string} address Of the run that asks them.
   */
  show(questions, address) {
    [this.#questions, this.#address] = [questions, address];
    const before = this.#items;
    this.#items = new Map();
    for (const question of questions) {
      const description = JSON.stringify(question);
      const item = before.get(description) ?? this.#item(question);
      this.#items.set(description, item);
      item.refresh();
    }
    const isSame = [...before.keys()].join() === [...this.#items.keys()].join();
    if (!isSame) fill(this.#list, [...this.#items.values()].map(({ node }) => node));
  }

  /** For the worksheet. */
  answers() {
    return this.#questions.map(({ id, prompt, unit }) => {
      const { answer = "", checked } = this.#entries[id] ?? {};
      const withUnit = answer && !answer.endsWith(unit) ? `${answer} ${unit}` : answer;
      return { prompt: checked?.prompt ?? prompt, answer: withUnit, right: checked?.right ?? null, address: checked?.address ?? "" };
    });
  }

  /**
   * @param {string} id
   * @param {Entry} entry
   */
  #keep(id, entry) {
    this.#entries[id] = entry;
    try {
      sessionStorage.setItem(this.#storeKey, JSON.stringify(this.#entries));
    } catch {
      // The answer then lasts as long as the page.
    }
  }

  /** @param {LabQuestion} question */
  #item({ id, prompt, unit, choices }) {
    const labelled = { name: "answer", "aria-labelledby": `prompt-${id}` };
    const input = choices.length
      ? element("select", labelled, element("option", { value: "" }, "Choose"), choices.map((choice) => element("option", {}, choice)))
      : element("input", { ...labelled, autocomplete: "off" });
    input.value = this.#entries[id]?.answer ?? "";
    const feedback = element("p", { role: "status" });
    const refresh = () => {
      const checked = this.#entries[id]?.checked;
      const isEarlier = checked?.address !== this.#address;
      if (!checked || (checked.right === null && isEarlier)) return void fill(feedback).removeAttribute("class");
      const [kind, word] = checked.right === null ? ["", ""] : checked.right ? ["right", "Right"] : ["warning", "Not yet"];
      feedback.className = `notice ${kind}`;
      fill(feedback, word && element("strong", {}, `${word}${isEarlier ? ", with earlier settings" : ""}. `), checked.feedback);
    };
    input.addEventListener("input", () => {
      this.#keep(id, { answer: input.value });
      refresh();
    });
    const check = async (/** @type {Event} */ event) => {
      event.preventDefault();
      const answer = input.value;
      const verdict = await this.#mark(id, answer);
      if (input.value === answer) this.#keep(id, { answer, checked: { ...verdict, prompt } });
      refresh();
    };
    const row = element("div", { class: "answer" }, input, unit && element("span", {}, unit), element("button", {}, "Check"));
    const form = element("form", { onsubmit: check }, element("p", { id: `prompt-${id}` }, prompt), row, feedback);
    return { node: element("li", { id: `question-${id}` }, form), refresh };
  }
}
