// From a signal's name to the series that its panel needs, and from those to traces and marks.

import { legend } from "./chart.js";
import { each } from "./dom.js";
import { DAY, HOUR, iso, words } from "./format.js";
import { cutShort, outageIn, outagesBetween } from "./outages.js";
import { kpi, labelOf, shown, shownAs, unitOf } from "./quantities.js";
import { app, call, query } from "./service.js";

const Z90 = 1.645; // standard deviations to each side of a 90 % band
const EACH_TICK = "setpoint:service:control";
const LABELS = { active: "value", kpi: "result" };
const NEAR = 1e-6; // a PLC's 32-bit number may just miss the detection limit

/** In a longer window, the detail would be too fine to see and too slow to load. */
export const DETAIL_UP_TO = 8 * DAY;

export const limitsOn = (...signals) => app.plant.limits.filter(({ signal }) => signals.includes(signal));

/** What every panel of a quantity has. The limits on it, and on what it `measures`, are in its own unit. */
export function heading(name, quantity, ...measures) {
  const limits = app.plant.limits
    .filter((one) => [quantity, ...measures].includes(one.quantity))
    .map((one) => ({ ...one, value: shownAs(quantity, one.quantity, one.value) }));
  return { name, quantity, title: labelOf(quantity), unit: unitOf(quantity), limits };
}

/** `series` has the name of each trace's series, and `modelled` is the signal of its estimate and forecast. */
export function panelOf(name) {
  const { plant, state } = app;
  const panel = (item, detail, series, quantity = name, ...measures) => ({
    ...heading(name, quantity, ...measures),
    detail,
    latest: shown(quantity, item?.value),
    series,
    modelled: quantity,
  });
  if (plant.sensors[name]) {
    const { measures } = plant.sensors[name];
    const twin = state.estimates[measures] && { estimate: `estimate:${measures}` };
    const forecast = `forecast:${twin ? measures : name}`;
    const detail = twin && labelOf(measures) !== labelOf(name) && labelOf(measures);
    const series = { ...twin, forecast, reading: `reading:${name}` };
    const floor = shown(name, plant.sensors[name].detection_limit);
    return {
      ...panel(state.readings[name], detail, series, name, measures),
      ...(state.readings[name]?.quality === "below_detection" && { latest: floor }),
      floor,
      modelled: twin ? measures : name,
    };
  }
  if (plant.actuators[name]) {
    const isDose = plant.actuators[name].type === "dose";
    const series = { forecast: `forecast:${name}`, active: `setpoint:${name}` };
    if (!isDose) series.request = `setpoint:${name}.request`;
    return panel(state.actuators[name], isDose ? "delivered in the cycle" : "active in the PLC", series);
  }
  if (state.kpis[name])
    return panel(state.kpis[name], `of the ${state.kpis[name].over}`, { kpi: `kpi:${name}` }, kpi(name));
  const forecast = `forecast:${name}`;
  if (plant.controllers[name])
    return panel(state.controllers[name], "controller", { forecast, active: `setpoint:${name}` });
  return panel(state.estimates[name], "the twin's estimate", { estimate: `estimate:${name}`, forecast });
}

const phaseSeries = ({ unit }) => [`estimate:${unit}.phase`, `forecast:${unit}.phase`];

function dosesIn({ unit }) {
  const { actuators } = app.plant;
  return Object.keys(actuators)
    .filter((name) => actuators[name].sbr === unit)
    .map((name) => `setpoint:${name}`);
}

/** The SBRs whose phases and doses are marked in this window. */
export const markedSbrs = ({ from, to }) => (to - from > DETAIL_UP_TO ? [] : app.plant.sbrs);

function context(window) {
  return { phases: markedSbrs(window).flatMap(phaseSeries), doses: markedSbrs(window).flatMap(dosesIn) };
}

/** Of several SBRs, a panel is marked by the one that its signal belongs to, if any. */
function sbrBehind(name, window) {
  const { sbrs, sensors, actuators } = app.plant;
  const place = actuators[name]?.sbr ?? (sensors[name] ?? actuators[name])?.at ?? name.split(".")[0];
  return markedSbrs(window).find(({ unit }) => sbrs.length === 1 || unit === place);
}

export const seriesOf = (names) => names.flatMap((name) => Object.values(panelOf(name).series));

/** Series with a point for each tick. One is a set point, since history may have let the estimates go. */
function tickSeries(names) {
  const series = names.map((name) => panelOf(name).series);
  const ofKind = (kind) => series.map((one) => one[kind]).filter(Boolean);
  return [ofKind("active")[0] ?? EACH_TICK, ...ofKind("estimate").slice(0, 1)];
}

/** Only the part of a window that has passed is asked for, since the forecast comes whole. */
export function askForSteps(series, window, width, more = {}) {
  const to = Math.min(window.to, window.now + 1);
  const from = Math.min(window.from, to - 1000);
  const buckets = Math.min(Math.ceil((width * (to - from)) / (window.to - from)), 2000);
  return call("GET", `trend?${query({ from: iso(from), to: iso(to), buckets, series, ...more })}`);
}

export async function loadTrend(names, window, width) {
  const ticking = tickSeries(names);
  const series = [...new Set([...seriesOf(names), ...ticking, ...Object.values(context(window)).flat()])];
  const answer = await askForSteps(series, window, width);
  const ticks = ticking.flatMap((name) => answer.series[name].time_ms);
  const outages = outagesBetween(ticks, answer.step_ms, 1000 * app.plant.tick_s, answer.to_ms);
  return { ...answer, window, names, outages };
}

/** The columns of a stored series or of a forecast's band, in the unit of `quantity`. */
export function converted(columns, signal, quantity = signal) {
  const level = (value) => shownAs(quantity, signal, value);
  const spread = (value) => value && level(value) - level(0);
  const ways = { low: level, mean: level, high: level, p05: level, p50: level, p95: level, sd: spread };
  return Object.fromEntries(
    each(columns, (key, values) => [key, ways[key] ? values.map(ways[key]) : values]),
  );
}

export const forecastTrace = (kind, label, time, { p05, p50, p95 }) => ({
  kind,
  label,
  time,
  low: p50,
  high: p50,
  under: p05,
  over: p95,
  gap: 1.5 * (time[1] - time[0]),
});

export const isBelow = (value, floor) => floor != null && value != null && value <= floor * (1 + NEAR);

/** A reading below the detection limit is drawn at that limit, since its number means nothing. */
function floored({ low, high, quality }, floor) {
  const raise = (value, at) => (isBelow(value, floor) && !quality[at] ? floor : value);
  return floor == null ? {} : { low: low.map(raise), high: high.map(raise), floor };
}

function trace(kind, data, { step_ms: step, window, outages }, floor) {
  if (kind === "forecast") {
    // What lies before the present has been overtaken by the readings.
    const first = Math.max(
      data.time_ms.findLastIndex((time) => time <= window.now),
      0,
    );
    const rest = Object.fromEntries(Object.entries(data).map(([key, values]) => [key, values.slice(first)]));
    return forecastTrace(kind, kind, rest.time_ms, rest);
  }
  // A reading that has not changed is stored once an hour.
  const fresh = 2 * step + 3000 * app.plant.tick_s;
  const gap = fresh + ({ reading: HOUR, kpi: DAY }[kind] ?? 0);
  const stepped = !["reading", "estimate"].includes(kind);
  const { time_ms: time, low, high } = data;
  const made = { kind, label: LABELS[kind] ?? kind, time, low, high, gap, fresh, stepped, outages };
  if (kind === "reading") return { ...made, ...floored(data, floor) };
  if (kind !== "estimate") return made;
  const spread = (index) => Z90 * (data.sd[index] ?? 0);
  const under = data.low.map((low, at) =>
    low == null ? null : Math.max(low - spread(at), Math.min(low, 0)),
  );
  return { ...made, under, over: data.high.map((high, at) => (high == null ? null : high + spread(at))) };
}

/** Stretches with the same `labelAt`. A point stands until the next, for `longest`, or until an outage. */
function stretches(times, longest, labelAt, { outages } = {}) {
  const found = [];
  times.forEach((from, index) => {
    const label = labelAt(index);
    if (!label) return;
    const { to } = cutShort(outages, { from, to: Math.min(times[index + 1] ?? Infinity, from + longest) });
    if (found.at(-1)?.label === label && found.at(-1)?.to >= from) found.at(-1).to = to;
    else found.push({ from, to, label });
  });
  return found;
}

export function phasesOf(trend, sbr) {
  const [past, coming] = phaseSeries(sbr).map((name) => trend.series[name]);
  if (!past) return [];
  const { phases } = sbr;
  const named = (times, values, longest) =>
    stretches(times, longest, (at) => phases[Math.round(values[at])]?.name);
  const { now } = trend.window;
  const ahead = named(coming.time_ms, coming.p50, coming.time_ms[1] - coming.time_ms[0]).filter(
    ({ to }) => to > now,
  );
  const behind = named(past.time_ms, past.high, trend.step_ms + 1000 * app.plant.tick_s);
  return [
    ...behind.map((one) => ({ ...one, to: Math.min(one.to, now) })),
    ...ahead.map((one) => ({ ...one, from: Math.max(one.from, now) })),
  ].map((one) => {
    const { label, air } = phases.find(({ name }) => name === one.label);
    return { ...one, label, air };
  });
}

function dosesOf(trend, sbr) {
  return dosesIn(sbr).flatMap((name) => {
    const { time_ms: times, high } = trend.series[name];
    // Of what was delivered during an outage, nobody knows when.
    const rises = (at) =>
      high[at] != null && high[at + 1] > high[at] && !outageIn(trend.outages, times[at], times[at + 1]);
    const found = stretches(times, trend.step_ms + 1000 * app.plant.tick_s, (at) => rises(at) && "dose");
    return found.map(({ from, to }) => ({ from, to, kind: "dose" }));
  });
}

function marksOf(trend, sbr) {
  const air = phasesOf(trend, sbr)
    .filter((one) => one.air)
    .map(({ from, to }) => ({ from, to, kind: "air" }));
  return [...air, ...dosesOf(trend, sbr)];
}

export const outageMarks = ({ outages }) => outages.map((one) => ({ ...one, kind: "outage", label: "no data" }));

/** The panels of a loaded trend, ready for `chart`. */
export function filled(trend) {
  const bySbr = new Map(markedSbrs(trend.window).map((sbr) => [sbr, marksOf(trend, sbr)]));
  return trend.names.map(panelOf).map((panel) => {
    const shared = bySbr.get(sbrBehind(panel.name, trend.window)) ?? [];
    const loaded = Object.entries(panel.series).filter(([, name]) => trend.series[name]);
    const read = trend.series[panel.series.reading];
    const unsound =
      read &&
      stretches(read.time_ms, HOUR + trend.step_ms, (at) => read.quality[at] && words(read.quality[at]), trend);
    const marks = (unsound ?? []).map((one) => ({
      ...one,
      to: Math.min(one.to, trend.window.now),
      kind: "quality",
    }));
    const traces = loaded.map(([kind, name]) => {
      const signal = ["estimate", "forecast"].includes(kind) ? panel.modelled : panel.quantity;
      return trace(kind, converted(trend.series[name], signal, panel.quantity), trend, panel.floor);
    });
    return { ...panel, traces, marks: [...shared, ...marks, ...outageMarks(trend)] };
  });
}

function hasBelow(trend, name) {
  const limit = app.plant.sensors[name]?.detection_limit;
  const read = trend.series[`reading:${name}`];
  return read?.low.some((value, at) => isBelow(value, limit) && !read.quality[at]);
}

export function trendLegend(trend, more = []) {
  const { phases, doses } = context(trend.window);
  const kinds = new Set(trend.names.flatMap((name) => Object.keys(panelOf(name).series)));
  return legend([
    ["reading", "reading"],
    ["estimate", "estimate, 90 % band"],
    trend.window.to > trend.window.now + 1000 && ["forecast", "forecast, 90 % band"],
    kinds.has("request") && ["request", "request"],
    ["limit", "limit"],
    ["quality", "reading not good"],
    trend.names.some((name) => hasBelow(trend, name)) && ["below", "below the detection limit"],
    trend.outages.length && ["outage", "no data"],
    phases.length && ["air", "air on"],
    doses.length && ["dose", "dosing"],
    ...more,
  ]);
}
