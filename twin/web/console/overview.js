import { chart } from "./chart.js";
import { each, h } from "./dom.js";
import { flowsheet } from "./flowsheet.js";
import { amount, exact, moment, number, percent, span, unit } from "./format.js";
import { filled, loadTrend, trendLegend } from "./panels.js";
import { card, empty, flag, problem, quiet, table, value, widthOf } from "./parts.js";
import { Fetched, app } from "./service.js";
import { usualSpan, windowOf } from "./trends.js";

const [PANELS, KPIS, FEWEST_SCORES, LIKELY] = [4, 10, 8, 0.5];
const fetched = new Fetched();

function sequence() {
  const step = ({ name }) => h("li", { "aria-current": name === app.state.phase && "step" }, name);
  return app.plant.sbr && h("ol", { class: "sequence", "aria-label": "Phases" }, app.plant.sbr.phases.map(step));
}

function plantCard() {
  const room = widthOf("sheet");
  const sheet = h("div", { id: "sheet", class: "scrolls" }, room && flowsheet(room));
  const key = quiet("≈ is the twin's estimate");
  return card("Plant", { tools: [key, sequence()] }, sheet);
}

/** The sensors that control rests on come first. */
function headline() {
  const { sensors, actuators, highlights } = app.plant;
  const used = Object.values(actuators).flatMap((one) => one.sensors);
  const chosen = new Set([...Object.keys(sensors).filter((name) => used.includes(name)), ...Object.keys(sensors)]);
  return [...new Set([...chosen, ...Object.keys(highlights)])].slice(0, PANELS);
}

function trendCard() {
  const room = widthOf("glance");
  const width = room > 640 ? Math.floor((room - 16) / 2) : room;
  const load = () => loadTrend(headline(), windowOf(usualSpan()), width);
  const { data, error } = room ? fetched.get(app.state.version, app.state.time + app.state.forecast.time, load) : {};
  const panels = data && filled(data).map((panel) => chart(panel, { ...data.window, width }, 138));
  const body = h("div", { id: "glance", class: "panels" }, error ? problem(error) : panels);
  return card(`The last ${span(usualSpan())}, and what comes`, {}, body, data && trendLegend(data));
}

function kpiCard() {
  const { kpis, alarms } = app.state;
  const alarmOn = (name) =>
    alarms.find(({ id, active }) => active && app.plant.limits.some((one) => one.id === id && one.signal === name));
  const periods = [...new Set(Object.values(kpis).map(({ over }) => over))];
  const rows = each(kpis, (name, item) => [
    name,
    [name, periods.length > 1 && quiet(` ${item.over}`), alarmOn(name) && [" ", flag(alarmOn(name).priority, "alarm")]],
    h("b", {}, number(item.value)),
    quiet(unit(item.unit)),
  ]);
  const heading = periods.length > 1 ? "Value" : periods[0] === "run" ? "Since the start" : `Last ${periods[0]}`;
  const list = (some) => table(["KPI", `${heading}>`, "Unit"], some);
  const rest = rows.length > KPIS && h("details", {}, h("summary", {}, `${rows.length - KPIS} more`), list(rows.slice(KPIS)));
  return card("Results", { kind: "dense" }, rows.length ? [list(rows.slice(0, KPIS)), rest] : empty("The plant file has no KPIs."));
}

export function boundText({ signal, at_least: least, at_most: most, unit: text, during }) {
  const bounds = [least !== null && `≥ ${exact(least)}`, most !== null && `≤ ${exact(most)}`].filter(Boolean);
  return `${signal} ${bounds.join(", ")} ${unit(text)}${during ? ` in ${during}` : ""}`;
}

export const chance = ({ probability }) => (probability >= LIKELY ? flag("low", percent(probability)) : percent(probability));

function outlookCard() {
  const { limits, problem: why } = app.state.forecast;
  const rows = each(limits, (name, item) => [name, boundText(item), chance(item), item.time ? moment(item.time).slice(5) : "–"]);
  const none = why ? `There is no forecast: ${why}.` : "The plant file names no limits to watch.";
  const title = `Risk in the next ${span(app.plant.horizon_s * 1000)}`;
  return card(title, { kind: "dense" }, rows.length ? table(["Limit", "Breach>", "At about>"], rows) : empty(none));
}

function verdict({ rmse, persistence_rmse: naive, count }) {
  if (count < FEWEST_SCORES) return quiet("too few");
  // On a steady signal both errors are the sensor's noise, and neither wins.
  return rmse < 0.8 * naive ? "better" : rmse <= 1.5 * naive ? "alike" : flag("low", "worse");
}

function skillCard() {
  const { scores, readings } = app.state;
  const rows = headline().filter((name) => scores[name]).map((name) => {
    const horizons = Object.entries(scores[name]);
    const [horizon, score] = horizons.findLast(([, { count }]) => count >= FEWEST_SCORES && count) ?? horizons[0];
    return [name, [name, quiet(` ${horizon} ahead`)], value(score.rmse, readings[name].unit), amount(score.persistence_rmse), verdict(score)];
  });
  const body = table(["Forecast", "RMS error>", "Of “no change”>", "Twin is>"], rows);
  return card("Have the forecasts been good?", { kind: "dense" }, rows.length ? body : empty("No forecast has come due yet."));
}

export const overview = () =>
  h("div", { class: "columns" }, h("div", {}, plantCard(), trendCard()), h("div", { class: "aside" }, kpiCard(), outlookCard(), skillCard()));
