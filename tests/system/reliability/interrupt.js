// Kills a command in the middle of its work on the database, and tells from its locks whether that succeeded.

import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { connect, queryOnce } from "../databases.js";
import { eventually } from "../processes.js";

/** @typedef {import("../deckle.js").Site} Site */
/** @typedef {"write" | "migration"} Work */

const POSTGRES_WRITER = `SELECT 1 FROM pg_stat_activity
  WHERE datname = current_database() AND backend_type = 'client backend' AND backend_xid IS NOT NULL`;
const MYSQL_WORKER = {
  write: "SELECT 1 FROM DUAL WHERE NOT EXISTS (SELECT 1 FROM state FOR UPDATE SKIP LOCKED)",
  migration: "SELECT 1 FROM DUAL WHERE IS_USED_LOCK(MD5(CONCAT('deckle:', DATABASE()))) IS NOT NULL",
};
/** How far past the end of the work a kill may be aimed, so that some meet the commit and what follows it. */
const OVERSHOOT = 1.15;

/** An SQLite writer locks byte 120 of the log's index. @param {number | undefined} pid */
async function writesToSqlite(pid) {
  return new RegExp(`^\\d+: POSIX +ADVISORY +WRITE +${pid} \\S+ 120 120$`, "m").test(
    await readFile("/proc/locks", "utf8"),
  );
}

/** Whether a write transaction is open. @param {Site} site @param {number} pid */
export async function isWriting({ databaseUrl: url }, pid) {
  if (!url) return writesToSqlite(pid);
  return (await queryOnce(url, url.startsWith("postgres") ? POSTGRES_WRITER : MYSQL_WORKER.write)).length > 0;
}

/**
 * Starts a command, and kills it once `wait` is over.
 * @param {Site} site
 * @param {string[]} words
 * @param {Work} work
 * @param {(isWorking: () => Promise<boolean>, isOver: () => boolean) => Promise<void>} wait
 */
async function killAfter(site, words, work, wait) {
  const url = site.databaseUrl;
  const database = url ? await connect(url) : undefined;
  const probe = url?.startsWith("postgres") ? POSTGRES_WRITER : MYSQL_WORKER[work];
  const child = site.start(words);
  const isWorking = async () => (database ? (await database.query(probe)).length > 0 : writesToSqlite(child.pid));
  const ended = once(child, "close");
  let [log, reported] = ["", false];
  child.stderr.on("data", (part) => (log += part));
  // Each of these commands prints its first line when the work is done.
  child.stdout.on("data", () => (reported = true));
  try {
    await wait(isWorking, () => reported || child.exitCode !== null || child.signalCode !== null);
    // A stopped process keeps its locks and gets no further, so the probe sees the moment of its death.
    child.kill("SIGSTOP");
    const inside = await isWorking();
    child.kill("SIGKILL");
    const [exitCode, signal] = await ended;
    if (exitCode !== 0 && signal !== "SIGKILL") throw new Error(`deckle ${words.join(" ")} failed:\n${log}`);
    await eventually("the database has ended the transaction", async () => !(await isWorking()));
    return { inside, reported };
  } finally {
    child.kill("SIGKILL");
    await database?.end();
  }
}

/**
 * Lets a command do its work, and gives the longest time for which it held the lock, in milliseconds.
 * @param {Site} site
 * @param {string[]} words
 * @param {Work} work
 */
export async function timeWork(site, words, work) {
  let longest = 0;
  await killAfter(site, words, work, async (isWorking, isOver) => {
    for (let idleAt = performance.now(); !isOver(); await sleep(1)) {
      if (await isWorking()) longest = Math.max(longest, performance.now() - idleAt);
      else idleAt = performance.now();
    }
  });
  return longest;
}

/**
 * Kills a command at a random moment after it has taken the lock.
 * @param {Site} site
 * @param {string[]} words
 * @param {Work} work
 * @param {number} milliseconds What the work is expected to take.
 * @param {import("./random.js").Random} random
 */
export function interrupt(site, words, work, milliseconds, random) {
  const delay = random.fraction() * milliseconds * OVERSHOOT;
  return killAfter(site, words, work, async (isWorking, isOver) => {
    while (!isOver() && !(await isWorking())) await sleep(1);
    await sleep(delay);
  });
}

/**
 * Plays rounds until `kills` of them have landed inside the work. Those that missed are verified and counted too.
 * @param {number} kills
 * @param {(haste: number) => Promise<{ inside: boolean, left: "whole" | "absent" | "resumable" }>} round
 *   `haste` scales the expected time. It halves with each miss in a row, as the machine may have become faster.
 */
export async function untilInside(kills, round) {
  const figures = { kills: 0, inside: 0, whole: 0, absent: 0, resumable: 0 };
  for (let misses = 0; figures.inside < kills; figures.kills++) {
    if (misses === 20) throw new Error("Twenty kills in a row have missed the work.");
    const { inside, left } = await round(0.5 ** misses);
    misses = inside ? 0 : misses + 1;
    figures.inside += Number(inside);
    figures[left]++;
  }
  return figures;
}
