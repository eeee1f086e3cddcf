// Kills Deckle over and over, and prints what became of its work. See docs/reliability.md.

import { KINDS, needs } from "../databases.js";
import { seeded } from "./random.js";
import { SCENARIOS } from "./scenarios.js";
import { readFlags, startTable } from "./script.js";

const flags = readFlags({
  database: KINDS.filter((kind) => !needs(kind).skip).join(","),
  scenario: Object.keys(SCENARIOS).join(","),
  kills: "100",
  seed: "1",
});
const [kinds, scenarios] = [flags.someOf("database", KINDS), flags.someOf("scenario", Object.keys(SCENARIOS))];
const kills = flags.positive("kills");

const COLUMNS = /** @type {const} */ (["kills", "inside", "acknowledged", "refused", "whole", "absent", "resumable"]);
const printRow = startTable(["scenario", "database", ...COLUMNS, "seconds"]);
for (const scenario of scenarios) {
  for (const kind of kinds) {
    const started = performance.now();
    try {
      const figures = await SCENARIOS[scenario](kind, kills, seeded(flags.values.seed));
      const seconds = Math.round((performance.now() - started) / 1000);
      printRow([scenario, kind, ...COLUMNS.map((column) => figures[column] ?? ""), seconds]);
    } catch (error) {
      console.error(`Failed: --scenario ${scenario} --database ${kind} --seed ${flags.values.seed}\n`, error);
      process.exitCode = 1;
    }
  }
}
