// A static site on one origin, its relay on another, and behind that an archive that does not let pages fetch.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { accessibilityFindings, host, open, realData, ROOT, scratchFolder, serve, SITE } from "./harness.mjs";
import { assertWithin, choose, offsetEnu, run, solution, textOf } from "./positioning-steps.mjs";
import { startWorker } from "./worker-relay.mjs";

const SET_RELAY = join(ROOT, "scripts/set-relay.mjs");
/** 35.666334193 N, 139.792201653 E, 59.854 m, from another program's solution of the whole day. */
const F9P_XYZ_M = [-3961905.043, 3348993.784, 3698211.797];
const DAY_MS = 86_400_000;

function copyOfSite(t) {
  const root = scratchFolder(t);
  cpSync(SITE, root, { recursive: true });
  return root;
}

/** The archive has `files` by their addresses, and sends no CORS header. */
async function hostedService(t, files = {}) {
  const archive = await host(t, { intercept: (path, response) => (files[path] ? response.end(files[path]) : response.writeHead(404).end()) });
  const root = copyOfSite(t);
  const site = await host(t, { root, prefix: "/trilane/" });
  const relay = await startWorker(t, { site: site.url, archive: archive.url });
  execFileSync("node", [SET_RELAY, root, relay]);
  return { archive, site, relay };
}

test("one dropped file and one press of Solve give the fixed position, and a second visit fetches nothing", async (t) => {
  const folder = realData(t, "f9p-2026-121");
  if (!folder) return;
  const read = (name) => readFileSync(join(folder, name));
  const products = readdirSync(folder).filter((name) => name.startsWith("COD0MGXFIN"));
  const { archive, site, relay } = await hostedService(t, {
    ...Object.fromEntries(products.map((name) => [`www.aiub.unibe.ch/download/CODE_MGEX/CODE/2026/${name}.gz`, gzipSync(read(name))])),
    "files.igs.org/pub/station/general/pcv_archive/igs20_2415.atx": read("igs20_iflc_trim.atx"),
  });
  const elsewhere = [];
  const prepare = (page) => page.context().on("request", (request) => /^http/.test(request.url()) && !request.url().startsWith(site.url) && elsewhere.push(request));
  const page = await open(t, site.url, { prepare });
  const visit = async () => {
    await choose(page, join(folder, "ECJ02_26050100_01H.obs"));
    await page.locator("#needs").getByText("Solve will fetch").waitFor();
    await run(page);
    return solution(page);
  };

  const first = await visit();
  assert.equal(first.position.status, "fixed");
  // The observations name no antenna, which costs height.
  assertWithin(offsetEnu(first.position.xyz_m, F9P_XYZ_M), [0.03, 0.03, 0.1]);
  assert.ok(first.inputs.some(({ name }) => name === "igs20_2415.atx"));
  assert.ok(elsewhere.length > 4);
  for (const request of elsewhere) assert.ok(request.url().startsWith(`${relay}relay/`) && request.method() === "GET" && !/ECJ|\?/.test(request.url()), request.url());

  elsewhere.length = archive.requests.length = 0;
  await page.reload();
  assert.deepEqual((await visit()).position, first.position);
  assert.deepEqual([elsewhere.map((request) => request.url()), archive.requests.length], [[], 0]);

  const statusOf = (url) => page.evaluate(async (url) => (await fetch(url)).status, url);
  assert.equal(await statusOf(`${relay}relay/files.igs.org/pub/other/igs20.atx`), 403);
  assert.equal(await statusOf(`${relay}relay/${new URL(archive.url).host}/igs20.atx`), 403);
  assert.equal(archive.requests.length, 0);
});

test("the relay's setting changes every page's policy and the site's version, and can be undone", (t) => {
  const root = copyOfSite(t);
  const pages = readdirSync(root, { recursive: true }).filter((path) => path.endsWith(".html"));
  const read = (paths) => paths.map((path) => readFileSync(join(root, path), "utf8"));
  const set = (address) => spawnSync("node", [SET_RELAY, root, address]).status;
  set("");
  const before = read([...pages, "lib/relay.js", "pkg/site.js"]);
  assert.deepEqual(["https://first.invalid", "https://second.invalid/relay/"].map(set), [0, 0]);
  for (const html of read(pages)) assert.match(html, /connect-src 'self'(?![^;]*first)[^;]* https:\/\/second\.invalid;/);
  assert.notEqual(read(["pkg/site.js"])[0], before.at(-1));
  assert.deepEqual(["second.invalid", "http://second.invalid", "https://a;b.invalid", "https://second.invalid/path"].map(set), [1, 1, 1, 1]);
  set("");
  assert.deepEqual(read([...pages, "lib/relay.js", "pkg/site.js"]), before);
});

const dateOf = (daysAgo) => new Date(Date.now() - daysAgo * DAY_MS).toISOString().slice(0, 10);

/** Drops the sample observations as if they were so many days old, and returns what the page says that they need. */
async function needsOf(page, daysAgo) {
  const [year, month, day] = dateOf(daysAgo).split("-");
  const sample = readFileSync(join(ROOT, "tests/samples/observations-3.rnx"), "utf8");
  const text = sample.replaceAll("> 2024 02 04", `> ${year} ${month} ${day}`).replace(/2024 +0?2 +0?4(?=.*TIME OF)/g, `${year}    ${month}    ${day}`);
  await page.reload();
  await choose(page, { name: "station.rnx", mimeType: "text/plain", buffer: Buffer.from(text) });
  await page.locator("#needs .series").waitFor();
  return textOf(page, "#needs");
}

test("the products are named, with their grade, as soon as the observations are read", async (t) => {
  const { site, archive } = await hostedService(t);
  const local = await open(t, await serve(t, { via: archive.url }));
  assert.match(await needsOf(local, 0), new RegExp(`Solve will fetch.*Wuhan same-day.*preliminary.*Rapid products are due on ${dateOf(-1)}.*WUM0MGXRTS_`, "s"));
  assert.match(await needsOf(local, 1), /Solve will fetch.*Wuhan rapid.*Final products are due by.*WUM0MGXRAP_/s);

  const hosted = await open(t, site.url);
  assert.match(await needsOf(hosted, 0), /relay cannot reach the FTP archives.*Wuhan same-day.*Browsers do not open FTP/s);
  assert.deepEqual(await accessibilityFindings(hosted), []);
  assert.match(await needsOf(hosted, 1), /Solve will fetch.*CODE rapid.*COD0OPSRAP_/s);
  assert.match(await needsOf(hosted, 60), /Solve will fetch.*CODE final, all systems.*COD0MGXFIN_/s);

  const plain = await open(t, (await host(t)).url);
  assert.match(await needsOf(plain, 2), /no relay.*Download the files below.*CODE rapid/s);
  const links = await plain.locator("#needs .name a:visible").evaluateAll((links) => links.map(({ href }) => href));
  assert.deepEqual(links.map((link) => /^https:\/\/www\.aiub\.unibe\.ch\/download\/CODE\/COD0OPSRAP_.*(BIA|CLK|SP3)$|\.(atx)/.exec(link)?.findLast(Boolean)), ["BIA", "CLK", "SP3", "atx"]);
  assert.equal(archive.requests.length, 0);
});
