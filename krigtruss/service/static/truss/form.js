// The form: the server's panels and fields, each shown while it applies.

import { $, h, keepingFocus } from "../dom.js";
import { entries, map } from "./collections.js";
import { CONTROLS, nameOf } from "./controls.js";
import { draft, get, keep, set } from "./draft.js";
import { sectionTable } from "./files.js";
import { notify, now } from "./session.js";

let panels = [];

const isGiven = (value) => (value instanceof Object ? Object.values(value).some(isGiven) : value != null);

// `fields` are those of the truss, or of one entry; `read(path)` gives the value of one of them.
function applies(field, fields, read) {
  const meets = ([key, wanted]) => {
    const path = field.path.with(-1, key);
    if (typeof wanted === "boolean") return (read(path) !== undefined) === wanted;
    return wanted.includes(read(path) ?? fields.find((one) => nameOf(one.path) === nameOf(path)).default);
  };
  return Object.entries(field.when ?? {}).every(meets) && !Object.entries(field.unless ?? {}).some(meets);
}

// A custom layout starts as the truss that is drawn.
function nodeByNode() {
  const { nodes = [], members = [], supports = [] } = now.sketch?.outline ?? {};
  const ids = new Map(nodes.map((node) => [String(node.at), node.id]));
  const springs = [get(["truss", "support_stiffness"]) ?? []].flat();
  const rounded = (value) => Math.round(100 * value) / 100;
  const lists = {
    nodes: nodes.map(({ id, at }) => ({ id, x: rounded(at[0]), y: rounded(at[1]) })),
    members: members.map(({ id, start, end, role }) => ({ id, start: ids.get(String(start)), end: ids.get(String(end)), role })),
    supports: supports.map(({ node, kind }, index) => ({ node, type: kind, stiffness: springs[index] ?? springs[0] })),
    span: null,
  };
  return Object.entries(lists).map(([key, list]) => [["truss", key], list]);
}

// A choice takes away the values that do not go with it.
function choose(field, fields, base, value) {
  const before = (path) => get([...base, ...path]);
  const after = (path) => (nameOf(path) === nameOf(field.path) ? value : before(path));
  const lost = fields.filter((one) => isGiven(before(one.path)) && applies(one, fields, before) && !applies(one, fields, after));
  const custom = field.name === "truss.layout" && value === "custom";
  set(...lost.map((one) => [[...base, ...one.path], null]), [[...base, ...field.path], value], ...(custom ? nodeByNode() : []));
  if (lost.length && !custom) notify(`Taken out, as it does not apply now: ${lost.map((one) => one.label).join("; ")}. Undo brings it back.`);
}

function control(field, fields, base) {
  const path = [...base, ...field.path];
  if (field.kind === "entries") return entries(field, path, (inner, at) => controlsOf(inner, inner, at, nameOf(at)));
  if (field.kind === "map") return map(field, path);
  if (field.kind === "table") return sectionTable(field, path);
  return CONTROLS[field.kind](field, path, (value) => choose(field, fields, base, value));
}

function folding(name, open, attributes, ...children) {
  const details = h("details", attributes, ...children);
  details.open = draft.ui.open?.[name] ?? open;
  details.firstChild.addEventListener("click", () => {
    draft.ui.open = { ...draft.ui.open, [name]: !details.open };
    keep();
  });
  return details;
}

// No value is ever hidden: a field that has one is shown, and is not folded away among the rarer ones.
function controlsOf(some, fields, base, name) {
  const read = (path) => get([...base, ...path]);
  const shown = some.filter((field) => applies(field, fields, read) || isGiven(read(field.path)));
  const rare = shown.filter((field) => field.more);
  const made = (list) => list.map((field) => control(field, fields, base));
  const used = rare.some((field) => isGiven(read(field.path)));
  const more = rare.length > 0 && folding(`${name}:more`, false, { class: "more wide" }, h("summary", {}, "More"), h("div", { class: "fields" }, made(rare)));
  if (used) more.open = true;
  return [...made(shown.filter((field) => !field.more)), more];
}

function visit(panel) {
  if (!panel.open) panel.firstChild.click();
  panel.scrollIntoView();
}

export function buildForm(described = panels) {
  panels = described;
  const fields = panels.flatMap((panel) => panel.fields);
  const built = panels.map(({ title, open, hint, fields: own }) =>
    folding(
      title,
      Boolean(open),
      { class: "panel" },
      h("summary", {}, title, own.some((field) => isGiven(get(field.path))) && h("span", { class: "used", title: "Has entries" })),
      hint && h("p", { class: "hint" }, hint),
      h("div", { class: "fields" }, controlsOf(own, fields, [], title)),
    ),
  );
  const jump = ({ title, short }, index) => h("button", { type: "button", class: "link", name: `jump:${title}`, click: () => visit(built[index]) }, short ?? title);
  keepingFocus(() => {
    $("#truss-jumps").replaceChildren(...panels.map(jump));
    $("#truss-fields").replaceChildren(...built);
  });
}
