// Building the page. Children that are strings become text, so nothing a user typed is ever markup.

export const $ = (selector) => document.querySelector(selector);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else node.setAttribute(name, value);
  }
  node.append(...children.flat(2).filter((child) => child != null && child !== false));
  return node;
}

export const h = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
export const s = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const card = (title, ...children) => h("div", { class: "card" }, h("h2", {}, title), ...children);
export const wideCard = (title, ...children) => h("div", { class: "card wide" }, h("h2", {}, title), ...children);
export const hints = (lines) => lines.map((line) => h("p", { class: "hint" }, line));
export const warnings = (lines) => lines.map((line) => h("p", { class: "warning" }, line));

export function table(header, rows) {
  const row = (tag, cells) => h("tr", {}, cells.map((cell) => h(tag, {}, cell)));
  return h("table", {}, h("thead", {}, row("th", header)), h("tbody", {}, rows.map((cells) => row("td", cells))));
}

// No thousands separator: half of the readers would take it for a decimal sign.
export const number = (value, digits = 4) =>
  value == null ? "–" : value.toLocaleString("en", { maximumSignificantDigits: digits, useGrouping: false });
export const percent = (share) => (share == null ? "–" : `${(100 * share).toFixed(1)} %`);

// Rounded up, so that a failing check never shows as 1.00. From 999 there is no resistance, or no rule.
export const ratio = (value) =>
  value >= 999 ? "∞" : (Math.max(value > 1 ? 101 : 0, Math.ceil(100 * value - 1e-9)) / 100).toFixed(2);
export const usage = (value) => h("span", { class: value > 1 ? "fail" : "" }, ratio(value));

// Buttons of which one is pressed. `choices` are [name, label].
export function tabs(group, choices, current, choose) {
  const button = ([name, label]) =>
    h("button", { type: "button", name: `${group}:${name}`, "aria-pressed": name === current, click: () => choose(name) }, label);
  return h("div", { class: "tabs" }, choices.map(button));
}

let rebuilding = false;
export const isRebuilding = () => rebuilding;

// Replace a part of the page, and give the focus and any half-typed text to the new element of the same name.
export function keepingFocus(rebuild) {
  const old = document.activeElement;
  const name = old?.getAttribute("name");
  rebuilding = true;
  try {
    rebuild();
  } finally {
    rebuilding = false;
  }
  if (!name || old.isConnected) return;
  const heir = $(`section:not([hidden]) [name="${CSS.escape(name)}"]`);
  heir?.focus({ preventScroll: true });
  if (heir?.type !== "text") return;
  if (old.value !== old.defaultValue && heir.defaultValue === old.defaultValue) heir.value = old.value;
  heir.setSelectionRange(old.selectionStart, old.selectionEnd);
}

// An event handler that shows what went wrong on its page.
export function guarded(page, action) {
  return async (event) => {
    event?.preventDefault();
    const message = $(`#${page}-page .error`);
    message.textContent = "";
    try {
      await action(event);
    } catch (error) {
      message.textContent = error.message;
    }
  };
}
