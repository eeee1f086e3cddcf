// The limits that take more than a request to show: on time, on each caller's rate, and on what is kept.

import assert from "node:assert/strict";
import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { PASSWORD } from "../deckle.js";
import { eventually } from "../processes.js";
import { LIVE, login, READ, WRITE, whilePagesAreLocked } from "./counts.js";
import { assertAccepted, assertRefused, PING, SAVE } from "./site.js";
import { png, upload } from "./sizes.js";
import {
  BATCH,
  connectSocket,
  EVERY_TRANSPORT,
  FOR_MUTATIONS,
  MULTIPART,
  openSocket,
  POST,
  SOCKET,
  SSE,
} from "./transports.js";

/** @typedef {import("./site.js").Limited} Limited */

/**
 * @typedef {object} Behaviour
 * @property {string} setting
 * @property {number} value
 * @property {import("./site.js").Limits} [others]
 * @property {boolean} [needsPostgres]
 * @property {(server: Limited) => Promise<void>} check
 */

/** Each kept size counts as so much at least. */
const RENDITION = 128 << 10;

/** @param {import("./transports.js").Answer} answer @param {Limited} server @param {string} setting */
function assertTimedOut(answer, { limits }, setting) {
  assertRefused(answer, "LIMIT_EXCEEDED", `limits.${setting}`);
  assert.ok(answer.ms >= limits[setting] * 1000, `given up after only ${answer.ms} ms`);
}

/** @type {Behaviour[]} */
export const BEHAVIOURS = [
  {
    setting: "query_seconds",
    value: 2,
    needsPostgres: true,
    async check(server) {
      const sendAll = () => Promise.all(EVERY_TRANSPORT.map((transport) => transport.send(server.admin, READ)));
      for (const answer of await whilePagesAreLocked(server, sendAll)) assertTimedOut(answer, server, "query_seconds");
      for (const answer of await sendAll()) assertAccepted(answer);
    },
  },
  {
    setting: "mutation_seconds",
    value: 2,
    needsPostgres: true,
    async check(server) {
      // The first field is done by the time that the second waits.
      const query = `mutation {
        createApiToken(input: { name: "Undone", section: "/", permission: WRITE }) { __typename }
        savePage(path: "/late", input: {}) { path }
      }`;
      for (const transport of FOR_MUTATIONS) {
        const answer = await whilePagesAreLocked(server, () => transport.send(server.admin, { query }));
        assertTimedOut(answer, server, "mutation_seconds");
      }
      assertAccepted(await POST.send(server.admin, WRITE));
      const left = await server.ask('{ apiTokens { totalCount } page(path: "/late", stage: DRAFT) { path } }');
      assert.deepEqual(left, { apiTokens: { totalCount: 0 }, page: null });
    },
  },
  {
    setting: "socket_init_seconds",
    value: 2,
    async check({ visitor }) {
      const prompt = await connectSocket(visitor);
      const silent = await openSocket(visitor);
      assertRefused(await silent.next(), 4408, "limits.socket_init_seconds");
      prompt.start(PING);
      assertAccepted(await prompt.next());
    },
  },
  {
    setting: "stalled_seconds",
    value: 2,
    others: { subscriptions: 1 },
    async check({ visitor, admin, origin, ask }) {
      const fields = Array.from({ length: 50 }, (_, n) => `a${n}: contents { source }`);
      const query = `subscription { liveChanges { page { ${fields} } } }`;
      let saves = 0;
      const save = () => ask(SAVE, { path: "/big", source: `${saves++}`.padEnd(20_000, ".") });
      const publishUntilDropped = () =>
        eventually("the subscriber is dropped", async () => {
          await save();
          const metrics = await fetch(`${origin}/metrics`, { headers: admin.headers });
          return /^deckle_subscriptions 0$/m.test(await metrics.text());
        });

      const client = await connectSocket(visitor);
      client.start({ query });
      assert.deepEqual((await client.settle()).faults, []);
      // To be sent nothing is not to stall.
      await sleep(2500);
      await save();
      assertAccepted(await client.next());
      client.socket.on("error", () => {}).pause();
      await publishUntilDropped();
      client.socket.terminate();

      const headers = { accept: "text/event-stream" };
      const unread = await fetch(`${visitor.url}?${new URLSearchParams({ query })}`, { headers });
      assertRefused(await SSE.send(visitor, LIVE), "LIMIT_EXCEEDED", "limits.subscriptions");
      await publishUntilDropped();
      await unread.body?.cancel().catch(() => {});
    },
  },
  {
    setting: "failed_login_seconds",
    value: 5,
    others: { failed_logins: 1 },
    async check({ visitor, limits }) {
      const started = Date.now();
      // In one batch, so that little time passes between them.
      const { faults, retryAfter = 0 } = await BATCH.send(visitor, { ...login("wrong"), copies: 2 });
      assert.deepEqual(
        faults.map((fault) => fault.code),
        ["UNAUTHENTICATED", "RATE_LIMITED"],
      );
      assert.ok(retryAfter >= 1 && retryAfter <= limits.failed_login_seconds, String(retryAfter));
      await eventually("the failure is forgotten", async () => (await POST.send(visitor, login(PASSWORD))).data);
      assert.ok(Date.now() - started >= limits.failed_login_seconds * 1000);
    },
  },
  {
    setting: "requests_per_minute",
    value: EVERY_TRANSPORT.length,
    async check({ admin, visitor, origin, limits }) {
      const started = Date.now();
      for (const transport of EVERY_TRANSPORT) assertAccepted(await transport.send(admin, PING), transport.name);

      const rounds = Array(5).fill(EVERY_TRANSPORT).flat();
      let accepted = 0;
      for (const transport of rounds) {
        const answer = await transport.send(admin, PING);
        if (answer.data && ++accepted) continue;
        assertRefused(answer, "RATE_LIMITED", "limits.requests_per_minute", transport.name);
        assert.ok(answer.retryAfter, transport.name);
        if (transport !== SOCKET) assert.equal(answer.status, [BATCH, SSE].includes(transport) ? 200 : 429);
      }
      const earned = Math.floor(((Date.now() - started) / 60_000) * limits.requests_per_minute);
      assert.ok(accepted <= earned, `${accepted} more were accepted`);

      assertAccepted(await POST.send(visitor, PING), "a visitor at the same address");
      assert.equal((await fetch(`${origin}/healthz`, { headers: admin.headers })).status, 200);
    },
  },
  {
    setting: "rendition_bytes",
    value: 3 * RENDITION,
    async check({ admin, ask, origin, site }) {
      await ask(SAVE, { path: "/loop/1" });
      assertAccepted(await MULTIPART.send(admin, upload(png(100), "a.png")));
      for (let width = 1; width <= 30; width++) {
        const { asset } = await ask(`{ asset(asset: "/loop/1/a.png") { url(width: ${width}) } }`);
        const picture = Buffer.from(await (await fetch(origin + asset.url)).arrayBuffer());
        assert.equal(picture.readUInt32BE("\x89PNG\r\n\x1a\n....IHDR".length), width);
        const kept = await readdir(join(site.environment.DECKLE_DATA, "files/renditions"), { recursive: true });
        assert.equal(kept.filter((name) => name.endsWith(".png")).length, Math.min(width, 3));
      }
    },
  },
];
