// Starts the workbench and uses it in Chromium, mostly by keyboard.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { test } from "node:test";
import { folder, overflow, program, project, withPage } from "./support.js";

/** @typedef {import("playwright-core").Page} Page */

const EXAMPLE = readFileSync(join(project, "examples", "coordination.rtc"), "utf8");
const scenario = join(folder, "study.rtc");

/**
 * Serves a scenario, and lets `use` drive the page once it has its first result.
 * @param {string} text
 * @param {(page: Page) => Promise<void>} use
 */
async function withWorkbench(text, use) {
  writeFileSync(scenario, text);
  const server = spawn(program, ["serve", scenario, "--no-open"], { stdio: ["ignore", "pipe", "ignore"] });
  try {
    const [address] = await once(createInterface(server.stdout), "line");
    await withPage(address, async (page) => {
      await page.locator("#record").waitFor();
      await use(page);
    });
  } finally {
    server.kill();
  }
}

/**
 * Types over a field of the panel, and presses Enter.
 * @param {Page} page
 * @param {string} name
 * @param {string} value
 */
async function enter(page, name, value) {
  await page.locator(`#field-${name}`).selectText();
  await page.keyboard.type(value);
  await page.keyboard.press("Enter");
}

/**
 * @param {Page} page
 * @param {string} selector
 * @param {string | RegExp} hasText
 */
function shows(page, selector, hasText) {
  return page.locator(selector, { hasText }).first().waitFor();
}

test("a change shows beside the old margins, crossings first, and can be undone", () =>
  withWorkbench(EXAMPLE, async (page) => {
    const headline = await page.locator(".headline").innerText();
    await page.locator("#record").selectOption({ label: "data" });
    await enter(page, "downlink_eirp", "58 dBW");
    await shows(page, ".changes", "data.downlink_eirp = 58 dBW");
    assert.match(await page.locator("#comparison tbody tr").first().innerText(), /Newcomer\/data into[^]*now fails/);
    assert.equal(await page.locator("#field-downlink_eirp:focus").inputValue(), "58 dBW");

    const [download] = await Promise.all([page.waitForEvent("download"), page.locator("#get-changes").press("Enter")]);
    assert.match(readFileSync(await download.path(), "utf8"), /^amend set data\.downlink_eirp = 58 dBW$/m);
    await page.getByRole("button", { name: "Undo data.downlink_eirp" }).press("Enter");
    await shows(page, "#panel-changes", "None yet");
    assert.equal(await page.locator(".headline").innerText(), headline);
    assert.equal(readFileSync(scenario, "utf8"), EXAMPLE);
  }));

test("a field of a case is changed", () =>
  withWorkbench(readFileSync(join(project, "examples", "example_1.rtc"), "utf8"), async (page) => {
    await page.locator("#record").selectOption({ label: "B1 into A1" });
    await enter(page, "c_i", "33.4 dB");
    await shows(page, "#comparison tbody tr", /-2\.9 dB.*1\.1 dB.*now passes/);
  }));

test("a wrong value gets the checker's message, and the last result stays", () =>
  withWorkbench(EXAMPLE, async (page) => {
    await page.locator("#record").selectOption({ label: "data" });
    await enter(page, "downlink_dish", "7 MHz");
    await shows(page, ".control .error", /Hz/);
    assert.equal(await page.locator("#field-downlink_dish[aria-invalid]").inputValue(), "7 MHz");
    assert.match(await page.getByRole("alert").innerText(), /last good ones/);
    assert.ok(await page.locator("#margins .matrix").first().isVisible());
    await enter(page, "downlink_dish", "-7 m");
    await shows(page, ".control .error", "positive");
    await enter(page, "downlink_dish", "8 m");
    await page.getByRole("alert").waitFor({ state: "detached" });
  }));

test("one click solves for a field, and the answer passes", () =>
  withWorkbench(EXAMPLE, async (page) => {
    await page.locator("#record").selectOption({ label: "Newcomer" });
    await enter(page, "longitude", "100.5 W");
    await shows(page, ".headline", "not meet");
    await shows(page, ".changes", "100.5 W");
    await page.getByRole("button", { name: "Solve for longitude" }).press("Enter");
    await page.getByRole("button", { name: /^Use / }).last().press("Enter");
    await shows(page, ".headline", "All 4 results meet");
    assert.equal(await page.locator(".key-values b").first().innerText(), "0.0 dB");
  }));

test("the panel chooses networks, the mode and analyses", () =>
  withWorkbench(EXAMPLE, async (page) => {
    await page.getByText("Networks of study").press("Enter");
    await page.getByRole("group", { name: "desired" }).getByLabel("Incumbent").press("Space");
    await shows(page, "#comparison", "2 results removed");
    await page.getByText("Mode, amendments and analyses").press("Enter");
    await page.locator("#mode").selectOption("detailed");
    await shows(page, "#margins .detail", "detailed");
    await page.getByLabel("link_budget").press("Space");
    await shows(page, "#analysis-link_budget", "EIRP");
  }));

test("a step of a derivation opens its rule, typeset", () =>
  withWorkbench(EXAMPLE, async (page) => {
    await page.locator("#margins .links:visible button").first().click();
    await shows(page, "#margins .detail h3", (await page.locator(".links:visible th[scope=row]").first().innerText()) + " into");
    await page.getByText("Derivation, step by step").press("Enter");
    await page.locator("cite:visible", { hasText: "NTIA" }).first().getByRole("button").press("Enter");
    await shows(page, "dialog[open]", /Citation.*NTIA/);
    assert.ok((await page.locator("dialog math").count()) > 0);
    await page.keyboard.press("Escape");
    assert.equal(await page.locator("[data-rule]:focus").count(), 1);
  }));

test("a saved file shows at once, its names stay text, and the page fits a phone", () =>
  withWorkbench(EXAMPLE, async (page) => {
    const name = "</script><img src=x onerror=console.log(1)>";
    writeFileSync(scenario, EXAMPLE.replace("real spacing", name));
    await shows(page, "#panel summary", name);
    await shows(page, "#verdict", name);
    writeFileSync(scenario, `${EXAMPLE}\n${name}`);
    await shows(page, "#errors", name);
    assert.equal(await page.locator("img").count(), 0);
    await page.setViewportSize({ width: 360, height: 700 });
    assert.equal(await overflow(page), 0);
  }));
