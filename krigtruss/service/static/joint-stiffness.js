// The cards that show a joint's stiffness.

import { ask } from "./api.js";
import { card, h, hints, number, table, warnings, wideCard } from "./dom.js";
import { chart } from "./drawings.js";

const TITLE = "Initial stiffness";
const ANGLES = Array.from({ length: 31 }, (_, step) => 30 + 2 * step);
const GAPS = 12; // points of the curve against the gap

const range = (one) => `${number(one.lower)} to ${number(one.upper)}`;

// The joints that the stiffness models leave out. The service knows their other limits.
function unmodelled(joint, query) {
  const { chord, braces } = joint.geometry;
  if ([chord, ...braces].some((size) => size.shape !== "RHS")) return "The stiffness models cover square and rectangular tubes only.";
  if (query.cross) return "There is no stiffness model of an X joint.";
  if (braces.length > 2) return "There is no stiffness model of a single KT joint.";
  return joint.gaps[0] < 0 ? "There is no stiffness model of an overlap." : null;
}

// What the user gave for the check, and the stiffness does not follow.
function leftOut(query, pair) {
  const butt = query.weld === undefined || (pair && query.weld > 0);
  return [
    butt && (pair ? "K joints are modelled with butt welds." : "This is for a butt weld. Give a throat for a fillet weld."),
    (query.chord_moment || query.far_force) && "The chord's moment and the load on its far face are left out.",
  ].filter(Boolean);
}

function loneCard(found, remarks) {
  const source = (one) => (one.in_domain ? "inside" : h("span", { class: "outside" }, "outside: formula"));
  const row = (label, one) =>
    one ? [label, number(one.value), range(one), source(one)] : [label, "–", "–", h("span", { class: "outside" }, "outside: none")];
  return card(
    TITLE,
    h("p", { class: "figure", id: "stiffness" }, `${number(found.S_ini)} kNm/rad`),
    found.in_domain
      ? hints([`In the plane. 95 % interval ${range(found)}, from ${found.model}.`])
      : warnings(["Outside the surrogate's domain: this is the component formula."]),
    table(["", "Value", "Bounds", "Domain"], [
      row("In plane, kNm/rad", { ...found, value: found.S_ini }),
      row("Out of plane, kNm/rad", found.S_op),
      row("Axial, kN/mm", found.C_ini),
    ]),
    hints([...remarks, ...found.notes]),
  );
}

function pairCard(found, remarks) {
  const rows = found.braces.flatMap(({ S_ini, C_ini }, index) => [
    [`Brace ${index + 1} in plane, kNm/rad`, number(S_ini.value), range(S_ini)],
    [`Brace ${index + 1} axial, kN/mm`, number(C_ini.value), range(C_ini)],
  ]);
  return card(
    TITLE,
    h("p", { class: "figure", id: "stiffness" }, `${found.braces.map((brace) => number(brace.S_ini.value)).join(" and ")} kNm/rad`),
    found.in_domain
      ? hints([`In the plane, for each brace while the other is unloaded. Inside the domain of ${found.model}.`])
      : warnings(["Outside the domain of the K-joint surrogate: these are two separate Y joints."]),
    table(["", "Value", found.in_domain ? "95 % interval" : "Bounds"], rows),
    hints([...remarks, ...found.notes]),
  );
}

function matrixCard({ forces, value }) {
  const names = forces.slice(0, value.length);
  const rows = value.map((terms, row) => [names[row], ...names.map((_, column) => number(terms[column], 3))]);
  return wideCard(
    "Flexibility matrix",
    h("details", { "data-key": "matrix" }, h("summary", {}, "How the two braces move each other"), table(["", ...names], rows),
      hints(["The movement of each row in mm or mrad, under 1 kN or 1 kNm of each column."])),
  );
}

// The band and the line of the results that lie inside the domain. `pick` gives a result's {value, lower, upper}.
function curve(xs, results, pick, kind) {
  const along = (key) => results.flatMap((one, index) => (one.in_domain ? [[xs[index], pick(one)[key]]] : []));
  return [
    { tag: "polygon", kind: kind === "main" ? "band" : "second-band", points: [...along("lower"), ...along("upper").reverse()] },
    { tag: "polyline", kind, points: along("value") },
  ];
}

const sweep = async (asked, name, xs) =>
  (await ask("stiffness/batch", { queries: xs.map((x) => ({ ...asked, [name]: x })) })).results;

async function angleCard(asked, found) {
  const results = await sweep(asked, "angle", ANGLES);
  const shapes = [
    ...curve(ANGLES, results, (one) => ({ ...one, value: one.S_ini }), "main"),
    { tag: "polyline", kind: "other", points: results.map((one, index) => [ANGLES[index], one.formula]) },
    { tag: "circle", kind: "dot", points: [[asked.angle, found.S_ini]] },
  ];
  return card(
    "Stiffness against the angle",
    chart(shapes, "angle, °", "S_ini, kNm/rad", true),
    hints(["Blue: the surrogate with its 95 % band, inside its domain. Dashed: the component formula."]),
  );
}

async function gapCard(asked, found, chord) {
  const widest = Math.max(chord.b, asked.gap);
  const gaps = [...Array.from({ length: GAPS }, (_, step) => (widest * (step + 1)) / GAPS), asked.gap].sort((a, b) => a - b);
  const results = await sweep(asked, "gap", gaps);
  const shapes = [
    ...["main", "second"].flatMap((kind, index) => curve(gaps, results, (one) => one.braces[index].S_ini, kind)),
    { tag: "circle", kind: "dot", points: found.braces.map((brace) => [asked.gap, brace.S_ini.value]) },
  ];
  return card(
    "Stiffness against the gap",
    chart(shapes, "gap, mm", "S_ini, kNm/rad", true),
    hints(["Blue is brace 1 and purple brace 2, with their 95 % bands, inside the surrogate's domain."]),
  );
}

// A joint keeps its check where it has no stiffness, so a refusal becomes a card too.
export async function stiffnessCards(joint, query, model) {
  const none = (reason) => [wideCard(TITLE, h("p", { id: "no-stiffness" }, reason))];
  const reason = unmodelled(joint, query);
  if (reason) return none(reason);
  const { chord, brace, angle, grade, finish, chord_force, weld, brace2, angle2 } = query;
  const pair = joint.gaps.length > 0;
  const own = pair ? { brace2, angle2, gap: joint.gaps[0] } : { weld, model: model || null };
  const asked = { chord, brace, angle, grade, finish, chord_force, ...own };
  let cards;
  try {
    const found = await ask("stiffness", asked);
    cards = [(pair ? pairCard : loneCard)(found, leftOut(query, pair))];
    if (!pair) cards.push(await angleCard(asked, found));
    else if (found.matrix) cards.push(await gapCard(asked, found, joint.geometry.chord), matrixCard(found.matrix));
  } catch (error) {
    if (!cards) return none(`No stiffness: ${error.message}`);
    cards.push(card("No curve", h("p", {}, error.message)));
  }
  if (cards.length === 1) cards[0].classList.add("wide");
  return cards;
}
