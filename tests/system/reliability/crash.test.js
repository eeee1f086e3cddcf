// A few kills of each kind, and proof that the verdict on them can fail. crash.js does the long runs.

import assert from "node:assert/strict";
import { test } from "node:test";
import { KINDS, needs } from "../databases.js";
import { logIn, post, startDeckle } from "../deckle.js";
import { judge, opening, readTraces, sendWrite } from "./ledger.js";
import { seeded } from "./random.js";
import { SCENARIOS } from "./scenarios.js";

const SEED = process.env.DECKLE_TEST_SEED ?? "1";

for (const [name, scenario] of Object.entries(SCENARIOS)) {
  for (const kind of KINDS) {
    test(`SIGKILL loses nothing and leaves no half: ${name} on ${kind}`, needs(kind), async (t) => {
      t.diagnostic(JSON.stringify(await scenario(kind, name === "writes" ? 3 : 1, seeded(SEED))));
    });
  }
}

test("the verdict names a missing write, a half one and a refused one that was stored", async (t) => {
  const deckle = await startDeckle();
  t.after(() => deckle.stop());
  const token = await logIn(deckle.url);
  await post(deckle.url, opening("/round"), {}, token);
  /** @param {string} id @param {import("./ledger.js").Entry["outcome"]} outcome */
  const entry = (id, outcome) => ({ id, outcome, section: "/round", hasFile: true, mustFail: false });
  const stored = [entry("kept", "acknowledged"), entry("late", "in doubt"), entry("undead", "refused")];
  const unsent = [entry("lost", "acknowledged"), entry("dropped", "in doubt"), entry("half", "in doubt")];
  for (const write of stored) assert.equal((await sendWrite(deckle.url, token, write)).errors, undefined);
  await post(
    deckle.url,
    'mutation { savePage(path: "/round/half-first", input: { title: "half" }) { id } }',
    {},
    token,
  );

  const { traces } = await readTraces(deckle.url, token, ["/round"]);
  const { faults } = judge([...stored, ...unsent], traces);
  assert.deepEqual(
    faults.map((fault) => fault.split(":")[0]),
    ["undead (refused) was stored", "lost (acknowledged) is missing", "half (in doubt) is half there"],
  );

  const whole = traces.get("kept");
  assert.ok(whole);
  for (const lack of [{ pages: [] }, { searchHits: [] }, { sharedRevisions: 0 }, { changes: whole.changes.slice(1) }]) {
    assert.match(judge([stored[0]], new Map([["kept", { ...whole, ...lack }]])).faults.join(), /^kept .* half there/);
  }
});
