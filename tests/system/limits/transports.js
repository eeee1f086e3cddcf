// Every way of sending a request, each giving its answer in one shape.

import { on, once } from "node:events";
import { request as httpRequest } from "node:http";
import { text } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import WebSocket from "ws";

/**
 * @typedef {object} Request
 * @property {string} query
 * @property {object} [variables]
 * @property {object} [extensions]
 * @property {Buffer} [file] Sent as the variable `$file`.
 * @property {number} [copies] In a batch.
 */

/**
 * @typedef {object} Answer
 * @property {any} [data]
 * @property {{ code: string | number, message: string }[]} faults Errors, a render's diagnostics, or a socket's close.
 * @property {number} [status] None on a WebSocket.
 * @property {number} [retryAfter]
 * @property {number} ms From sending the request, which is already encoded, to the answer.
 */

/** @typedef {{ url: string, headers?: Record<string, string> }} Caller */

/**
 * @typedef {object} Transport
 * @property {string} name
 * @property {(request: Request) => string} encode The text whose size `room` bounds.
 * @property {(limits: Record<string, number>) => number} room
 * @property {(caller: Caller, request: Request) => Promise<Answer>} send
 */

const JSON_TYPE = { "content-type": "application/json" };
const BOUNDARY = "a-boundary-that-no-part-holds";
/** The HTTP library takes a URL of up to 64 KiB. */
const LONGEST_QUERY_STRING = 65_000;
const PATIENCE = 60_000;

/** @param {any[]} responses @param {number} started @returns {Answer} */
function answerOf(responses, started) {
  const errors = responses.flatMap((it) => it.errors ?? []).map((it) => ({ message: it.message, ...it.extensions }));
  const diagnostics = responses.flatMap((it) => it.data?.render?.diagnostics ?? []);
  const [faults, ms] = [[...errors, ...diagnostics], performance.now() - started];
  return { data: responses[0].data, faults, retryAfter: errors[0]?.retryAfter, ms };
}

/**
 * Not `fetch`, which loses an answer that comes before the body has been sent.
 * @param {Caller} caller
 * @param {Record<string, string>} headers
 * @param {(string | Buffer)[]} parts Without any, it is a GET.
 * @returns {Promise<Answer>}
 */
async function exchange(caller, headers, parts) {
  const buffers = parts.map((part) => (typeof part === "string" ? Buffer.from(part) : part));
  const length = { "content-length": buffers.reduce((sum, buffer) => sum + buffer.length, 0) };
  const started = performance.now();
  const request = httpRequest(caller.url, {
    method: parts.length ? "POST" : "GET",
    headers: {
      accept: "application/graphql-response+json",
      connection: "keep-alive",
      ...(!headers["transfer-encoding"] && length),
      ...headers,
      ...caller.headers,
    },
    agent: false,
    signal: AbortSignal.timeout(PATIENCE),
  });
  for (const buffer of buffers) request.write(buffer);
  const [response] = await once(request.on("error", () => {}).end(), "response");
  const body = await text(response);
  request.destroy();
  const isStream = response.headers["content-type"]?.startsWith("text/event-stream");
  const answer = answerOf([JSON.parse(isStream ? (/^data: (.*)/m.exec(body)?.[1] ?? "") : body)].flat(), started);
  return { ...answer, status: response.statusCode, retryAfter: Number(response.headers["retry-after"]) };
}

/** @param {Request} request */
const parametersOf = ({ query, variables, extensions }) => ({ query, variables, extensions });
/** @param {Request} request */
const one = (request) => JSON.stringify(parametersOf(request));
/** @param {Request} request */
const several = (request) => JSON.stringify(Array(request.copies ?? 1).fill(parametersOf(request)));

/**
 * @param {string} name
 * @param {Record<string, string>} headers
 * @param {Transport["encode"]} [encode]
 * @param {(text: string, request: Request) => (string | Buffer)[]} [wrap]
 * @returns {Transport}
 */
function byPost(name, headers, encode = one, wrap = (text) => [text]) {
  return {
    name,
    encode,
    room: (limits) => limits.body_bytes,
    send: (caller, request) => exchange(caller, headers, wrap(encode(request), request)),
  };
}

/** @param {string} name @param {Record<string, string>} [headers] */
function byForm(name, headers) {
  /** @param {string} name */
  const head = (name) => `--${BOUNDARY}\r\nContent-Disposition: form-data; name="${name}"`;
  return byPost(
    name,
    { "content-type": `multipart/form-data; boundary=${BOUNDARY}`, ...headers },
    (request) => (request.copies ? several(request) : one(request)),
    (operations, { file }) => [
      `${head("operations")}\r\n\r\n${operations}\r\n`,
      `${head("map")}\r\n\r\n${JSON.stringify(file ? { 0: ["variables.file"] } : {})}\r\n`,
      ...(file ? [`${head("0")}; filename="file"\r\n\r\n`, file, "\r\n"] : []),
      `--${BOUNDARY}--\r\n`,
    ],
  );
}

/** @param {Caller} caller */
export async function openSocket({ url, headers }) {
  const socket = new WebSocket(url.replace("http", "ws"), "graphql-transport-ws", { headers });
  const messages = on(socket, "message", { close: ["close"] });
  /** @type {Promise<{ code: number, message: string }>} */
  const closed = new Promise((resolve) => socket.on("close", (code, why) => resolve({ code, message: String(why) })));
  await once(socket, "open");
  let [ids, started] = [0, performance.now()];
  return {
    socket,
    /** @param {object} message */
    send(message) {
      const encoded = Buffer.from(JSON.stringify(message));
      started = performance.now();
      socket.send(encoded, { binary: false });
    },
    /** @param {Request} request */
    start(request) {
      this.send(subscribe(request, String(ids++)));
    },
    /** The next result, error, pong or close. @returns {Promise<Answer>} */
    async next() {
      const { done, value } = await messages.next();
      if (done) return { faults: [await closed], ms: performance.now() - started };
      const { type, payload = {} } = JSON.parse(value[0]);
      if (type === "complete") return this.next();
      return answerOf([type === "error" ? { errors: payload } : payload], started);
    },
    /** What comes first once the server has read all that was sent: a pong, unless something was refused. */
    settle() {
      this.send({ type: "ping" });
      return this.next();
    },
  };
}

/** A socket that is ready for operations. @param {Caller} caller */
export async function connectSocket(caller) {
  const client = await openSocket(caller);
  client.send({ type: "connection_init" });
  const { faults } = await client.next();
  if (faults.length) throw new Error(`The socket was refused: ${JSON.stringify(faults)}`);
  return client;
}

/** @param {Request} request */
const subscribe = (request, id = "0") => ({ type: "subscribe", id, payload: parametersOf(request) });

const CHUNKS = { "transfer-encoding": "chunked" };
export const POST = byPost("POST", JSON_TYPE);
export const CHUNKED = byPost("chunked POST", { ...JSON_TYPE, ...CHUNKS });
export const GZIP = byPost("gzipped POST", { ...JSON_TYPE, "content-encoding": "gzip" }, one, (it) => [gzipSync(it)]);
export const BATCH = byPost("batch", JSON_TYPE, several);
export const SSE = byPost("SSE", { ...JSON_TYPE, accept: "text/event-stream" });
export const MULTIPART = byForm("multipart");
export const CHUNKED_MULTIPART = byForm("chunked multipart", CHUNKS);

/** @type {Transport} */
export const GET = {
  name: "GET",
  encode: ({ query, variables = {} }) => String(new URLSearchParams({ query, variables: JSON.stringify(variables) })),
  room: () => LONGEST_QUERY_STRING,
  send: (caller, request) => exchange({ ...caller, url: `${caller.url}?${GET.encode(request)}` }, {}, []),
};

/** @type {Transport} */
export const SOCKET = {
  name: "WebSocket",
  encode: (request) => JSON.stringify(subscribe(request)),
  room: (limits) => limits.socket_message_bytes,
  async send(caller, request) {
    const client = await connectSocket(caller);
    client.start(request);
    return client.next().finally(() => client.socket.terminate());
  },
};

export const FOR_MUTATIONS = [POST, BATCH, MULTIPART, SSE, SOCKET];
export const EVERY_TRANSPORT = [...FOR_MUTATIONS, GET];
