// Fetches the products of a station for the pages that have no product list of their own.
import { Downloader } from "./products.js";

/** @import { Notice, Plan, Summary } from "../pkg/trilane.js" */
/** @typedef {{ files: File[], station: string, atHand: string[] }} PlanRequest */

/**
 * The products to add to `files`: none if they have orbits already, or have no observations to find a date in.
 * @param {File[]} files
 * @param {AbortSignal} signal
 * @param {import("./products.js").Page & { plan: (request: PlanRequest) => Promise<Plan> }} page
 * @returns {Promise<{ files: File[], notices: Notice[] }>}
 */
export async function missingProducts(files, signal, page) {
  const { summary } = await page.read(files);
  const [station] = summary.stations;
  if (!station || hasOrbits(summary)) return { files: [], notices: [] };
  const downloader = new Downloader(signal, page);
  const atHand = await downloader.survey();
  const planFor = (/** @type {File[]} */ files) => page.plan({ files, station: station.marker, atHand });
  const plan = await planFor(files);
  const { obtained, notices, failures } = await downloader.products(plan, files, planFor);
  if (failures.length) {
    const advice = "Add orbit, clock and antenna files. The Coordinates page lists exact links for any observation file.";
    throw new Error(`The products of ${plan.span.start.slice(0, 10)} could not be fetched (${failures[0]}). ${[advice, plan.outlook].filter(Boolean).join(" ")}`);
  }
  return { files: obtained.map(({ file }) => file), notices };
}

/** @param {Summary} summary */
const hasOrbits = (summary) => summary.files.some(({ kind }) => kind === "orbits");
