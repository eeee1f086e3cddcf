// The object store goes away, and comes back.

import assert from "node:assert/strict";
import { test } from "node:test";
import { createSite } from "../deckle.js";
import { startBucket } from "./bucket.js";
import { FILES_DOWN, openLedger, PATIENCE, requireTrouble } from "./outage.js";
import { startRelay } from "./relay.js";

/** @param {import("node:test").TestContext} t */
async function start(t) {
  const bucket = await startBucket(t);
  const relay = await startRelay(t, bucket.url);
  const site = await createSite({ ...bucket.variables, DECKLE_S3_ENDPOINT: relay.url });
  return { bucket, relay, deckle: await openLedger(t, site, site.serve()) };
}

/** @type {Record<string, (parts: Awaited<ReturnType<typeof start>>) => void>} */
const OUTAGES = {
  "refuses connections": ({ relay }) => relay.cut(),
  "answers 503": ({ bucket }) => bucket.fail(["GET", "HEAD", "PUT"]),
  "is silent": ({ relay }) => relay.silence(),
};

for (const [name, begin] of Object.entries(OUTAGES)) {
  test(`while the bucket ${name}, only what needs a file fails`, PATIENCE, async (t) => {
    const { bucket, relay, deckle } = await start(t);
    await deckle.save("before", { hasFile: true });
    const file = await deckle.locateFile("before");

    begin({ bucket, relay, deckle });
    const [upload, download] = await Promise.all([
      deckle.write("upload", { hasFile: true }),
      fetch(file),
      deckle.reports("ok", "down"),
    ]);
    requireTrouble(upload, FILES_DOWN);
    const refusal = await download.json();
    requireTrouble({ status: download.status, headers: download.headers, ...refusal }, FILES_DOWN);
    assert.equal(download.headers.get("cache-control"), "no-store");
    await deckle.save("text");
    assert.deepEqual((await deckle.read()).data, { page: { title: "text" } });

    bucket.fail([]);
    await relay.mend();
    await deckle.reports("ok", "ok");
    await deckle.save("after", { hasFile: true });
    assert.equal(await (await fetch(file)).text(), "before");
    await deckle.holds(["before", "text", "after"]);
    assert.equal(refusal.errors[0].extensions.requestId, download.headers.get("x-request-id"));
  });
}

test("a bucket that goes away while it is given a file undoes the whole request", PATIENCE, async (t) => {
  const { bucket, relay, deckle } = await start(t);
  const [held, answer] = [bucket.holdNextPut(), deckle.write("cut", { hasFile: true })];
  await held;
  relay.cut();
  requireTrouble(await answer, FILES_DOWN);

  await relay.mend();
  await deckle.holds([]);
  await deckle.save("cut", { hasFile: true });
  await deckle.holds(["cut"]);
});
