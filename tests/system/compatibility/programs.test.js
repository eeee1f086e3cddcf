// Programs that were written against an earlier release keep working.

import assert from "node:assert/strict";
import { test } from "node:test";
import { createSite } from "../deckle.js";
import { kept, keptVersions, outputOf } from "./releases.js";
import { breakingChanges, namesOf } from "./surface.js";

test("nothing that a release had is gone", async (t) => {
  const site = await createSite();
  t.after(() => site.remove());
  const [schema, names] = [await outputOf(site, "schema"), new Set(await namesOf(site))];

  for (const version of keptVersions()) {
    await t.test(`the schema of ${version}`, async () => {
      assert.deepEqual(breakingChanges(String(await kept(version, "schema.graphql")), schema), []);
    });
    await t.test(`the commands, flags and settings of ${version}`, async () => {
      const released = String(await kept(version, "names.txt")).split("\n");
      for (const name of ["deckle migrate apply", "deckle load --into", "setting log.level"])
        assert.ok(released.includes(name), name);
      assert.deepEqual(
        released.filter((name) => !names.has(name)),
        [],
      );
    });
  }
});

test("a breaking change to the schema is found, and an addition is not", async () => {
  const released = String(await kept(keptVersions()[0], "schema.graphql"));
  /** @type {[string, string, RegExp][]} */
  const edits = [
    ["liveCursor: String!", "cursor: String!", /Query\.liveCursor was removed/],
    ["liveCursor: String!", "liveCursor: String", /Query\.liveCursor changed type/],
    ["liveCursor: String!", "liveCursor(of: ID!): String!", /required arg of on Query\.liveCursor/],
    ["SEMI_PRIVATE\n", "SHARED\n", /SEMI_PRIVATE was removed/],
    ["everywhere: Boolean! = false", "everywhere: Boolean! = true", /logout arg everywhere has changed defaultValue/],
    ['timeZone: String! = "UTC"', 'timeZone: String! = "CET"', /RecurringTaskInput\.timeZone has another default/],
  ];
  for (const [from, to, expected] of edits) {
    assert.match(breakingChanges(released, released.replace(from, to)).join("\n"), expected);
  }
  assert.deepEqual(breakingChanges(released, `${released}\nextend type Query { added(first: Int): String }`), []);
});
