// Choices that a seed repeats.

import { createHash } from "node:crypto";

/**
 * @typedef {object} Random
 * @property {() => number} fraction From 0 to just under 1.
 * @property {(end: number) => number} below A whole number from 0 to `end - 1`.
 * @property {() => Random} fork For draws whose number depends on timing, which would shift all later ones.
 */

/** @param {string | number} seed @returns {Random} */
export function seeded(seed) {
  let drawn = 0;
  const fraction = () => createHash("sha256").update(`${seed}:${drawn++}`).digest().readUInt32BE() / 2 ** 32;
  return { fraction, below: (end) => Math.floor(fraction() * end), fork: () => seeded(`${seed}/${drawn++}`) };
}
