// The tables under the drawing. Sections and gaps can be changed in them.

import { $, guarded, h, hints, keepingFocus, number, table, tabs, usage } from "../dom.js";
import { chart } from "../drawings.js";
import { draft, get } from "./draft.js";
import { gapInput, sectionInput, takeDesign } from "./editing.js";
import { choices, isStale, look, now } from "./session.js";

const OBJECTIVES = { mass: "Mass, kg", cost: "Cost", co2: "CO₂e, kg" };

const fixed = (value, decimals = 1) => (value == null ? "–" : (Number(value.toFixed(decimals)) || 0).toFixed(decimals));
const computed = (...children) => h("div", { class: "computed" }, ...children);

function link(kind, id) {
  function click() {
    look({ chosen: { kind, id } });
    $("#checks").scrollIntoView({ block: "nearest" });
  }
  return h("button", { type: "button", class: "link", click }, id);
}

function sections(result) {
  const found = new Map(result?.members.map((member) => [member.id, member]));
  const rows = choices().groups.map((group) => {
    const members = group.members.flatMap((id) => found.get(id) ?? []);
    const [worst] = members.toSorted((a, b) => b.utilisation - a.utilisation);
    const mass = members.reduce((sum, member) => sum + member.mass, 0);
    const figures = worst ? [usage(worst.utilisation), [link("member", worst.id), `: ${worst.governing}`], fixed(mass, 0)] : ["", "", ""];
    return [h("span", { title: group.members.join(", ") }, group.keys.join(", ")), sectionInput("table", group), ...figures.map((one) => computed(one))];
  });
  const roles = new Map(now.sketch?.outline?.members.map((member) => [member.id, member.role]));
  const braces = choices().groups.filter((group) => roles.get(group.members[0]) === "brace"); // they come last
  if (braces.length && (get(["sections", "braces"]) || (!result && braces.some((group) => !group.section)))) {
    rows.splice(-braces.length, 0, ["braces, by default", sectionInput("table", { keys: ["braces"], members: [] }), "", "", ""]);
  }
  return rows.length ? table(["Members", "Section", "Utilisation", "Governs", "Mass, kg"], rows) : hints(["The groups of members are listed once the inputs can be read."]);
}

function members(result) {
  const header = ["Member", "Section", "Length, mm", "N min, kN", "N max, kN", "M, kNm", "Utilisation", "Governs"];
  const row = (one) => [link("member", one.id), `${one.section} ${one.grade}`, fixed(one.length, 0), fixed(one.N_min), fixed(one.N_max), fixed(one.M_max, 2), usage(one.utilisation), one.governing];
  return computed(table(header, result.members.map(row)), hints(["These are the extremes of the ultimate combinations. Tension is positive."]));
}

function joints(result) {
  const row = (one) => [
    link("joint", one.id),
    choices().gaps.includes(one.id) ? gapInput("table", one.id) : "",
    ...[one.type, fixed(one.gap), fixed(one.eccentricity), usage(one.utilisation), one.governing].map((cell) => computed(cell)),
  ];
  return table(["Joint", "Set the gap, mm", "Type", "Gap, mm", "Eccentricity, mm", "Utilisation", "Governs"], result.joints.map(row));
}

function reactions({ supports, load_cases = [], lateral }) {
  const header = ["Load case", ...supports.flatMap(({ node }) => [`${node} up`, `${node} to the right`])];
  const cases = load_cases.map(({ name, reactions }) => [name, ...reactions.flatMap(({ R, H }) => [fixed(R), fixed(H)])]);
  const extremes = [["Ultimate, greatest", "max"], ["Ultimate, least", "min"]].map(([label, end]) =>
    [label, ...supports.flatMap((one) => [fixed(one[`R_${end}`]), fixed(one[`H_${end}`])])].map((cell) => h("strong", {}, cell)),
  );
  const held = lateral?.restraints.map((one) => [`${one.chord} chord, ${one.node ?? `x = ${fixed(one.at[0], 0)}`}`, fixed(one.force, 2), fixed(one.moment, 2)]);
  return computed(
    table(header, [...cases, ...extremes]),
    hints(["Reactions are in kN. Those of the load cases have no factors."]),
    held && table(["Lateral restraint or support", "Force either way, kN", "Moment, kNm"], held),
  );
}

function front({ pareto, objectives }) {
  const take = (design) => h("button", { type: "button", class: "link", click: guarded("truss", () => takeDesign(design.design_toml)) }, "Take into the form");
  const rows = pareto.map((one) => [...Object.keys(OBJECTIVES).map((key) => fixed(one[key], 0)), fixed(one.height, 0), fixed(one.panels, 0), `${one.grades.chords}, ${one.grades.braces}`, isStale() ? "" : take(one)]);
  const points = pareto.map((design) => objectives.map((key) => design[key]));
  return computed(table([...Object.values(OBJECTIVES), "Height, mm", "Panels", "Grades", ""], rows), chart([{ tag: "circle", kind: "dot", points }], ...objectives.map((key) => OBJECTIVES[key])));
}

function basis(result) {
  const combinations = result.combinations.map((one) => [one.name, one.limit_state]);
  const models = result.models.map((one) => `The model ${one.name} (${one.version}) gives the ${one.use}.`);
  return computed(h("ul", {}, [...result.assumptions, ...models].map((text) => h("li", {}, text))), table(["Combination", "Limit state"], combinations));
}

const TABLES = {
  sections: ["Sections", sections, () => true],
  members: ["Members", members, Boolean],
  joints: ["Joints", joints, Boolean],
  reactions: ["Reactions", reactions, Boolean],
  front: ["Pareto front", front, (result) => result?.pareto],
  basis: ["Assumptions", basis, Boolean],
};

export function showTables() {
  const result = now.shown?.result;
  const offered = Object.entries(TABLES).filter(([, [, , has]]) => has(result));
  const [name, [, make]] = offered.find(([one]) => one === draft.ui.table) ?? offered[0];
  const choice = tabs("table", offered.map(([one, [label]]) => [one, label]), name, (one) => look({ table: one }));
  const staleNote = h("p", { class: "stale-note" }, "Stale: the grey figures belong to earlier inputs.");
  keepingFocus(() => $("#truss-tables").replaceChildren(choice, staleNote, h("div", { class: "scrolling" }, make(result))));
}
