// The two relays, without a browser: `trilane serve` and the Worker of deploy/.
import assert from "node:assert/strict";
import { execFile, execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer, request } from "node:http";
import { createServer as createSecureServer } from "node:https";
import { connect } from "node:net";
import { basename, join } from "node:path";
import { test } from "node:test";
import { host, ROOT, scratchFolder, serve, TRILANE } from "./harness.mjs";
import { startWorker } from "./worker-relay.mjs";

const SITE = "https://site.invalid";
const CODE = "www.aiub.unibe.ch/download/CODE";
const ORBITS = readFileSync(join(ROOT, "tests/samples/orbits.sp3"));
const rows = (name) => readFileSync(join(ROOT, "src/catalogue", name), "utf8").trim().split("\n").slice(1).map((line) => line.split("\t"));

/** Sends the path as it is written. A transfer that breaks off counts as the 502 that it means to a page. */
function ask(server, path, { method, headers = { origin: SITE } } = {}) {
  return new Promise((resolve) => {
    const broken = () => resolve({ status: 502 });
    const read = async (answer) => resolve({ status: answer.statusCode, headers: answer.headers, body: Buffer.concat(await answer.toArray()) });
    request(server, { path, method, headers, agent: false }, (answer) => read(answer).catch(broken)).on("error", broken).end();
  });
}

/** A mock whose files do what their names say. */
function mockArchive(t) {
  const redirect = (location) => (response) => response.writeHead(302, { location }).end();
  const replies = {
    absent: (response) => response.writeHead(404).end(),
    forbidden: (response) => response.writeHead(403).end(),
    busy: (response) => response.writeHead(503).end(),
    page: (response) => response.end("\n<!DOCTYPE html><html><body>Please log in</body></html>"),
    empty: (response) => response.end(),
    cut: (response) => response.writeHead(200, { "content-length": ORBITS.length }).write(ORBITS.subarray(0, 200), () => response.destroy()),
    moved: redirect("whole"),
    signed: redirect("https://zhw-b.s3.cloud.switch.ch/aiub/CODE/whole?signature=1"),
    away: redirect("https://other.invalid/elsewhere"),
    aside: redirect("/elsewhere"),
    above: redirect("../../elsewhere"),
    plain: redirect(`http://${CODE}/elsewhere`),
    circle: redirect("circle"),
  };
  const whole = (response) => response.writeHead(200, { "content-length": ORBITS.length, "set-cookie": "a=1" }).end(ORBITS);
  return host(t, { intercept: (path, response) => (replies[basename(path).split("_").at(-1)] ?? whole)(response) || true });
}

test("the Worker and trilane serve give the same routes and refusals", async (t) => {
  const archive = await mockArchive(t);
  const relays = { serve: await serve(t, { via: archive.url }), worker: await startWorker(t, { site: `${SITE}/trilane/`, archive: archive.url }) };
  const folders = rows("folders.tsv").map(([, folder]) => folder);
  const route = (url) => `/relay/${url.split("://")[1]}`;
  const outcomes = { moved: 200, signed: 200, absent: 404, busy: 502, cut: 502, forbidden: 424, page: 424, empty: 424, away: 424, aside: 424, above: 424, plain: 424, circle: 424 };
  const outside = ["", "/", "//elsewhere", "/../../elsewhere", "/%2e%2e/%2e%2e/elsewhere", "/.elsewhere", "/else%20where", "/a;elsewhere"];
  const cases = [
    ...folders.filter((folder) => folder.startsWith("https:")).map((folder) => [`${route(folder)}a/whole?ignored`, 200]),
    ...folders.map((folder) => [route(folder.replace(/\/$/, "-elsewhere/a")), 403]),
    ...rows("public_files.tsv").map(([path, , url]) => [route(url), basename(path) === basename(url) ? 200 : 403]),
    ...Object.entries(outcomes).map(([name, status]) => [`/relay/${CODE}/${name}`, status]),
    ...outside.map((rest) => [`/relay/${rest ? CODE : "www.aiub.unibe.ch"}${rest}`, 403]),
    [`${route(archive.url)}elsewhere`, 403],
    ["/relay/cddis.nasa.gov/archive/gnss/products/2300/elsewhere", 403],
    [`/${CODE}/elsewhere`, 404],
    [`/relay/${CODE}/elsewhere`, 405, { method: "POST" }],
    [`/relay/${CODE}/elsewhere`, 403, { headers: { origin: "https://other.invalid", "sec-fetch-site": "cross-site" } }],
    [`/relay/${CODE}/whole`, 200, { method: "HEAD" }],
  ];
  for (const [name, relay] of Object.entries(relays)) {
    assert.equal(String((await ask(relay, "/relay/")).body), '{"relay":1}');
    for (const [path, expected, options] of cases) {
      const { status, body, headers } = await ask(relay, path, options);
      assert.equal(status, expected, `${name}: ${path}`);
      if (status !== 200) continue;
      assert.deepEqual(body, options?.method === "HEAD" ? Buffer.alloc(0) : ORBITS, `${name}: ${path}`);
      assert.deepEqual([headers["content-type"], headers["set-cookie"]], ["application/octet-stream", undefined]);
    }
  }
  assert.deepEqual(archive.requests.map(({ url }) => url).filter((url) => /where|ignored/.test(url)), []);

  // The one difference.
  for (const folder of folders.filter((folder) => folder.startsWith("ftp:"))) {
    assert.deepEqual([(await ask(relays.serve, `${route(folder)}whole`)).status, (await ask(relays.worker, `${route(folder)}whole`)).status], [200, 501]);
  }
  archive.stop();
  for (const relay of Object.values(relays)) assert.equal((await ask(relay, `/relay/${CODE}/whole`)).status, 504);
});

test("the Worker answers only its site, and tells the archive nothing of the visitor", async (t) => {
  const archive = await mockArchive(t);
  const [worker, unset] = [await startWorker(t, { site: SITE, archive: archive.url }), await startWorker(t, { archive: archive.url })];
  const path = `/relay/${CODE}/whole`;
  for (const [relay, headers] of [[worker, {}], [worker, { origin: "null" }], [worker, { origin: `${SITE}.other.invalid` }], [unset, { origin: SITE }]]) {
    const refusal = await ask(relay, path, { headers });
    assert.deepEqual([refusal.status, refusal.headers["access-control-allow-origin"]], [403, undefined]);
  }
  assert.equal(archive.requests.length, 0);
  const { headers } = await ask(worker, path, { headers: { origin: SITE, cookie: "private", "user-agent": "private" } });
  assert.equal(headers["access-control-allow-origin"], SITE);
  assert.doesNotMatch(JSON.stringify(archive.requests[0].headers), /private|site\.invalid/);
  // A page must be able to read why a file did not come.
  assert.equal((await ask(worker, `/relay/${CODE}/absent`)).headers["access-control-allow-origin"], SITE);
});

test("the Worker streams, and caches whole final products and nothing else", async (t) => {
  let finish;
  const intercept = (_, response) => {
    response.write("first");
    finish = () => response.end("second");
    return true;
  };
  const slow = await host(t, { intercept });
  const answer = await fetch(`${await startWorker(t, { site: SITE, archive: slow.url })}relay/${CODE}/slow`, { headers: { origin: SITE } });
  const reader = answer.body.pipeThrough(new TextDecoderStream()).getReader();
  assert.equal((await reader.read()).value, "first");
  finish();
  assert.equal((await reader.read()).value, "second");

  const archive = await mockArchive(t);
  const worker = await startWorker(t, { site: SITE, archive: archive.url });
  const isCached = async (name) => {
    // The cache is filled after the answer is sent, so the second request may come too soon.
    for (let tries = 0; tries < 6; tries++) {
      const before = archive.requests.length;
      const { body } = await ask(worker, `/relay/${CODE}/${name}?${tries}`);
      if (archive.requests.length === before) return body.equals(ORBITS) || assert.fail(`${name} is cached, and not whole`);
      await new Promise((resolve) => setTimeout(resolve, 5 * 2 ** tries));
    }
    return false;
  };
  const kept = ["COD0MGXFIN_whole", "COM21684.EPH.Z", "igs20_2290.atx"];
  const others = ["COD0OPSRAP_whole", "igs20.atx", "I20.ATX", "COD0MGXFIN_cut", "COD0MGXFIN_page", "COD0MGXFIN_absent"];
  for (const name of [...kept, ...others]) assert.equal(await isCached(name), kept.includes(name), name);
  assert.equal((await ask(worker, `/relay/${CODE}/${kept[0]}`, { headers: {} })).status, 403);
});

test("downloads go through HTTPS_PROXY, and trust the system's root certificates", async (t) => {
  const folder = scratchFolder(t);
  const openssl = (line) => execFileSync("openssl", `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes ${line}`.split(" "), { cwd: folder, stdio: "pipe" });
  openssl("-subj /CN=root -keyout root.key -out root.pem");
  openssl("-subj /CN=archive -keyout key.pem -out cert.pem -CA root.pem -CAkey root.key -addext basicConstraints=CA:FALSE -addext subjectAltName=IP:127.0.0.1");
  const [key, cert] = ["key.pem", "cert.pem"].map((name) => readFileSync(join(folder, name)));
  const listen = async (server) => {
    await once(server.listen(0, "127.0.0.1"), "listening");
    t.after(() => server.close().closeAllConnections());
    return server.address().port;
  };
  const archive = await listen(createSecureServer({ key, cert }, (_, response) => response.end(readFileSync(join(ROOT, "tests/samples/biases.bia")))));
  const tunnels = { https: [], all: [] };
  const proxy = (targets) =>
    createServer().on("connect", ({ url }, client) => {
      targets.push(url);
      const server = connect(archive, "127.0.0.1", () => client.write("HTTP/1.1 200 OK\r\n\r\n"));
      for (const [from, to] of [[client, server], [server, client]]) from.on("error", () => to.destroy()).pipe(to);
    });
  const proxies = { HTTPS_PROXY: `http://127.0.0.1:${await listen(proxy(tunnels.https))}`, ALL_PROXY: `http://127.0.0.1:${await listen(proxy(tunnels.all))}` };
  const options = ["fetch", "--check", "--series", "WUM0MGXRAP", "--via", `https://127.0.0.1:${archive}`];
  const check = (env) => new Promise((resolve) => execFile(TRILANE, options, { env }, (_, stdout) => resolve(stdout)));
  const trusting = { ...proxies, SSL_CERT_FILE: join(folder, "root.pem") };

  assert.match(await check(trusting), /ok, \d+ bytes/);
  assert.deepEqual(tunnels, { https: [`127.0.0.1:${archive}`], all: [] });
  assert.match(await check({ ...trusting, NO_PROXY: "127.0.0.1" }), /ok, \d+ bytes/);
  assert.equal(tunnels.https.length, 1);
  assert.match(await check(proxies), /no connection .*certificate/);
});
