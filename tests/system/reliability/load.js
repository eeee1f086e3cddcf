// The mixed load of the soak. It revises a fixed set of pages, so that the site's size gives memory no cause to grow.

import assert from "node:assert/strict";
import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import WebSocket from "ws";
import { logIn, post, ROOT, send } from "../deckle.js";
import { upload } from "./site.js";

/** @typedef {{ name: string, weight: number, run(serial: number): Promise<unknown> }} Action */

const PAGES = 50;
const WORDS = "paper pulp mould deckle linen cotton press felt water fibre sheet vat size ink laid wove".split(" ");
const SAVE = `mutation ($path: String!, $title: String!, $source: String!) {
  savePage(path: $path, input: { title: $title, contents: [{ name: "body", source: $source }] }, publish: true) { id }
}`;
const LIVE = "subscription { liveChanges { path page { title } } }";
/** Fills the caches of query texts within the first minutes. */
const PADDING = `# ${"-".repeat(32_000)}\n`;

/**
 * Gives a server with the demo site its pages, and gives the actions. Each fails at an answer that it does not expect.
 * @param {import("../deckle.js").Server} server
 * @param {import("./random.js").Random} random
 * @returns {Promise<Action[]>}
 */
export async function prepareLoad({ url, origin }, random) {
  const token = await logIn(url);
  const image = await readFile(join(ROOT, "api/demo/files/mill.jpg"));
  let uploads = 0;
  const anyPath = () => `/soak/page-${random.below(PAGES)}`;
  /** @param {number} length */
  const words = (length) => Array.from({ length }, () => WORDS[random.below(WORDS.length)]).join(" ");
  /** @param {string} path @param {number} serial */
  const save = (path, serial) =>
    post(url, SAVE, { path, title: words(3), source: `*${words(300)}* new${serial} [link /about]` }, token);
  /** @param {string} code @param {ReturnType<typeof send>} answer */
  const fails = async (code, answer) => assert.equal((await answer).errors?.[0].extensions.code, code);

  for (let page = 0; page < PAGES; page++) await save(`/soak/page-${page}`, page);

  /** @param {number} serial */
  async function subscribeBySocket(serial) {
    const socket = new WebSocket(url.replace("http", "ws"), "graphql-transport-ws");
    const event = new Promise((resolve, reject) => {
      socket.on("error", reject).on("close", (code) => reject(new Error(`The socket closed with ${code}.`)));
      socket.on("message", (bytes) => {
        const message = JSON.parse(String(bytes));
        if (message.type === "pong") save(anyPath(), serial).catch(reject);
        if (message.type === "next" || message.type === "error") resolve(message);
      });
      socket.on("open", () => {
        const subscribe = { type: "subscribe", id: "1", payload: { query: LIVE } };
        for (const it of [{ type: "connection_init" }, subscribe, { type: "ping" }]) socket.send(JSON.stringify(it));
      });
    });
    assert.ok((await event).payload.data?.liveChanges);
    // Half of the clients vanish without a word.
    if (serial % 2) socket.close();
    else socket.terminate();
    await once(socket, "close");
  }

  /** @param {number} serial */
  async function subscribeByEvents(serial) {
    const headers = { accept: "text/event-stream" };
    // Node.js cancels the body of a response that it has collected.
    const response = await fetch(`${url}?${new URLSearchParams({ query: LIVE })}`, { headers });
    await save(anyPath(), serial);
    let text = "";
    for await (const part of response.body?.pipeThrough(new TextDecoderStream()) ?? []) {
      text += part;
      if (text.includes('"liveChanges":{')) return;
    }
    assert.fail(`The stream ended without an event: ${text}`);
  }

  /** @param {number} serial */
  async function uploadAndResize(serial) {
    const query = `mutation ($page: Ref!, $file: Upload, $width: Int) {
      saveAsset(page: $page, file: $file, publish: true) { url(width: $width, format: ${serial % 2 ? "JPEG" : "WEBP"}) }
    }`;
    // Bytes after an image's end make it a new file.
    const file = new File([new Uint8Array(image), new Uint8Array(randomBytes(8))], "picture.jpg");
    // In turn, since replacing a page's file ends the URL that another upload is about to fetch.
    const variables = { page: `/soak/page-${uploads++ % PAGES}`, width: 50 + random.below(300) };
    const { data, errors } = await upload(url, query, variables, file, { authorization: `Bearer ${token}` });
    assert.equal(errors, undefined);
    const response = await fetch(origin + data.saveAsset.url);
    await response.arrayBuffer();
    assert.match(response.headers.get("content-type") ?? "", /^image\/(jpeg|webp)$/);
  }

  /** @param {number} serial */
  async function persistQuery(serial) {
    const query = `${PADDING}{ persisted${serial}: page(path: "/about") { title } }`;
    const extensions = { persistedQuery: { version: 1, sha256Hash: createHash("sha256").update(query).digest("hex") } };
    const headers = { "content-type": "application/json" };
    const response = await fetch(url, { method: "POST", headers, body: JSON.stringify({ query, extensions }) });
    assert.equal((await response.json()).errors, undefined);
  }

  const listing = `query ($other: String) {
    pages(where: { title: { ne: $other } }, first: 10) { nodes { path title content(name: "body") { html } } }
  }`;
  const searching = `query ($text: String!) {
    search(query: $text, first: 5) { totalCount nodes { title snippet } }
    suggest(query: $text) { text }
  }`;
  const rendering = "query ($page: Ref, $source: String) { render(page: $page, source: $source) { html } }";
  const loggingIn = 'mutation ($login: String!) { login(login: $login, password: "a wrong one") { token } }';
  const conflicting = "mutation ($path: String!) { savePage(path: $path, input: {}, expectedRevision: 0) { id } }";

  /** @type {[string, number, Action["run"]][]} */
  const actions = [
    ["cached read", 24, () => post(url, '{ page(path: "/about") { title content(name: "body") { html } } }')],
    ["new variables", 20, (n) => post(url, listing, { other: `title ${n}` }, n % 2 ? token : undefined)],
    ["new query text", 10, (n) => post(url, `${PADDING}{ alias${n}: page(path: "${anyPath()}") { title } }`)],
    ["new persisted query", 6, persistQuery],
    ["search", 10, (n) => post(url, searching, { text: `unknown${n} ${words(2)}` })],
    ["render of a page", 5, () => post(url, rendering, { page: anyPath() })],
    ["render of new text", 5, (n) => post(url, rendering, { source: `[b ${n}] ${words(300)} [link /about]` }, token)],
    ["write", 7, (n) => save(anyPath(), n)],
    ["conflict", 2, () => fails("CONFLICT", send(url, conflicting, { path: anyPath() }, token))],
    ["invalid query", 3, (n) => fails("BAD_REQUEST", send(url, `{ unknown${n} }`))],
    ["bad token", 2, (n) => fails("UNAUTHENTICATED", send(url, "{ viewer { id } }", {}, `token${n}`))],
    ["failed login", 1, (n) => fails("UNAUTHENTICATED", send(url, loggingIn, { login: `nobody${n}` }))],
    ["WebSocket", 2, subscribeBySocket],
    ["event stream", 2, subscribeByEvents],
    ["upload and resize", 1, uploadAndResize],
  ];
  return actions.map(([name, weight, run]) => ({ name, weight, run }));
}
