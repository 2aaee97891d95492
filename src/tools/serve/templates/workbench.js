// Sends edits to the server, and keeps the page in step with it by long polling. It is appended to the report's script, and uses its functions.

/** @typedef {{ version: number, activity: string, progress: number | null, document?: string }} ServerState */

const [panel] = all("#panel", HTMLElement);
const [report] = all("#document", HTMLElement);

/**
 * The markup from which each outermost element was made, so that one that has not changed is left alone.
 * @type {WeakMap<Element, string>}
 */
const markupOf = new WeakMap();
/**
 * The row whose details each area shows, or is waiting for.
 * @type {WeakMap<Element, string>}
 */
const chosenRows = new WeakMap();
/**
 * The title of the row that the user chose in each table, and its id. The same row stays chosen after a change.
 * @type {Map<number, { row: string, title: string }>}
 */
const userChoices = new Map();
let version = 0;
let chosenRecord = "";
let latestPanelRequest = 0;
/** Edits are sent one at a time, so that they arrive in order. */
let pendingEdits = Promise.resolve();

/**
 * The text of the server's response. With a body, the request is a POST.
 * @param {string} path
 * @param {Record<string, string>} query
 * @param {object} [body]
 */
async function request(path, query, body) {
  const options = body && { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(`${path}?${new URLSearchParams(query)}`, options);
  const text = await response.text();
  if (!response.ok) throw new Error(text);
  return text;
}

/** @param {unknown} message */
function showActivity(message) {
  const text = message instanceof Error ? message.message : String(message);
  const activity = document.getElementById("activity");
  if (activity?.textContent !== text) activity?.replaceChildren(text);
}

/** @param {string} markup */
function parse(markup) {
  const template = document.createElement("template");
  template.innerHTML = markup;
  return [...template.content.children];
}

/**
 * Brings the children of an element up to date. Focus, open disclosures, filters and half-typed text survive.
 * @param {HTMLElement} parent
 * @param {string} markup
 */
function patch(parent, markup) {
  const focused = document.activeElement;
  const typed = focused instanceof HTMLInputElement && focused.dataset.typing ? focused : undefined;
  const disclosures = all("details[id]", HTMLDetailsElement, parent).map((disclosure) => ({ id: disclosure.id, open: disclosure.open }));
  const filters = [...all(".filters input", HTMLInputElement, parent), ...all(".filters select", HTMLSelectElement, parent)];
  const children = parse(markup).map((fresh) => {
    const old = document.getElementById(fresh.id);
    markupOf.set(fresh, fresh.outerHTML);
    return old && markupOf.get(old) === markupOf.get(fresh) ? old : fresh;
  });
  // A field that is removed while it has the focus would report its half-typed text as a change.
  if (typed && parent.contains(typed) && !children.some((child) => child.contains(typed))) typed.dataset.removed = "true";
  for (const old of Array.from(parent.children).filter((child) => !children.includes(child))) old.remove();
  children.forEach((child, index) => child.isConnected || parent.insertBefore(child, parent.children[index] ?? null));

  for (const { id, open } of disclosures) document.getElementById(id)?.toggleAttribute("open", open);
  for (const old of filters.filter((control) => control.value && !control.isConnected)) {
    const fresh = document.getElementById(old.id);
    if (fresh instanceof HTMLInputElement || fresh instanceof HTMLSelectElement) fresh.value = old.value;
    fresh?.dispatchEvent(new Event("input", { bubbles: true }));
  }
  if (!focused || focused.isConnected) return;
  const fresh = document.getElementById(focused.id) ?? parent.querySelector("summary") ?? parent;
  fresh.focus({ preventScroll: true });
  if (fresh instanceof HTMLInputElement && focused instanceof HTMLInputElement && fresh.type === "text") {
    if (typed) [fresh.value, fresh.dataset.typing] = [typed.value, "true"];
    fresh.setSelectionRange(focused.selectionStart, focused.selectionEnd);
  }
}

async function updatePanel() {
  const number = ++latestPanelRequest;
  const markup = await request("panel", { record: chosenRecord });
  if (panel && number === latestPanelRequest) patch(panel, markup);
}

/** @param {string} markup */
function updateDocument(markup) {
  if (!report) return;
  const calculations = all(".detail:not([hidden]) .calculation[open]", HTMLElement).map((disclosure) => disclosure.closest("section")?.id);
  patch(report, markup);
  placeTabStops();
  for (const area of all(".details", HTMLElement)) {
    const first = area.dataset.first ?? "";
    area.dataset.opensDerivation = calculations.includes(area.closest("section")?.id) ? "true" : "";
    // An unchanged table can still have other details, as when only an input of the derivation changed.
    for (const detail of all(".detail", HTMLElement, area)) detail.id = "";
    const choice = userChoices.get(Number.parseInt(first));
    area.dataset.expected = choice?.title ?? "";
    if (first) choose(choice?.row ?? first);
  }
}

/**
 * Fetches the details of a row that the page does not have yet.
 * @param {HTMLElement} area
 * @param {string} row
 */
async function loadDetail(area, row) {
  chosenRows.set(area, row);
  if (document.getElementById(`row-${row}`)) return;
  const requestedVersion = version;
  const [detail] = parse(await request("detail", { row }));
  if (chosenRows.get(area) !== row || requestedVersion !== version) return;
  const title = detail?.querySelector("h3")?.firstChild?.textContent ?? "";
  const { expected, first } = area.dataset;
  area.dataset.expected = "";
  if (!detail || (expected && expected !== title)) {
    // The rows were renumbered, so the id now belongs to another result.
    userChoices.delete(Number.parseInt(row));
    if (first && first !== row) return choose(first);
  }
  if (!detail) return;
  const choice = userChoices.get(Number.parseInt(row));
  if (choice) choice.title = title;
  area.replaceChildren(detail);
  detail.querySelector(".calculation")?.toggleAttribute("open", Boolean(area.dataset.opensDerivation));
  if (detail instanceof HTMLElement && area.dataset.takesFocus) {
    detail.focus();
    detail.scrollIntoView();
  }
  area.dataset.takesFocus = area.dataset.opensDerivation = "";
}

/** Long-polls the server, and shows each new version of the document. */
async function poll() {
  const [bar] = all("#progress", HTMLProgressElement);
  for (;;) {
    try {
      /** @type {ServerState} */
      const state = JSON.parse(await request("state", { version: String(version) }));
      showActivity(state.activity);
      if (bar) [bar.hidden, bar.value] = [state.progress === null, state.progress ?? 0];
      if (state.document !== undefined) {
        version = state.version;
        updateDocument(state.document);
        await updatePanel();
      }
    } catch {
      showActivity("No answer: is rtcdsl serve running?");
      await new Promise((resolve) => setTimeout(resolve, 1000));
    }
  }
}

/** @param {object} change */
function edit(change) {
  showActivity("Calculating…");
  pendingEdits = pendingEdits.then(() => request("edit", {}, change)).then(() => undefined, showActivity);
}

/**
 * Finds where the worst margin crosses 0 dB as a field moves over a range, and shows that under the field.
 * @param {HTMLElement} control
 * @param {string} range
 * @param {boolean} isSuggested
 */
async function solve(control, range, isSuggested) {
  const waiting = Object.assign(document.createElement("p"), { className: "solution", textContent: "Solving…" });
  const hadFocus = Boolean(control.querySelector(".solution:focus-within"));
  control.querySelector(".solution")?.remove();
  control.append(waiting);
  await pendingEdits;
  try {
    waiting.replaceWith(...parse(await request("solve", {}, { target: control.dataset.target, range, is_suggested: isSuggested })));
    if (hadFocus) all("[data-range]", HTMLElement, control)[0]?.focus();
  } catch (error) {
    waiting.textContent = error instanceof Error ? error.message : "";
  }
}

/** @param {string} origin */
async function showRule(origin) {
  const [dialog] = all("#rule", HTMLDialogElement);
  dialog?.lastElementChild?.replaceChildren(...parse(await request("rule", { origin })));
  dialog?.showModal();
}

/** @param {Element} group */
function checkedValues(group) {
  return all(":checked", HTMLInputElement, group).map((box) => box.value);
}

panel?.addEventListener("input", (event) => {
  const input = closestTo(event, ".entry input", HTMLInputElement);
  if (input) input.dataset.typing = "true";
});
panel?.addEventListener("change", (event) => {
  const input = event.target;
  if (!(input instanceof HTMLInputElement || input instanceof HTMLSelectElement) || input.dataset.removed) return;
  delete input.dataset.typing;
  const control = closestTo(event, "[data-target]", HTMLElement);
  const list = closestTo(event, "[data-list]", HTMLElement);
  if (input.id === "record") {
    chosenRecord = input.value;
    updatePanel().catch(showActivity);
  } else if (input.id === "mode") {
    edit({ kind: "mode", mode: input.value || null });
  } else if (list) {
    edit({ kind: list.dataset.list, names: checkedValues(list) });
  } else if (control && "range" in input.dataset) {
    void solve(control, input.value, false);
  } else if (control) {
    const value = input.type === "checkbox" ? `[${checkedValues(control).join(", ")}]` : input.value;
    edit({ kind: "set", target: control.dataset.target, syntax: control.dataset.syntax, value });
  }
});
panel?.addEventListener("click", (event) => {
  const button = closestTo(event, "button", HTMLButtonElement);
  const control = closestTo(event, "[data-target]", HTMLElement);
  const { undo, solve: range, apply } = button?.dataset ?? {};
  if (button?.id === "reset") edit({ kind: "reset" });
  if (undo) edit({ kind: "undo", target: undo });
  if (control && range) void solve(control, range, true);
  if (control && apply) {
    all(".entry input", HTMLElement, control)[0]?.focus();
    edit({ kind: "set", target: control.dataset.target, syntax: "expression", value: apply });
  }
});

// In the capture phase, so that this runs before the report's own listener chooses the row.
report?.addEventListener(
  "click",
  (event) => {
    const chooser = closestTo(event, "[data-row]", HTMLElement);
    const { row } = chooser?.dataset ?? {};
    const area = row && detailArea(row);
    if (row && area && !document.getElementById(`row-${row}`)) {
      userChoices.set(Number.parseInt(row), { row, title: "" });
      area.dataset.expected = "";
      area.dataset.takesFocus = chooser instanceof HTMLAnchorElement ? "true" : "";
    }
    const origin = closestTo(event, "[data-rule]", HTMLElement)?.dataset.rule;
    if (origin) showRule(origin).catch(showActivity);
  },
  true,
);
report?.addEventListener("choose", (event) => {
  if (event instanceof CustomEvent && event.target instanceof HTMLElement) loadDetail(event.target, event.detail).catch(showActivity);
});
// The toggle event does not bubble.
report?.addEventListener(
  "toggle",
  (event) => {
    const disclosure = event.target;
    if (!(disclosure instanceof HTMLDetailsElement) || !disclosure.open || !disclosure.dataset.derivation) return;
    const row = disclosure.dataset.derivation;
    delete disclosure.dataset.derivation;
    request("derivation", { row }).then((markup) => disclosure.append(...parse(markup)), showActivity);
  },
  true,
);

void poll();
