// Writes pkg/site.js: the files that the service worker keeps, and a version that changes with any of them.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join, sep } from "node:path";

const site = process.argv[2];
const LIST = "pkg/site.js";
const UNCACHED = /^(mirror\/|sw\.js$|pkg\/site\.js$)|\.d\.ts$|(^|\/)\./;

const files = readdirSync(site, { recursive: true, encoding: "utf8" })
  .map((path) => path.replaceAll(sep, "/"))
  .filter((path) => !UNCACHED.test(path) && statSync(join(site, path)).isFile())
  .sort();
const hash = createHash("sha256");
for (const path of files) hash.update(path).update(readFileSync(join(site, path)));
const version = hash.digest("hex").slice(0, 16);
writeFileSync(join(site, LIST), `const SITE = ${JSON.stringify({ version, files }, null, 2)};\n`);
