// More requests are under way than limits.concurrent_requests allows.

import assert from "node:assert/strict";
import { test } from "node:test";
import { connect, needs } from "../databases.js";
import { createSite, send } from "../deckle.js";
import { eventually } from "../processes.js";
import { startBucket } from "./bucket.js";
import { openLedger, PATIENCE, requireTrouble } from "./outage.js";

const [PLACES, SENT] = [3, 20];
const LIMIT = { DECKLE_LIMITS_CONCURRENT_REQUESTS: String(PLACES) };
const BUSY = {
  code: "RATE_LIMITED",
  message: `The server is too busy: limits.concurrent_requests is ${PLACES}.`,
  retryAfter: 1,
};

/**
 * Sends requests that cannot finish yet, and waits until those without a place are turned away.
 * @param {number} places
 * @param {(number: number) => ReturnType<typeof send>} request
 */
async function crowd(places, request) {
  /** @type {import("./outage.js").Answer[]} */
  const answers = [];
  const all = Promise.all(Array.from({ length: SENT }, async (_, number) => answers.push(await request(number))));
  await eventually("the surplus is answered", () => answers.length >= SENT - places);
  for (const answer of answers) requireTrouble(answer, BUSY);
  return { admitted: all.then(() => answers.slice(SENT - places).map(({ status, errors }) => errors ?? status)) };
}

test("surplus mutations are turned away without waiting, while queries are answered", PATIENCE, async (t) => {
  const bucket = await startBucket(t);
  const site = await createSite({ ...bucket.variables, ...LIMIT });
  const deckle = await openLedger(t, site, site.serve());
  const [held, first] = [bucket.holdNextPut(), deckle.save("first", { hasFile: true })];
  const release = await held;
  const { admitted } = await crowd(PLACES - 1, (number) => deckle.write(`crowd-${number}`));
  assert.deepEqual((await deckle.read()).data, { page: { title: "Shared" } });
  await deckle.reports("ok", "ok");

  release();
  await first;
  assert.deepEqual(await admitted, Array(PLACES - 1).fill(200));
  await deckle.save("after");
  assert.equal((await deckle.stored()).length, PLACES + 1);
});

test("surplus queries are turned away, while mutations run", { ...needs("postgres"), ...PATIENCE }, async (t) => {
  const site = await createSite(LIMIT, "postgres");
  const deckle = await openLedger(t, site, site.serve());
  /** @param {number} number */
  const count = (number) => send(deckle.url, `{ alias${number}: recordCounts { previewTokens } }`, {}, deckle.token);
  const other = await connect(/** @type {string} */ (site.databaseUrl));
  let admitted;
  try {
    await other.query("BEGIN; LOCK preview_tokens");
    ({ admitted } = await crowd(PLACES, count));
    await deckle.save("during");
  } finally {
    await other.end();
  }
  assert.deepEqual(await admitted, Array(PLACES).fill(200));
  await deckle.holds(["during"]);
});
