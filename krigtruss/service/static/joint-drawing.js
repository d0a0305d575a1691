// A joint to scale: cut along the chord, and seen from its end. Points are in mm, with y up from the chord's face.

import { number, s } from "./dom.js";

const [WIDTH, TALLEST, SIDE, ABOVE, BETWEEN] = [900, 290, 95, 80, 110];
const ARROW = 30;

const step = ([x, y], [dx, dy], length) => [x + dx * length, y + dy * length];
const box = (left, right, top, bottom) => [[left, top], [right, top], [right, bottom], [left, bottom]];
const span = (values) => [Math.min(...values), Math.max(...values)];

// Each brace with the middle of its footprint, and its direction. All but the last have their angle to the left.
function place(joint, cross) {
  const { chord, braces: sizes } = joint.geometry;
  let edge = 0;
  const braces = sizes.map((size, index) => {
    const { angle, section } = joint.braces[index];
    const turn = ((index < sizes.length - 1 ? 180 - angle : angle) * Math.PI) / 180;
    const along = [Math.cos(turn), Math.sin(turn)];
    const half = size.h / along[1] / 2;
    const foot = [edge + half, 0];
    edge += 2 * half + (joint.gaps[index] ?? 0);
    const length = Math.max(1.6 * Math.max(...sizes.map((one) => one.h)), 0.9 * chord.h) + half * Math.abs(along[0]);
    return { ...size, index, angle, section, along, half, foot, tip: step(foot, along, length) };
  });
  if (!cross) return braces;
  const [one] = braces;
  const centre = step(one.foot, one.along, -chord.h / 2 / one.along[1]);
  const opposite = (point) => point.map((value, axis) => 2 * centre[axis] - value);
  return [one, { ...one, far: true, along: one.along.map((part) => -part), foot: opposite(one.foot), tip: opposite(one.tip) }];
}

function leaning({ foot, tip, along }, depth) {
  const across = [along[1], -along[0]];
  const base = (sign) => [foot[0] + (sign * depth) / 2 / along[1], foot[1]];
  return [base(-1), base(1), step(tip, across, depth / 2), step(tip, across, -depth / 2)];
}

// Of two overlapping braces the lower one is whole, so it is painted last.
function paintingOrder(braces, onTop) {
  const ranks = [0];
  onTop.forEach((top, index) => ranks.push(ranks[index] + (top === index + 1 ? 1 : -1)));
  return braces.toSorted((a, b) => ranks[a.index] - ranks[b.index]);
}

// The part of a polygon to the left (side −1) or to the right (+1) of x.
function cut(points, x, side) {
  return points.flatMap((from, index) => {
    const to = points[(index + 1) % points.length];
    const [inside, next] = [from, to].map((point) => side * (point[0] - x) >= 0);
    const crossing = [x, from[1] + ((to[1] - from[1]) * (x - from[0])) / (to[0] - from[0])];
    return [...(inside ? [from] : []), ...(inside !== next ? [crossing] : [])];
  });
}

class Pen {
  constructor(scale, left, face) {
    Object.assign(this, { scale, at: ([x, y]) => [left + x * scale, face - y * scale] });
  }

  shape(kind, points, part) {
    const named = part ? { "data-part": part } : {};
    return s("polygon", { class: kind, points: points.map(this.at).join(" "), ...named });
  }

  line(kind, ...points) {
    return s("polyline", { class: kind, points: points.map(this.at).join(" ") });
  }

  // Lines of text, centred on a point that is moved by pixels.
  label(point, [right, up], ...lines) {
    const [x, y] = this.at(point);
    const first = y - up + 4.5 - 7.5 * (lines.length - 1);
    return lines.map((line, index) => s("text", { x: x + right, y: first + 15 * index }, line));
  }

  // An arrow that starts just off `point`, and runs along `outward` if the force pulls.
  force(point, outward, value) {
    const ends = [5, 5 + ARROW].map((pixels) => step(point, outward, pixels / this.scale));
    const [tail, head] = value > 0 ? ends : ends.toReversed();
    const neck = step(head, outward, (value > 0 ? -10 : 10) / this.scale);
    const barb = (sign) => step(neck, [outward[1], -outward[0]], (4 * sign) / this.scale);
    return [this.line("load", tail, neck), this.shape("load", [head, barb(1), barb(-1)])];
  }
}

function chordFromSide(pen, { shape, h, t }, left, right) {
  const inside = shape !== "plate" && pen.shape(shape === "I" ? "web" : "hollow", box(left, right, -t, t - h));
  return [pen.shape("metal", box(left, right, 0, -h), "chord"), inside, pen.line("centre", [left, -h / 2], [right, -h / 2])];
}

function fromEnd(pen, chord, braces) {
  const { shape, h, b, t, r, tw } = chord;
  const ring = (kind, inset) => {
    const [x, y] = pen.at([inset - b / 2, -inset]);
    const [width, height, rx] = [b - 2 * inset, h - 2 * inset, Math.max(r - inset, 0)].map((size) => size * pen.scale);
    return s("rect", { class: kind, x, y, width, height, rx });
  };
  const half = [[b / 2, 0], [b / 2, -t], [tw / 2 + r, -t], [tw / 2, -t - r]];
  const right = [...half, ...half.toReversed().map(([x, y]) => [x, -h - y])];
  const [widest] = braces.toSorted((one, two) => two.b - one.b);
  const drawnBraces = braces.filter((brace) => brace.index === widest.index).flatMap((brace) => {
    const sunk = shape === "I" || shape === "plate" ? 0 : r;
    const stub = (width) => box(-width / 2, width / 2, brace.tip[1], brace.foot[1] + (brace.far ? sunk : -sunk));
    return [pen.shape("metal", stub(brace.b)), pen.shape("hollow", stub(brace.b - 2 * brace.t))];
  });
  return [
    ...drawnBraces,
    shape === "I" ? pen.shape("metal", [...right, ...right.toReversed().map(([x, y]) => [-x, y])]) : ring("metal", 0),
    (shape === "RHS" || shape === "CHS") && ring("hollow", t),
  ];
}

function gapMarks(pen, joint, braces) {
  const { t, shape, h } = joint.geometry.chord;
  return joint.gaps.flatMap((gap, index) => {
    const from = braces[index].foot[0] + braces[index].half;
    const level = -(shape === "plate" ? h : t) - 9 / pen.scale;
    const words = `${gap < 0 ? "q" : "g"} ${number(Math.abs(gap), 3)}`;
    const aside = joint.gaps.length > 1 ? (2 * index - 1) * 12 : 0;
    return [
      pen.line("measure", [from, 0], [from, level], [from + gap, level], [from + gap, 0]),
      ...pen.label([from + gap / 2, level], [aside, -10], words),
    ];
  });
}

// `query` holds the arguments that gave `joint`.
export function drawJoint(joint, query) {
  const { chord, plate, on_top: onTop } = joint.geometry;
  const braces = place(joint, query.cross);
  const corners = braces.flatMap((brace) => leaning(brace, brace.h));
  // Nearly parallel braces meet far outside the picture.
  const meets = joint.eccentricity !== null && Math.abs(joint.eccentricity) <= 1.5 * chord.h;
  const depth = chord.h / 2 + (meets ? joint.eccentricity : 0);
  const axisEnd = ({ foot, along }) => step(foot, along, -Math.max(depth, 0) / Math.abs(along[1]));
  const [least, most] = span([...corners, ...braces.map(axisEnd)].map(([x]) => x));
  const runOn = 0.4 * Math.max(chord.b, chord.h);
  const [left, right] = [least - runOn, most + runOn];
  const [bottom, top] = span([...corners.map(([, y]) => y), -chord.h, -depth]);
  const breadth = Math.max(chord.b, ...braces.map((brace) => brace.b));
  const scale = Math.min((WIDTH - 2 * SIDE - BETWEEN) / (right - left + breadth), TALLEST / (top - bottom));
  const margin = (WIDTH - BETWEEN - (right - left + breadth) * scale) / 2;
  const face = ABOVE + top * scale;
  const pen = new Pen(scale, margin - left * scale, face);
  const endPen = new Pen(scale, WIDTH - margin - (breadth / 2) * scale, face);
  const below = query.far_force ? 65 : 35;

  const divide = plate && braces[0].foot[0] + braces[0].half + joint.gaps[0] / 2;
  const drawnBraces = paintingOrder(braces, onTop).flatMap((brace) => {
    const side = 2 * brace.index - 1;
    const part = (depth) => (plate ? cut(leaning(brace, depth), divide, side) : leaning(brace, depth));
    return [
      pen.shape("metal", part(brace.h), brace.far ? "far brace" : `brace ${brace.index + 1}`),
      pen.shape("hollow", part(brace.h - 2 * brace.t)),
    ];
  });
  const plateTop = plate && Math.max(...braces.map(({ along }) => Math.abs((joint.gaps[0] / 2) * along[1] / along[0]) || 0));
  const captions = braces.filter((brace) => !brace.far).flatMap(({ index, tip, along, section, angle }) => {
    const force = query[`force${index ? index + 1 : ""}`];
    const lines = [`${joint.gaps.length ? `${index + 1}: ` : ""}${section}`, `${angle}°${force ? `, ${force} kN` : ""}`];
    const out = force ? ARROW + 5 : 5;
    const offset = [along[0] * (out + 58), along[1] * (out + 24) + 8 * Math.abs(along[0])];
    return [...(force ? pen.force(tip, along, force) : []), ...pen.label(tip, offset, ...lines)];
  });
  const node = axisEnd(braces[0]);
  const middle = [(braces[0].foot[0] + braces.at(-1).foot[0]) / 2, -chord.h];
  const height = face - bottom * scale + below;
  return s(
    "svg",
    { class: "joint-drawing", viewBox: `0 0 ${WIDTH} ${height}`, role: "img", "aria-label": "The joint to scale" },
    drawnBraces,
    plate && pen.shape("metal", box(divide - plate.t / 2, divide + plate.t / 2, Math.min(plateTop + 2 * plate.t, top), 0), "plate"),
    chordFromSide(pen, chord, left, right),
    braces.map((brace) => pen.line("centre", brace.tip, axisEnd(brace))),
    gapMarks(pen, joint, braces),
    meets && [
      pen.line("measure", node, [right + 12 / scale, node[1]], [right + 12 / scale, -chord.h / 2], [right, -chord.h / 2]),
      pen.label([right, (node[1] - chord.h / 2) / 2], [42, 0], `e ${joint.eccentricity.toFixed(1)}`),
    ],
    captions,
    query.far_force ? [pen.force(middle, [0, -1], query.far_force), pen.label(middle, [0, -ARROW - 16], `${query.far_force} kN`)] : null,
    fromEnd(endPen, chord, braces),
    endPen.label([0, bottom], [0, -18], joint.chord),
  );
}
