// The forms by which an operator changes something. What reaches the plant is confirmed first.

import { ask, order } from "./dialog.js";
import { amount, exact, labelWithUnit, moment } from "./format.js";
import { labelOf, quantity, shown, unitOf } from "./quantities.js";
import { app, now } from "./service.js";
import { isTenfold, rangeText, readAmount, readWithin, withUnit } from "./typed_numbers.js";

const MODES = {
  monitor: "The twin reads and tracks, and writes nothing.",
  advise: "The twin shows what it would write, and writes nothing.",
  control: "The twin writes requests to the PLC, wherever the PLC gives its permit.",
};

const OPEN = [null, null];

/** A field for a number in the unit `text`. It shows its range, and keeps it if that `binds`. */
const numeric = (label, text, { range, binds = true, hint } = {}) => ({
  name: "value",
  label: labelWithUnit(label, text),
  inputmode: range?.[0] >= 0 && "decimal",
  hint: hint ?? (range && rangeText(range, text)),
  read: (typed) => readWithin(typed, (binds && range) || OPEN, text),
});
const when = (label, time = now()) => ({
  name: "at",
  label: `${label}, ${app.plant.timezone}`,
  type: "datetime-local",
  value: moment(time).replace(" ", "T"),
});
const confirm = (title, text, route, body) =>
  ask({ title, text, verb: "Confirm", send: () => order(route, body) });

export function changeMode() {
  const [all, before] = [Object.keys(MODES), app.state.mode];
  const highest = Math.max(all.indexOf(app.plant.highest_mode), all.indexOf(before));
  const options = all.slice(0, highest + 1).filter((mode) => mode !== before);
  const oneWay =
    all.indexOf(before) > all.indexOf(app.plant.highest_mode)
      ? ` The plant file does not let the console return to ${before}.`
      : "";
  const held =
    before === "control" ? " The PLC keeps the twin's last values until its watchdog runs out." : "";
  ask({
    title: "Change the mode",
    fields: [{ name: "mode", label: "New mode", options }],
    review: ({ mode }) => `Change from ${before} to ${mode}? ${MODES[mode]}${held}${oneWay}`,
    verb: "Confirm",
    send: (values) => order("mode", values),
  });
}

export function modeText() {
  const { mode, holds_until: until } = app.state;
  const held = until && ` The PLC keeps the twin's last values until about ${moment(until)}.`;
  return MODES[mode] + (held ?? "");
}

export const rearm = () =>
  confirm(
    "Re-arm control",
    "The twin will write to the PLC again. Do you know why control was interrupted?",
    "rearm",
  );

const EFFECTS = {
  "set point": "",
  "in the PLC": " Nothing is written to the PLC. Change it there first, and then tell the twin here.",
  "in the twin": " It is no set point: it changes only the twin's model and figures.",
};

export function setKnob(name, { value: before, unit: declared, note, effect }) {
  const { label, unit: text, range, binds } = quantity(name);
  const spell = (value) => amount(value, text, exact);
  const review = ({ value }) =>
    !binds && isTenfold(before, value)
      ? {
          points: [`${label}: ${spell(before)} → ${spell(value)}`],
          text: "This is a tenfold change or more. Are the number and its unit right?",
          verb: "Yes, change it",
        }
      : `Change ${label} from ${spell(before)} to ${spell(value)}?`;
  ask({
    title: `Change ${label}`,
    text: `It is ${spell(before)} now.${note ? ` Note: ${note}.` : ""}${EFFECTS[effect]}`,
    fields: [numeric("New value", text, { range, binds })],
    review,
    verb: "Confirm",
    // The declared unit is the one shown, less a currency that may be any text.
    send: ({ value }) => order("parameters", { name, value: withUnit(value, declared) }),
  });
}

export function resetKnob(name, { in_file: value }) {
  const text = `Return to the plant file's ${amount(value, unitOf(name), exact)}?`;
  confirm(`Reset ${labelOf(name)}`, text, "parameters", { name, value: null });
}

const IDLE = " The twin is not in control of it, so for now the PLC gets nothing.";

function switchByHand(name) {
  const label = labelOf(name);
  const review = ({ value }) => {
    const { in_control: inControl, switch: standing } = app.state.actuators[name];
    return `Switch ${label} ${value} by hand?${standing ? ` ${standing.text}` : ""}${inControl ? "" : IDLE}`;
  };
  const options = [
    ["on", "On"],
    ["off", "Off"],
  ];
  ask({
    title: `Switch ${label} by hand`,
    text:
      "It stands in for the controller's request until you end it, and the least and most times still hold. " +
      "To work on the machine, switch it off at the plant.",
    fields: [{ name: "value", label: "Position", options }],
    review,
    verb: "Confirm",
    send: ({ value }) => order("manual", { name, value }),
  });
}

export function setByHand(name) {
  const { limits, type } = app.plant.actuators[name];
  if (type === "switch") return switchByHand(name);
  const { label, unit: text } = quantity(name);
  const scope = type === "dose" ? " It is the amount of each dose that is not yet sent." : "";
  const { in_control: inControl, dose } = app.state.actuators[name];
  const idle = inControl ? "" : IDLE;
  const now = dose ? ` ${dose.text}` : "";
  ask({
    title: `Set ${label} by hand`,
    text: `It stands in for the controller's request until you end it, and the guard's limits still hold.${scope}`,
    fields: [numeric("Value", text, { range: limits.map((limit) => shown(name, limit)) })],
    review: ({ value }) => `Set ${label} by hand to ${amount(value, text, exact)}?${now}${idle}`,
    verb: "Confirm",
    send: ({ value }) => order("manual", { name, value: withUnit(value, text) }),
  });
}

export const endManual = (name) =>
  confirm(`Return ${labelOf(name)} to automatic`, "Its controller takes over again.", "manual", {
    name,
    value: null,
  });

export function abortDose(name) {
  const { cycle } = app.state.sbrs[app.plant.actuators[name].sbr];
  const text = "The pump stops, and the PLC's recipe gives nothing more in this cycle. It cannot be undone.";
  confirm(`Abort ${labelOf(name)} in cycle ${cycle}`, text, "abort-dose", { name, cycle });
}

export function decide({ id, gives }, accept) {
  const text = accept
    ? "Its values go to the PLC when its time comes."
    : "The PLC's own recipe or value is used instead.";
  const points = Object.entries(gives)
    .filter(([, { recipe }]) => recipe !== null)
    .map(([name, { plan, recipe }]) => {
      const [runs, other] = (accept ? [plan, recipe] : [recipe, plan]).map((one) => amount(one, unitOf(name)));
      return `${labelOf(name)}: ${runs}, in place of ${other}`;
    });
  const title = `${accept ? "Accept" : "Reject"} plan ${id}`;
  ask({ title, points, text, verb: "Confirm", send: () => order("plan", { id, accept }) });
}

export function markMaintenance(name, on) {
  const text = on
    ? "The twin ignores its readings, and raises no alarm for it."
    : "The twin uses its readings again.";
  const title = on ? `Mark ${labelOf(name)} as under maintenance` : `Put ${labelOf(name)} back in service`;
  confirm(title, text, "maintenance", { name, on });
}

export function vouchFor(name) {
  const reads = amount(shown(name, app.state.readings[name].raw), unitOf(name));
  const text =
    `It reads ${reads}. The twin will believe it, and its controllers will act on it. ` +
    "This covers the present doubt only. Have you checked the reading, as with a grab sample?";
  confirm(`The reading of ${labelOf(name)} is right`, text, "vouch", { name });
}

export function enterLabResult() {
  const named = (name) => {
    const { label, unit: text, range } = quantity(name);
    return [name, `${labelWithUnit(label, text)}${range ? ` (${rangeText(range, text)})` : ""}`];
  };
  const hint = "In the unit above, or with its own, as in 2.1 g/L";
  ask({
    title: "Enter a lab result",
    fields: [
      { name: "name", label: "Analysis", options: app.plant.lab.map(named) },
      { name: "value", label: "Result", hint, read: readAmount },
      when("Sampled"),
    ],
    verb: "Enter",
    // Only a unit that was typed is stated, so the service still questions a bare number that is far off.
    send: ({ name, value, at }) =>
      order("lab", { name, at, value: withUnit(value.number, value.unit), unit: unitOf(name) }),
  });
}

export function announceStop() {
  const { range, binds, base_scale: days } = quantity("stop_days");
  const longest = binds ? range[1] * days : null;
  const hint = `${longest === null ? "" : `At most ${exact(longest)} d. `}0 calls off the stop that was announced`;
  const { stop } = app.state;
  const lasts = numeric("Lasts", "d", { range: [0, longest], hint });
  ask({
    title: stop ? "Change the production stop" : "Announce a production stop",
    fields: [when("Begins", stop?.from), { ...lasts, value: stop && exact(stop.lasts_s / 86400) }],
    review: ({ at, value }) =>
      value ? `Announce a stop of ${value} d from ${at.replace("T", " ")}?` : "Call off the stop?",
    verb: "Confirm",
    send: ({ at, value }) => order("stop", { at, for: `${value}d` }),
  });
}

export const callOffStop = () =>
  confirm("Call off the stop", `${app.state.stop.text} Call this off?`, "stop", { for: "0" });

const UNDONE = {
  mode: "The service returns to the mode in which it was started.",
  manual: "Its controller takes over again.",
  parameter: "The plant file's value runs again.",
  stop: "This is withdrawn.",
  maintenance: "The twin uses its readings again.",
};

export function undo({ kind, label, text, undo: { route, body } }) {
  const outcome = [UNDONE[kind], kind === "mode" && MODES[body.mode]].filter(Boolean).join(" ");
  confirm(`Undo: ${label}`, `${text} ${outcome}`, route, body);
}

export function writeNote() {
  const fields = [{ name: "text", label: "Note", lines: 4, maxlength: 2000 }];
  ask({ title: "Write a note in the log", fields, verb: "Save", send: (values) => order("notes", values) });
}
