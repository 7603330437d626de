// Names the relay of a built site, in lib/relay.js and in each page's content security policy. "" takes it away.
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const SETTING = /^export const RELAY = "(.*)";$/m;
const CONNECTIONS = /(http-equiv="Content-Security-Policy"\s+content="[^"]*\bconnect-src )([^;"]*)/;

/**
 * @param {string} message
 * @returns {never}
 */
function fail(message) {
  console.error(`error: ${message}`);
  process.exit(1);
}

/** @param {string} address */
function originOf(address) {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  const isSecure = url?.protocol === "https:" || (url?.protocol === "http:" && ["127.0.0.1", "localhost"].includes(url.hostname));
  const isPlain = url && /^[a-z0-9.-]+$/.test(url.hostname) && ["/", "/relay", "/relay/"].some((path) => url.href === url.origin + path);
  return url && isSecure && isPlain ? url.origin : fail(`${address} is not a relay's address, such as https://trilane-relay.example.workers.dev`);
}

const [site, address] = process.argv.slice(2);
if (address === undefined) fail("usage: node scripts/set-relay.mjs SITE_FOLDER RELAY_ADDRESS");
const setting = join(site, "lib/relay.js");
if (!existsSync(setting) || !existsSync(join(site, "pkg"))) fail(`${site} is not a built site`);
const relay = address.trim() && originOf(address.trim());
const module = readFileSync(setting, "utf8");
const earlier = SETTING.exec(module)?.[1] ?? fail(`${setting} has lost its setting`);

const paths = readdirSync(site, { recursive: true, encoding: "utf8" }).filter((path) => path.endsWith(".html") && !/^mirror[/\\]/.test(path));
const pages = paths.map((path) => ({ path: join(site, path), html: readFileSync(join(site, path), "utf8") }));
for (const { path, html } of pages) {
  const withRelay = (/** @type {string} */ sources) => [...sources.split(" ").filter((source) => source !== earlier), relay].join(" ").trim();
  writeFileSync(path, html.replace(CONNECTIONS, (_, start, sources) => start + withRelay(sources)));
}
writeFileSync(setting, module.replace(SETTING, `export const RELAY = "${relay}";`));
// Visitors who keep the site offline get the change as a new version.
execFileSync(process.execPath, [join(import.meta.dirname, "list-site.mjs"), site]);
