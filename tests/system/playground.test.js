// Uses the playground in headless Chromium, as a new visitor would. It needs a binary with the bundle embedded.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { openBrowser } from "./chromium.js";
import { logIn, PASSWORD, post, startDeckle, TARGET } from "./deckle.js";

const SCREENSHOT = process.env.DECKLE_TEST_SCREENSHOT ?? join(TARGET, "playground.png");

/**
 * Runs an example's tab and returns the server's response.
 * @param {import("playwright-core").Page} page
 * @param {string} name
 */
async function start(page, name) {
  await page.locator(".graphiql-tab-button", { hasText: name }).click();
  await page.locator(".graphiql-query-editor").getByText(new RegExp(name)).waitFor();
  const answered = page.waitForResponse((response) => response.request().postDataJSON()?.operationName === name);
  await page.getByRole("button", { name: "Run operation" }).click();
  return answered;
}

/** @type {(page: import("playwright-core").Page, name: string) => Promise<any>} */
const run = async (page, name) => (await start(page, name)).json();

test("the playground logs in, queries, mutates and subscribes with no other host", async (t) => {
  const deckle = await startDeckle();
  t.after(() => deckle.stop());
  const { page, faults } = await openBrowser(t, deckle.origin);
  const result = page.locator(".result-window");
  await page.goto(deckle.origin);
  assert.deepEqual(faults, []);
  await page.getByText("Not logged in").waitFor();

  await page.locator(".graphiql-editor-tool .view-lines").first().click();
  await page.keyboard.press("ControlOrMeta+A");
  await page.keyboard.press("Delete");
  await page.keyboard.insertText(JSON.stringify({ password: PASSWORD }));
  assert.ok((await run(page, "LogIn")).data.login.token);
  await page.getByText("Logged in as admin").waitFor();

  const { data } = await run(page, "ReadPages");
  assert.ok(data.home.content.html && data.pages.totalCount > 0);
  await result.getByText(/"home":/).waitFor();

  // An hour on, the token must be renewed before the mutation is sent.
  // Playwright's own clock also replaces `performance`, which breaks the editor.
  await page.evaluate(() => {
    const now = Date.now;
    Date.now = () => now() + 60 * 60 * 1000;
  });
  const renewed = page.waitForResponse((response) => !!response.request().postData()?.includes("refreshSession"));
  const saved = await run(page, "SavePage");
  assert.ok((await (await renewed).json()).data.refreshSession.token);
  assert.equal(saved.data.savePage.content.html.trim(), "<p>Written in the <strong>playground</strong>.</p>");
  await result.getByText('"/hello"').waitFor();
  await page.screenshot({ path: SCREENSHOT });

  // Completion comes from a worker that knows the schema.
  await page.locator(".graphiql-query-editor").getByText("revision", { exact: true }).click();
  await page.keyboard.press("End");
  await page.keyboard.type(" upda");
  await page.locator(".suggest-widget").getByText("updatedAt").first().waitFor();

  await page.keyboard.press("Escape");
  await start(page, "FollowChanges");
  const publish = 'mutation { savePage(path: "/heard", input: {}, publish: true) { id } }';
  await post(deckle.url, publish, {}, await logIn(deckle.url));
  await result.getByText('"/heard"').waitFor();

  await page.reload();
  await page.getByText("Logged in as admin").waitFor();
  const stored = await page.evaluate(() => JSON.stringify({ ...localStorage }));
  assert.ok(stored.includes("LogIn") && !stored.includes(PASSWORD), stored);
  assert.deepEqual(faults, []);
});
