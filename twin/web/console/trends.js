import { chart } from "./chart.js";
import { each, h } from "./dom.js";
import { DAY, HOUR, iso, moment, span as spell } from "./format.js";
import { filled, loadTrend, markedSbrs, panelOf, phasesOf, seriesOf, trendLegend } from "./panels.js";
import { button, card, choice, empty, problem, quiet, widthOf } from "./parts.js";
import { Fetched, app, now, query } from "./service.js";

const SPANS = [
  ["1 h", HOUR],
  ["8 h", 8 * HOUR],
  ["1 d", DAY],
  ["1 week", 7 * DAY],
  ["1 month", 31 * DAY],
  ["1 year", 366 * DAY],
];
const MOST_PANELS = 16;

// An `end` of null follows the plant's clock.
const view = { span: null, end: null, names: null };
const fetched = new Fetched();

function change(changes) {
  Object.assign(view, changes);
  app.redraw();
}

export const usualSpan = () =>
  Math.min(Math.max(app.plant.horizon_s * 1000, DAY), 600_000 * app.plant.tick_s);

export function windowOf(span, end = null) {
  const ahead = end === null ? Math.min(app.plant.horizon_s * 1000, span / 2) : 0;
  return { from: (end ?? now()) - span, to: (end ?? now() + 1) + ahead, now: now() };
}

export function showTrend(name) {
  view.names = [name, ...names().filter((other) => other !== name)].slice(0, MOST_PANELS);
  location.hash = "trends";
}

const names = () => view.names ?? Object.keys({ ...app.plant.sensors, ...app.plant.actuators }).slice(0, 12);
const endAt = (time) => (time >= now() ? null : Math.round(time));
const zoom = (from, to) => change({ span: Math.round(Math.max(to - from, HOUR / 6)), end: endAt(to) });

function tools(window) {
  const step = (sign) => () => change({ end: endAt((view.end ?? now()) + (sign * view.span) / 2) });
  const series = seriesOf(names()).filter((name) => !name.startsWith("forecast:"));
  const csv = `/api/v1/trend.csv?${query({ from: iso(window.from), to: iso(window.to), series })}`;
  return [
    choice("Span", SPANS, view.span, (span) => change({ span })),
    button("‹ Earlier", step(-1)),
    button("Later ›", step(1), { disabled: view.end === null }),
    button("Now", () => change({ end: null }), { "aria-pressed": String(view.end === null) }),
    series.length > 0 &&
      h("a", { class: "button", href: csv, download: `${app.plant.name}.csv` }, "Download CSV"),
  ];
}

function picker() {
  const { state, plant } = app;
  const isModels = (name) => !plant.sensors[name] && !plant.actuators[name] && !state.kpis[name];
  const groups = {
    Sensors: Object.keys(plant.sensors),
    Actuators: Object.keys(plant.actuators),
    Controllers: Object.keys(plant.controllers),
    KPIs: Object.keys(state.kpis),
    "The twin's estimates": Object.keys(state.estimates).filter(isModels),
  };
  const onchange = ({ target }) => {
    if (target.value) showTrend(target.value);
    target.value = "";
    app.redraw();
  };
  const option = (name) => h("option", { value: name, title: name }, panelOf(name).title);
  const group = (label, all) => {
    const rest = all.filter((name) => !names().includes(name));
    return rest.length > 0 && h("optgroup", { label }, rest.map(option));
  };
  const list = h("select", { onchange }, h("option", { value: "" }, "Add a signal…"), each(groups, group));
  const remove = (name) =>
    button(`${panelOf(name).title} ×`, () => change({ names: names().filter((other) => other !== name) }), {
      "aria-label": `Remove ${panelOf(name).title}`,
      "data-key": name,
    });
  const adder = h("label", { class: "field" }, h("span", {}, "Signals"), list);
  return h("div", { class: "picker" }, adder, names().map(remove));
}

function phaseStrip(trend, sbr, window) {
  const marks = phasesOf(trend, sbr).map((one) => ({
    ...one,
    kind: one.air ? "phase air" : "phase",
    text: one.label,
  }));
  const title = app.plant.sbrs.length > 1 ? `Phase of ${app.plant.nodes[sbr.unit].label}` : "Phase";
  return marks.length > 0 && chart({ title, marks }, window, 44);
}

function panels(trend, width) {
  const window = { ...trend.window, width, zoom };
  const range = `${moment(window.from)} to ${moment(window.to)}, ${app.plant.timezone}.`;
  return [
    h("p", {}, quiet(`${range} Least and most of each ${spell(trend.step_ms)}. Drag to zoom.`)),
    trendLegend(trend),
    markedSbrs(trend.window).map((sbr) => phaseStrip(trend, sbr, window)),
    filled(trend).map((panel) => chart(panel, window, 132)),
  ];
}

export function trends() {
  view.span ??= SPANS.map(([, span]) => span).findLast((span) => span <= usualSpan()) ?? HOUR;
  const [width, window] = [widthOf("panels"), windowOf(view.span, view.end)];
  const key = JSON.stringify([names(), view.span, view.end]);
  const stamp = view.end ?? `${Math.floor((2000 * now()) / view.span)} ${app.state.forecast.time}`;
  const { data, error, behind } =
    width && names().length ? fetched.get(key, stamp, () => loadTrend(names(), window, width)) : {};
  const content = error
    ? problem(error)
    : data
      ? panels(data, width)
      : empty(names().length ? "Loading…" : "Add a signal.");
  const body = h("div", { id: "panels", "aria-busy": String(behind ?? !width) }, content);
  return card("Trends", { tools: tools(window) }, picker(), body);
}
