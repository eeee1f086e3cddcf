// What the audits leave out: batches, limits, compression, CORS and request ids.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import { PASSWORD, startDeckle } from "./deckle.js";

const BODY_LIMIT = 100_000;
const SITE = "https://site.example";
const TYPENAME = { query: "{ __typename }" };
const ANSWER = { data: { __typename: "Query" } };

const deckle = await startDeckle({
  DECKLE_LIMITS_BODY_BYTES: String(BODY_LIMIT),
  DECKLE_LIMITS_BATCH: "3",
  DECKLE_CORS_ORIGINS: SITE,
});
after(() => deckle.stop());

/**
 * @param {any} body Sent as JSON if it is a plain object or an array.
 * @param {Record<string, string>} [headers]
 */
function post(body, headers = {}) {
  const encoded = Array.isArray(body) || body.constructor === Object ? JSON.stringify(body) : body;
  const init = { method: "POST", duplex: "half", headers: { "content-type": "application/json", ...headers } };
  return fetch(deckle.url, { ...init, body: encoded });
}

/** @param {Promise<Response>} response */
const json = async (response) => (await response).json();

/**
 * @param {Promise<Response>} pending
 * @param {number} status
 * @param {string} code
 */
async function assertRefused(pending, status, code) {
  const response = await pending;
  const { data, errors } = await response.json();
  assert.deepEqual([response.status, errors[0].extensions.code, data], [status, code, undefined]);
  assert.ok(response.headers.has("x-request-id"));
  return response;
}

/** @param {number} bytes */
const padded = (bytes) => JSON.stringify(TYPENAME).padEnd(bytes);

/** @param {string} path */
const save = (path) => ({
  query: `mutation { savePage(path: "${path}", input: { title: "New" }, publish: true) { path } }`,
});

/** @param {string} path */
const read = (path) => ({ query: `{ page(path: "${path}") { title } }` });

async function asAdmin() {
  const query = `mutation { login(login: "admin", password: "${PASSWORD}") { token } }`;
  return { authorization: `Bearer ${(await json(post({ query }))).data.login.token}` };
}

test("a batch runs in order, and a failing entry undoes no other", async () => {
  const response = await post([save("/kept"), save("/.."), read("/kept")], await asAdmin());
  const [saved, failed, found] = await response.json();
  const change = Number(response.headers.get("deckle-change"));
  assert.deepEqual(saved, { data: { savePage: { path: "/kept" } }, extensions: { change } });
  assert.equal(failed.errors[0].extensions.code, "INVALID");
  assert.deepEqual(found, { data: { page: { title: "New" } } });
});

test("nothing runs of a batch that is too long or malformed", async () => {
  const admin = await asAdmin();
  await assertRefused(post([save("/never"), TYPENAME, TYPENAME, TYPENAME], admin), 413, "LIMIT_EXCEEDED");
  await assertRefused(post([save("/never"), { query: 1 }], admin), 400, "BAD_REQUEST");
  await assertRefused(post([]), 400, "BAD_REQUEST");
  assert.deepEqual(await json(post([read("/never")])), [{ data: { page: null } }]);
});

test("the body's limit holds however the body is sent", async () => {
  /** @type {[string, (text: string) => unknown][]} */
  const ways = [
    ["identity", (text) => text],
    ["identity", (text) => new Blob([text]).stream()],
    ["gzip", gzipSync],
    ["deflate", deflateSync],
    ["br", brotliCompressSync],
  ];
  for (const [encoding, encode] of ways) {
    const headers = { "content-encoding": encoding };
    assert.deepEqual(await json(post(encode(padded(BODY_LIMIT)), headers)), ANSWER);
    await assertRefused(post(encode(padded(BODY_LIMIT + 1)), headers), 413, "LIMIT_EXCEEDED");
    await assertRefused(post(encode(padded(BODY_LIMIT * 50)), headers), 413, "LIMIT_EXCEEDED");
  }
});

test("a body that cannot be read is refused", async () => {
  await assertRefused(post(gzipSync(padded(99)).subarray(0, -6), { "content-encoding": "gzip" }), 400, "BAD_REQUEST");
  await assertRefused(post(Buffer.from('{"query":"{ __typename } # \xe9"}', "latin1")), 400, "BAD_REQUEST");
  await assertRefused(post(TYPENAME, { "content-encoding": "zstd" }), 415, "BAD_REQUEST");
  for (const type of ["text/plain", "application/x-www-form-urlencoded", "application/json; charset=utf-16"]) {
    await assertRefused(post(TYPENAME, { "content-type": type }), 415, "BAD_REQUEST");
  }
});

test("errors follow Accept-Language, and caches are told so", async () => {
  const response = await post({ query: "{ users { totalCount } }" }, { "accept-language": "fr, es;q=0.5" });
  assert.equal((await response.json()).errors[0].message, "Para hacer esto, inicie sesión o envíe un token de API.");
  assert.match(response.headers.get("vary") ?? "", /Accept-Language/);
});

test("a byte-order mark is ignored", async () => {
  assert.deepEqual(await json(post(`\ufeff${JSON.stringify(TYPENAME)}`)), ANSWER);
});

test("deep JSON is refused wherever it is", async () => {
  const deep = "[".repeat(40_000);
  await assertRefused(post(deep), 400, "LIMIT_EXCEEDED");
  await assertRefused(post(`{"query":"{ __typename }","variables":{"a":${deep}`), 400, "LIMIT_EXCEEDED");
  await assertRefused(fetch(`${deckle.url}?query=a&variables=${deep.slice(0, 5000)}`), 400, "LIMIT_EXCEEDED");
});

test("GET runs the named query and no mutation", async () => {
  const query = "query Read { __typename } mutation Write { __typename }";
  /** @param {string} operationName */
  const get = (operationName) => fetch(`${deckle.url}?${new URLSearchParams({ query, operationName })}`);
  assert.deepEqual(await json(get("Read")), ANSWER);
  assert.equal((await assertRefused(get("Write"), 405, "BAD_REQUEST")).headers.get("allow"), "POST");
  await assertRefused(fetch(`${deckle.url}?query={__typename}&query={__typename}`), 400, "BAD_REQUEST");
});

test("other paths, methods and media types get a coded error", async () => {
  await assertRefused(fetch(`${deckle.origin}/missing`), 404, "NOT_FOUND");
  await assertRefused(fetch(`${deckle.origin}/playground/missing.js`), 404, "NOT_FOUND");
  await assertRefused(fetch(deckle.origin, { method: "POST" }), 405, "BAD_REQUEST");
  await assertRefused(fetch(deckle.url, { method: "PUT" }), 405, "BAD_REQUEST");
  await assertRefused(post(TYPENAME, { accept: "text/html" }), 406, "BAD_REQUEST");
  assert.deepEqual(await json(fetch(`${deckle.origin}/healthz`)), { status: "ok" });
});

test("only larger answers are compressed, and only on request", async () => {
  for (const [length, accepted, expected] of /** @type {const} */ ([
    [10, "gzip", null],
    [5000, "gzip", "gzip"],
    [80_000, "gzip", "gzip"],
    [5000, "identity", null],
  ])) {
    const alias = "a".repeat(length);
    const response = await post({ query: `{ ${alias}: __typename }` }, { "accept-encoding": accepted });
    assert.equal(response.headers.get("content-encoding"), expected);
    assert.deepEqual(await response.json(), { data: { [alias]: "Query" } });
  }
});

test("the playground's files are the same compressed or not, and are sent once", async () => {
  const page = await (await fetch(deckle.origin)).text();
  const script = new URL(/type="module" src="([^"]+)"/.exec(page)?.[1] ?? "missing", deckle.origin);
  const [usual, plain] = await Promise.all([
    fetch(script),
    fetch(script, { headers: { "accept-encoding": "identity" } }),
  ]);
  assert.deepEqual([plain.status, plain.headers.get("content-encoding")], [200, null]);
  assert.ok((await usual.text()) === (await plain.text()));
  assert.equal((await fetch(script, { headers: { "if-none-match": usual.headers.get("etag") ?? "" } })).status, 304);
});

test("only listed origins pass CORS", async () => {
  const asked = { "access-control-request-method": "POST", "access-control-request-headers": "authorization" };
  /** @param {string} origin */
  const preflight = (origin) => fetch(deckle.url, { method: "OPTIONS", headers: { origin, ...asked } });
  const { headers } = await preflight(SITE);
  assert.equal(headers.get("access-control-allow-origin"), SITE);
  assert.equal(headers.get("access-control-allow-headers"), "authorization");
  await assertRefused(preflight("https://other.example"), 400, "BAD_REQUEST");

  assert.equal((await post("{", { origin: SITE })).headers.get("access-control-allow-origin"), SITE);
  assert.ok(!(await post(TYPENAME, { origin: "https://other.example" })).headers.has("access-control-allow-origin"));
});

test("a caller's request id is kept only if it is short and plain", async () => {
  /** @param {string} id */
  const answered = async (id) => (await post(TYPENAME, { "x-request-id": id })).headers.get("x-request-id") ?? "";
  assert.equal(await answered("build-7.a_b"), "build-7.a_b");
  const replaced = await Promise.all(["", "two words", '"', "a".repeat(65)].map(answered));
  for (const id of replaced) assert.match(id, /^[0-9a-f]{16}$/);
  assert.equal(new Set(replaced).size, replaced.length);
});
