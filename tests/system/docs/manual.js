// Reads the manual: its pages, their fenced blocks, and the text around those.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../deckle.js";

const FENCED = /^ *(`{3,})(\w*)\n([\s\S]*?)^ *\1$/gm;

/** @typedef {{ language: string, text: string, line: number }} Block */

/** From the repository's root. */
export const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

/** @param {string} page */
const read = (page) => readFileSync(join(ROOT, page), "utf8");

/** @param {string} page @returns {Block[]} */
export function blocksOf(page) {
  const source = read(page);
  return [...source.matchAll(FENCED)].map(({ 2: language, 3: text, index }) => ({
    language,
    text,
    line: source.slice(0, index).split("\n").length,
  }));
}

/** @param {string} page */
export const proseOf = (page) => read(page).replace(FENCED, "");

/** A shell block's commands, each on one line. A `console` block has them after its prompts. @param {Block} block */
export function commandsOf({ language, text }) {
  const lines = text.replaceAll(/\\\n */g, "").split("\n");
  const typed = language === "console" ? lines.flatMap((line) => /^\$ (.*)/.exec(line)?.[1] ?? []) : lines;
  return typed.map((line) => line.replace(/(^| +)# .*/, "")).filter(Boolean);
}

/** @param {Block} block */
export const isShell = ({ language }) => ["sh", "bash", "console"].includes(language);
