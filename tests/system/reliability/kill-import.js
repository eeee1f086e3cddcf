// Kills `deckle import` beside a running server, and repeats it.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { mkdir, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { createSite, logIn, post } from "../deckle.js";
import { interrupt, timeWork, untilInside } from "./interrupt.js";
import { LONG_RUN, output, readAll, requireCleanCheck } from "./site.js";

/** Each edition of the folder drops this many pages and adds as many in a new section. It revises the others. */
const STEP = 8;
const PAGES = 3 * STEP;

/** @param {number} edition */
function pagesOf(edition) {
  return Array.from({ length: PAGES }, (_, index) => {
    const number = edition * STEP + index;
    const section = `part-${Math.floor(number / STEP)}`;
    const file = index % STEP === 0 ? `File ${number} of edition ${edition}` : undefined;
    const link = `page-${number - (number % STEP)}.md`;
    return { section, link, name: `page-${number}`, title: `Page ${number} of edition${edition}`, file };
  });
}

/** @param {string} folder @param {number} edition */
export async function writeEdition(folder, edition) {
  await rm(folder, { recursive: true, force: true });
  for (const { section, link, name, title, file } of pagesOf(edition)) {
    const text = `[The first page](${link}) ${file ? "[A file](note.csv)" : ""}`;
    await mkdir(join(folder, section), { recursive: true });
    await writeFile(
      join(folder, section, `${name}.md`),
      `---\ntitle: ${title}\naliases: [old-${name}]\n---\n${text}\n`,
    );
    if (file) await writeFile(join(folder, section, "note.csv"), file);
  }
}

/** All that importing this edition changes. @param {string} url @param {string} token @param {number} edition */
export async function readEdition(url, token, edition) {
  const paths = JSON.stringify(pagesOf(edition).map(({ section, name }) => `/${section}/${name}`));
  const { nodes: pages } = await readAll(
    url,
    token,
    `pages(where: { path: { in: ${paths} } }, stage: DRAFT, first: 100, after: $after)`,
    'name title revision liveRevision redirects asset(name: "note.csv") { sha256 }',
  );
  const query = `{
    search(query: "edition${edition}") { totalCount }
    recordCounts { sections pages livePages revisions redirects assets changes }
  }`;
  const { search, recordCounts } = await post(url, query, {}, token);
  return { pages, searchHits: search.totalCount, recordCounts };
}

/** @param {Awaited<ReturnType<typeof readEdition>>} found @param {number} edition */
function requireImported(found, edition) {
  for (const { section, name, title, file } of pagesOf(edition)) {
    const { revision, ...page } = found.pages.find((page) => page.name === name) ?? {};
    const asset = file ? { sha256: createHash("sha256").update(file).digest("hex") } : null;
    assert.deepEqual(page, { name, title, liveRevision: revision, redirects: [`/${section}/old-${name}`], asset });
  }
  assert.equal(found.searchHits, PAGES);
}

/** @type {import("./scenarios.js").Scenario} */
export async function killImport(kind, kills, random) {
  const site = await createSite(LONG_RUN, kind);
  const folder = join(site.folder, "source");
  const words = ["import", folder];
  /** @type {import("../deckle.js").Server | undefined} */
  let server;
  try {
    server = await site.serve();
    const { url } = server;
    const token = await logIn(url);
    let edition = 0;
    await writeEdition(folder, edition);
    await output(site, words);
    await writeEdition(folder, ++edition);
    const milliseconds = await timeWork(site, words, "write");

    const figures = await untilInside(kills, async (haste) => {
      await writeEdition(folder, ++edition);
      const before = await readEdition(url, token, edition);
      const { inside, reported } = await interrupt(site, words, "write", milliseconds * haste, random);
      const afterKill = await readEdition(url, token, edition);
      await requireCleanCheck(site);

      const summary = await output(site, words);
      const afterRepeat = await readEdition(url, token, edition);
      requireImported(afterRepeat, edition);
      if (!reported && isDeepStrictEqual(afterKill, before)) {
        assert.match(summary, new RegExp(`: ${STEP} created, ${PAGES - STEP} updated, 0 unchanged`));
        return { inside, left: "absent" };
      }
      assert.deepEqual(afterKill, afterRepeat, `The import of edition ${edition} was stored in part, or lost.`);
      return { inside, left: "whole" };
    });
    await requireCleanCheck(site);
    return figures;
  } finally {
    await server?.stop("SIGKILL");
    await site.remove();
  }
}
