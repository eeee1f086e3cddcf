// What the manual names must exist: files, headings, commands and flags.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { BINARY, ROOT } from "../deckle.js";
import { blocksOf, commandsOf, isShell, PAGES, proseOf } from "./manual.js";

const CODE = /`([^`]+)`/g;

/** As GitHub makes them, which numbers a repeated heading. @param {string} page */
function anchorsOf(page) {
  const names = [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replaceAll(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );
  return names.map((name, index) => {
    const earlier = names.slice(0, index).filter((other) => other === name).length;
    return earlier ? `${name}-${earlier}` : name;
  });
}

/** @param {string} page */
function relativeLinksOf(page) {
  const links = proseOf(page)
    .replace(CODE, "code")
    .matchAll(/\]\(([^)\s]+)|^\[[^\]^]+\]: (\S+)|\b(?:src|href)="([^"]+)"/gm);
  return [...links].map((link) => link[1] ?? link[2] ?? link[3]).filter((link) => !/^[a-z]+:/.test(link));
}

test("every relative link leads to a file, and to a heading that it has", () => {
  const links = PAGES.flatMap((page) => relativeLinksOf(page).map((link) => ({ page, link })));
  const broken = links.filter(({ page, link }) => {
    const [path, anchor] = link.split("#").map(decodeURIComponent);
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
  });
  assert.ok(links.length > PAGES.length);
  assert.deepEqual(broken, []);
});

test("the README links to every page", () => {
  const linked = ["README.md", ...relativeLinksOf("README.md").map((link) => link.split("#")[0])];
  assert.deepEqual(
    PAGES.filter((page) => !linked.includes(page)),
    [],
  );
});

/** @type {Map<string, string>} */
const helps = new Map();

/** @param {string[]} command */
function helpOf(command) {
  const help = helps.get(command.join(" ")) ?? execFileSync(BINARY, [...command, "--help"], { encoding: "utf8" });
  helps.set(command.join(" "), help);
  return help;
}

/** The commands and flags among the words after `deckle` that its help does not list. @param {string[]} words */
function unknownAmong(words) {
  /** @type {string[]} */
  const command = [];
  for (const word of words) {
    const choices = /^Commands:\n((?: .*\n)+)/m.exec(helpOf(command))?.[1];
    if (!choices || !/^[a-z][a-z-]*$/.test(word)) break;
    if (!choices.includes(`  ${word} `)) return [word];
    command.push(word);
  }
  /** @type {string[]} */
  const known = helpOf(command).match(/(?<=^ +(?:-\w, )?)--[a-z-]+/gm) ?? [];
  return words.flatMap((word) => /^\[?(--[a-z-]+)/.exec(word)?.[1] ?? []).filter((flag) => !known.includes(flag));
}

test("every command and flag, in a block or in the text, is one that --help lists", () => {
  assert.deepEqual(unknownAmong(["tasks", "start"]), ["start"]);
  assert.deepEqual(unknownAmong(["export", "--out", "a.csv", "[--into", "PATH]"]), ["--into"]);

  const unknown = PAGES.flatMap((page) => {
    const inText = [...proseOf(page).matchAll(CODE)].map(([, code]) => code.replaceAll("\n", " "));
    const uses = [...blocksOf(page).filter(isShell).flatMap(commandsOf), ...inText].flatMap((line) => [
      ...line.matchAll(/(?:^(?:\w+=\S+ )*|\| |\(|&& )(?:deckle|cargo run(?: --release)? --) ([^|;&)>]+)/g),
    ]);
    return uses.flatMap(([use, words]) => unknownAmong(words.split(" ")).map((word) => `${page}: ${word} in ${use}`));
  });
  assert.deepEqual(unknown, []);
});
