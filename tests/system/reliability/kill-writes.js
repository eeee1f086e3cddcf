// Kills a server while several clients write to it.

import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { createSite, logIn, post } from "../deckle.js";
import { judge, opening, readTraces, sendWrite } from "./ledger.js";
import { LONG_RUN, requireCleanCheck } from "./site.js";

/** @typedef {import("./ledger.js").Entry} Entry */
/** @typedef {import("./random.js").Random} Random */

const WRITERS = 6;
const MOST_ANSWERS = 24;

/**
 * @param {import("../deckle.js").Server} server
 * @param {string} token
 * @param {string} section
 * @param {Random} random
 */
async function writeUntilKilled(server, token, section, random) {
  /** @type {Entry[]} */
  const entries = [];
  const [answersWanted, delay, traits] = [1 + random.below(MOST_ANSWERS), random.fraction(), random.fork()];
  const started = performance.now();
  let [answers, killed] = [0, false];
  let enoughAnswers = () => {};

  async function keepWriting() {
    while (!killed) {
      const id = `${section.slice(1)}-write-${entries.length}`;
      /** @type {Entry} */
      const entry = {
        id,
        section,
        hasFile: traits.below(4) === 0,
        mustFail: traits.below(5) === 0,
        outcome: "in doubt",
      };
      entries.push(entry);
      const answer = await sendWrite(server.url, token, entry).catch((error) => {
        if (!killed) throw error;
      });
      if (!answer) return;
      const codes = answer.errors?.map((error) => error.extensions?.code);
      assert.deepEqual(codes, entry.mustFail ? ["CONFLICT"] : undefined, `${id}: ${JSON.stringify(answer.errors)}`);
      entry.outcome = codes ? "refused" : "acknowledged";
      if (++answers === answersWanted) enoughAnswers();
    }
  }

  const writing = Promise.all(Array.from({ length: WRITERS }, keepWriting));
  try {
    await Promise.race([writing, new Promise((resolve) => (enoughAnswers = () => resolve(undefined)))]);
    // An answer follows a commit. Up to one turn of all the writers later, the server may be anywhere in the next.
    const turn = ((performance.now() - started) / answers) * Math.min(answers, WRITERS);
    await Promise.race([writing, sleep(delay * turn)]);
  } finally {
    killed = true;
    await server.stop("SIGKILL");
  }
  await writing;
  return entries;
}

/** @type {import("./scenarios.js").Scenario} */
export async function killWrites(kind, kills, random) {
  const site = await createSite(LONG_RUN, kind);
  const figures = { kills: 0, inside: 0, whole: 0, absent: 0, acknowledged: 0, refused: 0 };
  /** @type {import("../deckle.js").Server | undefined} */
  let server;
  try {
    server = await site.serve();
    const token = await logIn(server.url);
    /** @type {{ sections: string[], settled: Entry[] }} */
    const { sections, settled } = { sections: [], settled: [] };
    let logCursor = null;
    await post(server.url, opening("/round-0"), {}, token);

    while (figures.inside < kills) {
      assert.ok(figures.kills < 2 * kills + 10, "The kills keep finding no request under way.");
      const section = `/round-${figures.kills++}`;
      const entries = await writeUntilKilled(server, token, section, random);
      // Whichever opens an SQLite file first has to recover its log, so the check and the server take turns.
      const checkFirst = figures.kills % 2 === 0;
      if (checkFirst) await requireCleanCheck(site);
      server = await site.serve();
      // This waits for the write lock, and so for a commit that a database server was still carrying out.
      await post(server.url, opening(`/round-${figures.kills}`), {}, token);
      if (!checkFirst) await requireCleanCheck(site);

      const found = await readTraces(server.url, token, [section], logCursor);
      const { whole, absent, faults } = judge(entries, found.traces);
      assert.deepEqual(faults, [], `After kill ${figures.kills}:\n${faults.join("\n")}`);
      logCursor = found.logCursor;

      /** @param {Entry[]} some @param {Entry["outcome"]} outcome */
      const count = (some, outcome) => some.filter((entry) => entry.outcome === outcome).length;
      figures.inside += Math.sign(count(entries, "in doubt"));
      figures.whole += count(whole, "in doubt");
      figures.absent += count(absent, "in doubt");
      figures.acknowledged += count(entries, "acknowledged");
      figures.refused += count(entries, "refused");

      // What a reader has seen is no longer in doubt: no later crash may change it.
      for (const entry of whole) settled.push({ ...entry, outcome: "acknowledged" });
      for (const entry of absent) settled.push({ ...entry, outcome: "refused" });
      sections.push(section);
    }
    const { faults } = judge(settled, (await readTraces(server.url, token, sections)).traces);
    assert.deepEqual(faults, [], `After all the kills:\n${faults.join("\n")}`);
    return figures;
  } finally {
    await server?.stop("SIGKILL");
    await site.remove();
  }
}
