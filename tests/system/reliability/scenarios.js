// The ways in which Deckle is killed. docs/reliability.md describes them.

import { killImport } from "./kill-import.js";
import { killFirstStart, killUpgrade } from "./kill-migration.js";
import { killWrites } from "./kill-writes.js";

/**
 * @typedef {object} Figures
 * @property {number} kills
 * @property {number} inside The kills that landed inside the work.
 * @property {number} whole Interrupted requests, imports or migrations of which all was stored.
 * @property {number} absent Those of which nothing was.
 * @property {number} [resumable] Migrations that MySQL had applied in part.
 * @property {number} [acknowledged]
 * @property {number} [refused]
 */
/**
 * Goes on until `kills` have landed inside the work, and rejects at the first broken promise.
 * @callback Scenario
 * @param {import("../databases.js").Kind} kind
 * @param {number} kills
 * @param {import("./random.js").Random} random
 * @returns {Promise<Figures>}
 */

/** @type {Record<string, Scenario>} */
export const SCENARIOS = {
  writes: killWrites,
  import: killImport,
  "first-start": killFirstStart,
  upgrade: killUpgrade,
};
