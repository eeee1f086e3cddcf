// Sends secrets down paths that succeed and paths that fail, at the most verbose level, and reads all that comes out.

import assert from "node:assert/strict";
import { once } from "node:events";
import { readFile, writeFile } from "node:fs/promises";
import { createServer } from "node:net";
import { join } from "node:path";
import { test } from "node:test";
import WebSocket from "ws";
import { needs } from "../databases.js";
import { listening, PASSWORD, post, send } from "../deckle.js";
import { eventually } from "../processes.js";
import { asAdmin, codeOf, LOG_IN, REFRESH, receiver, siteFor } from "./support.js";

/** In every secret that a test chooses, so that one search finds any of them, however it is encoded around it. */
const MARK = "hunter2";
const TRACE = { DECKLE_LOG_LEVEL: "trace" };
const CHANGES = "{ changes(first: 100) { nodes { action author { name } requestId path previousPath subject } } }";

/** @param {string} name */
const secret = (name) => `${MARK}-${name}-`.padEnd(40, "x");

/** @param {string} output @param {string[]} [generated] The secrets that Deckle has made. */
function assertDiscreet(output, generated = []) {
  // Half a token is too much as well.
  const parts = [MARK, PASSWORD, ...generated.flatMap((it) => it.split(".")).map((it) => it.slice(-16))];
  const lines = output.split("\n").filter((line) => parts.some((part) => line.includes(part)));
  assert.deepEqual(lines, []);
}

/**
 * Runs a command, which must end as expected and show no secret.
 * @param {import("../deckle.js").Site} site
 * @param {number} expected
 * @param {string} command
 * @param {import("../deckle.js").Variables} [variables]
 * @param {string[]} [generated]
 */
async function runDiscreetly(site, expected, command, variables, generated) {
  const { exitCode, stdout, stderr } = await site.run(command.split(" "), variables);
  assertDiscreet(stdout + stderr, generated);
  assert.equal(exitCode, expected, `${command}: ${stderr}`);
  return stdout + stderr;
}

/** The address of a server that hangs up on everybody. @param {import("node:test").TestContext} t */
async function deafServer(t) {
  const server = createServer((socket) => socket.on("error", () => {}).once("data", () => socket.end()));
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close());
  return `127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}`;
}

/** @param {import("./support.js").Server} server @param {import("./support.js").Admin} admin */
async function usePasswords(server, admin) {
  const input = { login: "eve", name: "Eve", role: "EDITOR", password: secret("first") };
  const create = "mutation ($input: UserInput!) { createUser(input: $input) { id } }";
  const { id } = await admin.ask(create, { input });
  await admin.ask(`mutation { updateUser(user: "${id}", input: { password: "${secret("second")}" }) { id } }`);
  const eve = (await post(server.url, LOG_IN, { login: "eve", password: secret("second") })).login;
  const change =
    "mutation ($old: String!, $new: String!) { changePassword(currentPassword: $old, newPassword: $new) { id } }";
  const once = { "idempotency-key": secret("idempotency") };
  const changed = await send(server.url, change, { old: secret("second"), new: secret("third") }, eve.token, once);
  assert.equal(codeOf(changed), undefined);
  const renewed = (await post(server.url, REFRESH, { it: eve.refreshToken })).refreshSession;
  const sheet = "mutation ($text: String) { importSheet(text: $text, input: { users: true }) { __typename } }";
  await admin.ask(sheet, { text: `login,name,role,password\nada,Ada,EDITOR,${secret("sheet")}` });

  /** @type {[string, object?][]} */
  const failing = [
    [LOG_IN, { password: secret("wrong") }],
    [LOG_IN, { login: secret("typed as the login"), password: "wrong" }],
    [LOG_IN, { password: [secret("list")] }],
    [`mutation { login(login: "admin", password: "${secret("unclosed")}) { token } }`],
    [create, { input }],
    [create, { input: { ...input, login: "short", password: MARK } }],
    [change, { old: secret("wrong"), new: secret("fourth") }],
    [REFRESH, { it: eve.refreshToken }],
    [sheet, { text: `login,name,role,password\nbob,Bob,EDITOR,${MARK}` }],
  ];
  for (const [query, variables] of failing) {
    assert.ok(codeOf(await send(server.url, query, variables, admin.token)), query);
  }
  return [eve.token, eve.refreshToken, renewed.token, renewed.refreshToken];
}

/** @param {import("./support.js").Server} server @param {import("./support.js").Admin} admin */
async function useTokens(server, admin) {
  const tokens = [admin.token, admin.refreshToken, (await admin.apiToken()).token, (await admin.previewToken()).token];
  await admin.save("/draft", {}, false);
  const { url } = (await admin.upload("/draft")).data.saveAsset;
  assert.equal((await fetch(server.origin + url)).status, 200);
  for (const token of [...tokens, secret("token")]) {
    const headers = { authorization: `Bearer ${token}`, cookie: `session=${token}`, referer: `/?token=${token}` };
    for (const path of ["/graphql?query={__typename}", "/metrics?", "/nowhere?", `${url.split("?")[0]}?`]) {
      await (await fetch(`${server.origin}${path}&token=${token}`, { headers })).text();
    }
    await send(server.url, "{ __typename }", {}, undefined, { authorization: token });
    await fetch(server.url, { method: "POST", headers: { "content-type": "application/json" }, body: `{"${token}` });
    for (const type of ["connection_init", token]) {
      const socket = new WebSocket(server.url.replace("http", "ws"), "graphql-transport-ws");
      await once(socket, "open");
      socket.on("message", () => socket.close()).send(JSON.stringify({ type, payload: headers }));
      await once(socket, "close");
    }
  }
  return [...tokens, url.split(".").at(-1)];
}

/** @param {import("node:test").TestContext} t @param {import("./support.js").Admin} admin */
async function useWebhooks(t, admin) {
  const hosts = [(await receiver(t)).host, (await receiver(t, 404)).host, await deafServer(t)];
  const secrets = [];
  for (const host of hosts) {
    const made = await admin.webhook(`http://${host}/${secret("path")}?key=${secret("parameter")}`);
    const rotated = await admin.ask(
      "mutation ($id: ID!) { rotateWebhookSecret(webhook: $id) { secret } }",
      made.webhook,
    );
    secrets.push(made.secret, rotated.secret);
  }
  await assert.rejects(admin.webhook(`ftp://${hosts[0]}/${secret("refused")}`));
  await admin.save("/news");
  await eventually("every webhook has been tried", async () => {
    const { nodes } = await admin.ask("{ webhookDeliveries { nodes { attempts { status } } } }");
    return nodes.filter((/** @type {any} */ it) => it.attempts.length).length === hosts.length;
  });
  return secrets;
}

test("a server's output, metrics and change log hold no secret, nor does any command's output", async (t) => {
  const variables = { DECKLE_METRICS_TOKEN: secret("metrics"), DECKLE_WEBHOOKS_ALLOWED_NETWORKS: "127.0.0.1" };
  const site = await siteFor(t, { ...TRACE, ...variables });
  const child = site.start(["serve"]);
  let stdout = "";
  child.stdout.on("data", (part) => {
    stdout += part;
  });
  const server = await listening(child);
  t.after(() => server.stop());
  const admin = await asAdmin(server);
  const generated = [
    (await readFile(join(site.folder, "data", "signing.key"), "utf8")).trim(),
    ...(await usePasswords(server, admin)),
    ...(await useTokens(server, admin)),
    ...(await useWebhooks(t, admin)),
  ];

  await t.test("the metrics and the change log", async () => {
    const headers = { authorization: `Bearer ${secret("metrics")}` };
    const metrics = await (await fetch(`${server.origin}/metrics`, { headers })).text();
    const changes = JSON.stringify(await admin.ask(CHANGES), null, 1);
    assert.match(metrics, /deckle_graphql_errors_total\{code="UNAUTHENTICATED"\} [1-9]/);
    assert.match(changes, /WEBHOOK/);
    assertDiscreet(metrics + changes, generated);
  });

  await t.test("commands", async () => {
    await writeFile(join(site.folder, "pages.graphql"), "{ pages { totalCount } }");
    await writeFile(join(site.folder, "users.csv"), `login,name,role,password\ncy,Cy,EDITOR,${secret("csv")}\n`);
    await writeFile(join(site.folder, "weak.csv"), `login,name,role,password\ndi,Di,EDITOR,${MARK}\n`);
    await writeFile(join(site.folder, "bad.toml"), `auth.signing_key = ${secret("unquoted")}\n`);
    const remote = `query pages.graphql --server ${server.origin}`;
    /** @type {[number, string, import("../deckle.js").Variables?][]} */
    const commands = [
      [0, "config", { DECKLE_AUTH_SIGNING_KEY: secret("key") }],
      [1, "config", { DECKLE_AUTH_SIGNING_KEY: MARK }],
      [1, "config --config bad.toml"],
      [0, "check"],
      [0, "import users.csv --users"],
      [1, "import weak.csv --users"],
      [0, "export --users"],
      [0, "dump site.dump"],
      [0, "dump other.dump", { DECKLE_AUTH_SIGNING_KEY: secret("another key") }],
      [0, "load site.dump --data copy"],
      [0, remote, { DECKLE_TOKEN: admin.token }],
      [1, remote, { DECKLE_TOKEN: secret("wrong") }],
      [1, remote, { DECKLE_TOKEN: `${secret("two")}\nlines` }],
      [1, `query pages.graphql --server http://admin:${secret("url")}@${await deafServer(t)}`],
    ];
    for (const [expected, command, more] of commands) await runDiscreetly(site, expected, command, more, generated);
  });

  await t.test("the log", async () => {
    const { log } = await server.stop();
    assert.match(log, /delivery failed.*status=404/);
    assert.match(log, /path="\/media\//);
    assertDiscreet(stdout + log, generated);
  });
});

test("a bucket that refuses its key does not bring the key into the log", async (t) => {
  const bucket = await receiver(t, 403);
  const site = await siteFor(t, {
    ...TRACE,
    DECKLE_LOG_FORMAT: "json",
    DECKLE_S3_ENDPOINT: bucket.origin,
    DECKLE_S3_BUCKET: "files",
    DECKLE_S3_ACCESS_KEY_ID: "deckle",
    DECKLE_S3_SECRET_ACCESS_KEY: secret("s3"),
  });
  const server = await site.serve();
  const admin = await asAdmin(server);
  await admin.save("/page");
  const answers = JSON.stringify([await admin.upload("/page"), await (await fetch(`${server.origin}/readyz`)).json()]);
  await runDiscreetly(site, 0, "config");
  await runDiscreetly(site, 1, "purge-files");

  const { log } = await server.stop();
  assert.match(log, /the file store failed.*403/);
  const signatures = bucket.requests.map(({ headers }) => headers.authorization.split("Signature=")[1]);
  assert.ok(signatures.length > 0);
  assertDiscreet(log + answers, signatures);
});

test("a database that cannot be opened is named without its password", async (t) => {
  const [site, host] = [await siteFor(t, TRACE), await deafServer(t)];
  const urls = {
    postgres: `postgres://deckle:${MARK}@${host}/cms`,
    "a parameter": `postgres://deckle@${host}/cms?password=${MARK}`,
    "a bad option": `postgres://deckle:${MARK}@${host}/cms?sslmode=sometimes`,
    "a bad port": `mysql://deckle:${MARK}@127.0.0.1:port/cms`,
    "no database": `mariadb://deckle:${MARK}@${host}`,
    "another scheme": `oracle://deckle:${MARK}@${host}/cms`,
    "an unknown parameter": `postgres://deckle@${host}/cms?sslpassword=${MARK}`,
    "a bare ampersand": `postgres://deckle@${host}/cms?password=a&${MARK}`,
    // The login and the digits that start the password are taken for the host and its port.
    "a bare slash": `postgres://${host}/${MARK}@${host}/cms`,
  };
  for (const [name, url] of Object.entries(urls)) {
    await t.test(name, async () => {
      for (const command of ["serve", "check"]) await runDiscreetly(site, 1, command, { DECKLE_DATABASE_URL: url });
      await runDiscreetly(site, 0, `config --database-url ${url}`);
    });
  }
  await t.test("a malformed line in .pgpass", async () => {
    const PGPASSFILE = join(site.folder, "pgpass");
    await writeFile(PGPASSFILE, `${host}:cms:deckle${MARK}\n`, { mode: 0o600 });
    await runDiscreetly(site, 1, "serve", { DECKLE_DATABASE_URL: `postgres://deckle@${host}/cms`, PGPASSFILE });
  });
});

test("a parameter that PostgreSQL's driver ignores is named by its place", needs("postgres"), async (t) => {
  const site = await siteFor(t, TRACE, "postgres");
  const url = new URL(String(site.databaseUrl));
  url.searchParams.append("sslpassword", MARK);
  const server = await site.serve([], { DECKLE_DATABASE_URL: url.href });
  await asAdmin(server);
  const { log } = await server.stop();
  assertDiscreet(log);
  assert.match(log, /parameter \d of database_url is unknown/);
});

test("a client cannot write a line of its own into the log", async (t) => {
  const server = await (await siteFor(t, { ...TRACE, DECKLE_WEBHOOKS_ALLOWED_NETWORKS: "127.0.0.1" })).serve();
  const forged = "\r\nFORGED \u001b[2J";
  const body = JSON.stringify({ query: "{ __typename }", operationName: forged });
  await fetch(server.url, { method: "POST", headers: { "content-type": "application/json" }, body });
  await fetch(`${server.origin}/${encodeURIComponent(forged)}`, { headers: { "x-request-id": 'a" status=200' } });
  await send(server.url, LOG_IN, { login: forged, password: forged });

  const { log } = await server.stop();
  assert.match(log, /%0AFORGED/);
  assert.ok(!/^FORGED/m.test(log) && !log.includes("\u001b") && !log.includes('a" status'), log);
});
