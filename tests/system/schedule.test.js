// The server's own loop, on the real clock.

import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { PASSWORD, startDeckle } from "./deckle.js";

test("a running server carries out a schedule and a task by itself", { timeout: 120_000 }, async (t) => {
  const deckle = await startDeckle();
  t.after(() => deckle.stop());
  /** @param {string} query @param {string} [token] */
  async function ask(query, token) {
    const headers = { "Content-Type": "application/json", Authorization: token ? `Bearer ${token}` : "" };
    const response = await fetch(deckle.url, { method: "POST", headers, body: JSON.stringify({ query }) });
    const { data, errors } = await response.json();
    assert.equal(errors, undefined);
    return data;
  }
  const { token } = (await ask(`mutation { login(login: "admin", password: "${PASSWORD}") { token } }`)).login;
  const at = new Date(Date.now() + 1000);
  await ask(
    `mutation {
      savePage(path: "/soon", input: {}) { id }
      publishPage(page: "/soon", at: "${at.toISOString()}") { id }
      saveTask(name: "index", input: { kind: REINDEX, cron: "@yearly" }) { name }
      runTask(name: "index") { name }
    }`,
    token,
  );
  const state = '{ page(path: "/soon") { publishedAt } tasks { nodes { runs { nodes { state } } } } }';
  let data = await ask(state, token);
  while (!data.page || data.tasks.nodes[0].runs.nodes[0]?.state !== "SUCCEEDED") {
    await setTimeout(100, undefined, { signal: t.signal });
    data = await ask(state, token);
  }
  assert.ok(new Date(data.page.publishedAt) >= at);
});
