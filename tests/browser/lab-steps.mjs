// What a student does in a lab.
import { button, host, open } from "./harness.mjs";

/** Waits for the run under way. */
export const settled = (page) => page.locator("#results[aria-busy=false]").waitFor({ state: "attached" });

export async function openLab(t, path, options) {
  const page = await open(t, `${(await host(t)).url}labs/${path}`, options);
  await settled(page);
  return page;
}

/** Sets controls by their names in a link, and waits for the run. */
export async function set(page, values) {
  for (const [name, value] of Object.entries(values)) {
    const control = page.locator(`.experiment [name="${name}"]`);
    if (typeof value === "boolean") await control.setChecked(value);
    else if (typeof value === "string") await control.selectOption(value);
    else await control.fill(String(value)).then(() => control.blur());
    await settled(page);
  }
}

/** A headline number, in its SI unit or as a share. */
export async function figure(page, label) {
  const tile = page.locator(".figures > div", { has: page.getByText(label, { exact: true }) });
  return Number(await tile.locator("[data-value]").getAttribute("data-value"));
}

/** The cells of the table row with this heading. */
export const row = (page, heading) => page.locator("#results tbody tr", { hasText: heading }).first().locator("td").allInnerTexts();

/** Answers a question, and returns the page's verdict. */
export async function answer(page, id, value) {
  const question = page.locator(`#question-${id}`);
  const field = question.locator("[name=answer]");
  await ((await question.locator("select").count()) ? field.selectOption(value) : field.fill(String(value)));
  await button(question, "Check").click();
  return question.locator(".notice").innerText();
}
