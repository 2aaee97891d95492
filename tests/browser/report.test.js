// Opens reports in Chromium and uses them as a reader would.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { folder, overflow, program, project, withPage } from "./support.js";

/** @typedef {import("playwright-core").Page} Page */

/**
 * Writes a report and lets `use` drive it.
 * @param {string[]} inputs
 * @param {(page: Page) => Promise<void>} use
 */
async function withReport(inputs, use) {
  const file = join(folder, "report.html");
  execFileSync(program, ["report", ...inputs, "-o", file], { cwd: project });
  await withPage(pathToFileURL(file).href, use);
}

/**
 * The visible cells of one column of the results.
 * @param {Page} page
 * @param {number} position
 */
function column(page, position) {
  return page.locator(`#results tbody tr:visible td:nth-child(${position})`).allTextContents();
}

const EXAMPLE = ["examples/example_1.rtc"];
const [CASE, MARGIN] = [2, 10];

test("choosing a cell shows its spectra and derivation", () =>
  withReport(EXAMPLE, async (page) => {
    const shown = page.locator(".detail:visible");
    assert.match(await shown.locator("h3").innerText(), /^B1 into A1/, "the worst case comes first");
    await page.getByRole("button", { name: "D1 into B1: 1.5 dB" }).click();
    assert.match(await shown.locator("h3").innerText(), /^D1 into B1/);
    assert.match(await shown.locator("dl").first().innerText(), /429 pW0p/);
    assert.match((await shown.locator("svg").textContent()) ?? "", /D1 \(interferer\)/);
    const derivation = shown.locator(".derivation");
    assert.equal(await derivation.isVisible(), false, "a derivation starts closed");
    await shown.getByText("Derivation, step by step").press("Enter");
    const before = await derivation.innerText();
    assert.match(before, /Table B-2[^]*margin = C\/I - threshold = 33\.400 dB/);
    await derivation.locator("details:not([open]) > summary:visible").first().click();
    assert.ok((await derivation.innerText()).length > before.length, "a folded step opens");
  }));

test("the matrix works by keyboard", () =>
  withReport(EXAMPLE, async (page) => {
    await page.locator("#remedies a").last().focus();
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
  withReport(["examples/coordination.rtc", "--analysis", "contributions"], async (page) => {
    await page.setViewportSize({ width: 360, height: 700 });
    assert.equal(await overflow(page), 0);
    await page.emulateMedia({ media: "print" });
    await page.setViewportSize({ width: 680, height: 1000 });
    assert.equal(await overflow(page), 0);
  }));

test("a cell of the networks opens their links", () =>
  withReport(["examples/coordination.rtc"], async (page) => {
    const cells = page.locator("button[data-links]");
    assert.equal(await page.locator(".arc circle").count(), 2);
    assert.equal(await cells.count(), 2);
    for (const cell of await cells.all()) {
      await cell.click();
      const [pair, margin] = ((await cell.getAttribute("aria-label")) ?? "").split(": ");
      const links = page.locator(".links:visible");
      assert.equal(await links.locator("h3").innerText(), `Links: ${pair}`);
      assert.ok((await links.locator("[aria-pressed=true]").innerText()).endsWith(margin ?? "?"));
      await links.locator("button").last().click();
      assert.equal(await cell.getAttribute("aria-pressed"), "true");
      assert.match(await page.locator(".detail:visible .budget").innerText(), /EIRP[^]*discrimination[^]*carrier count/);
    }
  }));

test("a network can be taken off the map", () =>
  withReport(["examples/coordination.rtc"], async (page) => {
    const sites = page.locator(".map circle:visible");
    assert.equal(await sites.count(), 5);
    await page.getByRole("checkbox", { name: "Newcomer" }).press("Space");
    assert.equal(await sites.count(), 3);
  }));

test("names stay text", () => {
  const name = "</script><img src=x onerror=console.log(1)><b>bold</b>";
  const scenario = join(folder, "names.rtc");
  const example = readFileSync(join(project, "examples", "example_1.rtc"), "utf8");
  const sweep = `case "${name}" { desired = A1, interferer = B1, c_i = 0 dB to 9 dB step 1 dB }`;
  writeFileSync(scenario, `${example}\n${sweep}\n`);
  return withReport([scenario, "--title", name, "--author", name, "--date", name], async (page) => {
    assert.equal(await page.locator("h1").innerText(), name);
    assert.equal(await page.locator("#remedies a").first().innerText(), `${name}: B1 into A1`);
    assert.match((await page.locator("#sweeps svg").textContent()) ?? "", /<\/script><img/);
    assert.equal(await page.locator("img").count(), 0);
  });
});
