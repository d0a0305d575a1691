// The drawing, with the choice of what it shows. Without a current result it shows the truss that is being typed.

import { ask } from "../api.js";
import { $, guarded, h, keepingFocus, tabs } from "../dom.js";
import { body, draft } from "./draft.js";
import { designOf } from "./editing.js";
import { modelDrawing } from "./model_drawing.js";
import * as drawings from "./result_drawings.js";
import { isStale, look, now } from "./session.js";

const NARROWEST = 300; // pixels; on a narrower screen the drawing scrolls
const MOST_ZOOM = 16;
const modes = new WeakMap();

// The mode in the plane is no part of a result, and is asked for when it is first looked at.
function modeOf(shown) {
  if (!modes.has(shown)) {
    modes.set(shown, null);
    guarded("truss", async () => {
      modes.set(shown, await ask("buckled-shape", body(await designOf(shown))));
      showStage();
    })();
  }
  return modes.get(shown);
}

// Each has its label, its drawing, and perhaps what the result must have for it.
const VIEWS = {
  utilisation: ["Utilisation", drawings.utilisation],
  sections: ["Sections", drawings.sections],
  axial: ["Axial force", drawings.axial],
  moment: ["Moment", drawings.moment],
  shear: ["Shear", drawings.shear],
  deflection: ["Deflection", drawings.deflection],
  inPlane: ["Buckling in plane", (result, room) => drawings.buckledInPlane(result, room, modeOf(now.shown)), (result) => result.alpha_cr?.in_plane],
  outOfPlane: ["Buckling out of plane", drawings.buckledOutOfPlane, (result) => result.lateral?.mode.length],
};

export function showStage() {
  const frame = $("#truss-drawing");
  // While a change is being checked the last result stays, greyed, so that the picture does not jump.
  const result = now.shown && (!isStale() || (now.waiting && now.preview?.complete)) ? now.shown.result : null;
  const offered = Object.entries(VIEWS).filter(([, [, , has]]) => result && (!has || has(result)));
  const view = offered.find(([name]) => name === draft.ui.view);
  const zoom = draft.ui.zoom ?? 1;
  const room = { width: Math.max(frame.clientWidth, NARROWEST), zoom, chosen: draft.ui.chosen, choose: (chosen) => look({ chosen }) };
  const drawn = view ? view[1][1](result, room) : now.sketch?.outline && modelDrawing(now.sketch, room);
  const zoomer = (sign, label, to) =>
    h("button", { type: "button", class: "quiet small", name: label, "aria-label": label, click: () => look({ zoom: to }), ...((to < 1 || to > MOST_ZOOM) && { disabled: "" }) }, sign);
  const labels = [["model", "Loads"], ...offered.map(([name, [label]]) => [name, label])];
  const behind = !view && now.sketch?.behind;
  frame.classList.toggle("behind", Boolean(behind));
  $("#truss-stage").classList.toggle("of-result", Boolean(view));
  keepingFocus(() => {
    $("#truss-views").replaceChildren(tabs("view", labels, view?.[0] ?? "model", (name) => look({ view: name })));
    $("#truss-zoom").replaceChildren(zoomer("−", "Zoom out", zoom / 2), zoomer("+", "Zoom in", zoom * 2));
    frame.replaceChildren(drawn?.picture ?? h("p", { class: "hint" }, "The truss is drawn as soon as its layout can be read."));
  });
  const legend = behind ? ["This is the last truss that could be read."] : (drawn?.legend ?? []);
  $("#truss-legend").replaceChildren(...legend.map((one) => h("span", {}, one)));
}
