// Line charts.

import { number, s } from "./dom.js";

const pairs = (points) => points.map((point) => point.join(",")).join(" ");

function ticks(low, high) {
  const rough = (high - low || Math.abs(high) || 1) / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].find((factor) => factor * power >= rough) * power;
  const first = Math.floor(low / step);
  const count = Math.max(Math.ceil(high / step) - first, 1) + 1;
  return Array.from({ length: count }, (_, index) => (first + index) * step);
}

// `shapes` are {tag: "polyline" | "polygon" | "circle", kind: a class of the style sheet, points: [[x, y]]}.
export function chart(shapes, xLabel, yLabel, fromZero = false) {
  const all = shapes.flatMap((shape) => shape.points);
  const [xs, ys] = [0, 1].map((axis) => {
    const values = all.map((point) => point[axis]);
    return ticks(axis && fromZero ? 0 : Math.min(...values), Math.max(...values));
  });
  const x = (value) => 66 + (440 * (value - xs[0])) / (xs.at(-1) - xs[0]);
  const y = (value) => 250 - (238 * (value - ys[0])) / (ys.at(-1) - ys[0]);
  const drawn = ({ tag, kind, points }) =>
    tag === "circle"
      ? points.map(([a, b]) => s(tag, { class: kind, cx: x(a), cy: y(b), r: 4 }))
      : s(tag, { class: kind, points: pairs(points.map(([a, b]) => [x(a), y(b)])) });
  return s(
    "svg",
    { class: "drawn", viewBox: "0 0 520 290", role: "img", "aria-label": `${yLabel} against ${xLabel}` },
    xs.map((tick) => s("text", { x: x(tick), y: 266 }, number(tick))),
    ys.map((tick) => [
      s("line", { class: "grid", x1: 66, x2: 506, y1: y(tick), y2: y(tick) }),
      s("text", { class: "end", x: 60, y: y(tick) + 4 }, number(tick, 5)),
    ]),
    s("text", { x: 286, y: 285 }, xLabel),
    s("text", { transform: "translate(12 131) rotate(-90)" }, yLabel),
    shapes.map(drawn),
  );
}
