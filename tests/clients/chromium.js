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
