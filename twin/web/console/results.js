// The few results that lead the overview, each against the period before, and the demo's against the recipe.

import { h } from "./dom.js";
import { DAY, HOUR, iso, number, signed, span, unit } from "./format.js";
import { card, empty, flag, named, namedWithUnit, quiet, table } from "./parts.js";
import { kpi, unitOf } from "./quantities.js";
import { Fetched, app, call, now, query } from "./service.js";

const BASES = {
  measured: ["measured", "From the PLC's meters and totalisers, with the plant file's constants."],
  reported: ["from set points", "From the set points that the PLC reports. No meter confirms them."],
  modelled: ["modelled", "From the twin's model. No instrument measures it."],
};
const LOOK_BACK = 3 * DAY;
const fetched = new Fetched();

/** The stored values of some KPIs, the oldest first. */
async function stored(names, from, to, buckets) {
  if (!names.length) return {};
  const wanted = names.map((name) => `kpi:${name}`);
  const { series } = await call("GET", `trend?${query({ from: iso(from), to: iso(to), series: wanted, buckets })}`);
  return Object.fromEntries(names.map((name, at) => [name, series[wanted[at]].high]));
}

/** A KPI of a cycle or a day is stored when that ends, and one of the run on every tick. */
async function loadPast(names) {
  const { kpis } = app.state;
  const tick = app.plant.tick_s * 1000;
  const time = now();
  const running = names.filter((name) => kpis[name].over === "run");
  const periodic = names.filter((name) => !running.includes(name));
  const ago = (days) => stored(running, time - days * DAY - tick, time - days * DAY + 1000, 2);
  const [periods, oneDay, twoDays] = await Promise.all([
    stored(periodic, time - LOOK_BACK, time + 1000, 500),
    ago(1),
    ago(2),
  ]);
  const pastOf = (name) => {
    if (periodic.includes(name)) {
      // History may not have the newest period yet.
      const values = periods[name];
      const isStored = Math.abs(values.at(-1) - kpis[name].value) <= 1e-5 * Math.abs(kpis[name].value);
      return { before: values.at(isStored ? -2 : -1) };
    }
    const [one, two] = [oneDay, twoDays].map((found) => found[name].at(-1));
    if (!app.plant.results[name].adds) return { before: one };
    // A sum that has fallen was begun anew meanwhile.
    if (one == null || kpis[name].value < one) return {};
    return { lastDay: kpis[name].value - one, before: two == null || one < two ? null : one - two };
  };
  return Object.fromEntries(names.map((name) => [name, pastOf(name)]));
}

/** The figure to show, its period in words, and the words for the period before. */
function reading({ value, so_far: soFar, over }, past) {
  if (past.lastDay != null) return [past.lastDay, "last 24 h", "the 24 h before"];
  if (over === "run") return [value, "since the start", "a day ago"];
  return value === null ? [soFar, `this ${over} so far`, null] : [value, `last ${over}`, `the ${over} before`];
}

function change(figure, before, then) {
  if (figure == null || before == null || !then) return quiet("no earlier value yet");
  if (number(figure) === number(before)) return quiet(`same as ${then}`);
  return [figure > before ? "↑ from " : "↓ from ", h("b", {}, number(before)), quiet(` ${then}`)];
}

function alarmFlag(name) {
  const ids = app.plant.limits.filter(({ quantity }) => quantity === kpi(name)).map(({ id }) => id);
  const alarm = app.state.alarms.find(({ id, active }) => active && ids.includes(id));
  return alarm && [" ", flag(alarm.priority, "alarm")];
}

function basis(name) {
  const [word, title] = BASES[app.plant.results[name].basis];
  return h("span", { class: "basis", title }, word);
}

/** Just after another plant file is applied, the state and the description may know different KPIs. */
const isKnown = (name) => name in app.state.kpis && name in app.plant.results;

export function leadingResults() {
  const { kpis, version } = app.state;
  const names = app.plant.leading.filter(isKnown);
  if (!names.length) return null;
  const ends = names.map((name) => kpis[name].over !== "run" && kpis[name].value);
  const stamp = `${ends} ${Math.floor(now() / (HOUR / 2))}`;
  const { data } = fetched.get(version, stamp, async () => ({ ends: `${ends}`, past: await loadPast(names) }));
  const tile = (name) => {
    const past = (data?.ends === `${ends}` && data.past[name]) || {};
    const [figure, period, then] = reading(kpis[name], past);
    return h(
      "li",
      { class: "card", "data-key": name },
      h("h2", {}, named(kpi(name)), alarmFlag(name)),
      h("div", { class: "large" }, h("b", {}, number(figure)), " ", quiet(unit(unitOf(kpi(name))))),
      h("div", { class: "period" }, quiet(period), " ", basis(name)),
      h("div", { class: "against" }, change(figure, past.before, then)),
    );
  };
  return h("ul", { id: "leading", "aria-label": "Main results" }, names.map(tile));
}

/** The twin's total less the recipe's, and that as a share. The sensors' noise alone gives tenths of a percent. */
function difference({ twin, recipe }) {
  if (twin === null || recipe === null) return ["–", null];
  const percent = Math.round((100 * (twin - recipe)) / Math.abs(recipe));
  if (!percent) return [quiet("the same"), null];
  const share = Number.isFinite(percent) && `${percent > 0 ? "+" : "−"}${Math.abs(percent)} %`;
  return [h("b", {}, signed(twin - recipe)), share];
}

export function recipeCard() {
  const compared = app.state.against_recipe;
  const totals = Object.entries(compared?.totals ?? {}).filter(([, one]) => one.twin || one.recipe);
  if (!totals.length) return null;
  const rows = totals.map(([name, total]) => [
    name,
    namedWithUnit(kpi(name)),
    number(total.recipe),
    ...difference(total),
  ]);
  const length = span(Date.parse(compared.until) - Date.parse(compared.since));
  const tools = h("span", { class: "basis" }, "modelled");
  return card(
    "Against the PLC's recipe",
    { kind: "dense", tools },
    table([`Total of ${length}`, "Recipe>", "Difference>", "Change>"], rows),
    h("small", {}, "Both are simulated: a copy of the emulated plant runs on the PLC alone."),
  );
}

/** The results that do not lead are a click away. */
export function resultsCard() {
  const names = Object.keys(app.state.kpis).filter(isKnown);
  if (!names.length) return card("Results", {}, empty("The plant file has no KPIs."));
  const row = (name) => {
    const [figure, period] = reading(app.state.kpis[name], {});
    const [word] = BASES[app.plant.results[name].basis];
    return [
      name,
      [named(kpi(name)), alarmFlag(name), h("br"), h("small", {}, `${period}, ${word}`)],
      h("b", {}, number(figure)),
      h("span", { class: "quiet unit" }, unit(unitOf(kpi(name)))),
    ];
  };
  const flagged = names.filter((name) => !app.plant.leading.includes(name)).map(alarmFlag).find(Boolean);
  const summary = h("summary", {}, names.length > 1 ? `All ${names.length} results` : "The result", flagged);
  const list = h("details", {}, summary, table(["KPI", "Value>", "Unit"], names.map(row)));
  return h("section", { class: "card dense", "aria-label": "Results", "data-key": "Results" }, list);
}
