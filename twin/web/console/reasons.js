// Why a value was written, in sentences that an operator can check against the plant and the log.

import { amount, exact } from "./format.js";
import { labelOf, labelsOf, spelled } from "./quantities.js";
import { app } from "./service.js";

const MOST_NAMED = 3;
const STEP_DOWNS = {
  fallback: "lacked a usable reading, and gave its fallback",
  feed_forward: "lacked feedback, and ran on feed-forward alone",
};

const listed = (texts) => new Intl.ListFormat("en-GB").format(texts);

function whatWasSent(name, main, part) {
  const verb = main.outcome === "confirmed" ? "sent" : "tried to send";
  if (main === part("abort")) return `The twin ${verb} the abort of ${labelOf(name)} in cycle ${exact(main.value)}`;
  if (main === part("cycle")) return `The twin ${verb} the go-ahead for ${labelOf(name)} in cycle ${exact(main.value)}`;
  const cycle = part("cycle") ? ` for cycle ${exact(part("cycle").value)}` : "";
  const size = main === part("start") || main === part("duration") ? "a time" : spelled(name, main.value);
  const timing =
    part("start") && part("duration")
      ? `, from ${amount(part("start").value, "h")} for ${amount(part("duration").value, "h")}`
      : "";
  return `The twin ${verb} ${size} as ${labelOf(name)}${cycle}${timing}`;
}

/** A controller that acts once a cycle has read its sensor earlier, so its own result is what can be checked. */
function grounds(actuator, main, results) {
  const isHeld = actuator.controllers.some((one) => app.plant.controllers[one].at);
  const readings = JSON.parse(main.inputs);
  const values = isHeld
    ? results.map(({ signal, value }) => [signal, value])
    : actuator.sensors.map((sensor) => [sensor, readings[sensor]]);
  const known = values.filter(([, value]) => value != null).slice(0, MOST_NAMED);
  if (known.length)
    return `as worked out from ${listed(known.map(([name, value]) => `${labelOf(name)} at ${spelled(name, value)}`))}`;
  return actuator.parameters.length ? `as follows from ${labelsOf(actuator.parameters)}` : "as the plant file says";
}

function cause(actuator, main, results) {
  if (main.reason === "set by hand") return "because an operator ordered it by hand";
  if (main.wanted == null) return "as the value to fall back on, because there was no request";
  if (!main.plan) return grounds(actuator, main, results);
  const accepted = main.approved_by ? `which ${main.approved_by} accepted` : "which needed no approval";
  return `because of plan ${main.plan}, ${accepted}`;
}

/** `points` are all those of the tick in which `point` was written. */
export function inShort(point, points) {
  const [name] = point.signal.split(".");
  const actuator = app.plant.actuators[name];
  const part = (one) => points.find(({ signal, outcome }) => outcome && signal === `${name}.${one}`);
  const own = points.find(({ signal, time }) => signal === point.signal && time === point.time) ?? point;
  const main = own === part("abort") ? own : (part("amount") ?? own);
  const results = actuator.controllers.flatMap((one) => points.find(({ signal }) => signal === one) ?? []);
  const isAmount = main === part("amount") || main === part("request");
  const wasCut = isAmount && main.wanted != null && spelled(name, main.wanted) !== spelled(name, main.value);
  const byRule = !main.plan && main.reason !== "set by hand";
  return [
    `${whatWasSent(name, main, part)}, ${cause(actuator, main, results)}.`,
    wasCut && `${spelled(name, main.wanted)} was asked for, and the guard changed that.`,
    ...results.map(({ signal, source }) => byRule && STEP_DOWNS[source] && `${labelOf(signal)} ${STEP_DOWNS[source]}.`),
    main.outcome !== "confirmed" && "The PLC did not confirm it.",
  ]
    .filter(Boolean)
    .join(" ");
}
