// The form of the Joint page. A field that has the name of an argument of `krigtruss.joint` gives that argument.

import { h } from "./dom.js";

const STORE = "krigtruss.joint";
const LONGEST = 200; // characters that the service takes in a text
const FAMILIES = {
  Y: "T or Y: one brace",
  X: "X: the force crosses the chord",
  K: "K or N, with a gap or an overlap",
  plate: "K or N, with a division plate",
  KT: "KT: three braces",
};
// What a family starts from, in the fields that the user has not changed.
const STARTS = { plate: { spacing: "overlap" }, KT: { spacing: "overlap", angle2: "90" } };
const RULES = {
  en2005: "EN 1993-1-8:2005",
  pren2018: "prEN 1993-1-8:2018 (draft)",
  garifullin: "Garifullin (research)",
  szakaly: "Szakály (research)",
};

const several = ({ family }) => family !== "Y" && family !== "X";
const three = ({ family }) => family === "KT";
const spaced = (kind) => (state) => several(state) && state.spacing === kind;

// `start` is the first value, `when` says which joints use the field, and `blank` what an empty one means.
const text = (name, label, start, more) => ({ name, label, start, ...more });
const amount = (name, label, start, more) => text(name, label, start, { numeric: true, ...more });
const choice = (name, label, options, more) => text(name, label, Object.keys(options)[0], { options, ...more });
const section = (name, start) => text(name, "Section", start, { list: "sections" });

const braceFields = (n, tube, angle) => [
  section(`brace${n}`, tube),
  amount(`angle${n}`, "Angle, °", angle),
  amount(`force${n}`, "Force, kN", "", { blank: "none" }),
  amount(`moment${n}`, "Moment, kNm", "", { blank: "none" }),
];

const GROUPS = [
  { title: "Joint", fields: [choice("family", "Family", FAMILIES, { wide: true, pageOnly: true })] },
  {
    title: "Chord",
    hint: "150x150x8 (H×B×T), CHS 168.3x8 or IPE 270. Give the loads on the more compressed side. Tension is positive.",
    fields: [
      section("chord", "150x150x8"),
      choice("grade", "Grade", { S355: "S355" }),
      amount("chord_force", "Force, kN", "", { blank: "0" }),
      amount("chord_moment", "Moment, kNm", "", { blank: "0" }),
      amount("far_force", "Load on the far face, kN (− presses)", "", {
        blank: "none",
        wide: true,
        when: ({ family }) => family !== "X",
      }),
    ],
  },
  {
    title: "Brace 1",
    fields: [
      ...braceFields("", "100x100x6", "60"),
      amount("moment_op", "Moment out of plane, kNm", "", { blank: "none", wide: true }),
    ],
  },
  { title: "Brace 2", when: several, fields: braceFields(2, "100x100x6", "45") },
  { title: "Brace 3", when: three, fields: braceFields(3, "100x100x6", "60") },
  {
    title: "Between the braces",
    hint: "The braces go from left to right. The last has its angle to the chord on the right, and the others on the left.",
    when: several,
    fields: [
      choice("spacing", "Given as", { gap: "gap in mm", overlap: "overlap in %" }, { pageOnly: true }),
      amount("gap", "Gap, mm (− overlaps)", "30", { when: spaced("gap") }),
      amount("overlap", "Overlap, %", "50", { when: spaced("overlap") }),
      amount("gap2", "Gap between braces 2 and 3, mm", "", {
        blank: "the same",
        wide: true,
        when: (state) => three(state) && state.spacing === "gap",
      }),
      text("plate", "Division plate, width × thickness", "130x12", {
        wide: true,
        when: ({ family }) => family === "plate",
      }),
    ],
  },
  {
    title: "Steel and welds",
    fields: [
      choice("brace_grade", "Grade of braces", { "": "as the chord" }, { blank: true }),
      choice("finish", "Finish", { "cold-formed": "cold-formed", "hot-finished": "hot-finished" }),
      amount("weld", "Fillet throat, mm (0: butt weld)", "", { blank: "full strength", wide: true }),
    ],
  },
  {
    title: "Rules",
    fields: [
      choice("rules", "Rule set", RULES, { wide: true }),
      amount("gamma_m5", "γM5, joints", "1", { third: true }),
      amount("gamma_m2", "γM2, welds", "1.25", { third: true }),
      amount("gamma_m0", "γM0, sections", "1", { third: true }),
      choice("model", "Stiffness model", { "": "shipped" }, {
        wide: true,
        pageOnly: true,
        when: ({ family }) => family === "Y",
      }),
    ],
  },
];

// A number field of the browser drops a decimal comma without a word, so these are text fields.
function parseNumber(typed) {
  const plain = typed.replace(/[−–]/, "-");
  if (/^[+-]?[1-9]\d{0,2},\d{3}$/.test(plain)) {
    throw new Error(`write ${plain.replace(",", "")} or ${plain.replace(",", ".")}, as ${typed} can mean either`);
  }
  const value = Number(plain.replace(",", "."));
  if (!/^[-+\d.,e]+$/i.test(plain) || !Number.isFinite(value)) throw new Error(`“${typed}” is not a number`);
  return value;
}

function control({ name, options, list, blank }) {
  if (options) {
    const entries = Object.entries(options).map(([value, label]) => h("option", { value }, label));
    return h("select", name === "model" ? { name, class: "stiffness-models" } : { name }, entries);
  }
  const attributes = { name, maxlength: LONGEST, spellcheck: "false", placeholder: blank ?? "" };
  return h("input", list ? { ...attributes, list } : attributes);
}

function stored() {
  try {
    return JSON.parse(localStorage.getItem(STORE)) ?? {};
  } catch {
    return {}; // the browser keeps no data for this site, or the entry is damaged
  }
}

export class JointForm {
  constructor(onChange) {
    this.fields = GROUPS.flatMap((group) => group.fields.map((field) => Object.assign(field, { group })));
    for (const field of this.fields) {
      field.control = control(field);
      field.node = h("label", { class: field.wide ? "whole" : field.third ? "third" : "" }, field.label, field.control);
    }
    for (const group of GROUPS) {
      const hint = group.hint && h("p", { class: "hint whole" }, group.hint);
      group.node = h("fieldset", {}, h("legend", {}, group.title), group.fields.map((field) => field.node), hint);
    }
    const changed = (event) => {
      event.preventDefault();
      // The Models page chooses a model here, and only a T or Y joint takes one.
      if (event.target.name === "model") this.#field("family").control.value = "Y";
      this.#arrange();
      onChange(event);
    };
    const startAgain = (event) => {
      this.#fill({});
      changed(event);
    };
    this.node = h(
      "form",
      { id: "joint-form", autocomplete: "off", input: changed, change: changed, submit: changed },
      GROUPS.map((group) => group.node),
      h("div", { class: "row" }, h("button", {}, "Calculate"), h("button", { type: "button", class: "quiet", click: startAgain }, "Start again")),
    );
    this.#fill(stored());
    this.#arrange();
    // The Models page lists the models later, and the chosen one may be gone by then.
    new MutationObserver(() => onChange()).observe(this.#field("model").control, { childList: true });
  }

  get state() {
    return Object.fromEntries(this.fields.map((field) => [field.name, field.control.value]));
  }

  offerGrades(names) {
    for (const { control } of [this.#field("grade"), this.#field("brace_grade")]) {
      const chosen = control.value;
      const others = [...control.options].filter((option) => !names.includes(option.value));
      control.replaceChildren(...others, ...names.map((name) => new Option(name, name)));
      control.value = chosen;
    }
  }

  // The arguments of `krigtruss.joint`, from the fields in use. An error starts with the field's name.
  query() {
    const query = this.state.family === "X" ? { cross: true } : {};
    for (const { name, control, numeric, blank, pageOnly } of this.#used()) {
      const typed = control.value.trim();
      if (pageOnly || (!typed && blank)) continue;
      try {
        if (!typed) throw new Error("fill this in");
        query[name] = numeric ? parseNumber(typed) : typed;
      } catch (error) {
        throw new Error(`${name}: ${error.message}`);
      }
    }
    return query;
  }

  // Mark the field that a message starts with, and return the message with that field's label.
  blame(message) {
    const name = message.match(/^\w+/)?.[0].toLowerCase();
    const culprit = this.#used().find((field) => field.name === name);
    for (const field of this.fields) field.control.ariaInvalid = field === culprit ? "true" : null;
    if (!culprit) return message;
    return `${culprit.group.title}, “${culprit.label}”: ${message.slice(name.length).replace(/^:? */, "")}`;
  }

  #field(name) {
    return this.fields.find((field) => field.name === name);
  }

  #used() {
    const state = this.state;
    return this.fields.filter((field) => [field, field.group].every(({ when }) => when?.(state) ?? true));
  }

  #fill(values) {
    for (const { name, control, options, start } of this.fields) {
      const value = typeof values[name] === "string" ? values[name] : start;
      const listedLater = ["grade", "brace_grade", "model"].includes(name);
      if (listedLater && ![...control.options].some((option) => option.value === value)) {
        control.append(new Option(value, value));
      }
      control.value = options && !listedLater && !Object.hasOwn(options, value) ? start : value;
    }
    this.family = this.state.family;
  }

  #arrange() {
    const { family } = this.state;
    if (family !== this.family) {
      for (const { name, control, start } of this.fields) {
        const [before, now] = [this.family, family].map((one) => STARTS[one]?.[name] ?? start);
        if (name !== "family" && control.value === before) control.value = now;
      }
      this.family = family;
    }
    const used = this.#used();
    for (const field of this.fields) field.node.hidden = !used.includes(field);
    for (const group of GROUPS) group.node.hidden = !used.some((field) => field.group === group);
    try {
      localStorage.setItem(STORE, JSON.stringify(this.state));
    } catch {
      // The page works without storage; only a reload then loses the inputs.
    }
  }
}
