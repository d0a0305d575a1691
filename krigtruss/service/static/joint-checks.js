// The cards that show the code's check of a joint.

import { h, hints, number, table, usage, warnings, wideCard } from "./dom.js";

const LOADS = {
  N: ["Axial force", "kN", "governing"],
  Mip: ["Moment in plane", "kNm", "governing_Mip"],
  Mop: ["Moment out of plane", "kNm", "governing_Mop"],
};

const list = (lines, attributes = {}) => h("ul", attributes, lines.map((line) => h("li", {}, line)));
const folded = (key, summary, ...children) => h("details", { "data-key": key }, h("summary", {}, summary), ...children);

const values = (entry) =>
  Object.entries(entry.values).map(([symbol, value]) => {
    const unit = entry.units[symbol];
    return h("span", { class: "value" }, `${symbol} = ${number(value, 5)}${unit && unit !== "°" ? " " : ""}${unit}`);
  });

const working = (entry) =>
  h("div", { class: "working" }, entry.formula.split("; ").map((line) => h("code", {}, line)), h("p", {}, values(entry)));

// Green is for a loaded, valid joint that passes by a standard, with nothing left for the user to see to.
function verdict(joint, query) {
  const loaded = Object.entries(query).some(([name, value]) => /^(force|moment)/.test(name) && value !== 0);
  if (!joint.valid) return ["failing", "Outside the range of validity", "Do not use these figures for design."];
  if (!loaded && joint.passed !== false) {
    return ["unchecked", "Not checked: no brace forces", "Give the brace forces to get a utilisation."];
  }
  const reason = ["Utilisation ", h("b", { id: "joint-utilisation" }, usage(joint.utilisation)), `: ${joint.checks[0].name}.`];
  if (!joint.passed) return ["failing", "Fails", reason];
  if (joint.details.length) return ["conditional", "Passes on condition", reason];
  return joint.warnings.length ? ["conditional", "Passes, with a warning", reason] : ["passing", "Passes", reason];
}

export function verdictCard(joint, query) {
  const [kind, headline, reason] = verdict(joint, query);
  const titled = (title, id, lines) => lines.length > 0 && [h("h3", {}, title), list(lines, { id })];
  return h(
    "div",
    { class: `card wide joint-verdict ${kind}` },
    h("p", { class: "figure", id: "joint-verdict", role: "status" }, headline),
    h("p", {}, reason),
    titled("Broken limits", "joint-violations", joint.violations),
    titled("Conditions", "joint-conditions", joint.details),
    titled("Warnings", "joint-warnings", joint.warnings),
    hints([`${joint.type} joint on ${joint.chord} in ${joint.grade}, by ${joint.rules}.`]),
  );
}

const unusable = (joint) => warnings(joint.valid ? [] : ["A limit of validity is broken, so these values do not apply."]);

export function checksCard(joint) {
  if (!joint.utilisation) return null;
  const entries = joint.checks.map((check, index) => {
    const summary = [h("b", {}, usage(check.utilisation)), check.name, h("span", { class: "hint" }, check.clause)];
    const entry = folded(index ? check.name : "governing", summary, working(check));
    entry.open = index === 0;
    return entry;
  });
  return wideCard("Checks, the governing one first", unusable(joint), h("div", { id: "joint-checks" }, entries));
}

// Rounded up, so that the weld shown is large enough.
const throat = (size) => `${Math.ceil(100 * size - 1e-9) / 100} mm`;

function braceResistance(brace, index, joint) {
  const rows = Object.entries(LOADS).map(([load, [label, unit, governing]]) => {
    const modes = brace.modes.filter((mode) => mode.load === load).map((mode) => {
      const other = mode.with_brace ? ` with brace ${mode.with_brace}` : "";
      const name = mode.action ? `${mode.name} (${mode.action} action${other})` : mode.name;
      const summary = [h("b", {}, `${number(mode.resistance)} ${unit}`), name, h("span", { class: "hint" }, mode.clause)];
      return folded(`${index} ${load} ${name}`, summary, working(mode));
    });
    const resistance = h("strong", { "data-resistance": load }, `${number(brace[`${load}_Rd`])} ${unit}`);
    return [label, [resistance, h("div", { class: "hint" }, brace[governing])], modes];
  });
  const throats = [`A fillet weld has full strength with a throat of ${throat(brace.throat_full)}.`];
  if (joint.passed && joint.utilisation && brace.throat_needed < brace.throat_full) {
    throats.push(`These loads need ${throat(brace.throat_needed)}, if you also show the joint's deformation capacity.`);
  }
  return [
    h("h3", {}, `Brace ${index + 1}: ${brace.section} in ${brace.grade} at ${brace.angle}°`),
    table(["Load", "Design resistance", "Failure modes: open one for its working"], rows),
    ...hints([throats.join(" ")]),
  ];
}

export function resistanceCard(joint) {
  const braces = joint.braces.map((brace, index) => braceResistance(brace, index, joint));
  return wideCard("Resistance", unusable(joint), h("div", { id: "joint-resistance" }, braces));
}

export function limitsCard(joint) {
  const rows = joint.limits.toSorted((a, b) => b.broken - a.broken).map((limit) => [
    limit.broken ? h("span", { class: "fail" }, `${limit.name}: broken`) : limit.name,
    limit.formula,
    values(limit),
    limit.clause,
  ]);
  const summary = joint.valid ? `All ${rows.length} limits hold` : `${joint.violations.length} of ${rows.length} limits broken`;
  const limits = folded(`limits ${joint.valid}`, summary, table(["Limit", "Rule", "This joint", "Clause"], rows));
  limits.open = !joint.valid;
  return wideCard("Range of validity", h("div", { id: "joint-limits" }, limits));
}

const quoted = (value) => (/^[\w.+-]+$/.test(value) ? value : `'${String(value).replaceAll("'", "'\\''")}'`);

export function notesCard(joint, query) {
  const options = Object.entries(query).map(
    ([name, value]) => `--${name.replaceAll("_", "-")}${value === true ? "" : `=${quoted(value)}`}`,
  );
  return wideCard(
    "What the check assumes",
    list(joint.notes.filter((note) => !joint.details.includes(note) && !joint.warnings.includes(note))),
    hints(["This command gives the same check:"]),
    h("p", { id: "joint-command", class: "working" }, ["krigtruss joint", ...options].flatMap((part) => [h("span", {}, part), " "])),
  );
}
