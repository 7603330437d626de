// The packages that scripts/release wrote, used from a folder outside the checkout.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import ts from "typescript";
import { fieldData, filesIn, host, open, ROOT, scratchFolder } from "../browser/harness.mjs";
import { assertWithin, run, solution, syntheticFiles } from "../browser/positioning-steps.mjs";
import { examplePosition } from "../../www/pkg/trilane.js";

const DIST = join(ROOT, "dist");

/** Checks a line of status, X, Y and Z. */
function assertAtExample(line) {
  const [status, ...xyz] = line.trim().split(" ");
  assert.equal(status, "fixed");
  assertWithin([...examplePosition()].map((truth, axis) => xyz[axis] - truth), [0.03, 0.03, 0.03]);
}

function typeProblems(path) {
  const options = { strict: true, types: [], module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2022 };
  const problems = ts.getPreEmitDiagnostics(ts.createProgram([path], options));
  return problems.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n"));
}

test("the npm package", async (t) => {
  const folder = scratchFolder(t);
  const node = (...options) => execFileSync("node", options, { cwd: folder, encoding: "utf8", stdio: "pipe" });
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  const tarball = filesIn(DIST).find((path) => path.endsWith(".tgz"));
  execFileSync("npm", ["install", "--offline", "--no-audit", "--no-fund", tarball], { cwd: folder });
  const installed = join(folder, "node_modules/trilane");
  cpSync(join(installed, "examples"), folder, { recursive: true });
  const names = syntheticFiles().map(({ name, buffer }) => (writeFileSync(join(folder, name), buffer), name));
  const { url } = await host(t, { root: folder });

  await t.test("solves in Node", () => assertAtExample(node("node.js", ...names)));

  await t.test("solves in a page and in a worker", async (t) => {
    const page = await open(t, `${url}browser.html`);
    assertAtExample(await page.locator("body", { hasText: /\d/ }).innerText());
    const messages = await page.evaluate(async (names) => {
      const files = await Promise.all(names.map(async (name) => new File([await (await fetch(name)).blob()], name)));
      const [worker, messages] = [new Worker("worker.js", { type: "module" }), []];
      worker.postMessage(files);
      return new Promise((resolve) => (worker.onmessage = ({ data }) => messages.push(data) && data.answer && resolve(messages)));
    }, names);
    assert.ok(messages.some(({ share }) => share > 0.3 && share < 1));
    assertAtExample(`${messages.at(-1).answer.status} ${messages.at(-1).answer.xyz_m.join(" ")}`);
  });

  await t.test("refuses wrong input with a code, and goes on working", () => {
    const script = `import init, { example, Intake, Session } from "trilane";
      await init();
      const intake = new Intake();
      const attempt = (work) => { try { work(); } catch ({ name, code }) { console.log(name, code); } };
      attempt(() => intake.add("text", "not bytes"));
      for (const { name, content } of example()) intake.add(name, content);
      const session = new Session(intake);
      attempt(() => session.solve({ cutof_deg: 10 }));
      attempt(() => session.solve({ mode: "flying" }));
      const solution = session.solve({ ar: "off", smooth: undefined });
      attempt(() => solution.answer({ crs: "EPSG:27700" }));
      console.log(solution.answer().status, solution.answer({ crs: "EPSG:25832" }).projected.name);`;
    assert.equal(node("--input-type=module", "--eval", script), `${"TrilaneError argument-invalid\n".repeat(4)}float ETRS89 / UTM zone 32N\n`);
  });

  await t.test("solves a receiver's log", (t) => {
    const path = fieldData(t, "raw-logs/GMSD7_20121014.rtcm3");
    if (!path) return;
    const script = `import init, { Intake, Session } from "trilane";
      import { readFileSync } from "node:fs";
      await init();
      const intake = new Intake();
      intake.setDate("2012-10-14");
      intake.add("base.log", readFileSync(${JSON.stringify(path)}));
      console.log(new Session(intake).solve().epochs().at(-1).time);`;
    assert.match(node("--input-type=module", "--eval", script), /^2012-10-14T00:0/);
  });

  await t.test("keeps every name and type of the first release", () => {
    cpSync(join(ROOT, "tests/released/npm.d.ts"), join(folder, "released.d.ts"));
    // What a program passes in must still be taken, and what it gets back must still have its fields.
    const usage = `import * as now from "trilane";
      import type * as then from "./released.js";
      declare const given: [then.Options, then.Presentation, then.Format, then.Progress];
      declare const returned: [now.Answer, now.Epoch, now.Summary, now.Notice, now.Exported, now.TrilaneError];
      given satisfies [now.Options, now.Presentation, now.Format, now.Progress];
      returned satisfies [then.Answer, then.Epoch, then.Summary, then.Notice, then.Exported, then.TrilaneError];
      now satisfies Omit<typeof then, "Solution" | "Session">;
      now.Solution.prototype satisfies then.Solution;
      new now.Session(new now.Intake()) satisfies then.Session;`;
    const declared = /^export (?:interface|type|class) (\w+)/gm;
    const names = [...readFileSync(join(folder, "released.d.ts"), "utf8").matchAll(declared)].map(([, name]) => `now.${name}`);
    writeFileSync(join(folder, "promises.ts"), `${usage}\nexport type All = [${names.join(", ")}];`);
    assert.deepEqual(typeProblems(join(folder, "promises.ts")), []);
  });

  await t.test("has types without any, which fit what it returns", () => {
    const anys = [];
    const walk = (node) => {
      if (node.kind === ts.SyntaxKind.AnyKeyword) anys.push(node.parent.getText());
      ts.forEachChild(node, walk);
    };
    walk(ts.createSourceFile("index.d.ts", readFileSync(join(installed, "index.d.ts"), "utf8"), ts.ScriptTarget.Latest, true));
    assert.deepEqual(anys, []);

    // Real values as literals, so that a field that is missing, extra or of another type is a compile error.
    const script = `import init, { example, Intake, Session } from "trilane";
      await init();
      const intake = new Intake();
      for (const { name, content } of example()) intake.add(name, content);
      const Summary = intake.summary();
      const solution = new Session(intake).solve();
      const values = { Summary, Answer: solution.answer({ crs: "EPSG:25832", epoch_year: 2010 }), Epoch: solution.epochs()[0], "Notice[]": solution.warnings() };
      Object.assign(values, { "Stay[]": solution.stays(), "Quality | null": solution.quality() });
      for (const [type, value] of Object.entries(values)) console.log("(" + JSON.stringify(value) + ") satisfies api." + type + ";");`;
    const usage = `import * as api from "trilane";
      await api.default();
      const height: number = new api.Session(new api.Intake()).solve({ bands: 3 }).answer({ frame: "etrf2000" }).height_m;
      // @ts-expect-error
      new api.Session(new api.Intake()).solve({ mode: "flying" });`;
    writeFileSync(join(folder, "usage.ts"), `${usage}\n${node("--input-type=module", "--eval", script)}`);
    assert.deepEqual(typeProblems(join(folder, "usage.ts")), []);
  });
});

test("the site archive unpacks to a working site, whose wasm module is under 1.5 MB gzipped", async (t) => {
  const root = scratchFolder(t);
  execFileSync("tar", ["-xzf", join(DIST, "trilane-site.tar.gz"), "-C", root]);
  const page = await open(t, `${(await host(t, { root })).url}trilane-site/`);
  await run(page, "Try an example");
  assert.equal((await solution(page)).position.status, "fixed");
  const { length } = gzipSync(readFileSync(join(root, "trilane-site/pkg/trilane_bg.wasm")));
  assert.ok(length < 1.5e6, `${length} bytes`);
});
