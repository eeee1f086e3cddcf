// An example runs as it is printed, in its page's order, on the demo site. This lists all that differ from that.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../deckle.js";

/**
 * @typedef {object} Exception
 * @property {string} [holding] It is for the blocks, or the single commands, with this text.
 * @property {string} [language] It is for the blocks of this language.
 * @property {string} [skip] Why they are not run.
 * @property {string} [as] Their true language, where the page names another for the sake of highlighting.
 * @property {RegExp} [prints] The error that the page says the command gets.
 * @property {string} [variable] A setting that the block leaves to the environment, as `NAME=value`.
 * @property {string} [upload] The file in the variable `$file`.
 * @property {string} [file] The block's place in a folder for `deckle apply`.
 */

/**
 * @typedef {object} Page
 * @property {string} [skip] Why none of it is run.
 * @property {boolean} [isEmpty] The page asks for an empty database.
 * @property {string} [demoFrom] The text of the first block for which it then asks for the demo.
 * @property {Record<string, string | Buffer>} [files] What the page takes the reader to have.
 * @property {string} [pages] The pages that it takes the site to have, as a CSV.
 * @property {Exception[]} [exceptions]
 */

/** @param {string} path */
const fromRepository = (path) => readFileSync(join(ROOT, path));

const OWN_TESTS = { skip: "It has tests of its own." };
const CARGO = "It builds the project.";
const OTHER_SERVER = "It names a server that the test has not started.";
const OFFICE = {
  "deckle-data/plugins/office.rhai": fromRepository("examples/plugins/office.rhai"),
  "deckle-data/plugins/office.toml": 'networks = ["10.0.0.0/8"]',
};
const PHOTO = fromRepository("api/demo/files/wheel.jpg");

/** @param {string} file */
const runBy = (file) => `tests/tests/integration/${file} runs it.`;

/** @type {Record<string, Page>} */
export const EXCEPTIONS = {
  "README.md": {
    files: { "content/hello.md": "Hello." },
    exceptions: [
      { holding: "cargo install", skip: CARGO },
      { holding: "cargo test", skip: CARGO },
    ],
  },
  "docs/access.md": { exceptions: [{ language: "graphql", skip: runBy("access.rs") }] },
  "docs/backups.md": { exceptions: [{ holding: "db.example", skip: OTHER_SERVER }] },
  "docs/blueprints.md": {
    pages: `path,title,kind,sharing,content.recipe
/models/event/programme,Programme,,,
/templates/wide,Wide,TEMPLATE,PUBLIC,
/recipes/models,Models,LIBRARY,,<h2>Ingredients</h2>`,
  },
  "docs/caching.md": { exceptions: [{ holding: "persistedQuery", prints: /PersistedQueryNotFound/ }] },
  "docs/clients.md": OWN_TESTS,
  "docs/command-line.md": {
    files: { "pages.graphql": "mutation Move($from: Ref!, $to: String!) { movePage(page: $from, to: $to) { url } }" },
    exceptions: [{ holding: "cms.example.org", skip: OTHER_SERVER }],
  },
  "docs/compatibility.md": OWN_TESTS,
  "docs/folders.md": {
    files: {
      "content/_types/Paper.yaml": fromRepository("examples/ci/content/_types/Paper.yaml")
        .toString()
        .concat("  - { name: sample, type: asset }\n"),
      "content/papers/nettle.md": "---\ndeckle: { type: Paper, data: { grams: 90 } }\n---\n",
      "content/papers/linen.assets/sample.jpg": PHOTO,
      "content/site.contents/layout.html": "<main>[content body]</main>",
    },
    exceptions: [
      { holding: "title: Linen", file: "papers/linen.md" },
      { holding: "kind: template", file: "site.md" },
      { holding: "label: A paper", file: "_types/Paper.yaml" },
    ],
  },
  "docs/handlers.md": {
    files: { "deckle-data/plugins/sale.rhai": "per_section();" },
    exceptions: [{ language: "rust", skip: "It needs the compiler." }],
  },
  "docs/http.md": {
    exceptions: [{ holding: "docker ", skip: "It needs Docker." }],
  },
  "docs/limits.md": {
    exceptions: [
      { holding: "cargo build", skip: CARGO },
      { holding: "measure.js", skip: "It is a benchmark." },
    ],
  },
  "docs/maintenance.md": { exceptions: [{ holding: "| psql", skip: OTHER_SERVER }] },
  "docs/media.md": {
    files: { "wheel.jpg": PHOTO },
    exceptions: [{ holding: "[s3]", variable: "DECKLE_S3_SECRET_ACCESS_KEY=example" }],
  },
  "docs/monitoring.md": { exceptions: [{ holding: "scrape_configs", skip: "These are settings of Prometheus." }] },
  "docs/performance.md": { skip: "Its commands are benchmarks." },
  "docs/reliability.md": OWN_TESTS,
  "docs/scripts.md": { files: OFFICE, exceptions: [{ language: "rust", as: "rhai" }] },
  "docs/search.md": { exceptions: [{ language: "graphql", skip: runBy("locale.rs") }] },
  "docs/security.md": OWN_TESTS,
  "docs/settings.md": { files: OFFICE },
  "docs/sheets.md": { exceptions: [{ holding: "importSheet", upload: "path,title\n/shop/ink,Ink\n" }] },
  // A debug build takes long to resize the demo's images.
  "docs/static-sites.md": { isEmpty: true, pages: "path,title\n/campaign/launch,Launch" },
  "docs/tags.md": { exceptions: [{ language: "html", skip: runBy("render/reference.rs") }] },
  "docs/testing.md": OWN_TESTS,
  "docs/translations.md": { exceptions: [{ language: "graphql", skip: runBy("locale.rs") }] },
  "docs/types.md": { isEmpty: true, demoFrom: "asMaker" },
};
