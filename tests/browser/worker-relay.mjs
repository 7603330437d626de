// The relay of deploy/ in Cloudflare's own runtime, on loopback. Whatever it fetches goes to a mock archive.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer, get } from "node:http";
import { join } from "node:path";
import { pipeline } from "node:stream";
import { Miniflare } from "miniflare";
import { ROOT } from "./harness.mjs";

const SETTINGS = readFileSync(join(ROOT, "deploy/wrangler.toml"), "utf8");
const setting = (name) => new RegExp(`^${name} = "(.*)"`, "m").exec(SETTINGS)[1];

/** Stands in for the internet: asks the mock for /HOST/PATH, as `trilane serve --via` does, and breaks when it breaks. */
async function startNetwork(t, archive) {
  const server = createServer(({ headers, url }, response) => {
    const pass = (answer) => pipeline(answer, response.writeHead(answer.statusCode, answer.headers), () => {});
    get(`${archive}${headers.host}${url}`, { headers, agent: false }, pass).on("error", () => response.destroy());
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close().closeAllConnections());
  return `127.0.0.1:${server.address().port}`;
}

/** Returns the relay's address. */
export async function startWorker(t, { site, archive }) {
  const worker = new Miniflare({
    host: "127.0.0.1",
    port: 0,
    // Otherwise miniflare asks Cloudflare what to put in `request.cf`.
    cf: false,
    modules: true,
    modulesRoot: ROOT,
    scriptPath: join(ROOT, "deploy", setting("main")),
    modulesRules: [
      { type: "ESModule", include: ["**/*.js"] },
      { type: "Text", include: JSON.parse(/type = "Text", globs = (\[.*?\])/.exec(SETTINGS)[1]) },
    ],
    compatibilityDate: setting("compatibility_date"),
    bindings: site ? { SITE_ORIGIN: site } : {},
    outboundService: { external: { address: await startNetwork(t, archive), http: {} } },
  });
  t.after(() => worker.dispose());
  return (await worker.ready).href;
}
