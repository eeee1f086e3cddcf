// What it means for a block of each language to work.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { buildClientSchema, getIntrospectionQuery, getOperationAST, parse, validate } from "graphql";
import { createClient } from "graphql-sse";
import { post } from "../deckle.js";
import { eventually } from "../processes.js";

/** @typedef {import("./reader.js").Reader} Reader */
/** @typedef {import("./exceptions.js").Exception} Exception */
/** @typedef {(reader: Reader, text: string, exception?: Exception) => Promise<void>} Trial */

const URLS = /\b[a-z]+:\/\/[^\s/"']+/g;
const USUAL_ORIGIN = "http://127.0.0.1:4000";
/** These build or install something, or connect to a server that the test did not start. */
const OTHER_PROGRAMS = /\b(cargo|docker|git|mysql|npm|npx|pip|psql|ssh|wget) /;

/** Blocks that show what Deckle prints or a text that it stores. */
export const ILLUSTRATIONS = ["diff", "markdown", "text"];

/** Publishes in the subscription's section until it has an event. @param {Reader} reader @param {string} query */
async function subscribe(reader, query) {
  const { url, token } = await reader.server();
  const client = createClient({ url, headers: { authorization: `Bearer ${token}` }, retryAttempts: 0 });
  const section = /section: "([^"]+)"/.exec(query)?.[1] ?? "";
  const publish =
    "mutation ($path: String!, $input: PageInput!) { savePage(path: $path, input: $input, publish: true) { id } }";
  /** @type {any} */
  let first;
  const keep = (/** @type {unknown} */ event) => {
    first ??= event;
  };
  client.subscribe({ query }, { next: keep, error: (error) => keep({ errors: [error] }), complete: () => keep({}) });
  let edition = 0;
  await eventually("the subscription has an event", async () => {
    await post(url, publish, { path: `${section}/news`, input: { title: `Edition ${++edition}` } }, token);
    return first;
  }).finally(client.dispose);
  assert.deepEqual(first.errors, undefined);
  assert.ok(first.data);
}

/** @type {Map<string, import("graphql").GraphQLSchema>} */
const schemas = new Map();

/** Introspection is slow, and only content types change its answer. @param {Reader} reader */
async function schemaOf(reader) {
  const { url, token } = await reader.server();
  const types = JSON.stringify(await post(url, "{ contentTypes { name fields { name type } } }", {}, token));
  const schema = schemas.get(types) ?? buildClientSchema(await post(url, getIntrospectionQuery(), {}, token));
  schemas.set(types, schema);
  return schema;
}

/** @type {Trial} */
async function graphql(reader, text, exception) {
  const { origin, url, token } = await reader.server();
  const document = parse(text);
  assert.deepEqual(validate(await schemaOf(reader), document).map(String), []);
  if (getOperationAST(document)?.operation === "subscription") return subscribe(reader, text);
  if (exception?.upload) {
    const form = new FormData();
    form.set("operations", JSON.stringify({ query: text, variables: { file: null } }));
    form.set("map", '{"0": ["variables.file"]}');
    form.set("0", new Blob([exception.upload]), "upload");
    return request(reader, form);
  }
  // A webhook's is the only URL in a request that the server would call.
  await post(url, /webhook/i.test(text) ? text.replaceAll(URLS, origin) : text, {}, token);
}

/** @param {Reader} reader @param {string | FormData} body */
async function request(reader, body) {
  const { url, token } = await reader.server();
  const type = typeof body === "string" && { "content-type": "application/json" };
  const response = await fetch(url, { method: "POST", headers: { authorization: `Bearer ${token}`, ...type }, body });
  assert.deepEqual((await response.json()).errors, undefined);
}

/** The name that a block gives itself in a comment on its first line. @param {string} text */
const fileOf = (text) => /^(?:#|\/\/) (\S+\.(?:toml|rhai))\n/.exec(text)?.[1];

/** `deckle config` checks settings without connecting to what they name. @type {Trial} */
async function toml(reader, text, exception) {
  const own = fileOf(text);
  const file = own?.includes("plugins/") ? own : "example.toml";
  await reader.write(file, text);
  const flags = file === own ? "" : `--config ${file}`;
  const unset = "unset DECKLE_LISTEN DECKLE_WEBHOOKS_ALLOWED_NETWORKS";
  const listing = await reader.shell(`${unset}; ${exception?.variable ?? ""} deckle config ${flags}`);
  assert.ok(listing.includes(`${file}, line `), listing);
}

/** @type {Trial} */
async function rhai(reader, text) {
  const file = fileOf(text) ?? "deckle-data/plugins/example.rhai";
  await reader.write(file, text);
  await reader.stopServer();
  const { url, token } = await reader.server();
  const { handlers } = await post(url, "{ handlers { plugin } }", {}, token);
  assert.ok(handlers.some((/** @type {{ plugin: string }} */ { plugin }) => file.endsWith(`/${plugin}.rhai`)));
}

/** Commands that share a shell. The last may be `deckle serve`. @type {Trial} */
export async function shell(reader, text, exception) {
  const typed = text.replace(/^cargo run (--release )?-- /m, "deckle ");
  const elsewhere = (typed.match(URLS) ?? []).filter((origin) => origin !== USUAL_ORIGIN || /--server/.test(typed));
  assert.ok(!elsewhere.length && !OTHER_PROGRAMS.test(typed), `This would leave the test's own site:\n${text}`);

  const [script, flags, ...rest] = typed.split(/^deckle serve\b(.*)$/m);
  assert.equal(rest.join("").trim(), "", "Nothing runs after `deckle serve`.");
  const output = await reader.shell(script);
  if (exception?.prints) assert.match(output, exception.prints);
  else assert.doesNotMatch(output, /"errors":\s*\[/);
  if (flags === undefined) return;
  const server = await reader.serve(flags.split(" ").filter(Boolean));
  await post(server.url, "{ pages { totalCount } }").finally(server.stop);
}

/** @type {Record<string, Trial>} */
export const TRIALS = {
  graphql,
  toml,
  rhai,
  async csv(reader, text) {
    await reader.write("example.csv", text);
    await reader.shell("deckle import example.csv");
  },
  /** A request is sent. Anything else is an answer, and need only be JSON. */
  async json(reader, text) {
    if (JSON.parse(text).query) await request(reader, text);
  },
  /** These are fragments of a program, so only their syntax is checked. */
  async js(_reader, input) {
    execFileSync(process.execPath, ["--check", "--input-type=module"], { input });
  },
  async yaml(reader, text, exception) {
    assert.ok(exception?.file, "Say in exceptions.js which file of a folder this is.");
    await reader.write(`content/${exception.file}`, text);
    assert.match(await reader.shell("deckle apply content --into /example"), /^[+~] /m);
  },
};
