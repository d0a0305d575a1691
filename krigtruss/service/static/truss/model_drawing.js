// The layout with its loads and restraints, as the server has read them.

import { h, number, s } from "../dom.js";
import { arrow, Canvas, line, range } from "./canvas.js";

const LANE = 31; // the height of one line load with its label
const BAND = 14;
const ARROW = 26;
const STEP = ARROW + 16; // from one point load to the next at the same place

// Forces as [x, y], with y upwards. Of a stretch, only the direction counts.
const forceAt = ({ horizontal, down }) => [horizontal, -down];
const forceAlong = ({ start, end, direction, line_load }) =>
  (direction === "normal" ? [end[1] - start[1], start[0] - end[0]] : [0, -1]).map((part) => part * line_load);

const titled = (load, ...parts) => s("g", { class: `load ${load.kind}`, "data-load": load.case }, s("title", {}, `${load.case}: ${load.description}`), parts.flat(2));

// A line load lies in a lane of its own, over the stretch on which it lands.
function lineLoad(canvas, load, y) {
  const centred = (x, force) => arrow([x + (force[0] / Math.hypot(...force)) * (BAND / 2), y - (force[1] / Math.hypot(...force)) * (BAND / 2)], force, BAND);
  const xs = load.arrows.map((one) => canvas.at(one.at)[0]);
  const bands = load.stretches.map((stretch) => {
    const force = forceAlong(stretch);
    const [from, to] = range([stretch.start, stretch.end].map((point) => canvas.at(point)[0]));
    const count = Math.max(1, Math.round((to - from) / 30));
    xs.push(from, to);
    const arrows = Array.from({ length: count }, (_, i) => centred(from + ((i + 0.5) * (to - from)) / count, force));
    return [s("rect", { x: from, y: y - BAND / 2, width: to - from, height: BAND }), ...arrows];
  });
  const words = `${load.case}: ${number(load.line_load)} kN/m${load.stretches.length || !xs.length ? "" : ", at the nodes"}`;
  const label = s("text", { class: "start", x: xs.length ? range(xs)[0] : canvas.inset, y: y - BAND / 2 - 3 }, words);
  return titled(load, bands, load.arrows.map((one) => centred(canvas.at(one.at)[0], forceAt(one))), label);
}

// Point loads stand outside the truss, one beyond the other where they share a place.
function pointLoads(loads, outline) {
  const onBottom = new Set(outline.members.filter((one) => one.role === "bottom").flatMap((one) => [String(one.start), String(one.end)]));
  const nodes = new Set(outline.nodes.map((node) => String(node.at)));
  const counts = new Map();
  const [low, high] = range(outline.nodes.map((node) => node.at[1]));
  return loads.flatMap((load) =>
    load.arrows.map((one) => {
      const [at, force] = [one.at, forceAt(one)];
      const [place, rank] = [String(at), counts.get(String(at)) ?? 0];
      counts.set(place, rank + 1);
      const under = nodes.has(place) ? onBottom.has(place) && at[1] <= (low + high) / 2 : load.on === "bottom";
      return { load, at, force, side: under ? 1 : -1, from: (nodes.has(place) ? 26 : 4) + rank * STEP };
    }),
  );
}

function pointLoad(canvas, { load, at, force, side, from }) {
  const [[x, y], size] = [canvas.at(at), Math.hypot(...force)];
  const middle = y + side * (from + ARROW / 2);
  const tip = [x + ((force[0] / size) * ARROW) / 2, middle - ((force[1] / size) * ARROW) / 2];
  const parts = force.map((part, axis) => part && `${number(Math.abs(part))} ${"←→↓↑"[2 * axis + (part > 0)]}`);
  const words = `${load.case}: ${parts.every(Boolean) ? parts.toReversed().join(" ") : number(size)} kN`;
  return titled(load, arrow(tip, force, ARROW), canvas.label([x, y + side * (from + ARROW + 8)], words));
}

function restraintMark([x, y], kind, size = 1) {
  const arm = 5 * size;
  const cross = [line([[x - arm, y - arm], [x + arm, y + arm]], ""), line([[x - arm, y + arm], [x + arm, y - arm]], "")];
  return s("g", { class: `restraint ${kind}` }, s("circle", { cx: x, cy: y, r: 1.5 * arm }), cross);
}

export function modelDrawing({ outline, loads, restraints }, room) {
  const lanes = (chord) => loads.filter((load) => load.line_load !== null && load.on === chord);
  const points = pointLoads(loads.filter((load) => load.line_load === null), outline);
  const clear = (side, least) => range([least, ...points.filter((one) => one.side === side).map((one) => one.from + STEP + 2)])[1];
  const [over, under] = [clear(-1, 30), clear(1, 42)];
  const canvas = new Canvas(outline, room, over + LANE * lanes("top").length + 4, under + LANE * lanes("bottom").length + 22);
  const marks = restraints.flatMap(({ reading, marks }) =>
    marks.map(({ at, rigid }) => restraintMark(canvas.at(at), `${reading} ${rigid ? "" : "sprung"}`, Math.max(0.5, canvas.detail))),
  );
  const spaced = outline.members.filter(({ role }) => restraints.some((one) => one.chord === role && one.reading === "spacing"));
  const picture = canvas.picture(
    "Layout, loads and restraints",
    canvas.supports(),
    spaced.map((member) => line([canvas.at(member.start), canvas.at(member.end)], "spaced")),
    canvas.members(),
    canvas.nodes(),
    marks,
    outline.members.map((member) => canvas.beside(member)),
    lanes("top").map((load, lane) => lineLoad(canvas, load, canvas.top - over - BAND / 2 - lane * LANE)),
    lanes("bottom").map((load, lane) => lineLoad(canvas, load, canvas.bottom + under + (lane + 1) * LANE - BAND / 2)),
    points.map((one) => pointLoad(canvas, one)),
    canvas.dimensions(canvas.height - 10),
  );
  const key = (reading) =>
    s("svg", { class: "truss", width: 20, height: 18 }, reading === "spacing" ? line([[0, 9], [20, 9]], "spaced") : restraintMark([9, 9], reading));
  const legend = restraints.map(({ chord, description, reading, marks }) =>
    h("span", {}, (marks.length > 0 || reading === "spacing") && key(reading), `The ${chord} chord ${description}.`),
  );
  return { picture, legend };
}
