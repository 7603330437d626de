// Lays the npm package out in a folder: npm/, the module from wasm-pack, and the types of the public API alone.
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";

const [built, folder] = process.argv.slice(2);
const PUBLIC = ["Intake", "Session", "Solution", "example"];
const read = (/** @type {string} */ path) => readFileSync(path, "utf8");

cpSync("npm", folder, { recursive: true });
for (const name of ["trilane.js", "trilane_bg.wasm"]) cpSync(join(built, name), join(folder, name));
for (const name of ["LICENSE-APACHE", "LICENSE-MIT"]) cpSync(name, join(folder, name));
writeFileSync(join(folder, "projected-systems.js"), `export default ${JSON.stringify(read("www/tables/projected-systems.tsv"))};\n`);

const { name, ...manifest } = JSON.parse(read("npm/package.json"));
const version = /^version = "(.*)"/m.exec(read("Cargo.toml"))?.[1];
writeFileSync(join(folder, "package.json"), `${JSON.stringify({ name, version, ...manifest }, null, 2)}\n`);

const generated = ts.createSourceFile("trilane.d.ts", read(join(built, "trilane.d.ts")), ts.ScriptTarget.Latest, true);
const declarations = generated.statements
  .filter((node) => (ts.isClassDeclaration(node) || ts.isFunctionDeclaration(node)) && PUBLIC.includes(node.name?.text ?? ""))
  .map((node) => node.getFullText());
const init = `/** Loads the wasm module, from its address or bytes if it is not where the package put it. Call it first. */
export default function init(wasm?: string | URL | Uint8Array): Promise<void>;
`;
const types = ['/// <reference lib="esnext.disposable" />', read("src/wasm/api.d.ts"), ...declarations, "", init];
writeFileSync(join(folder, "index.d.ts"), types.join("\n"));
