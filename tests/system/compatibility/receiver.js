import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";

/** The setting that lets a server reach a receiver. */
export const LOOPBACK = { DECKLE_WEBHOOKS_ALLOWED_NETWORKS: "127.0.0.1" };

/** Accepts webhooks on loopback, and keeps them. */
export async function startReceiver() {
  /** @type {{ body: string, headers: any }[]} */
  const received = [];
  const server = createServer(async (request, response) => {
    received.push({ body: await text(request), headers: request.headers });
    response.end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  return { url: `http://127.0.0.1:${port}/hook`, received, close: () => server.close() };
}
