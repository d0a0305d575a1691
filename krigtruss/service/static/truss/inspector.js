// The member or joint that was clicked: its section or gap to change, and its checks.

import { $, h, hints, keepingFocus, number, table, usage, warnings } from "../dom.js";
import { draft } from "./draft.js";
import { gapInput, sectionInput } from "./editing.js";
import { choices, look, now } from "./session.js";

const amount = (value, unit) => `${typeof value === "string" ? value : number(value)} ${unit}`.trim();

// The highest check of a part, and each one that fails, comes with every step.
function working({ formula, values, working: steps }) {
  const given = steps?.filter((step) => !step.formula).map(({ symbol, value, unit }) => [symbol, [value, unit]]) ?? Object.entries(values);
  const lines = steps?.filter((step) => step.formula).map((step) => `${step.symbol} = ${step.formula} = ${amount(step.value, step.unit)}`);
  return [
    h("div", { class: "hint" }, given.map(([symbol, [value, unit]]) => `${symbol} = ${amount(value, unit)}`).join(", ")),
    (lines ?? [formula]).map((line) => h("div", {}, line)),
  ];
}

function checks(part) {
  const row = (check) => [h("details", {}, h("summary", {}, check.name), working(check)), usage(check.utilisation), check.clause, check.combination ?? ""];
  return [...warnings(part.violations ?? []), table(["Check", "Utilisation", "Clause", "Combination"], part.checks.map(row))];
}

function welds({ ends = [], details = [], welding = [] }) {
  const throats = ends.filter((end) => end.throat).map((end) => `${end.brace} ${(Math.ceil(10 * end.throat - 1e-6) / 10).toFixed(1)} mm`);
  return hints([...(throats.length ? [`Throats of full-strength welds: ${throats.join(", ")}.`] : []), ...new Set([...details, ...welding])]);
}

function member(id, found) {
  const group = choices().groups.find((one) => one.members.includes(id));
  const alone = h("input", { type: "checkbox", name: "inspector:alone", change: () => look({ alone: alone.checked }) });
  alone.checked = Boolean(draft.ui.alone);
  const lengths = found?.L_cr_y ? `; L_cr ${number(found.L_cr_y)} mm in the plane and ${number(found.L_cr_z)} mm out of it` : "";
  return {
    facts: found && `${found.section} ${found.grade}, ${number(found.length)} mm long; N from ${number(found.N_min)} to ${number(found.N_max)} kN; M up to ${number(found.M_max, 3)} kNm${lengths}.`,
    controls: group && [
      h("label", { class: "inline" }, `Section of ${alone.checked ? id : group.keys.join(", ")}`, sectionInput("inspector", group, () => (alone.checked ? [id] : group.keys))),
      group.members.length > 1 && h("label", { class: "tick" }, alone, `${id} only`),
    ],
  };
}

function joint(id, found) {
  const sizes = found && Object.entries({ gap: found.gap, eccentricity: found.eccentricity }).filter(([, size]) => size != null);
  return {
    facts: found && `${[found.type, ...sizes.map(([name, size]) => `${name} ${number(size, 3)} mm`)].join(", ")}; braces ${found.braces.join(", ") || "none"}.`,
    controls: choices().gaps.includes(id) && h("label", { class: "inline" }, "Gap, mm", gapInput("inspector", id)),
  };
}

export function showInspector() {
  const { kind, id } = draft.ui.chosen ?? {};
  const found = now.shown?.result[`${kind}s`]?.find((part) => part.id === id);
  const drawn = now.sketch?.outline?.[kind === "member" ? "members" : "nodes"].some((part) => part.id === id);
  $("#checks").hidden = !found && !drawn;
  if ($("#checks").hidden) return;
  const { facts, controls } = { member, joint }[kind](id, found);
  const close = h("button", { type: "button", class: "remove", "aria-label": "Close", click: () => look({ chosen: null }) }, "×");
  keepingFocus(() =>
    $("#checks").replaceChildren(
      h("div", { class: "row" }, h("h2", {}, `${kind === "member" ? "Member" : "Joint"} ${id}`), controls, close),
      h("div", { class: "computed" }, found ? [h("p", {}, facts), ...checks(found), ...welds(found)] : []),
    ),
  );
}
