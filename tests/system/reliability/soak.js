// Puts a server under mixed load, and fails if its memory keeps growing. See docs/reliability.md.

import { setTimeout as sleep } from "node:timers/promises";
import { KINDS } from "../databases.js";
import { createSite } from "../deckle.js";
import { memoryOf } from "../processes.js";
import { growthOf, median } from "./growth.js";
import { prepareLoad } from "./load.js";
import { seeded } from "./random.js";
import { readFlags, startTable } from "./script.js";
import { LONG_RUN, requireCleanCheck } from "./site.js";

const MIB = 2 ** 20;
/** Small enough to be full within the first third of a run, so that the rest shows whether they keep to their bounds. */
const CACHES = { DECKLE_CACHE_RESPONSE_BYTES: String(8 * MIB), DECKLE_CACHE_RENDERED_BYTES: String(2 * MIB) };
/** A server that cannot keep up gets fewer actions, not a queue that grows. */
const MOST_AT_ONCE = 32;
/** A server that does not finish its actions in this time has hung. */
const PATIENCE_MS = 60_000;

const flags = readFlags({ database: "sqlite", minutes: "10", rate: "100", tolerance: "5", seed: "1" });
const [minutes, rate, tolerance] = [flags.positive("minutes"), flags.positive("rate"), flags.positive("tolerance")];
/** @param {number} bytes */
const mib = (bytes) => (bytes / MIB).toFixed(1);

/**
 * Gives a sample of anonymous memory for each second, and how often each action ran.
 * @param {import("../deckle.js").Server} server
 */
async function soak(server) {
  const random = seeded(flags.values.seed);
  const actions = await prepareLoad(server, random.fork());
  const lots = actions.flatMap((action) => Array.from({ length: action.weight }, () => action));
  const counts = Object.fromEntries(actions.map(({ name }) => [name, 0]));
  /** @type {{ samples: number[], failures: Error[], running: Set<Promise<unknown>> }} */
  const { samples, failures, running } = { samples: [], failures: [], running: new Set() };
  const printRow = startTable(["minute", "actions", "median MiB", "highest MiB", "resident MiB"]);
  const [started, seconds] = [performance.now(), Math.ceil(minutes * 60)];
  let [serial, serialAtLastRow] = [0, 0];

  /** @param {import("./load.js").Action} action */
  function begin({ name, run }) {
    const hung = new AbortController();
    const giveUp = sleep(PATIENCE_MS, null, hung).then(() => Promise.reject(new Error("No answer came.")));
    const ended = Promise.race([run(serial++), giveUp])
      .catch((cause) => failures.push(new Error(`The action "${name}" failed.`, { cause })))
      .finally(() => {
        hung.abort();
        running.delete(ended);
      });
    running.add(ended);
    counts[name]++;
  }

  for (let second = 1, slot = 0; second <= seconds && failures.length === 0; second++) {
    for (; slot < second * rate; slot++) {
      const wait = started + (slot * 1000) / rate - performance.now();
      if (wait > 0) await sleep(wait);
      if (running.size < MOST_AT_ONCE) begin(lots[random.below(lots.length)]);
    }
    const { anonymous, resident } = await memoryOf(server.pid);
    samples.push(anonymous);
    if (second % 60 === 0 || second === seconds) {
      const minute = Math.ceil(second / 60);
      const latest = samples.slice((minute - 1) * 60);
      printRow([minute, serial - serialAtLastRow, mib(median(latest)), mib(Math.max(...latest)), mib(resident)]);
      serialAtLastRow = serial;
    }
  }
  await Promise.all(running);
  if (failures.length > 0) throw failures[0];
  return { samples, counts };
}

for (const kind of flags.someOf("database", KINDS)) {
  const site = await createSite({ ...LONG_RUN, ...CACHES }, kind);
  try {
    const server = await site.serve(["--demo"]);
    const { samples, counts } = await soak(server).finally(async () => {
      process.stderr.write((await server.stop("SIGKILL")).log);
    });
    const { middle, last, percent, isFlat } = growthOf(samples, tolerance);
    const tally = Object.entries(counts).map(([name, count]) => `${name} ${count}`);
    console.log(`\nActions: ${tally.join(", ")}.`);
    console.log(
      `Memory is ${isFlat ? "flat" : "NOT flat"} on ${kind}: ${mib(middle)} MiB in the middle third and ${mib(last)} MiB` +
        ` in the last, a change of ${percent.toFixed(1)}% where ${tolerance}% is allowed.`,
    );
    if (!isFlat) process.exitCode = 1;
    await requireCleanCheck(site);
  } finally {
    await site.remove();
  }
}
