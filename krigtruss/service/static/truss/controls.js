// The controls for single values. Each takes a field of the server's form, and the path of its key.

import { h } from "../dom.js";
import { get, set, type } from "./draft.js";
import { format, parse } from "./values.js";

const PLACES = { many: true, numbers: true, text: true };
const SPACING = { numbers: true };
const HOLDINGS = { joints: "at every joint (assumed)", spacing: "at a spacing", places: "at listed places", none: "nowhere" };

export const nameOf = (path) => path.join(".");
export const caption = ({ label, unit }) => (unit ? `${label}, ${unit}` : label);
export const suggesting = (list) => (list ? { list: `suggest-${list}` } : {});

// An input error is shown in the box whose path comes nearest to its own.
export const box = (path, kind, ...children) => h("div", { class: `field ${kind}`, "data-path": JSON.stringify(path) }, ...children);

function labelled(field, path, control) {
  const hint = field.hint && h("p", { class: "hint aid" }, field.hint);
  return box(path, field.wide ? "wide" : "", h("label", {}, h("span", {}, caption(field)), control), hint);
}

export function textInput(attributes, value, takes, commit) {
  const input = ({ target }) => commit(parse(target.value, takes));
  return h("input", { autocomplete: "off", spellcheck: "false", value: format(value, takes), input, ...attributes });
}

function select(attributes, options, value, commit) {
  const same = (one) => JSON.stringify(one) === JSON.stringify(value);
  const all = options.some(([one]) => same(one)) ? options : [...options, [value, String(value)]];
  const change = ({ target }) => commit(all[target.selectedIndex][0]);
  return h("select", { change, ...attributes }, all.map(([one, label]) => new Option(label, String(one ?? ""), false, same(one))));
}

function value(field, path) {
  const attributes = { name: nameOf(path), placeholder: field.empty ?? format(field.default, field.takes), ...suggesting(field.suggest) };
  return labelled(field, path, textInput(attributes, get(path), field.takes, (typed) => type(path, typed)));
}

function lines(field, path) {
  const input = ({ target }) => type(path, target.value || null);
  return labelled({ ...field, wide: true }, path, h("textarea", { name: nameOf(path), rows: 3, input }, get(path) ?? ""));
}

function choice(field, path, choose) {
  const options = field.default === null ? [[null, field.empty ?? "choose…"], ...field.options] : field.options;
  const commit = (chosen) => choose(chosen === field.default ? null : chosen);
  return labelled(field, path, select({ name: nameOf(path) }, options, get(path) ?? field.default, commit));
}

function flag(field, path, choose) {
  if (field.default === null) return choice({ ...field, options: [[true, "yes"], [false, "no"]] }, path, choose);
  const change = ({ target }) => choose(target.checked === field.default ? null : target.checked);
  const input = h("input", { type: "checkbox", name: nameOf(path), change });
  input.checked = get(path) ?? field.default;
  return box(path, "wide", h("label", { class: "tick" }, input, field.label));
}

// A spacing that is still empty is an error, and an empty list holds nothing: neither falls back to every joint.
function holding(field, path) {
  const now = get(path);
  const way = now == null ? "joints" : now === "none" ? "none" : Array.isArray(now) ? "places" : "spacing";
  const starts = { joints: null, spacing: "", places: [], none: "none" };
  const ways = select({ name: `${nameOf(path)}:way` }, Object.entries(HOLDINGS), way, (chosen) => set([path, starts[chosen]]));
  const detail = {
    spacing: () => ["Spacing, mm", textInput({ name: nameOf(path) }, now, SPACING, (typed) => type(path, typed ?? ""))],
    places: () => [
      "Nodes, or x in mm",
      textInput({ name: nameOf(path), ...suggesting("nodes") }, now, PLACES, (typed) => type(path, [typed ?? []].flat())),
    ],
  }[way]?.();
  return box(path, "wide pair", h("label", {}, field.label, ways), detail && h("label", {}, detail));
}

export const CONTROLS = { value, lines, choice, flag, holding };
