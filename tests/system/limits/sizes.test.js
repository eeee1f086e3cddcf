// Each limit on size, at the limit, just over and far over, by every transport.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { memoryOf } from "../processes.js";
import { assertAccepted, assertRefused, PING, SAVE, startLimited } from "./site.js";
import { bigContents, fill, requestsOf, SIZES, SMALL, transportsOf } from "./sizes.js";
import { BATCH, connectSocket, FOR_MUTATIONS, POST, SOCKET, SSE } from "./transports.js";

/** @type {import("./site.js").Limited} */
let server;

before(async () => {
  // An answer from the cache would not be counted again.
  server = await startLimited(SMALL, { DECKLE_CACHE_RESPONSE_BYTES: "0", DECKLE_WORKERS: "1" });
  await fill(server);
});
after(() => server.stop());

/** @param {import("./sizes.js").Size} size @param {import("./transports.js").Transport} transport */
function statusOf({ status }, transport) {
  if (transport === SOCKET) return undefined;
  return status !== 413 && [BATCH, SSE].includes(transport) ? 200 : status;
}

for (const size of SIZES) {
  const name = `limits.${size.setting}`;
  test(size.shape ? `${name}, ${size.shape}` : name, async () => {
    for (const transport of transportsOf(size)) {
      const { under, over, far } = requestsOf(size, transport, server.limits);
      assert.ok(far, `${transport.name} carries nothing over the limit`);
      for (const [how, request] of Object.entries({ "just over": over(), "far over": far })) {
        const answer = await transport.send(server.admin, request);
        assertRefused(answer, size.closeCode ?? "LIMIT_EXCEEDED", name, `${how} by ${transport.name}`);
        assert.equal(answer.status, statusOf(size, transport), `${how} by ${transport.name}`);
      }
      assertAccepted(await transport.send(server.admin, under()), `at the limit by ${transport.name}`);
    }
  });
}

test("memory stays flat while requests far over the limits keep coming", async () => {
  const requests = SIZES.flatMap((size) =>
    transportsOf(size).map((transport) => ({ transport, ...requestsOf(size, transport, server.limits) })),
  );
  const afterRound = async () => {
    for (const { transport, far } of requests)
      assert.ok(far && (await transport.send(server.admin, far)).faults.length);
    return (await memoryOf(server.pid)).anonymous;
  };
  const samples = [];
  while (samples.length < 5) samples.push(await afterRound());
  // The allocator gives memory back late, so the lower of the last two counts.
  assert.ok(Math.min(...samples.slice(-2)) - samples[0] < 10e6, String(samples));
  assertAccepted(await POST.send(server.visitor, PING));
});

test("JSON too deep to parse is refused before its variables are looked at", async () => {
  const request = { ...PING, variables: { deep: JSON.parse(`${"[".repeat(1000)}${"]".repeat(1000)}`) } };
  for (const transport of FOR_MUTATIONS) {
    const answer = await transport.send(server.admin, request);
    if (transport === SOCKET) assertRefused(answer, 4400, "");
    else assertRefused(answer, "LIMIT_EXCEEDED", "nested too deeply", transport.name);
  }
});

test("a mutation whose answer is too large is undone", async () => {
  const query = `mutation { savePage(path: "/big", input: { title: "Changed" }, publish: true) { ${bigContents(17)} } }`;
  for (const transport of FOR_MUTATIONS) {
    assertRefused(await transport.send(server.admin, { query }), "LIMIT_EXCEEDED", "limits.result_bytes");
  }
  assert.notEqual((await server.ask('{ page(path: "/big") { title } }')).page.title, "Changed");
});

test("introspection counts towards the size of an answer", async () => {
  const query = "{ __schema { types { name description fields { name again: description description } } } }";
  assertRefused(await POST.send(server.visitor, { query }), "LIMIT_EXCEEDED", "limits.result_bytes");
});

test("a subscription is held to the limits as it starts, and each event by itself", async (t) => {
  /** @param {number} copies */
  const following = (copies) => ({ query: `subscription { liveChanges { page { ${bigContents(copies)} } } }` });
  for (const transport of [SSE, SOCKET]) {
    assertRefused(
      await transport.send(server.visitor, following(SMALL.aliases + 1)),
      "LIMIT_EXCEEDED",
      "limits.aliases",
    );
  }

  const client = await connectSocket(server.visitor);
  t.after(() => client.socket.terminate());
  client.start(following(10));
  assert.deepEqual((await client.settle()).faults, []);
  /** @param {number} bytes */
  const eventOf = (bytes) =>
    server.ask(SAVE, { path: "/event", source: ".".repeat(bytes / 10) }).then(() => client.next());
  assertRefused(await eventOf(SMALL.result_bytes * 10), "LIMIT_EXCEEDED", "limits.result_bytes");
  for (const room of [1000, 2000]) assertAccepted(await eventOf(SMALL.result_bytes - room));
});
