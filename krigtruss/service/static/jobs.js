// The Jobs page: every search and training on the server, newest first.

import { ask, request } from "./api.js";
import { $, guarded, h, hints, number, table, wideCard } from "./dom.js";
import { isActive } from "./following.js";

const POLL = 1500; // ms
const KINDS = { optimise: ["Optimise", "truss"], train: ["Train", "models"], update: ["Update", "models"] };
let [timer, listed] = [0, ""];

function outcome({ state, error, model, summary, progress }) {
  if (state === "running") return progress.text;
  if (!summary) return error ?? model ?? "";
  if (!summary.feasible) return h("span", { class: "fail" }, "No design passes");
  const proviso = summary.conditions ? `, on ${summary.conditions} condition${summary.conditions > 1 ? "s" : ""}` : "";
  return `Passes at ${number(Math.round(summary.mass), 9)} kg${proviso}`;
}

// Deleting takes a second click.
function ending(job) {
  const click = guarded("jobs", async ({ target }) => {
    if (target.textContent === "Delete") return target.replaceChildren("Delete for good");
    await (isActive(job) ? ask(`jobs/${job.id}/cancel`, {}) : request(`jobs/${job.id}`, null, "DELETE"));
    await showJobsPage();
  });
  return h("button", { type: "button", class: "link", click }, isActive(job) ? "Cancel" : "Delete");
}

function row(job) {
  const [kind, page] = KINDS[job.kind];
  const started = new Date(1000 * job.created).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
  return [h("a", { href: `#${page}/${job.id}` }, job.name || job.id), kind, started, job.state, outcome(job), ending(job)];
}

export const showJobsPage = guarded("jobs", async () => {
  clearTimeout(timer);
  if ($("#jobs-page").hidden) return;
  const { jobs } = await ask("jobs");
  if (jobs.some(isActive)) timer = setTimeout(showJobsPage, POLL);
  if (listed === (listed = JSON.stringify(jobs))) return;
  const content = jobs.length ? table(["Job", "Kind", "Started", "State", "Outcome", ""], jobs.map(row)) : hints(["There are none yet. Each search and each training is listed here."]);
  $("#jobs-list").replaceChildren(wideCard("Jobs on this server", content));
});
