// Kills a server while it migrates its database: an empty one, or an older one with content.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { connect } from "../databases.js";
import { createSite, logIn } from "../deckle.js";
import { interrupt, timeWork, untilInside } from "./interrupt.js";
import { readEdition, writeEdition } from "./kill-import.js";
import { LONG_RUN, output, requireCleanCheck } from "./site.js";

/** @typedef {import("../deckle.js").Site} Site */
/** @typedef {import("../databases.js").Kind} Kind */

/** An upgrade starts after this one, the last whose tables hold anything of the imported site. */
const OLDER = "m0008_assets";

/** @template T @param {Kind} kind @param {(site: Site) => Promise<T>} use */
async function withSite(kind, use) {
  const site = await createSite(LONG_RUN, kind);
  return use(site).finally(site.remove);
}

/** @template T @param {Site} site @param {(url: string) => Promise<T>} use */
async function withServer(site, use) {
  const server = await site.serve();
  return use(server.url).finally(() => server.stop("SIGKILL"));
}

/** It leaves out each table, column and index that exists, so it shows any part of a migration. @param {Site} site */
const pendingSql = (site) => output(site, ["migrate", "sql"]);

/**
 * Kills a starting server, and tells what that left of the migrations.
 * @param {Site} site
 * @param {Kind} kind
 * @param {number} milliseconds
 * @param {import("./random.js").Random} random
 * @returns {Promise<{ inside: boolean, left: "whole" | "absent" | "resumable" }>}
 */
async function interruptMigration(site, kind, milliseconds, random) {
  const before = await pendingSql(site);
  assert.notEqual(before, "", "No migration is pending.");
  const { inside, reported } = await interrupt(site, ["serve"], "migration", milliseconds, random);
  const after = await pendingSql(site);
  // With none pending, the lock may have been that of a later write, such as the admin's creation.
  if (after === "") return { inside: false, left: "whole" };
  assert.ok(!reported, "The server listened with migrations pending.");
  if (kind !== "mysql") assert.equal(after, before, "A part of the migrations was applied.");
  return { inside, left: after === before ? "absent" : "resumable" };
}

/** @type {import("./scenarios.js").Scenario} */
export async function killFirstStart(kind, kills, random) {
  const milliseconds = await withSite(kind, (site) => timeWork(site, ["serve"], "migration"));
  return untilInside(kills, (haste) =>
    withSite(kind, async (site) => {
      const outcome = await interruptMigration(site, kind, milliseconds * haste, random);
      await withServer(site, logIn);
      await requireCleanCheck(site);
      return outcome;
    }),
  );
}

/**
 * The statements that take a database back to `OLDER`, since Deckle has no command for that.
 * @param {string} script Of all the migrations.
 */
function undoing(script) {
  const newer = script.slice(script.indexOf("\n-- ", script.indexOf(`-- ${OLDER}\n`)));
  const tables = [...newer.matchAll(/^CREATE TABLE IF NOT EXISTS (\S+)/gm)].map(([, table]) => table);
  const indexes = [...newer.matchAll(/^CREATE (?:UNIQUE )?INDEX (\S+) ON (\S+)/gm)];
  const columns = [...newer.matchAll(/^ALTER TABLE (\S+) ADD COLUMN (\S+)/gm)];
  const isMysql = script.includes("InnoDB");
  return [
    ...indexes
      .filter(([, , table]) => !tables.includes(table))
      .map(([, index, table]) => `DROP INDEX ${index}${isMysql ? ` ON ${table}` : ""}`),
    ...columns.map(([, table, column]) => `ALTER TABLE ${table} DROP COLUMN ${column}`),
    ...tables.reverse().map((table) => `DROP TABLE ${table}`),
    `DELETE FROM seaql_migrations WHERE version > '${OLDER}'`,
  ];
}

/** @param {Site} site @param {string[]} statements */
async function execute(site, statements) {
  if (!site.databaseUrl) {
    // Node.js 20 has no SQLite of its own.
    const program = "import sqlite3, sys; sqlite3.connect(sys.argv[1]).executescript(sys.argv[2])";
    const file = join(site.environment.DECKLE_DATA, "deckle.sqlite");
    await promisify(execFile)("python3", ["-c", program, file, `BEGIN; ${statements.join("; ")}; COMMIT`]);
    return;
  }
  const database = await connect(site.databaseUrl);
  try {
    for (const statement of statements) await database.query(statement);
  } finally {
    await database.end();
  }
}

/** @type {import("./scenarios.js").Scenario} */
export function killUpgrade(kind, kills, random) {
  return withSite(kind, async (site) => {
    const downgrade = undoing(await pendingSql(site));
    const folder = join(site.folder, "source");
    await writeEdition(folder, 0);
    await output(site, ["import", folder]);
    const token = await withServer(site, logIn);
    const readContent = () => withServer(site, (url) => readEdition(url, token, 0));
    const content = await readContent();
    await execute(site, downgrade);
    const milliseconds = await timeWork(site, ["serve"], "migration");

    return untilInside(kills, async (haste) => {
      await execute(site, downgrade);
      const outcome = await interruptMigration(site, kind, milliseconds * haste, random);
      assert.deepEqual(await readContent(), content);
      await requireCleanCheck(site);
      return outcome;
    });
  });
}
