// As much of S3 as Deckle needs for small files. Holding back a PUT stops a mutation just before its commit.

import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";

const DATE = new Date(0);

/** @param {import("node:test").TestContext} t */
export async function startBucket(t) {
  /** @type {Map<string, Buffer>} */
  const objects = new Map();
  /** @type {((release: () => void) => void) | undefined} */
  let holder;
  /** @type {string[]} */
  let failing = [];

  /** @param {string} prefix */
  function listing(prefix) {
    const entries = [...objects]
      .filter(([key]) => key.startsWith(prefix))
      .map(
        ([key, { length }]) =>
          `<Contents><Key>${key}</Key><Size>${length}</Size><LastModified>${DATE.toISOString()}</LastModified></Contents>`,
      );
    return `<ListBucketResult>${entries.join("")}</ListBucketResult>`;
  }

  const server = createServer(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url ?? "", "http://bucket");
    const key = pathname.replace(/^\/files\/?/, "");
    const body = await buffer(request).catch(() => undefined);
    if (!body || failing.includes(request.method ?? "")) return response.writeHead(503).end();
    if (!key) return response.end(listing(searchParams.get("prefix") ?? ""));
    response.setHeader("etag", '"0"').setHeader("last-modified", DATE.toUTCString());
    if (request.method === "PUT") {
      const waiting = holder;
      holder = undefined;
      if (waiting) await new Promise((release) => waiting(() => release(undefined)));
      objects.set(key, body);
      return response.end();
    }
    const object = objects.get(key);
    if (!object) return response.writeHead(404).end();
    response.setHeader("content-length", object.length);
    // The tests read whole files only.
    if (request.headers.range) {
      response.writeHead(206, { "content-range": `bytes 0-${object.length - 1}/${object.length}` });
    }
    return response.end(object);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}`;

  return {
    url,
    variables: {
      DECKLE_S3_ENDPOINT: url,
      DECKLE_S3_BUCKET: "files",
      DECKLE_S3_ACCESS_KEY_ID: "test",
      DECKLE_S3_SECRET_ACCESS_KEY: "a key for the tests",
      NO_PROXY: "127.0.0.0/8",
    },
    /** Answers requests of just these methods with 503. @param {string[]} methods */
    fail(methods) {
      failing = methods;
    },
    /** Resolves when the next PUT arrives, to the function that lets it through. @returns {Promise<() => void>} */
    holdNextPut: () => new Promise((arrived) => (holder = arrived)),
  };
}
