// Makes the calls as one caller, and judges the answers.

import { askAll, listen } from "./client.js";
import { aliasAt, walk } from "./selections.js";
import { LAST } from "./site.js";
import { planted, WORD, wordsIn } from "./words.js";

/** @typedef {import("./calls.js").Call} Call */
/** @typedef {import("./client.js").Answer} Answer */
/** @typedef {import("./site.js").Caller} Caller */
/** @typedef {ReturnType<typeof import("./selections.js").selector>} Select */

/** Mutations are dry runs, so that every call meets the same site. @param {Call} call @param {Record<string, any>} variables @param {string} [selection] */
function requestFor({ operation, field }, variables, selection = "") {
  const used = field.args.filter(({ name }) => variables[name] !== undefined);
  const list = (/** @type {string[]} */ items) => (items.length ? `(${items.join(" ")})` : "");
  const declared = list(used.map(({ name, type }) => `$${name}: ${type}`));
  const passed = list(used.map(({ name }) => `${name}: $${name}`));
  const alias = `${operation[0].toUpperCase()}${operation.slice(1)}_${field.name}_0`;
  const query = `${operation} ${declared} { ${alias}: ${field.name}${passed} ${selection} }`;
  return { query, variables, extensions: { dryRun: operation === "mutation" } };
}

/**
 * Every answer to the calls. A refused field makes null of what is around it, which could hide a leak there, so such a
 * call is made again without that field.
 * @param {string} url @param {Caller} caller @param {Call[]} calls @param {Select} select
 */
export async function sweep(url, { token }, calls, select) {
  /** @type {{ call: Call, answer: Answer, twin?: Answer }[]} */
  const results = [];
  /** @type {string[]} */
  let without = [];
  while (calls.length) {
    /** @type {Map<string, import("./client.js").Request>} */
    const requests = new Map();
    /** @param {Call} call @param {Record<string, any>} variables */
    const add = (call, variables) => {
      const hubs = call.deep ? 1 : 0;
      const selection = select(call.field, hubs, without);
      const key = `${call.operation} ${call.field.name} ${hubs} ${JSON.stringify(variables)}`;
      requests.set(key, requestFor(call, variables, selection));
      return key;
    };
    const keys = calls.map((call) => [add(call, call.value), call.twin ? add(call, call.twin) : ""]);

    const plain = [...requests].filter(([key]) => !key.startsWith("subscription"));
    const replies = await askAll(
      url,
      token,
      plain.map(([, request]) => request),
    );
    const answers = new Map(plain.map(([key], index) => [key, replies[index]]));
    for (const [key, request] of requests)
      if (!answers.has(key)) answers.set(key, await listen(url, token, request, LAST));

    const refused = new Set(without);
    calls = calls.filter((call, index) => {
      const answer = /** @type {Answer} */ (answers.get(keys[index][0]));
      results.push({ call, answer, twin: answers.get(keys[index][1]) });
      const below = (answer.errors ?? []).filter(({ path }) => path?.length > 1);
      const query = requests.get(keys[index][0])?.query ?? "";
      // An error's path stops at a second list, so its column tells the field.
      for (const { locations } of below) refused.add(aliasAt(query, locations[0].column));
      return below.length > 0;
    });
    if (calls.length && refused.size === without.length) throw new Error(`${calls[0].label} keeps failing`);
    without = [...refused];
  }
  return results;
}

/**
 * What a text tells that the caller may not know and did not send.
 * @param {string} text @param {Caller} caller @param {import("./site.js").File[]} files
 */
export function leaksIn(text, caller, files, sent = "") {
  const echoes = wordsIn(sent);
  const words = [...wordsIn(text)].filter((each) => !echoes.has(each)).flatMap((each) => planted.get(each) ?? []);
  const addresses = files
    .filter(({ id }) => text.includes(`media/${id}/`))
    .map(({ secret }) => ({ secret, part: "file's URL" }));
  return [...words, ...addresses]
    .filter(({ secret }) => !caller.knows.includes(secret))
    .map(({ secret, part }) => `${secret}: ${part}`);
}

/** An answer without what was asked for, and without what differs between any two requests. @param {Answer} answer @param {Call} call */
function essence(answer, { names = [], operation }) {
  const fleeting = operation === "mutation" ? /^requestId$|_(id|\w+At|token)_\d/ : /^requestId$|_(url|srcset)_\d/;
  let text = JSON.stringify(answer, (key, value) => (fleeting.test(key) || key === "column" ? undefined : value));
  for (const name of names) text = text.replaceAll(/^\d+$/.test(name) ? new RegExp(`\\b${name}\\b`, "g") : name, "*");
  return text.replace(WORD, "*").replace(/token=[\w.-]+/g, "");
}

/** The lists that count more than they hold. @param {Answer} answer */
function miscounts(answer) {
  /** @type {string[]} */
  const found = [];
  walk(answer.data, (coordinate, value) => {
    const part = (/** @type {string} */ name) =>
      Object.entries(value ?? {}).find(([key]) => key.includes(`Connection_${name}_`))?.[1];
    const [nodes, count, info] = [part("nodes"), part("totalCount"), part("pageInfo")];
    const isWhole = nodes && info && !info.PageInfo_hasNextPage_0 && !info.PageInfo_hasPreviousPage_0;
    if (isWhole && nodes.length !== count) found.push(`${coordinate} counts ${count} and lists ${nodes.length}`);
  });
  return found;
}

/**
 * What the answers tell the caller of things that are hidden from them.
 * @param {Awaited<ReturnType<typeof sweep>>} results @param {Caller} caller @param {import("./site.js").File[]} files
 */
export function faultsIn(results, caller, files) {
  return results.flatMap(({ call, answer, twin }) => {
    const leaks = leaksIn(JSON.stringify(answer), caller, files, JSON.stringify([call.value, call.names]));
    const found = [...leaks, ...miscounts(answer)];
    const [real, decoy] = twin ? [essence(answer, call), essence(twin, call)] : ["", ""];
    if (real !== decoy) {
      const from = Math.max(0, real.split("").findIndex((letter, index) => letter !== decoy[index]) - 60);
      const [told, expected] = [real, decoy].map((text) => text.slice(from, from + 200));
      found.push(`${call.secret} gives ${told} but nothing gives ${expected}`);
    }
    return found.length ? [`${call.label}: ${found.join(", ")}`] : [];
  });
}
