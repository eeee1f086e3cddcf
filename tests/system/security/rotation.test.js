// Rotates the signing key, and follows all that the old one has signed or sealed.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { readFile, stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { Webhook } from "standardwebhooks";
import { needs } from "../databases.js";
import { post, send } from "../deckle.js";
import { eventually } from "../processes.js";
import { asAdmin, claimsOf, codeOf, jwt, REFRESH, receiver, SAVE, siteFor, succeeds } from "./support.js";

/** @typedef {import("./support.js").Server} Server */

const LOOPBACK = { DECKLE_WEBHOOKS_ALLOWED_NETWORKS: "127.0.0.1" };
const [OLD, NEW, OTHER] = ["old", "new", "other"].map((name) => `the ${name} signing key of the rotation tests`);
const READ_DRAFT = '{ page(path: "/draft", stage: DRAFT) { path } }';
const ALL_WORK = { session: true, signedUrl: true, cursor: true, keptAnswer: true };
const NONE_WORKS = { session: false, signedUrl: false, cursor: false, keptAnswer: false };
let serial = 0;

/**
 * Gets one of each thing that depends on the key, and gives a function that tells which of them a server accepts.
 * @param {Server} issuer
 */
async function collect(issuer) {
  const admin = await asAdmin(issuer);
  const path = `/page-${serial++}`;
  const cursor = await admin.ask("{ liveCursor }");
  const { token } = await admin.apiToken();
  /** @param {Server} server */
  const saveOnce = (server) => send(server.url, SAVE, { path }, token, { "idempotency-key": path });
  assert.equal(codeOf(await saveOnce(issuer)), undefined);
  await admin.save("/draft", {}, false);
  const { url } = (await admin.upload("/draft")).data.saveAsset;
  const query = `subscription { liveChanges(after: "${cursor}") { path } }`;

  /** @param {Server} server */
  async function resumes(server) {
    const headers = { accept: "text/event-stream" };
    let seen = "";
    for await (const part of (await fetch(`${server.url}?${new URLSearchParams({ query })}`, { headers })).body ?? []) {
      seen += Buffer.from(part);
      if (seen.includes(path)) return true;
    }
    assert.match(seen, /is not a cursor/);
    return false;
  }
  /** @param {Server} server */
  async function replays(server) {
    const answer = await saveOnce(server);
    if (answer.extensions?.replayed) return true;
    assert.equal(codeOf(answer), "CONFLICT", "the mutation must not run twice");
    return false;
  }
  /** @param {Server} server */
  const acceptedBy = async (server) => ({
    session: !(await send(server.url, READ_DRAFT, {}, admin.token)).errors,
    signedUrl: (await fetch(server.origin + url)).ok,
    cursor: await resumes(server),
    keptAnswer: await replays(server),
  });
  return { admin, acceptedBy };
}

/**
 * Makes what must outlast the key, and gives a function that checks it on a server.
 * @param {import("node:test").TestContext} t
 * @param {import("./support.js").Admin} admin
 */
async function lasting(t, admin) {
  const { origin, requests } = await receiver(t);
  const { secret, webhook } = await admin.webhook(origin);
  const rotated = await admin.ask("mutation ($id: ID!) { rotateWebhookSecret(webhook: $id) { secret } }", webhook);
  const [api, preview] = [(await admin.apiToken()).token, (await admin.previewToken()).token];

  /** @param {Server} server */
  return async (server) => {
    assert.deepEqual(await post(server.url, READ_DRAFT, {}, preview), { page: { path: "/draft" } });
    const path = `/page-${serial++}`;
    await post(server.url, SAVE, { path }, api);
    const delivery = await eventually("a delivery comes", () => requests.find(({ body }) => body.includes(path)));
    for (const key of [secret, rotated.secret]) assert.ok(new Webhook(key).verify(delivery.body, delivery.headers));
  };
}

test("rotate-key keeps all working, until the previous key is dropped", async (t) => {
  const site = await siteFor(t, LOOPBACK);
  const keyFile = join(site.folder, "data", "signing.key");
  let server = await site.serve();
  const old = await collect(server);
  const checkLasting = await lasting(t, old.admin);
  const oldKey = (await readFile(keyFile, "utf8")).trim();
  assert.equal(jwt(claimsOf(old.admin.token), oldKey), old.admin.token);

  const said = await succeeds(site.run(["rotate-key"]));
  const [newKey, ...previous] = (await readFile(keyFile, "utf8")).trim().split("\n");
  assert.deepEqual(previous, [`previous: ${oldKey}`]);
  assert.ok(!said.includes(oldKey) && !said.includes(newKey), said);
  assert.equal((await stat(keyFile)).mode & 0o777, 0o600);
  await checkLasting(server);

  await server.stop();
  server = await site.serve();
  assert.deepEqual(await old.acceptedBy(server), ALL_WORK);
  const fresh = await collect(server);
  assert.equal(jwt(claimsOf(fresh.admin.token), newKey), fresh.admin.token);
  await checkLasting(server);

  await server.stop();
  assert.match(await succeeds(site.run(["rotate-key", "--drop-previous"])), /Dropped 1 previous key /);
  assert.equal(await readFile(keyFile, "utf8"), `${newKey}\n`);
  server = await site.serve();
  assert.deepEqual([await old.acceptedBy(server), await fresh.acceptedBy(server)], [NONE_WORKS, ALL_WORK]);
  await checkLasting(server);
  const { token } = (await post(server.url, REFRESH, { it: old.admin.refreshToken })).refreshSession;
  assert.equal(jwt(claimsOf(token), newKey), token);
});

test("keys that are dropped at once, with no server between, take no webhook with them", async (t) => {
  const site = await siteFor(t, LOOPBACK);
  const first = await site.serve();
  const old = await collect(first);
  const checkLasting = await lasting(t, old.admin);
  await first.stop();

  for (const flags of [[], [], ["--drop-previous"]]) await succeeds(site.run(["rotate-key", ...flags]));
  const server = await site.serve();
  assert.deepEqual(await old.acceptedBy(server), NONE_WORKS);
  await checkLasting(server);
});

test("servers that share a database change their key one at a time", needs("postgres"), async (t) => {
  const site = await siteFor(t, LOOPBACK, "postgres");
  /** @param {string} key @param {string} previous */
  const serve = (key, previous) =>
    site.serve([], { DECKLE_AUTH_SIGNING_KEY: key, DECKLE_AUTH_PREVIOUS_SIGNING_KEYS: previous });
  const behind = await serve(OLD, NEW);
  const old = await collect(behind);
  const checkLasting = await lasting(t, old.admin);

  const ahead = await serve(NEW, `${OTHER}, ${OLD}`);
  await ahead.logged("sealed again");
  const fresh = await collect(ahead);
  assert.deepEqual([await old.acceptedBy(ahead), await fresh.acceptedBy(behind)], [ALL_WORK, ALL_WORK]);
  await Promise.all([behind.stop(), ahead.stop()]);

  // On a slow machine, the first server may have had another turn at sealing.
  await succeeds(site.run(["tasks", "run"], { DECKLE_AUTH_SIGNING_KEY: NEW, DECKLE_AUTH_PREVIOUS_SIGNING_KEYS: OLD }));
  const done = await serve(NEW, "");
  assert.deepEqual([await old.acceptedBy(done), await fresh.acceptedBy(done)], [NONE_WORKS, ALL_WORK]);
  await checkLasting(done);
});

test("without a server, tasks run reseals and publish keeps its claim to changed files", async (t) => {
  const site = await siteFor(t, { ...LOOPBACK, DECKLE_AUTH_SIGNING_KEY: OLD });
  const first = await site.serve();
  const { admin } = await collect(first);
  const checkLasting = await lasting(t, admin);
  await admin.save("/offer");
  await first.stop();
  await succeeds(site.run(["publish", "--out", "public"]));

  const both = { DECKLE_AUTH_SIGNING_KEY: NEW, DECKLE_AUTH_PREVIOUS_SIGNING_KEYS: OLD };
  await succeeds(site.run(["tasks", "run"], both));
  await succeeds(site.run(["publish", "--out", "public"], both));
  const page = join(site.folder, "public", "offer", "index.html");
  await writeFile(page, "as a minifier left it");

  const server = await site.serve([], { DECKLE_AUTH_SIGNING_KEY: NEW });
  await checkLasting(server);
  await (await asAdmin(server)).ask('mutation { unpublishPage(page: "/offer") { id } }');
  await succeeds(site.run(["publish", "--out", "public"], { DECKLE_AUTH_SIGNING_KEY: NEW }));
  assert.ok(!existsSync(page));
});

test("a rotation that would do nothing, or a weak previous key, is refused", async (t) => {
  const site = await siteFor(t);
  /** @param {string[]} words @param {import("../deckle.js").Variables} variables @param {RegExp} message */
  async function fails(words, variables, message) {
    const { exitCode, stderr } = await site.run(words, variables);
    assert.equal(exitCode, 1);
    assert.match(stderr, message);
  }
  await fails(["rotate-key"], {}, /signing\.key/);
  await fails(["rotate-key"], { DECKLE_AUTH_SIGNING_KEY: OLD }, /comes from auth\.signing_key/);
  await fails(["config"], { DECKLE_AUTH_PREVIOUS_SIGNING_KEYS: `${OLD},short` }, /at least 32 bytes/);
  assert.ok(!existsSync(join(site.folder, "data")));

  const listing = await succeeds(
    site.run(["config", "--json"], { DECKLE_AUTH_PREVIOUS_SIGNING_KEYS: `${OLD},${NEW}` }),
  );
  assert.deepEqual(JSON.parse(listing)["auth.previous_signing_keys"].value, ["********", "********"]);
});
