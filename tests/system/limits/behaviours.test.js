// Runs each case of behaviours.js on a server of its own. They mostly wait, so they do so together.

import { describe, test } from "node:test";
import { needs } from "../databases.js";
import { BEHAVIOURS } from "./behaviours.js";
import { assertAccepted, PING, startLimited } from "./site.js";
import { POST } from "./transports.js";

describe("limits on time, rate and what is kept", { concurrency: 3 }, () => {
  for (const { setting, value, others, needsPostgres, check } of BEHAVIOURS) {
    const kind = needsPostgres ? "postgres" : "sqlite";
    test(`limits.${setting}`, needs(kind), async (t) => {
      // With the cache, equal queries would wait for one another.
      const variables = { DECKLE_CACHE_RESPONSE_BYTES: "0", DECKLE_DATABASE_CONNECTIONS: "10" };
      const server = await startLimited({ [setting]: value, ...others }, variables, kind);
      t.after(server.stop);
      await check(server);
      assertAccepted(await POST.send(server.visitor, PING));
    });
  }
});
