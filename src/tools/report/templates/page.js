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
  for (const cell of all(".matrix button", HTMLButtonElement, section)) {
    const isChosen = cell.dataset.links ? cell.dataset.links === links?.id : cell.dataset.row === row;
    cell.setAttribute("aria-pressed", String(isChosen));
    if (isChosen) takeTabStop(cell);
  }
  area.dispatchEvent(new CustomEvent("choose", { bubbles: true, detail: row }));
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

/**
 * Hides the rows of a table that its search field and its choice of status exclude.
 * @param {HTMLElement} table
 */
function filter(table) {
  const words = (table.querySelector("input")?.value ?? "").toLowerCase().split(/\s+/);
  const status = table.querySelector("select")?.value ?? "";
  const rows = all("tbody tr", HTMLTableRowElement, table);
  for (const row of rows) {
    const names = all("td:not(.number)", HTMLElement, row).map((cell) => cell.textContent);
    const text = names.join(" ").toLowerCase();
    row.hidden = !words.every((word) => text.includes(word)) || (status !== "" && row.dataset.status !== status);
  }
  const shown = rows.filter((row) => !row.hidden).length;
  table.querySelector("[role=status]")?.replaceChildren(shown < rows.length ? `Showing ${shown} of ${rows.length} rows.` : "");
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
  const heading = closestTo(event, ".rows th:has(button)", HTMLTableCellElement);
  if (heading) sort(heading);
});
document.addEventListener("input", (event) => {
  const table = closestTo(event, ".table", HTMLElement);
  if (table) filter(table);
  const layer = closestTo(event, "[data-layer]", HTMLInputElement);
  for (const group of layer ? all(`.map g.${layer.dataset.layer}`, SVGElement) : []) {
    group.toggleAttribute("hidden", !layer?.checked);
  }
});

placeTabStops();
const linked = all(`.detail[id="${CSS.escape(location.hash.slice(1))}"]`, HTMLElement);
for (const detail of [...all(".detail:not([hidden])", HTMLElement), ...linked]) {
  choose(detail.id.replace("row-", ""));
}
