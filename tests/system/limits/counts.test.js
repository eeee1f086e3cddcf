// Each limit on a count, at the limit and beyond it, by every transport.

import assert from "node:assert/strict";
import { test } from "node:test";
import { needs } from "../databases.js";
import { COUNTS, READ, startMany, whilePagesAreLocked } from "./counts.js";
import { assertAccepted, assertRefused, PING, startLimited } from "./site.js";
import { BATCH, openSocket, POST, SOCKET, SSE } from "./transports.js";

const SMALL = { socket_operations: 2, subscriptions: 3, failed_logins: 5, concurrent_requests: 3 };
/** The queries that wait take every connection, as they do under the defaults. */
const VARIABLES = { DECKLE_DATABASE_CONNECTIONS: String(SMALL.concurrent_requests) };

for (const { setting, code, words = `limits.${setting}`, status, needsPostgres, exceed } of COUNTS) {
  const kind = needsPostgres ? "postgres" : "sqlite";
  test(`limits.${setting}`, needs(kind), async (t) => {
    const server = await startLimited(SMALL, VARIABLES, kind);
    t.after(server.stop);
    const refusals = await exceed(server);
    assert.ok(refusals.length);
    for (const { transport, ...answer } of refusals) {
      assertRefused(answer, code, words, transport.name);
      if (transport !== SOCKET) assert.equal(answer.status, [BATCH, SSE].includes(transport) ? 200 : status);
      if (code === "RATE_LIMITED") assert.ok(answer.retryAfter, transport.name);
    }
    assertAccepted(await POST.send(server.visitor, PING));
  });
}

test("a server with no room for a query tells a new socket to try later", needs("postgres"), async (t) => {
  const server = await startLimited(SMALL, VARIABLES, "postgres");
  t.after(server.stop);
  await whilePagesAreLocked(server, async () => {
    const clients = await startMany(server, READ, SMALL.concurrent_requests + 1);
    await Promise.race(clients.map((client) => client.next()));
    const late = await openSocket(server.visitor);
    late.send({ type: "connection_init" });
    assertRefused(await late.next(), 1013, "limits.concurrent_requests");
  });
});
