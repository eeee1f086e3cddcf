// Starts the headless browser that is installed on this machine.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

function findChromium() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const onPath = names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  return process.env.DECKLE_TEST_CHROMIUM ?? onPath ?? assert.fail("Install Chromium or set DECKLE_TEST_CHROMIUM");
}

export const launchChromium = () => chromium.launch({ executablePath: findChromium(), args: ["--disable-quic"] });

/**
 * A page in headless Chromium that reaches only `origin`. `faults` collects script errors, missing files, and
 * requests to other hosts.
 * @param {import("node:test").TestContext} t
 * @param {string} origin
 */
export async function openBrowser(t, origin) {
  const browser = await launchChromium();
  t.after(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1360, height: 800 } });
  page.setDefaultTimeout(60_000);

  /** @type {string[]} */
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("response", (response) => response.status() === 404 && faults.push(`missing: ${response.url()}`));
  await page.context().route(
    (url) => url.origin !== origin,
    (route) => {
      faults.push(`another host: ${route.request().url()}`);
      return route.abort();
    },
  );
  return { page, faults };
}
