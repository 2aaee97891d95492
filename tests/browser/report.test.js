// Opens reports in Chromium and uses them as a reader would.
// RTCDSL names the program and CHROMIUM the browser, if they are not the debug build and `chromium` on the PATH.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

/** @typedef {import("playwright-core").Page} Page */

const project = fileURLToPath(new URL("../..", import.meta.url));
const program = process.env.RTCDSL ?? join(process.env.CARGO_TARGET_DIR ?? join(project, "target"), "debug", "rtcdsl");
const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
assert.ok(executablePath, "install Chromium, or set CHROMIUM to its path");

const folder = mkdtempSync(join(tmpdir(), "rtcdsl-"));
const browser = await chromium.launch({ executablePath });
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/**
 * Writes a report and lets `use` work it, then holds that it raised no error and asked for nothing.
 * @param {string[]} inputs
 * @param {(page: Page) => Promise<void>} use
 */
async function withReport(inputs, use) {
  const file = join(folder, "report.html");
  execFileSync(program, ["report", ...inputs, "-o", file], { cwd: project });
  const address = pathToFileURL(file).href;
  const page = await browser.newPage();
  /** @type {string[]} */
  const faults = [];
  page.on("console", (message) => faults.push(`console: ${message.text()}`));
  page.on("pageerror", (error) => faults.push(`script: ${error.message}`));
  page.on("request", (request) => {
    if (request.url() !== address) faults.push(`request: ${request.url()}`);
  });
  await page.goto(address);
  await use(page);
  await page.close();
  assert.deepEqual(faults, []);
}

/**
 * The visible cells of one column of the results.
 * @param {Page} page
 * @param {number} place
 */
function column(page, place) {
  return page.locator(`#rows tbody tr:visible td:nth-child(${place})`).allTextContents();
}

const EXAMPLE = ["examples/example_1.rtc"];
const [CASE, MARGIN] = [2, 11];

test("choosing a cell shows its spectra and derivation", () =>
  withReport(EXAMPLE, async (page) => {
    const shown = page.locator(".detail:visible");
    assert.match(await shown.locator("h3").innerText(), /^B1 into A1/, "the worst case comes first");
    await page.getByRole("button", { name: "D1 into B1: 1.5 dB" }).click();
    assert.match(await shown.locator("h3").innerText(), /^D1 into B1/);
    assert.match(await shown.locator("dl").first().innerText(), /429 pW0p/);
    assert.match((await shown.locator("svg").textContent()) ?? "", /D1 \(interferer\)/);
    const derivation = shown.locator(".derivation");
    const before = await derivation.innerText();
    assert.match(before, /Table B-2[^]*margin = C\/I - threshold = 33\.400 dB/);
    await derivation.locator("details:not([open]) > summary:visible").first().click();
    assert.ok((await derivation.innerText()).length > before.length, "a folded step opens");
  }));

test("the matrix works by keyboard", () =>
  withReport(EXAMPLE, async (page) => {
    await page.locator("#verdict a").last().focus();
    for (const key of ["Tab", "ArrowRight", "ArrowDown"]) await page.keyboard.press(key);
    assert.match(await page.locator(".detail:visible h3").innerText(), /^C1 into B1/);
    assert.equal(await page.locator("[aria-pressed=true]:focus").count(), 1);
  }));

test("the results sort and filter", () =>
  withReport(EXAMPLE, async (page) => {
    const heading = page.getByRole("button", { name: "margin (dB)" });
    const ascending = (await column(page, MARGIN)).map(Number).toSorted((a, b) => a - b);
    assert.equal(ascending.length, 36);
    await heading.click();
    assert.deepEqual((await column(page, MARGIN)).map(Number), ascending);
    await heading.press("Enter");
    assert.deepEqual((await column(page, MARGIN)).map(Number), ascending.toReversed());

    await page.getByLabel("Status").selectOption("fail");
    await page.getByLabel("Find").fill("a1");
    assert.deepEqual(await column(page, CASE), ["C1 into A1", "E1 into A1", "B1 into A1"]);
    assert.equal(await page.getByRole("status").innerText(), "Showing 3 of 36 rows.");
  }));

test("the page fits a phone and a sheet of paper", () =>
  withReport(EXAMPLE, async (page) => {
    const overflow = () => page.evaluate(() => document.documentElement.scrollWidth - window.innerWidth);
    await page.setViewportSize({ width: 360, height: 700 });
    assert.equal(await overflow(), 0);
    await page.emulateMedia({ media: "print" });
    await page.setViewportSize({ width: 695, height: 1000 });
    assert.equal(await overflow(), 0);
  }));

test("a cell of the networks opens their links", () =>
  withReport(["examples/coordination.rtc"], async (page) => {
    const cells = page.locator("button[data-links]");
    assert.equal(await page.locator("#arc circle").count(), 2);
    assert.equal(await cells.count(), 2);
    for (const cell of await cells.all()) {
      await cell.click();
      const [pair, margin] = ((await cell.getAttribute("aria-label")) ?? "").split(": ");
      const links = page.locator(".links:visible");
      assert.equal(await links.locator("h3").innerText(), `Links: ${pair}`);
      assert.ok((await links.locator("[aria-pressed=true]").innerText()).endsWith(margin ?? "?"));
      await links.locator("button").last().click();
      assert.equal(await cell.getAttribute("aria-pressed"), "true");
      assert.match(await page.locator(".detail:visible .derivation").innerText(), /margin/);
    }
  }));

test("names stay text", () => {
  const name = "</script><img src=x onerror=console.log(1)><b>bold</b>";
  const scenario = join(folder, "names.rtc");
  const example = readFileSync(join(project, "examples", "example_1.rtc"), "utf8");
  const sweep = `case "${name}" { desired = A1, interferer = B1, c_i = 0 dB to 9 dB step 1 dB }`;
  writeFileSync(scenario, `${example}\n${sweep}\n`);
  return withReport([scenario, "--title", name], async (page) => {
    assert.equal(await page.locator("h1").innerText(), name);
    assert.equal(await page.locator("#verdict a").first().innerText(), name);
    assert.match((await page.locator("#sweeps svg").textContent()) ?? "", /<\/script><img/);
    assert.equal(await page.locator("img").count(), 0);
  });
});
