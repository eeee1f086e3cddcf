// A TCP relay on loopback, through which a server can be made to go away without being stopped.

import { randomInt } from "node:crypto";
import { once } from "node:events";
import { connect, createServer } from "node:net";

/** @param {import("node:test").TestContext} t @param {string} url Of the server behind it. */
export async function startRelay(t, url) {
  const target = new URL(url);
  const targetPort = Number(target.port || (target.protocol === "mysql:" ? 3306 : 5432));
  /** @type {Set<import("node:net").Socket>} */
  const sockets = new Set();
  let isSilent = false;
  /** @type {string | undefined} */
  let lastRequest;

  const server = createServer({ noDelay: true }, (near) => {
    const far = connect({ host: target.hostname, port: targetPort, noDelay: true });
    let isDoomed = false;
    near.on("data", (bytes) => {
      if (lastRequest && bytes.includes(lastRequest)) [isDoomed, lastRequest] = [true, undefined];
      far.write(bytes);
    });
    far.on("data", (bytes) => (isDoomed ? near.resetAndDestroy() : near.write(bytes)));
    for (const [socket, other] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(socket);
      if (isSilent) socket.pause();
      socket.on("error", () => {});
      socket.on("close", () => {
        sockets.delete(socket);
        other.destroySoon();
      });
    }
  });
  // An address of its own, so that no other test is given the port while it is closed.
  const host = `127.${randomInt(1, 255)}.${randomInt(255)}.${randomInt(1, 255)}`;
  await once(server.listen(0, host), "listening");
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());

  /** As when a server stops: its connections end, and new ones are refused. */
  function cut() {
    server.close();
    for (const socket of sockets) socket.destroy();
  }
  t.after(cut);

  return {
    url: Object.assign(new URL(url), { host: `${host}:${port}` }).href,
    cut,
    /** Ends the connections as a peer does that has crashed. */
    reset() {
      for (const socket of sockets) socket.resetAndDestroy();
    },
    /** As when a server hangs: connections are accepted and stay open, and nothing passes. */
    silence() {
      isSilent = true;
      for (const socket of sockets) socket.pause();
    },
    async mend() {
      isSilent = false;
      for (const socket of sockets) socket.resume();
      if (!server.listening) await once(server.listen(port, host), "listening");
    },
    /** The next request with these bytes arrives, and its connection ends in place of its answer. @param {string} part */
    loseAnswerTo(part) {
      lastRequest = part;
    },
  };
}
