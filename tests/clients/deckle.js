// Starts the binary under test, with the demo site in a new data folder, on a free loopback port.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

export const PASSWORD = "a password for the tests";
export const TARGET = process.env.CARGO_TARGET_DIR ?? fileURLToPath(new URL("../../target", import.meta.url));
const BINARY = resolve(process.env.DECKLE_TEST_BINARY ?? join(TARGET, "debug", "deckle"));

/**
 * The data of a request that must succeed.
 * @param {string} url
 * @param {string} query
 * @param {object} variables
 * @param {string} [token]
 */
export async function post(url, query, variables, token) {
  const headers = { "content-type": "application/json", ...(token && { authorization: `Bearer ${token}` }) };
  const response = await fetch(url, { method: "POST", headers, body: JSON.stringify({ query, variables }) });
  const { data, errors } = await response.json();
  if (errors) throw new Error(JSON.stringify(errors));
  return data;
}

/** The admin's token. @param {string} url @returns {Promise<string>} */
export async function logIn(url) {
  const query = 'mutation ($password: String!) { login(login: "admin", password: $password) { token } }';
  return (await post(url, query, { password: PASSWORD })).login.token;
}

/** @param {Record<string, string>} [variables] */
export async function startDeckle(variables = {}) {
  const folder = await mkdtemp(join(tmpdir(), "deckle-"));
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("DECKLE_"));
  const child = spawn(BINARY, ["serve", "--demo", "--listen", "127.0.0.1:0", "--data", join(folder, "data")], {
    cwd: folder,
    env: { ...Object.fromEntries(inherited), DECKLE_ADMIN_PASSWORD: PASSWORD, ...variables },
  });
  let log = "";
  child.stderr.setEncoding("utf8").on("data", (text) => {
    log += text;
  });
  const ended = once(child, "close").finally(() => rm(folder, { recursive: true }));

  /** @type {string} */
  const origin = await new Promise((listening, failed) => {
    createInterface(child.stdout).on("line", (line) => {
      const match = /^Deckle is listening on (http:\/\/[^\s/]+)/.exec(line);
      if (match) listening(match[1]);
    });
    ended.then(() => failed(new Error(`Deckle did not start:\n${log}`)), failed);
  });

  return {
    origin,
    url: `${origin}/graphql`,
    /** Resolves once the log holds `text`. @param {string} text */
    async logged(text) {
      while (!log.includes(text)) await once(child.stderr, "data", { signal: AbortSignal.timeout(30_000) });
    },
    /** @param {NodeJS.Signals} [signal] */
    async stop(signal = "SIGTERM") {
      child.kill(signal);
      const [exitCode] = await ended;
      return { exitCode, log };
    },
  };
}
