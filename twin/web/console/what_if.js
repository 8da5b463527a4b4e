import { chart, legend } from "./chart.js";
import { each, h } from "./dom.js";
import { DAY, HOUR, amount, exact, moment, number, signed, span } from "./format.js";
import { boundText, chance } from "./overview.js";
import { converted, forecastTrace, heading } from "./panels.js";
import { button, card, empty, field, namedWithUnit, problem, quiet, table, widthOf } from "./parts.js";
import { kpi, labelOf, labelsOf, quantity, unitOf } from "./quantities.js";
import { app, call } from "./service.js";
import { rangeText, readNumber, readWithin, withUnit } from "./typed_numbers.js";

const HORIZONS = [HOUR, 8 * HOUR, DAY, 3 * DAY, 7 * DAY, 14 * DAY, 30 * DAY];
const MOST_PANELS = 8;
const SAME = 0.001; // of a KPI; a smaller difference gets no row

// What is typed outlasts a visit to another view. A new `edition` gives fresh inputs.
let typed = {};
const run = { edition: 0, busy: false, answer: null, error: null, changes: [] };

const input = (name, label, more) =>
  field({
    name,
    label,
    value: typed[name] ?? more.initial,
    oninput: ({ target }) => (typed[name] = target.value),
    ...more,
  });

/** In place of a sensor, what it measures: its noise is no outcome. */
function watched() {
  const { highlights, sensors } = app.plant;
  const names = [...app.plant.limits.map(({ signal }) => signal), ...Object.keys(highlights)];
  const plain = names.map((name) =>
    app.state.estimates[sensors[name]?.measures] ? sensors[name].measures : name,
  );
  return [...new Set(plain)].filter((name) => !app.state.kpis[name]);
}

/** The form's values, with its numbers read. A knob may leave its range here. */
function valuesOf(form) {
  const values = Object.fromEntries(new FormData(form));
  const knobs = Object.entries(values).filter(([name, text]) => name.startsWith("set.") && text.trim());
  return {
    ...values,
    set: Object.fromEntries(knobs.map(([name, text]) => [name.slice(4), readNumber(text)])),
    by: values.scaled && readWithin(values.by, [-100, null], "%"),
    at: readWithin(values.at.trim() || "0", [0, null], "h"),
  };
}

function question(values) {
  const stated = (name, value) => [name, withUnit(value, app.plant.parameters[name].unit)];
  return {
    for: `${values.for / 1000}s`,
    at: `${values.at}h`,
    set: Object.fromEntries(each(values.set, stated)),
    scale: values.scaled ? { [values.scaled]: 1 + values.by / 100 } : {},
    without: [values.without].filter(Boolean),
    scenarios: [values.scenario].filter(Boolean),
    control: values.control === "yes",
    signals: watched(),
  };
}

function changesOf(asked, values) {
  const { parameters, scenario_labels: scenarios } = app.plant;
  const own = (name, value) => amount(value, unitOf(name), exact);
  return [
    ...each(
      values.set,
      (name, to) => `${labelOf(name)}: ${own(name, parameters[name].value)} → ${own(name, to)}`,
    ),
    values.scaled && `${labelOf(values.scaled)} ${values.by < 0 ? "−" : "+"}${Math.abs(values.by)} %`,
    values.without && `without ${labelOf(values.without)}`,
    values.scenario && `scenario ${scenarios[values.scenario]}`,
    asked.control && "the twin in control",
    values.at > 0 && `after ${values.at} h`,
  ].filter(Boolean);
}

async function submit(event) {
  event.preventDefault();
  if (run.busy) return;
  Object.assign(run, { busy: true, error: null });
  app.redraw();
  try {
    const values = valuesOf(event.target);
    const asked = question(values);
    Object.assign(run, { answer: await call("POST", "forecast", asked), changes: changesOf(asked, values) });
  } catch (error) {
    Object.assign(run, { answer: null, error: error.message });
  }
  run.busy = false;
  app.redraw();
}

function form() {
  const { parameters, sensors, actuators, longest_s: longest, horizon_s: usual } = app.plant;
  const knob = (name, item) =>
    item.knob &&
    input(`set.${name}`, namedWithUnit(name), {
      hint: quantity(name).range && rangeText(quantity(name).range, unitOf(name)),
      placeholder: exact(item.value),
      title: item.note,
    });
  const horizons = HORIZONS.filter((one) => one <= Math.max(longest * 1000, HOUR));
  const initial = String(horizons.findLast((one) => one <= usual * 1000) ?? horizons[0]);
  const oneOf = (name, label, options) => input(name, label, { options: [["", "none"], ...options] });
  const labelled = (things) => Object.keys(things).map((name) => [name, labelOf(name)]);
  const clear = () => {
    typed = {};
    Object.assign(run, { edition: run.edition + 1, answer: null, error: null });
    app.redraw();
  };
  return h(
    "form",
    { onsubmit: submit, "data-key": run.edition },
    h("fieldset", {}, h("legend", {}, "Knobs; an empty one stays as it is"), each(parameters, knob)),
    h(
      "fieldset",
      {},
      h("legend", {}, "Upsets"),
      oneOf("scaled", "Change", labelled(parameters)),
      input("by", "by, in %", { initial: "20" }),
      oneOf("without", "Lose", labelled({ ...actuators, ...sensors })),
      oneOf("scenario", "Scenario", Object.entries(app.plant.scenario_labels)),
    ),
    h(
      "fieldset",
      {},
      h("legend", {}, "When"),
      input("at", "Begin after, in h", { inputmode: "decimal", placeholder: "0" }),
      input("for", "Look ahead", { options: horizons.map((one) => [String(one), span(one)]), initial }),
      !app.state.writing && input("control", "As if the twin were in control", { options: ["no", "yes"] }),
    ),
    h(
      "footer",
      {},
      button("Clear", clear),
      h("button", { class: "primary", disabled: app.lost }, run.busy ? "Running…" : "Run what-if"),
    ),
  );
}

function tables({ kpis, baseline, difference, limits }) {
  const size = (name) => Math.max(...Object.values(difference[name]).map(Math.abs));
  const still = Object.keys(difference).filter((name) => size(name) <= SAME * Math.abs(baseline.kpis[name]));
  const kpiRows = Object.entries(difference)
    .filter(([name]) => !still.includes(name))
    .map(([name, { mean, p05, p95 }]) => {
      const isClear = p05 > 0 || p95 < 0;
      const range = quiet(`${signed(p05)} to ${signed(p95)}`);
      return [
        name,
        namedWithUnit(kpi(name)),
        number(baseline.kpis[name]),
        number(kpis[name]),
        h(isClear ? "b" : "span", {}, signed(mean)),
        range,
      ];
    });
  const limitRows = each(limits, (name, item) => [
    name,
    boundText(name, item),
    chance(baseline.limits[name]),
    chance(item),
  ]);
  return [
    h(
      "div",
      {},
      kpiRows.length > 0 && table(["KPI", "As now>", "What-if>", "Difference>", "90 % range>"], kpiRows),
      still.length > 0 && h("p", {}, quiet(`The same within ${100 * SAME} %: ${labelsOf(still.map(kpi))}.`)),
      kpiRows.length + still.length === 0 && empty("No KPI's period ends within this time."),
    ),
    limitRows.length > 0 && table(["Chance of a breach", "As now>", "What-if>"], limitRows),
  ];
}

function panels(answer, room) {
  const time = answer.times.map(Date.parse);
  const width = room > 640 ? Math.floor((room - 16) / 2) : room;
  const window = { from: time[0], to: time.at(-1), width };
  const moves = (name) =>
    answer.bands[name].p50.some((value, at) => value !== answer.baseline.bands[name].p50[at]);
  const shown = watched()
    .filter((name) => answer.bands[name])
    .sort((a, b) => moves(b) - moves(a));
  return shown.slice(0, MOST_PANELS).map((name) => {
    const traces = [
      forecastTrace("baseline", "as now", time, converted(answer.baseline.bands[name], name)),
      forecastTrace("changed", "what-if", time, converted(answer.bands[name], name)),
    ];
    return chart({ ...heading(name, name), traces }, window, 124);
  });
}

function result() {
  const { answer, error, changes } = run;
  const room = widthOf("answer");
  const invitation =
    "Change a knob or add an upset, and see it beside “carry on as now”. Nothing reaches the plant.";
  const failed = answer?.failed
    ? [`${answer.failed} of ${answer.members} model runs failed, and are left out.`]
    : [];
  const body = error
    ? problem(error)
    : !answer || !room
      ? empty(invitation)
      : [
          h(
            "p",
            {},
            h("b", {}, changes.join(", ") || "No change"),
            quiet(` from ${moment(answer.time)}, on ${answer.members} model runs`),
          ),
          [...failed, ...answer.notes].map((note) => h("p", { class: "note" }, note)),
          h("div", { class: "halves dense" }, tables(answer)),
          legend([
            ["baseline", "carry on as now, 90 % band"],
            ["changed", "what-if, 90 % band"],
            ["limit", "limit"],
          ]),
          h("div", { class: "panels" }, panels(answer, room)),
        ];
  return card(
    "Beside “carry on as now”",
    {},
    h("div", { id: "answer", "aria-busy": String(run.busy) }, body),
  );
}

export const whatIf = () => h("div", { class: "columns asking" }, card("What if…", {}, form()), result());
