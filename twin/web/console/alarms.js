import { ask, order, orderAtOnce } from "./dialog.js";
import { h } from "./dom.js";
import { moment } from "./format.js";
import { vouchButton } from "./control.js";
import { rearm } from "./orders.js";
import { action, card, empty, flag, quiet, stackingTable } from "./parts.js";
import { app } from "./service.js";
import { soundButton } from "./sound.js";

function shelve({ id, message }) {
  ask({
    title: "Shelve an alarm",
    text: `${message} While it is shelved, it calls nobody.`,
    fields: [
      { name: "for", label: "For", options: ["1 h", "8 h", "1 d", "7 d"], value: "8 h" },
      { name: "reason", label: "Reason", maxlength: 2000 },
    ],
    verb: "Shelve",
    send: (values) => order("alarms/shelve", { id, ...values }),
  });
}

function standing({ state, active, acknowledged_by: by, shelved_until: until }) {
  if (state === "shelved") return `${active ? "Still active" : "Cleared"}, shelved until ${moment(until)}`;
  if (state === "acknowledged") return `Active, acknowledged by ${by}`;
  return state === "cleared" ? "Cleared, not acknowledged" : h("b", {}, "Active, not acknowledged");
}

function row(alarm) {
  const { id, state, priority, message, advice } = alarm;
  const about = { about: message };
  const buttons =
    state === "shelved"
      ? action(
          "Unshelve",
          () => orderAtOnce("alarms/shelve", { id, for: "0", reason: "in the console" }),
          about,
        )
      : [
          !alarm.acknowledged_by &&
            action("Acknowledge", () => orderAtOnce("alarms/acknowledge", { id }), about),
          action("Shelve", () => shelve(alarm), about),
        ];
  const sensor = Object.keys(app.state.readings).find((name) => id === `sensor.${name}`);
  const level = alarm.active && state !== "shelved" ? flag(priority) : quiet(priority);
  // The words of an alarm that has cleared are those from when it last stood.
  const text = alarm.active
    ? [h(state === "unacknowledged" ? "b" : "span", {}, message), h("br"), quiet(advice)]
    : ["This is over.", h("br"), quiet(`It last read: ${message}`)];
  return [
    id,
    level,
    text,
    [standing(alarm), h("br"), h("time", { class: "quiet" }, `raised ${moment(alarm.since)}`)],
    [sensor && vouchButton(sensor), id === "disarmed" && alarm.active && action("Re-arm", rearm), buttons],
  ];
}

export function alarms() {
  const list = (isShelved) =>
    app.state.alarms.filter(({ state }) => (state === "shelved") === isShelved).map(row);
  const body = (rows, none) =>
    rows.length ? stackingTable(["Priority", "Alarm, and what to do", "State", ""], rows) : empty(none);
  return [
    card("Alarms", { tools: soundButton() }, body(list(false), "No alarms.")),
    card("Shelved", {}, body(list(true), "Nothing is shelved.")),
  ];
}
