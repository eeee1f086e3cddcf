// Shows each kind of token, whole and spoilt, at each way into the server.

import assert from "node:assert/strict";
import { generateKeyPairSync, sign } from "node:crypto";
import { on, once } from "node:events";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import WebSocket from "ws";
import { send } from "../deckle.js";
import { eventually } from "../processes.js";
import { asAdmin, claimsOf, codeOf, encode, jwt, REFRESH, siteFor } from "./support.js";

/** @typedef {import("./support.js").Server} Server */

const KEY = "the signing key of the token tests";
const METRICS_TOKEN = "the-token-of-the-scraper";
const TITLE = "Unannounced";
const READ_DRAFT = '{ page(path: "/draft", stage: DRAFT) { title } }';
const OPERATION = { type: "subscribe", id: "1", payload: { query: READ_DRAFT } };

/** @param {string} token */
const bearer = (token) => ({ authorization: `Bearer ${token}` });

/** With another letter near the end. The very last of base64 has bits that mean nothing. @param {string} token */
const altered = (token) => token.slice(0, -5) + (token.at(-5) === "A" ? "B" : "A") + token.slice(-4);

/** @param {string} answer */
function verdict(answer) {
  if (answer.includes(TITLE)) return "admitted";
  return answer.includes("UNAUTHENTICATED") ? "refused" : answer;
}

/** @param {Server} server @param {object} payload @param {Record<string, string>} [headers] */
async function openSocket(server, payload, headers) {
  const socket = new WebSocket(server.url.replace("http", "ws"), "graphql-transport-ws", { headers });
  const messages = on(socket, "message");
  const closed = once(socket, "close").then(([code]) => (code === 4403 ? "UNAUTHENTICATED" : `closed with ${code}`));
  await once(socket, "open");
  /** The next message, or why none will come. @param {object} message */
  const exchange = (message) => {
    socket.send(JSON.stringify(message));
    return Promise.race([messages.next().then(({ value }) => String(value[0])), closed]);
  };
  return { greeting: await exchange({ type: "connection_init", payload }), exchange, close: () => socket.close() };
}

/** @param {Parameters<typeof openSocket>} how */
async function overSocket(...how) {
  const { greeting, exchange, close } = await openSocket(...how);
  return greeting.includes("connection_ack") ? exchange(OPERATION).finally(close) : greeting;
}

/** What each transport makes of a token. @param {Server} server @param {string} file @param {string} token */
async function verdicts(server, file, token) {
  /** @param {string} url @param {RequestInit} [init] */
  const read = async (url, init) =>
    (await fetch(url, { ...init, headers: { ...bearer(token), ...init?.headers } })).text();
  const [json, stream] = [{ "content-type": "application/json" }, { accept: "text/event-stream" }];
  const byGet = `${server.url}?${new URLSearchParams({ query: READ_DRAFT })}`;
  const body = JSON.stringify({ query: READ_DRAFT });
  const answers = {
    post: await read(server.url, { method: "POST", headers: json, body }),
    batch: await read(server.url, { method: "POST", headers: json, body: `[${body}]` }),
    get: await read(byGet),
    eventsByPost: await read(server.url, { method: "POST", headers: { ...json, ...stream }, body }),
    eventsByGet: await read(byGet, { headers: stream }),
    socketByParameter: await overSocket(server, bearer(token)),
    socketByHeader: await overSocket(server, {}, bearer(token)),
    media: await read(server.origin + file),
  };
  return Object.entries(answers).map(([transport, answer]) => [transport, verdict(answer)]);
}

/** @param {import("node:test").TestContext} t @param {import("../deckle.js").Variables} [variables] */
async function start(t, variables) {
  const site = await siteFor(t, { DECKLE_AUTH_SIGNING_KEY: KEY, DECKLE_METRICS_TOKEN: METRICS_TOKEN, ...variables });
  const server = await site.serve();
  const admin = await asAdmin(server);
  await admin.save("/draft", { title: TITLE }, false);
  /** @type {string} */
  const signedUrl = (await admin.upload("/draft", { body: TITLE })).data.saveAsset.url;
  const [file, signature] = signedUrl.split("?token=");
  return { server, admin, signedUrl, file, signature };
}

test("only a whole token, in force and in its own place, opens anything", async (t) => {
  const { server, admin, signedUrl, file, signature } = await start(t);
  /** @param {"admitted" | "refused"} expected @param {Record<string, string>} tokens */
  async function everywhere(expected, tokens) {
    for (const [name, token] of Object.entries(tokens)) {
      const others = (await verdicts(server, file, token)).filter(([, found]) => found !== expected);
      assert.deepEqual(others, [], `${name} should be ${expected}`);
    }
  }
  /** @param {string} path @param {Record<string, string>} [headers] */
  const statusOf = async (path, headers) => (await fetch(server.origin + path, { method: "GET", headers })).status;

  const claims = claimsOf(admin.token);
  const [head, body, seal] = admin.token.split(".");
  const [api, preview] = [(await admin.apiToken()).token, (await admin.previewToken()).token];
  const cursor = await admin.ask("{ liveCursor }");
  const { privateKey, publicKey } = generateKeyPairSync("ed25519");
  const ownKey = `${encode({ alg: "EdDSA", jwk: publicKey.export({ format: "jwk" }) })}.${body}`;
  const spoiltSessions = {
    expired: jwt({ ...claims, exp: claims.iat - 1 }, KEY),
    "without an end": jwt({ ...claims, exp: undefined }, KEY),
    "with an altered signature": altered(admin.token),
    "with a longer life": `${head}.${encode({ ...claims, exp: claims.exp + 1 })}.${seal}`,
    "with an empty signature": `${head}.${body}.`,
    "without a signature": `${head}.${body}`,
    "alg none": `${encode({ alg: "none" })}.${body}.`,
    "alg None": `${encode({ alg: "None" })}.${body}.`,
    "alg none, signed all the same": jwt(claims, KEY, { alg: "none" }),
    HS384: jwt(claims, KEY, { alg: "HS384" }, "sha384"),
    HS512: jwt(claims, KEY, { alg: "HS512" }, "sha512"),
    "RS256 over an HMAC": jwt(claims, KEY, { alg: "RS256" }),
    "with a key of its own": `${ownKey}.${sign(null, Buffer.from(ownKey), privateKey).toString("base64url")}`,
    "of another key": jwt(claims, `${KEY}.`),
    "of an empty key": jwt(claims, ""),
    "for another audience": jwt({ ...claims, aud: "another" }, KEY),
    "for no audience": jwt({ ...claims, aud: undefined }, KEY),
    "of no session": jwt({ ...claims, sid: altered(claims.sid) }, KEY),
  };

  // First, so that the refusals below must get past whatever has been cached.
  await t.test("whole tokens are admitted", () =>
    everywhere("admitted", { session: admin.token, "one signed by this test": jwt(claims, KEY), api, preview }),
  );

  await t.test("spoilt sessions are refused", () => everywhere("refused", spoiltSessions));

  await t.test("altered API and preview tokens are refused", () =>
    everywhere("refused", {
      api: altered(api),
      preview: altered(preview),
      "short api": api.slice(0, -1),
      "short preview": preview.slice(0, -1),
      "api as a preview": preview.slice(0, -43) + api.slice(-43),
      "preview as an api token": api.slice(0, -43) + preview.slice(-43),
    }),
  );

  await t.test("what is meant for something else is no bearer token", () =>
    everywhere("refused", { refresh: admin.refreshToken, signature, cursor, metrics: METRICS_TOKEN, key: KEY }),
  );

  await t.test("API and preview tokens end when they expire or are revoked", async () => {
    const tokens = { api: await admin.apiToken(), preview: await admin.previewToken() };
    const revoked = { api: tokens.api.token, preview: tokens.preview.token };
    await everywhere("admitted", revoked);
    await admin.ask("mutation ($id: ID!) { revokeApiToken(id: $id) { id } }", tokens.api.apiToken);
    await admin.ask("mutation ($id: ID!) { revokePreviewToken(id: $id) { id } }", tokens.preview.previewToken);
    await everywhere("refused", revoked);

    // A slow machine may miss the time, and then tries again with a later one.
    let life = 250;
    const { expiresAt, ...expired } = await eventually("two short-lived tokens are made", async () => {
      life *= 2;
      const expiresAt = new Date(Date.now() + life);
      const made = await Promise.all([admin.apiToken({ expiresAt }), admin.previewToken({ expiresAt })]).catch(
        () => undefined,
      );
      return made && { expiresAt, api: made[0].token, preview: made[1].token };
    });
    await sleep(Math.max(0, expiresAt.getTime() + 10 - Date.now()));
    await everywhere("refused", expired);
  });

  await t.test("a file's URL takes only its own signature", async () => {
    const other = (await admin.upload("/draft", { name: "other.txt", body: TITLE })).data.saveAsset.url;
    const [expires, mac] = signature.split(".");
    const wrong = [altered(signature), `${Number(expires) + 1}.${mac}`, `${expires}.`, signature.slice(0, -3), ""];
    for (const token of [...wrong, other.split("?token=")[1], `${expires}.${seal}`, admin.token, api, cursor]) {
      assert.equal(await statusOf(`${file}?token=${token}`), 404, token);
    }
    assert.deepEqual([await statusOf(signedUrl), await statusOf(other)], [200, 200]);
  });

  await t.test("a preview opens the files that it shows, and not those that they replace", async () => {
    await admin.save("/accounts", { access: "EDITORS" });
    const urls = [];
    for (const publish of [true, false]) {
      urls.push((await admin.upload("/accounts", { publish, body: `${publish}` })).data.saveAsset.url.split("?")[0]);
    }
    const { token } = await admin.previewToken({ section: undefined, page: "/accounts" });
    assert.deepEqual(await Promise.all([...urls, file].map((url) => statusOf(url, bearer(token)))), [404, 200, 404]);
  });

  await t.test("the metrics take only their token or an admin's session", async () => {
    for (const token of [METRICS_TOKEN, admin.token]) assert.equal(await statusOf("/metrics", bearer(token)), 200);
    for (const token of [...Object.values(spoiltSessions), altered(METRICS_TOKEN), admin.refreshToken, api, preview]) {
      assert.ok([401, 403].includes(await statusOf("/metrics", bearer(token))), token);
    }
  });

  await t.test("a subscription starts only from a whole cursor, with a whole token", async () => {
    const cursor = await admin.ask("{ liveCursor }");
    await admin.save("/news");
    const query = "subscription ($after: String) { liveChanges(after: $after) { path } }";
    /** @param {string} after @param {string} [token] */
    async function firstEvent(after, token = admin.token) {
      const headers = { ...bearer(token), "content-type": "application/json", accept: "text/event-stream" };
      const body = JSON.stringify({ query, variables: { after } });
      let seen = "";
      for await (const part of (await fetch(server.url, { method: "POST", headers, body })).body ?? []) {
        seen += Buffer.from(part);
        if (/data:.*\n/.test(seen)) break;
      }
      return seen;
    }
    assert.match(await firstEvent(cursor), /"path":"\/news"/);
    for (const after of [altered(cursor), cursor.slice(4), "0", signature, admin.token]) {
      assert.match(await firstEvent(after), /is not a cursor/);
    }
    for (const token of Object.values(spoiltSessions)) assert.match(await firstEvent(cursor, token), /UNAUTHENTICATED/);
  });

  await t.test("no other token renews a session", async () => {
    for (const it of [admin.token, api, preview, signature, cursor, altered(admin.refreshToken.split(".")[0])]) {
      assert.equal(codeOf(await send(server.url, REFRESH, { it })), "UNAUTHENTICATED");
    }
    assert.ok((await send(server.url, REFRESH, { it: admin.refreshToken })).data.refreshSession.token);
  });

  await t.test("a logout ends the token, also on a socket that is open", async (t) => {
    const { exchange, close } = await openSocket(server, bearer(admin.token));
    t.after(close);
    assert.equal(verdict(await exchange(OPERATION)), "admitted");
    assert.match(await exchange({ type: "ping" }), /complete|pong/);
    await admin.ask("mutation { logout }");
    let answer = await exchange({ ...OPERATION, id: "2" });
    while (!answer.includes('"id":"2"') && answer.startsWith("{")) answer = await exchange({ type: "ping" });
    assert.equal(verdict(answer), "refused");
    await everywhere("refused", { session: admin.token });
  });
});

test("a file's URL stops when it expires", async (t) => {
  const { server, admin } = await start(t, { DECKLE_MEDIA_SIGNED_URL_SECONDS: "2" });
  const url = await eventually("a new URL works", async () => {
    const { url } = await admin.ask('{ asset(asset: "/draft/notes.txt", stage: DRAFT) { url } }');
    return (await fetch(server.origin + url)).ok && url;
  });
  const expires = Number(/token=(\d+)/.exec(url)?.[1]) * 1000;
  await sleep(Math.max(0, expires + 10 - Date.now()));
  assert.equal((await fetch(server.origin + url)).status, 404);
});
