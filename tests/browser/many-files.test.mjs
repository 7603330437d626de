import assert from "node:assert/strict";
import { test } from "node:test";
import { accessibilityFindings, button, download, host, open } from "./harness.mjs";
import { assertWithin, choose, csvRows, run, simulated, solution, textOf, unfold } from "./positioning-steps.mjs";

const PHONE = { viewport: { width: 360, height: 740 } };
const tableRows = async (page) => csvRows((await download(page, "Table as CSV")).text);

test("stations are solved by several workers, each with its own antenna height, into one table in the chosen frame", async (t) => {
  const prepare = (page) => page.addInitScript(() => Object.defineProperty(navigator, "hardwareConcurrency", { value: 3 }));
  const page = await open(t, (await host(t)).url, { prepare });
  await choose(page, simulated(t, "--stations 3 --radius 500 --hours 0.25 --systems E"));
  await run(page);
  assert.equal(page.workers().length, 3);
  const before = await tableRows(page);
  assert.deepEqual(before.map(({ marker }) => marker), ["R001", "R002", "R003"]);

  const height = page.getByRole("group", { name: "R002" }).getByLabel("Antenna height");
  await height.fill(String(Number(await height.inputValue()) + 0.25));
  await run(page);
  const changes = (await tableRows(page)).map((row, index) => row.height_m - before[index].height_m);
  assertWithin([changes[0], changes[1] + 0.25, changes[2]], [0, 0.002, 0]);

  await unfold(page, "Frame, epoch and known position");
  await page.getByLabel("Reference frame").selectOption("ETRF2000");
  await page.locator("#queue").getByText("ETRF2000").nth(2).waitFor();
  await button(page, "R003").click();
  await page.locator("#answer").getByRole("heading", { name: "R003" }).waitFor();
  const [{ answer }, [, , row]] = [await solution(page), await tableRows(page)];
  assert.deepEqual([row.frame, row.latitude_deg], ["ETRF2000", answer.latitude_deg.toFixed(9)]);
});

test("the days of a marker give their mean, repeatability and plots, or one solution if asked", async (t) => {
  const page = await open(t, (await host(t)).url, PHONE);
  const files = [1, 2, 4].flatMap((day) => simulated(t, `--start 2024-03-0${day}T10:00 --hours 0.5`));
  await choose(page, [...new Map(files.map((file) => [file.name, file])).values()]);
  await run(page);
  const days = await tableRows(page);
  assert.deepEqual(days.map(({ first_gps_time: time, epochs }) => `${time.slice(5, 10)} ${epochs}`), ["03-01 60", "03-02 60", "03-04 60"]);
  const [, count, , , , meanHeight] = await page.getByRole("region", { name: "Means" }).locator("tbody tr > *").allInnerTexts();
  const heights = days.map(({ height_m: height }) => Number(height));
  assert.ok(count === "3" && Math.min(...heights) < meanHeight && meanHeight < Math.max(...heights), `${meanHeight} of ${heights}`);
  assert.equal(await page.locator("#queue .chart[data-view]").count(), 3);
  assert.match((await download(page, "Table to print")).text, /Repeatability.*<svg/s);
  assert.deepEqual(await accessibilityFindings(page), []);
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));

  await button(page, "SYNT 2024-03-02").click();
  await page.locator("#queue [aria-pressed=true][aria-label$='03-02']").waitFor();
  assert.equal((await solution(page)).epochs[0].time, "2024-03-02T10:00:00");

  await page.getByLabel("A position for each day").uncheck();
  await run(page);
  assert.ok(await page.locator("#queue").isHidden(), await textOf(page, "#errors"));
  assert.equal((await solution(page)).epochs.length, 180);
});
