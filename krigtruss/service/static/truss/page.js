// The Truss page: its toolbar, and what is drawn again when the draft or the result changes.

import { ask } from "../api.js";
import { $, guarded } from "../dom.js";
import { chart } from "../drawings.js";
import { jobCard } from "../following.js";
import { changes, draft, get, keep, replace, shipped, travel } from "./draft.js";
import { freeSections } from "./editing.js";
import { openFile, saveFile, whenChosen } from "./files.js";
import { buildForm } from "./form.js";
import { showInspector } from "./inspector.js";
import { showProblems } from "./problems.js";
import { checkNow, forgetTruss, look, notify, now, openJob, optimise, resume, settle, settleSoon, updates } from "./session.js";
import { showStage } from "./stage.js";
import { suggest, suggestModels, suggestParts } from "./suggestions.js";
import { showTables } from "./tables.js";
import { parse } from "./values.js";
import { showVerdict } from "./verdict.js";

const tools = $("#truss-tools").elements;
const searchOptions = [...document.querySelectorAll("#truss-search input")];
let started = null;

function searchChart({ history }) {
  if (!(history?.length > 1)) return "";
  const shapes = [["polyline", "main"], ["circle", "dot"]].map(([tag, kind]) => ({ tag, kind, points: history }));
  return chart(shapes, "trial", "best so far");
}

const showProgress = jobCard($("#truss-job"), searchChart);

function showTools() {
  tools.undo.disabled = !draft.undo.length;
  tools.redo.disabled = !draft.redo.length;
  tools.free.hidden = !Object.values(get(["sections"]) ?? {}).some(Boolean);
  tools.optimise.disabled = now.running !== null;
  $("#truss-board").ariaBusy = String(now.waiting);
  $("#truss-file").textContent = draft.inputs.file ?? "";
}

// The address names the job that is running or shown, so that it can be passed on.
function showAddress() {
  const job = now.running?.id ?? now.shown?.job;
  if (!$("#truss-page").hidden && (job || now.shown || !draft.job)) history.replaceState(null, "", job ? `#truss/${job}` : "#truss");
}

const markProblems = () => showProblems([...(now.preview?.problems ?? []), ...(now.preview?.faults ?? [])]);

function showAll() {
  for (const show of [showTools, showVerdict, showStage, showInspector, showTables, suggestParts, markProblems]) show();
}

function startAfresh(inputs) {
  forgetTruss();
  Object.assign(draft.ui, { view: "model", chosen: null, zoom: 1 });
  replace(inputs);
  showAll();
}

function listen() {
  changes.addEventListener("change", ({ detail }) => {
    notify("");
    settleSoon();
    showTools();
    showVerdict();
    // Not before the click or the key that made the change has moved the focus.
    if (!detail.typed) setTimeout(buildForm);
  });
  changes.addEventListener("unkept", () => ($("#trouble").textContent = "The browser cannot keep this truss over a reload: save it as a file."));
  updates.addEventListener("update", showAll);
  updates.addEventListener("settled", showAddress);
  updates.addEventListener("result", () => (draft.ui.view ?? "model") === "model" && look({ view: "utilisation" }));
  updates.addEventListener("progress", () => {
    showProgress(now.running);
    showTools();
    showVerdict();
  });
  let width = 0;
  new ResizeObserver(([{ contentRect }]) => width !== (width = contentRect.width) && requestAnimationFrame(showStage)).observe($("#truss-stage"));
}

function wireTools(examples) {
  const on = (name, action) => tools[name].addEventListener("click", guarded("truss", action));
  const options = () => searchOptions.map((input) => [input.name, parse(input.value, { numbers: true })]).filter(([, value]) => value !== null);
  on("open", () => tools.file.click());
  on("save", () => saveFile());
  on("undo", () => travel("undo", "redo"));
  on("redo", () => travel("redo", "undo"));
  on("free", freeSections);
  on("check", checkNow);
  on("optimise", () => optimise(Object.fromEntries(options())));
  tools.file.addEventListener("change", whenChosen(async (file) => startAfresh(await openFile(file))));
  tools.example.append(...Object.entries(examples).map(([name, truss]) => new Option(truss.name ?? `Example: ${name}`, name)), new Option("An empty form", "empty"));
  tools.example.addEventListener("change", ({ target }) => {
    startAfresh({ truss: examples[target.value] ?? {}, table: null, file: null });
    target.value = "";
  });
  for (const input of searchOptions) {
    input.value = draft.search[input.name] ?? "";
    input.addEventListener("input", () => {
      draft.search[input.name] = input.value;
      keep();
    });
  }
}

async function start(job, models) {
  const { panels, suggestions, examples } = await ask("truss-form");
  for (const [name, values] of Object.entries(suggestions)) suggest(name, values);
  for (const model of models.filter((one) => one.shipped)) shipped.add(model.id);
  draft.inputs ??= { truss: examples.starter, table: null, file: null };
  buildForm(panels);
  wireTools(examples);
  listen();
  showAll();
  await resume(job);
}

// Each time that the page is opened, perhaps at the address of a job.
export async function showTrussPage(job, models) {
  await (started ??= start(job, models));
  suggestModels(models);
  if (job) await guarded("truss", () => openJob(job))();
  await settle();
}
