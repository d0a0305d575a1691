// Input errors: each at its field, and all of them in a list that leads there.

import { $, h } from "../dom.js";
import { commaAdvice } from "./values.js";

function boxOf(path, boxes) {
  const nearest = path.map((_, cut) => boxes.get(JSON.stringify(path.slice(0, path.length - cut)))).find(Boolean);
  return nearest ?? null;
}

const allBoxes = () => new Map([...document.querySelectorAll("#truss-fields [data-path]")].map((box) => [box.dataset.path, box]));

function unfold(box) {
  for (let fold = box.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
}

function visit(path) {
  const box = boxOf(path, allBoxes());
  unfold(box);
  box.scrollIntoView({ block: "center" });
  box.querySelector("input, select, button")?.focus();
}

// At its field a message needs no place, and reads as a sentence.
function atField({ message }, box) {
  const cause = message.replace(/^[a-z_]+(\[\d+\])?(\.[^:]*)?: /, "").replace(/^('\w+' )?is missing$/, "this is needed");
  return `${cause[0].toUpperCase()}${cause.slice(1)}${/[.?]$/.test(cause) ? "" : "."}${commaAdvice(box.querySelector("input:last-of-type")?.value ?? "")}`;
}

export function showProblems(problems) {
  for (const old of document.querySelectorAll("#truss-fields .problem")) old.remove();
  for (const old of document.querySelectorAll("#truss-fields [aria-invalid]")) old.removeAttribute("aria-invalid");
  const boxes = allBoxes();
  const lines = problems.map((problem) => {
    const box = boxOf(problem.path, boxes);
    if (!box) return h("li", {}, problem.message);
    box.append(h("p", { class: "problem" }, atField(problem, box)));
    if (!box.matches(".many, .entry")) for (const input of box.querySelectorAll("input, select")) input.ariaInvalid = "true";
    unfold(box);
    return h("li", {}, h("button", { type: "button", class: "link", click: () => visit(problem.path) }, problem.message));
  });
  $("#truss-problems").replaceChildren(...lines);
}
