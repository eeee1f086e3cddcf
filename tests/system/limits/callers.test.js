// Who counts as one caller, for the rate and for failed logins. The addresses are only ever text in a header.

import assert from "node:assert/strict";
import { test } from "node:test";
import { PASSWORD } from "../deckle.js";
import { LIVE, login } from "./counts.js";
import { assertAccepted, assertRefused, PING, startLimited } from "./site.js";
import { BATCH, GET, POST, SOCKET, SSE } from "./transports.js";

/** @typedef {import("./transports.js").Caller} Caller */

/** It takes a minute to earn a second request. */
const ONE_A_MINUTE = { requests_per_minute: 1 };
const BEHIND_A_PROXY = { DECKLE_TRUSTED_PROXIES: "127.0.0.1" };

/** @param {Caller} caller @param {string} addresses @returns {Caller} */
const from = ({ url, headers }, addresses) => ({ url, headers: { ...headers, "x-forwarded-for": addresses } });

/** @param {Caller} caller */
async function assertLimited(caller, transport = POST, request = PING) {
  const what = `${JSON.stringify(caller.headers)} by ${transport.name}`;
  assertRefused(await transport.send(caller, request), "RATE_LIMITED", "limits.requests_per_minute", what);
}

for (const [name, proxies] of Object.entries({ "no proxy": "", "another proxy": "192.0.2.0/24" })) {
  test(`with ${name} configured, a forwarded address buys no new allowance`, async (t) => {
    // Logging in uses up the allowance of the connection's address.
    const { visitor, stop } = await startLimited(ONE_A_MINUTE, { DECKLE_TRUSTED_PROXIES: proxies });
    t.after(stop);
    for (const transport of [POST, GET, BATCH, SSE, SOCKET]) {
      await assertLimited(from(visitor, "198.51.100.1"), transport);
      await assertLimited(from(visitor, "198.51.100.2, 192.0.2.1"), transport);
    }
  });
}

test("behind a configured proxy, each address, network and user has its own allowance", async (t) => {
  const { visitor, admin, stop } = await startLimited(ONE_A_MINUTE, BEHIND_A_PROXY);
  t.after(stop);
  for (const [index, transport] of [POST, GET, BATCH, SSE, SOCKET].entries()) {
    const address = `198.51.100.${index}`;
    assertAccepted(await transport.send(from(visitor, address), PING), transport.name);
    await assertLimited(from(visitor, address), transport);
    await assertLimited(from(visitor, `203.0.113.1, ${address}`), transport);
  }
  for (const transport of [SSE, SOCKET]) await assertLimited(from(visitor, "198.51.100.0"), transport, LIVE);
  await assertLimited(from({ ...visitor, headers: { authorization: "Bearer made-up" } }, "198.51.100.0"));

  assertAccepted(await POST.send(from(visitor, "2001:db8:0:1::1"), PING));
  await assertLimited(from(visitor, "2001:db8:0:1::2"));
  assertAccepted(await POST.send(from(visitor, "2001:db8:0:2::1"), PING));

  assertAccepted(await POST.send(from(admin, "198.51.100.0"), PING));
  await assertLimited(from(admin, "203.0.113.2"));

  const { faults } = await BATCH.send(from(visitor, "203.0.113.3"), { ...PING, copies: 3 });
  assert.deepEqual(
    faults.map((fault) => fault.code),
    ["RATE_LIMITED", "RATE_LIMITED"],
  );
});

for (const [name, variables] of Object.entries({ forwarded: BEHIND_A_PROXY, "connection's": {} })) {
  test(`failed logins count by the ${name} address where a proxy is${variables === BEHIND_A_PROXY ? "" : " not"} configured`, async (t) => {
    const { visitor, stop } = await startLimited({ failed_logins: 1 }, variables);
    t.after(stop);
    assertRefused(await POST.send(from(visitor, "198.51.100.1"), login("wrong")), "UNAUTHENTICATED", "");
    assertRefused(await POST.send(from(visitor, "198.51.100.1"), login(PASSWORD)), "RATE_LIMITED", "");
    const elsewhere = await POST.send(from(visitor, "198.51.100.2"), login(PASSWORD));
    assert.equal(elsewhere.faults[0]?.code, variables === BEHIND_A_PROXY ? undefined : "RATE_LIMITED");
  });
}
