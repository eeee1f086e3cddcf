// Somebody who tries the manual: a folder with a site in it, a shell there, and a server when one is needed.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { cp, mkdir, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { BINARY, createSite, logIn } from "../deckle.js";

const DATA = "deckle-data";
const VARIABLES = { DECKLE_DATA: DATA, DECKLE_WEBHOOKS_ALLOWED_NETWORKS: "127.0.0.1" };

/** Whatever address an example gives curl, it connects to the reader's server. */
const PRELUDE = `set -euo pipefail
deckle() { "$BINARY" "$@"; }
curl() { command curl --disable --silent --show-error --fail-with-body --noproxy '*' --connect-to "::$SERVER" "$@"; }
`;

/** @typedef {Awaited<ReturnType<typeof createDemo>>} Demo */
/** @typedef {Awaited<ReturnType<typeof createReader>>} Reader */

/** Making the demo and logging in are slow, so readers get copies of one data folder, with its admin's session. */
export async function createDemo() {
  const site = await createSite(VARIABLES);
  const server = await site.serve(["--demo"]);
  const token = await logIn(server.url).finally(server.stop);
  return { ...site, token };
}

/** @param {Demo} [demo] Without it, the database is empty. */
export async function createReader(demo) {
  const site = await createSite(VARIABLES);
  if (demo) await cp(join(demo.folder, DATA), join(site.folder, DATA), { recursive: true });
  let token = demo?.token;
  /** @type {import("../deckle.js").Server | undefined} */
  let running;

  async function server() {
    running ??= await site.serve();
    token ??= await logIn(running.url);
    return { ...running, token };
  }

  /** The next example that needs a server starts another. */
  async function stopServer() {
    await running?.stop();
    running = undefined;
  }

  return {
    server,
    stopServer,
    serve: site.serve,
    /** @param {string} name @param {string | Buffer} content */
    async write(name, content) {
      await mkdir(dirname(join(site.folder, name)), { recursive: true });
      await writeFile(join(site.folder, name), content);
    },
    /** The output of a script, which must succeed. @param {string} script */
    async shell(script) {
      const own = /\bcurl\b/.test(script) ? await server() : undefined;
      const env = { ...site.environment, BINARY, ...(own && { SERVER: new URL(own.origin).host, TOKEN: own.token }) };
      const run = promisify(execFile)("bash", ["-c", PRELUDE + script], { cwd: site.folder, env });
      run.child.stdin?.end();
      const { stdout } = await run.catch((failure) => assert.fail(`${script}\n${failure.stdout}${failure.stderr}`));
      return stdout;
    },
    async leave() {
      await stopServer();
      await site.remove();
    },
  };
}
