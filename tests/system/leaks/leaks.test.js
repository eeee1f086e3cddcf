// Plants a word in every part of everything that is hidden, then looks for the words as each caller who may not see them.

import assert from "node:assert/strict";
import { once } from "node:events";
import { mkdir, readdir, readFile, writeFile } from "node:fs/promises";
import { createServer } from "node:http";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { buildClientSchema, extendSchema, getIntrospectionQuery, parse } from "graphql";
import { createSite, post, ROOT, send } from "../deckle.js";
import { allCalls, nestedArguments } from "./calls.js";
import { askAll, BATCH, bearer } from "./client.js";
import { fieldsOf, selector, unresolved } from "./selections.js";
import { plant, SCRIPT } from "./site.js";
import { faultsIn, leaksIn, sweep } from "./sweep.js";
import { planted, word, wordsIn } from "./words.js";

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
  // The schema does not list the built-in tags, but their manual does.
  const manual = await readFile(join(ROOT, "docs", "tags.md"), "utf8");
  const tags = [...new Set(manual.match(/(?<=(?<!\[)\[)[a-z.]+(?=[ /\]])/g))];
  assert.ok(tags.includes("link"));
  calls = allCalls(schema, site, tags);
  select = selector(schema, nestedArguments);
  control = await sweep(
    server.url,
    site.admin,
    calls.filter((call) => !call.secret),
    select,
  );
});
after(async () => {
  await server?.stop();
  await home?.remove();
  receiver.close();
});

/** Fails with the start of a list that may be very long. @param {string[]} faults */
const assertNone = (faults) =>
  assert.ok(faults.length === 0, `${faults.length} faults:\n${[...new Set(faults)].slice(0, 40).join("\n")}`);

const controlData = () => control.map(({ answer }) => answer.data);

test("every field of the schema is resolved for an admin", (context) => {
  assert.deepEqual(unresolved(schema, controlData()), []);
  const twins = calls.filter(({ twin }) => twin).length;
  context.diagnostic(`${fieldsOf(schema).length} fields, ${calls.length} calls, ${twins} with a twin`);
  context.diagnostic(`${planted.size} words, ${site.outsiders.length} outsiders`);
});

test("a field or an argument that is not covered is noticed", () => {
  const grown = extendSchema(
    schema,
    parse("extend type Page { note: String } extend type Query { peek(at: String): Page }"),
  );
  assert.deepEqual(unresolved(grown, controlData()).sort(), ["Page.note", "Query.peek"]);
  assert.throws(() => allCalls(grown, site, []), /no values to try for at of peek/);
});

test("an admin sees every word but the password", async () => {
  // What is in the trash can be read only once it is restored.
  const restores = site.records.item.map((item) => `item${item}: restore(item: "${item}") { id }`);
  const savePage = /** @type {import("./calls.js").Field} */ (schema.getMutationType()?.getFields().savePage);
  const reads = site.pages
    .filter(({ secret }) => ["trashed", "discarded"].includes(secret))
    .map(({ secret, path }) => `${secret}: savePage(path: "${path}", input: {}) ${select(savePage, 1, [])}`);
  const section = site.sections.find(({ secret }) => secret === "discarded")?.path;
  reads.push(`saveSection(path: "${section}", input: {}) { title description }`);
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

test("an admin who is taken for an outsider is caught", async () => {
  const lookups = calls.filter(({ field, secret }) => field.name === "page" && secret === "closed");
  const results = [...control, ...(await sweep(server.url, site.admin, lookups, select))];
  const faults = faultsIn(results, site.outsiders[0], site.files);
  for (const fault of [
    /^pages .*draft: body/,
    /^pages .*closed: file's URL/,
    /^page .*closed gives .* but nothing gives/,
    /^search .*members: title/,
    /^suggest .*closed: /,
    /^render .*closed: title/,
    /^trash .*trashed: title/,
    /^users .*user: login/,
    /^changes .*draft: slug/,
    /^liveChanges .*members: slug/,
    /^exportPages .*XLSX.*draft: title/,
  ]) {
    assert.ok(
      faults.some((each) => fault.test(each)),
      `${fault}`,
    );
  }
});

test("no field tells an outsider of anything hidden", { concurrency: 2 }, async (context) => {
  const check = async (/** @type {import("./site.js").Caller} */ caller) => {
    const mine = calls.filter(({ secret }) => !caller.knows.includes(`${secret}`));
    assertNone(faultsIn(await sweep(server.url, caller, mine, select), caller, site.files));
  };
  await Promise.all(site.outsiders.map((caller) => context.test(caller.name, () => check(caller))));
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
