// Opening and saving truss files, and uploading a table of sections.

import { ask, download, upload } from "../api.js";
import { guarded, h, warnings } from "../dom.js";
import { box } from "./controls.js";
import { draft, fileKeys, get, replace, withValues } from "./draft.js";

export const readKeys = async (file) => (await ask("truss-keys", upload(file))).truss;

// The file is read at once and let go, so that it may change on disk and be chosen again.
export function whenChosen(action) {
  return guarded("truss", async ({ target }) => {
    const [file] = target.files;
    target.value = "";
    if (file) await action(file);
  });
}

export const openFile = async (file) => ({ truss: await readKeys(file), table: null, file: file.name });

export const stem = (inputs = draft.inputs) => (inputs.file ?? "truss").replace(/\.\w+$/, "");
export const saveFile = (inputs = draft.inputs, ending = "") => download("truss-toml", `${stem(inputs)}${ending}.toml`, { truss: fileKeys(inputs) });

export function sectionTable(field, path) {
  const change = whenChosen(async (file) => {
    const table = await ask("section-table", upload(file));
    replace({ ...withValues(draft.inputs, [[path, file.name]]), table });
  });
  const remove = () => replace({ ...withValues(draft.inputs, [[path, null]]), table: null });
  const names = draft.inputs.table?.sections[get(["steel", "finish"]) ?? "cold-formed"];
  const unsuited = draft.inputs.table ? ": some tubes cannot be made with this finish" : ": not uploaded";
  const unused = names && get(["catalogue", "chords"]) && get(["catalogue", "braces"]) ? ", unused while both lists above are filled" : "";
  return box(
    path,
    "wide",
    h("label", {}, field.label, h("input", { type: "file", name: "catalogue.file", change })),
    get(path)
      ? h("p", { class: "row", id: "section-table" },
          h("span", { title: names?.join(", ") ?? "" }, get(path), names ? `: ${names.length} sections${unused}` : unsuited),
          h("button", { type: "button", class: "link", click: remove }, "Remove"))
      : h("p", { class: "hint" }, field.hint),
    warnings(draft.inputs.table?.notes ?? []),
  );
}
