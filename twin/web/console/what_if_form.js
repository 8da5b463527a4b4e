// The question of a what-if: a short list of changes, each with a start and an end.

import { each, h } from "./dom.js";
import { DAY, HOUR, exact, labelWithUnit, moment, span } from "./format.js";
import { button, field } from "./parts.js";
import { labelOf, quantity, unitOf } from "./quantities.js";
import { app, now } from "./service.js";
import { rangeText, readNumber, readWithin, withUnit } from "./typed_numbers.js";

const HORIZONS = [HOUR, 8 * HOUR, DAY, 3 * DAY, 7 * DAY, 14 * DAY, 30 * DAY];
const MOST_CHANGES = 6;

// What is typed outlasts a visit to another view. Each change has a `key`, and a new one gives fresh inputs.
let [draft, keys] = [null, 0];
const fresh = (typed = {}) => ({ key: ++keys, typed });
const isText = ([, value]) => typeof value === "string";
const texts = (typed) => Object.fromEntries(Object.entries(typed ?? {}).filter(isText));

/** From a link, or with nothing an empty form. */
export function setDraft(text = "{}") {
  let given;
  try {
    given = JSON.parse(text) ?? {};
  } catch {
    given = {};
  }
  const changes = Array.isArray(given.changes) && given.changes.length ? given.changes : [{}];
  draft = { ...fresh(texts(given)), changes: changes.slice(0, MOST_CHANGES).map((one) => fresh(texts(one))) };
}

export const draftText = () => JSON.stringify({ ...draft.typed, changes: draft.changes.map((one) => one.typed) });

const labelled = (names) => names.map((name) => [name, labelOf(name)]);

function kinds() {
  const { questions, parameters, scenarios } = app.plant;
  return [
    ...each(questions, (name, { label }) => [`question:${name}`, label]),
    Object.values(parameters).some((one) => one.knob) && ["set", "Another set point or setting"],
    ["without", "A pump or a sensor is out"],
    ["scale", "A parameter is higher or lower"],
    scenarios.length > 0 && ["scenario", "A scenario of the plant file"],
  ].filter(Boolean);
}

/** An input of `part`. A list that has not been touched stands at its first entry. */
function input(part, name, label, { initial = "", ...more } = {}) {
  const known = more.options?.map((one) => (Array.isArray(one) ? one[0] : one));
  if (known && !known.includes(part.typed[name])) part.typed[name] = initial || known[0];
  const oninput = ({ target }) => {
    part.typed[name] = target.value;
    app.redraw();
  };
  const made = field({ label, value: part.typed[name] ?? initial, oninput, ...more });
  made.dataset.key = name;
  return made;
}

const questionOf = ({ typed }) => app.plant.questions[typed.kind.split(":")[1]];

function details(change) {
  const { parameters, sensors, actuators, scenario_labels: scenarios } = app.plant;
  const { kind } = change.typed;
  if (kind === "without")
    return input(change, "part", "Which", { options: labelled(Object.keys({ ...actuators, ...sensors })) });
  if (kind === "scenario") return input(change, "scenario", "Which", { options: Object.entries(scenarios) });
  if (kind === "scale")
    return [
      input(change, "scaled", "Which", { options: labelled(Object.keys(parameters)) }),
      input(change, "by", "By, in %", { initial: "20", inputmode: "decimal", hint: "Negative for lower" }),
    ];
  if (kind === "set") {
    const knobs = Object.keys(parameters).filter((name) => parameters[name].knob);
    const which = input(change, "knob", "Which", { options: labelled(knobs) });
    const { knob } = change.typed;
    const range = quantity(knob).range && rangeText(quantity(knob).range, unitOf(knob));
    const hint = [`Now ${exact(parameters[knob].value)}`, range].filter(Boolean).join("; ");
    return [which, input(change, `to:${knob}`, labelWithUnit("To", unitOf(knob)), { inputmode: "decimal", hint })];
  }
  return each(questionOf(change).fields, (name, own) =>
    input(change, `${kind}:${name}`, labelWithUnit(own.label, own.unit), {
      initial: exact(own.value),
      inputmode: "decimal",
      hint: own.range && rangeText(own.range, own.unit),
    }),
  );
}

function changeForm(change, index) {
  const kind = input(change, "kind", "What changes", { options: kinds() });
  const usual = questionOf(change)?.lasts_s;
  const time = (name, label, hint) => input(change, name, label, { type: "datetime-local", hint });
  const remove = () => {
    draft.changes = draft.changes.filter((one) => one !== change);
    app.redraw();
  };
  return h(
    "fieldset",
    { class: "change", "data-key": change.key },
    h("legend", {}, `Change ${index + 1}`),
    kind,
    details(change),
    time("from", "From", `Empty: now, ${moment(now())}`),
    time("until", "Until", usual ? `Empty: for ${span(1000 * usual)}` : "Empty: to the end"),
    draft.changes.length > 1 && button("Remove", remove, { "aria-label": `Remove change ${index + 1}` }),
  );
}

/** A knob may leave its range here, since a what-if explores. */
function asked(change) {
  const { typed } = change;
  const times = { from: typed.from || undefined, until: typed.until || undefined };
  if (typed.kind === "without") return { ...times, without: [typed.part] };
  if (typed.kind === "scenario") return { ...times, scenarios: [typed.scenario] };
  if (typed.kind === "scale")
    return { ...times, scale: { [typed.scaled]: 1 + readWithin(typed.by ?? "20", [-100, null], "%") / 100 } };
  if (typed.kind === "set") {
    const to = typed[`to:${typed.knob}`]?.trim();
    if (!to) throw new Error(`Type the new value of ${labelOf(typed.knob)}.`);
    return { ...times, set: { [typed.knob]: withUnit(readNumber(to), app.plant.parameters[typed.knob].unit) } };
  }
  const fields = each(questionOf(change).fields, (name, own) => [
    name,
    withUnit(readWithin(typed[`${typed.kind}:${name}`] ?? exact(own.value), own.range ?? [null, null], own.unit), own.unit),
  ]);
  return { ...times, question: typed.kind.split(":")[1], fields: Object.fromEntries(fields) };
}

export const request = () => ({
  for: `${draft.typed.for / 1000}s`,
  control: !app.state.writing && draft.typed.control === "yes",
  changes: draft.changes.map(asked),
});

/** The service names a key of the request, as in "changes.0.set.load_factor: cannot be negative." */
export function inFormsWords(message) {
  const [, place, key, name, rest] = message.match(/^changes\.(\d+)(?:\.(\w+))?(?:\.(\S+?))?: (.*)$/s) ?? [];
  if (!rest) return message.replace(/^for: /, "Look ahead: ");
  const about = name && key !== "fields" ? `, ${labelOf(name)}` : "";
  return `Change ${Number(place) + 1}${about}: ${rest}`;
}

export function form(submit, clear, isBusy) {
  const { longest_s: longest, horizon_s: usual } = app.plant;
  const horizons = HORIZONS.filter((one) => one <= Math.max(longest * 1000, HOUR));
  const initial = String(horizons.findLast((one) => one <= (usual * 1000 || DAY)) ?? horizons[0]);
  const add = () => {
    draft.changes.push(fresh());
    app.redraw();
  };
  return h(
    "form",
    { onsubmit: submit, "data-key": draft.key },
    draft.changes.map(changeForm),
    draft.changes.length < MOST_CHANGES && h("p", {}, button("Add a change", add)),
    h(
      "fieldset",
      {},
      h("legend", {}, "The forecast"),
      input(draft, "for", "Look ahead", { options: horizons.map((one) => [String(one), span(one)]), initial }),
      !app.state.writing && input(draft, "control", "As if the twin were in control", { options: ["no", "yes"] }),
    ),
    h(
      "footer",
      {},
      button("Clear", clear),
      h("button", { class: "primary", disabled: app.lost }, isBusy ? "Running…" : "Run what-if"),
    ),
  );
}

setDraft();
