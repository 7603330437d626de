// What the first release left in users' browsers and bookmarks; see also tests/cli/released.rs.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { LabRun } from "../../www/pkg/trilane.js";
import { host, open, ROOT } from "./harness.mjs";
import { assertWithin, choose, offsetEnu, run, solution, syntheticFiles } from "./positioning-steps.mjs";

const released = (name) => join(ROOT, "tests/released", name);

test("the products that it kept in the browser still serve, with no network", async (t) => {
  const kept = Object.entries({
    "COD0MGXFIN_20240610000_01D_05M_ORB.SP3.gz": "network/SIM_synthetic_2024-03-01_orbits.sp3.gz",
    "COD0MGXFIN_20240610000_01D_30S_CLK.CLK.gz": "network/SIM_synthetic_2024-03-01_clocks.clk.gz",
    "COD0MGXFIN_20240610000_01D_01D_OSB.BIA.gz": "biases.bia",
    "igs20.atx.gz": "network/SIM_synthetic_antennas.atx.gz",
  }).map(([name, path]) => [name, [...readFileSync(released(path))]]);
  const { url } = await host(t, { intercept: (path, response) => path === "empty" && response.writeHead(200, { "content-type": "text/html" }).end() });
  const page = await open(t, `${url}empty`);
  await page.evaluate(async (kept) => {
    const request = indexedDB.open("trilane", 1);
    request.onupgradeneeded = () => {
      const [products] = ["products", "handover"].map((name) => request.result.createObjectStore(name, { keyPath: "name" }));
      for (const [name, bytes] of kept) products.put(new File([new Uint8Array(bytes)], name));
    };
    await new Promise((resolve) => (request.onsuccess = resolve));
    request.result.close();
  }, kept);
  await page.goto(url);
  await choose(page, released("network/R001_synthetic_2024-03-01.rnx.gz"));
  await run(page);
  const { position } = await solution(page);
  assert.equal(position.status, "fixed");
  assertWithin(offsetEnu(position.xyz_m, [4235149.4237, 970133.8226, 4654319.1052]), [0.03, 0.03, 0.06]);
});

test("its lab links open with every one of their settings", () => {
  syntheticFiles();
  for (const link of readFileSync(released("lab-links.txt"), "utf8").trim().split("\n")) {
    const [, lab, query] = /labs\/(.*)\/[?#](.*)/.exec(link);
    const given = [...new URLSearchParams(query)];
    const { settings, error } = LabRun.synthetic(lab, given.flat(), () => {}).outcome();
    const now = new Map(settings);
    assert.deepEqual([error, given.filter(([name, value]) => name !== "v" && now.get(name) !== value)], [null, []], link);
  }
});
