// Builds examples/frontend against a running server, and uses it in headless Chromium. Run `npm ci` there first.

import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { openBrowser } from "./chromium.js";
import { startDeckle, TARGET } from "./deckle.js";

const cwd = fileURLToPath(new URL("../../examples/frontend", import.meta.url));

/**
 * Fails unless the page has at least so many images, and the browser has decoded them all.
 * @param {import("playwright-core").Page} page
 * @param {number} least
 */
async function assertImages(page, least) {
  const decoded = await page.locator("main img").evaluateAll((images) => {
    const each = /** @type {HTMLImageElement[]} */ (images).map(async (image) => {
      image.loading = "eager";
      await image.decode();
      return image.naturalWidth;
    });
    return Promise.all(each);
  });
  assert.ok(decoded.length >= least && decoded.every((width) => width > 0), String(decoded));
}

test("the example frontend compiles against generated types and shows the demo with its images", async (t) => {
  const deckle = await startDeckle();
  t.after(() => deckle.stop());
  const env = { ...process.env, DECKLE_URL: deckle.origin, PORT: "0" };
  await promisify(execFile)("npm", ["run", "build"], { cwd, env }).catch((error) => {
    assert.fail(`${error.stdout}${error.stderr}`);
  });
  const site = spawn(process.execPath, ["serve.js"], { cwd, env, stdio: ["ignore", "pipe", "inherit"] });
  t.after(() => site.kill());
  const [line] = await once(createInterface(site.stdout), "line", { signal: AbortSignal.timeout(30_000) });
  const origin = line.slice(line.indexOf("http://"));
  const { page, faults } = await openBrowser(t, origin);

  await page.goto(origin);
  await page.getByRole("heading", { name: "Nowhere Paper Mill", level: 1 }).waitFor();
  await assertImages(page, 3);

  await page.locator('nav a[href="/shop"]').click();
  await page.locator("blockquote").waitFor();
  await assertImages(page, 3);
  await page.screenshot({ path: join(TARGET, "frontend.png"), fullPage: true });

  await page.locator(".cards a").first().click();
  await page.getByText("Made in:").waitFor();
  assert.match(await page.locator("main").innerText(), /€\d+\.\d\d · \d+ × \d+ mm/);
  await assertImages(page, 1);
  assert.deepEqual(faults, []);
});
