// What is kept of each release, in releases/VERSION. keep-release.js writes it.

import { execFile } from "node:child_process";
import { readdirSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { gunzipSync } from "node:zlib";

export const RELEASES = fileURLToPath(new URL("releases", import.meta.url));

export const execute = promisify(execFile);

/** Oldest first. */
export function keptVersions() {
  const versions = readdirSync(RELEASES).sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  if (versions.length === 0) throw new Error(`No release is kept in ${RELEASES}.`);
  return versions;
}

/** A kept file, which is stored as NAME.gz. @param {string} version @param {string} name */
export const kept = async (version, name) => gunzipSync(await readFile(join(RELEASES, version, `${name}.gz`)));

/** Unpacks a release's data folder, or some entries of it. @param {string} version @param {string} into @param {string[]} entries */
export const unpack = (version, into, ...entries) =>
  execute("tar", ["-xzf", join(RELEASES, version, "data.tar.gz"), "-C", into, ...entries]);

/** What a command prints. It must succeed. @param {import("../deckle.js").Site} site @param {string[]} words */
export async function outputOf(site, ...words) {
  const { exitCode, stdout, stderr } = await site.run(words);
  if (exitCode !== 0) throw new Error(`deckle ${words.join(" ")} exited with ${exitCode}:\n${stdout}${stderr}`);
  return stdout;
}
