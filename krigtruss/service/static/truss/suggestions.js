// The lists from which the browser offers values as the user types.

import { $, h } from "../dom.js";
import { get, modelFile } from "./draft.js";
import { choices, now } from "./session.js";

export function suggest(name, values) {
  const list = $(`#suggest-${name}`) ?? document.body.appendChild(h("datalist", { id: `suggest-${name}` }));
  const offered = JSON.stringify(values);
  if (list.offered !== offered) list.replaceChildren(...values.map((value) => new Option(value)));
  list.offered = offered;
}

export const suggestModels = (models) => suggest("models", models.flatMap((model) => model.versions).map(modelFile));

export function suggestParts() {
  const { nodes = [], members = [] } = now.sketch?.outline ?? {};
  const ids = (parts) => parts.map((part) => part.id);
  suggest("nodes", ids(nodes));
  suggest("members", ids(members));
  suggest("holders", ["top", "bottom", "chords", "braces", ...Object.keys(get(["groups"]) ?? {}), ...ids(members)]);
  suggest("joints", choices().gaps);
  suggest("sections", choices().sections);
  suggest("cases", now.sketch?.cases ?? []);
}
