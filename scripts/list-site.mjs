// Writes pkg/site.js: the files that the service worker keeps, and a version that changes with any of them.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join, sep } from "node:path";

const site = process.argv[2];
const LIST = "pkg/site.js";
const UNCACHED = /^(mirror\/|sw\.js$|pkg\/site\.js$)|\.d\.ts$|(^|\/)\./;

/** Kept from their first use on, so that the first visit need not load them. */
const ON_DEMAND = /^tables\//;

const all = readdirSync(site, { recursive: true, encoding: "utf8" })
  .map((path) => path.replaceAll(sep, "/"))
  .filter((path) => !UNCACHED.test(path) && statSync(join(site, path)).isFile())
  .sort();
const hash = createHash("sha256");
for (const path of all) hash.update(path).update(readFileSync(join(site, path)));
const version = hash.digest("hex").slice(0, 16);
const [files, onDemand] = [false, true].map((isLater) => all.filter((path) => ON_DEMAND.test(path) === isLater));
writeFileSync(join(site, LIST), `const SITE = ${JSON.stringify({ version, files, onDemand }, null, 2)};\n`);
