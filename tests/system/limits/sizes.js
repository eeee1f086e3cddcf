// The limits on the size of one request or its answer: for each, how to make a request of any size.

import { crc32, deflateSync } from "node:zlib";
import { PING, SAVE } from "./site.js";
import {
  BATCH,
  CHUNKED,
  CHUNKED_MULTIPART,
  EVERY_TRANSPORT,
  GZIP,
  MULTIPART,
  POST,
  SOCKET,
  SSE,
} from "./transports.js";

/** @typedef {import("./transports.js").Request} Request */
/** @typedef {import("./transports.js").Transport} Transport */
/** @typedef {import("./site.js").Limits} Limits */

/**
 * @typedef {object} Size
 * @property {string} setting
 * @property {string} [shape] Tells the cases of one setting apart.
 * @property {(size: number, transport: Transport, limits: Limits) => Request} request
 * @property {(limit: number) => number} [most] The largest size that is allowed, unless that is the limit itself.
 * @property {number} [far] Far over is so many times that size. 10 by default.
 * @property {Transport[]} [transports] Every one by default.
 * @property {number} status Of a single request that accepts `application/graphql-response+json`.
 * @property {number} [closeCode] In the place of `LIMIT_EXCEEDED`.
 */

const LOOP_PAGES = 20;
const BIG_PAGES_IN_AN_ANSWER = 16;
const COPIES_IN_A_RENDER = 128;
const COPY = "[nz/ [[big]]][/nz]";
const BODIES = [POST, CHUNKED, GZIP, BATCH, MULTIPART, CHUNKED_MULTIPART, SSE];

/** Small, and so far apart that a request far over one is under the others. @type {Limits} */
export const SMALL = {
  body_bytes: 200_000,
  body_values: 2000,
  batch: 3,
  upload_bytes: 1_000_000,
  image_pixels: 400,
  socket_message_bytes: 100_000,
  query_bytes: 32_000,
  nesting: 8,
  variable_nesting: 6,
  fields: 300,
  aliases: 60,
  cost: 2000,
  result_bytes: 64_000,
  filter_parts: 10,
  filter_values: 50,
  render_bytes: 51_200,
  render_tags: 500,
  render_includes: 5,
  render_turns: 30,
  render_lookups: 10,
};

/** Saves the pages that the requests read. @param {import("./site.js").Limited} server */
export async function fill({ ask, limits }) {
  for (let page = 0; page < LOOP_PAGES; page++) await ask(SAVE, { path: `/loop/${page}`, source: "x" });
  await ask(SAVE, { path: "/big", source: ".".repeat(limits.result_bytes / BIG_PAGES_IN_AN_ANSWER - 100) });
}

/** @param {number} count @param {(index: number) => string} part */
const times = (count, part) => Array.from({ length: count }, (_, index) => part(index)).join(" ");

/** @param {number} count */
export const bigContents = (count) => times(count, (n) => `a${n}: content(name: "body") { source }`);

/** @param {string} source @param {object} [variables] */
const render = (source, variables) => ({
  query: `query ($source: String, $variables: JSON) {
    render(source: $source, variables: $variables, page: "/loop/0") { diagnostics { code message } }
  }`,
  variables: { source, variables },
});

/** @param {object} where */
const filter = (where) => ({
  query: "query ($where: PageFilter) { pages(where: $where) { totalCount } }",
  variables: { where },
});

/** @param {Buffer} file @param {string} name */
export const upload = (file, name) => ({
  query: `mutation ($file: Upload) { saveAsset(page: "/loop/1", name: "${name}", file: $file, publish: true) { size } }`,
  variables: { file: null },
  file,
});

/** @type {Size["request"]} */
function ofBytes(bytes, transport) {
  /** @param {number} length */
  const padded = (length) => ({ ...PING, extensions: { padding: ".".repeat(length) } });
  return padded(bytes - transport.encode(padded(0)).length);
}

/** Those inside it, at any depth. @param {unknown} json @returns {number} */
function valuesIn(json) {
  return json instanceof Object ? Object.values(json).reduce((sum, value) => sum + 1 + valuesIn(value), 0) : 0;
}

/** A black picture. Only its first row is there, since one of more rows is to be refused unread. @param {number} pixels */
export function png(pixels) {
  const width = Math.min(pixels, 10_000);
  /** @param {number} value */
  const word = (value) => Buffer.from(value.toString(16).padStart(8, "0"), "hex");
  /** @param {string} type @param {Buffer[]} parts */
  const chunk = (type, ...parts) => {
    const body = Buffer.concat([Buffer.from(type), ...parts]);
    return [word(body.length - type.length), body, word(crc32(body))];
  };
  return Buffer.concat([
    Buffer.from("\x89PNG\r\n\x1a\n", "latin1"),
    ...chunk("IHDR", word(width), word(Math.ceil(pixels / width)), Buffer.from([8, 0, 0, 0, 0])),
    ...chunk("IDAT", deflateSync(Buffer.alloc(1 + width))),
    ...chunk("IEND"),
  ]);
}

/** @type {Size[]} */
export const SIZES = [
  { setting: "body_bytes", status: 413, transports: BODIES, far: 4, request: ofBytes },
  {
    setting: "body_values",
    status: 413,
    transports: BODIES,
    request(values, transport) {
      /** @param {number} length */
      const padded = (length) => ({ ...PING, extensions: { padding: Array(length).fill(0) } });
      return padded(values - valuesIn(JSON.parse(transport.encode(padded(0)))));
    },
  },
  {
    setting: "batch",
    status: 413,
    transports: [BATCH, MULTIPART],
    far: 100,
    request: (copies) => ({ ...PING, copies }),
  },
  {
    setting: "upload_bytes",
    status: 413,
    transports: [MULTIPART, CHUNKED_MULTIPART],
    far: 4,
    request: (bytes) => upload(Buffer.alloc(bytes), "zeros.bin"),
  },
  { setting: "image_pixels", status: 200, transports: [MULTIPART], request: (pixels) => upload(png(pixels), "a.png") },
  { setting: "socket_message_bytes", status: 101, closeCode: 1009, transports: [SOCKET], request: ofBytes },
  { setting: "query_bytes", status: 400, request: (bytes) => ({ query: PING.query.padEnd(bytes) }) },
  {
    setting: "nesting",
    shape: "brackets",
    status: 400,
    far: 100,
    request: (depth) => ({ query: `{ section(path: "/") {${"parent {".repeat(depth - 2)} path ${"}".repeat(depth)}` }),
  },
  {
    setting: "nesting",
    shape: "a chain of fragments",
    status: 400,
    far: 100,
    request(depth) {
      const chain = times(depth - 2, (n) => `fragment F${n} on Query { ...F${n + 1} }`);
      return { query: `{ ...F0 } ${chain} fragment F${depth - 2} on Query { __typename }` };
    },
  },
  {
    setting: "variable_nesting",
    status: 400,
    // JSON itself is refused from a depth of 128.
    far: 3,
    request: (depth) => render("", JSON.parse(`${'{"a":'.repeat(depth)}0${"}".repeat(depth)}`)),
  },
  { setting: "fields", shape: "written out", status: 400, request: (n) => ({ query: `{${"__typename ".repeat(n)}}` }) },
  {
    setting: "fields",
    shape: "fragments that multiply",
    status: 400,
    far: 10_000,
    request(fields) {
      // Each spread counts as one, beside what it holds.
      const width = Math.floor(Math.sqrt(fields));
      const [spreads, rest] = ["...F ".repeat(Math.floor(fields / width)), "__typename ".repeat(fields % width)];
      return { query: `{ ${spreads} ${rest} } fragment F on Query { ${"__typename ".repeat(width - 1)} }` };
    },
  },
  {
    setting: "aliases",
    status: 400,
    request: (count) => ({ query: `{ ${times(count, (n) => `a${n}: __typename`)} }` }),
  },
  {
    setting: "cost",
    status: 400,
    far: 1000,
    request: (cost) => ({
      // 1 + 100 × (3 + inner), and 1 + rest.
      query: `query ($inner: Int, $rest: Int) {
        pages(first: 100) { nodes { section { pages(first: $inner) { totalCount } } } }
        rest: pages(first: $rest) { totalCount }
      }`,
      variables: { inner: Math.floor((cost - 302) / 100), rest: (cost - 302) % 100 },
    }),
  },
  {
    setting: "result_bytes",
    status: 200,
    most: () => BIG_PAGES_IN_AN_ANSWER,
    far: 3,
    request: (copies) => ({ query: `{ page(path: "/big") { ${bigContents(copies)} } }` }),
  },
  { setting: "filter_parts", status: 200, request: (parts) => filter({ or: Array(parts - 1).fill({ tag: "a" }) }) },
  { setting: "filter_values", status: 200, request: (values) => filter({ path: { in: Array(values).fill("/a") } }) },
  {
    setting: "render_bytes",
    status: 200,
    most: () => COPIES_IN_A_RENDER,
    request: (copies, _, limits) =>
      render(COPY.repeat(copies), { big: ".".repeat(limits.render_bytes / COPIES_IN_A_RENDER - COPY.length) }),
  },
  { setting: "render_tags", status: 200, request: (tags) => render("[b x]".repeat(tags)) },
  { setting: "render_includes", status: 200, request: (includes) => render("[content body]".repeat(includes)) },
  {
    setting: "render_turns",
    status: 200,
    request(turns) {
      /** @param {number} index */
      const loop = (index) => `[foreach/ /loop limit=${Math.min(LOOP_PAGES, turns - index * LOOP_PAGES)}][/foreach]`;
      return render(times(Math.ceil(turns / LOOP_PAGES), loop));
    },
  },
  { setting: "render_lookups", status: 200, request: (n) => render("[foreach/ /loop limit=1][/foreach]".repeat(n)) },
];

/** @param {Size} size */
export const transportsOf = (size) => size.transports ?? EVERY_TRANSPORT;

/**
 * The largest request that is allowed, the smallest that is not, and one as far over as the transport carries. There
 * is no `far` if the transport's own limit comes first.
 * @param {Size} size
 * @param {Transport} transport
 * @param {Limits} limits
 */
export function requestsOf({ setting, request, most = (limit) => limit, far = 10 }, transport, limits) {
  const allowed = most(limits[setting]);
  /** @param {number} size */
  const make = (size) => request(size, transport, limits);
  /** @param {Request} it */
  const fits = (it) =>
    request === ofBytes ||
    (transport.encode(it).length <= transport.room(limits) &&
      (setting === "query_bytes" || it.query.length <= limits.query_bytes));
  let excess = allowed * (far - 1);
  while (excess >= 1 && !fits(make(allowed + excess))) excess = Math.floor(excess / 2);
  return {
    under: () => make(allowed),
    over: () => make(allowed + 1),
    far: excess >= 1 ? make(allowed + excess) : undefined,
  };
}
