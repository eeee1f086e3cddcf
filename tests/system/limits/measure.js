// Goes far over each default limit, and prints how soon it is refused and at what cost in memory. See docs/limits.md.

import { needs } from "../databases.js";
import { memoryOf } from "../processes.js";
import { readFlags, startTable } from "../reliability/script.js";
import { COUNTS } from "./counts.js";
import { assertAccepted, assertRefused, PING, startLimited } from "./site.js";
import { fill, requestsOf, SIZES, transportsOf } from "./sizes.js";
import { EVERY_TRANSPORT, POST } from "./transports.js";

/** @typedef {import("./site.js").Limited} Limited */
/** @typedef {import("./counts.js").Refusal} Refusal */

const SLOWEST_MS = 1000;
/** The rate has no limit by default. */
const RATE = 60;

const rounds = readFlags({ rounds: "3" }).positive("rounds");
const printRow = startTable([
  "Limit".padEnd(40),
  "Refusals",
  "Slowest, ms",
  "By".padEnd(17),
  "MiB before",
  "MiB after",
]);

/**
 * @param {Limited} server
 * @param {{ setting: string, shape?: string, code?: string, closeCode?: number, words?: string }} limit
 * @param {() => Promise<Refusal[]>} exceed
 */
async function measure(server, { setting, shape, closeCode, code = "LIMIT_EXCEEDED", words }, exceed) {
  const memory = async () => Math.round((await memoryOf(server.pid)).anonymous / 2 ** 20);
  const before = await memory();
  const refusals = await exceed();
  for (const it of refusals) assertRefused(it, closeCode ?? code, words ?? `limits.${setting}`, it.transport.name);
  assertAccepted(await POST.send(server.visitor, PING));
  const { ms, transport } = refusals.reduce((slowest, it) => (it.ms > slowest.ms ? it : slowest));
  const name = shape ? `\`${setting}\`, ${shape}` : `\`${setting}\``;
  printRow([name, refusals.length, Math.ceil(ms), transport.name, before, await memory()]);
  if (ms > SLOWEST_MS) process.exitCode = 1;
}

/** @param {Parameters<typeof startLimited>} settings @param {(server: Limited) => Promise<void>} work */
async function withServer(settings, work) {
  const server = await startLimited(...settings);
  await work(server).finally(server.stop);
}

await withServer([{}], async (server) => {
  await fill(server);
  for (const size of SIZES) {
    await measure(server, size, async () => {
      const refusals = [];
      for (const transport of transportsOf(size)) {
        const { far } = requestsOf(size, transport, server.limits);
        for (let round = 0; far && round < rounds; round++) {
          refusals.push({ transport, ...(await transport.send(server.admin, far)) });
        }
      }
      return refusals;
    });
  }
});

for (const count of COUNTS) {
  const kind = count.needsPostgres ? "postgres" : "sqlite";
  if (needs(kind).skip) console.error(`${count.setting} is left out: ${needs(kind).skip}`);
  else await withServer([{}, {}, kind], (server) => measure(server, count, () => count.exceed(server)));
}

await withServer([{ requests_per_minute: RATE }], (server) =>
  measure(server, { setting: "requests_per_minute", shape: `set to ${RATE}`, code: "RATE_LIMITED" }, async () => {
    const answers = [];
    for (const transport of Array(RATE).fill(EVERY_TRANSPORT).flat()) {
      answers.push({ transport, ...(await transport.send(server.admin, PING)) });
    }
    return answers.filter((answer) => !answer.data);
  }),
);

if (process.exitCode) console.error(`error: a refusal took over ${SLOWEST_MS} ms`);
