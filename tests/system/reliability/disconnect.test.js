// A client hangs up in the middle of its mutation.

import assert from "node:assert/strict";
import { test } from "node:test";
import { KINDS, needs, queryOnce } from "../databases.js";
import { createSite } from "../deckle.js";
import { eventually } from "../processes.js";
import { startBucket } from "./bucket.js";
import { isWriting } from "./interrupt.js";
import { openLedger, PATIENCE } from "./outage.js";
import { startRelay } from "./relay.js";

const OPEN_IN_POSTGRES = `SELECT 1 FROM pg_stat_activity
  WHERE datname = current_database() AND state LIKE 'idle in transaction%'`;

for (const kind of KINDS) {
  const options = { ...needs(kind), ...PATIENCE };

  test(`${kind}: the mutation ends whole, and leaves no transaction open`, options, async (t) => {
    const bucket = await startBucket(t);
    const site = await createSite(bucket.variables, kind);
    const deckle = await openLedger(t, site, site.serve());
    const relay = await startRelay(t, deckle.url);

    for (const leave of /** @type {const} */ (["reset", "cut"])) {
      const [held, answer] = [bucket.holdNextPut(), deckle.write(leave, { hasFile: true, via: relay.url })];
      const release = await held;
      relay[leave]();
      await assert.rejects(answer);
      // A client that closes politely might still be listening, so only a reset makes the server drop its request.
      await eventually("the server has dropped a request", async () => (await deckle.metrics()).includes('"499"'));
      assert.equal(await isWriting(site, deckle.pid), true);

      release();
      await eventually("the write lock is free", async () => !(await isWriting(site, deckle.pid)));
      if (kind === "postgres") {
        const url = /** @type {string} */ (site.databaseUrl);
        await eventually("no transaction is open", async () => (await queryOnce(url, OPEN_IN_POSTGRES)).length === 0);
      }
      await deckle.save(`after-${leave}`);
    }
    await deckle.holds(["reset", "after-reset", "cut", "after-cut"]);
  });
}
