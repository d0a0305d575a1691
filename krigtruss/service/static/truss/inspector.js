// The member or joint that was clicked: its section or gap to change, and its checks.

import { $, h, keepingFocus, number, table, usage, warnings } from "../dom.js";
import { draft } from "./draft.js";
import { gapInput, sectionInput } from "./editing.js";
import { choices, look, now } from "./session.js";

function checks(part) {
  const shown = ([symbol, [value, unit]]) => `${symbol} = ${typeof value === "string" ? value : number(value)} ${unit}`.trim();
  const working = (check) => h("details", {}, h("summary", {}, check.name), check.formula, h("div", { class: "hint" }, Object.entries(check.values).map(shown).join(", ")));
  const rows = part.checks.map((check) => [working(check), usage(check.utilisation), check.clause, check.combination ?? ""]);
  return [...warnings(part.violations ?? []), table(["Check", "Utilisation", "Clause", "Combination"], rows)];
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
      h("div", { class: "computed" }, found ? [h("p", {}, facts), checks(found)] : []),
    ),
  );
}
