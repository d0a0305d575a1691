// The Models page, and the choice of model on the Joint page.

import { ask, downloadButton, request } from "./api.js";
import { $, card, guarded, h, hints, number, percent, table, warnings, wideCard } from "./dom.js";
import { followJob, jobCard } from "./following.js";

const form = $("#models-form");
const showProgress = jobCard($("#models-job"));
let followed = null;
export let models = [];
const givesStiffness = (model) => model.joint && "S_ini" in model.targets;

function offer(select, first, ids, label = (id) => id) {
  const chosen = select.value;
  select.replaceChildren(new Option(first, ""), ...ids.map((id) => new Option(label(id), id, false, id === chosen)));
}

async function list() {
  ({ models } = await ask("models"));
  const own = models.filter((model) => !model.shipped && givesStiffness(model)).flatMap((model) => model.versions);
  for (const select of document.querySelectorAll(".stiffness-models")) offer(select, "shipped", own);
  offer(form.elements.model, "train a new model", models.map((model) => model.id), (id) => `update ${id}`);
  const link = (id) => [h("button", { class: "link", click: guarded("models", () => show(id)) }, id), " "];
  const rows = models.flatMap((model) =>
    Object.entries(model.targets).map(([target, facts], index) => [
      index ? "" : model.versions.flatMap(link),
      target,
      String(facts.rows),
      percent(facts.cv.mean_error),
      percent(facts.cv.max_error),
    ]),
  );
  const header = ["Model", "Predicts", "Rows", "Mean error, cross-validated", "Worst"];
  $("#models-list").replaceChildren(wideCard("Models on this server", table(header, rows)));
}

function trial(model) {
  const answer = h("div", { id: "prediction" });
  const submit = guarded("models", async ({ target: fields }) => {
    answer.replaceChildren();
    const values = [...fields.querySelectorAll("input, select")].map((field) => field.valueAsNumber ?? field.value);
    const inputs = Object.fromEntries(model.inputs.map((name, index) => [name, values[index]]));
    const found = await ask(`models/${model.id}/predict`, { inputs });
    const rows = Object.entries(found.targets).map(([name, { value, lower, upper }]) => [
      name,
      `${number(value[0])} ${model.targets[name].unit ?? ""}`,
      `${number(lower[0])} to ${number(upper[0])}`,
    ]);
    const outside = found.in_domain[0] ? [] : ["Outside the model's domain: do not rely on this."];
    answer.replaceChildren(...warnings(outside), table(["", "Estimate", "95 % interval"], rows));
  });
  const field = (name) => Object.hasOwn(model.categories, name)
    ? h("select", {}, model.categories[name].map((label) => h("option", { value: label }, label)))
    : h("input", { type: "number", step: "any", required: "" });
  const fields = model.inputs.map((name) => h("label", {}, name, field(name)));
  return [h("form", { submit }, fields, h("button", {}, "Predict")), answer];
}

function useInJointPage(id) {
  const select = $("#joint-form").elements.model;
  select.value = id;
  select.dispatchEvent(new Event("change", { bubbles: true }));
  location.hash = "joint";
}

async function show(id, notes = []) {
  const model = await ask(`models/${id}`);
  const plot = URL.createObjectURL(await (await request(`models/${id}/parity.png`)).blob());
  const ranges = Object.entries(model.targets).map(([target, facts]) => {
    const spans = Object.entries(facts.domain).map(([name, [low, high]]) => `${name} ${number(low)} to ${number(high)}`);
    return `Domain of ${target}: ${spans.join("; ")}.`;
  });
  const usable = !model.shipped && givesStiffness(model);
  $("#models-result").replaceChildren(
    card(model.id, h("img", { src: plot, alt: "Parity plot" }), hints([model.description, model.credit, ...notes].filter(Boolean))),
    card(
      "Use it",
      trial(model),
      hints(ranges),
      h("div", { class: "row" },
        usable && h("button", { class: "quiet", click: () => useInJointPage(model.id) }, "Use on the Joint page"),
        downloadButton("Download the model", `models/${model.id}/model.ktm`, `${model.id}.ktm`),
      ),
    ),
  );
}

// At the address of a job: its progress, and then its model.
export function showModelsPage(id) {
  if (!id || id === followed) return;
  followed = id;
  $("#models-result").replaceChildren();
  return guarded("models", async () => {
    const progress = (job) => id === followed && showProgress(job);
    const job = await followJob(id, progress).finally(() => progress(null));
    if (id !== followed) return;
    await list();
    await show(job.model, job.result.notes);
  })();
}

export function startModelsPage() {
  const { model, target, inputs } = form.elements;
  model.addEventListener("change", () => {
    target.disabled = inputs.disabled = model.value !== "";
  });
  form.addEventListener("submit", guarded("models", async () => {
    const job = await ask(model.value ? "update" : "train", new FormData(form));
    location.hash = `models/${job.id}`;
  }));
  return list();
}
