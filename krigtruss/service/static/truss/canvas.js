// What all drawings of a truss share: the scale, the parts that can be clicked, labels and symbols.

import { number, s } from "../dom.js";

const SIDE = 52;
const TALLEST = 320;
const ROOMY = 60; // the depth of a truss that has room for labels between its chords, and for full lines
const LETTER = 6.2; // the width of one, on the page

export const pairs = (points) => points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" ");
export const line = (points, kind, attributes = {}) => s("polyline", { class: kind, points: pairs(points), ...attributes });
export const range = (values) => values.reduce(([low, high], one) => [Math.min(low, one), Math.max(high, one)], [Infinity, -Infinity]);

// An arrow that ends at `tip`, along a force [x, y] with y upwards.
export function arrow(tip, force, length) {
  const size = Math.hypot(...force);
  const [dx, dy] = [force[0] / size, -force[1] / size];
  const back = (along, across = 0) => [tip[0] - along * dx - across * dy, tip[1] - along * dy + across * dx];
  return s("g", { class: "arrow" }, line([back(length), back(4)], ""), s("polygon", { points: pairs([tip, back(6, 2.6), back(6, -2.6)]) }));
}

// `truss` has nodes, members and supports. `room` is {width, zoom, chosen, choose}; margins are in pixels.
export class Canvas {
  constructor(truss, room, above = 34, below = 34) {
    Object.assign(this, { truss, room, taken: [] });
    [[this.left, this.right], [this.low, this.high]] = [0, 1].map((axis) => range(truss.nodes.map((node) => node.at[axis])));
    const [wide, tall] = [this.right - this.left, this.high - this.low];
    this.isMast = tall > wide;
    this.width = room.width * room.zoom;
    this.scale = Math.min((this.width - 2 * SIDE) / (wide || 1), (TALLEST * room.zoom) / (tall || 1));
    this.inset = (this.width - wide * this.scale) / 2;
    [this.top, this.bottom] = [above, above + tall * this.scale];
    this.detail = tall && !this.isMast ? Math.min(1, (tall * this.scale) / ROOMY) : 1;
    this.height = this.bottom + below;
  }

  at([x, y]) {
    return [this.inset + (x - this.left) * this.scale, this.top + (this.high - y) * this.scale];
  }

  // A place on a member, and `aside` pixels to its right.
  along(member, share, aside = 0) {
    const [[x0, y0], [x1, y1]] = [this.at(member.start), this.at(member.end)];
    const length = Math.hypot(x1 - x0, y1 - y0) || 1;
    return [x0 + share * (x1 - x0) - (aside * (y1 - y0)) / length, y0 + share * (y1 - y0) + (aside * (x1 - x0)) / length];
  }

  // A label that would cover an earlier one is left out; zooming in makes room for it.
  label([x, y], words, kind = "") {
    const half = (words.length * LETTER) / 2;
    x = Math.min(Math.max(x, half + 2), this.width - half - 2);
    if (this.taken.some(([a, b, reach]) => Math.abs(a - x) < reach + half && Math.abs(b - y) < 12)) return null;
    this.taken.push([x, y, half]);
    return s("text", { class: kind, x, y: y + 4 }, words);
  }

  // Words along a member: its id on the inside of the truss, and a value on the outside.
  beside(member, value = "", kind = "") {
    const [[x0, y0], [x1, y1]] = [this.at(member.start), this.at(member.end)];
    const angle = (((Math.atan2(y1 - y0, x1 - x0) * 180) / Math.PI + 450) % 180) - 90;
    const fits = (words) => words && this.detail > 0.85 && words.length * LETTER < Math.hypot(x1 - x0, y1 - y0) - 8;
    const [idAt, valueAt] = member.role === "top" ? [15, -7] : [-6, 15];
    return s(
      "g",
      { class: "beside", transform: `translate(${(x0 + x1) / 2} ${(y0 + y1) / 2}) rotate(${angle})` },
      fits(member.id) && s("text", { class: "id", y: idAt }, member.id),
      fits(value) && s("text", { class: kind, y: valueAt }, value),
    );
  }

  #part(kind, id, title, ...shapes) {
    const { chosen, choose } = this.room;
    const click = () => choose({ kind, id });
    const state = chosen?.kind === kind && chosen.id === id ? " chosen" : "";
    const attributes = { class: kind + state, [`data-${kind}`]: id, name: `${kind}:${id}`, tabindex: 0, role: "button", click };
    return s("g", { ...attributes, keydown: (event) => event.key === "Enter" && click() }, s("title", {}, title), shapes);
  }

  // `look(member)` may give {kind, width, title}.
  members(look = () => ({})) {
    const bracesFirst = this.truss.members.toSorted((a, b) => (b.role === "brace") - (a.role === "brace"));
    return bracesFirst.map((member) => {
      const { kind = "", width = member.role === "brace" ? 2 : 3.5, title = member.id } = look(member);
      const around = [[0, 6], [1, 6], [1, -6], [0, -6]].map((place) => this.along(member, ...place));
      const bar = line([this.at(member.start), this.at(member.end)], `bar ${kind}`, { "stroke-width": Math.max(1, width * this.detail) });
      return this.#part("member", member.id, title, s("polygon", { class: "reach", points: pairs(around) }), bar);
    });
  }

  // `look(node)` may give {kind, radius, title, words}.
  nodes(look = () => ({})) {
    const { members, supports, nodes } = this.truss;
    const onTop = new Set(members.filter((one) => one.role === "top").flatMap((one) => [String(one.start), String(one.end)]));
    return nodes.flatMap((node) => {
      const { kind = "", radius = 3, title = node.id, words = node.id } = look(node);
      const [cx, cy] = this.at(node.at);
      const held = supports.some((support) => support.node === node.id);
      const rise = onTop.has(String(node.at)) ? -17 : held ? 32 : 18;
      const aside = 12 + (words.length * LETTER) / 2;
      const dots = [s("circle", { class: "reach", cx, cy, r: 9 }), s("circle", { class: `node ${kind}`, cx, cy, r: Math.max(1.5, radius * this.detail) })];
      return [this.#part("joint", node.id, title, dots), this.label(this.isMast ? [cx + (cx < this.width / 2 ? -aside : aside), cy] : [cx, cy + rise], words, kind === "over" ? "name over" : "name")];
    });
  }

  // A triangle on the ground. A roller stands clear of it, and a spring has a zigzag.
  supports() {
    return this.truss.supports.map(({ at, kind, sprung }) => {
      const [x, y] = this.at(at);
      const ground = y + (sprung ? 24 : kind === "roller" ? 18 : 14);
      const zigzag = sprung && line([[x, y + 14], [x + 5, y + 16], [x - 5, y + 19], [x + 5, y + 22], [x, y + 24]], "");
      const triangle = line([[x, y], [x - 8, y + 14], [x + 8, y + 14], [x, y]], "");
      return s("g", { class: "support" }, s("title", {}, kind), triangle, zigzag, line([[x - 12, ground], [x + 12, ground]], ""));
    });
  }

  dimensions(y) {
    const stops = [...new Set([this.left, this.right, ...this.truss.supports.map((one) => one.at[0])])].sort((a, b) => a - b);
    const xs = stops.map((x) => this.at([x, 0])[0]);
    const side = xs.at(-1) + (this.isMast ? 70 : 28);
    return s(
      "g",
      { class: "dimension" },
      line([[xs[0], y], [xs.at(-1), y]], ""),
      xs.map((x, i) => [line([[x, y - 4], [x, y + 4]], ""), i > 0 && this.label([(x + xs[i - 1]) / 2, y], number(stops[i] - stops[i - 1], 6))]),
      line([[side - 4, this.top], [side + 4, this.top], [side, this.top], [side, this.bottom], [side - 4, this.bottom], [side + 4, this.bottom]], ""),
      s("text", { transform: `translate(${side + 14} ${(this.top + this.bottom) / 2}) rotate(-90)` }, `${number(Math.round(this.high - this.low), 6)} overall`),
    );
  }

  picture(title, ...parts) {
    return s("svg", { class: "truss", width: this.width, height: this.height, role: "group", "aria-label": title }, parts.flat(3));
  }
}
