// Plants a word in every part of everything that is hidden, then looks for the words as each caller who may not see them.

import assert from "node:assert/strict";
import { once } from "node:events";
import { mkdir, readdir, readFile, writeFile } from "node:fs/promises";
import { createServer } from "node:http";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { buildClientSchema, getIntrospectionQuery, getNamedType, isLeafType, isObjectType } from "graphql";
import { createSite, post, send } from "../deckle.js";
import { allCalls, nestedArguments } from "./calls.js";
import { askAll, BATCH, bearer } from "./client.js";
import { selector, walk } from "./selections.js";
import { plant, SCRIPT } from "./site.js";
import { essence, leaksIn, miscounts, sweep } from "./sweep.js";
import { planted, word, wordsIn } from "./words.js";

/** The fields that the admin's calls cannot reach, each with the reason. @type {Record<string, string>} */
const UNREACHED = {};

const receiver = createServer((_, response) => response.end());
/** @type {import("../deckle.js").Site} */
let home;
/** @type {import("../deckle.js").Server} */
let server;
/** @type {import("./site.js").Planted} */
let site;
/** @type {import("graphql").GraphQLSchema} */
let schema;
/** @type {import("./calls.js").Call[]} */
let calls;
/** @type {import("./sweep.js").Select} */
let select;
/** @type {Awaited<ReturnType<typeof sweep>>} */
let control;

before(async () => {
  await once(receiver.listen(0, "127.0.0.1"), "listening");
  home = await createSite({
    DECKLE_LIMITS_BATCH: `${BATCH}`,
    DECKLE_LIMITS_ALIASES: "100000",
    DECKLE_LIMITS_FIELDS: "100000",
    DECKLE_LIMITS_COST: "2000000000",
    DECKLE_LIMITS_FAILED_LOGINS: "1000",
    DECKLE_WEBHOOKS_ALLOWED_NETWORKS: "127.0.0.1",
    DECKLE_SITES: "sites",
  });
  await mkdir(join(home.folder, "data", "plugins"), { recursive: true });
  await writeFile(join(home.folder, "data", "plugins", "keeper.rhai"), SCRIPT);
  server = await home.serve();
  site = await plant(
    server.url,
    `http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (receiver.address()).port}`,
  );

  schema = buildClientSchema(await post(server.url, getIntrospectionQuery()));
  /** @type {{ handlers: { kind: string, on: string }[] }} */
  const { handlers } = await post(server.url, "{ handlers { kind on } }", {}, site.admin.token);
  const tags = handlers.filter(({ kind }) => kind === "TAG").map(({ on }) => on);
  assert.ok(tags.includes("link"));
  calls = allCalls(schema, site, tags);
  select = selector(schema, nestedArguments);
  console.log(
    calls.length,
    calls.filter((c) => c.operation === "mutation").length,
    calls.filter((c) => c.deep).length,
    performance.now(),
  ); // DEBUG
  control = await sweep(
    server.url,
    site.admin,
    calls.filter((call) => !call.secret),
    select,
  );
  console.log(performance.now()); // DEBUG
});
after(async () => {
  await server?.stop();
  await home?.remove();
  receiver.close();
});

/** Fails with the start of a list that may be very long. @param {string[]} faults */
const assertNone = (faults) =>
  assert.ok(faults.length === 0, `${faults.length} faults:\n${faults.slice(0, 40).join("\n")}`);

test("every field of the schema is resolved for an admin", () => {
  /** @type {Map<string, boolean>} */
  const filled = new Map();
  for (const { answer } of control) {
    walk(answer.data, (coordinate, value) =>
      filled.set(coordinate, filled.get(coordinate) || (value !== null && value.length !== 0)),
    );
  }
  const types = Object.values(schema.getTypeMap())
    .filter(isObjectType)
    .filter(({ name }) => !name.startsWith("__"));
  const missed = types.flatMap((type) =>
    Object.values(type.getFields())
      .map((field) => ({ coordinate: `${type.name}.${field.name}`, isLeaf: isLeafType(getNamedType(field.type)) }))
      .filter(({ coordinate, isLeaf }) => !(isLeaf ? filled.has(coordinate) : filled.get(coordinate)))
      .map(({ coordinate }) => coordinate),
  );
  for (const { call, answer } of control)
    if (answer.errors?.length && calls.find((c) => c.field === call.field) === call)
      console.log(call.label, JSON.stringify(answer.errors).slice(0, 300)); // DEBUG
  assert.deepEqual(missed.sort(), Object.keys(UNREACHED).sort());
});

test("an admin sees every word but the password", async () => {
  // What is in the trash can be read only once it is restored.
  const restores = site.records.item.map((item) => `item${item}: restore(item: "${item}") { id }`);
  const savePage = /** @type {import("./calls.js").Field} */ (schema.getMutationType()?.getFields().savePage);
  const reads = site.pages
    .filter(({ secret }) => ["trashed", "discarded"].includes(secret))
    .map(({ secret, path }) => `${secret}: savePage(path: "${path}", input: {}) ${select(savePage, 2, [])}`);
  const query = `mutation { ${restores.join(" ")} ${reads.join(" ")} }`;
  const restored = await askAll(server.url, site.admin.token, [{ query, extensions: { dryRun: true } }]);

  const seen = wordsIn(JSON.stringify(restored));
  for (const { call, answer } of control) {
    const sent = wordsIn(JSON.stringify(call.value));
    for (const each of wordsIn(JSON.stringify(answer))) if (!sent.has(each)) seen.add(each);
  }
  // The test of /media reads the files.
  const unseen = [...planted]
    .filter(([text, { part }]) => !seen.has(text) && part !== "file")
    .map(([, owner]) => owner);
  assert.deepEqual(unseen, [{ secret: "password", part: "text" }]);
});

test("no field tells an outsider of anything hidden", async (context) => {
  for (const caller of site.outsiders) {
    await context.test(caller.name, async () => {
      const faults = [];
      const mine = calls.filter(({ secret }) => !caller.knows.includes(`${secret}`));
      for (const { call, answer, twin } of await sweep(server.url, caller, mine, select)) {
        const leaks = leaksIn(JSON.stringify(answer), caller, site.files, JSON.stringify([call.value, call.names]));
        const found = [...leaks, ...miscounts(answer)];
        const [real, decoy] = twin ? [essence(answer, call), essence(twin, call)] : ["", ""];
        if (real !== decoy) {
          const from = Math.max(0, real.split("").findIndex((letter, index) => letter !== decoy[index]) - 60);
          found.push(
            `${call.secret} gives ${real.slice(from, from + 200)} but nothing gives ${decoy.slice(from, from + 200)}`,
          );
        }
        if (found.length) faults.push(`${call.label}: ${found.join(", ")}`);
      }
      (await import("node:fs")).writeFileSync(`/tmp/leak-${site.outsiders.indexOf(caller)}.txt`, faults.join("\n")); // DEBUG
      assertNone(faults);
    });
  }
});

test("an answer that is cached for an admin is given to nobody else", async () => {
  const query = `{ pages(first: 100) { nodes { title } } drafts: pages(first: 100, stage: DRAFT) { nodes { title } } }`;
  for (const caller of site.outsiders) {
    await send(server.url, query, {}, site.admin.token);
    const cached = await send(server.url, query, {}, site.admin.token);
    assert.match(`${cached.headers.get("cache-status")}`, /hit/);
    assert.ok(wordsIn(JSON.stringify(cached)).has(word("closed", "title")));
    for (const each of [query, query.replace(/drafts:.*/, "}")]) {
      await send(server.url, each, {}, site.admin.token);
      const answer = await send(server.url, each, {}, caller.token);
      assertNone(leaksIn(JSON.stringify([answer, ...answer.headers]), caller, site.files));
    }
  }
});

test("/media answers for a hidden file as for none", async () => {
  /** @param {string} path @param {string} [token] */
  const get = async (path, token, headers = {}) => {
    const response = await fetch(server.origin + path, { headers: { ...bearer(token), ...headers } });
    const body = (await response.text()).replace(/"requestId":"\w+"/, "");
    return { status: response.status, etag: response.headers.get("etag"), body };
  };
  const signature = new URL(site.files[0].url, server.origin).search;
  for (const file of site.files) {
    const isTrashed = ["trashed", "discarded"].includes(file.secret);
    for (const address of new Set([file.url, file.rendition])) {
      const [path] = address.split("?");
      const { status, etag, body } = await get(path, site.admin.token);
      assert.equal(status, isTrashed ? 404 : 200, path);
      if (!isTrashed && path.endsWith(".txt")) assert.equal(body, word(file.secret, "file"));
      for (const caller of site.outsiders.filter(({ knows }) => !knows.includes(file.secret))) {
        // With the signature of another file, and as a browser that has the file asks.
        const asked = isTrashed ? address : path + (file === site.files[0] ? "" : signature);
        const answer = await get(asked, caller.token, { "if-none-match": etag ?? "*" });
        assert.equal(answer.status, 404, `${caller.name}: ${asked}`);
        assert.deepEqual(answer, await get(asked.replace(/\d+/, "987654"), caller.token));
      }
    }
  }
});

/** The names and bytes of all that a command writes to a new folder. @param {string} name @param {string[]} words @param {string} [token] */
async function written(name, words, token) {
  const { exitCode, stdout, stderr } = await home.run([...words, name], token ? { DECKLE_TOKEN: token } : {});
  assert.equal(exitCode, 0, stderr);
  const entries = await readdir(join(home.folder, name), { recursive: true, withFileTypes: true });
  const paths = entries.filter((entry) => entry.isFile()).map((entry) => join(entry.parentPath, entry.name));
  return [stdout, stderr, ...paths, ...(await Promise.all(paths.map((path) => readFile(path, "latin1"))))].join("\n");
}

test("a static site holds nothing hidden", async () => {
  const text = await written("public", ["publish", "--out"]);
  assert.match(text, /Revised/);
  assertNone(leaksIn(text, site.outsiders[0], site.files));
});

test("a pull holds nothing from outside the caller's keys", async () => {
  const pull = ["pull", "--server", server.origin, "--from", "/desk"];
  assert.ok(wordsIn(await written("all", pull, site.admin.token)).has(word("draft", "slug")));
  for (const [index, caller] of site.outsiders.filter(({ writes }) => writes).entries()) {
    assertNone(leaksIn(await written(`desk-${index}`, pull, caller.token), caller, site.files));
  }
});
