// Flags and tables for the scripts in this folder.

import { parseArgs } from "node:util";

/** @param {string} message @returns {never} */
function refuse(message) {
  console.error(`error: ${message}`);
  process.exit(2);
}

/** @template {string} Name @param {Record<Name, string>} defaults */
export function readFlags(defaults) {
  const type = /** @type {const} */ ("string");
  const options = Object.fromEntries(Object.keys(defaults).map((name) => [name, { type }]));
  const values = { ...defaults };
  try {
    Object.assign(values, parseArgs({ options }).values);
  } catch (error) {
    const flags = Object.entries(defaults).map(([name, value]) => `--${name} ${value}`);
    refuse(`${/** @type {Error} */ (error).message}\nThe flags and their defaults: ${flags.join(" ")}`);
  }
  return {
    values,
    /** @param {Name} name */
    positive: (name) => (Number(values[name]) > 0 ? Number(values[name]) : refuse(`--${name} takes a number above 0`)),
    /** @template {string} Choice @param {Name} name @param {Choice[]} choices */
    someOf: (name, choices) =>
      values[name]
        .split(",")
        .map((word) => choices.find((it) => it === word) ?? refuse(`--${name} takes ${choices.join(", ")}`)),
  };
}

/** Prints the head of a Markdown table, and gives the function that prints a row. @param {string[]} headings */
export function startTable(headings) {
  const widths = headings.map((heading) => Math.max(heading.length, 11));
  /** @param {(string | number)[]} cells */
  const printRow = (cells) => console.log(`| ${cells.map((it, at) => String(it).padEnd(widths[at])).join(" | ")} |`);
  printRow(headings);
  printRow(widths.map((width) => "-".repeat(width)));
  return printRow;
}
