// What the security tests share: an admin's session, uploads, servers on loopback, and JWTs of their own making.

import assert from "node:assert/strict";
import { createHmac } from "node:crypto";
import { once } from "node:events";
import { readdir } from "node:fs/promises";
import { createServer } from "node:http";
import { join, relative } from "node:path";
import { text } from "node:stream/consumers";
import { createSite, PASSWORD, post } from "../deckle.js";

/** @typedef {import("../deckle.js").Server} Server */
/** @typedef {Awaited<ReturnType<typeof asAdmin>>} Admin */

export const LOG_IN = `mutation ($login: String! = "admin", $password: String!) {
  login(login: $login, password: $password) { token refreshToken }
}`;
export const REFRESH = "mutation ($it: String!) { refreshSession(refreshToken: $it) { token refreshToken } }";
export const SAVE = `mutation ($path: String!, $input: PageInput! = {}, $publish: Boolean! = true) {
  savePage(path: $path, input: $input, publish: $publish) { path url title }
}`;

/** @param {{ errors?: any[] }} answer @returns {string | undefined} */
export const codeOf = (answer) => answer.errors?.[0].extensions.code;

/**
 * A site whose servers are stopped, and whose data are removed, when the test ends.
 * @param {import("node:test").TestContext} t
 * @param {Parameters<typeof createSite>} how
 * @returns {Promise<import("../deckle.js").Site>}
 */
export async function siteFor(t, ...how) {
  const site = await createSite(...how);
  /** @type {Server[]} */
  const servers = [];
  t.after(async () => {
    for (const server of servers) await server.stop();
    await site.remove();
  });
  return {
    ...site,
    async serve(flags, more) {
      const server = await site.serve(flags, more);
      servers.push(server);
      return server;
    },
  };
}

/** The standard output of a command that must succeed. @param {ReturnType<import("../deckle.js").Site["run"]>} run */
export async function succeeds(run) {
  const { exitCode, stdout, stderr } = await run;
  assert.equal(exitCode, 0, stderr);
  return stdout;
}

/** @param {Server} server */
export async function asAdmin(server) {
  /** @type {{ token: string, refreshToken: string }} */
  const { token, refreshToken } = (await post(server.url, LOG_IN, { password: PASSWORD })).login;
  /** The value of the request's one field. @param {string} query @param {object} [variables] @returns {Promise<any>} */
  const ask = async (query, variables) => Object.values(await post(server.url, query, variables, token))[0];
  return {
    token,
    refreshToken,
    ask,
    /** @param {string} path @param {object} [input] */
    save: (path, input, publish = true) => ask(SAVE, { path, input, publish }),
    /** @param {object} [more] @returns {Promise<{ token: string, apiToken: { id: string } }>} */
    apiToken: (more) =>
      ask("mutation ($input: ApiTokenInput!) { createApiToken(input: $input) { token apiToken { id } } }", {
        input: { name: "Script", section: "/", permission: "PUBLISH", ...more },
      }),
    /** @param {object} [more] @returns {Promise<{ token: string, previewToken: { id: string } }>} */
    previewToken: (more) =>
      ask("mutation ($input: PreviewTokenInput!) { createPreviewToken(input: $input) { token previewToken { id } } }", {
        input: { section: "/", ...more },
      }),
    /** @param {string} url @returns {Promise<{ secret: string, webhook: { id: string } }>} */
    webhook: (url) =>
      ask("mutation ($input: WebhookInput!) { createWebhook(input: $input) { secret webhook { id } } }", {
        input: { name: "Rebuild", url, actions: ["PAGE_PUBLISHED"] },
      }),
    /**
     * The whole answer to an upload. `name` is the argument, and `fileName` the name in the form.
     * @param {string} page
     * @param {{ name?: string, fileName?: string, publish?: boolean, body?: string }} [options]
     * @returns {Promise<{ data?: any, errors?: any[] }>}
     */
    async upload(page, { name, fileName = "notes.txt", publish = false, body = "Notes" } = {}) {
      const query = `mutation ($page: Ref!, $name: String, $file: Upload, $publish: Boolean!) {
        saveAsset(page: $page, name: $name, file: $file, publish: $publish) { name url }
      }`;
      const form = new FormData();
      form.append("operations", JSON.stringify({ query, variables: { page, name, publish, file: null } }));
      form.append("map", JSON.stringify({ 0: ["variables.file"] }));
      form.append("0", new File([body], fileName));
      const headers = { authorization: `Bearer ${token}` };
      return (await fetch(server.url, { method: "POST", headers, body: form })).json();
    },
  };
}

/**
 * Keeps what it is sent. It refuses as web frameworks do, with the path that was asked for.
 * @param {import("node:test").TestContext} t
 */
export async function receiver(t, status = 200) {
  /** @type {{ body: string, headers: any }[]} */
  const requests = [];
  const server = createServer(async (request, response) => {
    requests.push({ body: await text(request).catch(String), headers: request.headers });
    response.writeHead(status).end(status === 200 ? "" : `Cannot ${request.method} ${request.url}`);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close().closeAllConnections());
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  return { host: `127.0.0.1:${port}`, origin: `http://127.0.0.1:${port}`, requests };
}

/** @param {object} part */
export const encode = (part) => Buffer.from(JSON.stringify(part)).toString("base64url");

/** @param {string} token */
export const claimsOf = (token) => JSON.parse(Buffer.from(token.split(".")[1], "base64url").toString());

/** @param {object} claims @param {string} key @param {object} [header] */
export function jwt(claims, key, header = { typ: "JWT", alg: "HS256" }, hash = "sha256") {
  const signed = `${encode(header)}.${encode(claims)}`;
  return `${signed}.${createHmac(hash, key).update(signed).digest("base64url")}`;
}

/** Every file below a folder, by its relative path. @param {string} folder */
export async function filesIn(folder) {
  const entries = await readdir(folder, { recursive: true, withFileTypes: true });
  return entries.filter((it) => !it.isDirectory()).map((it) => relative(folder, join(it.parentPath, it.name)));
}
