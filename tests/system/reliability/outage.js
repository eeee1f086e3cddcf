// A server whose writes are entered in a ledger, and what its clients must be told during an outage.

import assert from "node:assert/strict";
import { isDeepStrictEqual } from "node:util";
import { logIn, post, send } from "../deckle.js";
import { eventually } from "../processes.js";
import { judge, opening, readTraces, sendWrite } from "./ledger.js";
import { requireCleanCheck } from "./site.js";

/** @typedef {import("./ledger.js").Entry} Entry */
/** @typedef {Awaited<ReturnType<typeof send>>} Answer */
/** @typedef {{ code: string, message: string, retryAfter: number }} Trouble */

/** No speed target: it ends a test whose request is never answered. */
export const PATIENCE = { timeout: 120_000 };

export const SECTION = "/ledger";

/** @param {string} message @param {number} retryAfter @returns {Trouble} */
const internal = (message, retryAfter) => ({ code: "INTERNAL", message, retryAfter });
export const DATABASE_DOWN = internal("The database does not answer. Try again shortly.", 2);
export const FILES_DOWN = internal("The file store does not answer. Try again shortly.", 2);
export const DISK_FULL = internal("The disk is full or cannot be written to, so nothing was saved.", 30);
export const DEADLOCK = internal("The database kept undoing the request for the sake of another. Try again.", 1);

/** @param {Answer} answer @param {Trouble} trouble */
export function requireTrouble({ status, headers, data, errors }, trouble) {
  const told = errors?.map(({ message, extensions: { code, retryAfter } }) => ({
    code,
    message: message.replace(` The log has more under ${headers.get("x-request-id")}.`, ""),
    retryAfter,
  }));
  assert.deepEqual(
    { status, retryAfter: headers.get("retry-after"), data: data ?? null, told },
    { status: 503, retryAfter: String(trouble.retryAfter), data: null, told: [trouble] },
  );
}

/**
 * Gives the ways to use a running server. The test's end removes it and its site.
 * @param {import("node:test").TestContext} t
 * @param {import("../deckle.js").Site} site
 * @param {Promise<import("../deckle.js").Server>} starting
 */
export async function openLedger(t, site, starting) {
  t.after(() => starting.then((server) => server.stop("SIGKILL")).finally(site.remove));
  const server = await starting;
  const { url, origin } = server;
  const token = await logIn(url);
  await post(url, opening(SECTION), {}, token);
  /** @type {Map<string, Entry>} */
  const entries = new Map();

  /**
   * Sends a request of many mutations, and notes what it was told.
   * @param {string} id
   * @param {{ hasFile?: boolean, hasKey?: boolean, via?: string }} [options] `via` is another URL for the server.
   */
  async function write(id, { via = url, ...traits } = {}) {
    /** @type {Entry} */
    const entry = { id, section: SECTION, hasFile: false, mustFail: false, ...traits, outcome: "in doubt" };
    entries.set(id, entry);
    const answer = await sendWrite(via, token, entry);
    entry.outcome = answer.errors ? "refused" : "acknowledged";
    return answer;
  }

  /** The ids of the writes that are stored. Fails if one is lost, half there, or stored though it was refused. */
  async function stored() {
    const { whole, faults } = judge([...entries.values()], (await readTraces(url, token, [SECTION])).traces);
    assert.deepEqual(faults, []);
    return whole.map(({ id }) => id);
  }

  return {
    ...server,
    token,
    write,
    stored,
    /** A write that must succeed. @type {typeof write} */
    async save(id, options) {
      const answer = await write(id, options);
      assert.equal(answer.errors, undefined);
      return answer;
    },
    /** @param {string} [bearer] */
    read: (bearer) => send(url, `{ page(path: "${SECTION}/shared") { title } }`, {}, bearer),
    /** The URL of a write's file. @param {string} id */
    async locateFile(id) {
      const { page } = await post(url, `{ page(path: "${SECTION}/${id}") { asset(name: "note.txt") { url } } }`);
      return origin + page.asset.url;
    },
    async metrics() {
      return (await fetch(`${origin}/metrics`, { headers: { authorization: `Bearer ${token}` } })).text();
    },
    /** Waits until `/readyz` says this of the stores. @param {string} database @param {string} files */
    async reports(database, files) {
      const isReady = database === "ok" && files === "ok";
      const wanted = [isReady ? 200 : 503, { status: isReady ? "ok" : "down", database, files }];
      await eventually(`/readyz says ${JSON.stringify(wanted)}`, async () => {
        const response = await fetch(`${origin}/readyz`);
        return isDeepStrictEqual([response.status, await response.json()], wanted);
      });
      assert.equal((await fetch(`${origin}/healthz`)).status, 200);
    },
    /** Just these writes are stored, each whole, and `deckle check` is clean. @param {string[]} ids */
    async holds(ids) {
      assert.deepEqual(await stored(), ids);
      await requireCleanCheck(site);
    },
  };
}
