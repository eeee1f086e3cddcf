// Runs the binary under test, in a new folder and on a free loopback port.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { createDatabase } from "./databases.js";

export const PASSWORD = "a password for the tests";
export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const TARGET = process.env.CARGO_TARGET_DIR ?? join(ROOT, "target");
export const BINARY = resolve(process.env.DECKLE_TEST_BINARY ?? join(TARGET, "debug", "deckle"));

/** @typedef {Record<string, string>} Variables */
/** @typedef {Awaited<ReturnType<typeof createSite>>} Site */
/** @typedef {Awaited<ReturnType<typeof listening>>} Server */

/**
 * The answer to a request, whatever it is.
 * @param {string} url
 * @param {string} query
 * @param {object} [variables]
 * @param {string} [token]
 * @param {Record<string, string>} [extraHeaders]
 * @returns {Promise<{ status: number, headers: Headers, data?: any, errors?: any[], extensions?: any }>}
 */
export async function send(url, query, variables, token, extraHeaders) {
  const headers = {
    "content-type": "application/json",
    ...(token && { authorization: `Bearer ${token}` }),
    ...extraHeaders,
  };
  const response = await fetch(url, { method: "POST", headers, body: JSON.stringify({ query, variables }) });
  return { status: response.status, headers: response.headers, ...(await response.json()) };
}

/**
 * The data of a request that must succeed.
 * @param {string} url
 * @param {string} query
 * @param {object} [variables]
 * @param {string} [token]
 */
export async function post(url, query, variables, token) {
  const { data, errors } = await send(url, query, variables, token);
  if (errors) throw new Error(JSON.stringify(errors));
  return data;
}

/** The admin's token. @param {string} url @returns {Promise<string>} */
export async function logIn(url) {
  const query = 'mutation ($password: String!) { login(login: "admin", password: $password) { token } }';
  return (await post(url, query, { password: PASSWORD })).login.token;
}

/**
 * A working folder and an empty database, which outlast the servers and commands that use them.
 * @param {Variables} [variables] For every one of those.
 * @param {import("./databases.js").Kind} [kind]
 */
export async function createSite(variables = {}, kind = "sqlite") {
  const folder = await mkdtemp(join(tmpdir(), "deckle-"));
  const database = kind === "sqlite" ? undefined : await createDatabase(kind);
  const environment = {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("DECKLE_"))),
    DECKLE_ADMIN_PASSWORD: PASSWORD,
    DECKLE_DATA: join(folder, "data"),
    DECKLE_LISTEN: "127.0.0.1:0",
    ...(database && { DECKLE_DATABASE_URL: database.url }),
    ...variables,
  };
  /** @param {string[]} words @param {Variables} [more] */
  const start = (words, more) => spawn(BINARY, words, { cwd: folder, env: { ...environment, ...more } });

  return {
    folder,
    environment,
    databaseUrl: database?.url,
    start,
    /** Runs a command to its end. @param {string[]} words @param {Variables} [more] */
    async run(words, more) {
      const child = start(words, more);
      child.stdin.end();
      const [stdout, stderr, [exitCode]] = await Promise.all([
        text(child.stdout),
        text(child.stderr),
        once(child, "close"),
      ]);
      return { exitCode, stdout, stderr };
    },
    /** @param {string[]} [flags] @param {Variables} [more] */
    serve: (flags = [], more = {}) => listening(start(["serve", ...flags], more)),
    async remove() {
      await database?.drop();
      await rm(folder, { recursive: true });
    },
  };
}

/** Waits until a `deckle serve` answers. @param {import("node:child_process").ChildProcessWithoutNullStreams} child */
export async function listening(child) {
  let log = "";
  child.stderr.setEncoding("utf8").on("data", (part) => {
    log += part;
  });
  const ended = once(child, "close");

  /** @type {string} */
  const origin = await new Promise((found, failed) => {
    createInterface(child.stdout).on("line", (line) => {
      const match = /^Deckle is listening on (http:\/\/[^\s/]+)/.exec(line);
      if (match) found(match[1]);
    });
    ended.then(() => failed(new Error(`Deckle did not start:\n${log}`)), failed);
  });

  return {
    origin,
    url: `${origin}/graphql`,
    pid: /** @type {number} */ (child.pid),
    /** Resolves once the log holds `part`. @param {string} part */
    async logged(part) {
      while (!log.includes(part)) await once(child.stderr, "data", { signal: AbortSignal.timeout(30_000) });
    },
    /** @param {NodeJS.Signals} [signal] */
    async stop(signal = "SIGTERM") {
      child.kill(signal);
      const [exitCode] = await ended;
      return { exitCode, log };
    },
  };
}

/** A server with the demo site, which is removed when it stops. @param {Variables} [variables] */
export async function startDeckle(variables = {}) {
  const site = await createSite(variables);
  const server = await site.serve(["--demo"]);
  /** @type {Promise<void> | undefined} */
  let removed;
  /** @param {NodeJS.Signals} [signal] */
  const stop = (signal) => server.stop(signal).finally(() => (removed ??= site.remove()));
  return { ...server, stop };
}
