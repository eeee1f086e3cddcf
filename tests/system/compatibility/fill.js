// Makes a small site with one of everything that Deckle stores. Nothing in it falls due before the year 2999.

import { mkdir, readFile, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { logIn, PASSWORD, post, ROOT, send } from "../deckle.js";
import { eventually } from "../processes.js";
import { LOOPBACK, startReceiver } from "./receiver.js";
import { outputOf } from "./releases.js";

const FILES = {
  "data/plugins/ledger.rhai": `on("task", |request, event| {
    request.store().lasting(100 * 365 * 86400).set("stock", event.arguments);
    "Counted"
});
tag("stock", |request, tag| request.store().get("stock").sheets);
`,
  "applied/index.md": "---\ntitle: Applied\n---\nFrom a folder.\n",
};

// One pixel, as a GIF.
const PIXEL = Buffer.from("47494638396101000100800000000000ffffff2c00000000010001000002024401003b", "hex");

const USERS = `mutation ($password: String!) {
  shop: saveSection(path: "/shop", input: {
    title: "Shop", description: "What we sell", render: { activeClass: "here" }
  }) { id }
  root: saveSection(path: "/", input: { baseUrl: "https://mill.example" }) { id }
  club: saveSection(path: "/club", input: { title: "Club", access: MEMBERS }) { id }
  editor: createUser(input: { login: "editor", password: $password, name: "Éditeur", role: EDITOR }) { id }
  member: createUser(input: { login: "member", password: $password, name: "会員", role: MEMBER, section: "/club" }) { id }
  former: createUser(input: { login: "former", password: $password, name: "Former", role: EDITOR }) { id }
  script: createApiToken(input: { name: "Deploy", section: "/shop", permission: WRITE, expiresAt: "2999-01-01T00:00:00Z" }) { token }
  revoked: createApiToken(input: { name: "Revoked", section: "/", permission: READ }) { token apiToken { id } }
}`;

const RIGHTS = `mutation ($editor: ID!, $former: ID!, $revoked: ID!) {
  grantKey(user: $editor, section: "/shop", permission: PUBLISH) { id }
  updateUser(user: $former, input: { disabled: true }) { id }
  revokeApiToken(id: $revoked) { id }
}`;

const FOUNDATIONS = `mutation {
  size: saveContentType(name: "Size", input: { kind: GROUP, fields: [{ name: "width", type: INT, min: 1 }] }) { name }
  paper: saveContentType(name: "Paper", input: { label: "A paper", fields: [
    { name: "code", type: STRING, unique: true, pattern: "[A-Z]+" }
    { name: "story", type: RICH_TEXT, format: MARKDOWN }
    { name: "weight", type: INT }
    { name: "price", type: FLOAT, required: true, default: 1.5 }
    { name: "sized", type: BOOLEAN }
    { name: "made", type: DATE }
    { name: "dried", type: DATE_TIME }
    { name: "contact", type: EMAIL }
    { name: "link", type: URL }
    { name: "surfaces", type: ENUM, list: true, options: ["ROUGH", "SMOOTH"] }
    { name: "notes", type: JSON }
    { name: "maker", type: REFERENCE }
    { name: "sample", type: ASSET }
    { name: "size", type: GROUP, groups: ["Size"] }
    { name: "cuts", type: BLOCKS, groups: ["Size"] }
  ] }) { name }
  library: savePage(path: "/common", publish: true, input: {
    kind: LIBRARY, sharing: PUBLIC, contents: [{ name: "footer", source: "Made by hand", format: TEXT }]
  }) { id }
  template: savePage(path: "/frame", publish: true, input: { kind: TEMPLATE, sharing: PUBLIC, contents: [
    { name: "layout", source: "<main>[content body]</main><footer>[content footer]</footer>", format: HTML, expandTags: true }
  ] }) { id }
  saveSection(path: "/shop", input: { template: "/frame" }) { id }
  mill: savePage(path: "/mill", publish: true, input: {
    title: "The mill", description: "By the river", tags: ["water", "Ünïcode"], attributes: { wheels: [1, 2.5, null] }
    publishedAt: "1999-12-31T23:59:59Z", position: 3
    contents: [{ name: "body", source: "A **wheel** turns. 水車 🌿", format: MARKDOWN }]
  }) { id }
  prices: savePage(path: "/club/prices", input: { title: "Members' prices" }, publish: true) { id }
}`;

const CONTENT = `mutation {
  nettle: savePage(path: "/shop/first", publish: true, input: {
    title: "Nettle", type: "Paper"
    contents: [{ name: "body", source: "Nettles, from [the mill](/mill).", format: MARKDOWN }]
    data: {
      code: "NET", story: "*Stings* no more", weight: 120, price: 0.1, sized: true, made: "2001-02-03"
      dried: "2001-02-04T05:06:07Z", contact: "shop@example.com", link: "https://example.com/nettle"
      surfaces: ["ROUGH", "SMOOTH"], notes: { vat: 2 }, maker: "/mill", sample: "/mill/logo.svg", size: { width: 210 }
      cuts: [{ Size: { width: 105 } }]
    }
  }) { id }
  movePage(page: "/shop/first", to: "/shop/nettle") { id }
  addRedirect(from: "/nettle.html", page: "/shop/nettle") { id }
  german: savePage(path: "/muehle", input: { title: "Die Mühle", locale: "de", translationOf: "/mill" }, publish: true) { id }
  saveMessage(locale: "de", text: "Paper", translation: "Papier") { text }
  child: savePage(path: "/wheel", input: { title: "Wheel", parent: "/mill", inMenu: false, searchable: false }, publish: true) { id }
  closed: savePage(path: "/accounts", input: { title: "Accounts", access: EDITORS }, publish: true) { id }
  winter: saveSection(path: "/winter", input: { title: "Winter" }) { id }
  snow: savePage(path: "/winter/snow", input: { title: "Snow" }, publish: true) { id }
  takeSectionOffline(section: "/winter") { id }
  old: saveSection(path: "/old", input: { title: "Old" }) { id }
  rags: savePage(path: "/old/rags", input: { title: "Rags" }, publish: true) { id }
  trashSection(section: "/old") { id }
  binned: savePage(path: "/binned", input: { title: "Binned" }) { id }
  trashPage(page: "/binned") { id }
}`;

const DRAFT =
  'mutation { savePage(path: "/shop/nettle", input: { title: "Nettle, bleached", data: { weight: 90 } }) { id } }';

// Revisions from before it must be read through the new name.
const RENAME = `mutation {
  saveContentType(name: "Size", input: { kind: GROUP, fields: [{ name: "across", renamedFrom: "width", type: INT, min: 1 }] }) { name }
}`;

const PUBLISHING = `mutation {
  sale: savePage(path: "/sale", input: { title: "Sale" }) { id }
  publishPage(page: "/sale", at: "2999-03-01T09:00:00Z") { id }
  unpublishPage(page: "/sale", at: "2999-03-08T09:00:00Z") { id }
  hours: savePage(path: "/hours", input: { title: "Summer hours" }) { id }
  summer: createRelease(name: "summer") { name }
  inSummer: addToRelease(release: "summer", page: "/hours") { name }
  published: publishRelease(release: "summer") { name }
  spring: createRelease(name: "spring", section: "/shop") { name }
  inSpring: addToRelease(release: "spring", page: "/shop/nettle") { name }
  scheduled: publishRelease(release: "spring", at: "2999-04-01T00:00:00Z") { name }
  preview: createPreviewToken(input: { release: "spring" }) { token }
}`;

const TASK = `mutation ($enabled: Boolean!) {
  saveTask(name: "count", input: {
    kind: PLUGIN, cron: "30 3 29 2 *", timeZone: "Europe/Berlin", arguments: { sheets: 500 }, enabled: $enabled
  }) { name }
}`;

/** @param {string} url @param {string} token @param {string} page @param {string} name @param {Buffer} bytes */
async function upload(url, token, page, name, bytes) {
  const query = `mutation ($page: Ref!, $file: Upload) {
    saveAsset(page: $page, file: $file, input: { alt: "A mark", focalPoint: { x: 0.25, y: 0.75 } }, publish: true) { url }
  }`;
  const body = new FormData();
  body.set("operations", JSON.stringify({ query, variables: { page, file: null } }));
  body.set("map", JSON.stringify({ file: ["variables.file"] }));
  body.set("file", new Blob([new Uint8Array(bytes)]), name);
  const { data, errors } = await (
    await fetch(url, { method: "POST", headers: { authorization: `Bearer ${token}` }, body })
  ).json();
  if (errors) throw new Error(JSON.stringify(errors));
  return /** @type {string} */ (data.saveAsset.url);
}

/** @typedef {(query: string, variables?: object) => Promise<any>} Ask */

/** A task that has run once, and never runs again. @param {Ask} admin */
async function addTask(admin) {
  await admin(TASK, { enabled: true });
  await admin('mutation { runTask(name: "count") { name } }');
  await eventually("the task has run", async () => {
    const { tasks } = await admin("{ tasks { nodes { runs { nodes { state } } } } }");
    return tasks.nodes[0].runs.nodes[0]?.state === "SUCCEEDED";
  });
  await admin(TASK, { enabled: false });
}

/** A webhook with one delivery. It ends paused, so that no later server calls the receiver's port. @param {Ask} admin @param {string} url */
async function addWebhook(admin, url) {
  const create = `mutation ($url: String!) {
    createWebhook(input: { name: "Rebuild", url: $url, section: "/shop", actions: [PAGE_PUBLISHED] }) { secret webhook { id } }
    savePage(path: "/shop/linen", publish: true, input: {
      title: "Linen", type: "Paper", data: { weight: 200 }, contents: [{ name: "body", source: "Flax" }]
    }) { id }
  }`;
  const { secret, webhook } = (await admin(create, { url })).createWebhook;
  await eventually("the webhook is delivered", async () => {
    return (await admin("{ webhookDeliveries(state: DELIVERED) { totalCount } }")).webhookDeliveries.totalCount;
  });
  await admin("mutation ($id: ID!) { updateWebhook(webhook: $id, input: { paused: true }) { id } }", webhook);
  return { id: /** @type {string} */ (webhook.id), secret: /** @type {string} */ (secret) };
}

/** @param {string} url @param {string} receiverUrl */
async function fillServer(url, receiverUrl) {
  const token = await logIn(url);
  /** @type {Ask} */
  const admin = (query, variables) => post(url, query, variables, token);

  const { editor, former, script, revoked } = await admin(USERS, { password: PASSWORD });
  await admin(RIGHTS, { editor: editor.id, former: former.id, revoked: revoked.apiToken.id });
  await admin(FOUNDATIONS);
  const files = [
    await upload(url, token, "/mill", "logo.svg", await readFile(join(ROOT, "api/demo/files/logo.svg"))),
    await upload(url, token, "/common", "dot.gif", PIXEL),
  ];
  await admin(CONTENT);
  await send(url, DRAFT, {}, script.token, { "idempotency-key": "bleach" });
  await admin(RENAME);
  const { preview } = await admin(PUBLISHING);
  await addTask(admin);
  const webhook = await addWebhook(admin, receiverUrl);

  const logInEditor = 'mutation ($password: String!) { login(login: "editor", password: $password) { refreshToken } }';
  const { refreshToken } = (await post(url, logInEditor, { password: PASSWORD })).login;
  await send(url, logInEditor, { password: "a wrong password" });

  /** @type {Record<string, string>} */
  const tokens = { script: script.token, revoked: revoked.token, preview: preview.token };
  return { credentials: { password: PASSWORD, refreshToken, tokens }, webhook, files };
}

/** Returns the secrets that were given out, and the addresses of the files. @param {import("../deckle.js").Site} site */
export async function fill(site) {
  for (const [name, text] of Object.entries(FILES)) {
    await mkdir(dirname(join(site.folder, name)), { recursive: true });
    await writeFile(join(site.folder, name), text);
  }
  const server = await site.serve([], LOOPBACK);
  const receiver = await startReceiver();
  try {
    await outputOf(site, "apply", "applied", "--into", "/applied");
    return await fillServer(server.url, receiver.url);
  } finally {
    await server.stop();
    receiver.close();
  }
}
