import { chart } from "./chart.js";
import { tell } from "./dialog.js";
import { h } from "./dom.js";
import { iso, moment, span as spell } from "./format.js";
import { loadMarkers, markerLegend, markerStrip, momentsOf } from "./markers.js";
import {
  DETAIL_UP_TO,
  filled,
  loadTrend,
  markedSbrs,
  outageMarks,
  panelOf,
  phasesOf,
  seriesOf,
  trendLegend,
} from "./panels.js";
import { button, card, choice, empty, field, problem, quiet, widthOf } from "./parts.js";
import { asPens, canShare, hasTwoAxes, loadMeans, penRow, together } from "./pens.js";
import { picker } from "./picker.js";
import { Fetched, app, now, query } from "./service.js";
import {
  LONGEST,
  MOST_PENS,
  MOST_SIGNALS,
  SPANS,
  change,
  currentView,
  earlier,
  hasLater,
  later,
  timeOf,
  windowOf,
  zoom,
  zoomOut,
} from "./trend_view.js";

const fetched = new Fetched();

// The first signal of the chart whose picker of a further pen is open.
let addingTo = null;

const without = (charts, name) => charts.map((names) => names.filter((other) => other !== name));

/** Put a signal on the chart of `beside`, or else on a new one at the top. One that is shown already moves. */
function place(name, beside = null) {
  const rest = without(currentView().charts, name);
  if (rest.flat().length >= MOST_SIGNALS) {
    tell(`${panelOf(name).title} is not added: ${MOST_SIGNALS} signals are the most. Remove one first.`, true);
    return {};
  }
  const joined = rest.map((names) => (names.includes(beside) ? [...names, name] : names));
  return { charts: beside ? joined : [[name], ...rest] };
}

/** For a live value in another view. A chart that has it already comes to the top as it is. */
export function showTrend(name) {
  const { charts } = currentView();
  const own = charts.find((names) => names.includes(name));
  change({ end: null, ...(own ? { charts: [own, ...charts.filter((one) => one !== own)] } : place(name)) });
}

function tools(view, window) {
  const series = seriesOf(view.charts.flat());
  const csv = `/api/v1/trend.csv?${query({ from: iso(window.from), to: iso(window.to), series, labelled: true })}`;
  const end = view.end !== null && view.end < now() ? view.end : null;
  return [
    choice("Span", SPANS, view.span, (span) => change({ span, end })),
    button("‹ Earlier", () => earlier(view)),
    button("Later ›", () => later(view), { disabled: !hasLater(view) }),
    button("Zoom out", () => zoomOut(view), { disabled: view.span >= LONGEST }),
    button("Now", () => change({ end: null }), { "aria-pressed": String(view.end === null) }),
    series.length > 0 && h("a", { class: "button", href: csv, download: true }, "Download CSV"),
  ];
}

function fromAndTo(view, window) {
  const onsubmit = (event) => {
    event.preventDefault();
    const typed = new FormData(event.target);
    const [from, to] = ["from", "to"].map((name) => timeOf(typed.get(name)));
    if (from < to) zoom(from, to);
    else tell("From must lie before To.", true);
  };
  const input = (name, label) => {
    const value = moment(window[name]).replace(" ", "T");
    // What was typed stays until the window changes, and then a new key brings a new input.
    const key = { "data-key": `${view.span} ${view.end}` };
    return field({ label, name, value, type: "datetime-local", required: true, max: "9000-01-01T00:00", ...key });
  };
  return h("form", { class: "range", onsubmit }, input("from", "From"), input("to", "To"), h("button", {}, "Show"));
}

function signalPicker({ charts }) {
  const fits = ({ name }) => !charts.some((names) => names.length === 1 && names[0] === name);
  return picker({ id: "add-signal", label: "Add a signal", fits, pick: (name) => change(place(name)) });
}

function penAdder(pens) {
  const [{ name: first, title }] = pens;
  const open = () => {
    addingTo = first;
    app.redraw();
    setTimeout(() => document.getElementById("add-pen")?.focus());
  };
  const about = { "aria-label": `Add a pen to ${title}`, title: "Draw another signal on this chart" };
  if (addingTo !== first) return button("Add a pen", open, { ...about, disabled: pens.length >= MOST_PENS });
  return picker({
    id: "add-pen",
    label: hasTwoAxes(pens) ? "Signal in one of these units" : "Signal to draw here",
    fits: (panel) => !pens.some(({ name }) => name === panel.name) && canShare([...pens, panel]),
    pick: (name) => change(place(name, first)),
    onclose: () => (addingTo = null),
  });
}

function phaseStrip(trend, sbr, window) {
  const marks = phasesOf(trend, sbr).map((one) => ({
    ...one,
    kind: one.air ? "phase air" : "phase",
    text: one.label,
  }));
  const title = app.plant.sbrs.length > 1 ? `Phase of ${app.plant.nodes[sbr.unit].label}` : "Phase";
  return marks.length > 0 && chart({ title, marks: [...marks, ...outageMarks(trend)] }, window, 44);
}

function penChart(pens, trend, window) {
  const remove = (name) => () => change({ charts: without(currentView().charts, name) });
  const rows = pens.map((pen) => penRow(pen, trend, window, remove(pen.name)));
  return h(
    "div",
    { class: pens.length > 1 ? "trend shared" : "trend", "data-key": pens[0].name },
    chart({ ...together(pens), moments: momentsOf(trend) }, window, pens.length > 1 ? 190 : 132),
    h("div", { class: "pens" }, rows, penAdder(pens)),
  );
}

function panels(trend, width) {
  const byName = new Map(filled(trend).map((panel) => [panel.name, panel]));
  // Only a link that was typed by hand can ask for a third unit.
  const charts = trend.charts
    .map((names) => names.map((name) => byName.get(name)))
    .flatMap((all) => (canShare(all) ? [all] : all.map((one) => [one])));
  const window = { ...trend.window, width, zoom, twoAxes: charts.some(hasTwoAxes) };
  const steps = window.from < window.now ? ` Least and most of each ${spell(trend.step_ms)}.` : "";
  return [
    h(
      "p",
      {},
      quiet(`Times in ${app.plant.timezone}.${steps} Drag to zoom; Back undoes. `),
      !trend.sound && button("Add means and markers", () => change({ detail: true })),
    ),
    trendLegend(trend, markerLegend(trend)),
    markerStrip(trend, window),
    markedSbrs(trend.window).map((sbr) => phaseStrip(trend, sbr, window)),
    charts.map((all) => penChart(asPens(all), trend, window)),
  ];
}

const hasDetail = ({ span, detail }) => detail || span <= DETAIL_UP_TO;

async function load(view, window, width) {
  const { charts } = view;
  const names = charts.flat();
  const more = hasDetail(view) ? [loadMeans(names, window, width), loadMarkers(window)] : [];
  return Object.assign({ charts }, ...(await Promise.all([loadTrend(names, window, width), ...more])));
}

/** It changes whenever there may be something new to draw. */
function stampOf(view) {
  if (view.end !== null && view.end < now()) return "past";
  const { forecast, events } = app.state;
  return JSON.stringify([Math.floor((2000 * now()) / view.span), forecast.time, hasDetail(view) && events.at(-1)]);
}

export function trends() {
  const view = currentView();
  const { charts, leftOut } = view;
  const [width, window] = [widthOf("panels"), windowOf(view.span, view.end)];
  const { data, error, behind } =
    width && charts.length ? fetched.get(JSON.stringify(view), stampOf(view), () => load(view, window, width)) : {};
  const content = error
    ? problem(error)
    : data
      ? panels(data, width)
      : empty(charts.length ? "Loading…" : "Add a signal.");
  return card(
    "Trends",
    { tools: tools(view, window) },
    h("div", { class: "choosing" }, signalPicker(view), fromAndTo(view, window)),
    leftOut.length > 0 && problem(`Left out, as unknown to this plant or too many: ${leftOut.join(", ")}.`),
    h("div", { id: "panels", "aria-busy": String(behind ?? !width) }, content),
  );
}
