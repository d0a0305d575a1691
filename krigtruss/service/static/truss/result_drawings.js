// A checked design: its utilisations, sections, forces and shapes. Each drawing is {picture, legend}.

import { h, number, ratio, s } from "../dom.js";
import { Canvas, line, pairs, range } from "./canvas.js";

const BANDS = [[0.5, "light", "up to 0.50"], [0.7, "medium", "to 0.70"], [0.9, "good", "to 0.90"], [1, "full", "to 1.00"], [Infinity, "over", "fails"]];
const ORDINATE = 26; // pixels, for the largest force or movement
const NEGLIGIBLE = 0.005;

const band = (utilisation) => BANDS.find(([limit]) => utilisation <= limit)[1];
const swatch = (kind, words) => h("span", {}, h("i", { class: `swatch ${kind}` }), words);
const largest = (values) => Math.max(NEGLIGIBLE, ...range(values).map(Math.abs));
const faint = (canvas) => [canvas.supports(), canvas.members(() => ({ kind: "faint", width: 1.5 }))];

function byUtilisation(result, room, title, wordsOf, jointWords) {
  const canvas = new Canvas(result, room, 34, 44);
  const joints = new Map(result.joints.map((joint) => [joint.id, joint]));
  const told = (part) => `${part.id}: ${part.section ?? part.type}, ${ratio(part.utilisation)}, ${part.governing}`;
  const picture = canvas.picture(
    title,
    canvas.supports(),
    canvas.members((member) => ({ kind: band(member.utilisation), width: member.role === "brace" ? 3.5 : 5.5, title: told(member) })),
    canvas.nodes(({ id }) => {
      const joint = joints.get(id);
      return joint ? { kind: band(joint.utilisation), radius: 5.5, title: told(joint), words: jointWords(joint) } : {};
    }),
    result.members.map((member) => canvas.beside(member, wordsOf(member), member.utilisation > 1 ? "over" : "")),
  );
  return { picture, legend: BANDS.map(([, kind, words]) => swatch(kind, words)) };
}

export const utilisation = (result, room) =>
  byUtilisation(result, room, "Utilisation", (member) => ratio(member.utilisation), (joint) => `${joint.id} ${ratio(joint.utilisation)}`);
export const sections = (result, room) => byUtilisation(result, room, "Sections", (member) => member.section, (joint) => joint.id);

export function axial(result, room) {
  const canvas = new Canvas(result, room, 34, 44);
  const peak = ({ N_min, N_max }) => (N_max > -N_min ? N_max : N_min);
  const most = largest(result.members.map(peak));
  const shown = (force) => number(Number(force.toFixed(most < 20 ? 1 : 0)) || 0, 6);
  const words = (member) => (member.N_min < -0.5 && member.N_max > 0.5 ? `${shown(member.N_max)}/${shown(member.N_min)}` : shown(peak(member)));
  const picture = canvas.picture(
    "Axial force",
    canvas.supports(),
    canvas.members((member) => ({ kind: peak(member) > 0 ? "positive" : "negative", width: 1.5 + (7 * Math.abs(peak(member))) / most, title: `${member.id}: ${words(member)} kN` })),
    canvas.nodes(),
    result.members.map((member) => canvas.beside(member, words(member))),
  );
  return { picture, legend: [swatch("positive", "tension"), swatch("negative", "compression"), "The extremes of the ultimate combinations, in kN."] };
}

function envelope(result, room, force, title, note) {
  const canvas = new Canvas(result, room, ORDINATE + 22, ORDINATE + 22);
  const curves = result.members
    .flatMap((member) => [
      { member, kind: "positive", values: member.diagram[`${force}_max`].map((value) => Math.max(value, 0)) },
      { member, kind: "negative", values: member.diagram[`${force}_min`].map((value) => Math.min(value, 0)) },
    ])
    .sort((a, b) => largest(b.values) - largest(a.values));
  const most = largest(curves[0].values);
  const areas = curves.map(({ member, kind, values }) => {
    const edge = values.map((value, i) => canvas.along(member, member.diagram.x[i], (ORDINATE * value) / most));
    return s("polygon", { class: `area ${kind}`, points: pairs([canvas.along(member, 0), ...edge, canvas.along(member, 1)]) });
  });
  const labels = curves.map(({ member, values }) => {
    const i = values.findIndex((value) => Math.abs(value) === largest(values));
    if (i < 0 || Math.abs(values[i]) < most / 5) return null;
    return canvas.label(canvas.along(member, member.diagram.x[i], (ORDINATE * values[i]) / most + 9 * Math.sign(values[i])), number(values[i], 3));
  });
  return { picture: canvas.picture(title, areas, faint(canvas), labels), legend: [note] };
}

export const moment = (result, room) =>
  envelope(result, room, "M", "Bending moment", "The envelope of the moments that are checked, in kNm, drawn on the side in tension.");
export const shear = (result, room) => envelope(result, room, "V", "Shear force", "The envelope of the shear forces that are checked, in kN.");

const moved = ([x, y], [dx, dy], factor) => [x + dx * factor, y - dy * factor];

export function deflection(result, room) {
  const canvas = new Canvas(result, room, ORDINATE + 22, ORDINATE + 26);
  const factor = (ORDINATE * canvas.detail) / largest(result.members.flatMap((member) => member.deflected.map((shift) => Math.hypot(...shift))));
  const stations = (member) => member.deflected.map((shift, i) => ({ rise: shift[1], at: moved(canvas.along(member, member.diagram.x[i]), shift, factor) }));
  const chords = result.members.filter((member) => member.role !== "brace").flatMap(stations);
  const { at, rise } = chords.reduce((worst, one) => (Math.abs(one.rise) > Math.abs(worst.rise) ? one : worst));
  const picture = canvas.picture(
    "Deflected shape",
    faint(canvas),
    result.members.map((member) => line(stations(member).map((one) => one.at), "shape")),
    s("circle", { class: "peak", cx: at[0], cy: at[1], r: 3.5 }),
    canvas.label([at[0], at[1] - 14 * Math.sign(rise)], `${number(Math.abs(rise), 3)} mm ${rise > 0 ? "up" : "down"}`, "name"),
  );
  return { picture, legend: [`Under ${result.deflection_combination}, magnified ${number(factor / canvas.scale, 2)} times.`] };
}

// `mode` is the answer of /v1/buckled-shape.
export function buckledInPlane(result, room, mode) {
  const canvas = new Canvas(result, room, ORDINATE + 14, ORDINATE + 14);
  const shape = mode?.alpha_cr && result.members.map(({ start, end, nodes }) => line([start, end].map((at, i) => moved(canvas.at(at), mode.moves[nodes[i]], ORDINATE * canvas.detail)), "shape"));
  const note = `α_cr = ${number(result.alpha_cr.in_plane, 3)} under ${mode?.combination}. In this mode the nodes move; buckling between nodes is in each member's check.`;
  return { picture: canvas.picture("Buckled shape in the plane", faint(canvas), shape || []), legend: [shape ? note : "Working it out…"] };
}

// Seen from above; a mast is drawn lying down.
export function buckledOutOfPlane(result, room) {
  const { mode, restraints, combination } = result.lateral;
  const [wide, tall] = [0, 1].map((axis) => range(result.nodes.map((node) => node.at[axis]))).map(([low, high]) => high - low);
  const axis = Number(tall > wide);
  const canvas = new Canvas({ nodes: result.nodes.map(({ at }) => ({ at: [at[axis], 0] })) }, room, 3 * ORDINATE, 3 * ORDINATE);
  const place = (along, w = 0) => moved(canvas.at([along, 0]), [0, w], 2.5 * ORDINATE);
  const roles = new Map(result.members.map((member) => [member.id, member.role]));
  const kinds = { top: "positive", bottom: "negative", brace: "faint" };
  const curves = mode.map((one) => {
    const role = roles.get(one.member);
    return line((axis ? one.y : one.x).map((along, i) => place(along, one.w[i])), `bar ${kinds[role]}`, { "stroke-width": role === "brace" ? 1 : 2.5 });
  });
  const marks = restraints.map(({ at, chord, support, force }) => {
    const [[x, y], side] = [place(at[axis]), chord === "top" ? -11 : 11];
    const points = pairs([[x, y], [x - 5, y + side], [x + 5, y + side]]);
    return s("polygon", { class: support ? "peak" : `area ${kinds[chord]}`, points }, s("title", {}, `${number(force, 3)} kN`));
  });
  const picture = canvas.picture("Buckled shape out of the plane", line([place(canvas.left), place(canvas.right)], "axis"), curves, marks);
  const note = `Seen from above, with triangles at the restraints. α_cr = ${number(result.alpha_cr.out_of_plane, 3)} under ${combination}.`;
  return { picture, legend: [swatch("positive", "top chord"), swatch("negative", "bottom chord"), note] };
}
