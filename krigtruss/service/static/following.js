// Following a job until it ends, and showing how far it is.

import { ask } from "./api.js";
import { $, h } from "./dom.js";

const POLL = 300; // ms
const RETRY = 2000;

export const isActive = (job) => job.state === "queued" || job.state === "running";
const pause = (time) => new Promise((wake) => setTimeout(wake, time));

// `progress(job)` is called while it waits or runs, and returns false to stop following it.
// A job outlasts a restart of the server, so that is waited for.
export async function followJob(id, progress) {
  for (let job = null; ; ) {
    try {
      job = await ask(`jobs/${encodeURIComponent(id)}`);
    } catch (error) {
      if (!error.unanswered || !job) throw error;
      job = { ...job, progress: { text: "The server does not answer; trying again" } };
      await pause(RETRY);
    }
    if (job.result) return job;
    if (job.state === "done") throw new Error("The result of this job is missing from the data folder.");
    if (!isActive(job)) throw new Error(job.error ?? "The job was cancelled.");
    if (progress(job) === false) return null;
    await pause(POLL);
  }
}

// Gives the function that shows a job in `place`, or with null takes it away. `draw(progress)` may add a picture.
export function jobCard(place, draw = () => "") {
  const [bar, text, picture] = [h("progress"), h("span", { role: "status" }), h("div")];
  let id = null;
  const click = () => ask(`jobs/${id}/cancel`, {}).catch((error) => ($("#trouble").textContent = error.message));
  const card = h("div", { class: "card job" }, h("div", { class: "row" }, bar, text, h("button", { type: "button", class: "quiet", click }, "Cancel")), picture);
  return (job) => {
    if (!job) return card.remove();
    id = job.id;
    text.textContent = job.progress.text || (job.state === "queued" ? "waiting" : "starting");
    if (job.progress.fraction == null) bar.removeAttribute("value");
    else bar.value = job.progress.fraction;
    picture.replaceChildren(draw(job.progress));
    if (!card.isConnected) place.append(card);
  };
}
