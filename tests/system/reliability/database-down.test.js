// The database server goes away, and comes back. A relay stands for that, since other tests share the server.

import assert from "node:assert/strict";
import { once } from "node:events";
import { describe, test } from "node:test";
import WebSocket from "ws";
import { needs, queryOnce } from "../databases.js";
import { createSite } from "../deckle.js";
import { eventually } from "../processes.js";
import { startBucket } from "./bucket.js";
import { DATABASE_DOWN, openLedger, PATIENCE, requireTrouble } from "./outage.js";
import { startRelay } from "./relay.js";

/** @typedef {"postgres" | "mysql"} Kind */

/** @param {import("node:test").TestContext} t @param {Kind} kind */
async function start(t, kind) {
  const bucket = await startBucket(t);
  const site = await createSite(bucket.variables, kind);
  const databaseUrl = /** @type {string} */ (site.databaseUrl);
  const relay = await startRelay(t, databaseUrl);
  // The relay must be able to read the statements.
  const plain = Object.assign(new URL(relay.url), {
    search: kind === "mysql" ? "ssl-mode=disabled" : "sslmode=disable",
  });
  const deckle = await openLedger(t, site, site.serve([], { DECKLE_DATABASE_URL: plain.href }));
  await deckle.save("before");
  return { bucket, relay, deckle, databaseUrl };
}

/** The database ends this site's connections with the error that it gives when it stops. @param {string} url */
async function endConnections(url) {
  if (url.startsWith("postgres")) {
    const own = "datname = current_database() AND backend_type = 'client backend' AND pid <> pg_backend_pid()";
    await queryOnce(url, `SELECT pg_terminate_backend(pid, 30000) FROM pg_stat_activity WHERE ${own}`);
    return;
  }
  const own = "SELECT id FROM information_schema.processlist WHERE db = DATABASE() AND id <> CONNECTION_ID()";
  for (const { id } of await queryOnce(url, own)) {
    await queryOnce(url, `KILL ${id}`).catch((error) => assert.equal(error.code, "ER_NO_SUCH_THREAD"));
  }
}

/** @param {string} url */
async function closeCodeOfSocket(url) {
  const socket = new WebSocket(url.replace("http", "ws"), "graphql-transport-ws");
  socket.on("open", () => socket.send('{"type":"connection_init"}')).on("message", () => socket.close(1000));
  return (await once(socket, "close"))[0];
}

/** @param {string} url */
async function askByEvents(url) {
  const response = await fetch(`${url}?query={__typename}`, { headers: { accept: "text/event-stream" } });
  const { errors } = JSON.parse(/^data: (.+)/m.exec(await response.text())?.[1] ?? "{}");
  return [response.status, response.headers.get("retry-after"), errors?.[0].extensions.retryAfter];
}

// Most of these tests' time is spent waiting for Deckle to give up.
describe("a database server", { concurrency: 4 }, () => {
  for (const kind of /** @type {Kind[]} */ (["postgres", "mysql"])) {
    const options = { ...needs(kind), ...PATIENCE };

    for (const outage of /** @type {const} */ (["cut", "silence"])) {
      test(`${kind}, ${outage}: every way in says so, and all work again afterwards`, options, async (t) => {
        const { relay, deckle } = await start(t, kind);
        relay[outage]();
        await deckle.reports("down", "ok");
        const [closeCode, events, ...answers] = await Promise.all([
          closeCodeOfSocket(deckle.url),
          askByEvents(deckle.url),
          deckle.read(),
          deckle.read(deckle.token),
          ...Array.from({ length: 40 }, (_, number) => deckle.write(`during-${number}`)),
        ]);
        for (const answer of answers) requireTrouble(answer, DATABASE_DOWN);
        assert.deepEqual({ closeCode, events }, { closeCode: 1013, events: [200, "2", 2] });

        await relay.mend();
        await deckle.reports("ok", "ok");
        await deckle.save("after");
        assert.deepEqual((await deckle.read()).data, { page: { title: "after" } });
        await deckle.holds(["before", "after"]);
      });

      test(`${kind}, ${outage}: a mutation that is under way fails, and leaves nothing`, options, async (t) => {
        const { bucket, relay, deckle } = await start(t, kind);
        const [held, answer] = [bucket.holdNextPut(), deckle.write("during", { hasFile: true })];
        const release = await held;
        relay[outage]();
        release();
        requireTrouble(await answer, DATABASE_DOWN);

        await relay.mend();
        await deckle.save("after");
        await deckle.holds(["before", "after"]);
      });
    }

    test(`${kind}: a restart costs only the mutation that is under way`, options, async (t) => {
      const { bucket, deckle, databaseUrl } = await start(t, kind);
      await endConnections(databaseUrl);
      await deckle.save("between");
      assert.deepEqual((await deckle.read(deckle.token)).data, { page: { title: "between" } });

      const [held, answer] = [bucket.holdNextPut(), deckle.write("during", { hasFile: true })];
      const release = await held;
      await endConnections(databaseUrl);
      release();
      requireTrouble(await answer, DATABASE_DOWN);
      await deckle.save("after");
      await deckle.holds(["before", "between", "after"]);
    });

    test(`${kind}: a commit whose answer is lost is not made again under its Idempotency-Key`, options, async (t) => {
      const { relay, deckle } = await start(t, kind);
      // Readers send COMMIT AND CHAIN. PostgreSQL's statements end in a zero, and MySQL's begin with their length.
      relay.loseAnswerTo(kind === "postgres" ? "COMMIT\0" : "\x07\0\0\0\x03COMMIT");
      requireTrouble(await deckle.write("doubtful", { hasKey: true }), DATABASE_DOWN);
      await eventually("visitors see the write", async () => (await deckle.read()).data.page.title === "doubtful");
      assert.equal((await deckle.save("doubtful", { hasKey: true })).extensions.replayed, true);
      await deckle.holds(["before", "doubtful"]);
    });
  }
});
