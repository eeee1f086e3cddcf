// Runs the examples of each page of the manual, in order, on a site of the page's own.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { EXCEPTIONS } from "./exceptions.js";
import { ILLUSTRATIONS, shell, TRIALS } from "./languages.js";
import { blocksOf, commandsOf, isShell, PAGES } from "./manual.js";
import { createDemo, createReader } from "./reader.js";

/** @typedef {import("./exceptions.js").Exception} Exception */

/** A command with optional parts shows a form. references.test.js checks its flags. */
const SYNOPSIS = / \[--/;

/** @type {import("./reader.js").Demo} */
let demo;
before(async () => {
  demo = await createDemo();
});
after(() => demo.remove());

/** @param {Exception} exception @param {string} language @param {string} text */
const covers = (exception, language, text) =>
  exception.holding ? text.includes(exception.holding) : exception.language === language;

/** How to try a block, or why not to. @param {import("./manual.js").Block} block @param {Exception[]} exceptions */
function plan(block, exceptions) {
  /** @param {string} text */
  const exceptionFor = (text) => exceptions.find((exception) => covers(exception, block.language, text));
  if (!isShell(block)) {
    const exception = exceptionFor(block.text);
    return { trial: TRIALS[exception?.as ?? block.language], text: block.text, exception, skip: exception?.skip };
  }
  const commands = commandsOf(block);
  const reasons = commands.map((command) => (SYNOPSIS.test(command) ? "It is a form." : exceptionFor(command)?.skip));
  const text = commands.filter((_, index) => !reasons[index]).join("\n");
  return { trial: shell, text, exception: exceptionFor(text), skip: text ? undefined : reasons[0] };
}

for (const page of PAGES) {
  const { skip, isEmpty, demoFrom, files = {}, pages, exceptions = [] } = EXCEPTIONS[page] ?? {};
  const blocks = blocksOf(page).filter(({ language }) => !ILLUSTRATIONS.includes(language));

  test(page, { skip }, async (t) => {
    const unused = exceptions.filter((it) => !blocks.some(({ language, text }) => covers(it, language, text)));
    assert.deepEqual(unused, [], "These exceptions are for no example.");

    let reader = await createReader(isEmpty ? undefined : demo);
    t.after(() => reader.leave());
    for (const [name, content] of Object.entries(files)) await reader.write(name, content);
    if (pages) await TRIALS.csv(reader, pages);

    for (const block of blocks) {
      if (demoFrom && block.text.includes(demoFrom)) reader = await reader.leave().then(() => createReader(demo));
      const { trial, text, exception, skip } = plan(block, exceptions);
      await t.test(`${page}:${block.line} (${block.language})`, { skip }, async () => {
        assert.ok(trial, "Add this language to languages.js, or the block to exceptions.js.");
        await trial(reader, text, exception);
      });
    }
  });
}
