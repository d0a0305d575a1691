// What the user has typed, with its history. The browser keeps it over a reload.
// `inputs` is {truss, table, file}: the keys of a truss file, an uploaded section table, and the file's name.
// An empty field is null, so that a load stays a line load while its value is being typed.

const STORE = "krigtruss.truss.1";
const MOST_UNDONE = 50;
const MOST_STORED_UNDO = 500_000; // characters
const DOWNLOADED_MODEL = /^[a-z0-9][a-z0-9_-]*@[1-9]\d*(?=\.ktm$)/;

// A tab keeps to its own draft, and a new tab starts from the latest of any.
function stored() {
  try {
    return JSON.parse(sessionStorage.getItem(STORE) ?? localStorage.getItem(STORE));
  } catch {
    return null;
  }
}

export const draft = { inputs: null, undo: [], redo: [], search: {}, job: null, shown: null, ui: {}, ...stored() };
export const changes = new EventTarget();
let lastPath = null;

export function keep() {
  const recent = (steps) => {
    let size = 0;
    return steps.toReversed().filter((step, age) => (size += step.length) < MOST_STORED_UNDO || !age).reverse();
  };
  const text = JSON.stringify({ ...draft, undo: recent(draft.undo), redo: recent(draft.redo) });
  try {
    for (const storage of [sessionStorage, localStorage]) storage.setItem(STORE, text);
  } catch {
    changes.dispatchEvent(new Event("unkept"));
  }
}

// After a change that is not `typed`, the form is built anew.
function changed(typed) {
  keep();
  changes.dispatchEvent(new CustomEvent("change", { detail: { typed } }));
}

export const get = (path, from = draft.inputs.truss) =>
  path.reduce((inside, key) => (inside != null && Object.hasOwn(inside, key) ? inside[key] : undefined), from);

// A computed key defines a property, so no name of a user's can reach a prototype.
export function withValue(inside, [key, ...rest], value) {
  const inner = rest.length ? withValue(get([key], inside ?? {}), rest, value) : value;
  return Array.isArray(inside) ? inside.with(key, inner) : { ...inside, [key]: inner };
}

// All that is typed into one field in a row is one step to undo.
export function replace(inputs, typedPath = null) {
  if (draft.inputs && (typedPath === null || typedPath !== lastPath)) {
    draft.undo = [...draft.undo, JSON.stringify(draft.inputs)].slice(-MOST_UNDONE);
  }
  [draft.inputs, draft.redo, lastPath] = [inputs, [], typedPath];
  changed(typedPath !== null);
}

export const withValues = (inputs, pairs) => ({
  ...inputs,
  truss: pairs.reduce((truss, [path, value]) => withValue(truss, path, value), inputs.truss),
});
export const set = (...pairs) => replace(withValues(draft.inputs, pairs));
export const type = (path, value) => replace(withValues(draft.inputs, [[path, value]]), JSON.stringify(path));

export function travel(from, to) {
  draft[to].push(JSON.stringify(draft.inputs));
  [draft.inputs, lastPath] = [JSON.parse(draft[from].pop()), null];
  changed(false);
}

const isTable = (value) => value instanceof Object && !Array.isArray(value);

function given(value) {
  if (Array.isArray(value)) return value.map(given);
  if (!isTable(value)) return value;
  const entries = Object.entries(value).map(([key, inner]) => [key, given(inner)]);
  return Object.fromEntries(entries.filter(([, inner]) => inner != null && !(isTable(inner) && !Object.keys(inner).length)));
}

// The keys of the truss file. An uploaded table is written out as lists, so that the file needs no other.
export function fileKeys({ truss, table }) {
  const names = table?.sections[truss.steel?.finish ?? "cold-formed"];
  if (!names) return given(truss);
  return given({ ...truss, catalogue: { chords: truss.catalogue?.chords ?? names, braces: truss.catalogue?.braces ?? names } });
}

// The body of a request. The server takes its own models by name, beside the truss.
export function body(inputs = draft.inputs) {
  const truss = fileKeys(inputs);
  const named = [truss.surrogates?.models ?? []].flat();
  const models = named.map((name) => (shipped.has(name) ? name : DOWNLOADED_MODEL.exec(name)?.[0]));
  if (!models.every(Boolean)) return { truss, models: [] };
  return { truss: given(withValue(truss, ["surrogates", "models"], null)), models };
}

export const shipped = new Set(); // the names of the models that come with krigtruss
export const modelFile = (reference) => (reference.includes("@") ? `${reference}.ktm` : reference);
export const fingerprint = (inputs = draft.inputs) => JSON.stringify(body(inputs));
