// A client hangs up in the middle of its mutation.

import assert from "node:assert/strict";
import { test } from "node:test";
import { KINDS, needs, queryOnce } from "../databases.js";
import { createSite } from "../deckle.js";
import { eventually } from "../processes.js";
import { startBucket } from "./bucket.js";
import { isWriting } from "./interrupt.js";
import { openLedger, PATIENCE } from "./outage.js";

const OPEN_IN_POSTGRES = `SELECT 1 FROM pg_stat_activity
  WHERE datname = current_database() AND state LIKE 'idle in transaction%'`;

for (const kind of KINDS) {
  test(`${kind}: the mutation ends whole, and leaves no transaction open`, {
    ...needs(kind),
    ...PATIENCE,
  }, async (t) => {
    const bucket = await startBucket(t);
    const site = await createSite(bucket.variables, kind);
    const deckle = await openLedger(t, site, site.serve());
    const [held, client] = [bucket.holdNextPut(), new AbortController()];
    const answer = deckle.write("deserted", { hasFile: true, signal: client.signal });
    const release = await held;
    client.abort();
    await assert.rejects(answer, { name: "AbortError" });
    await eventually("the server has seen the client leave", async () => {
      const response = await fetch(`${deckle.origin}/metrics`, {
        headers: { authorization: `Bearer ${deckle.token}` },
      });
      return (await response.text()).includes('status="499"');
    });
    assert.equal(await isWriting(site, deckle.pid), true);

    release();
    await eventually("the write lock is free", async () => !(await isWriting(site, deckle.pid)));
    if (kind === "postgres") {
      const url = /** @type {string} */ (site.databaseUrl);
      await eventually("no transaction is open", async () => (await queryOnce(url, OPEN_IN_POSTGRES)).length === 0);
    }
    await deckle.save("next");
    await deckle.holds(["deserted", "next"]);
  });
}
