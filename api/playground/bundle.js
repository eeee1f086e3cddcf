// Bundles the playground into the folder given, as gzipped files. The Rust build script runs this.

import { writeFile } from "node:fs/promises";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

const outdir = process.argv[2];
if (!outdir) throw new Error("Usage: node bundle.js FOLDER");

/** @type {import("esbuild").BuildOptions} */
const options = { bundle: true, minify: true, write: false, outdir, loader: { ".ttf": "dataurl" }, logLevel: "error" };

const results = await Promise.all([
  build({ ...options, format: "esm", entryPoints: ["src/bundled.js"] }),
  build({
    ...options,
    entryPoints: {
      "editor.worker": "monaco-editor/editor/editor.worker.js",
      "json.worker": "monaco-editor/languages/features/json/json.worker.js",
      "graphql.worker": "monaco-graphql/esm/graphql.worker.js",
    },
  }),
]);

for (const file of results.flatMap((result) => result.outputFiles ?? [])) {
  await writeFile(`${file.path}.gz`, gzipSync(file.contents, { level: 9 }));
}
