// The calls of every root field: one with ordinary arguments, then others that each change one argument or input field.

import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { getNamedType, getNullableType, isEnumType, isInputObjectType, isListType, isRequiredArgument } from "graphql";
import { PASSWORD } from "../deckle.js";
import { LATER, PICTURE, SHOW } from "./site.js";
import { DECOY, PREFIX, planted, WORD, word, wordsOf } from "./words.js";

/**
 * A value for an argument. One that names a secret has a twin, which names nothing and must get the same answer.
 * @typedef {{ value: any, secret?: string, twin?: any, names?: string[], deep?: boolean }} Probe
 * @typedef {Probe & { operation: string, field: Field, label: string }} Call Its values are all the variables.
 * @typedef {import("./selections.js").Field} Field
 */

const NO_ID = "987654";
const LISTS = 100;
/** The arguments and input fields that cannot name anything hidden. Any other one must have values to try. */
const NAMELESS = `after before name on plugin plugins variables key columns title description tags attributes
  removeContents renamedFrom label help listName default min max pattern options targets groups baseUrl activeClass
  externalClass downloadClass navClass prevPrefix prevSuffix nextPrefix nextSuffix pageExtension file alt x y text
  translation cron timeZone arguments login password currentPassword newPassword refreshToken encoding sheet ignore
  story email address extra`.split(/\s+/);

/** The arguments of a field below the root. @param {Field} field */
export function nestedArguments(field) {
  /** @type {Record<string, string[]>} */
  const values = {
    stage: ["PUBLISHED", "DRAFT"],
    first: [`${LISTS}`],
    from: ["1"],
    name: field.name === "asset" ? ['"template.png"', '"library.png"', '"later.png"'] : ['"aside"'],
  };
  let lists = [""];
  for (const argument of field.args) {
    const options = values[argument.name] ?? (isRequiredArgument(argument) ? ['"de"'] : []);
    if (options.length) lists = lists.flatMap((list) => options.map((value) => `${list} ${argument.name}: ${value}`));
  }
  return lists.map((list) => list && `(${list})`);
}

/** A folder of one page, packed. @param {string} name @param {object} deckle Its settings. */
function folder(name, deckle) {
  const place = mkdtempSync(join(tmpdir(), "deckle-"));
  writeFileSync(join(place, `${name}.md`), `---\n${JSON.stringify({ title: "Applied", deckle })}\n---\nApplied\n`);
  const archive = execFileSync("tar", ["-cz", "-C", place, `${name}.md`]);
  rmSync(place, { recursive: true });
  return archive;
}

/** Arguments with which each field succeeds, where possible in the editor's section. @param {import("./site.js").Planted} site */
function ordinaryArguments({ own, records, task, receiver, liveCursor }) {
  const [page, section, to] = ["/desk/hub", "/desk/box", "/desk/new"];
  /** By name, for the arguments that are required. @type {Record<string, any>} */
  const required = {
    ...{ page, section, to, path: to, input: {}, revision: 2, release: "desk", locale: "de", item: own.item },
    ...{ user: records.user[0], webhook: records.webhook[0], delivery: records.delivery[0], query: "common" },
  };
  /** @type {Record<string, object>} */
  const byField = {
    page: { path: page },
    section: { path: "/news" },
    asset: { asset: `${page}/open.png` },
    user: { id: records.user[0] },
    contentType: { name: "Note" },
    pagesUsing: { tag: "cref" },
    release: { name: "desk" },
    render: { page, source: SHOW },
    untranslated: { locale: "it" },
    liveChanges: { after: liveCursor },
    changes: { after: "0" },
    // A page that refers to nothing yet, since a reference that is there may stay whatever it leads to.
    savePage: { path: "/desk/plain" },
    saveNote: { path: "/desk/plain", data: {} },
    startPage: { library: "/desk/models", model: "shared", input: { type: "Note" } },
    addRedirect: { from: to },
    removeRedirect: { from: "/desk/old" },
    saveContentType: { name: "Other", input: { fields: [{ name: "text", type: "STRING" }] } },
    deleteContentType: { name: "Note", force: true },
    putSectionOnline: { section },
    saveAsset: { name: "open.png", file: PICTURE },
    deleteAsset: { name: "open.png" },
    saveMessage: { text: "Open", translation: "Auf" },
    deleteMessage: { text: "Open" },
    cancelSchedule: { id: own.schedule },
    createRelease: { name: "new", section: "/desk" },
    removeFromRelease: { page: "/desk/draft" },
    rollBackRelease: { release: "done" },
    createPreviewToken: { input: { page } },
    revokePreviewToken: { id: own.preview },
    saveTask: { name: "new", input: { kind: "PUBLISH_SITE", cron: "@daily", section: "/desk" } },
    runTask: { name: task },
    deleteTask: { name: task },
    login: { login: "editor", password: PASSWORD },
    refreshSession: { refreshToken: own.refreshToken },
    changePassword: { currentPassword: PASSWORD, newPassword: `${PASSWORD}!` },
    createUser: { input: { login: "new", password: PASSWORD, name: "New", role: "EDITOR" } },
    revokeKey: { section: "/" },
    createApiToken: { input: { name: "New", section, permission: "READ" } },
    revokeApiToken: { id: records.apiToken[0] },
    clearStoredValues: { plugin: "keeper" },
    createWebhook: { input: { name: "New", url: receiver } },
    applyFolder: { archive: folder("hub", {}), into: "/desk", force: true },
    importSheet: { text: `path,title,related\n${page},Imported,/news/revised\n/desk/new,New,\n` },
  };
  return (/** @type {Field} */ field) => ({
    ...Object.fromEntries(field.args.filter(isRequiredArgument).map(({ name }) => [name, required[name]])),
    ...(field.args.some(({ name }) => name === "first") && { first: field.name === "suggest" ? 20 : LISTS }),
    ...byField[field.name],
  });
}

/** @param {string} secret @param {string} value @param {string} [twin] @returns {Probe} */
function naming(secret, value, twin = value.replace(WORD, DECOY)) {
  // The last part of a path is a new page's title.
  return { secret, value, twin, names: [value, twin, basename(value), basename(twin)] };
}
/** @param {Probe[]} probes @param {(value: any) => any} wrap @returns {Probe[]} */
const within = (probes, wrap) =>
  probes.map((probe) => ({ ...probe, value: wrap(probe.value), twin: probe.secret && wrap(probe.twin) }));
/** @param {any[]} values @returns {Probe[]} */
const open = (values) => values.map((value) => ({ value }));
/** Marks the calls that select every field of their pages and sections. @param {Probe[]} probes @returns {Probe[]} */
const deep = (probes) => probes.map((probe) => ({ ...probe, deep: true }));

/** The values to try for an argument, by its name and type. @param {import("./site.js").Planted} site @param {string[]} tags */
function prober({ pages, sections, files, records, release, task, login }, tags) {
  const ids = (/** @type {{ secret: string, id: string }[]} */ all) =>
    all.map(({ secret, id }) => naming(secret, id, NO_ID));
  const paths = (/** @type {{ secret: string, path: string }[]} */ all) =>
    all.map(({ secret, path }) =>
      // As long as the path, since diagnostics give columns.
      naming(secret, path, path.replace(WORD, DECOY).replace(secret, "x".repeat(secret.length))),
    );
  const former = paths(pages.map(({ secret, formerPath = "" }) => ({ secret, path: formerPath })));
  const openPages = open(["/news/hub", "/news/revised", "/desk/draft", "/desk/arrived"]);
  const openSections = open(["/", "/news", "/desk"]);
  const pagePaths = [...paths(pages), ...former];
  const pageRefs = [...ids(pages), ...pagePaths];
  const sectionRefs = [...ids(sections), ...paths(sections)];
  const ownIfDeparted = (/** @type {Probe} */ probe) => (probe.secret === "departed" ? { value: probe.value } : probe);
  const revisions = [...pages.map(({ secret }) => secret), "earlier", "later"];
  const words = (/** @type {string} */ part) => revisions.map((secret) => naming(secret, word(secret, part)));
  // That a unique value is taken is no secret, but the page that has it is.
  const taken = open(words("unique value").map(({ value }) => value));
  const recordIds = (/** @type {string} */ kind) => records[kind].map((id) => naming(kind, id, NO_ID));
  const searches = [
    ...revisions.map((secret) => naming(secret, wordsOf(secret).join(" "))),
    ...revisions.map((secret) => naming(secret, `${word(secret, "title").slice(0, -1)}x`, `${DECOY.slice(0, -1)}x`)),
    ...open([PREFIX, `${PREFIX}*`, `common ${PREFIX}`, '"common"', "commom"]),
  ];
  // [unbind] would switch off the tags after it.
  const everyTag = (/** @type {string} */ target) =>
    `${tags
      .filter((tag) => tag !== "unbind")
      .map((tag) => `[${tag} ${target}]`)
      .join(" ")} [foreach/ ${target}][[page.title]][/foreach] ${SHOW}`;

  /** By `field.argument`, else by the argument's name. @type {Record<string, Probe[]>} */
  const known = {
    page: [...pageRefs, ...openPages],
    path: [...pagePaths, ...paths(sections), ...openPages, ...openSections],
    url: [...pagePaths, ...paths(sections)],
    section: [...sectionRefs, ...openSections],
    under: [...sectionRefs, ...openSections],
    into: [...paths(sections), ...openSections],
    to: [...paths(pages), ...paths(sections)],
    from: pagePaths,
    asset: [...ids(files), ...paths(files)],
    release: [naming("release", release)],
    query: searches,
    tag: words("tag"),
    locale: open(["de", "fr", "es"]),
    type: open(["Note"]),
    source: within([...pagePaths, ...paths(sections), ...paths(files)], everyTag),
    data: [
      ...within(pageRefs, (page) => ({ related: [page] })),
      ...within(ids(files), (file) => ({ files: [file] })),
      ...within(taken, (code) => ({ code })),
    ],
    code: taken,
    model: words("content's name"),
    "deleteAsset.name": paths(files.map(({ secret, path }) => ({ secret, path: basename(path) }))),
    ...Object.fromEntries(["item", "user", "webhook", "delivery"].map((kind) => [kind, recordIds(kind)])),
    "page.path": [...pagePaths, ...paths(sections), ...deep(openPages), ...openSections],
    "section.path": [...pagePaths, ...paths(sections), ...deep(openSections)],
    // The departed page has left a redirect and a release's item in the editor's section, and those are theirs.
    "removeRedirect.from": pagePaths.map(ownIfDeparted),
    "removeFromRelease.page": [...ids(pages).map(ownIfDeparted), ...pagePaths, ...openPages],
    "page.id": ids(pages),
    "section.id": ids(sections),
    "user.id": recordIds("user"),
    "cancelSchedule.id": recordIds("schedule"),
    "revokePreviewToken.id": recordIds("preview"),
    "revokeApiToken.id": recordIds("apiToken"),
    "release.name": [naming("release", release)],
    "runTask.name": [naming("task", task)],
    "deleteTask.name": [naming("task", task)],
    "login.login": [naming("user", login)],
    "login.section": paths(sections),
    "render.source": [...within([...pagePaths, ...paths(sections), ...paths(files)], everyTag), ...open([null])],
    "applyFolder.archive": within(paths(pages), (path) => folder("new", { parent: `root:${path}` })),
    "importSheet.text": within(pagePaths, (path) => `path,title,related,parent\n/desk/new,New,${path},${path}\n`),
    "exportPages.columns": open([["path", "url", "author", "template", "parent", "translationOf"]]),
    // No request may go to an address other than the test's own receiver.
    "createWebhook.url": [],
    "updateWebhook.url": [],
    // Other values would leave out the change that a subscription is read up to.
    "changes.actions": open([["PAGE_PUBLISHED"]]),
    "changes.section": [...sectionRefs, ...open(["/", "/desk"])],
    "liveChanges.section": [...sectionRefs, ...open(["/", "/desk"])],
    "changes.after": open(["100"]),
  };
  /** The part whose words a filter on each field is tried with. @type {Record<string, string>} */
  const filtered = { title: "title", path: "slug", text: "text", code: "unique value", label: "group", email: "email" };

  /** @param {Field} root @param {string} name @param {import("graphql").GraphQLInputType} declared @param {string[]} above @returns {Probe[]} */
  return function probes(root, name, declared, above = []) {
    const type = getNamedType(declared);
    const listed = (/** @type {Probe[]} */ all) =>
      isListType(getNullableType(declared)) ? within(all, (value) => [value]) : all;
    if (/^String(Field)?Filter$/.test(type.name)) {
      const part = filtered[name] ?? name;
      const tried = [...planted]
        .filter(([, owner]) => owner.part === part)
        .map(([text, { secret }]) => naming(secret, text));
      return [...within(tried, (contains) => ({ contains })), ...open([{ contains: PREFIX }, { ne: DECOY }])];
    }
    if (isInputObjectType(type)) {
      // A filter within a filter is tried only behind a reference, where it is about another page.
      if (above.includes(type.name) || ["and", "or", "not"].includes(name) || above.length > 2) return [];
      const inner = Object.values(type.getFields()).flatMap((field) =>
        within(probes(root, field.name, field.type, [...above, type.name]), (value) => ({ [field.name]: value })),
      );
      return listed(inner);
    }
    const given = known[`${root.name}.${name}`];
    if (given) return given;
    if (isEnumType(type))
      return name === "stage"
        ? []
        : listed(
            open(
              type
                .getValues()
                .slice(0, 8)
                .map((each) => each.name),
            ),
          );
    if (type.name === "Boolean") return open([true]);
    if (type.name === "DateTime") return open([LATER]);
    if (type.name === "Int") return open([1]);
    if (Object.hasOwn(known, name)) return listed(known[name]);
    if (["Ref", "ID"].includes(type.name)) return listed(pageRefs);
    if (NAMELESS.includes(name)) return [];
    throw new Error(`There are no values to try for ${name} of ${root.name}`);
  };
}

/** The arguments with one of them changed. Arguments that stand for each other replace each other. @param {any} ordinary @param {any} changed @returns {any} */
function merged(ordinary, changed) {
  if (ordinary?.constructor !== Object || changed?.constructor !== Object) return changed;
  const [[name, value]] = Object.entries(changed);
  const replaced = { id: "path", url: "path", release: "page", section: "page" }[name];
  const isChoice = Object.keys(ordinary).every((key) => [replaced, name].includes(key)) && name !== "release";
  return { ...(isChoice ? {} : ordinary), [name]: merged(ordinary[name], value) };
}

/**
 * @param {import("graphql").GraphQLSchema} schema
 * @param {import("./site.js").Planted} site
 * @param {string[]} tags The names of all tags.
 * @returns {Call[]}
 */
export function allCalls(schema, site, tags) {
  const [ordinaryFor, probes] = [ordinaryArguments(site), prober(site, tags)];
  const roots = {
    query: schema.getQueryType(),
    mutation: schema.getMutationType(),
    subscription: schema.getSubscriptionType(),
  };
  return Object.entries(roots).flatMap(([operation, type]) =>
    Object.values(type?.getFields() ?? {}).flatMap((field) => {
      const ordinary = ordinaryFor(field);
      const varied = field.args.flatMap(({ name, type }) =>
        within(probes(field, name, type, []), (value) => ({ [name]: value })),
      );
      // `pages` shows every page in full, so other lists do that for a few, and briefly for all.
      const isLong = ordinary.first && field.name !== "pages";
      const calls = [
        ...deep(open([isLong ? { ...ordinary, first: 2 } : ordinary])),
        ...open(isLong ? [ordinary] : []),
        ...within(varied, (changed) => merged(ordinary, changed)),
      ];
      const drafts = field.args.some(({ name }) => name === "stage")
        ? within(calls, (all) => ({ ...all, stage: "DRAFT" }))
        : [];
      return [...calls, ...drafts].map((call) => {
        const shown = JSON.stringify(call.value, (_, value) => (value?.type === "Buffer" ? "a file" : value));
        return { ...call, operation, field, label: `${field.name} ${shown.slice(0, 200)}` };
      });
    }),
  );
}
