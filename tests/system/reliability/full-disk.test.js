// A disk fills up, and is cleared. It is a small tmpfs that only the server sees, and that ends with it.

import assert from "node:assert/strict";
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { mkdir, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { BINARY, createSite, listening } from "../deckle.js";
import { DISK_FULL, openLedger, PATIENCE, requireTrouble } from "./outage.js";
import { requireCleanCheck } from "./site.js";

const DISK_BYTES = 16 << 20;

/** The arguments of `unshare` that run a command with the disk on `folder`. @param {string} folder */
const mounting = (folder) => [
  ...["--map-root-user", "--mount", "sh", "-c"],
  `mount -t tmpfs -o size=${DISK_BYTES},mode=700 small "$0" && exec "$@"`,
  folder,
];
const canMount = spawnSync("unshare", [...mounting(tmpdir()), "true"]).status === 0;
const options = { ...PATIENCE, skip: !canMount && "this user may not mount a tmpfs under unshare" };

/** @param {import("node:test").TestContext} t @param {string} place Below the site's folder. */
async function start(t, place) {
  const site = await createSite();
  const [folder, TMPDIR] = [join(site.folder, place), join(site.folder, "temporary")];
  for (const path of [folder, TMPDIR]) await mkdir(path, { recursive: true, mode: 0o700 });
  const env = { ...site.environment, TMPDIR };
  const child = spawn("unshare", [...mounting(folder), BINARY, "serve"], { cwd: site.folder, env });
  const deckle = await openLedger(t, site, listening(child));
  await deckle.save("before", { hasFile: true });
  const disk = `/proc/${deckle.pid}/root${folder}`;
  const filler = join(disk, "filler");

  return {
    deckle,
    fill: () => assert.rejects(writeFile(filler, Buffer.alloc(DISK_BYTES + 1)), { code: "ENOSPC" }),
    clear: () => rm(filler),
    /** The check runs on a copy, since it cannot see the disk. @param {string[]} ids */
    async holds(ids) {
      assert.deepEqual(await deckle.stored(), ids);
      child.kill("SIGSTOP");
      execFileSync("cp", ["--recursive", `${disk}/.`, folder]);
      await deckle.stop("SIGKILL");
      await requireCleanCheck(site);
    },
  };
}

test("with SQLite's disk full, writes fail whole, reads go on, and room is all that it takes", options, async (t) => {
  const { deckle, fill, clear, holds } = await start(t, "data");
  await fill();
  await deckle.reports("full", "full");
  assert.match(await deckle.metrics(), /^deckle_store_up\{store="database"\} 0$/m);
  // Several at once, so that they share a commit.
  const answers = await Promise.all(Array.from({ length: 6 }, (_, number) => deckle.write(`during-${number}`)));
  for (const answer of answers) requireTrouble(answer, DISK_FULL);
  for (const token of [undefined, deckle.token]) {
    assert.deepEqual((await deckle.read(token)).data, { page: { title: "before" } });
  }
  assert.equal(await (await fetch(await deckle.locateFile("before"))).text(), "before");

  await clear();
  await deckle.save("after", { hasFile: true });
  await deckle.reports("ok", "ok");
  await holds(["before", "after"]);
});

for (const [name, place, health] of [
  ["the folder of files", "data/files", "full"],
  ["the temporary folder", "temporary", "ok"],
]) {
  test(`with ${name} full, only uploads fail`, options, async (t) => {
    const { deckle, fill, clear, holds } = await start(t, place);
    await fill();
    requireTrouble(await deckle.write("upload", { hasFile: true }), DISK_FULL);
    await deckle.reports("ok", health);
    await deckle.save("text");
    assert.equal(await (await fetch(await deckle.locateFile("before"))).text(), "before");

    await clear();
    await deckle.reports("ok", "ok");
    await deckle.save("upload", { hasFile: true });
    assert.equal(await (await fetch(await deckle.locateFile("upload"))).text(), "upload");
    await holds(["before", "upload", "text"]);
  });
}
