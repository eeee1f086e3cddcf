// What programs are written against: the schema, and the names of commands, flags and settings.

import {
  buildClientSchema,
  buildSchema,
  DangerousChangeType,
  findBreakingChanges,
  findDangerousChanges,
  getIntrospectionQuery,
  isInputObjectType,
  printSchema,
} from "graphql";
import { post } from "../deckle.js";
import { outputOf } from "./releases.js";

/** Each way in which a request that worked with the schema `before` fails or differs. @param {string} before @param {string} after */
export function breakingChanges(before, after) {
  const [old, current] = [buildSchema(before), buildSchema(after)];
  const defaults = findDangerousChanges(old, current).filter(
    ({ type }) => type === DangerousChangeType.ARG_DEFAULT_VALUE_CHANGE,
  );
  const found = [...findBreakingChanges(old, current), ...defaults].map(({ description }) => description);
  return [...found, ...changedInputDefaults(old, current)];
}

/** The library compares only the defaults of arguments. @type {(...schemas: import("graphql").GraphQLSchema[]) => string[]} */
function changedInputDefaults(old, current) {
  return Object.values(old.getTypeMap()).flatMap((type) => {
    const successor = current.getType(type.name);
    if (!isInputObjectType(type) || !isInputObjectType(successor)) return [];
    return Object.values(type.getFields())
      .filter(({ name, defaultValue }) => defaultValue !== undefined && name in successor.getFields())
      .filter(
        ({ name, defaultValue }) =>
          JSON.stringify(defaultValue) !== JSON.stringify(successor.getFields()[name].defaultValue),
      )
      .map(({ name }) => `${type.name}.${name} has another default.`);
  });
}

/** A server's schema, with what its content types add. @param {string} url */
export async function servedSchema(url) {
  return printSchema(buildClientSchema(await post(url, getIntrospectionQuery({ descriptions: false }))));
}

/** Lines such as `deckle load --into` and `setting log.level`. @param {import("../deckle.js").Site} site */
export async function namesOf(site) {
  const settings = Object.keys(JSON.parse(await outputOf(site, "config", "--json")));
  return [...(await commandsUnder(site, [])), ...settings.map((key) => `setting ${key}`)];
}

/** @param {import("../deckle.js").Site} site @param {string[]} words @returns {Promise<string[]>} */
async function commandsUnder(site, words) {
  const help = await outputOf(site, ...words, "-h");
  const command = ["deckle", ...words].join(" ");
  const flags = [...help.matchAll(/^ {2}(?:(-\w), | {4})(--[\w-]+)/gm)].flatMap((match) =>
    match.slice(1).filter(Boolean),
  );
  const names = [command, ...flags.map((flag) => `${command} ${flag}`)];
  const listed = /^Commands:\n(.*?)\n\n/ms.exec(help)?.[1] ?? "";
  for (const [, name] of listed.matchAll(/^ {2}(\S+)/gm)) {
    if (name !== "help") names.push(...(await commandsUnder(site, [...words, name])));
  }
  return names;
}
