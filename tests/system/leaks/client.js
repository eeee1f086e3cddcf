// Sends requests in the ways that the harness does not: in batches, with files, and as subscriptions.

import { createInterface } from "node:readline";
import { Readable } from "node:stream";

/** @typedef {{ query: string, variables?: Record<string, any>, extensions?: object }} Request */
/** @typedef {{ data?: any, errors?: any[], extensions?: any }} Answer */

export const BATCH = 200;

/** @param {string} [token] @returns {Record<string, string>} */
export const bearer = (token) => (token ? { authorization: `Bearer ${token}` } : {});

/**
 * Going through the answers can keep Node too busy to notice that the server has closed an idle connection. Every
 * request here may be repeated, since mutations are dry runs.
 * @param {string} url @param {RequestInit} init
 */
async function deliver(url, init) {
  for (let attempt = 1; ; attempt++) {
    try {
      return await fetch(url, init);
    } catch (error) {
      if (attempt === 3 || !(error instanceof TypeError)) throw error;
    }
  }
}

/** @param {Request} request */
const filesOf = ({ variables = {} }) => Object.entries(variables).filter(([, value]) => Buffer.isBuffer(value));

/** @param {string} url @param {string | undefined} token @param {Request} request @returns {Promise<Answer>} */
export async function upload(url, token, request) {
  const [[name, bytes]] = filesOf(request);
  const body = new FormData();
  body.set("operations", JSON.stringify({ ...request, variables: { ...request.variables, [name]: null } }));
  body.set("map", JSON.stringify({ 0: [`variables.${name}`] }));
  body.set("0", new Blob([bytes]), "upload");
  const headers = { ...bearer(token), "graphql-require-preflight": "1" };
  return (await deliver(url, { method: "POST", headers, body })).json();
}

/** The answers, in order. @param {string} url @param {string | undefined} token @param {Request[]} requests */
export async function askAll(url, token, requests) {
  /** @type {Map<Request, Answer>} */
  const answers = new Map();
  for (const request of requests) if (filesOf(request).length) answers.set(request, await upload(url, token, request));
  const plain = requests.filter((request) => !answers.has(request));
  while (plain.length) {
    const batch = plain.splice(0, BATCH);
    const headers = { ...bearer(token), "content-type": "application/json" };
    const response = await deliver(url, { method: "POST", headers, body: JSON.stringify(batch) });
    if (!response.ok) throw new Error(await response.text());
    for (const [index, answer] of (await response.json()).entries()) answers.set(batch[index], answer);
  }
  return requests.map((request) => /** @type {Answer} */ (answers.get(request)));
}

/**
 * The events of a subscription as one answer, up to its end or the first event that holds `last`.
 * @param {string} url @param {string | undefined} token @param {Request} request @param {string} last
 * @returns {Promise<Answer>}
 */
export async function listen(url, token, request, last) {
  const headers = { ...bearer(token), "content-type": "application/json", accept: "text/event-stream" };
  const signal = AbortSignal.timeout(60_000);
  const response = await deliver(url, { method: "POST", headers, body: JSON.stringify(request), signal });
  if (!response.headers.get("content-type")?.startsWith("text/event-stream")) return response.json();
  const stream = Readable.fromWeb(/** @type {any} */ (response.body));
  const events = [];
  try {
    for await (const line of createInterface(stream)) {
      if (line.startsWith("data: {")) events.push(JSON.parse(line.slice("data: ".length)));
      if (line.includes(last)) break;
    }
  } catch (error) {
    throw new Error(`${request.query.slice(0, 100)} ${JSON.stringify(request.variables)} never ended: ${error}`);
  }
  stream.on("error", () => {}).destroy();
  return {
    data: events.map((event) => event.data),
    errors: events.flatMap((event) => event.errors ?? []),
    extensions: events.map((event) => event.extensions),
  };
}
