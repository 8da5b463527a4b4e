import { chart } from "./chart.js";
import { each, h } from "./dom.js";
import { flowsheet } from "./flowsheet.js";
import { amount, exact, moment, number, percent, span, unbroken } from "./format.js";
import { columnsOf } from "./layout.js";
import { filled, loadTrend, trendLegend } from "./panels.js";
import { card, empty, flag, namedWithUnit, panelWidth, problem, quiet, table, widthOf } from "./parts.js";
import { timeLeft } from "./phase_clock.js";
import { labelOf, phaseLabel, placeOf, shown, shownDifference, unitOf } from "./quantities.js";
import { leadingResults, recipeCard, resultsCard } from "./results.js";
import { Fetched, app } from "./service.js";
import { usualSpan, windowOf } from "./trend_view.js";

const RIVALS = {
  persistence_rmse: "“it stays as it is”",
  mean_rmse: "a running mean",
  regression_rmse: "a regression",
};
const [PANELS, MOST_COLUMNS, FEWEST_SCORES, LIKELY] = [4, 8, 8, 0.5];
const CLEARLY = 1.2; // on a steady signal both errors are the sensor's noise, and neither wins
const fetched = new Fetched();

function sequence(sbr) {
  const { unit, phases } = sbr;
  const current = app.state.plc_alive && placeOf(unit).phase;
  const step = ({ name, label }) => h("li", { "aria-current": name === current && "step" }, label);
  const whose = app.plant.sbrs.length > 1 && app.plant.nodes[unit].label;
  const list = h("ol", { class: "sequence", "aria-label": whose ? `Phases of ${whose}` : "Phases" }, phases.map(step));
  const left = h("span", { class: "left", "data-key": unit }, timeLeft(sbr));
  return whose ? h("div", { class: "line" }, h("span", {}, whose), list, left) : [list, left];
}

function plantCard() {
  const room = widthOf("sheet");
  const sheet = h("div", { id: "sheet", class: "scrolls" }, room && flowsheet(room));
  const key = quiet("≈ is the twin's estimate");
  const sequences = app.plant.sbrs.map(sequence);
  if (sequences.length > 1) return card("Plant", { tools: key }, h("div", { class: "lines" }, sequences), sheet);
  return card("Plant", { tools: [key, ...sequences] }, sheet);
}

/** The sensors that control rests on come first. */
function headline() {
  const { sensors, actuators, highlights } = app.plant;
  const used = Object.values(actuators).flatMap((one) => one.sensors);
  const chosen = new Set([
    ...Object.keys(sensors).filter((name) => used.includes(name)),
    ...Object.keys(sensors),
  ]);
  return [...new Set([...chosen, ...Object.keys(highlights)])].slice(0, PANELS);
}

function trendCard() {
  const room = widthOf("glance");
  const width = panelWidth(room);
  const load = () => loadTrend(headline(), windowOf(usualSpan()), width);
  const { data, error } = room
    ? fetched.get(app.state.version, app.state.time + app.state.forecast.time, load)
    : {};
  const panels = data && filled(data).map((panel) => chart(panel, { ...data.window, width }, 138));
  const body = h("div", { id: "glance", class: "panels" }, error ? problem(error) : panels);
  return card(`The last ${span(usualSpan())}, and what comes`, {}, body, data && trendLegend(data));
}

/** One of the forecast's limits, by its name and its entry in a forecast. */
export function boundText(name, { signal, at_least: least, at_most: most, during }) {
  const known = app.plant.limits.find((one) => one.kind === "limit" && one.name === name);
  const { label, quantity } = known ?? { label: labelOf(signal), quantity: signal };
  const bound = (sign, end) =>
    end !== null && amount(shown(quantity, end), unitOf(quantity), (one) => `${sign} ${exact(one)}`);
  const bounds = [bound("≥", least), bound("≤", most)].filter(Boolean).map(unbroken);
  return `${label} ${bounds.join(", ")}${during ? ` during ${phaseLabel(during)}` : ""}`;
}

export function chance({ probability, tested }) {
  if (!tested) return h("span", { class: "quiet", title: "Its phase or period does not come in this time." }, "not due");
  return probability >= LIKELY ? flag("low", percent(probability)) : percent(probability);
}

function outlookCard() {
  const { limits, time, age_s: age, problem: why } = app.state.forecast;
  const rows = each(limits, (name, item) => [
    name,
    boundText(name, item),
    chance(item),
    item.time ? moment(item.time).slice(5) : "–",
  ]);
  const none = why
    ? `${why[0].toUpperCase()}${why.slice(1).replace(/\.$/, "")}.`
    : "The plant file names no limits to watch.";
  const title = app.plant.horizon_s ? `Risk in the next ${span(app.plant.horizon_s * 1000)}` : "Forecast";
  const old = age > app.plant.horizon_s / 8 ? `, ${span(age * 1000)} ago` : "";
  const tools = time && quiet(`as of ${moment(time).slice(5)}${old}`);
  return card(
    title,
    { kind: "dense", tools },
    rows.length ? table(["Limit", "Breach>", "At about>"], rows) : empty(none),
  );
}

/** The best of the forecasts that need no model: its error, and its name. */
const bestRival = (score) =>
  Object.entries(RIVALS)
    .map(([key, name]) => [score[key], name])
    .filter(([error]) => error !== null)
    .reduce((best, one) => (one[0] < best[0] ? one : best));
const isWorse = (score) => score.count >= FEWEST_SCORES && score.rmse > CLEARLY * bestRival(score)[0];

/** A sentence on one sensor: at a horizon where a simple forecast does clearly better, or else at the middle one. */
function verdict(name, scores) {
  const judged = Object.entries(scores).filter(([, { count }]) => count >= FEWEST_SCORES);
  if (!judged.length) return null;
  const [horizon, score] = judged.find(([, one]) => isWorse(one)) ?? judged[Math.floor(judged.length / 2)];
  const [error, rival] = bestRival(score);
  const off = unbroken(amount(shownDifference(name, score.rmse), unitOf(name)));
  const simple = number(shownDifference(name, error));
  const rivalDoes = isWorse(score) ? "does better: it is off by" : "is off by";
  return `${labelOf(name)}, ${horizon} ahead: typically off by ${off}. The best simple forecast, ${rival}, ${rivalDoes} ${simple}.`;
}

function skillCard() {
  const { scores } = app.state;
  const names = Object.keys(scores)
    .sort((a, b) => headline().includes(b) - headline().includes(a))
    .slice(0, PANELS);
  const horizons = [...new Set(names.flatMap((name) => Object.keys(scores[name])))];
  const cell = (name, score) => {
    if (!score) return null;
    const [error, rival] = bestRival(score);
    const [own, simple, bias] = [score.rmse, error, score.bias].map((one) => number(shownDifference(name, one)));
    const title = `The best simple forecast was ${rival}.`;
    const weight = score.count < FEWEST_SCORES ? "span" : "b";
    const figure = isWorse(score) ? flag("low", own) : h(weight, {}, own);
    return h("span", { title }, figure, quiet(` (${simple})`), h("br"), quiet(`bias ${bias}, n\u00a0${score.count}`));
  };
  const row = (name) => [name, namedWithUnit(name), ...horizons.map((one) => cell(name, scores[name][one]))];
  const isBeaten = (name) => Object.values(scores[name]).some(isWorse);
  const told = names.filter((name, place) => place === 0 || isBeaten(name)).map((name) => verdict(name, scores[name]));
  const body = [
    h("p", {}, told.filter(Boolean).join(" ") || "Too few have come due to tell."),
    h(
      "details",
      {},
      h("summary", {}, "The errors, by sensor"),
      table(["RMS error", ...horizons.map((one) => `${one} ahead>`)], names.map(row)),
      h("small", {}, "In brackets, the best of a regression, a running mean and “it stays as it is”. n counts readings."),
    ),
  ];
  return card(
    "Have the forecasts been good?",
    { kind: "dense skill" },
    names.length ? body : empty("No forecast has come due yet."),
  );
}

export function overview() {
  // A long plant takes the whole width, so that it can still run from left to right.
  const isLong = columnsOf(app.plant.nodes, app.plant.streams).length > MOST_COLUMNS;
  const aside = h("div", { class: "aside" }, recipeCard(), outlookCard(), resultsCard(), skillCard());
  return [
    leadingResults(),
    isLong && plantCard(),
    h("div", { class: "columns" }, h("div", {}, !isLong && plantCard(), trendCard()), aside),
  ];
}
