// Sends edits to the server, and keeps the page in step with it by long polling. It is appended to the report's script, and uses its functions.

/** @typedef {{ version: number, panel_version: number, request: number, activity: string, progress: number | null, document?: string }} ServerState */

const [panel] = all("#panel", HTMLElement);
const [report] = all("#document", HTMLElement);

/**
 * The markup from which each section of the document was made, so that one that has not changed is left alone.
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
/** The version of the panel that was last asked for, or -1 if it must be fetched again. */
let panelVersion = -1;
/** The server's count of edits and saves. An answer of Solve holds for one value of it. */
let latestRequest = 0;
let chosenRecord = "";
let latestPanelRequest = 0;
/** Whether the script is changing the panel. A field that it removes would report half-typed text as a change. */
let isUpdatingPanel = false;
/**
 * Settles when no mouse button is down. A control that moved between press and release would lose the click.
 * @type {Promise<unknown>}
 */
let pointerRelease = Promise.resolve();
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

/** @param {string} text */
function showActivity(text) {
  const activity = document.getElementById("activity");
  if (activity?.textContent !== text) activity?.replaceChildren(text);
}

/**
 * Shows why a request failed, under its control or else under the list of changes. It stays until the next edit.
 * @param {unknown} error
 * @param {Element} [control]
 */
function showRefusal(error, control) {
  const place = control ?? document.getElementById("panel-changes");
  const textContent = error instanceof Error ? error.message : String(error);
  place?.querySelector(".refusal")?.remove();
  place?.append(Object.assign(document.createElement("p"), { className: "refusal", role: "alert", textContent }));
}

/** @param {string} markup */
function parse(markup) {
  const template = document.createElement("template");
  template.innerHTML = markup;
  return [...template.content.children];
}

/**
 * Gives an element the content of another. It keeps its own descendants wherever they correspond, and with them the
 * focus, an open list, and the answers and refusals that the script has added.
 * @param {Element} old
 * @param {Element[] | ChildNode[]} content
 */
function morph(old, content) {
  /** @param {Element} element */
  const keyOf = (element) => [element.tagName, element.id, element.getAttribute("data-target")].join();
  const own = [...old.children].filter((child) => !child.matches(".solution, .refusal"));
  const unused = Map.groupBy(own, keyOf);
  const nodes = content.map((fresh) => {
    const kept = fresh instanceof Element ? unused.get(keyOf(fresh))?.shift() : undefined;
    if (kept && fresh instanceof Element && !kept.isEqualNode(fresh)) {
      for (const name of new Set([...kept.getAttributeNames(), ...fresh.getAttributeNames()])) {
        const value = fresh.getAttribute(name);
        if (name === "open" || name === "data-typing" || value === kept.getAttribute(name)) continue;
        if (value === null) kept.removeAttribute(name);
        else kept.setAttribute(name, value);
      }
      morph(kept, [...fresh.childNodes]);
    }
    return kept ?? fresh;
  });
  const texts = [...old.childNodes].filter((node) => node instanceof Text);
  for (const node of [...texts, ...[...unused.values()].flat()]) node.remove();
  let next = old.firstChild;
  for (const node of nodes) {
    if (node === next) next = next.nextSibling;
    else old.insertBefore(node, next);
  }
}

async function updatePanel() {
  const number = ++latestPanelRequest;
  await pendingEdits;
  const markup = await request("panel", { record: chosenRecord });
  await pointerRelease;
  if (!panel || number !== latestPanelRequest) return;
  const focused = panel.querySelector(":focus");
  const top = focused?.getBoundingClientRect().top ?? 0;
  isUpdatingPanel = true;
  morph(panel, parse(markup));
  // Once the user has touched a control, it no longer follows its attributes.
  for (const input of all(".entry input:not([data-typing]), .choices input", HTMLInputElement, panel)) {
    input.checked = input.defaultChecked;
    if (input.value !== input.defaultValue) input.value = input.defaultValue;
  }
  for (const option of all("option[selected]:not(:checked)", HTMLOptionElement, panel)) option.selected = true;
  isUpdatingPanel = false;
  // A panel that is not scrolled keeps the list of changes in view. Otherwise the focused control keeps its place.
  const frame = panel.parentElement;
  if (focused?.isConnected && frame?.scrollTop) frame.scrollBy(0, focused.getBoundingClientRect().top - top);
  if (focused && !focused.isConnected) panel.querySelector("summary")?.focus({ preventScroll: true });
}

/**
 * Gives a new section what the user has done to the old one: its open parts, filters, order of rows and scrolling.
 * @param {Element} old
 * @param {Element} fresh
 * @returns {() => void} what does it, once the new section is in the page
 */
function carryOver(old, fresh) {
  const scrolled = all(".scroll", HTMLElement, old).map((box) => ({ left: box.scrollLeft, top: box.scrollTop }));
  return () => {
    for (const { id, open } of all("details[id]", HTMLDetailsElement, old)) document.getElementById(id)?.toggleAttribute("open", open);
    for (const control of [...all(".filters input", HTMLInputElement, old), ...all(".filters select", HTMLSelectElement, old)]) {
      const twin = control.value ? document.getElementById(control.id) : null;
      if (twin instanceof HTMLInputElement || twin instanceof HTMLSelectElement) twin.value = control.value;
      twin?.dispatchEvent(new Event("input", { bubbles: true }));
    }
    const sorted = old.querySelector("[aria-sort]");
    const heading = all(".rows th", HTMLElement, fresh).find((cell) => cell.textContent === sorted?.textContent);
    for (let clicks = 0; clicks < 2 && heading && heading.ariaSort !== sorted?.ariaSort; clicks++) heading.querySelector("button")?.click();
    all(".scroll", HTMLElement, fresh).forEach((box, index) => box.scrollTo(scrolled[index] ?? {}));
  };
}

/**
 * Notes which parts of the document stand in the middle of the window.
 * @returns {() => void} what scrolls the innermost of them that a new document has to the same place
 */
function holdView() {
  const middle = window.innerHeight / 2;
  const parts = all("#document > [id], .details, .details table[class], .calculation", HTMLElement).flatMap((part) => {
    const { top, bottom } = part.getBoundingClientRect();
    const section = part.closest("#document > [id]");
    const selector = `#${CSS.escape(section?.id ?? "")} ${part === section ? "" : `.${part.classList[0]}`}`;
    // At the top of the page, the effect of a change must come into view.
    return window.scrollY > 0 && top <= middle && middle < bottom ? [{ selector, top, index: all(selector, HTMLElement).indexOf(part) }] : [];
  });
  return () => {
    for (const { selector, top, index } of parts.toReversed()) {
      const fresh = all(selector, HTMLElement)[index];
      if (fresh) return window.scrollBy({ top: fresh.getBoundingClientRect().top - top, behavior: "instant" });
    }
  };
}

/** @param {Element | undefined} detail */
function titleOf(detail) {
  return detail?.querySelector("h3")?.firstChild?.textContent ?? "";
}

/**
 * Fetches what an area of a new document is to show: the row that the user chose, or else its first.
 * @param {HTMLElement} area
 */
async function prepareDetail(area) {
  const first = area.dataset.first ?? "";
  const choice = userChoices.get(Number.parseInt(first));
  let row = choice?.row ?? first;
  let [detail] = parse(await request("detail", { row }));
  if (choice?.title && choice.title !== titleOf(detail)) {
    // The rows were renumbered, so the id now belongs to another result.
    userChoices.delete(Number.parseInt(first));
    row = first;
    [detail] = parse(await request("detail", { row }));
  }
  const old = document.getElementById(area.closest("section")?.id ?? "")?.querySelector(".detail:not([hidden]) .calculation[open]");
  const calculation = detail?.querySelector(".calculation");
  if (old && calculation instanceof HTMLDetailsElement) {
    calculation.open = true;
    await loadDerivation(calculation);
    const steps = all("details", HTMLDetailsElement, old);
    all("details", HTMLDetailsElement, calculation).forEach((step, index) => (step.open = steps[index]?.open ?? step.open));
  }
  return { row, detail };
}

/**
 * Replaces the sections that have changed. The details are fetched first, so that the page changes once and keeps its height.
 * @param {string} markup
 * @param {number} newVersion
 */
async function updateDocument(markup, newVersion) {
  const sections = parse(markup);
  const details = await Promise.all(sections.flatMap((section) => all(".details", HTMLElement, section)).map(prepareDetail));
  if (!report) return;
  version = newVersion;
  const [restoreView, focused] = [holdView(), report.querySelector(":focus")];
  /** @type {(() => void)[]} */
  const restorers = [];
  const children = sections.map((fresh) => {
    const old = document.getElementById(fresh.id);
    markupOf.set(fresh, fresh.outerHTML);
    if (old && markupOf.get(old) === markupOf.get(fresh)) return old;
    if (old) restorers.push(carryOver(old, fresh));
    return fresh;
  });
  for (const old of Array.from(report.children).filter((child) => !children.includes(child))) old.remove();
  children.forEach((child, index) => child.isConnected || report.insertBefore(child, report.children[index] ?? null));
  placeTabStops();
  // An unchanged table can still have other details, as when only an input of the derivation changed.
  for (const { row, detail } of details) {
    detailArea(row)?.replaceChildren(detail ?? "");
    choose(userChoices.get(Number.parseInt(row))?.row ?? row);
  }
  for (const restore of restorers) restore();
  if (focused && !focused.isConnected) (document.getElementById(focused.id) ?? report).focus({ preventScroll: true });
  restoreView();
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
  if (!(detail instanceof HTMLElement) || chosenRows.get(area) !== row || requestedVersion !== version) return;
  const choice = userChoices.get(Number.parseInt(row));
  if (choice?.row === row) choice.title = titleOf(detail);
  area.replaceChildren(detail);
  if (area.dataset.takesFocus) {
    detail.focus();
    detail.scrollIntoView();
  }
  area.dataset.takesFocus = "";
}

/** @param {HTMLDetailsElement} disclosure */
async function loadDerivation(disclosure) {
  const row = disclosure.dataset.derivation;
  delete disclosure.dataset.derivation;
  if (row) disclosure.append(...parse(await request("derivation", { row })));
}

/** Removes the answers of Solve that were found for earlier inputs. */
function withdrawOldAnswers() {
  for (const answer of all(".solution[data-request]", HTMLElement)) {
    if (Number(answer.dataset.request) < latestRequest) answer.remove();
  }
}

/** Long-polls the server, and shows each new version of the panel and of the document. */
async function poll() {
  const [bar] = all("#progress", HTMLProgressElement);
  for (;;) {
    try {
      /** @type {ServerState} */
      const state = JSON.parse(await request("state", { version: String(version) }));
      latestRequest = state.request;
      withdrawOldAnswers();
      if (bar) [bar.hidden, bar.value] = [state.progress === null, state.progress ?? 0];
      if (state.document !== undefined) await updateDocument(state.document, state.version);
      if (state.panel_version !== panelVersion) updatePanel().catch(() => (panelVersion = -1));
      panelVersion = state.panel_version;
      showActivity(state.activity);
    } catch {
      showActivity("No answer: is rtcdsl serve running?");
      await new Promise((resolve) => setTimeout(resolve, 1000));
    }
  }
}

/**
 * @param {object} change
 * @param {HTMLElement} [control] where a refusal is shown
 */
function edit(change, control) {
  showActivity("Calculating…");
  for (const outdated of all(".solution, .refusal", HTMLElement)) outdated.remove();
  /** @param {unknown} error */
  const refuse = (error) => {
    // The refused text stays in its field, to be corrected.
    control?.querySelector(".entry input")?.setAttribute("data-typing", "true");
    showRefusal(error, control);
  };
  pendingEdits = pendingEdits.then(() => request("edit", {}, change)).then(() => undefined, refuse);
  // A panel that is on its way would put the old value back.
  [latestPanelRequest, panelVersion] = [latestPanelRequest + 1, -1];
}

/**
 * Finds where the worst margin crosses 0 dB as a field moves over a range, and shows that under the field.
 * @param {HTMLElement} control
 * @param {string} [range] by default, one around the present value
 */
async function solve(control, range) {
  const waiting = Object.assign(document.createElement("p"), { className: "solution", textContent: "Solving…" });
  const old = control.querySelector(".solution");
  const hadFocus = Boolean(old?.matches(":focus-within"));
  isUpdatingPanel = true;
  old?.remove();
  isUpdatingPanel = false;
  control.append(waiting);
  await pendingEdits;
  try {
    const question = { target: control.dataset.target, range: range ?? "", is_suggested: !range };
    waiting.replaceWith(...parse(await request("solve", {}, question)));
    withdrawOldAnswers();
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

panel?.addEventListener("mousedown", (event) => {
  // The list of a `select` takes the release for itself.
  if (event.button !== 0 || closestTo(event, "select", HTMLElement)) return;
  pointerRelease = new Promise((resolve) => {
    for (const type of ["mouseup", "dragend"]) window.addEventListener(type, () => setTimeout(resolve), { once: true });
  });
});
panel?.addEventListener("input", (event) => {
  const input = closestTo(event, ".entry input", HTMLInputElement);
  if (input) input.dataset.typing = "true";
});
panel?.addEventListener("change", (event) => {
  const input = event.target;
  if (!(input instanceof HTMLInputElement || input instanceof HTMLSelectElement) || isUpdatingPanel) return;
  delete input.dataset.typing;
  const control = closestTo(event, "[data-target]", HTMLElement);
  const list = closestTo(event, "[data-list]", HTMLElement);
  if (input.id === "record") {
    chosenRecord = input.value;
    updatePanel().catch(showRefusal);
  } else if (input.id === "mode") {
    edit({ kind: "mode", mode: input.value || null });
  } else if (list) {
    edit({ kind: list.dataset.list, names: checkedValues(list) });
  } else if (control && "range" in input.dataset) {
    void solve(control, input.value);
  } else if (control) {
    const value = input.type === "checkbox" ? `[${checkedValues(control).join(", ")}]` : input.value;
    edit({ kind: "set", target: control.dataset.target, syntax: control.dataset.syntax, value }, control);
  }
});
panel?.addEventListener("click", (event) => {
  const button = closestTo(event, "button", HTMLButtonElement);
  const control = closestTo(event, "[data-target]", HTMLElement);
  const { undo, apply } = button?.dataset ?? {};
  if (button?.id === "reset") edit({ kind: "reset" });
  if (undo) edit(JSON.parse(undo));
  if (control && button?.hasAttribute("data-solve")) void solve(control);
  if (control && apply) {
    all(".entry input", HTMLElement, control)[0]?.focus();
    edit({ kind: "set", target: control.dataset.target, syntax: "expression", value: apply }, control);
  }
});

// In the capture phase, so that this runs before the report's own listener chooses the row.
report?.addEventListener(
  "click",
  (event) => {
    const chooser = closestTo(event, "[data-row]", HTMLElement);
    const { row } = chooser?.dataset ?? {};
    const area = row && detailArea(row);
    if (row && area) {
      const shown = document.getElementById(`row-${row}`) ?? undefined;
      userChoices.set(Number.parseInt(row), { row, title: titleOf(shown) });
      area.dataset.takesFocus = !shown && chooser instanceof HTMLAnchorElement ? "true" : "";
    }
    const origin = closestTo(event, "[data-rule]", HTMLElement)?.dataset.rule;
    if (origin) showRule(origin).catch(showRefusal);
  },
  true,
);
report?.addEventListener("choose", (event) => {
  if (event instanceof CustomEvent && event.target instanceof HTMLElement) loadDetail(event.target, event.detail).catch(showRefusal);
});
window.addEventListener("popstate", () => {
  for (const [table, row] of shownRows) userChoices.set(table, { row, title: titleOf(document.getElementById(`row-${row}`) ?? undefined) });
});
// The toggle event does not bubble.
report?.addEventListener(
  "toggle",
  (event) => {
    if (event.target instanceof HTMLDetailsElement && event.target.open) loadDerivation(event.target).catch(showRefusal);
  },
  true,
);

void poll();
