// Subscribes with the npm clients graphql-ws and graphql-sse, and speaks to the socket by hand where they would not.

import assert from "node:assert/strict";
import { on, once } from "node:events";
import { after, before, test } from "node:test";
import { createClient as createSseClient } from "graphql-sse";
import { createClient } from "graphql-ws";
import WebSocket from "ws";
import { logIn, post, startDeckle } from "./deckle.js";

const PROTOCOL = "graphql-transport-ws";
const INIT = { type: "connection_init" };
const LIVE = "subscription { liveChanges { action path page { title } } }";
const SAVE = `mutation ($path: String!, $title: String, $source: String! = "") {
  savePage(path: $path, input: { title: $title, contents: [{ name: "body", source: $source }] }, publish: true) { path }
}`;

/** @typedef {Awaited<ReturnType<typeof startDeckle>>} Deckle */
/** @type {Deckle} */
let deckle;
let token = "";

before(async () => {
  deckle = await startDeckle({
    DECKLE_LIMITS_SOCKET_OPERATIONS: "3",
    DECKLE_LIMITS_SOCKET_MESSAGE_BYTES: "4096",
    DECKLE_CORS_ORIGINS: "https://site.example",
  });
  token = await logIn(deckle.url);
});
after(() => deckle.stop());

/**
 * @param {Deckle} server
 * @param {object[]} first The messages to send.
 * @param {{ protocols?: string[], origin?: string }} [options]
 */
async function connect(server, first, { protocols = [PROTOCOL], origin } = {}) {
  const socket = new WebSocket(server.url.replace("http", "ws"), protocols, { origin });
  const messages = on(socket, "message");
  /** @type {Promise<number>} */
  const closed = new Promise((resolve) => socket.on("close", resolve));
  await once(socket, "open");
  /** @param {object} message */
  const send = (message) => socket.send(JSON.stringify(message));
  first.forEach(send);
  return { socket, send, closed, next: async () => JSON.parse((await messages.next()).value[0]) };
}

/**
 * @param {string} id
 * @param {string} query
 */
const subscribe = (id, query) => ({ type: "subscribe", id, payload: { query } });

/**
 * Resolves once the subscription has begun.
 * @param {Deckle} server
 * @param {string} query
 */
async function follow(server, query) {
  const client = await connect(server, [INIT, subscribe("1", query), { type: "ping" }]);
  assert.deepEqual([await client.next(), await client.next()], [{ type: "connection_ack" }, { type: "pong" }]);
  return client;
}

test("graphql-ws receives events, queries and mutates on one socket, and resumes", async (t) => {
  const url = deckle.url.replace("http", "ws");
  const client = createClient({
    url,
    webSocketImpl: WebSocket,
    connectionParams: { Authorization: `Bearer ${token}` },
  });
  t.after(() => client.dispose());
  const query = "subscription ($after: String) { changes(after: $after) { number action path author { name } } }";
  const changes = client.iterate({ query });
  const live = client.iterate({ query: LIVE });
  const saved = await client.iterate({ query: SAVE, variables: { path: "/socket", title: "Socket" } }).next();

  const expected = { action: "PUBLISHED", path: "/socket", page: { title: "Socket" } };
  assert.deepEqual((await live.next()).value, { data: { liveChanges: expected } });
  const [created, published] = [(await changes.next()).value, (await changes.next()).value];
  assert.deepEqual([created.data.changes.action, published.data.changes.action], ["PAGE_CREATED", "PAGE_PUBLISHED"]);
  const change = Number(published.data.changes.number);
  assert.deepEqual(saved.value, { data: { savePage: { path: "/socket" } }, extensions: { change } });
  await changes.return?.();

  const resumed = client.iterate({ query, variables: { after: String(created.data.changes.number) } });
  assert.deepEqual((await resumed.next()).value, published);
  const viewer = await client.iterate({ query: "{ viewer { login } }" }).next();
  assert.deepEqual(viewer.value, { data: { viewer: { login: "admin" } } });
});

test("graphql-sse receives events and answers", async (t) => {
  const client = createSseClient({ url: deckle.url });
  t.after(() => client.dispose());
  const variables = (await client.iterate({ query: "{ after: liveCursor }" }).next()).value.data;
  const query = "subscription ($after: String) { liveChanges(after: $after) { path } }";
  const events = client.iterate({ query, variables });
  for (const path of ["/first", "/second"]) {
    await post(deckle.url, SAVE, { path }, token);
    assert.deepEqual((await events.next()).value, { data: { liveChanges: { path } } });
  }
});

test("events come by GET and uncompressed, and a query stays JSON where that is accepted", async () => {
  const headers = { accept: "application/json, text/event-stream", "accept-encoding": "gzip" };
  const get = (/** @type {string} */ query) => fetch(`${deckle.url}?${new URLSearchParams({ query })}`, { headers });
  assert.deepEqual(await (await get("{ subscription: __typename }")).json(), { data: { subscription: "Query" } });
  const response = await get(LIVE);
  assert.equal(response.headers.get("content-type"), "text/event-stream; charset=utf-8");
  assert.equal(response.headers.get("content-encoding"), null);
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  assert.match((await reader?.read())?.value ?? "", /^id: \S+\n\n$/);
  await reader?.cancel();
});

test("a client that breaks the protocol is closed with the code for it", async () => {
  /** @type {[number, object[]][]} */
  const cases = [
    [4400, [{ type: "start" }]],
    [4400, [INIT, { type: "subscribe", id: "1", payload: {} }]],
    [4400, [{ ...INIT, payload: { authorization: 1 } }]],
    [4401, [subscribe("1", LIVE)]],
    [4403, [{ ...INIT, payload: { headers: { authorization: "Bearer wrong" } } }]],
    [4409, [INIT, subscribe("1", LIVE), subscribe("1", LIVE)]],
    [4429, [INIT, INIT]],
    [1009, [INIT, subscribe("1", " ".repeat(5000))]],
  ];
  for (const [code, messages] of cases) assert.equal(await (await connect(deckle, messages)).closed, code);
  assert.equal(await (await connect(deckle, [], { protocols: [] })).closed, 4406);

  const { socket, closed } = await connect(deckle, []);
  for (let part = 0; part < 3; part++) socket.send(" ".repeat(2000), { fin: false });
  assert.equal(await closed, 1009);
});

test("an operation that is refused leaves the socket open", async () => {
  const client = await follow(deckle, LIVE);
  /** @param {string} query */
  const code = async (query) => {
    client.send(subscribe("next", query));
    const { type, id, payload } = await client.next();
    assert.deepEqual([type, id], ["error", "next"]);
    return payload[0].extensions.code;
  };
  assert.equal(await code(`{ page(path: ${"[".repeat(2000)}`), "LIMIT_EXCEEDED");
  assert.equal(await code("subscription { changes { path } }"), "UNAUTHENTICATED");
  client.send(subscribe("2", LIVE));
  client.send(subscribe("3", LIVE));
  assert.equal(await code("{ nothing }"), "LIMIT_EXCEEDED");
  client.send({ type: "complete", id: "3" });
  assert.equal(await code("{ nothing }"), "BAD_REQUEST");
  client.socket.close(1000);
  assert.equal(await client.closed, 1000);
});

test("a socket from another site follows cors.origins", async () => {
  await assert.rejects(connect(deckle, [], { origin: "https://other.example" }), /403/);
  for (const origin of ["https://site.example", deckle.origin]) {
    const client = await connect(deckle, [INIT], { origin });
    assert.deepEqual(await client.next(), { type: "connection_ack" });
    client.socket.close();
  }
});

test("a client that says nothing, or takes nothing, is dropped", async (t) => {
  const server = await startDeckle({
    DECKLE_LIMITS_SOCKET_INIT_SECONDS: "1",
    DECKLE_LIMITS_STALLED_SECONDS: "1",
    DECKLE_LIMITS_SUBSCRIPTIONS: "1",
  });
  t.after(() => server.stop());
  assert.equal(await (await connect(server, [])).closed, 4408);

  const admin = await logIn(server.url);
  const slow = await follow(server, "subscription { liveChanges { page { contents { source } } } }");
  slow.socket.pause();
  // Its place is free again once it has been dropped.
  const headers = { accept: "text/event-stream" };
  for (let round = 0, isFull = true; isFull; round++) {
    assert.ok(round < 2000, "the slow client is still served");
    await post(server.url, SAVE, { path: "/big", title: `${round}`, source: ".".repeat(100_000) }, admin);
    const response = await fetch(`${server.url}?${new URLSearchParams({ query: LIVE })}`, { headers });
    isFull = response.headers.has("content-length");
    await response.body?.cancel();
  }
  slow.socket.on("error", () => {}).resume();
  assert.ok([1006, 1013].includes(await slow.closed));
});

test("a server that stops ends its streams so that clients come back", async () => {
  const server = await startDeckle();
  const client = await follow(server, LIVE);
  const headers = { accept: "text/event-stream" };
  const response = await fetch(`${server.url}?${new URLSearchParams({ query: LIVE })}`, { headers });
  const stopped = server.stop();
  assert.equal(await client.closed, 1001);
  // A stream that was cut off would make this fail.
  assert.doesNotMatch(await response.text(), /complete/);
  assert.equal((await stopped).exitCode, 0);
});
