// The forms by which an operator changes something. What reaches the plant is confirmed first.

import { ask, order } from "./dialog.js";
import { amount, exact, local, unit } from "./format.js";
import { app, now } from "./service.js";

const MODES = {
  monitor: "The twin reads and tracks, and writes nothing. The PLC runs on its own values.",
  advise: "The twin shows what it would write, and writes nothing. The PLC runs on its own values.",
  control: "The twin writes requests to the PLC, wherever the PLC gives its permit.",
};

const numeric = (label, text, more) => ({
  name: "value",
  label: text ? `${label}, in ${unit(text)}` : label,
  type: "number",
  step: "any",
  ...more,
});
const when = (label) => ({
  name: "at",
  label: `${label}, ${app.plant.timezone}`,
  type: "datetime-local",
  value: local(now()).slice(0, 16).replace(" ", "T"),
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
  ask({
    title: "Change the mode",
    fields: [{ name: "mode", label: "New mode", options }],
    review: ({ mode }) => `Change from ${before} to ${mode}? ${MODES[mode]}${oneWay}`,
    verb: "Confirm",
    send: (values) => order("mode", values),
  });
}

export const modeText = () => MODES[app.state.mode];
export const rearm = () =>
  confirm(
    "Re-arm control",
    "The twin will write to the PLC again. Do you know why control was interrupted?",
    "rearm",
  );

export function setKnob(name, { value, unit: text, note }) {
  ask({
    title: `Change ${name}`,
    text: `It is ${amount(value, text, exact)} now.${note ? ` Note: ${note}.` : ""}`,
    fields: [numeric("New value", text)],
    review: (typed) =>
      `Change ${name} from ${amount(value, text, exact)} to ${amount(Number(typed.value), text, exact)}?`,
    verb: "Confirm",
    send: (typed) => order("parameters", { name, value: Number(typed.value) }),
  });
}

export const resetKnob = (name, { in_file: value, unit: text }) =>
  confirm(`Reset ${name}`, `Return to the plant file's ${amount(value, text, exact)}?`, "parameters", {
    name,
    value: null,
  });

export function setByHand(name) {
  const [
    {
      limits: [min, max],
      type,
    },
    { unit: text, in_control: acts },
  ] = [app.plant.actuators[name], app.state.actuators[name]];
  const scope = type === "dose" ? " It is the amount of each dose that is not yet sent." : "";
  const idle = acts ? "" : " The twin is not in control of it, so for now the PLC gets nothing.";
  ask({
    title: `Set ${name} by hand`,
    text: `It stands in for the controller's request until you end it, and the guard's limits still hold.${scope}`,
    fields: [numeric("Value", text, { min, max, hint: `${exact(min)} to ${exact(max)}` })],
    review: ({ value }) => `Set ${name} by hand to ${amount(Number(value), text, exact)}?${idle}`,
    verb: "Confirm",
    send: ({ value }) => order("manual", { name, value: Number(value) }),
  });
}

export const endManual = (name) =>
  confirm(`Return ${name} to automatic`, "Its controller takes over again.", "manual", { name, value: null });

export function decide({ id }, accept) {
  const text = accept
    ? "Its values go to the PLC when its time comes."
    : "The PLC's own recipe or value is used instead.";
  confirm(`${accept ? "Accept" : "Reject"} plan ${id}`, text, "plan", { id, accept });
}

export function markMaintenance(name, on) {
  const text = on
    ? "The twin ignores its readings, and raises no alarm for it."
    : "The twin uses its readings again.";
  confirm(on ? `Mark ${name} as under maintenance` : `Put ${name} back in service`, text, "maintenance", {
    name,
    on,
  });
}

export function enterLabResult() {
  const named = (name) => [name, [name, unit(app.state.estimates[name]?.unit)].filter(Boolean).join(", in ")];
  ask({
    title: "Enter a lab result",
    fields: [
      { name: "name", label: "Analysis", options: app.plant.lab.map(named) },
      numeric("Result", "", { min: 0 }),
      when("Sampled"),
    ],
    verb: "Enter",
    send: (values) => order("lab", { ...values, value: Number(values.value) }),
  });
}

export function announceStop() {
  ask({
    title: "Announce a production stop",
    fields: [
      when("Begins"),
      numeric("Lasts", "days", { min: 0, hint: "0 calls off the stop that was announced" }),
    ],
    review: ({ at, value }) =>
      Number(value) ? `Announce a stop of ${value} d from ${at.replace("T", " ")}?` : "Call off the stop?",
    verb: "Confirm",
    send: ({ at, value }) => order("stop", { at, for: `${Number(value)}d` }),
  });
}

export function writeNote() {
  const fields = [{ name: "text", label: "Note", lines: 4, maxlength: 2000 }];
  ask({ title: "Write a note in the log", fields, verb: "Save", send: (values) => order("notes", values) });
}
