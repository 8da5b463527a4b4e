// What was written to the PLC, and the readings, calculation and limits behind each write.

import { inform, tell } from "./dialog.js";
import { each, h } from "./dom.js";
import { DAY, amount, exact, iso, local, moment, unit, words } from "./format.js";
import { button, card, empty, flag, named, problem, quiet, stackingTable, valueOf } from "./parts.js";
import { labelOf, phaseLabel, spelled } from "./quantities.js";
import { inShort } from "./reasons.js";
import { Fetched, app, call, now, query } from "./service.js";

const RECENT = 6;
const DOSE_PARTS = ["amount", "start", "duration", "cycle", "abort"];
const fetched = new Fetched();

export const history = (from, to, more) =>
  call("GET", `history?${query({ from: iso(from), to: iso(to), ...more })}`);

/** The signals under which the writes to an actuator are stored. */
export const writtenSignals = (name) =>
  (app.plant.actuators[name].type === "dose" ? DOSE_PARTS : ["request"]).map((part) => `${name}.${part}`);

export function tagLabel(signal) {
  const [name, part] = signal.split(".");
  return `${labelOf(name)}, ${part}`;
}

export function written({ signal, value: sent }) {
  const [name, part] = signal.split(".");
  if (part === "cycle" || part === "abort") return exact(sent);
  return part === "start" || part === "duration" ? amount(sent, "h") : spelled(name, sent);
}

export const outcome = (point) =>
  point.outcome === "confirmed"
    ? "confirmed"
    : flag("medium", [point.outcome, point.detail].filter(Boolean).join(": "));

const formula = (text) => h("code", {}, text);

/** Each end as a number with its unit, or as its formula where it has no fixed value. */
function within(name, values, formulas) {
  const end = (at) => (values[at] === null ? formula(formulas[at]) : spelled(name, values[at]));
  return [end(0), " to ", end(1)];
}

function sourceOf(name, source, plan) {
  if (source !== "law") return words(source ?? "–");
  return plan && app.plant.scheduler?.steps.includes(name) ? `plan ${plan}` : "its rule";
}

function calculation(actuator, points, plan) {
  const steps = actuator.controllers.map((name) => {
    const { law, at, when, limits, limit_values: ends } = app.plant.controllers[name];
    const point = points.find(({ signal }) => signal === name);
    const terms = [
      at && `on entering ${phaseLabel(at)}`,
      when && ["when ", formula(when)],
      limits && ["within ", within(name, ends, limits)],
    ].filter(Boolean);
    const rule = [formula(law), h("br"), quiet(terms.map((term, index) => [index > 0 && "; ", term]))];
    // The formulas of the later steps call this one by its name.
    const step = [labelOf(name), h("br"), quiet(formula(name))];
    return [name, step, rule, valueOf(name, point?.value), sourceOf(name, point?.source, plan)];
  });
  const requests = each(actuator.request, (part, law) => [
    `.${part}`,
    quiet(`the ${part}`),
    formula(law),
    "",
    "",
  ]);
  return stackingTable(["Step", "Rule", "Result>", "From"], [...steps, ...requests]);
}

function story(point, points) {
  const name = point.signal.split(".")[0];
  const actuator = app.plant.actuators[name];
  const writes = points.filter((one) => one.outcome && one.signal.startsWith(`${name}.`));
  const sent = writes.map((one) => [
    one.signal,
    tagLabel(one.signal),
    written({ ...one, value: one.wanted }),
    h("b", {}, written(one)),
    outcome(one),
  ]);
  const readings = each(JSON.parse(point.inputs), (sensor, used) => {
    const text = [named(sensor), `: ${spelled(sensor, used)}`];
    return actuator.sensors.includes(sensor) ? h("b", {}, text) : quiet(text);
  });
  const guards = [
    actuator.type === "switch" ? "on or off" : within(name, actuator.limits, actuator.limit_formulas),
    each(actuator.guards, (key, text) => [`; ${key}: `, unit(actuator.guard_amounts[key]) || formula(text)]),
  ];
  return [
    h("p", { class: "lead" }, inShort(point, points)),
    stackingTable(["Tag", "Wanted>", "Sent, after the guard>", "Read back"], sent),
    h("h3", {}, "Readings at that tick"),
    h("p", { class: "list" }, readings),
    h("h3", {}, "Calculation"),
    point.reason === "set by hand" &&
      h("p", {}, flag("low", "Set by hand"), " The controllers' result was not used."),
    calculation(actuator, points, point.plan),
    h("h3", {}, "Limits"),
    h("p", {}, guards),
    h(
      "p",
      {},
      quiet(
        "Numbers are as recorded then. Rules and limits are those that run now; the log tells of any change since.",
      ),
    ),
  ];
}

async function explain(point) {
  // Writes of one tick may be stamped some milliseconds after it.
  const time = Date.parse(point.time);
  try {
    const { points } = await history(time - 500, time + 500, { measurement: "setpoint" });
    inform(`${labelOf(point.signal.split(".")[0])} at ${local(time)}`, story(point, points));
  } catch (error) {
    tell(error.message, true);
  }
}

export const why = (point) =>
  button("Why?", () => explain(point), {
    "aria-label": `Why: ${tagLabel(point.signal)} at ${local(point.time)}`,
  });

const doseText = (point) => (point.signal.endsWith(".abort") ? `abort of cycle ${written(point)}` : written(point));

export function doses() {
  const signal = Object.keys(app.plant.actuators)
    .flatMap(writtenSignals)
    .filter((name) => name.endsWith(".amount") || name.endsWith(".abort"));
  if (!signal.length) return null;
  const load = () => history(now() - 7 * DAY, now() + DAY, { measurement: "setpoint", signal });
  const { data, error } = fetched.get(app.state.version, app.state.writes, load);
  const rows = (data?.points ?? [])
    .slice(-RECENT)
    .reverse()
    .map((point) => [
      point.time + point.signal,
      moment(point.time),
      [named(point.signal.split(".")[0]), " ", h("b", {}, doseText(point))],
      outcome(point),
      why(point),
    ]);
  const body = rows.length
    ? stackingTable(["Sent", "Dose", "Read back", ""], rows)
    : empty("The twin has sent none in the last 7 d.");
  return card(
    "Past doses",
    { tools: h("a", { href: "#log" }, "Older ones are in the log") },
    error ? problem(error) : body,
  );
}
