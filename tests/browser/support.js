// What the tests share: the program, a browser, and a temporary folder.
// RTCDSL names the program and CHROMIUM the browser, if they are not the debug build and `chromium` on the PATH.
// With FIREFOX set to the path of Firefox, the tests run in that. Later versions of Playwright send a command that Firefox ESR lacks.

import assert from "node:assert/strict";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { after } from "node:test";
import { fileURLToPath } from "node:url";
import { chromium, firefox } from "playwright-core";

/** @typedef {import("playwright-core").Page} Page */

export const project = fileURLToPath(new URL("../..", import.meta.url));
export const program = process.env.RTCDSL ?? join(process.env.CARGO_TARGET_DIR ?? join(project, "target"), "debug", "rtcdsl");
const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
const executablePath = process.env.FIREFOX ?? process.env.CHROMIUM ?? onPath.find(existsSync);
assert.ok(executablePath, "install Chromium, or set CHROMIUM to its path");

export const folder = mkdtempSync(join(tmpdir(), "rtcdsl-"));
const browser = await (process.env.FIREFOX ? firefox.launch({ executablePath, channel: "moz-firefox" }) : chromium.launch({ executablePath }));
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/**
 * Opens an address and lets `use` drive the page, then checks that it raised no error and asked for nothing elsewhere.
 * @param {string} address
 * @param {(page: Page) => Promise<void>} use
 */
export async function withPage(address, use) {
  const page = await browser.newPage();
  // A large report loads slowly on a busy machine, and these tests do not measure speed.
  page.setDefaultNavigationTimeout(300_000);
  /** @type {string[]} */
  const problems = [];
  page.on("console", (message) => problems.push(`console: ${message.text()}`));
  page.on("pageerror", (error) => problems.push(`script: ${error.message}`));
  page.on("request", (request) => {
    if (!request.url().startsWith(address)) problems.push(`request: ${request.url()}`);
  });
  await page.goto(address);
  await use(page);
  await page.close();
  assert.deepEqual(problems, []);
}

/**
 * By how many pixels the page is wider than its window.
 * @param {Page} page
 */
export function overflow(page) {
  return page.evaluate(() => document.documentElement.scrollWidth - document.documentElement.clientWidth);
}
