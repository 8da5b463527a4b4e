// What Trends shows. It stands in the address alone, as in #trends?span=8h&chart=nox+nh4&chart=do.

import { addressOf } from "./address.js";
import { fromWall } from "./axes.js";
import { DAY, HOUR, MINUTE, iso } from "./format.js";
import { app, now, query } from "./service.js";

export const SPANS = [
  ["1 h", HOUR],
  ["8 h", 8 * HOUR],
  ["1 d", DAY],
  ["1 week", 7 * DAY],
  ["1 month", 31 * DAY],
  ["1 year", 366 * DAY],
];
export const [MOST_SIGNALS, MOST_PENS] = [16, 4];
export const [SHORTEST, LONGEST] = [10 * MINUTE, 3660 * DAY];
const UNITS = { d: DAY, h: HOUR, min: MINUTE };

const horizon = () => app.plant.horizon_s * 1000;
const bounded = (span) => Math.min(Math.max(span, SHORTEST), LONGEST);

export const usualSpan = () => Math.min(Math.max(horizon(), DAY), 600_000 * app.plant.tick_s);

/** An `end` of null follows the plant's clock, and leaves room for the forecast. */
export function windowOf(span, end = null) {
  const ahead = end === null ? Math.min(horizon(), span / 2) : 0;
  return { from: (end ?? now()) - span, to: (end ?? now() + 1) + ahead, now: now() };
}

/** A time with no offset is the plant's, as in the API. One that cannot be read is NaN. */
export function timeOf(text) {
  const [, day, clock = "T00:00", offset] = /^(\d{4}-\d\d-\d\d)(T[\d:.]+)?(Z|[+-]\d\d:\d\d)?$/.exec(text) ?? [];
  const time = day ? Date.parse(day + clock + (offset ?? "Z")) : NaN;
  return offset || Number.isNaN(time) ? time : fromWall(time);
}

function timesIn(choices) {
  const [from, to] = ["from", "to"].map((key) => timeOf(choices.get(key)));
  if (from < to) return { span: bounded(to - from), end: to };
  const [, count, unit] = /^(\d+)(d|h|min)$/.exec(choices.get("span")) ?? [];
  const usual = SPANS.map(([, span]) => span).findLast((span) => span <= usualSpan()) ?? HOUR;
  return { span: unit ? bounded(count * UNITS[unit]) : usual, end: null };
}

/** A link may be older than the plant file, or typed by hand, so `leftOut` has what it names in vain. */
function chartsIn(choices) {
  const { sensors, actuators, quantities } = app.plant;
  const usual = Object.keys({ ...sensors, ...actuators }).slice(0, 12);
  const written = choices.has("chart") ? choices.getAll("chart") : usual;
  const asked = written.map((one) => one.split(" ").filter(Boolean));
  const isKnown = (name) => [name, `kpi.${name}`].some((key) => Object.hasOwn(quantities, key));
  const taken = new Set();
  const take = (name) => taken.size < MOST_SIGNALS && !taken.has(name) && taken.add(name);
  const charts = asked.map((names) => names.filter(isKnown).slice(0, MOST_PENS).filter(take));
  return { charts: charts.filter((names) => names.length), leftOut: asked.flat().filter((one) => !taken.has(one)) };
}

/** From another view too, this is Trends as it was left. */
export function currentView() {
  const choices = new URLSearchParams(addressOf("trends").slice("#trends?".length));
  return { ...timesIn(choices), ...chartsIn(choices), detail: choices.has("detail") };
}

function spanText(span) {
  const minutes = Math.round(span / MINUTE) * MINUTE;
  const [unit, size] = Object.entries(UNITS).find(([, one]) => minutes % one === 0);
  return `${minutes / size}${unit}`;
}

/** Each change is one step for Back. */
export function change(changes) {
  const { span, end, charts, detail } = { ...currentView(), ...changes };
  const second = (time) => iso(Math.round(time / 1000) * 1000).replace(".000", "");
  const times = end === null ? { span: spanText(span) } : { from: second(end - span), to: second(end) };
  const chart = charts.filter((names) => names.length).map((names) => names.join(" "));
  const choices = query({ ...times, chart: chart.length ? chart : "", ...(detail && { detail: "on" }) });
  location.hash = `trends?${String(choices).replaceAll("%3A", ":")}`;
  app.redraw();
}

/** A window that is too short grows to both sides. */
export function zoom(from, to) {
  const span = bounded(to - from);
  change({ span, end: (from + to + span) / 2 });
}

export function zoomOut({ span, end }) {
  const wider = bounded(2 * span);
  change({ span: wider, end: end && Math.min(end + (wider - span) / 2, Math.max(end, now() + horizon())) });
}

export const earlier = ({ span, end }) => change({ end: (end ?? now()) - span / 2 });
export const hasLater = ({ end }) => end !== null && end < now() + horizon();

/** From the past it leads to the present, and within the forecast to its end. */
export function later({ span, end }) {
  const next = end + span / 2;
  change({ end: end <= now() && next >= now() ? null : Math.min(next, now() + horizon() + 1000) });
}
