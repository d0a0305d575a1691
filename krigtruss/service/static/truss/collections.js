// The controls for keys that hold many things: lists of entries, and tables with names of the user's own.

import { h } from "../dom.js";
import { box, caption, nameOf, suggesting, textInput } from "./controls.js";
import { get, set, type } from "./draft.js";

const remover = (what, click) => h("button", { type: "button", class: "remove", title: `Remove ${what}`, "aria-label": `Remove ${what}`, click }, "×");
const adder = (label, name, click) => h("button", { type: "button", class: "quiet small", name, click }, label);
const heading = (field) => [field.label && h("h3", {}, field.label), field.hint && h("p", { class: "hint" }, field.hint)];
const article = (noun) => `${/^[aeiou]/.test(noun) ? "an" : "a"} ${noun}`;

// `controlsOf(fields, path)` makes the controls of one entry.
export function entries(field, path, controlsOf) {
  const noun = field.entry ?? "entry";
  const all = () => get(path) ?? [];
  const rows = all().map((_, index) => {
    const remove = remover(`${noun} ${index + 1}`, () => set([path, all().length > 1 ? all().toSpliced(index, 1) : null]));
    const title = !field.grid && h("h4", {}, `${noun} ${index + 1}`);
    return box([...path, index], field.grid ? "line" : "entry", title, controlsOf(field.fields, [...path, index]), remove);
  });
  const buttons = (field.starts ?? [{ label: `Add ${article(noun)}` }]).map(({ label, keys, blank }) =>
    adder(label, `${nameOf(path)}:add${blank ? `:${blank}` : ""}`, () => set([path, [...all(), { ...keys, ...(blank && { [blank]: null }) }]])),
  );
  const header = field.grid && rows.length > 0 && h("div", { class: "line heads" }, field.fields.map((one) => h("span", {}, caption(one))), h("i"));
  return box(path, "wide many", heading(field), header, rows, h("div", { class: "row" }, buttons));
}

export function map(field, path) {
  const noun = field.entry ?? "entry";
  const [keyLabel, valueLabel] = [field.key ?? "Name", field.value ?? "Value"];
  const all = () => Object.entries(get(path) ?? {});
  const rows = all().map(([first, value], index) => {
    let key = first;
    function rename({ target }) {
      const name = target.value.trim();
      const taken = name !== key && all().some(([other]) => other === name);
      target.setCustomValidity(taken ? `${name} is listed already.` : "");
      if (taken) {
        target.value = key;
        target.reportValidity();
        return;
      }
      const renamed = Object.fromEntries(all().map(([other, held]) => [other === key ? name : other, held]));
      key = name;
      row.dataset.path = JSON.stringify([...path, key]);
      type(path, renamed);
    }
    const name = `${nameOf(path)}:${index}`;
    const row = box(
      [...path, key],
      "line",
      h("input", { name: `${name}:key`, "aria-label": keyLabel, autocomplete: "off", value: key, change: rename, ...suggesting(field.suggest_key) }),
      textInput({ name, "aria-label": valueLabel, ...suggesting(field.suggest) }, value, field.takes, (typed) => type([...path, key], typed)),
      remover(`${noun} ${index + 1}`, () => set([path, Object.fromEntries(all().filter(([other]) => other !== key))])),
    );
    return row;
  });
  const header = rows.length > 0 && h("div", { class: "line heads" }, h("span", {}, keyLabel), h("span", {}, valueLabel), h("i"));
  const add = adder(`Add ${article(noun)}`, `${nameOf(path)}:add`, () => set([[...path, ""], get([...path, ""]) ?? null]));
  return box(path, "wide many", heading(field), header, rows, h("div", { class: "row" }, add));
}
