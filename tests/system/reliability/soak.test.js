// Keeps the soak's parts working. soak.js measures memory, which takes minutes.

import assert from "node:assert/strict";
import { test } from "node:test";
import { startDeckle } from "../deckle.js";
import { growthOf } from "./growth.js";
import { prepareLoad } from "./load.js";
import { seeded } from "./random.js";

test("each action of the mixed load gets the answer that it expects", { timeout: 120_000 }, async (t) => {
  const deckle = await startDeckle();
  t.after(() => deckle.stop());
  for (const { name, run } of await prepareLoad(deckle, seeded(1))) await assert.doesNotReject(run(1), name);
});

test("steady growth is not flat, but warming up and a spike are", () => {
  assert.equal(growthOf([90, 93, 96, 99, 102, 105, 108, 111, 114], 5).isFlat, false);
  assert.equal(growthOf([20, 50, 90, 100, 101, 100, 102, 300, 101], 5).isFlat, true);
});
