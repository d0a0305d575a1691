// Keeping up with the draft: the server reads each change, checks the truss if it is complete, and runs searches.
// A result is held together with the inputs that gave it, and is stale while the draft differs from those.

import { ask } from "../api.js";
import { $ } from "../dom.js";
import { followJob } from "../following.js";
import { body, draft, fingerprint, keep, modelFile, replace, withValue } from "./draft.js";

const PAUSE = 200; // ms without typing before the server is asked
const NOTHING = { groups: [], gaps: [], sections: [] };

// `sketch` is the latest preview that could be drawn; `shown` and `found` are {result, inputs, job}.
export const now = { preview: null, sketch: null, shown: null, found: null, running: null, waiting: true };
export const updates = new EventTarget();
let [readFor, timer, busy, following] = [null, 0, false, null];
let readable = NOTHING;

const update = (what = "update") => updates.dispatchEvent(new Event(what));
export const isStale = () => now.shown !== null && fingerprint(now.shown.inputs) !== fingerprint();
export const notify = (text) => ($("#truss-notice").textContent = text);
const complain = (error) => ($("#truss-page .error").textContent = error?.message ?? "");

// What can be changed in the tables. It outlasts an input error, so that a mistyped section can be mended there.
export const choices = () => readable;

// Changes what is looked at: the view, the table, the zoom, the chosen part.
export function look(changed) {
  Object.assign(draft.ui, changed);
  keep();
  update();
}

function show(shown) {
  now.shown = shown;
  draft.shown = shown && { inputs: shown.inputs, job: shown.job };
  keep();
}

export function forgetTruss() {
  Object.assign(now, { preview: null, sketch: null });
  readable = NOTHING;
  if (!now.running) draft.job = null;
  show(null);
}

const check = async (inputs) => ({ result: await ask("check", body(inputs)), inputs, job: null });

function sketchOf(preview) {
  const same = JSON.stringify(preview.outline) === JSON.stringify(now.sketch?.outline);
  const lessToDraw = !preview.outline || (same && preview.problems.length > 0 && !preview.loads.length);
  return lessToDraw && now.sketch ? { ...now.sketch, behind: true } : preview;
}

async function read(inputs) {
  const preview = await ask("truss-preview", body(inputs));
  if (fingerprint(inputs) !== fingerprint()) return;
  Object.assign(now, { preview, sketch: sketchOf(preview) });
  if (!preview.problems.length) readable = preview;
  if (now.found && fingerprint(now.found.inputs) === fingerprint()) show(now.found);
  else if (preview.complete && (!now.shown || isStale())) {
    update();
    const checked = await check(inputs);
    if (fingerprint(inputs) === fingerprint()) show(checked);
  }
}

// One request at a time, until the answer is that of the latest change.
export async function settle() {
  if (busy) return;
  busy = true;
  try {
    while (readFor !== draft.inputs) await read((readFor = draft.inputs));
  } catch (error) {
    readFor = null;
    complain(error);
  }
  busy = now.waiting = false;
  update();
  update("settled");
}

export function settleSoon() {
  now.waiting = true;
  complain(null);
  clearTimeout(timer);
  timer = setTimeout(settle, PAUSE);
}

// Unlike the check that follows each change, this one says why it cannot be made.
export async function checkNow() {
  show(await check(draft.inputs));
  update("result");
  await settle();
}

export async function optimise(options) {
  const { inputs } = draft;
  const { id } = await ask("optimise", { ...body(inputs), ...options });
  draft.job = { id, inputs };
  keep();
  location.hash = `truss/${id}`;
}

// `showing` is "anew" for a job that the user asks for, "again" after a reload, and false to keep it in reserve.
async function follow({ id, inputs }, showing) {
  const turn = (following = Symbol());
  const progress = (job) => {
    if (following !== turn) return false;
    now.running = job;
    update("progress");
    return true;
  };
  try {
    const job = await followJob(id, progress);
    if (following !== turn) return;
    const watched = now.running !== null;
    now.found = { result: job.result, inputs, job: id };
    const movedOn = now.shown && !isStale() && fingerprint(inputs) !== fingerprint();
    if (watched && movedOn) notify("The search of your earlier inputs has ended. Its result is under Jobs.");
    else if (showing || watched) {
      show(now.found);
      if (watched || showing === "anew") update("result");
    }
  } catch (error) {
    if (following !== turn) return;
    draft.job = null;
    keep();
    complain(error);
  }
  now.running = null;
  update("progress");
  update();
  update("settled");
}

// A job that this tab does not know brings its inputs into the form.
export async function openJob(id) {
  if (id === now.running?.id || id === now.shown?.job) return;
  const known = id === draft.job?.id;
  if (!known) {
    const { truss, models } = await ask(`jobs/${encodeURIComponent(id)}/request`);
    const keys = models.length ? withValue(truss, ["surrogates", "models"], models.map(modelFile)) : truss;
    const inputs = { truss: truss.truss.nodes ? withValue(keys, ["truss", "layout"], "custom") : keys, table: null, file: null };
    now.running = null;
    forgetTruss();
    draft.job = { id, inputs };
    const hadWork = draft.undo.length > 0;
    replace(inputs);
    if (hadWork) notify("The form now holds the inputs of this job. Undo brings back what it held before.");
  }
  const followed = follow(draft.job, known && draft.shown?.job === id ? "again" : "anew");
  await Promise.race([followed, new Promise((go) => updates.addEventListener("progress", go, { once: true }))]);
}

// After a reload: the result that was on the page, and a search that was under way.
export async function resume(linkedJob) {
  if (!linkedJob && draft.job) follow(draft.job, draft.shown?.job === draft.job.id && "again");
  const { inputs, job } = draft.shown ?? {};
  if (inputs && job !== draft.job?.id && (!linkedJob || linkedJob === draft.job?.id)) {
    const earlier = job ? ask(`jobs/${job}`).then(({ result }) => ({ result, inputs, job })) : check(inputs);
    now.shown ??= await earlier.catch(() => null);
  }
}
