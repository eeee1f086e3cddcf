// Serves the compiled site, and passes the API and its files on to Deckle as a proxy would in production.

import { readFile } from "node:fs/promises";
import { createServer, request as forward } from "node:http";

const deckle = new URL(process.env.DECKLE_URL ?? "http://127.0.0.1:4000");

const server = createServer(async (request, response) => {
  const { method, headers, url: path = "/" } = request;
  if (/^\/(graphql|media\/)/.test(path)) {
    const passed = forward(deckle, { method, headers, path }, (answer) => {
      answer.pipe(response.writeHead(answer.statusCode ?? 502, answer.headers));
    });
    request.pipe(passed.on("error", () => response.destroy()));
    return;
  }
  const script = /^\/(dist(?:\/[\w-]+)+\.js)$/.exec(path)?.[1];
  try {
    const body = await readFile(new URL(script ?? "index.html", import.meta.url));
    response.writeHead(200, { "Content-Type": script ? "text/javascript" : "text/html" }).end(body);
  } catch {
    response.writeHead(404).end();
  }
});

server.listen(Number(process.env.PORT ?? 3000), "127.0.0.1", () => {
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  console.log(`The site is on http://127.0.0.1:${port}`);
});
