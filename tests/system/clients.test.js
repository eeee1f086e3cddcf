// Runs the programs of docs/clients.md as they are printed there, through a proxy that notes what they send.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readFile, rm, symlink, writeFile } from "node:fs/promises";
import { createServer, request } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { test } from "node:test";
import { promisify } from "node:util";
import { PASSWORD, ROOT, startDeckle } from "./deckle.js";

/** @typedef {{ method?: string, body: any }} Sent */
/** @typedef {{ heading: string, language: string, code: string, output?: string }} Example */

const DOCUMENTED_ORIGIN = "http://127.0.0.1:4000";

/** What the output cannot show, by the example's heading. @type {Record<string, (sent: Sent[]) => void>} */
const TRAFFIC = {
  "Persisted queries and batches"(sent) {
    const batches = sent.map(({ body }) => body);
    const shapes = batches.map((batch) => batch.map((/** @type {any} */ entry) => (entry.query ? "text" : "hash")));
    // The unknown hash, its text, and then two queries in one request that the hash alone answers.
    assert.deepEqual(shapes, [["hash"], ["text"], ["hash", "hash"]]);
    for (const entry of batches.flat()) assert.match(entry.extensions.persistedQuery.sha256Hash, /^[0-9a-f]{64}$/);
  },
  "Logging in, saving, and errors": (sent) => assert.equal(sent.length, 4),
  urql: (sent) => assert.equal(sent.map(({ method }) => method).join(" "), "GET POST POST POST GET"),
  "curl and jq": (sent) => assert.equal(sent.length, 4),
};

/** Each `js` or `sh` block, with the `text` block that follows it. @param {string} page */
function examplesIn(page) {
  /** @type {Example[]} */
  const examples = [];
  let heading = "";
  for (const [, title, language, code] of page.matchAll(/^#+ ([^\n]+)$|^```(\w*)\n(.*?)^```$/gms)) {
    if (title) heading = title;
    else if (language === "text") examples[examples.length - 1].output = code;
    else if (language !== "console") examples.push({ heading, language, code });
  }
  return examples;
}

/** @param {import("node:test").TestContext} t @param {string} target */
async function startRecorder(t, target) {
  /** @type {Sent[]} */
  const sent = [];
  const proxy = createServer(async (incoming, outgoing) => {
    const { method, headers, url } = incoming;
    const body = await buffer(incoming);
    sent.push({ method, body: body.length > 0 ? JSON.parse(body.toString()) : undefined });
    const [answer] = await once(request(target + url, { method, headers }).end(body), "response");
    answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers));
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  t.after(() => proxy.close());
  const { port } = /** @type {import("node:net").AddressInfo} */ (proxy.address());
  return { origin: `http://127.0.0.1:${port}`, sent };
}

/** What the program prints. @param {import("node:test").TestContext} t @param {Example} example @param {string} origin */
async function run(t, { language, code }, origin) {
  const folder = await mkdtemp(join(tmpdir(), "deckle-client-"));
  t.after(() => rm(folder, { recursive: true }));
  await symlink(join(ROOT, "tests/system/node_modules"), join(folder, "node_modules"));
  const [program, file] = language === "js" ? [process.execPath, "example.mjs"] : ["sh", "example.sh"];
  await writeFile(join(folder, file), code.replaceAll(DOCUMENTED_ORIGIN, origin));
  return promisify(execFile)(program, [file], { cwd: folder, env: { PATH: process.env.PATH, PASSWORD } });
}

test("the programs of docs/clients.md print what it says", async (t) => {
  const examples = examplesIn(await readFile(join(ROOT, "docs/clients.md"), "utf8"));
  const headings = examples.map(({ heading }) => heading);
  assert.deepEqual(headings, Object.keys(TRAFFIC));
  const deckle = await startDeckle();
  t.after(() => deckle.stop());

  for (const example of examples) {
    await t.test(example.heading, async (t) => {
      const { origin, sent } = await startRecorder(t, deckle.origin);
      assert.deepEqual(await run(t, example, origin), { stdout: example.output, stderr: "" });
      TRAFFIC[example.heading](sent);
    });
  }
});
