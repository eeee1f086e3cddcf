// The database and the dump of every release give the answers that they gave then.

import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { Webhook } from "standardwebhooks";
import { KINDS, needs } from "../databases.js";
import { createSite } from "../deckle.js";
import { eventually } from "../processes.js";
import { askerOf, download } from "./ask.js";
import { LOOPBACK, startReceiver } from "./receiver.js";
import { kept, keptVersions, outputOf, unpack } from "./releases.js";
import { breakingChanges, servedSchema } from "./surface.js";

/** @typedef {import("../deckle.js").Site} Site */

/** A receiver that has the secret from back then accepts a new delivery. @param {Awaited<ReturnType<typeof askerOf>>} ask @param {{ id: string, secret: string }} webhook */
async function checkWebhook(ask, { id, secret }) {
  const receiver = await startReceiver();
  try {
    const resume = `mutation ($id: ID!, $url: String!) {
      updateWebhook(webhook: $id, input: { url: $url, paused: false }) { id }
      savePage(path: "/shop/announced", input: {}, publish: true) { id }
    }`;
    assert.equal((await ask("admin", resume, { id, url: receiver.url })).errors, undefined);
    const { body, headers } = await eventually("the webhook is called", () => receiver.received[0]);
    const { data } = /** @type {any} */ (new Webhook(secret).verify(body, headers));
    assert.equal(data.changes[0].path, "/shop/announced");
  } finally {
    receiver.close();
  }
}

/** @param {Site} site @param {string} version */
async function checkSite(site, version) {
  const { credentials, webhook, downloads, exchanges } = JSON.parse(String(await kept(version, "answers.json")));
  assert.ok(downloads.length > 0 && exchanges.length > 0);
  // With another password for new databases, only the stored admin can log in.
  const server = await site.serve([], { ...LOOPBACK, DECKLE_ADMIN_PASSWORD: "that of a new database" });
  try {
    assert.deepEqual(JSON.parse(await outputOf(site, "check", "--json")).findings, []);
    assert.deepEqual(breakingChanges(String(await kept(version, "site.graphql")), await servedSchema(server.url)), []);
    for (const { path, answer } of downloads) assert.deepEqual(await download(server.origin + path), answer);
    const ask = await askerOf(server.url, credentials);
    for (const exchange of exchanges) {
      assert.deepEqual({ ...exchange, answer: await ask(exchange.who, exchange.query) }, exchange);
    }
    await checkWebhook(ask, webhook);
  } finally {
    await server.stop();
  }
}

for (const version of keptVersions()) {
  test(`the data folder of ${version} opens`, async (t) => {
    const site = await createSite();
    t.after(() => site.remove());
    await unpack(version, site.folder);
    await checkSite(site, version);
  });

  for (const kind of KINDS) {
    test(`the dump of ${version} loads into ${kind}`, needs(kind), async (t) => {
      const site = await createSite({}, kind);
      t.after(() => site.remove());
      await writeFile(join(site.folder, "site.dump"), await kept(version, "site.dump"));
      await outputOf(site, "load", "site.dump");
      // A dump has no plug-ins.
      await unpack(version, site.folder, "data/plugins");
      await checkSite(site, version);
    });
  }
}
