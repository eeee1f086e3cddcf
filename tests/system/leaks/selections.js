// Selections of every field, made from the schema. Each field's alias names it, so an answer tells what was resolved.

import { getNamedType, isAbstractType, isCompositeType, isLeafType, isObjectType } from "graphql";

/** @typedef {import("graphql").GraphQLField<any, any>} Field */

/** The types through which the schema runs in circles. */
const HUBS = ["Page", "Section"];
/** Enough to tell that a hub or a revision of it is hidden, since these always hold a word. */
const BRIEF = ["path", "title"];

/** `Page.title` for the key `Page_title_0`, and nothing for any other key. @param {string | number} key */
const coordinateOf = (key) => /^([A-Z]\w*)_(\w+)_\d+$/.exec(`${key}`)?.slice(1).join(".");

/** The alias of the field whose name or arguments are at a column. @param {string} query @param {number} column */
export function aliasAt(query, column) {
  const aliases = [...query.matchAll(/[A-Z]\w*_\d+(?=:)/g)];
  return `${aliases.findLast(({ index }) => index < column)}`;
}

/**
 * @param {import("graphql").GraphQLSchema} schema
 * @param {(field: Field) => string[]} argumentsOf The lists of arguments that a field is asked with.
 */
export function selector(schema, argumentsOf) {
  /** @param {import("graphql").GraphQLNamedType} type @param {number} hubs @param {string[]} without @param {string[]} above @returns {string} */
  function select(type, hubs, without, above) {
    const left = hubs - Number(HUBS.includes(type.name));
    if (left < 0) return `{${BRIEF.map((name) => `${type.name}_${name}_0: ${name}`).join(" ")}}`;
    if (above.filter((name) => name === type.name).length > 1) return "";
    const parts = [];
    for (const each of isAbstractType(type) ? schema.getPossibleTypes(type) : []) {
      const inner = select(each, left, without, above);
      if (inner) parts.push(`... on ${each.name} ${inner}`);
    }
    for (const field of isObjectType(type) ? Object.values(type.getFields()) : []) {
      const result = getNamedType(field.type);
      const inner = isCompositeType(result) ? select(result, left, without, [...above, type.name]) : " ";
      if (!inner) continue;
      for (const [index, list] of argumentsOf(field).entries()) {
        const alias = `${type.name}_${field.name}_${index}`;
        if (!without.includes(alias)) parts.push(`${alias}: ${field.name}${list}${inner}`);
      }
    }
    return parts.length ? `{${parts.join(" ")}}` : "";
  }

  /** @type {Map<string, string>} */
  const made = new Map();
  /**
   * Every field below a root field, through `hubs` pages or sections in a row. The next one is brief.
   * @param {Field} field @param {number} hubs @param {string[]} without Aliases to leave out.
   */
  return (field, hubs, without) => {
    const type = getNamedType(field.type);
    const key = `${type.name} ${hubs} ${without}`;
    if (!made.has(key)) made.set(key, select(type, hubs, without, []));
    return made.get(key);
  };
}

/** Calls `visit` for each field in an answer's data. @param {any} data @param {(coordinate: string, value: any) => void} visit */
export function walk(data, visit) {
  if (typeof data !== "object" || data === null) return;
  for (const [key, value] of Object.entries(data)) {
    const coordinate = coordinateOf(key);
    if (coordinate) visit(coordinate, value);
    walk(value, visit);
  }
}

/** The fields of all object types but those of introspection. @param {import("graphql").GraphQLSchema} schema */
export const fieldsOf = (schema) =>
  Object.values(schema.getTypeMap())
    .filter(isObjectType)
    .filter(({ name }) => !name.startsWith("__"))
    .flatMap((type) => Object.values(type.getFields()).map((field) => ({ type, field })));

/**
 * The fields that the data lacks. One that gives objects counts only where it gave some.
 * @param {import("graphql").GraphQLSchema} schema @param {unknown} data
 */
export function unresolved(schema, data) {
  const [asked, filled] = [new Set(), new Set()];
  walk(data, (coordinate, value) => {
    asked.add(coordinate);
    if (value !== null && value.length !== 0) filled.add(coordinate);
  });
  return fieldsOf(schema)
    .filter(
      ({ type, field }) => !(isLeafType(getNamedType(field.type)) ? asked : filled).has(`${type.name}.${field.name}`),
    )
    .map(({ type, field }) => `${type.name}.${field.name}`);
}
