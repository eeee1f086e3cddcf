// A server with the pages that the cases need, and what its answers must look like.

import assert from "node:assert/strict";
import { createSite, logIn, post } from "../deckle.js";

/** @typedef {Record<string, number>} Limits By their names without `limits.`. */
/** @typedef {Awaited<ReturnType<typeof startLimited>>} Limited */
/** @typedef {import("./transports.js").Answer} Answer */

export const PING = { query: "{ __typename }" };
export const SAVE = `mutation ($path: String!, $source: String! = "") {
  savePage(path: $path, input: { contents: [{ name: "body", source: $source, format: HTML }] }, publish: true) { path }
}`;

/** What `deckle config` lists. @param {import("../deckle.js").Site} site @returns {Promise<Limits>} */
export async function limitsOf(site) {
  const settings = Object.entries(JSON.parse((await site.run(["config", "--json"])).stdout));
  const limits = settings.filter(([key]) => key.startsWith("limits."));
  return Object.fromEntries(limits.map(([key, { value }]) => [key.slice("limits.".length), value]));
}

/**
 * @param {Limits} changed
 * @param {import("../deckle.js").Variables} [variables]
 * @param {import("../databases.js").Kind} [kind]
 */
export async function startLimited(changed, variables = {}, kind = "sqlite") {
  const named = Object.entries(changed).map(([name, value]) => [`DECKLE_LIMITS_${name.toUpperCase()}`, `${value}`]);
  const site = await createSite({ ...Object.fromEntries(named), ...variables }, kind);
  const server = await site.serve();
  const stop = () => server.stop("SIGKILL").finally(site.remove);
  try {
    const [limits, token] = await Promise.all([limitsOf(site), logIn(server.url)]);
    return {
      ...server,
      site,
      limits,
      stop,
      visitor: { url: server.url },
      admin: { url: server.url, headers: { authorization: `Bearer ${token}` } },
      /** @param {string} query @param {object} [variables] */
      ask: (query, variables) => post(server.url, query, variables, token),
    };
  } catch (error) {
    await stop();
    throw error;
  }
}

/** @param {Answer} answer @param {string} [what] */
export function assertAccepted({ faults, data }, what = "the request") {
  assert.deepEqual(faults, [], `${what}: ${JSON.stringify(faults)}`);
  assert.ok(data, `${what} gave no data`);
}

/** @param {Answer} answer @param {string | number} code @param {string} words Of the message. */
export function assertRefused({ faults, status }, code, words, what = "the request") {
  const [first] = faults;
  const got = `${what}: expected ${code} with "${words}", got ${status ?? ""} ${JSON.stringify(faults)}`;
  assert.ok(first?.code === code && first.message.includes(words), got);
}
