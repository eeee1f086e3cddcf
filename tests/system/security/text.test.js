// Text that looks like markup, SQL, a header, a path or a formula must come out as the text that went in.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import { launchChromium } from "../chromium.js";
import { KINDS, needs } from "../databases.js";
import { PASSWORD, post, send } from "../deckle.js";
import { asAdmin, codeOf, filesIn, LOG_IN, SAVE, siteFor, succeeds } from "./support.js";

const MARKUP = `"'></title></script>]]>--><img data-planted src=x> &amp; [b tag] [[page.id]]`;
const MARKUP_NAME = `"'><img data-planted src=x> &amp; #?`;
const LAYOUT = `[doctype]<html><head>[header]</head><body><h1 title="[[page.title]]">[[page.title]]</h1>
  <p id="about">[[page.description]]</p><p id="tags">[[page.tags]]</p><p id="note">[[note]]</p>
  <!-- [[page.title]] -->[nav][nav.breadcrumbs]<main>[content body]</main></body></html>`;
const FEED = `<?xml version="1.0"?><rss><channel>[foreach/ /blog]<item><title>[[page.title]]</title>
  <link>[[page.url]]</link><description>[content body]</description></item>[/foreach]</channel></rss>`;

test("a browser finds only text in pages, feeds, redirects and sitemaps", async (t) => {
  const site = await siteFor(t);
  const server = await site.serve();
  const admin = await asAdmin(server);
  const layout = { name: "layout", source: LAYOUT, format: "HTML" };
  await admin.save("/frame", { kind: "TEMPLATE", sharing: "PUBLIC", contents: [layout] });
  await admin.save("/feed.xml", { contents: [{ name: "layout", source: FEED, format: "HTML" }] });
  await admin.ask('mutation { saveSection(path: "/", input: { baseUrl: "https://site.example" }) { id } }');

  const editor = (await admin.apiToken({ name: MARKUP })).token;
  const body = `<p onclick="a()">Words</p><script>b()</script><a href="javascript:c()">d</a> [url javascript:e() f]`;
  const values = { title: MARKUP, description: MARKUP, tags: [MARKUP_NAME], attributes: { note: MARKUP } };
  const input = { ...values, inMenu: true, contents: [{ name: "body", source: body, format: "HTML" }] };
  const path = `/blog/${MARKUP_NAME}`;
  const { url } = (await post(server.url, SAVE, { path, input: { ...input, template: "/frame" } }, editor)).savePage;
  await post(server.url, SAVE, { path: "/bare", input }, editor);
  await admin.ask('mutation ($path: Ref!) { addRedirect(from: "/old", page: $path) { id } }', { path });
  await succeeds(site.run(["publish", "--out", "public"]));
  /** @param {string} name */
  const exported = (name) => readFile(join(site.folder, "public", name), "utf8");
  /** @param {string} page @returns {Promise<string>} */
  const rendered = async (page) =>
    (await post(server.url, "query ($page: Ref) { render(page: $page) { html } }", { page })).render.html;

  const browser = await launchChromium();
  t.after(() => browser.close());
  const tab = await browser.newPage();
  /**
   * Parses without running or fetching anything. Gives what could act, and the text of each selector.
   * @param {string} source
   * @param {string[]} selectors
   * @param {DOMParserSupportedType} [type]
   */
  const parse = (source, selectors, type = "text/html") =>
    tab.evaluate(
      ({ source, selectors, type }) => {
        const document = new DOMParser().parseFromString(source, type);
        const active = document.querySelectorAll(
          '[data-planted], script, [onclick], [href^="javascript"], parsererror',
        );
        const texts = selectors
          .map((it) => document.querySelector(it))
          .map((it) => it?.getAttribute("content") ?? it?.textContent);
        return { active: [...active].map((it) => it.outerHTML), texts };
      },
      { source, selectors, type },
    );
  assert.equal((await parse(MARKUP + body, [])).active.length, 4, "unescaped, each of them is found");

  for (const html of [await rendered(path), await exported(`${path}/index.html`)]) {
    const selectors = ["title", "[name=description]", "h1", "#about", "#note", "nav [aria-current]", "#tags", "main p"];
    assert.deepEqual(await parse(html, selectors), {
      active: [],
      texts: [...Array(6).fill(MARKUP), MARKUP_NAME, "Words"],
    });
  }
  assert.deepEqual(await parse(await exported("bare/index.html"), ["title"]), { active: [], texts: [MARKUP] });
  assert.deepEqual(await parse(await exported("old/index.html"), ["[http-equiv=refresh]"]), {
    active: [],
    texts: [`0; url=${url}`],
  });
  for (const xml of [await rendered("/feed.xml"), await exported("feed.xml")]) {
    const { active, texts } = await parse(xml, ["title", "link", "description"], "text/xml");
    assert.deepEqual([active, texts[0], texts[1]], [[], MARKUP, url]);
    assert.deepEqual(await parse(String(texts[2]), ["p"]), { active: [], texts: ["Words"] });
  }
  const sitemap = await parse(await exported("sitemap.xml"), [":root"], "text/xml");
  assert.ok(sitemap.active.length === 0 && sitemap.texts[0]?.includes(url), JSON.stringify(sitemap));

  const playground = await fetch(`${server.origin}/?${new URLSearchParams({ query: MARKUP })}`);
  assert.ok(playground.ok && !(await playground.text()).includes("data-planted"));
});

// Quotes and escapes of the three dialects, their placeholders, and the wildcards of LIKE and GLOB.
const SQL = [
  "' OR '1'='1",
  "'); DELETE FROM pages; --",
  '" OR ""="',
  "`a` /*",
  "\\' OR 1=1 #",
  "a\\",
  "$1 ? :a",
  "%",
  "_",
  "[a-z]*",
];

for (const kind of KINDS) {
  test(`text that looks like SQL is stored and matched as it is, on ${kind}`, needs(kind), async (t) => {
    const site = await siteFor(t, {}, kind);
    const server = await site.serve();
    const admin = await asAdmin(server);
    await admin.ask(
      'mutation { saveContentType(name: "Note", input: { fields: [{ name: "words", type: STRING }] }) { name } }',
    );
    const texts = [...SQL, "plain"];
    const pathOf = (/** @type {string} */ text) => `/${text.replace(/[\\/]/g, "|")}/page`;
    for (const text of texts) {
      await admin.save(pathOf(text), { title: text, tags: [text], type: "Note", data: { words: text } });
    }

    const query = `query ($text: String!, $path: String!, $section: Ref!) {
      page(path: $path) { title tags values }
      eq: pages(where: { title: { eq: $text } }) { ...titles }
      in: pages(where: { title: { in: [$text] } }) { ...titles }
      tag: pages(where: { tag: $text }) { ...titles }
      under: pages(where: { under: $section }) { ...titles }
      contains: pages(where: { title: { contains: $text } }) { ...titles }
      startsWith: pages(where: { title: { startsWith: $text } }) { ...titles }
      typedEq: notes(where: { words: { eq: $text } }) { nodes { title: words } }
      typedContains: notes(where: { words: { contains: $text } }) { nodes { title: words } }
      search(query: $text) { totalCount }
      suggest(query: $text) { __typename }
      release(name: $text) { name }
      contentType(name: $text) { name }
      storedValues(plugin: $text, key: $text) { totalCount }
    }
    fragment titles on PageConnection { nodes { title } }`;
    for (const text of SQL) {
      const path = pathOf(text);
      const data = await post(server.url, query, { text, path, section: path.slice(0, -5) }, admin.token);
      /** @param {string} field */
      const titles = (field) => data[field].nodes.map((/** @type {any} */ it) => it.title).sort();
      assert.deepEqual(data.page, { title: text, tags: [text], values: { words: text } });
      for (const field of ["eq", "in", "tag", "under", "typedEq"]) assert.deepEqual(titles(field), [text], field);
      const holding = texts.filter((it) => it.includes(text)).sort();
      assert.deepEqual([titles("contains"), titles("typedContains")], [holding, holding]);
      assert.deepEqual(
        titles("startsWith"),
        holding.filter((it) => it.startsWith(text)),
      );
      assert.ok(data.search.totalCount < texts.length);
      assert.deepEqual([data.release, data.contentType, data.storedValues.totalCount], [null, null, 0]);
    }
    for (const login of ["admin' --", "adm%", "admi_"]) {
      assert.equal(codeOf(await send(server.url, LOG_IN, { login, password: PASSWORD })), "UNAUTHENTICATED");
    }

    // Moving a section rewrites paths by their prefix, which `_` must not widen.
    await admin.ask('mutation { moveSection(section: "/_", to: "/moved") { id } }');
    const { nodes } = await admin.ask("{ pages { nodes { path } } }");
    const expected = texts.map((text) => pathOf(text === "_" ? "moved" : text));
    assert.deepEqual(nodes.map((/** @type {any} */ it) => it.path).sort(), expected.sort());
    await succeeds(site.run(["check"]));
  });
}

test("names stay inside their headers and their folders", async (t) => {
  const site = await siteFor(t);
  const server = await site.serve();
  const admin = await asAdmin(server);
  const names = [
    `a"; filename="b.exe`,
    "a, b; c=d",
    "ü 日本",
    "-rf",
    "$(a) `b`",
    "C:",
    "CON",
    "~",
    "...",
    ".git",
    "a*?",
  ];
  await admin.save("/files");

  await t.test("a name that would leave its place is refused", async () => {
    const leaving = [
      "..",
      "../../out",
      "%2e%2e",
      "..%2f..%2fout",
      "%252e%252e",
      "..\\out",
      "a\r\nSet-Cookie: b",
      "a%0d%0ab",
      "a\0b",
    ];
    for (const name of leaving) {
      assert.equal(codeOf(await send(server.url, SAVE, { path: `/in/${name}` }, admin.token)), "INVALID", name);
      assert.equal(codeOf(await admin.upload("/files", { name })), "INVALID", name);
    }
    for (const [fileName, expected] of [
      ["../../out.txt", "out.txt"],
      ["/in/out.txt", "out.txt"],
      // In a header's quoted string, a backslash only escapes the next character.
      ["..\\\\..\\\\out.txt", "out.txt"],
      ["..\\..\\out.txt", "....out.txt"],
    ]) {
      const { data, errors } = await admin.upload("/files", { fileName, publish: true });
      assert.equal(data?.saveAsset.name, expected, JSON.stringify(errors));
    }
  });

  await t.test("Content-Disposition has one name, whatever the URL ends in", async () => {
    for (const name of names) {
      const { url } = (await admin.upload("/files", { name: `${name}.txt`, publish: true })).data.saveAsset;
      for (const path of [url, url.replace(/[^/]*$/, "a%0D%0ASet-Cookie:%20b.html")]) {
        const { headers } = await fetch(server.origin + path, { redirect: "manual" });
        const encoded = /^inline; filename\*=UTF-8''([\w.%-]+)$/.exec(String(headers.get("content-disposition")));
        assert.equal(decodeURIComponent(String(encoded?.[1])), `${name}.txt`);
        assert.deepEqual([headers.get("set-cookie"), headers.get("location")], [null, null]);
      }
    }
  });

  await t.test("cache tags hold no text, and no path leads to a Location", async () => {
    const query =
      "query ($path: String, $tag: String) { page(path: $path) { title } pages(where: { tag: $tag }) { totalCount } }";
    for (const name of names) {
      const path = `/${name}/${name}`;
      await admin.save(path, { title: name, tags: [name] });
      const variables = JSON.stringify({ path, tag: name });
      const response = await fetch(`${server.url}?${new URLSearchParams({ query, variables })}`);
      assert.equal((await response.json()).data.page.title, name);
      assert.match(String(response.headers.get("surrogate-key")), /^([a-z]+(-\d+)?( |$))+$/);
      assert.match(String(response.headers.get("cache-tag")), /^([a-z]+(-\d+)?(,|$))+$/);
    }
    for (const path of [
      "//site.example/",
      "/playground",
      "/graphql/",
      "/media//site.example",
      "/%0D%0ALocation:%20a",
    ]) {
      const { headers } = await fetch(server.origin + path, { redirect: "manual" });
      assert.equal(headers.get("location"), null, path);
    }
  });

  await t.test("commands write only where they are told to, and bring the names back", async () => {
    for (const command of ["publish --out deep/public", "pull deep/pulled", "dump deep/site.dump"]) {
      await succeeds(site.run(command.split(" ")));
    }
    const files = await filesIn(site.folder);
    const expected = /^(data\/(deckle\.sqlite.*|signing\.key|files\/[\w/]+)|deep\/(public\/.*|pulled\/.*|site\.dump))$/;
    assert.deepEqual(
      files.filter((name) => !expected.test(name)),
      [],
    );
    assert.deepEqual(
      files.filter((name) => name.includes("/.git/")),
      [],
      "Git would take those for its own",
    );

    const exportFrom = (/** @type {string} */ data) =>
      succeeds(site.run(["export", "--columns", "path,title", "--data", data]));
    await succeeds(site.run(["load", "deep/site.dump", "--data", "loaded"]));
    await succeeds(site.run(["apply", "deep/pulled", "--data", "applied"]));
    const original = await exportFrom("data");
    assert.ok(original.includes("/.git/.git"));
    assert.deepEqual([await exportFrom("loaded"), await exportFrom("applied")], [original, original]);
  });
});

test("no cell or heading of an exported sheet starts a formula", async (t) => {
  const site = await siteFor(t);
  const admin = await asAdmin(await site.serve());
  const formulas = ["=1+1", "+1+1", "-1+1", "@SUM(1+1)", "＝1+1", '=1+1",=1+1'];
  const fields = [{ name: "words", type: "STRING", label: "=1+1" }];
  await admin.ask(
    'mutation ($fields: [FieldInput!]) { saveContentType(name: "Note", input: { fields: $fields }) { name } }',
    { fields },
  );
  for (const [index, text] of [...formulas, "a\t=1+1", "a\n=1+1", " =1+1"].entries()) {
    const line = formulas[index % formulas.length];
    const contents = [{ name: "body", source: text }];
    await admin.save(`/${index}`, {
      title: line,
      description: text,
      tags: [line],
      type: "Note",
      data: { words: text },
      contents,
    });
  }
  const input = { login: "=1+1", name: "@SUM(1+1)", role: "EDITOR", password: PASSWORD };
  await admin.ask("mutation ($input: UserInput!) { createUser(input: $input) { id } }", { input });

  for (const [format, separator] of [
    ["CSV", ","],
    ["TSV", "\t"],
  ]) {
    const sheets = [
      (await admin.ask(`{ exportPages(input: { format: ${format}, labels: true }) { text } }`)).text,
      (await admin.ask(`{ exportUsers(input: { format: ${format} }) { text } }`)).text,
      await succeeds(site.run(["export", "--format", format.toLowerCase()])),
    ];
    for (const sheet of sheets) {
      const found = sheet.matchAll(new RegExp(`"((?:[^"]|"")*)"|[^${separator}\r\n]+`, "g"));
      const cells = [...found].map(([whole, quoted]) => quoted ?? whole);
      assert.ok(cells.includes("'=1+1") && cells.includes("'@SUM(1+1)"), sheet);
      assert.deepEqual(
        cells.filter((cell) => /^\s*[=+\-@＝]/.test(cell)),
        [],
      );
    }
  }
});
