import assert from "node:assert/strict";
import { test } from "node:test";
import { auditServer } from "graphql-http";
import { startDeckle } from "./deckle.js";

test("every MUST and SHOULD audit of graphql-http passes", async (t) => {
  const deckle = await startDeckle();
  t.after(() => deckle.stop());

  const results = await auditServer({ url: deckle.url });
  const failures = results.flatMap((result) => (result.status === "ok" ? [] : [`${result.name}: ${result.reason}`]));
  t.diagnostic(`${results.length - failures.length} of ${results.length} audits pass`);
  for (const failure of failures) t.diagnostic(failure);

  const levels = new Set(results.map((result) => result.name.split(" ")[0]));
  assert.deepEqual(levels, new Set(["MUST", "SHOULD", "MAY"]));
  const binding = failures.filter((failure) => !failure.startsWith("MAY"));
  assert.deepEqual(binding, []);
});
