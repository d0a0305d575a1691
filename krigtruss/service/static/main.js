import { ask } from "./api.js";
import { $ } from "./dom.js";
import { showJobsPage } from "./jobs.js";
import { startJointPage } from "./joint.js";
import { models, showModelsPage, startModelsPage } from "./models.js";
import { showTrussPage } from "./truss/page.js";

// What a page does when it is opened. Its address is #PAGE, or #PAGE/JOB.
const OPENERS = { "#truss": (job) => showTrussPage(job, models), "#models": showModelsPage, "#jobs": () => showJobsPage() };

function showPage() {
  const [page, job] = location.hash.split("/");
  const links = [...document.querySelectorAll("nav a")];
  const current = links.find((link) => link.hash === page) ?? links[0];
  for (const link of links) {
    link.ariaCurrent = link === current ? "page" : null;
    $(`${link.hash}-page`).hidden = link !== current;
  }
  OPENERS[current.hash]?.(job)?.catch((error) => ($("#trouble").textContent = error.message));
}

$("#sign-in").addEventListener("submit", (event) => {
  event.preventDefault();
  sessionStorage.token = event.target.elements.token.value;
  location.reload();
});

try {
  const { sections } = await ask("catalogue");
  $("#sections").append(...sections.map((name) => new Option(name)));
  await Promise.all([startJointPage(), startModelsPage()]);
  addEventListener("hashchange", showPage);
  showPage();
} catch (error) {
  if ($("#sign-in").hidden || sessionStorage.token) $("#trouble").textContent = error.message;
}
