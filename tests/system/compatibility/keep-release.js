// Writes releases/VERSION with the binary under test. It needs GNU tar and sqlite3. See docs/compatibility.md.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { createSite } from "../deckle.js";
import { askerOf, download } from "./ask.js";
import { fill } from "./fill.js";
import { QUESTIONS } from "./questions.js";
import { execute, outputOf, RELEASES } from "./releases.js";
import { namesOf, servedSchema } from "./surface.js";

const FAR_OFF_MICROSECONDS = BigInt(Date.UTC(2999, 0)) * 1000n;

/** @typedef {import("../deckle.js").Site} Site */

/** @param {Site} site @param {string} sql */
const sqlite = async (site, sql) =>
  (await execute("sqlite3", ["-bail", "data/deckle.sqlite", sql], { cwd: site.folder })).stdout.trim();

/** The API gives these a few years at most, and the tests must be able to use them for good. @param {Site} site */
async function prolongTokens(site) {
  for (const table of ["sessions", "preview_tokens"])
    await sqlite(site, `UPDATE ${table} SET expires_at = ${FAR_OFF_MICROSECONDS}`);
}

/** @param {Site} site */
async function requireEveryTable(site) {
  const tables = await sqlite(site, "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%'");
  for (const table of tables.split("\n")) {
    assert.notEqual(await sqlite(site, `SELECT count(*) FROM "${table}"`), "0", `fill.js puts nothing in ${table}`);
  }
}

/** @param {Site} site @param {Awaited<ReturnType<typeof fill>>} filled */
async function interview(site, { credentials, webhook, files }) {
  const server = await site.serve();
  try {
    const ask = await askerOf(server.url, credentials);
    const downloads = await Promise.all(
      files.map(async (path) => ({ path, answer: await download(server.origin + path) })),
    );
    const exchanges = [];
    for (const [who, query, code] of QUESTIONS) {
      const answer = await ask(who, query);
      assert.deepEqual(answer.errors, code && [code], query);
      exchanges.push({ who, query, answer });
    }
    return { schema: await servedSchema(server.url), answers: { credentials, webhook, downloads, exchanges } };
  } finally {
    await server.stop();
  }
}

/** The files to keep, by name. @param {Site} site */
async function gather(site) {
  const filled = await fill(site);
  await prolongTokens(site);
  await requireEveryTable(site);
  assert.deepEqual(JSON.parse(await outputOf(site, "check", "--json")).findings, []);
  await outputOf(site, "dump", "site.dump");
  await execute("tar", ["-cf", "data.tar", "--sort=name", "--owner=0", "--group=0", "--numeric-owner", "data"], {
    cwd: site.folder,
  });
  // The answers come from the original, so the copies are not compared with themselves.
  const { schema, answers } = await interview(site, filled);
  return {
    "data.tar": await readFile(join(site.folder, "data.tar")),
    "site.dump": await readFile(join(site.folder, "site.dump")),
    "answers.json": JSON.stringify(answers, null, 2),
    "site.graphql": schema,
    "schema.graphql": await outputOf(site, "schema"),
    "names.txt": (await namesOf(site)).join("\n"),
  };
}

const site = await createSite();
try {
  const [, version] = (await outputOf(site, "--version")).trim().split(" ");
  const folder = join(RELEASES, version);
  assert.ok(!existsSync(folder), `${version} is kept already, and a release's files are never written again`);
  const files = Object.entries(await gather(site));
  for (const [name, bytes] of files)
    assert.ok(!bytes.includes(site.folder), `${name} names the folder that it was made in`);
  await mkdir(folder, { recursive: true });
  for (const [name, bytes] of files) await writeFile(join(folder, `${name}.gz`), gzipSync(bytes, { level: 9 }));
  console.log(`Wrote ${folder}`);
} finally {
  await site.remove();
}
