// What was written to the PLC, and the readings, calculation and limits behind each write.

import { inform, tell } from "./dialog.js";
import { each, h } from "./dom.js";
import { DAY, amount, exact, iso, local, moment, words } from "./format.js";
import { button, card, empty, flag, problem, quiet, table, value } from "./parts.js";
import { Fetched, app, call, now, query } from "./service.js";

const RECENT = 6;
const fetched = new Fetched();

export const history = (from, to, more) =>
  call("GET", `history?${query({ from: iso(from), to: iso(to), ...more })}`);

/** The signals under which the writes to an actuator are stored. */
export const writtenSignals = (name) =>
  (app.plant.actuators[name].type === "dose" ? ["amount", "start", "duration", "cycle"] : ["request"]).map(
    (part) => `${name}.${part}`,
  );

function unitOf(signal) {
  const [name, part] = signal.split(".");
  return { start: "h", duration: "h", cycle: "" }[part] ?? app.state.actuators[name]?.unit;
}

export const written = ({ signal, value: sent }) =>
  signal.endsWith(".cycle") ? exact(sent) : amount(sent, unitOf(signal));
export const outcome = (point) =>
  point.outcome === "confirmed"
    ? "confirmed"
    : flag("medium", [point.outcome, point.detail].filter(Boolean).join(": "));

function calculation(actuator, points) {
  const steps = actuator.controllers.map((name) => {
    const { law, at, when, limits } = app.plant.controllers[name];
    const point = points.find(({ signal }) => signal === name);
    const terms = [
      at && `on entering ${at}`,
      when && `when ${when}`,
      limits && `within ${limits.join(" to ")}`,
    ];
    const rule = [h("code", {}, law), h("br"), quiet(terms.filter(Boolean).join("; "))];
    return [
      name,
      name,
      rule,
      value(point?.value, app.state.controllers[name]?.unit),
      words(point?.source ?? "–"),
    ];
  });
  const requests = each(actuator.request, (part, law) => [
    `.${part}`,
    quiet(`the ${part}`),
    h("code", {}, law),
    "",
    "",
  ]);
  return table(["Step", "Rule", "Result>", "From"], [...steps, ...requests]);
}

function story(point, points) {
  const name = point.signal.split(".")[0];
  const actuator = app.plant.actuators[name];
  const writes = points.filter((one) => one.outcome && one.signal.startsWith(`${name}.`));
  const sent = writes.map((one) => [
    one.signal,
    one.signal,
    written({ ...one, value: one.wanted }),
    h("b", {}, written(one)),
    outcome(one),
  ]);
  const readings = each(JSON.parse(point.inputs), (sensor, used) => {
    const text = `${sensor} ${amount(used, app.state.readings[sensor]?.unit)}`;
    return actuator.sensors.includes(sensor) ? h("b", {}, text) : quiet(text);
  });
  const guards = [
    actuator.limits.map((one) => amount(one, unitOf(name))).join(" to "),
    ...each(actuator.guards, (key, text) => `${key}: ${text}`),
  ];
  return [
    table(["Tag", "Wanted>", "Sent, after the guard>", "Read back"], sent),
    h("h3", {}, "Readings at that tick"),
    h("p", { class: "list" }, readings),
    h("h3", {}, "Calculation"),
    point.reason === "set by hand" &&
      h("p", {}, flag("low", "Set by hand"), " The controllers' result was not used."),
    calculation(actuator, points),
    h("h3", {}, "Limits"),
    h("p", {}, guards.join("; ")),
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
    inform(`${point.signal.split(".")[0]} at ${local(time)}`, story(point, points));
  } catch (error) {
    tell(error.message, true);
  }
}

export const why = (point) =>
  button("Why?", () => explain(point), { "aria-label": `Why: ${point.signal} at ${local(point.time)}` });

export function doses() {
  const signal = Object.keys(app.plant.actuators)
    .flatMap(writtenSignals)
    .filter((name) => name.endsWith(".amount"));
  if (!signal.length) return null;
  const load = () => history(now() - 7 * DAY, now() + DAY, { measurement: "setpoint", signal });
  const { data, error } = fetched.get(app.state.version, app.state.writes, load);
  const rows = (data?.points ?? [])
    .slice(-RECENT)
    .reverse()
    .map((point) => [
      point.time + point.signal,
      moment(point.time),
      [point.signal.split(".")[0], " ", h("b", {}, written(point))],
      outcome(point),
      why(point),
    ]);
  const body = rows.length
    ? table(["Sent", "Dose", "Read back", ""], rows)
    : empty("The twin has sent none in the last 7 d.");
  return card(
    "Past doses",
    { tools: h("a", { href: "#log" }, "Older ones are in the log") },
    error ? problem(error) : body,
  );
}
