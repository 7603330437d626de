// The table of projected systems, which is fetched only when someone looks for one, and the field that searches it.
import { byId, element, fill } from "../lib/dom.js";
import { wasmOnThisThread } from "../lib/wasm.js";
import { projectedSystemsAt, useProjectedSystems } from "../pkg/trilane.js";

const list = byId("systems", HTMLDataListElement);
/** @type {Promise<string> | undefined} */
let table;
/** The latitude and longitude of the result on show. */
let place = /** @type {[number, number] | undefined} */ (undefined);
let isWanted = false;

export function systemsTable() {
  const load = async () => {
    const response = await fetch(new URL("../tables/projected-systems.tsv", import.meta.url)).catch(() => undefined);
    const text = response?.ok ? await response.text().catch(() => "") : "";
    // Some hosts answer a missing file with a page of their own.
    if (text.startsWith("# From the EPSG")) return text;
    table = undefined;
    throw new Error("The table of projected systems could not be loaded. Its first use needs a connection to this site.");
  };
  return (table ??= load());
}

async function fillList() {
  // A failure is reported when a system is entered.
  const [text] = await Promise.all([systemsTable(), wasmOnThisThread()]).catch(() => []);
  if (!text || !place) return;
  useProjectedSystems(text);
  const values = projectedSystemsAt(...place);
  // Replacing the same options would close the list under the user's hand.
  if (values.join() !== [...list.options].map(({ value }) => value).join()) fill(list, values.map((value) => element("option", { value })));
}

/** @param {[number, number]} placeDeg */
export function offerSystemsAt(placeDeg) {
  place = placeDeg;
  if (isWanted) fillList();
}

for (const type of ["focus", "pointerenter"]) {
  document.querySelector("[list=systems]")?.addEventListener(type, () => {
    isWanted = true;
    fillList();
  });
}
