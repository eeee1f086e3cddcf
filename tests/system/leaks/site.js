// Builds a site in which public pages, and those of an editor's section /desk, are tied in every way to hidden ones.

import { setTimeout } from "node:timers/promises";
import { logIn, PASSWORD, post } from "../deckle.js";
import { upload } from "./client.js";
import { word } from "./words.js";

/** @typedef {{ secret: string, id: string, path: string, formerPath?: string }} Place */
/** @typedef {{ secret: string, id: string, path: string, url: string, rendition: string }} File */
/** @typedef {{ name: string, token?: string, knows: string[], writes?: boolean }} Caller */
/** @typedef {Awaited<ReturnType<typeof plant>>} Planted */

/** The page whose publication is the last change. */
export const LAST = "/desk/last";
export const LATER = "2999-01-01T00:00:00Z";
export const PICTURE = Buffer.from(
  "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==",
  "base64",
);
export const SCRIPT = `on("task", |request, event| {
    request.store().set("${word("plug-in", "key")}", "${word("plug-in", "value")}");
    request.report("INFO", "${word("plug-in", "diagnostic")}");
    "${word("task", "message")}"
});`;
/** Shows all that tags can show of the current page and its surroundings. */
export const SHOW = `[header] [[page.title]] [[page.path]] [[page.description]] [[page.tags]] [[page.author]] [[page.note]]
[[page.data.text]] [[page.data.related]] [[page.data.files]] [[page.data.part]] [[page.data.blocks]] [[section.title]]
[[section.description]] [[site.title]] [content aside] [content shared] [cref.list] [nav] [nav.prev] [nav.next]
[nav.breadcrumbs] [nav.languages] [foreach/][[page.title]] [[page.url]][/foreach]`;

const TYPES = `mutation {
  part: saveContentType(name: "Part", input: { kind: GROUP, fields: [
    { name: "label", type: STRING } { name: "target", type: REFERENCE } { name: "file", type: ASSET }
  ] }) { name }
  note: saveContentType(name: "Note", input: { fields: [
    { name: "text", type: STRING } { name: "code", type: STRING, unique: true } { name: "story", type: RICH_TEXT }
    { name: "email", type: EMAIL } { name: "address", type: URL } { name: "extra", type: JSON }
    { name: "related", type: REFERENCE, list: true } { name: "files", type: ASSET, list: true }
    { name: "part", type: GROUP, groups: ["Part"] } { name: "blocks", type: BLOCKS, groups: ["Part"] }
  ] }) { name }
}`;

/** A revision with a word in every part, which links and refers to a public page. @param {string} secret */
function revision(secret) {
  const the = (/** @type {string} */ part) => word(secret, part);
  return {
    title: the("title"),
    description: the("description"),
    tags: ["common", the("tag")],
    attributes: { note: the("attribute"), [the("attribute's name")]: 1 },
    contents: [
      { name: "body", format: "MARKDOWN", source: `common ${the("body")} [cref /news/hub] [link /${the("link")}]` },
      { name: "aside", format: "HTML", source: `<p>${the("aside")}</p>` },
      { name: the("content's name"), format: "TEXT", source: the("text content") },
    ],
    type: "Note",
    data: {
      text: the("text"),
      code: the("unique value"),
      story: `${the("rich text")} [link /news/hub]`,
      email: `${the("email")}@example.com`,
      address: `/${the("address")}`,
      extra: { note: the("JSON") },
      related: ["/news/hub", "/desk/hub"],
      part: { label: the("group"), target: "/news/hub" },
      blocks: [{ Part: { label: the("block") } }],
    },
  };
}

/** @param {string} url @param {string} receiver Where the webhook delivers. */
export async function plant(url, receiver) {
  const admin = await logIn(url);
  const run = async (/** @type {string} */ query, variables = {}, token = admin) =>
    Object.values(await post(url, query, variables, token))[0];
  const change = (/** @type {string} */ fields, token = admin) => run(`mutation { ${fields} }`, {}, token);
  /** @param {string} path @param {object} input */
  const save = (path, input, publish = false, token = admin) =>
    run(
      "mutation ($path: String!, $input: PageInput!, $publish: Boolean!) { savePage(path: $path, input: $input, publish: $publish) { id } }",
      { path, input, publish },
      token,
    );
  /** @type {Place[]} */
  const pages = [];
  /** @type {Place[]} */
  const sections = [];
  /** @type {File[]} */
  const files = [];

  /** @param {string} secret @param {string} page */
  async function attach(secret, page) {
    const query = `mutation ($page: Ref!, $name: String, $file: Upload, $alt: String) {
      saveAsset(page: $page, name: $name, file: $file, input: { alt: $alt, focalPoint: { x: 0.5, y: 0.5 } }) {
        id path url rendition: url(format: JPEG)
      }
    }`;
    // The picture has a plain name, so that public pages can name it.
    for (const [name, file, alt] of [
      [`${word(secret, "file's name")}.txt`, Buffer.from(word(secret, "file")), null],
      [`${secret}.png`, PICTURE, word(secret, "alt text")],
    ]) {
      const { data, errors } = await upload(url, admin, { query, variables: { page, name, file, alt } });
      if (errors) throw new Error(JSON.stringify(errors));
      files.push({ secret, ...data.saveAsset });
    }
  }

  /**
   * Public pages link to its former path, since their sources would give its present one away.
   * @param {string} secret @param {string} within @param {Record<string, any>} [options]
   */
  async function hidePage(secret, within, { live = false, formerPath = `/news/was-${secret}`, ...settings } = {}) {
    const path = `${within}/${word(secret, "slug")}`;
    const { id } = await save(formerPath, { ...revision(secret), ...settings });
    await change(`movePage(page: "${id}", to: "${path}") { id }`);
    await attach(secret, id);
    if (live) await change(`publishPage(page: "${id}") { id }`);
    pages.push({ secret, id, path, formerPath });
    return id;
  }

  /** @param {string} secret @param {string} access */
  async function hideSection(secret, access) {
    const path = `/news/${word(secret, "section's slug")}`;
    const input = `title: "${word(secret, "section's title")}", description: "${word(secret, "section's description")}"`;
    const { id } = await change(`saveSection(path: "${path}", input: { ${input}, access: ${access} }) { id }`);
    sections.push({ secret, id, path });
    await hidePage(secret, path, { live: true });
    return { id, path };
  }

  /** @param {string} login @param {string} role @param {string} section */
  async function addUser(login, role, section, name = login, password = PASSWORD) {
    const home = role === "MEMBER" ? `section: "${section}"` : "";
    const credentials = `login: "${login}", password: "${password}", ${home}`;
    const { id } = await change(`createUser(input: { ${credentials}, name: "${name}", role: ${role} }) { id }`);
    if (!home) await change(`grantKey(user: "${id}", section: "${section}") { id }`);
    return { id, ...(await change(`login(${credentials}) { token refreshToken }`)) };
  }
  const preview = (/** @type {string} */ input) =>
    change(`createPreviewToken(input: { ${input} }) { token previewToken { id } }`);
  const apiToken = (/** @type {string} */ input) =>
    change(`createApiToken(input: { ${input} }) { token apiToken { id } }`);

  await run(TYPES);
  for (const path of ["/", "/news/hub", "/desk/hub", "/guests/hall"]) await save(path, { title: "Open" }, true);
  await change(`saveSection(path: "/guests", input: { access: MEMBERS }) { id }`);
  const webhook = await change(`createWebhook(input: {
    name: "${word("webhook", "name")}", url: "${receiver}/${word("webhook", "URL")}", actions: [USER_CREATED]
  }) { webhook { id } }`);
  const login = `${word("user", "login")}@example.com`;
  const user = await addUser(login, "EDITOR", "/", word("user", "name"), word("password", "text"));

  const draft = await hidePage("draft", "/news", { locale: "de", translationOf: "/news/hub", parent: "/news/hub" });
  const closed = await hidePage("closed", "/news", {
    live: true,
    access: "EDITORS",
    locale: "fr",
    translationOf: "/news/hub",
  });
  const scheduled = await hidePage("scheduled", "/news");
  const released = await hidePage("released", "/news");
  const withdrawn = await hidePage("withdrawn", "/news", { live: true });
  const trashed = await hidePage("trashed", "/news", { live: true, locale: "es", translationOf: "/desk/hub" });
  const departed = await hidePage("departed", "/news", { formerPath: "/desk/was-departed", access: "EDITORS" });
  const template = await hidePage("template", "/news", {
    live: true,
    kind: "TEMPLATE",
    sharing: "PUBLIC",
    access: "EDITORS",
  });
  await hidePage("library", "/news", { kind: "LIBRARY", sharing: "PUBLIC" });
  const club = await hideSection("members", "MEMBERS");
  const offline = await hideSection("offline", "PUBLIC");
  const discarded = await hideSection("discarded", "PUBLIC");

  // A page that joins the editor's release, schedules and previews, and then leaves their section.
  const departedPath = `/news/${word("departed", "slug")}`;
  await change(`movePage(page: "${departed}", to: "/desk/was-departed") { id }
    createRelease(name: "desk", section: "/desk") { name } addToRelease(release: "desk", page: "${departed}") { name }
    publishPage(page: "${departed}", at: "${LATER}") { id }`);
  await preview(`page: "${departed}"`);
  await change(`movePage(page: "${departed}", to: "${departedPath}") { id }`);
  // And one that comes the other way.
  const { id: arrived } = await save(`${club.path}/arrived`, { title: "Arrived" });
  await change(`movePage(page: "${arrived}", to: "/desk/arrived") { id }`);

  // A public page, between an earlier and a later revision that are not.
  await save("/news/revised", revision("earlier"));
  const removeContents = [word("earlier", "content's name"), "aside"];
  const contents = [{ name: "body", source: "common" }];
  const blank = { description: null, tags: [], attributes: null, type: null };
  await save("/news/revised", { title: "Revised", ...blank, contents, removeContents }, true);
  await save("/news/revised", revision("later"), false, user.token);
  await attach("later", "/news/revised");

  const links = pages.map(({ secret, formerPath: path }) => {
    const picture = `${path}/${secret}.png`;
    return `[link ${path}] [cref ${path}] [n was-${secret}] [a](${path}) [img ${picture}] [download ${picture}] ![](${secret}.png)`;
  });
  const hub = {
    tags: ["common"],
    template,
    parent: closed,
    contents: [{ name: "body", format: "MARKDOWN", source: `common ${links.join("\n")} [img later.png] ${SHOW}` }],
    type: "Note",
    data: {
      related: [
        ...pages.filter(({ secret }) => !["template", "library"].includes(secret)).map(({ id }) => id),
        "/news/revised",
      ],
      files: files.map(({ id }) => id),
      part: { target: draft, file: files[0].id },
      blocks: [{ Part: { target: trashed } }, { Part: { target: closed, file: files[2].id } }],
    },
  };
  await save("/news/hub", hub, true);
  await save("/desk/hub", hub, true);
  await save("/desk/draft", { ...hub, title: "Draft" });
  await save("/desk/plain", { type: "Note" });
  await save("/desk/models", { kind: "LIBRARY", contents: [{ name: "shared", source: "Shared" }] }, true);
  const plain = {
    query: `mutation ($file: Upload) { saveAsset(page: "/desk/hub", name: "open.png", file: $file, publish: true) { id } }`,
  };
  await upload(url, admin, { ...plain, variables: { file: PICTURE } });
  await change(`news: saveSection(path: "/news", input: { template: "${template}" }) { id }
    desk: saveSection(path: "/desk", input: { template: "${template}" }) { id }
    box: saveSection(path: "/desk/box", input: { template: "${template}" }) { id }
    addRedirect(from: "/desk/old", page: "/desk/hub") { id } addToRelease(release: "desk", page: "/desk/draft") { name }
    saveMessage(locale: "de", text: "Open", translation: "Offen") { text }
    unpublishPage(page: "${withdrawn}") { id } takeSectionOffline(section: "${offline.id}") { id }`);
  const trashPage = `trashPage(page: "${trashed}") { id }`;
  const trashSection = `trashSection(section: "${discarded.id}") { id }`;
  const firstItems = [await change(trashPage), await change(trashSection)];

  // From here on nothing hidden is ever public, so subscribers who start here must hear of none of it.
  const liveCursor = await run("{ liveCursor }");
  for (const { id, path } of pages.filter(({ secret }) => !["trashed", "discarded"].includes(secret))) {
    await change(`movePage(page: "${id}", to: "${path}-away") { id }`);
    await change(`movePage(page: "${id}", to: "${path}") { id }`);
  }
  // A section that joins the editor's brings its past along, in which its paths named a closed section.
  const wing = `${club.path}/wing`;
  for (const name of ["room/kept", "room/waste", "shed/page"]) await save(`${wing}/${name}`, { title: "Wing" }, true);
  await change(`trashPage(page: "${wing}/room/waste") { id } trashSection(section: "${wing}/shed") { id }
    moveSection(section: "${wing}", to: "/desk/wing") { id }`);
  const trash = [];
  for (const [index, again] of [trashPage, trashSection].entries()) {
    const both = `mutation { restore(item: "${firstItems[index].id}") { id } again: ${again} }`;
    trash.push((await post(url, both, {}, user.token)).again.id);
  }

  const release = word("release", "name");
  const task = word("task", "name");
  await change(`publishPage(page: "${scheduled}", at: "${LATER}") { id }
    createRelease(name: "${release}", section: "/news") { name } addToRelease(release: "${release}", page: "${released}") { name }
    publishRelease(release: "${release}", at: "${LATER}") { name }
    saveTask(name: "${task}", input: { kind: PLUGIN, cron: "0 0 29 2 *", arguments: { note: "${word("task", "arguments")}" } }) { name }
    runTask(name: "${task}") { name }`);
  await save("/desk/done", { title: "Done" });
  await save("/desk/waste", { title: "Waste" });
  await change(`createRelease(name: "done", section: "/desk") { name } addToRelease(release: "done", page: "/desk/done") { name }
    publishRelease(release: "done") { name } unpublishPage(page: "/desk/done", at: "${LATER}") { id }`);
  const waste = await change(`trashPage(page: "/desk/waste") { id }`);
  const hiddenToken = await apiToken(`name: "${word("API token", "name")}", section: "${club.id}", permission: READ`);
  const pagePreview = await preview(`page: "/desk/draft"`);
  const sectionPreview = await preview(`section: "/news"`);
  const releasePreview = await preview(`release: "${release}"`);
  const editor = await addUser("editor", "EDITOR", "/desk");

  /** @type {Caller[]} */
  const outsiders = [
    { name: "a visitor", knows: [] },
    { name: "a member of another section", token: (await addUser("guest", "MEMBER", "/guests")).token, knows: [] },
    { name: "a member", token: (await addUser("member", "MEMBER", club.path)).token, knows: ["members"] },
    { name: "an editor of another section", token: editor.token, knows: [], writes: true },
    {
      name: "an API token for another section",
      token: (await apiToken(`name: "Desk", section: "/desk", permission: WRITE`)).token,
      knows: [],
      writes: true,
    },
    { name: "a preview of another page", token: pagePreview.token, knows: [] },
    { name: "a preview of a release", token: releasePreview.token, knows: ["released"] },
    {
      name: "a preview of the section",
      token: sectionPreview.token,
      knows: ["draft", "scheduled", "released", "withdrawn", "library", "later", "offline"],
    },
  ];
  await save(LAST, { title: "Last" }, true);

  const BACKGROUND = `{ tasks { nodes { runs { nodes { finishedAt } } } } webhookDeliveries { nodes { id state } }
    schedules { nodes { id release page { path } } } }`;
  let state = await post(url, BACKGROUND, {}, admin);
  while (
    !state.tasks.nodes[0].runs.nodes[0]?.finishedAt ||
    state.webhookDeliveries.nodes.at(-1)?.state !== "DELIVERED"
  ) {
    await setTimeout(50);
    state = await post(url, BACKGROUND, {}, admin);
  }
  /** @type {{ id: string, page?: { path: string } }[]} */
  const schedules = state.schedules.nodes;
  const isOwn = (/** @type {(typeof schedules)[0]} */ schedule) => schedule.page?.path === "/desk/done";

  return {
    /** @type {Caller} */
    admin: { name: "an admin", token: admin, knows: [], writes: true },
    outsiders,
    pages,
    sections,
    files,
    liveCursor,
    release,
    task,
    login,
    receiver,
    /** What the editor may work on. */
    own: {
      item: waste.id,
      schedule: schedules.find(isOwn)?.id,
      preview: pagePreview.previewToken.id,
      refreshToken: editor.refreshToken,
    },
    /** The ids of records that no outsider may read. @type {Record<string, string[]>} */
    records: {
      item: trash,
      user: [user.id],
      webhook: [webhook.webhook.id],
      delivery: [state.webhookDeliveries.nodes.at(-1).id],
      schedule: schedules.filter((schedule) => !isOwn(schedule)).map(({ id }) => id),
      preview: [sectionPreview.previewToken.id, releasePreview.previewToken.id],
      apiToken: [hiddenToken.apiToken.id],
    },
  };
}
