// Talking to the service.

import { $, h } from "./dom.js";

// A file that has changed on disk since it was chosen cannot be read, and a request with it fails like a lost server.
async function readFiles(form) {
  for (const [name, file] of [...form].filter(([, value]) => value instanceof File)) {
    const bytes = await file.arrayBuffer().catch(() => {
      throw new Error(`${file.name} has changed or moved since you chose it: choose it again.`);
    });
    form.set(name, new Blob([bytes]), file.name);
  }
  return form;
}

export async function request(path, body, method = body ? "POST" : "GET") {
  const options = { method, headers: {} };
  if (sessionStorage.token) options.headers.Authorization = `Bearer ${sessionStorage.token}`;
  if (body instanceof FormData) {
    options.body = await readFiles(body);
  } else if (body) {
    options.body = JSON.stringify(body);
    options.headers["Content-Type"] = "application/json";
  }
  const response = await fetch(`v1/${path}`, options).catch(() => {
    throw Object.assign(new Error("The server does not answer."), { unanswered: true });
  });
  if (response.status === 401) $("#sign-in").hidden = false;
  if (!response.ok) throw new Error((await response.json().catch(() => ({}))).detail ?? response.statusText);
  return response;
}

export const ask = async (path, body) => (await request(path, body)).json();

export function upload(file) {
  const form = new FormData();
  form.set("file", file);
  return form;
}

export async function download(path, name, body) {
  const href = URL.createObjectURL(await (await request(path, body)).blob());
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

export function downloadButton(label, path, name) {
  const click = () => download(path, name).catch((error) => ($("#trouble").textContent = error.message));
  return h("button", { class: "quiet", type: "button", click }, label);
}
