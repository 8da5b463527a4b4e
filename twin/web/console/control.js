import { each, h } from "./dom.js";
import { isSound } from "./flowsheet.js";
import { amount, exact, moment, number, span, unit, words } from "./format.js";
import * as orders from "./orders.js";
import { overridesCard, stopCard } from "./overrides.js";
import { action, card, empty, flag, named, namedWithUnit, quiet, stackingTable, table, value, valueOf } from "./parts.js";
import { kpi, labelOf, labelsOf, spelled, unitOf } from "./quantities.js";
import { app } from "./service.js";
import { doses } from "./writes.js";

function modeCard() {
  const { mode, armed, obstacle } = app.state;
  const tools = [
    !armed && action("Re-arm", orders.rearm, { primary: true }),
    (mode !== "monitor" || app.plant.highest_mode !== "monitor") && action("Change mode", orders.changeMode),
    app.plant.lab.length > 0 && action("Lab result", orders.enterLabResult),
    app.plant.stops && action("Announce a stop", orders.announceStop),
    action("Write a note", orders.writeNote),
  ];
  const stopped = mode === "control" && obstacle && [" ", flag("medium", `Not writing: ${obstacle}`)];
  return card(`Mode: ${mode}`, { tools }, h("p", {}, orders.modeText(), stopped));
}

function lacksPlan(name) {
  const [{ scheduler }, { mode, plan, actuators }] = [app.plant, app.state];
  const needsOne = scheduler?.approval && scheduler.steers.includes(name) && mode === "control";
  return needsOne && !plan?.in_force && actuators[name].manual === null;
}

/** What a loop's request rests on, and why. The weakest link of its chain decides. */
function basis(name) {
  const { state } = app;
  const [item, { controllers, sensors, driven }] = [state.actuators[name], app.plant.actuators[name]];
  const bad = sensors.filter((one) => !isSound(state.readings[one]));
  const why = bad
    .map((one) => state.troubles[one] ?? `${labelOf(one)}: ${words(state.readings[one].quality)}.`)
    .join(" ");
  const from = (source) => labelsOf(controllers.filter((one) => state.controllers[one]?.source === source));
  if (state.holds_until && isLeftByTwin(name) && state.mode === "monitor")
    return ["The twin's last value", `Until about ${moment(state.holds_until)}.`];
  const own = app.plant.actuators[name].type === "switch" ? "The PLC's timer" : "The PLC's value";
  if (!driven || state.mode === "monitor") return [own, "The twin requests nothing."];
  const unsent = state.obstacle ? " It is not being written." : "";
  if (item.manual !== null)
    return [flag("low", "Manual"), `Set by hand to ${spelled(name, item.manual, exact)}.${unsent}`];
  if (state.stop?.is_pausing && state.stop.pauses.includes(name) && !lacksPlan(name))
    return [flag("low", "Paused"), `For the production stop, until ${moment(state.stop.pause_until)}.`];
  if (item.switch?.on_timer && !lacksPlan(name))
    return [flag("medium", "Timer"), why || "The request has no value."];
  if (lacksPlan(name)) return ["The PLC's recipe", "No approved plan is in force."];
  const plan = app.plant.scheduler?.steers.includes(name) && state.plan?.in_force;
  if (plan) return [`Plan ${plan.id}`, `Until ${moment(plan.until)}.`];
  if (from("fallback"))
    return [flag("medium", "Fallback"), why || `${from("fallback")} lacked a reading when it last acted.`];
  if (from("feed_forward"))
    return [flag("medium", "Feed-forward"), why || `${from("feed_forward")} has no feedback.`];
  if (sensors.some((one) => state.readings[one].estimated)) return [flag("low", "Estimate"), why];
  if (bad.length) return [flag("low", "Last value"), why];
  const believed = sensors.find((one) => state.readings[one].doubt);
  if (believed) return [flag("medium", "Sensor in doubt"), state.troubles[believed]];
  const resting = from("off") && ` ${from("off")}: off, as its condition is false.`;
  return sensors.length
    ? ["Sensor", `Reads ${labelsOf(sensors)}.${resting}`]
    : ["Set point", `From ${labelsOf(app.plant.actuators[name].parameters) || "the plant file"}.`];
}

/** A plan for one cycle ends with it, so the next cycle depends on the next plan. Null if no plan has a say. */
function nextByPlan(name) {
  const { plan, actuators } = app.state;
  if (!plan?.cycle || !app.plant.scheduler.steers.includes(name) || actuators[name].manual !== null) return null;
  if (plan.status === "ready") return `Plan ${plan.id}`;
  if (plan.status === "waiting") return `Plan ${plan.id} if it is accepted, and else the PLC's recipe`;
  if (plan.approval) return "The PLC's recipe, unless a plan for it is accepted";
  return plan.in_force && "A new plan, or else the ordinary controllers";
}

/** A dose that the PLC has taken runs on, whatever the next cycle's request rests on. */
function runsOn(name) {
  const { dose, switch: standing } = app.state.actuators[name];
  const [source, why] = basis(name);
  const request = [source, h("br"), quiet(why)];
  if (standing?.held_until && app.state.plc_alive) return [request, h("br"), quiet(standing.text)];
  if (!dose || dose.source === "open" || app.state.mode === "monitor") return request;
  const now = {
    sent: "Dose sent",
    twin: "The twin's dose",
    manual: flag("low", "Manual dose"),
    recipe: "The PLC's recipe",
    aborted: flag("medium", "Aborted"),
  }[dose.source];
  const next = app.state.obstacle ? "The PLC's recipe, while the twin is not writing" : (nextByPlan(name) ?? request);
  return [now, h("br"), quiet(dose.text), h("br"), quiet("Next cycle: "), next];
}

function requested(name, { advice }) {
  if (!("amount" in advice)) return valueOf(name, advice.request);
  if (advice.amount === null) return quiet("no dose");
  return [
    valueOf(name, advice.amount),
    h("br"),
    quiet(`from ${number(advice.start)} h, for ${number(advice.duration)} h`),
  ];
}

function isLeftByTwin(name) {
  const { driven, mode, type } = app.plant.actuators[name];
  const source = app.state.actuators[name].dose?.source;
  return driven && mode === "control" && (type !== "dose" || ["twin", "manual"].includes(source));
}

function holder(name, item) {
  if (item.fault) return flag("high", "Fault");
  if (item.local) return flag("low", "Local");
  if (item.shortfall) return flag("high", "Shortfall");
  if (app.state.holds_until && !item.in_control && isLeftByTwin(name)) return ["Twin", quiet(" (its last value)")];
  if (item.dose?.trouble) return flag("high", "PLC");
  if (["twin", "manual", "aborted"].includes(item.dose?.source) && item.in_control) return "Twin";
  if (lacksPlan(name)) return "PLC";
  return item.in_control ? "Twin" : ["PLC", app.state.mode !== "monitor" && quiet(" (request is advice)")];
}

function loopsCard() {
  const rows = each(app.state.actuators, (name, item) => {
    const { driven, type } = app.plant.actuators[name];
    const buttons = driven && [
      item.manual !== null && action("Automatic", () => orders.endManual(name), { about: labelOf(name) }),
      action("Manual", () => orders.setByHand(name), { about: labelOf(name) }),
      item.dose?.can_abort &&
        item.dose.source !== "aborted" &&
        action("Abort dose", () => orders.abortDose(name), { about: labelOf(name) }),
    ];
    const active = [valueOf(name, item.value), type === "dose" && [h("br"), quiet("delivered this cycle")]];
    return [
      name,
      h("b", {}, named(name)),
      requested(name, item),
      active,
      holder(name, item),
      runsOn(name),
      buttons,
    ];
  });
  const body = stackingTable(["Loop", "Requested>", "Active in the PLC>", "Set by", "Runs on", ""], rows);
  return card("Loops", {}, rows.length ? body : empty("The plant file has no actuators."));
}

const STATUS = { planning: "is being worked out", ready: "is ready", active: "is in force", done: "is done" };

function planCard() {
  const { plan } = app.state;
  if (!plan) return app.plant.scheduler && card("Plan", {}, empty("No plan has been made yet."));
  const waits = plan.status === "waiting";
  const tools = plan.approval && [
    waits && action("Accept", () => orders.decide(plan, true), { primary: true, about: `plan ${plan.id}` }),
    (waits || plan.status === "ready") &&
      action("Reject", () => orders.decide(plan, false), { about: `plan ${plan.id}` }),
  ];
  const title = h("b", {}, `Plan ${plan.id}${plan.cycle === null ? "" : ` for cycle ${plan.cycle}`} `);
  const standing = waits
    ? [title, flag("low", "waits for approval")]
    : STATUS[plan.status]
      ? [title, STATUS[plan.status]]
      : plan.text;
  const unmet = plan.unmet.map((name) => app.plant.scheduler.limits[name]);
  const values = each(plan.values, (name, item) => [name, named(name), value(item.value, unitOf(name))]);
  // Where plans need approval, the PLC's recipe runs without one, and not the ordinary controllers.
  const onRecipe = plan.approval && Object.values(plan.expects).some(({ recipe }) => recipe !== null);
  const outcomes = (item) => [h("b", {}, number(item.plan)), number(onRecipe ? item.recipe : item.ordinary)];
  const expected = [
    ...each(plan.gives, (name, item) => [`gives ${name}`, namedWithUnit(name), ...outcomes(item)]),
    ...each(plan.expects, (name, item) => [name, namedWithUnit(kpi(name)), ...outcomes(item)]),
  ];
  const lead = waits || plan.status === "ready" ? "If rejected" : "Without it";
  const without = onRecipe ? `${lead}: the PLC's recipe>` : "Ordinary control>";
  const accepted = plan.approved_by && STATUS[plan.status] ? `. Accepted by ${plan.approved_by}` : "";
  return card(
    "Plan",
    { tools },
    h("p", {}, standing, h("br"), quiet(`For ${moment(plan.from)} to ${moment(plan.until)}${accepted}.`)),
    plan.unmet.length > 0 &&
      h("p", {}, flag("medium", `Too many model runs break the limit on ${unmet.join(", ")}`)),
    values.length > 0 &&
      h(
        "div",
        { class: "halves dense plan" },
        table([plan.cycle === null ? "Expected" : "Expected a cycle", "With the plan>", without], expected),
        table(["It sets", "To>"], values),
      ),
  );
}

function knobRows(isShown) {
  return each(app.plant.parameters, (name, item) => {
    const isChanged = item.value !== item.in_file;
    const buttons = [
      isChanged && action("Reset", () => orders.resetKnob(name, item), { about: labelOf(name) }),
      action("Change", () => orders.setKnob(name, item), { about: labelOf(name) }),
    ];
    const figure = [h("b", {}, exact(item.value)), quiet(` ${unit(unitOf(name))}`)];
    const inFile = isChanged && quiet(` the file has ${amount(item.in_file, unitOf(name), exact)}`);
    const where = item.effect === "in the PLC" && [h("br"), quiet("The twin's copy of a value in the PLC")];
    return item.effect && isShown(item.effect) && [name, [named(name), inFile, where], figure, buttons];
  }).filter(Boolean);
}

function knobsCard() {
  const rows = knobRows((effect) => effect === "set point");
  return card(
    "Set points",
    {},
    rows.length ? stackingTable(["Name", "Value>", ""], rows) : empty("The plant file offers none."),
  );
}

function assumptionsCard() {
  const rows = knobRows((effect) => effect !== "set point");
  const note = h("p", {}, quiet("These are not written to the PLC."));
  return rows.length > 0 && card("What the twin assumes", {}, note, stackingTable(["Name", "Value>", ""], rows));
}

/** For a sensor in doubt. */
export function vouchButton(name) {
  const { doubt, maintenance } = app.state.readings[name];
  const about = { about: labelOf(name) };
  return Boolean(doubt) && !maintenance && action("This reading is right", () => orders.vouchFor(name), about);
}

function sensorsCard() {
  const rows = each(app.state.readings, (name, item) => {
    const state = item.maintenance
      ? flag("low", "maintenance")
      : isSound(item)
        ? item.doubt
          ? flag("medium", "in doubt, still used")
          : words(item.quality)
        : flag("medium", words(item.quality));
    const toggle = action(
      item.maintenance ? "In service" : "Maintenance",
      () => orders.markMaintenance(name, !item.maintenance),
      { about: labelOf(name) },
    );
    const age = Number.isFinite(item.age_s) ? span(Math.max(item.age_s, 0) * 1000) : "–";
    return [
      name,
      named(name),
      valueOf(name, item.raw),
      [state, item.estimated && quiet(" estimate in use")],
      quiet(age),
      [vouchButton(name), toggle],
    ];
  });
  return rows.length > 0 && card("Sensors", {}, stackingTable(["Name", "Reads>", "Quality", "Age>", ""], rows));
}

export const control = () => [
  modeCard(),
  loopsCard(),
  planCard(),
  stopCard(),
  overridesCard(),
  h(
    "div",
    { class: "halves" },
    h("div", {}, knobsCard(), doses()),
    h("div", {}, sensorsCard(), assumptionsCard()),
  ),
];
