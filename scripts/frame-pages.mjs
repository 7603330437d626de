// The one source of what the pages share: the head, the site's header, the labs' navigation and the footer.
// Writes them into each page of www/, between its `<!-- shared NAME -->` and `<!-- end -->`. With --check, only compares.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, posix, sep } from "node:path";

const SITE = join(import.meta.dirname, "../www");
/** The hosts that a page may fetch from, beside its own. */
const HOSTS = ["https://raw.githubusercontent.com", "https://cdn.proj.org"];
const POLICY = [
  "default-src 'none'",
  "script-src 'self' 'wasm-unsafe-eval'",
  "worker-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  `connect-src 'self' ${HOSTS.join(" ")}`,
  "base-uri 'none'",
  "form-action 'none'",
];
const SECTIONS = [
  ["Coordinates", ""],
  ["Phase biases", "fcb/"],
  ["Labs", "labs/"],
];

const read = (/** @type {string} */ path) => readFileSync(join(SITE, path), "utf8");
/** The labs' order, titles and lengths are those of their list. */
const labs = [...read("labs/index.html").matchAll(/<h2><a href="(.+?)">(\d+)\. (.+?)<\/a>.*?About (\d+) minutes/gs)].map(
  ([, folder, number, title, minutes]) => ({ folder, number, title, minutes }),
);

/** The lines of each part, for a page in a folder such as `labs/lanes/`, from which `root` leads back to the site's. */
const PARTS = /** @type {Record<string, (root: string, folder: string) => string[]>} */ ({
  head: (root) => [
    '<meta charset="utf-8">',
    `<meta http-equiv="Content-Security-Policy" content="${POLICY.join("; ")}">`,
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    '<meta name="referrer" content="no-referrer">',
    `<link rel="icon" href="${root}icon.svg">`,
    `<link rel="stylesheet" href="${root}css/base.css">`,
    `<script type="module" src="${root}lib/site.js"></script>`,
  ],
  header(root, folder) {
    const current = SECTIONS.findLast(([, path]) => folder.startsWith(path));
    const link = (/** @type {string[]} */ section) =>
      `    <a href="${root + section[1] || "./"}"${section === current ? ' aria-current="page"' : ""}>${section[0]}</a>`;
    const brand = `  <a class="brand" href="${root || "./"}"><img src="${root}icon.svg" alt="" width="26" height="26">Trilane</a>`;
    return ["<header>", brand, '  <nav aria-label="Site">', ...SECTIONS.map(link), "  </nav>", "</header>"];
  },
  labs(_, folder) {
    const index = labs.findIndex((lab) => folder === `labs/${lab.folder}`);
    if (index < 0) throw new Error(`${folder} is not in the list of www/labs/index.html`);
    const [{ number, minutes }, next] = labs.slice(index);
    const onward = next ? [`  <a href="../${next.folder}">Next: ${next.title}</a>`] : [];
    return ['<nav aria-label="Labs">', `  <span>Lab ${number}, about ${minutes} minutes</span>`, '  <a href="../">All labs</a>', ...onward, "</nav>"];
  },
  footer: () => ["<footer>Trilane is free software, under the MIT or Apache 2.0 licence. It works offline after the first visit.</footer>"],
});

const pages = readdirSync(SITE, { recursive: true, encoding: "utf8" }).filter((path) => path.endsWith(".html") && !path.startsWith("mirror"));
for (const path of pages.map((path) => path.replaceAll(sep, "/"))) {
  const folder = path.slice(0, -posix.basename(path).length);
  const text = read(path);
  const absent = ["head", "header", "footer"].find((name) => !text.includes(`<!-- shared ${name} -->`));
  if (absent) throw new Error(`www/${path} has no <!-- shared ${absent} -->`);
  const framed = text.replace(/^( *)<!-- shared (\w+) -->\n.*?<!-- end -->/gms, (_, indent, name) => {
    const lines = [`<!-- shared ${name} -->`, ...PARTS[name](folder.replace(/[^/]+/g, ".."), folder), "<!-- end -->"];
    return lines.map((line) => indent + line).join("\n");
  });
  if (framed === text) continue;
  if (process.argv.includes("--check")) {
    console.error(`The shared parts of www/${path} differ from scripts/frame-pages.mjs. Change them there, and run it with node.`);
    process.exitCode = 1;
  } else {
    writeFileSync(join(SITE, path), framed);
  }
}
