// node node.js OBSERVATIONS PRODUCTS...
import { readFileSync } from "node:fs";
import init, { Intake, Session } from "trilane";

await init();
const intake = new Intake();
for (const path of process.argv.slice(2)) intake.add(path, readFileSync(path));
const solution = new Session(intake).solve({ mode: "static" });
for (const { message } of solution.warnings()) console.error(message);
console.log(solution.answer().status, ...solution.answer().xyz_m);
