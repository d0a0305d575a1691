// Changing a section or a gap from the drawing or the tables, and taking a search's design into the form.

import { guarded, h, isRebuilding } from "../dom.js";
import { suggesting } from "./controls.js";
import { draft, get, replace, set, withValues } from "./draft.js";
import { readKeys } from "./files.js";
import { isStale, notify, now } from "./session.js";
import { format, parse } from "./values.js";

const CHOSEN = [["truss", "height"], ["truss", "panels"], ["steel", "chords"], ["steel", "braces"], ["sections"], ["gaps"]];
const SECTION = { many: true, text: true };
const GAP = { numbers: true, text: true };

// The inputs of a result with every choice made. The catalogue and the objective stay, for the next search.
export async function designOf({ inputs, job, result }, toml = result.design_toml) {
  if (!job) return inputs;
  const design = await readKeys(new File([toml], "design.toml"));
  return withValues(inputs, CHOSEN.map((path) => [path, get(path, design) ?? null]));
}

export async function takeDesign(toml) {
  replace(await designOf(now.shown, toml));
  notify("The design is in the form: change a section or a gap, and it is checked at once.");
}

export const freeSections = () => set([["sections"], null]);
const isSearched = () => Boolean(now.shown?.job) && !isStale();

async function change(pairs) {
  const design = isSearched() && (await designOf(now.shown));
  const taken = design && isSearched(); // another change may have come first
  replace(withValues(taken ? design : draft.inputs, pairs));
  if (taken) notify("The design is now in the form, with your change.");
}

// It takes effect on Enter, on leaving it, or on a pick from its list.
function cell(attributes, text, commit) {
  let last = text;
  const done = ({ target }) => {
    if (target.value === last || isRebuilding()) return;
    last = target.defaultValue = target.value;
    guarded("truss", () => commit(last))();
  };
  const keydown = (event) => event.key === "Enter" && done(event);
  return h("input", { autocomplete: "off", spellcheck: "false", value: text, change: done, blur: done, keydown, ...attributes });
}

// `group` is {keys, members, section}; `keysOf()` may narrow the change to fewer keys.
export function sectionInput(place, group, keysOf = () => group.keys) {
  const found = isSearched() && now.shown.result.members.find((member) => member.id === group.members[0])?.section;
  const text = found || format(get(["sections", group.keys[0]]) ?? group.section, SECTION);
  const attributes = { name: `${place}:${group.keys[0]}`, "aria-label": `Section of ${group.keys.join(", ")}`, placeholder: "to be chosen" };
  const commit = (typed) => change(keysOf().map((key) => [["sections", key], parse(typed, SECTION)]));
  return cell({ ...attributes, ...suggesting("sections") }, text, commit);
}

export function gapInput(place, id) {
  const attributes = { name: `${place}:gap:${id}`, "aria-label": `Gap at ${id}`, placeholder: "by rule", ...suggesting("gaps") };
  return cell(attributes, format(get(["gaps", id]), GAP), (typed) => change([[["gaps", id], parse(typed, GAP)]]));
}
