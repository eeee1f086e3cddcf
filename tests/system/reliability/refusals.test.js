// A database server refuses a statement: for a deadlock, a serialisation failure or a full disk.

import assert from "node:assert/strict";
import { test } from "node:test";
import { connect, needs, queryOnce } from "../databases.js";
import { createSite } from "../deckle.js";
import { eventually } from "../processes.js";
import { DEADLOCK, DISK_FULL, openLedger, PATIENCE, requireTrouble } from "./outage.js";

/** @typedef {"postgres" | "mysql"} Kind */

/** PostgreSQL's states, and MySQL's numbers. */
const ERRORS = {
  postgres: { deadlock: "40P01", serialisation: "40001", full: "53100" },
  mysql: { deadlock: "1213", serialisation: "1020", full: "1114" },
};

/**
 * Statements for a trigger that fails the next few inserts. It counts them where a rollback does not reach.
 * @type {Record<Kind, (table: string, error: string, times: number) => string[]>}
 */
const TRIGGERS = {
  postgres: (table, error, times) => [
    "DROP FUNCTION IF EXISTS refuse CASCADE",
    "DROP SEQUENCE IF EXISTS tries",
    "CREATE SEQUENCE tries",
    `CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
      IF nextval('tries') <= ${times} THEN RAISE 'refused' USING ERRCODE = '${error}'; END IF;
      RETURN NEW;
    END $$`,
    // A deferred one fails the COMMIT itself.
    `CREATE CONSTRAINT TRIGGER refuse AFTER INSERT ON ${table} ${table === "changes" ? "INITIALLY DEFERRED" : ""}
      FOR EACH ROW EXECUTE FUNCTION refuse()`,
  ],
  mysql: (table, error, times) => [
    "DROP TRIGGER IF EXISTS refuse",
    "DROP TABLE IF EXISTS tries",
    "CREATE TABLE tries ENGINE = MEMORY AS SELECT 0 AS `last_value`",
    `CREATE TRIGGER refuse AFTER INSERT ON ${table} FOR EACH ROW BEGIN
      UPDATE tries SET \`last_value\` = \`last_value\` + 1;
      IF (SELECT tries.last_value FROM tries) <= ${times} THEN SIGNAL SQLSTATE '45000' SET MYSQL_ERRNO = ${error}; END IF;
    END`,
  ],
};

/** @param {import("node:test").TestContext} t @param {Kind} kind */
async function start(t, kind) {
  const site = await createSite({}, kind);
  const url = /** @type {string} */ (site.databaseUrl);
  const deckle = await openLedger(t, site, site.serve());
  return {
    deckle,
    url,
    /** @param {string} table @param {string} error @param {number} times */
    async refuse(table, error, times) {
      for (const statement of TRIGGERS[kind](table, error, times)) await queryOnce(url, statement);
    },
    tries: async () => Number((await queryOnce(url, "SELECT tries.last_value FROM tries"))[0].last_value),
    /** `deckle check` would report the counter as a table that is not Deckle's. */
    async tidy() {
      for (const statement of TRIGGERS[kind]("", "", 0).slice(0, 2)) await queryOnce(url, statement);
    },
  };
}

for (const kind of /** @type {Kind[]} */ (["postgres", "mysql"])) {
  const [options, { deadlock, serialisation, full }] = [{ ...needs(kind), ...PATIENCE }, ERRORS[kind]];

  test(`${kind}: a request that the database undoes is retried five times, and stored once`, options, async (t) => {
    const { deckle, refuse, tries, tidy } = await start(t, kind);
    const saved = [];
    // A write adds its redirect halfway, and its changes last of all.
    for (const table of ["redirects", "changes"]) {
      for (const error of [deadlock, serialisation]) {
        await refuse(table, error, 5);
        saved.push(`${table}-${error.toLowerCase()}`);
        await deckle.save(saved[saved.length - 1], { hasFile: true });
        assert.ok((await tries()) > 5);
      }
      await refuse(table, deadlock, 100);
      requireTrouble(await deckle.write(`${table}-hopeless`), DEADLOCK);
      assert.equal(await tries(), 6);
    }

    await refuse("changes", deadlock, 3);
    const together = Array.from({ length: 8 }, (_, number) => `together-${number}`);
    await Promise.all(together.map((id) => deckle.save(id)));
    await tidy();
    await deckle.holds([...saved, ...together]);
  });

  test(`${kind}: a full disk is not retried, and /readyz reports it for a while`, options, async (t) => {
    const { deckle, refuse, tries, tidy } = await start(t, kind);
    await refuse("redirects", full, 100);
    requireTrouble(await deckle.write("during"), DISK_FULL);
    assert.equal(await tries(), 1);
    await deckle.reports("full", "ok");
    assert.deepEqual((await deckle.read()).data, { page: { title: "Shared" } });

    await tidy();
    await deckle.save("after");
    await deckle.reports("ok", "ok");
    await deckle.holds(["after"]);
  });
}

test("mysql: a real deadlock with another program is retried", { ...needs("mysql"), ...PATIENCE }, async (t) => {
  const { deckle, url } = await start(t, "mysql");
  const other = await connect(url);
  try {
    // InnoDB undoes the smaller transaction, which must be Deckle's.
    await other.query("CREATE TABLE ballast (filling TEXT)");
    await other.query("BEGIN");
    await other.query(`INSERT INTO ballast VALUES ${Array(5000).fill("('')")}`);
    await other.query("SELECT * FROM redirects FOR UPDATE");
    const saving = deckle.save("victim");
    const waiting = "SELECT 1 FROM information_schema.processlist WHERE db = DATABASE() AND info LIKE '%`redirects`%'";
    const isBlocked = `${waiting} AND info NOT LIKE 'SELECT%'`;
    await eventually("the write waits for the redirects", async () => (await other.query(isBlocked)).length > 0);
    // Deckle holds this row, so the answer shows that its transaction was undone.
    await other.query("SELECT * FROM state FOR UPDATE");
    await other.query("DROP TABLE ballast");
    await saving;
  } finally {
    await other.end();
  }
  await deckle.holds(["victim"]);
});
