// What surrounds every view: where to go, who is in control, the top alarm, and whether any of it is fresh.

import { addressOf } from "./address.js";
import { orderAtOnce } from "./dialog.js";
import { classes, each, h } from "./dom.js";
import { moment, span } from "./format.js";
import { action, button, flag, quiet } from "./parts.js";
import { phaseLabel, placeOf } from "./quantities.js";
import { app, isLocked } from "./service.js";
import { signIn, signOut } from "./sign_in.js";
import { isSoundBlocked } from "./sound.js";

export const unacknowledged = () => app.state?.alarms.filter(({ state }) => state === "unacknowledged") ?? [];

/** Why the values on the page are not those of the plant now, as a headline and an explanation. */
export function staleness() {
  const { state } = app;
  const since = state?.time ? ` The values shown are from ${moment(state.time)}.` : "";
  if (app.lost) {
    const silence = app.heard ? `Nothing heard for ${span(Date.now() - app.heard)}.` : "";
    return ["No connection to the service", `${silence}${since} The page keeps trying.`];
  }
  if (!state) return null;
  if (!state.alive) return ["The service hangs", `It answers, but runs no ticks.${since}`];
  if (!state.connected) return ["No connection to the PLC", `${app.plant.endpoint} does not answer.${since}`];
  return state.plc_alive
    ? null
    : ["The PLC gives no fresh data", `Its heartbeat or clock stands still.${since}`];
}

export function banner() {
  const [headline, more] = staleness() ?? [];
  return h(
    "div",
    { id: "banner", class: headline && "raised" },
    h("strong", { role: "alert" }, headline && `▲ ${headline}`),
    h("span", {}, more),
  );
}

export function masthead(views, current) {
  const count = unacknowledged().length;
  const link = (key, { title }) =>
    h(
      "a",
      { href: addressOf(key), "aria-current": key === current && "page" },
      title,
      key === "alarms" && count > 0 && h("span", { class: "count" }, ` ${count}`),
    );
  const { user, role } = app.session ?? {};
  return h(
    "header",
    { id: "masthead" },
    button("Skip to the view", () => document.querySelector("main").focus(), { class: "skip" }),
    h("h1", { title: app.plant?.description }, (!isLocked() && app.plant?.label) || "wastewater-twin"),
    app.state && h("nav", { "aria-label": "Views" }, each(views, link)),
    h(
      "div",
      { class: "who" },
      user
        ? [h("span", {}, `${user} · ${role}`), button("Sign out", signOut)]
        : [!isLocked() && h("span", {}, "Read only"), button("Sign in", signIn)],
    ),
  );
}

function writing({ mode, writing, armed, obstacle }) {
  if (writing) return Object.values(app.plant.actuators).some(({ driven }) => driven) ? "Yes" : "No set points";
  if (mode !== "control") return mode === "advise" ? "No, it only advises" : "No, it only watches";
  return armed ? flag("medium", `No: ${obstacle ?? "a request is not sound"}`) : flag("high", "No: disarmed");
}

/** A PLC that is down or stands still says nothing of its permit, whatever its tag last held. */
function permit({ plc_alive: isAlive, permit: isGiven, mode }) {
  if (!isAlive) return "Unknown";
  return isGiven ? "Given" : mode === "control" ? flag("medium", "Not given") : "Not given";
}

const toControl = (text) => h("a", { href: "#control" }, text);

export function statusBar() {
  const { state, plant } = app;
  const link = state.plc_alive ? "Beating" : flag("high", state.connected ? "Stands still" : "No link");
  const items = {
    ...(state.emulated && {
      Source: h("span", { class: "emulated", title: "These values are simulated." }, "Emulated plant"),
    }),
    Mode: h("span", { class: "word" }, state.mode),
    "PLC heartbeat": link,
    Permit: permit(state),
    "Twin writes": writing(state),
    ...Object.fromEntries(plant.sbrs.map(place)),
    ...(state.plan?.status === "waiting" && {
      Plan: toControl(flag("low", "Waits for approval")),
    }),
    ...(state.stop && {
      "Production stop": toControl(
        state.stop.is_pausing ? flag("low", "Dosing paused") : moment(state.stop.from),
      ),
    }),
    ...(state.overrides.length > 0 && { Overrides: toControl(`${state.overrides.length} in force`) }),
    ...(state.history.problem && { History: flag("low", `${state.history.spooled} points wait`) }),
    [`Plant time, ${plant.timezone}`]: state.time ? moment(state.time) : "No tick yet",
  };
  const item = (label, text) => h("div", {}, h("dt", {}, label), h("dd", {}, app.lost ? "Unknown" : text));
  return h("dl", { id: "status" }, each(items, item));
}

function place({ unit, phases }) {
  const { phase, cycle } = placeOf(unit);
  const heading = app.plant.sbrs.length > 1 ? `${app.plant.nodes[unit].label}, cycle` : "Cycle";
  if (!app.state.plc_alive || app.lost) return [heading, "Unknown"];
  const isOrdinary = !phase || phases.some((one) => one.name === phase);
  const shown = isOrdinary ? h("span", {}, phaseLabel(phase, unit) ?? "–") : flag("medium", phase);
  return [`${heading} ${cycle ?? "–"}`, shown];
}

/** It keeps its height with no alarm, so that nothing moves under the operator's hand. */
export function alarmLine() {
  const [top, ...others] = unacknowledged();
  const standing = app.state.alarms.filter(({ active }) => active).length;
  const calm = standing ? `No new alarm; ${standing} acknowledged or shelved.` : "No alarms.";
  return h(
    "div",
    { id: "alarm-line", class: classes(top?.priority), role: "region", "aria-label": "Top alarm" },
    top && flag(top.priority),
    h(
      "span",
      { class: "message", title: top?.message },
      top?.message ?? quiet(staleness() ? "Alarms may be out of date." : calm),
    ),
    isSoundBlocked() && flag("low", "No sound until you click the page"),
    others.length > 0 && h("a", { href: "#alarms" }, `${others.length} more`),
    top &&
      h(
        "span",
        { "data-key": top.id },
        action("Acknowledge", () => orderAtOnce("alarms/acknowledge", { id: top.id })),
      ),
  );
}

export const notice = () =>
  h(
    "div",
    { id: "notice", role: "status" },
    app.notice && h("p", {}, app.notice.failed && [flag("medium", "Not done"), " "], app.notice.text),
  );
