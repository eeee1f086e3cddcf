// Every limit has a case and a row in the manual, and the defaults leave room for ordinary clients.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { buildClientSchema, getIntrospectionQuery } from "graphql";
import { createSite, post, ROOT } from "../deckle.js";
import { BEHAVIOURS } from "./behaviours.js";
import { COUNTS } from "./counts.js";
import { assertAccepted, limitsOf } from "./site.js";
import { SIZES } from "./sizes.js";
import { BATCH, GET, POST, SOCKET, SSE } from "./transports.js";

/** @type {import("../deckle.js").Site} */
let site;
/** @type {import("../deckle.js").Server} */
let server;

before(async () => {
  site = await createSite();
  server = await site.serve(["--demo"]);
});
after(() => server.stop().finally(site.remove));

test("every limit that `deckle config` lists has a case", async () => {
  const covered = new Set([...SIZES, ...COUNTS, ...BEHAVIOURS].map(({ setting }) => setting));
  assert.deepEqual([...covered].sort(), Object.keys(await limitsOf(site)).sort());
});

test("the manual's table has every limit with its default", async () => {
  const rows = readFileSync(join(ROOT, "docs/limits.md"), "utf8").matchAll(/^\| `limits\.(\w+)` \| (\d+)/gm);
  assert.deepEqual(Object.fromEntries([...rows].map(([, name, value]) => [name, Number(value)])), await limitsOf(site));
});

test("standard introspection, with every option, is under the defaults", async () => {
  const options = ["specifiedByUrl", "directiveIsRepeatable", "schemaDescription", "inputValueDeprecation", "oneOf"];
  const query = getIntrospectionQuery(Object.fromEntries(options.map((option) => [option, true])));
  for (const transport of [POST, GET, BATCH, SSE, SOCKET]) {
    const answer = await transport.send(server, { query });
    assertAccepted(answer, transport.name);
    assert.ok(buildClientSchema(answer.data).getType("Product"));
  }
});

test("the example frontend's query is under the defaults on every page of the demo", async () => {
  const folder = join(ROOT, "examples/frontend/src");
  const files = readdirSync(folder).filter((name) => name.endsWith(".ts"));
  const sources = files.map((name) => readFileSync(join(folder, name), "utf8")).join("");
  const query = [...sources.matchAll(/graphql\(`([^`]+)`\)/g)].map(([, document]) => document).join("");
  const { pages } = await post(server.url, "{ pages(first: 100) { nodes { path } } }");
  assert.ok(pages.nodes.length);
  for (const { path } of pages.nodes) {
    const answer = await POST.send(server, { query, variables: { path, isHome: true } });
    assertAccepted(answer, path);
    assert.ok(answer.data.page, path);
  }
});
