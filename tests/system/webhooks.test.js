// Verifies deliveries with the npm library standardwebhooks, in a receiver on loopback.

import assert from "node:assert/strict";
import { on, once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { test } from "node:test";
import { Webhook } from "standardwebhooks";
import { logIn, post, startDeckle } from "./deckle.js";

/** @param {import("node:test").TestContext} t */
async function listen(t) {
  const server = createServer().listen(0, "127.0.0.1");
  t.after(() => server.close());
  await once(server, "listening");
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  return { server, url: `http://127.0.0.1:${port}/` };
}

test("standardwebhooks verifies deliveries, which go round no proxy, also after a rotation", async (t) => {
  const [receiver, proxy] = [await listen(t), await listen(t)];
  const proxied = once(proxy.server, "connection").then(() => assert.fail("the proxy was used"));
  const deckle = await startDeckle({
    DECKLE_WEBHOOKS_ALLOWED_NETWORKS: "127.0.0.1",
    ...{ HTTP_PROXY: proxy.url, http_proxy: proxy.url, NO_PROXY: "", no_proxy: "" },
  });
  t.after(() => deckle.stop());
  const token = await logIn(deckle.url);
  const requests = on(receiver.server, "request");

  /** @param {string} path */
  async function publish(path) {
    const query = "mutation ($path: String!) { savePage(path: $path, input: {}, publish: true) { id } }";
    await post(deckle.url, query, { path }, token);
    const [request, response] = (await Promise.race([requests.next(), proxied])).value;
    const body = await text(request);
    response.end();
    return { body, headers: request.headers };
  }

  const input = { name: "Rebuild", url: receiver.url, actions: ["PAGE_PUBLISHED"] };
  const create = "mutation ($input: WebhookInput!) { it: createWebhook(input: $input) { secret webhook { id } } }";
  const { secret, webhook } = (await post(deckle.url, create, { input }, token)).it;
  const first = await publish("/お知らせ");
  const payload = /** @type {any} */ (new Webhook(secret).verify(first.body, first.headers));
  assert.equal(payload.data.changes[0].path, "/お知らせ");
  assert.throws(() => new Webhook(secret).verify(`${first.body} `, first.headers), /signature/);

  const rotate = "mutation ($id: ID!) { it: rotateWebhookSecret(webhook: $id) { secret } }";
  const rotated = (await post(deckle.url, rotate, webhook, token)).it.secret;
  assert.throws(() => new Webhook(rotated).verify(first.body, first.headers), /signature/);
  const second = await publish("/second");
  for (const key of [secret, rotated]) assert.ok(new Webhook(key).verify(second.body, second.headers));
});
