// Selections of every field, made from the schema. Each field's alias names it, so an answer tells what was resolved.

import { getNamedType, isAbstractType, isCompositeType, isObjectType } from "graphql";

/** @typedef {import("graphql").GraphQLField<any, any>} Field */

/** The types through which the schema runs in circles. */
const HUBS = ["Page", "Section"];

/** `Page.title` for the key `Page_title_0`, and nothing for any other key. @param {string | number} key */
export const coordinateOf = (key) => /^([A-Z]\w*)_(\w+)_\d+$/.exec(`${key}`)?.slice(1).join(".");

/**
 * @param {import("graphql").GraphQLSchema} schema
 * @param {(field: Field) => string[]} argumentsOf The lists of arguments that a field is asked with.
 */
export function selector(schema, argumentsOf) {
  /** @param {import("graphql").GraphQLNamedType} type @param {number} hubs @param {string[]} without @param {string[]} above @returns {string} */
  function select(type, hubs, without, above) {
    const left = hubs - Number(HUBS.includes(type.name));
    if (left < 0 || above.filter((name) => name === type.name).length > 1) return "";
    const parts = [];
    for (const each of isAbstractType(type) ? schema.getPossibleTypes(type) : []) {
      const inner = select(each, left, without, above);
      if (inner) parts.push(`... on ${each.name} ${inner}`);
    }
    for (const field of isObjectType(type) ? Object.values(type.getFields()) : []) {
      if (without.includes(`${type.name}.${field.name}`)) continue;
      const result = getNamedType(field.type);
      const inner = isCompositeType(result) ? select(result, left, without, [...above, type.name]) : " ";
      if (!inner) continue;
      for (const [index, list] of argumentsOf(field).entries()) {
        parts.push(`${type.name}_${field.name}_${index}: ${field.name}${list}${inner}`);
      }
    }
    return parts.length ? `{${parts.join(" ")}}` : "";
  }

  /** @type {Map<string, string>} */
  const made = new Map();
  /**
   * Every field below a root field, through at most `hubs` pages and sections in a row.
   * @param {Field} field @param {number} hubs @param {string[]} without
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
