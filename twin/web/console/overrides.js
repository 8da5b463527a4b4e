// All that operators have put in the place of the plant file's word, and the production stop.

import { h } from "./dom.js";
import { exact, moment, unbroken } from "./format.js";
import * as orders from "./orders.js";
import { action, card, empty, flag, quiet, stackingTable } from "./parts.js";
import { labelsOf } from "./quantities.js";
import { app } from "./service.js";

export function overridesCard() {
  const rows = app.state.overrides.map((item) => [
    item.id,
    h("b", { title: item.name }, item.label),
    item.text,
    item.by && [item.by, h("br"), quiet(unbroken(moment(item.since)))],
    item.undo && action("Undo", () => orders.undo(item), { about: item.label }),
  ]);
  const body = rows.length
    ? stackingTable(["What", "In force", "Given by", ""], rows)
    : empty("None. The twin runs as the plant file says.");
  return card("Overrides", {}, body);
}

export function stopCard() {
  const { stop } = app.state;
  if (!stop) return null;
  const tools = [
    action("Change", orders.announceStop, { about: "the stop" }),
    action("Call off", orders.callOffStop, { about: "the stop" }),
  ];
  const rows = [
    ["stop", `Production stops for ${exact(stop.lasts_s / 86400)} d`, moment(stop.from), moment(stop.until)],
    stop.pause_from && [
      "pause",
      [`In control, the twin pauses ${labelsOf(stop.pauses)} `, stop.is_pausing && flag("low", "now")],
      moment(stop.pause_from),
      moment(stop.pause_until),
    ],
  ];
  return card("Production stop", { tools }, stackingTable(["What", "From", "Until"], rows.filter(Boolean)));
}
