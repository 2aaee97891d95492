// Chooses cells, sorts and filters tables, and hides layers of the map. The page reads well without any of it.
// Listeners are on the document, because the workbench replaces sections of the page.

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} kind
 * @param {ParentNode} [within]
 * @returns {T[]}
 */
function all(selector, kind, within = document) {
  return [...within.querySelectorAll(selector)].flatMap((found) => (found instanceof kind ? [found] : []));
}

/**
 * The nearest element around the target of an event that matches a selector.
 * @template {Element} T
 * @param {Event} event
 * @param {string} selector
 * @param {new () => T} kind
 * @returns {T | undefined}
 */
function closestTo(event, selector, kind) {
  const found = event.target instanceof Element ? event.target.closest(selector) : null;
  return found instanceof kind ? found : undefined;
}

/**
 * The element in which a row's details show. A row's id is the number of its table, a hyphen, and its own number.
 * @param {string} row
 */
function detailArea(row) {
  return all(`.details[data-first^="${Number.parseInt(row)}-"]`, HTMLElement)[0];
}

/**
 * The row whose details show, for each table.
 * @type {Map<number, string>}
 */
const shownRows = new Map();

/**
 * Shows a row's details, and the matrix of links that holds it.
 * @param {string} row
 */
function choose(row) {
  const area = detailArea(row);
  const section = area?.closest("section");
  if (!area || !section) return;
  const links = section.querySelector(`.links [data-row="${row}"]`)?.closest(".links");
  for (const part of all(".detail, .links", HTMLElement, section)) {
    part.hidden = part !== links && part.id !== `row-${row}`;
  }
  shownRows.set(Number.parseInt(row), row);
  area.querySelector(".missing")?.toggleAttribute("hidden", Boolean(document.getElementById(`row-${row}`)));
  for (const cell of all(".matrix button", HTMLButtonElement, section)) {
    const isChosen = cell.dataset.links ? cell.dataset.links === links?.id : cell.dataset.row === row;
    cell.setAttribute("aria-pressed", String(isChosen));
    if (isChosen) takeTabStop(cell);
  }
  area.dispatchEvent(new CustomEvent("choose", { bubbles: true, detail: row }));
}

/** Shows the rows that this entry of the browser's history had, or else the row that its address names. */
function followHistory() {
  const linked = /^#row-(\d+-\d+)$/.exec(location.hash)?.[1];
  const isNew = !Array.isArray(history.state);
  for (const row of isNew ? [linked] : history.state) {
    if (row && row !== shownRows.get(Number.parseInt(row))) choose(row);
  }
  if (isNew && linked) detailArea(linked)?.scrollIntoView();
  history.replaceState([...shownRows.values()], "");
}

/**
 * A matrix or a table is one stop for the Tab key; the arrow keys move inside it.
 * @param {HTMLElement} cell
 */
function takeTabStop(cell) {
  for (const other of all("[data-row]", HTMLElement, cell.closest("table") ?? cell)) {
    other.tabIndex = other === cell ? 0 : -1;
  }
}

/** @type {Record<string, [number, number] | undefined>} */
const STEPS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };

/**
 * Moves the focus to the next cell in the direction of an arrow key, past empty cells and hidden rows.
 * @param {KeyboardEvent} event
 */
function moveFocus(event) {
  const step = STEPS[event.key];
  const table = closestTo(event, ".matrix, .rows", HTMLTableElement);
  const from = closestTo(event, "td", HTMLTableCellElement);
  if (!step || event.altKey || !table || !(from?.parentElement instanceof HTMLTableRowElement)) return;
  event.preventDefault();
  for (let distance = 1; ; distance++) {
    const row = table.rows[from.parentElement.rowIndex + distance * step[0]];
    const target = row?.cells[from.cellIndex + distance * step[1]];
    if (!target) return;
    const [cell] = all("[data-row]", HTMLElement, target);
    if (cell && !row.hidden) {
      takeTabStop(cell);
      cell.focus();
      if (cell instanceof HTMLButtonElement) cell.click();
      return;
    }
  }
}

/**
 * Scrolls a focused cell out from under the headings that stay in place.
 * @param {Event} event
 */
function revealFocus(event) {
  const cell = closestTo(event, ".scroll td", HTMLElement);
  const frame = closestTo(event, ".scroll", HTMLElement);
  if (!cell || !frame) return;
  frame.style.scrollPaddingTop = `${all(".rows thead", HTMLElement, frame)[0]?.offsetHeight ?? 0}px`;
  frame.style.scrollPaddingLeft = `${all(".matrix tbody th", HTMLElement, frame)[0]?.offsetWidth ?? 0}px`;
  if (cell.querySelector(":focus-visible")) cell.scrollIntoView({ block: "nearest", inline: "nearest" });
}

/**
 * Sorts by a column, and in reverse the second time. Cells without a value go last.
 * @param {HTMLTableCellElement} heading
 */
function sort(heading) {
  const body = heading.closest("table")?.tBodies[0];
  if (!body) return;
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  heading.parentElement?.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const isNumeric = heading.classList.contains("number");
  const collator = new Intl.Collator("en", { numeric: true });
  const keyed = [...body.rows].map((row) => {
    const cell = row.cells[heading.cellIndex];
    return { row, key: (isNumeric ? cell?.dataset.key : cell?.textContent) ?? "" };
  });
  keyed.sort((a, b) => {
    if (!a.key || !b.key) return Number(!a.key) - Number(!b.key);
    return sign * (isNumeric ? Number(a.key) - Number(b.key) : collator.compare(a.key, b.key));
  });
  body.replaceChildren(...keyed.map(({ row }) => row));
}

/** @type {Record<string, string | undefined>} */
const PLAIN_LETTERS = { "−": "-", "–": "-", "’": "'", "°": "deg", ø: "o", ł: "l", đ: "d", ı: "i", ß: "ss", æ: "ae", œ: "oe" };

/**
 * A text in lower case, and without accents.
 * @param {string} text
 */
function plainText(text) {
  return text.normalize("NFKD").toLowerCase().replaceAll(/\p{M}/gu, "").replaceAll(/[^ -~]/g, (letter) => PLAIN_LETTERS[letter] ?? letter);
}

/**
 * A test of a cell's text for each term of a search. A number with a unit is one term, and must equal the cell.
 * @param {string} search
 * @param {string[]} units
 * @returns {((cell: string) => boolean)[]}
 */
function searchTerms(search, units) {
  const isUnit = (/** @type {string} */ word) => units.includes(word) || /^([kmg]?hz|pw0p|db)$/.test(word);
  const joined = plainText(search).replaceAll(/(?<!\S)([-+]?[\d.]+)\s+(\S+)/g, (both, number, word) => (isUnit(word) ? number + word : both));
  return joined.split(/\s+/).map((term) => {
    const [, number = "", unit = ""] = /^([-+]?\d[\d.]*)(.*)$/.exec(term) ?? [];
    if (number && isUnit(unit)) return (cell) => Number.parseFloat(cell) === Number(number) && cell.split(" ")[1] === unit;
    // A number must begin a number of the cell, so that 20 does not find 120.
    return (cell) => (number && !unit ? ` ${cell}`.replaceAll(/[^\d.-]/g, " ").includes(` ${term}`) : cell.includes(term));
  });
}

/**
 * Hides the rows of a table that its search field and its choice of status exclude.
 * @param {HTMLElement} table
 */
function filter(table) {
  const search = table.querySelector("input")?.value.trim() ?? "";
  const status = table.querySelector("select")?.value ?? "";
  const units = all("thead th", HTMLElement, table).map((heading) => plainText(heading.dataset.unit ?? ""));
  const terms = searchTerms(search, units.filter(Boolean));
  const rows = all("tbody tr", HTMLTableRowElement, table);
  for (const row of rows) {
    const cells = [...row.cells].map((cell, index) => `${plainText(cell.textContent ?? "")} ${cell.textContent ? units[index] : ""}`);
    row.hidden = !terms.every((isFoundIn) => cells.some(isFoundIn)) || (status !== "" && row.dataset.status !== status);
  }
  const shown = rows.filter((row) => !row.hidden).length;
  const statement = shown < rows.length ? `Showing ${shown} of ${rows.length} rows.` : "";
  const conditions = [search && `the words “${search}”`, status && `the status “${status.replace("_", " ")}”`].filter(Boolean);
  table.querySelector("[role=status]")?.replaceChildren(statement);
  table.querySelector(".filtered")?.replaceChildren(statement && `${statement} A filter hides those without ${conditions.join(" and ")}.`);
  all("tr:not([hidden]) [data-row]", HTMLElement, table).slice(0, 1).forEach(takeTabStop);
}

/** Gives each matrix and table its stop for the Tab key. */
function placeTabStops() {
  for (const table of all(".matrix, .rows", HTMLTableElement)) {
    all("[data-row]", HTMLElement, table).slice(0, 1).forEach(takeTabStop);
  }
}

document.addEventListener("keydown", moveFocus);
document.addEventListener("click", (event) => {
  const row = closestTo(event, "[data-row]", HTMLElement)?.dataset.row;
  if (row) choose(row);
  // A link makes its own entry in the history. A cell changes the current one, whose address must not name another row.
  if (row && !closestTo(event, "a", HTMLElement)) {
    history.replaceState([...shownRows.values()], "", location.hash.startsWith("#row-") ? `#row-${row}` : undefined);
  }
  const heading = closestTo(event, ".rows th:has(button)", HTMLTableCellElement);
  if (heading) sort(heading);
});
document.addEventListener("input", (event) => {
  const table = closestTo(event, ".table", HTMLElement);
  if (table) filter(table);
  if (!closestTo(event, "[data-layer]", HTMLElement)) return;
  const shown = all("[data-layer]:checked", HTMLElement).map((box) => box.dataset.layer);
  for (const part of all(".map [data-layers]", Element)) {
    part.toggleAttribute("hidden", !part.getAttribute("data-layers")?.split(" ").some((layer) => shown.includes(layer)));
  }
});
document.addEventListener("focusin", revealFocus);
window.addEventListener("popstate", followHistory);

placeTabStops();
for (const detail of all(".detail:not([hidden])", HTMLElement)) choose(detail.id.replace("row-", ""));
followHistory();
