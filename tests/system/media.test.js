// Uploads as a browser's FormData sends them, and what a browser then does with the files.

import assert from "node:assert/strict";
import { test } from "node:test";
import { launchChromium } from "./chromium.js";
import { PASSWORD, startDeckle } from "./deckle.js";

const SCRIPT = `<script>document.documentElement.setAttribute("data-ran", "yes")</script>`;
const SVG = `<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9">${SCRIPT}</svg>`;

test("an uploaded SVG runs no script, and HTML is downloaded", async (t) => {
  const deckle = await startDeckle();
  t.after(() => deckle.stop());
  const query = `mutation { login(login: "admin", password: "${PASSWORD}") { token } }`;
  const headers = { "content-type": "application/json" };
  const { data } = await (await fetch(deckle.url, { method: "POST", headers, body: JSON.stringify({ query }) })).json();

  /** @param {File} file */
  async function upload(file) {
    const query = `mutation ($file: Upload) { saveAsset(page: "/about", file: $file, publish: true) { name url } }`;
    const body = new FormData();
    body.append("operations", JSON.stringify({ query, variables: { file: null } }));
    body.append("map", JSON.stringify({ 0: ["variables.file"] }));
    body.append("0", file);
    const headers = { authorization: `Bearer ${data.login.token}` };
    const { saveAsset } = (await (await fetch(deckle.url, { method: "POST", headers, body })).json()).data;
    assert.equal(saveAsset.name, file.name);
    return deckle.origin + saveAsset.url;
  }

  const browser = await launchChromium();
  t.after(() => browser.close());
  const page = await browser.newPage();
  const ran = () => page.locator("svg").getAttribute("data-ran");
  await page.goto(`data:image/svg+xml,${encodeURIComponent(SVG)}`);
  assert.equal(await ran(), "yes");
  await page.goto(await upload(new File([SVG], "Mühle.svg")));
  assert.equal(await ran(), null);

  const url = await upload(new File([`<!DOCTYPE html>${SCRIPT}`], "Mühle.html"));
  const download = page.waitForEvent("download");
  await assert.rejects(page.goto(url));
  assert.match((await download).suggestedFilename(), /\.html$/);
});

test("a client that is still sending learns why its upload is refused", async (t) => {
  const deckle = await startDeckle();
  t.after(() => deckle.stop());
  const body = new FormData();
  body.append("0", new Blob([Buffer.alloc(1 << 20)]));
  for (let attempt = 0; attempt < 20; attempt++) {
    const response = await fetch(deckle.url, { method: "POST", headers: { authorization: "Bearer expired" }, body });
    assert.equal((await response.json()).errors[0].extensions.code, "UNAUTHENTICATED");
  }
});
