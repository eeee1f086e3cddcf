// What an operator relies on: the log, and stopping without cutting requests off.

import assert from "node:assert/strict";
import { once } from "node:events";
import { request } from "node:http";
import { json } from "node:stream/consumers";
import { test } from "node:test";
import { startDeckle } from "./deckle.js";

test("a request is one line of the log, without its secrets", async (t) => {
  const deckle = await startDeckle({ DECKLE_LOG_FORMAT: "json", DECKLE_LOG_LEVEL: "trace" });
  t.after(() => deckle.stop());
  const query = "query Find($path: String) { page(path: $path) { title } } # hunter2";
  const parameters = new URLSearchParams({ query, variables: '{"path":"/hunter2"}' });
  const headers = { "x-request-id": "mine", origin: "https://site.example" };
  const response = await fetch(`${deckle.url}?${parameters}`, { headers });
  assert.equal(response.headers.get("access-control-allow-origin"), "*");
  await fetch(deckle.url, { method: "POST", headers: { authorization: "Bearer hunter2" }, body: "hunter2" });

  const { log } = await deckle.stop();
  assert.ok(!log.includes("hunter2"), log);
  const lines = log.split("\n").filter((line) => line.includes('"message":"request"'));
  const [found, refused, ...others] = lines.map((line) => JSON.parse(line));
  const { request_id, method, path, status, operation } = found;
  assert.deepEqual([request_id, method, path, status, operation], ["mine", "GET", "/graphql", 200, "Find"]);
  assert.deepEqual([refused.status, refused.error, others], [415, "BAD_REQUEST", []]);
});

for (const signal of /** @type {const} */ (["SIGINT", "SIGTERM"])) {
  test(`${signal} lets a running request finish`, async (t) => {
    const deckle = await startDeckle();
    t.after(() => deckle.stop());
    const headers = { "content-type": "application/json", expect: "100-continue" };
    const running = request(deckle.url, { method: "POST", headers, agent: false });
    await once(running, "continue");

    const stopped = deckle.stop(signal);
    await deckle.logged("stopping");
    const [response] = await once(running.end('{"query":"{ __typename }"}'), "response");
    assert.deepEqual(await json(response), { data: { __typename: "Query" } });
    assert.equal((await stopped).exitCode, 0);
  });
}
