// What the kills, the outages and the soak ask of a site.

import { post } from "../deckle.js";

/** One login lasts a whole run, and the log holds only what went wrong. */
export const LONG_RUN = { DECKLE_AUTH_TOKEN_SECONDS: "86400", DECKLE_LOG_LEVEL: "warn" };

/**
 * Every node of a connection, and the cursor after the last.
 * @param {string} url
 * @param {string} token
 * @param {string | string[]} field With `$after` among its arguments. Or the fields that lead to it, itself last.
 * @param {string} selection
 * @param {string | null} [after]
 */
export async function readAll(url, token, field, selection, after = null) {
  const fields = [field].flat();
  const connection = `nodes { ${selection} } pageInfo { hasNextPage endCursor }`;
  const query = `query ($after: String) { ${fields.reduceRight((inner, it) => `next: ${it} { ${inner} }`, connection)} }`;
  /** @type {any[]} */
  const nodes = [];
  for (let cursor = after; ; ) {
    const list = fields.reduce((data) => data.next, await post(url, query, { after: cursor }, token));
    nodes.push(...list.nodes);
    cursor = list.pageInfo.endCursor ?? cursor;
    if (!list.pageInfo.hasNextPage) return { nodes, cursor };
  }
}

/**
 * The answer to a request with a file as `$file`, whatever it is.
 * @param {string} url
 * @param {string} query
 * @param {object} variables
 * @param {File} file
 * @param {Record<string, string>} headers
 * @returns {ReturnType<typeof import("../deckle.js").send>}
 */
export async function upload(url, query, variables, file, headers) {
  const body = new FormData();
  body.append("operations", JSON.stringify({ query, variables: { ...variables, file: null } }));
  body.append("map", JSON.stringify({ 0: ["variables.file"] }));
  body.append("0", file);
  const response = await fetch(url, { method: "POST", headers, body });
  return { status: response.status, headers: response.headers, ...(await response.json()) };
}

/** The standard output of a command that must succeed. @param {import("../deckle.js").Site} site @param {string[]} words */
export async function output(site, words) {
  const { exitCode, stdout, stderr } = await site.run(words);
  if (exitCode !== 0) throw new Error(`deckle ${words.join(" ")} exited with ${exitCode}:\n${stdout}${stderr}`);
  return stdout;
}

/** Fails at any finding of `deckle check`, even a warning. @param {import("../deckle.js").Site} site */
export async function requireCleanCheck(site) {
  const report = await output(site, ["check", "--json"]);
  if (JSON.parse(report).findings.length > 0) throw new Error(`deckle check is not clean:\n${report}`);
}
