// One request of many mutations, the traces that it leaves, and the verdict on those.

import { createHash } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import { send } from "../deckle.js";
import { readAll, upload } from "./site.js";

/**
 * @typedef {object} Write
 * @property {string} id Names its page, and is its request id in the change log.
 * @property {string} section
 * @property {boolean} hasFile
 * @property {boolean} [hasKey] Its id is also its Idempotency-Key.
 * @property {boolean} mustFail Its last mutation conflicts, so all before that must be undone.
 */
/** @typedef {Write & { outcome: "acknowledged" | "refused" | "in doubt" }} Entry */
/** @typedef {{ pages: object[], searchHits: string[], sharedRevisions: number, changes: string[] }} Traces */

/** @returns {Traces} */
const noTraces = () => ({ pages: [], searchHits: [], sharedRevisions: 0, changes: [] });
/** @param {string} section */
const searchWord = (section) => `word${section.replace(/\W/g, "")}`;
/** @param {Write} write */
const finalText = ({ id, section }) => `The final text of ${id}, found by ${searchWord(section)}.`;

/**
 * Makes the section, and the page in it that all its writes revise.
 * @param {string} section
 */
export const opening = (section) =>
  `mutation { savePage(path: "${section}/shared", input: { title: "Shared" }, publish: true) { id } }`;

/** Rejects if no whole answer comes. @param {string} url @param {string} token @param {Write} write */
export function sendWrite(url, token, write) {
  const { id, section, hasFile, mustFail } = write;
  const query = `mutation ($id: String!, $first: String!, $ref: Ref!, $path: String!, $shared: String!, $text: String!
    ${hasFile ? ", $file: Upload" : ""}) {
    create: savePage(path: $first, input: { title: $id }, expectedRevision: 0) { id }
    revise: savePage(path: $first, input: { contents: [{ name: "body", source: $text }] }) { id }
    ${hasFile ? "saveAsset(page: $ref, file: $file) { id }" : ""}
    publishPage(page: $ref) { id }
    movePage(page: $ref, to: $path) { id }
    share: savePage(path: $shared, input: { title: $id }, publish: true) { id }
    ${mustFail ? "conflict: savePage(path: $shared, input: { title: $id }, expectedRevision: 0) { id }" : ""}
  }`;
  const [first, path, shared] = [`${id}-first`, id, "shared"].map((name) => `${section}/${name}`);
  const variables = { id, first, ref: first, path, shared, text: finalText(write) };
  const headers = {
    authorization: `Bearer ${token}`,
    "x-request-id": id,
    ...(write.hasKey && { "idempotency-key": id }),
  };
  return hasFile
    ? upload(url, query, variables, new File([id], "note.txt"), headers)
    : send(url, query, variables, undefined, headers);
}

/** @param {Write} write @returns {Traces} */
function wholeTraces(write) {
  const path = `${write.section}/${write.id}`;
  const page = {
    path,
    title: write.id,
    revision: 2,
    liveRevision: 2,
    redirects: [`${path}-first`],
    content: { source: finalText(write) },
    asset: write.hasFile ? { sha256: createHash("sha256").update(write.id).digest("hex") } : null,
  };
  const ownPage = ["PAGE_CREATED", "PAGE_REVISED", ...(write.hasFile ? ["ASSET_ADDED"] : []), "PAGE_PUBLISHED"];
  const changes = [...ownPage, "PAGE_MOVED", "PAGE_REVISED", "PAGE_PUBLISHED"];
  return { pages: [page], searchHits: [path], sharedRevisions: 1, changes };
}

/**
 * What the site holds in these sections, and in the change log after the cursor, by the id of the write.
 * @param {string} url
 * @param {string} token
 * @param {string[]} sections
 * @param {string | null} [logCursor]
 */
export async function readTraces(url, token, sections, logCursor) {
  /** @type {Map<string, Traces>} */
  const traces = new Map();
  /** @param {string} id */
  const of = (id) => traces.get(id) ?? /** @type {Traces} */ (traces.set(id, noTraces()).get(id));
  /** @param {string | string[]} field @param {string} selection */
  const list = async (field, selection) => (await readAll(url, token, field, selection)).nodes;
  const paging = "first: 100, after: $after";

  for (const section of sections) {
    const own = `{ section: "${section}", path: { ne: "${section}/shared" } }`;
    const pages = await list(
      `pages(where: ${own}, stage: DRAFT, ${paging})`,
      'path title revision liveRevision redirects content(name: "body") { source } asset(name: "note.txt") { sha256 }',
    );
    for (const page of pages) of(page.title).pages.push(page);
    for (const { page } of await list(`search(query: "${searchWord(section)}", ${paging})`, "page { title path }")) {
      of(page.title).searchHits.push(page.path);
    }
    const revisions = await list([`page(path: "${section}/shared")`, `revisions(${paging})`], "page { title }");
    for (const { page } of revisions) of(page.title).sharedRevisions++;
  }
  const log = await readAll(url, token, `changes(${paging})`, "requestId action", logCursor);
  for (const { requestId, action } of log.nodes) of(requestId).changes.push(action);
  return { traces, logCursor: log.cursor };
}

/**
 * An acknowledged write must be whole, a refused one absent, and one in doubt either.
 * @param {Entry[]} entries
 * @param {Map<string, Traces>} traces
 */
export function judge(entries, traces) {
  /** @type {{ whole: Entry[], absent: Entry[], faults: string[] }} */
  const { whole, absent, faults } = { whole: [], absent: [], faults: [] };
  for (const entry of entries) {
    const [found, write] = [traces.get(entry.id), `${entry.id} (${entry.outcome})`];
    if (!found) {
      absent.push(entry);
      if (entry.outcome === "acknowledged") faults.push(`${write} is missing`);
    } else if (isDeepStrictEqual(found, wholeTraces(entry))) {
      whole.push(entry);
      if (entry.outcome === "refused") faults.push(`${write} was stored`);
    } else {
      faults.push(`${write} is half there: ${JSON.stringify(found)}`);
    }
  }
  return { whole, absent, faults };
}
