// The what-if view: it asks, keeps the answer's id in the address, and shows the answer beside "carry on as now".

import { choices, choose, viewName } from "./address.js";
import { chart, legend } from "./chart.js";
import { tell } from "./dialog.js";
import { each, h } from "./dom.js";
import { moment, number, signed } from "./format.js";
import { boundText, chance } from "./overview.js";
import { converted, forecastTrace, heading } from "./panels.js";
import { button, card, empty, namedWithUnit, panelWidth, problem, quiet, table, widthOf } from "./parts.js";
import { kpi, labelsOf, shown, shownAs, shownDifference } from "./quantities.js";
import { app, call, query } from "./service.js";
import { draftText, form, inFormsWords, request, setDraft } from "./what_if_form.js";

const MOST_PANELS = 8;
const SAME = 0.001; // of a KPI; a smaller difference gets no row
const PERIODS = { run: "Over the forecast", cycle: "In its last whole cycle", day: "On its last whole day" };

// `id` is that of the address which was last followed.
const run = { id: null, busy: false, answer: null, error: null };

/** In place of a sensor, what it measures: its noise is no outcome. */
function watched() {
  const { highlights, sensors } = app.plant;
  const names = [...app.plant.limits.map(({ signal }) => signal), ...Object.keys(highlights)];
  const plain = names.map((name) =>
    app.state.estimates[sensors[name]?.measures] ? sensors[name].measures : name,
  );
  return [...new Set(plain)].filter((name) => !app.state.kpis[name]);
}

async function fetchAnswer(fetching) {
  Object.assign(run, { busy: true, error: null });
  app.redraw();
  try {
    run.answer = await fetching();
  } catch (error) {
    Object.assign(run, { answer: null, error: inFormsWords(error.message) });
  }
  run.busy = false;
  app.redraw();
}

async function submit(event) {
  event.preventDefault();
  if (run.busy) return;
  const asked = draftText();
  await fetchAnswer(() => call("POST", "forecast", { ...request(), signals: watched() }));
  if (!run.answer || viewName() !== "what-if") return;
  run.id = run.answer.id;
  choose({ id: run.id, asked });
}

/** After a reload, a link or Back. */
function followAddress() {
  const id = choices().get("id");
  if (id === run.id || run.busy) return;
  Object.assign(run, { id, answer: null, error: null });
  setDraft(choices().get("asked") ?? undefined);
  if (id) fetchAnswer(() => call("GET", `what-if?${query({ id })}`));
}

function clear() {
  setDraft();
  Object.assign(run, { answer: null, error: null });
  choose({});
  app.redraw();
}

function comparison(title, names, changed, asNow, gaps) {
  const size = (name) => Math.max(...Object.values(gaps[name]).map(Math.abs));
  const known = names.filter((name) => gaps[name]);
  const still = known.filter((name) => size(name) <= SAME * Math.abs(asNow[name]));
  const row = (name) => {
    const [mean, p05, p95] = ["mean", "p05", "p95"].map((key) => shownDifference(kpi(name), gaps[name][key]));
    return [
      name,
      namedWithUnit(kpi(name)),
      number(shown(kpi(name), asNow[name])),
      number(shown(kpi(name), changed[name])),
      h(p05 > 0 || p95 < 0 ? "b" : "span", {}, signed(mean)),
      quiet(`${signed(p05)} to ${signed(p95)}`),
    ];
  };
  const rows = known.filter((name) => !still.includes(name)).map(row);
  const same = `${rows.length ? "The" : `${title}, the`} same within ${100 * SAME} %: ${labelsOf(still.map(kpi))}.`;
  return (
    known.length > 0 &&
    h(
      "div",
      { "data-key": title },
      rows.length > 0 && table([title, "As now>", "What-if>", "Difference>", "90 % range>"], rows),
      still.length > 0 && h("p", {}, quiet(same)),
    )
  );
}

function breaches({ limits, baseline }) {
  const row = (name, item) => {
    const before = baseline.limits[name];
    const [now, then] = [before, item].map((one) => boundText(name, one));
    return [name, [then, now !== then && [h("br"), quiet(`As now: ${now}`)]], chance(before), chance(item)];
  };
  const rows = each(limits, row);
  return rows.length > 0 && table(["Chance of a breach", "As now>", "What-if>"], rows);
}

/** Totals come first. A KPI that has one is not shown again for its last period. */
function tables(answer) {
  const { totals, kpis, baseline, captions } = answer;
  const others = (over) => Object.keys(kpis).filter((name) => captions.periods[name] === over && !(name in totals));
  return [
    comparison("In all", Object.keys(totals), totals, baseline.totals, answer.total_difference),
    h(
      "div",
      { class: "stack" },
      breaches(answer),
      each(PERIODS, (over, title) => comparison(title, others(over), kpis, baseline.kpis, answer.difference)),
    ),
  ];
}

/** The limits of the answer, which a change may have moved. */
function limitsOf(name, { limits }) {
  return heading(name, name).limits.map((one) => {
    const bound = one.kind === "limit" && limits[one.name]?.[one.side === "high" ? "at_most" : "at_least"];
    return typeof bound === "number" ? { ...one, value: shownAs(name, one.quantity, bound) } : one;
  });
}

function panels(answer, room) {
  const time = answer.times.map(Date.parse);
  const width = panelWidth(room);
  const window = { from: time[0], to: time.at(-1), width };
  const marks = answer.changes.map(({ from, until }, index) => ({
    kind: "change",
    from: Date.parse(from),
    to: until ? Math.min(Date.parse(until), window.to) : window.to,
    text: answer.changes.length > 1 ? String(index + 1) : undefined,
  }));
  // The mean gap between the two arms, against the signal's size.
  const moves = (name) => {
    const [changed, asNow] = [answer, answer.baseline].map(({ bands }) => bands[name].p50);
    const sum = (values) => values.reduce((total, one) => total + Math.abs(one), 0);
    return sum(changed.map((one, at) => one - asNow[at])) / (sum(changed) + sum(asNow) || 1);
  };
  const rank = (name) => moves(name) + (limitsOf(name, answer).length > 0);
  const names = Object.keys(answer.bands).sort((a, b) => rank(b) - rank(a));
  return names.slice(0, MOST_PANELS).map((name) => {
    const traces = [
      forecastTrace("baseline", "as now", time, converted(answer.baseline.bands[name], name)),
      forecastTrace("changed", "what-if", time, converted(answer.bands[name], name)),
    ];
    return chart({ ...heading(name, name), limits: limitsOf(name, answer), traces, marks }, window, 124);
  });
}

function told(answer, room) {
  const failed = answer.failed ? [`${answer.failed} of ${answer.members} model runs failed, and are left out.`] : [];
  const change = ({ text, from, until }) =>
    h("li", {}, h("b", {}, text), quiet(`, from ${moment(from)}${until ? ` until ${moment(until)}` : " on"}`));
  return [
    h("p", { class: "verdict" }, answer.summary),
    h("ol", { class: "changes" }, answer.changes.map(change)),
    h("p", {}, quiet(`${app.plant.label}, from its state at ${moment(answer.time)}, on ${answer.members} model runs.`)),
    [...failed, ...answer.notes].map((note) => h("p", { class: "note" }, note)),
    h("div", { class: "halves dense" }, tables(answer)),
    legend([
      ["baseline", "carry on as now, 90 % band"],
      ["changed", "what-if, 90 % band"],
      ["change", "while a change lasts"],
      ["limit", "limit"],
    ]),
    h("div", { class: "panels" }, panels(answer, room)),
  ];
}

/** The clipboard is closed to a page that is served without TLS from another machine. */
async function copyLink() {
  try {
    await navigator.clipboard.writeText(location.href);
    tell("The link to this answer is copied.");
  } catch {
    tell("The link to this answer is in the address bar. Copy it from there.");
  }
}

function result() {
  const { answer, error } = run;
  const room = widthOf("answer");
  const invitation = "Say what changes and when, and see it beside “carry on as now”. Nothing reaches the plant.";
  const tools = answer && [
    button("Copy link", copyLink),
    h("a", { class: "button", href: `/api/v1/what-if.csv?${query({ id: answer.id })}`, download: "" }, "Download CSV"),
    button("Print", () => print()),
  ];
  const body = error ? problem(error) : answer && room ? told(answer, room) : empty(invitation);
  return card("Beside “carry on as now”", { tools }, h("div", { id: "answer", "aria-busy": String(run.busy) }, body));
}

export function whatIf() {
  followAddress();
  return h("div", { class: "columns asking" }, card("What if…", {}, form(submit, clear, run.busy)), result());
}
