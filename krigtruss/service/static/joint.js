// The Joint page: it checks the joint again whenever the form changes.

import { ask } from "./api.js";
import { $, h, hints, wideCard } from "./dom.js";
import { checksCard, limitsCard, notesCard, resistanceCard, verdictCard } from "./joint-checks.js";
import { drawJoint } from "./joint-drawing.js";
import { JointForm } from "./joint-form.js";
import { stiffnessCards } from "./joint-stiffness.js";

const PAUSE = 300; // ms without typing before the joint is checked

const message = h("p", { class: "error", role: "alert" });
const result = h("div", { id: "joint-result", class: "cards" });
let form, timer;
let wanted = null; // the form's state that is shown, or about to be
let turn = 0;

function drawingCard(joint, query) {
  const terms = joint.gaps.length ? " with the widest brace. In mm, g is a gap, q an overlap and e the eccentricity" : "";
  return wideCard("The joint to scale", drawJoint(joint, query), hints([`Cut along the chord, and seen from its end${terms}.`]));
}

// Whatever the user opened or closed stays so.
function show(cards) {
  const folds = () => [...result.querySelectorAll("details")];
  const before = new Map(folds().map((fold) => [fold.dataset.key, fold.open]));
  result.replaceChildren(...cards.filter(Boolean));
  for (const fold of folds()) fold.open = before.get(fold.dataset.key) ?? fold.open;
  result.ariaBusy = "false";
}

async function calculate() {
  const mine = turn;
  try {
    const query = form.query();
    const joint = await ask("joint", query);
    if (mine !== turn) return;
    const stiffness = await stiffnessCards(joint, query, form.state.model);
    if (mine !== turn) return;
    message.textContent = form.blame("");
    show([
      verdictCard(joint, query),
      drawingCard(joint, query),
      checksCard(joint),
      ...stiffness,
      resistanceCard(joint),
      limitsCard(joint),
      notesCard(joint, query),
    ]);
  } catch (error) {
    if (mine !== turn) return;
    wanted = null; // so that Calculate tries again
    message.textContent = form.blame(error.message);
    show([]);
  }
}

// From this moment the figures on the page are those of another joint.
function changed(event) {
  const state = JSON.stringify(form.state);
  if (state === wanted && event?.type !== "submit") return;
  wanted = state;
  turn += 1;
  result.ariaBusy = "true";
  $("#joint-verdict")?.replaceChildren("Out of date: checking again…");
  clearTimeout(timer);
  timer = setTimeout(calculate, PAUSE);
}

export async function startJointPage() {
  document.head.append(h("link", { rel: "stylesheet", href: new URL("joint.css", import.meta.url) }));
  form = new JointForm(changed);
  $("#joint-page").replaceChildren(form.node, h("div", {}, message, result));
  wanted = JSON.stringify(form.state);
  await Promise.all([ask("catalogue").then(({ grades }) => form.offerGrades(grades)), calculate()]);
}
