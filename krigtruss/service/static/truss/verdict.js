// The headline of a result with its conditions, and what can be done with it. A stale one has no verdict.

import { download } from "../api.js";
import { $, guarded, h, hints, keepingFocus, number, ratio, warnings } from "../dom.js";
import { body, replace } from "./draft.js";
import { designOf, takeDesign } from "./editing.js";
import { saveFile, stem } from "./files.js";
import { isStale, now } from "./session.js";

const MOST_FAILURES = 6;
const DOWNLOADS = [["Report", "report.html"], ["Tables", "tables.xlsx"], ["SAF", "saf.xlsx"], ["DXF", "elevation.dxf"]];

const action = (label, kind, click) => h("button", { type: "button", class: kind, name: label, click: guarded("truss", click) }, label);

// The opening words of the gravest condition, and how many others there are.
function inShort([first, ...others]) {
  const [lead] = first.split(": ");
  return lead[0].toLowerCase() + lead.slice(1) + (others.length ? `, and ${others.length} more` : "");
}

function headline({ result, job }) {
  if (!result.conditions) return ["unknown", "An earlier version gave this result: run it again before you rely on it"];
  if (!result.feasible) return ["fail", job ? "No design passes: this is the nearest miss" : "Fails"];
  return ["pass", "Passes", result.conditions.length > 0 && h("span", { class: "proviso" }, `, on condition: ${inShort(result.conditions)}`)];
}

function withoutResult() {
  const { preview, running, waiting } = now;
  if (preview?.problems.length) return ["The inputs are not complete", ""];
  if (running || (waiting && preview?.complete)) return [running ? "Searching…" : "Checking…", ""];
  return ["Not checked yet", "Optimise chooses the sections. Or give every section yourself, and the truss is checked as you type."];
}

function figures(result) {
  const factors = Object.entries({ in_plane: "in the plane", out_of_plane: "out of it" }).filter(([key]) => result.alpha_cr?.[key]);
  return [
    `${number(Math.round(result.mass), 9)} kg.`,
    `Utilisation ${ratio(result.utilisation)} (${result.governing}).`,
    `Deflection ${number(result.deflection, 3)} of ${number(result.deflection_limit, 3)} mm.`,
    factors.length ? `α_cr ${factors.map(([key, words]) => `${number(result.alpha_cr[key], 3)} ${words}`).join(", ")}.` : "",
  ].join(" ");
}

function remarks({ result }) {
  const conditions = result.conditions ?? [];
  const failures = result.failures.slice(0, MOST_FAILURES).map((one) => `${one.where}: ${one.check} (${ratio(one.utilisation)})`);
  const more = result.failures.length - failures.length;
  const stopped = result.search && result.search.stopped !== "finished" ? [`The search stopped early (${result.search.stopped}): a better design may exist.`] : [];
  return [
    failures.length > 0 && h("p", { class: "warning failures" }, `Fails at ${failures.join("; ")}${more ? `; and ${more} more` : ""}.`),
    h("div", { id: "conditions" }, warnings(conditions)),
    ...warnings([...result.warnings.filter((text) => !conditions.includes(text)), ...stopped]),
    ...hints(result.mass_without_limits ? [`The fabrication limits cost ${number(result.mass - result.mass_without_limits, 3)} kg.`] : []),
  ];
}

// A search has files of its own, which tell of the search too.
async function save(shown, name) {
  const saved = `${stem(shown.inputs)}-${name}`;
  if (shown.result.files?.includes(name)) return download(`jobs/${shown.job}/files/${name}`, saved);
  return download(`design-files/${name}`, saved, body(await designOf(shown)));
}

export function showVerdict() {
  const { shown } = now;
  const stale = isStale();
  let [kind, words, detail, actions] = ["unknown", ...withoutResult(), []];
  if (stale) {
    [kind, words] = ["stale", "Stale: the inputs have changed since this result"];
    const next = now.preview?.problems.length ? "Mend the inputs." : now.preview?.complete ? "Check it again." : "Optimise again, or give every section.";
    detail = now.waiting ? "Reading the change…" : next;
    if (!now.waiting) actions = [action("Bring back its inputs", "quiet small", () => replace(shown.inputs))];
  } else if (shown) {
    [kind, ...words] = headline(shown);
    detail = figures(shown.result);
    actions = [
      shown.job && action("Take the design into the form", "small", () => takeDesign()),
      h("span", { class: "hint" }, "Download"),
      shown.job && action("Design file", "quiet small", async () => saveFile(await designOf(shown), shown.result.feasible ? "-design" : "-nearest-miss")),
      DOWNLOADS.map(([label, name]) => action(label, "quiet small", () => save(shown, name))),
    ];
  }
  $("#truss-page").classList.toggle("stale", stale);
  $("#verdict").className = kind;
  $("#verdict").replaceChildren(...[words].flat().filter(Boolean));
  $("#truss-figures").textContent = detail;
  keepingFocus(() => $("#truss-actions").replaceChildren(h("div", { class: "row" }, actions)));
  if (!stale || !now.waiting) $("#truss-remarks").replaceChildren(...(shown && !stale ? remarks(shown).filter(Boolean) : []));
}
