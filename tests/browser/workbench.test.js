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
    await shows(page, ".headline", headline);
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

test("Solve works straight after typing, and its answer is withdrawn when the inputs change", () =>
  withWorkbench(EXAMPLE, async (page) => {
    const [solve, use] = [page.locator("#field-longitude-solve"), page.getByRole("button", { name: /^Use / })];
    await page.locator("#record").selectOption({ label: "Newcomer" });
    await page.locator("#field-longitude").fill("100.5 W");
    // The new value is sent when the button goes down, and the list of changes grows before it comes up.
    await solve.click({ delay: 600 });
    await use.first().waitFor();
    assert.equal(await page.locator("[data-range]").inputValue(), "-105.5 deg to -95.5 deg");

    await page.getByText("Mode, amendments and analyses").click();
    await page.getByLabel("corrections").check();
    assert.equal(await use.count(), 0);
    await solve.click();
    await use.first().waitFor();
    writeFileSync(scenario, EXAMPLE.replace("101 W", "102 W"));
    await use.first().waitFor({ state: "detached" });
  }));

test("typing in the list of records goes past the first letter", () =>
  withWorkbench(EXAMPLE, async (page) => {
    await page.locator("#record").press("M");
    await page.locator("[data-target^='Mexico.']").first().waitFor();
    await page.keyboard.type("on");
    await page.locator("[data-target='Monterrey.latitude']").waitFor();
    assert.equal(await page.locator("#record:focus").inputValue(), "Site Monterrey");
    assert.equal(await page.locator("#field-latitude").inputValue(), "25.7 N");
  }));

test("a refused edit stays under its field, with its text, until the next edit", () =>
  withWorkbench(EXAMPLE, async (page) => {
    await page.locator("#record").selectOption({ label: "data" });
    // The browser logs the refused request.
    page.removeAllListeners("console");
    await page.locator("#field-downlink_dish").fill("8\tm");
    await page.keyboard.press("Enter");
    await shows(page, ".control .refusal", "one value on one line");
    writeFileSync(scenario, EXAMPLE.replace("real spacing", "saved again"));
    await shows(page, "#panel summary", "saved again");
    assert.ok(await page.locator(".refusal").isVisible());
    assert.equal(await page.locator("#field-downlink_dish").inputValue(), "8\tm");
    await enter(page, "downlink_dish", "8 m");
    await shows(page, ".changes", "8 m");
    assert.equal(await page.locator(".refusal").count(), 0);
  }));

test("the view stays on a link budget while its inputs change", () =>
  withWorkbench(EXAMPLE, async (page) => {
    const budget = page.locator("#margins .budget").first();
    await page.locator("#record").selectOption({ label: "data" });
    await budget.evaluate((table) => table.scrollIntoView({ block: "center", behavior: "instant" }));
    const top = (await budget.boundingBox())?.y ?? Number.NaN;
    // The first change adds the comparison above the budget, the second an error, and the third removes that.
    for (const [value, selector, text] of [
      ["58 dBW", "#comparison", "now fails"],
      ["58 m", "#errors", "last good ones"],
      ["57 dBW", "#comparison", "without changes"],
    ]) {
      await enter(page, "downlink_eirp", String(value));
      await shows(page, String(selector), String(text));
      const moved = ((await budget.boundingBox())?.y ?? Number.NaN) - top;
      assert.ok(Math.abs(moved) < 2, `${value} moved the budget by ${moved} px`);
    }
  }));

test("the mode is a change that can be undone, and Undo all clears the controls", () =>
  withWorkbench(EXAMPLE, async (page) => {
    await page.getByText("Mode, amendments and analyses").click();
    await page.locator("#mode").selectOption("compact");
    await page.getByRole("button", { name: "Undo mode compact" }).click();
    await shows(page, "#panel-changes", "None yet");
    assert.equal(await page.locator("#mode").inputValue(), "");
    await page.getByLabel("coordination", { exact: true }).check();
    await page.getByLabel("delta_t", { exact: true }).check();
    await page.locator("#analysis-delta_t").waitFor();
    await page.getByRole("button", { name: "Undo all" }).click();
    await page.locator("#analysis-delta_t").waitFor({ state: "detached" });
    await shows(page, "#panel-changes", "None yet");
    assert.equal(await page.locator("#errors, #panel-run input:checked").count(), 0);
  }));
