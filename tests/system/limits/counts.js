// The limits on how much goes on at once or over time: for each, how to reach it and go on.

import assert from "node:assert/strict";
import { connect } from "../databases.js";
import { PASSWORD } from "../deckle.js";
import { eventually } from "../processes.js";
import { assertAccepted, assertRefused, PING, SAVE } from "./site.js";
import { connectSocket, EVERY_TRANSPORT, FOR_MUTATIONS, POST, SOCKET, SSE } from "./transports.js";

/** @typedef {import("./site.js").Limited} Limited */
/** @typedef {import("./transports.js").Caller} Caller */
/** @typedef {import("./transports.js").Request} Request */
/** @typedef {import("./transports.js").Transport} Transport */
/** @typedef {import("./transports.js").Answer & { transport: Transport }} Refusal */

/**
 * @typedef {object} Count
 * @property {string} setting
 * @property {string} code
 * @property {string} [words] Of the message, in the place of the setting's name.
 * @property {number} status
 * @property {boolean} [needsPostgres]
 * @property {(server: Limited) => Promise<Refusal[]>} exceed Fails unless all up to the limit is accepted.
 */

export const LIVE = { query: "subscription { liveChanges { path } }" };
export const READ = { query: "{ pages { totalCount } }" };
export const WRITE = { query: SAVE, variables: { path: "/written" } };
const ROUNDS_OVER = 5;

/** @param {string} password */
export const login = (password) => ({ query: `mutation { login(login: "admin", password: "${password}") { token } }` });

/** Sends the request by each transport, several times. @param {Transport[]} transports @param {Caller} caller @param {Request} request */
async function insist(transports, caller, request) {
  const answers = [];
  for (const transport of Array(ROUNDS_OVER).fill(transports).flat()) {
    answers.push({ transport, ...(await transport.send(caller, request)) });
  }
  return answers;
}

/** Starts so many operations, on as few sockets as hold them. @param {Limited} server @param {Request} request @param {number} count */
export async function startMany({ admin, limits }, request, count) {
  const sockets = Math.ceil(count / limits.socket_operations);
  const clients = [];
  while (clients.length < sockets) clients.push(await connectSocket(admin));
  for (let started = 0; started < count; started++) clients[started % sockets].start(request);
  return clients;
}

/** @param {Awaited<ReturnType<typeof startMany>>} clients */
async function assertAllStarted(clients) {
  for (const client of clients) assert.deepEqual((await client.settle()).faults, []);
}

/**
 * Keeps every resolver that reads or writes a page waiting, at no cost in processor time.
 * @template T
 * @param {Limited} server
 * @param {() => Promise<T>} work
 */
export async function whilePagesAreLocked({ site }, work) {
  const connection = await connect(site.databaseUrl ?? "");
  await connection.query("BEGIN; LOCK TABLE pages");
  return work().finally(connection.end);
}

/** @param {Limited} server @param {Request} request @param {Transport[]} transports @param {Request} other */
async function crowd(server, request, transports, other) {
  const [refusals, answers] = await whilePagesAreLocked(server, async () => {
    // One too many, whose refusal shows that the others have their places.
    const clients = await startMany(server, request, server.limits.concurrent_requests + 1);
    const answers = clients.map((client) => ({ client, first: client.next() }));
    assertRefused(await Promise.race(answers.map(({ first }) => first)), "RATE_LIMITED", "limits.concurrent_requests");
    assertAccepted(await POST.send(server.admin, other), "the other kind of operation");
    const overHttp = await insist(
      transports.filter((it) => it !== SOCKET),
      server.admin,
      request,
    );
    return [overHttp, answers];
  });
  for (const { client } of answers) client.socket.terminate();
  await eventually("there is room again", async () => !(await POST.send(server.admin, request)).faults.length);
  return refusals;
}

/** @type {Count[]} */
export const COUNTS = [
  {
    setting: "socket_operations",
    code: "LIMIT_EXCEEDED",
    status: 101,
    async exceed(server) {
      const [client] = await startMany(server, LIVE, server.limits.socket_operations);
      await assertAllStarted([client]);
      const refusals = [];
      for (const request of Array(ROUNDS_OVER).fill([LIVE, READ, WRITE]).flat()) {
        client.start(request);
        refusals.push({ transport: SOCKET, ...(await client.next()) });
      }
      client.send({ type: "complete", id: "0" });
      client.start(READ);
      assertAccepted(await client.next());
      client.socket.terminate();
      return refusals;
    },
  },
  {
    setting: "subscriptions",
    code: "LIMIT_EXCEEDED",
    status: 200,
    async exceed(server) {
      await eventually("no subscription is open", async () => {
        const metrics = await fetch(`${server.origin}/metrics`, { headers: server.admin.headers });
        return /^deckle_subscriptions 0$/m.test(await metrics.text());
      });
      const clients = await startMany(server, LIVE, server.limits.subscriptions);
      await assertAllStarted(clients);
      const refusals = await insist([SSE, SOCKET], server.visitor, LIVE);
      for (const client of clients) client.socket.terminate();
      return refusals;
    },
  },
  {
    setting: "failed_logins",
    code: "RATE_LIMITED",
    // Members of a site read this message, in their own language.
    words: "Too many wrong passwords",
    status: 200,
    async exceed({ admin, limits }) {
      for (let failed = 0; failed < limits.failed_logins; failed++) {
        const transport = FOR_MUTATIONS[failed % FOR_MUTATIONS.length];
        assertRefused(await transport.send(admin, login("wrong")), "UNAUTHENTICATED", "");
      }
      return insist(FOR_MUTATIONS, admin, login(PASSWORD));
    },
  },
  {
    setting: "concurrent_requests",
    code: "RATE_LIMITED",
    status: 503,
    needsPostgres: true,
    exceed: async (server) => [
      ...(await crowd(server, READ, EVERY_TRANSPORT, { query: "mutation { __typename }" })),
      ...(await crowd(server, WRITE, FOR_MUTATIONS, PING)),
    ],
  },
];
