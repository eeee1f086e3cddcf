// The demo is inside the binary. .ci/install-check.sh also runs this on the binaries that users would build.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { post, ROOT, startDeckle } from "./deckle.js";

test("the demo serves a page in its layout, typed data and images", async (t) => {
  const deckle = await startDeckle();
  t.after(() => deckle.stop());
  const { render, products, page } = await post(
    deckle.url,
    `{
      render(page: "/about") { html diagnostics { message } }
      products { totalCount }
      page(path: "/") { cover: asset(name: "cover.jpg") { url small: url(width: 64, format: PNG) } }
    }`,
  );
  assert.match(render.html, /<html.*one water wheel/s);
  assert.deepEqual(render.diagnostics, []);
  assert.ok(products.totalCount > 0);

  /** @param {string} url */
  const download = async (url) => Buffer.from(await (await fetch(deckle.origin + url)).arrayBuffer());
  assert.deepEqual(await download(page.cover.url), await readFile(join(ROOT, "api/demo/files/mill.jpg")));
  const small = await download(page.cover.small);
  assert.deepEqual([small.toString("latin1", 1, 4), small.readUInt32BE(16)], ["PNG", 64]);
});
