// Servers on loopback, and a Chromium that can reach no other host.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { delimiter, extname, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";

export const ROOT = resolve(import.meta.dirname, "../..");
export const SITE = join(ROOT, "www");
export const TRILANE = process.env.TRILANE_BIN ?? resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target", "debug/trilane");
/** Only there to end a hung test; nothing is timed. */
export const PATIENCE_MS = 1000 * (process.env.TRILANE_PATIENCE_S ?? 180);
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };

/** A file or folder of the real data. Without it the test is skipped, or fails when TRILANE_REQUIRE_DATA is set. */
export function realData(t, relative) {
  const path = resolve(ROOT, process.env.TRILANE_DATA ?? "../shared/data", relative);
  if (existsSync(path)) return path;
  assert.equal(process.env.TRILANE_REQUIRE_DATA, undefined, `no real data at ${path}`);
  if (process.env.TRILANE_SKIPPED) appendFileSync(process.env.TRILANE_SKIPPED, `${t.name}\n`);
  t.skip(`no real data at ${path}`);
}

/** The same for the field data, from TRILANE_FIELD or beside the real data. */
export const fieldData = (t, relative) => realData(t, process.env.TRILANE_FIELD ? resolve(ROOT, process.env.TRILANE_FIELD, relative) : `../field/${relative}`);

export const filesIn = (folder) => readdirSync(folder).map((name) => join(folder, name));

export function scratchFolder(t) {
  const folder = mkdtempSync(join(tmpdir(), "trilane-"));
  t.after(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** Starts `trilane serve` and returns its address. Its relay is off, or else goes to the mock archive `via`. */
export async function serve(t, { mirror, via } = {}) {
  const options = [...(mirror ? ["--mirror", mirror] : []), ...(via ? ["--via", via] : ["--no-relay"])];
  const server = spawn(TRILANE, ["serve", "--port", "0", "--site", SITE, ...options], { stdio: ["ignore", "pipe", "inherit"] });
  t.after(() => server.kill());
  for await (const line of createInterface(server.stdout)) return line;
  assert.fail("trilane serve did not start");
}

/**
 * A plain web host: `root` below `prefix`, with no special headers, not even wasm's media type.
 * `intercept(path, response)` answers a request itself by returning true.
 */
export async function host(t, { root = SITE, prefix = "/", intercept = () => false } = {}) {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push(request);
    const path = decodeURIComponent(new URL(request.url, "http://host").pathname);
    if (!path.startsWith(prefix)) return response.writeHead(404).end();
    if (intercept(path.slice(prefix.length), response)) return;
    const file = join(root, path.slice(prefix.length), path.endsWith("/") ? "index.html" : "");
    if (!statSync(file, { throwIfNoEntry: false })?.isFile()) return response.writeHead(404).end();
    response.writeHead(200, { "content-type": TYPES[extname(file)] ?? "application/octet-stream" }).end(readFileSync(file));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const stop = () => server.close().closeAllConnections();
  t.after(stop);
  return { url: `http://127.0.0.1:${server.address().port}${prefix}`, requests, stop };
}

export function launch() {
  const places = process.env.PATH.split(delimiter);
  const found = ["google-chrome", "chromium"].flatMap((name) => places.map((place) => join(place, name))).find(existsSync);
  const args = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"];
  return chromium.launch({ executablePath: process.env.CHROME_BIN ?? found, args });
}

let browser;
let openPages = 0;

/**
 * Opens a page in a profile of its own. An uncaught error or a breach of the content security policy fails the test.
 * Options go to Playwright's `newContext`; `prepare(page)` runs before the page loads.
 */
export async function open(t, url, { prepare, ...options } = {}) {
  openPages++;
  const context = await (await (browser ??= launch())).newContext({ serviceWorkers: "block", ...options });
  context.setDefaultTimeout(PATIENCE_MS);
  const page = await context.newPage();
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("console", (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()));
  t.after(async () => {
    await context.close();
    // The next test may still want the browser; after the last, nothing else keeps Node running.
    if (--openPages === 0) setTimeout(closeIfIdle, 1000);
    assert.deepEqual(faults, []);
  });
  await prepare?.(page);
  await page.goto(url);
  return page;
}

async function closeIfIdle() {
  if (openPages > 0) return;
  const idle = browser;
  browser = undefined;
  await (await idle)?.close();
}

export const button = (page, name) => page.getByRole("button", { name, exact: true });

/** Clicks a button, and returns the name and text of the file that it downloads. */
export async function download(page, name) {
  const [file] = await Promise.all([page.waitForEvent("download"), button(page, name).click()]);
  return { name: file.suggestedFilename(), text: readFileSync(await file.path(), "utf8") };
}

/** The serious and critical findings of axe-core. */
export async function accessibilityFindings(page) {
  await page.evaluate(readFileSync(join(ROOT, "node_modules/axe-core/axe.min.js"), "utf8"));
  const { violations } = await page.evaluate(() => globalThis.axe.run({ preload: false }));
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  return serious.flatMap(({ id, nodes }) => nodes.map(({ target }) => `${id}: ${target}`));
}
