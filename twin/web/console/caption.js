// The line above a chart: its title, and its limits and latest value, or else the values at the cursor.

import { cursorIn } from "./cursor.js";
import { h } from "./dom.js";
import { amount, exact, moment, number, span, unit } from "./format.js";
import { outageIn } from "./outages.js";
import { quiet } from "./parts.js";
import { phaseLabel, positionOf } from "./quantities.js";

// In a narrower panel the limits, or the values at the cursor, get a line of their own.
const [ROOM_FOR_LIMITS, ROOM_FOR_VALUES] = [700, 440];
const REACH = 14; // pixels between the cursor and a marker that it reads

/** A value of this panel. At its `floor`, the detection limit, a reading says only that there is less. */
export const spell = ({ quantity }, value, floor) =>
  floor != null && value <= floor ? `<${exact(floor)}` : (positionOf(quantity ?? "", value) ?? number(value));

function readout(panel, trace, at, { now, width }) {
  // What was measured says nothing of the future, and a forecast nothing of the past.
  if (trace.fresh ? at > now : trace.kind === "forecast" && at < now) return null;
  const { time, low, high, under, over, label, floor, outages, gap = Infinity, fresh = Infinity } = trace;
  const index = time.findLastIndex((one) => one <= at);
  const age = at - time[index];
  if (index < 0 || age > gap || low[index] == null || outageIn(outages, time[index], at)) return null;
  const between = (ends) => [...new Set(ends.map((one) => spell(panel, one[index], floor)))].join(" to ");
  return [
    quiet(` ${label} `),
    h("b", {}, between([low, high])),
    width >= ROOM_FOR_LIMITS && low === high && under && quiet(` (${between([under, over])})`),
    age > fresh && quiet(` (${span(age)} old)`),
  ];
}

function limitText({ kind, side, value, during }, text) {
  const sign = (kind === "alarm" ? { high: ">", low: "<" } : { high: "≤", low: "≥" })[side];
  return `${kind} ${sign} ${amount(value, text, exact)}${during ? ` during ${phaseLabel(during)}` : ""}`;
}

export const limitTexts = ({ limits, unit: text }) => limits.map((one) => limitText(one, text));

/** The live value belongs only to a window that holds the present. */
export function latestOf(panel, { from, to, now }) {
  if (panel.latest == null || now < from || now > to) return null;
  return h("span", { class: "latest" }, quiet("latest "), h("b", {}, spell(panel, panel.latest, panel.floor)));
}

export function valuesAt(panel, at, window) {
  const { from, to, width } = window;
  const { traces, marks, markers = [] } = panel;
  const distance = ({ time }) => Math.abs(time - at);
  const near = markers.filter((one) => distance(one) < (REACH * (to - from)) / width);
  if (near.length) {
    const [nearest] = near.sort((a, b) => distance(a) - distance(b));
    return `${near.length > 1 ? `1 of ${near.length}: ` : ""}${nearest.text}`;
  }
  const mark = marks.findLast((one) => one.label && one.from <= at && at < one.to);
  if (mark?.kind === "outage") return mark.label;
  return [mark?.label, traces.map((trace) => readout(panel, trace, at, window))];
}

/** It is as high with the cursor as without, so that no chart moves under the pointer. */
export function caption(panel, window) {
  const { name: key, title, detail, limits, isShared } = panel;
  const at = cursorIn(window);
  const isCrowded = !isShared && window.width < (limits.length ? ROOM_FOR_LIMITS : ROOM_FOR_VALUES);
  const name = h("b", { class: "title", title: key && `${title} (${key})` }, title);
  const line = (...parts) =>
    h("figcaption", { class: isCrowded && "two-lines" }, name, parts, h("span", {}, unit(panel.unit)));
  if (at !== null) {
    const values = !isShared && h("span", { class: "values" }, valuesAt(panel, at, window));
    return line(h("span", { class: "quiet time" }, moment(at).slice(5)), values);
  }
  const about = isShared ? "" : [...limitTexts(panel), detail].filter(Boolean).join(" · ");
  return line(h("span", { class: "quiet about", title: about }, about), latestOf(panel, window));
}
