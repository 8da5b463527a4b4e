// Several signals on one chart, and the row of each with its least, mean and most.

import { latestOf, limitTexts, spell, valuesAt } from "./caption.js";
import { sample } from "./chart.js";
import { cursorIn } from "./cursor.js";
import { h } from "./dom.js";
import { number, unit } from "./format.js";
import { cutShort } from "./outages.js";
import { askForSteps, converted, isBelow, panelOf } from "./panels.js";
import { button, quiet } from "./parts.js";

/** The kind of trace that stands for a signal: what was measured or done, or else the estimate. */
const mainKind = ({ series }) => ["reading", "active", "kpi", "estimate"].find((kind) => series[kind]);
const mainSeries = (panel) => panel.series[mainKind(panel)];
const unitsOf = (panels) => [...new Set(panels.map((one) => one.unit))];

/** A chart has an axis on each side, and so two units. */
export const canShare = (panels) => unitsOf(panels).length <= 2;
export const hasTwoAxes = (panels) => unitsOf(panels).length > 1;

/** Beside others, a signal keeps one line and its forecast, in a colour of its own and without bands. */
export function asPens(panels) {
  if (panels.length === 1) return panels;
  return panels.map((panel, at) => {
    const pen = `pen-${at + 1}`;
    const kept = panel.traces.filter(({ kind }) => kind === mainKind(panel) || kind === "forecast");
    return {
      ...panel,
      pen,
      side: hasTwoAxes(panels) && (panel.unit === panels[0].unit ? "left axis" : "right axis"),
      traces: kept.map((trace) => ({ ...trace, pen, under: null, over: null })),
      limits: panel.limits.map((limit) => ({ ...limit, pen })),
    };
  });
}

/** One panel for `chart`. */
export function together(pens) {
  if (pens.length === 1) return pens[0];
  const [left, right] = [true, false].map((isLeft) => {
    const own = pens.filter((one) => (one.unit === pens[0].unit) === isLeft);
    const all = (key) => own.flatMap((one) => one[key]);
    // An axis of on and off is for switches alone.
    const quantity = own.length === 1 ? own[0].quantity : null;
    return own.length > 0 && { quantity, traces: all("traces"), limits: all("limits") };
  });
  const isDoubt = ({ kind }) => kind === "quality";
  const doubts = pens.flatMap(({ title, marks }) =>
    marks.filter(isDoubt).map((mark) => ({ ...mark, label: `${title}: ${mark.label}` })),
  );
  return {
    ...left,
    right,
    name: pens.map(({ name }) => name).join(" "),
    title: pens.map(({ title }) => title).join(", "),
    marks: [...pens[0].marks.filter((mark) => !isDoubt(mark)), ...doubts],
    isShared: true,
  };
}

/** The steps of the same trend again, with their means and without the readings that are not good. */
export async function loadMeans(names, window, width) {
  const series = [...new Set(names.map(panelOf).map(mainSeries))];
  return { sound: (await askForSteps(series, window, width, { means: true })).series };
}

/** A steady reading is stored seldom, so each step weighs as long as it stands. Each result counts once. */
function summary(panel, trend) {
  const steps = converted(trend.sound[mainSeries(panel)], panel.quantity);
  const { time, gap, kind } = panel.traces.find((one) => one.kind === mainKind(panel));
  const next = new Map(time.map((at, index) => [at, time[index + 1]]));
  let [least, most, total, weights] = [Infinity, -Infinity, 0, 0];
  steps.time_ms.forEach((from, at) => {
    if (steps.mean[at] == null) return;
    const { to } = cutShort(trend.outages, { from, to: Math.min(next.get(from) ?? trend.to_ms, from + gap) });
    const weight = kind === "kpi" ? 1 : Math.max(to - from, 1);
    [least, most] = [Math.min(least, steps.low[at]), Math.max(most, steps.high[at])];
    total += weight * (isBelow(steps.high[at], panel.floor) ? panel.floor / 2 : steps.mean[at]);
    weights += weight;
  });
  return weights ? { least, mean: total / weights, most } : null;
}

function figures(panel, trend) {
  const found = trend.sound && summary(panel, trend);
  if (!found) return null;
  const { floor } = panel;
  const text = (key, value) =>
    isBelow(value, floor) ? spell(panel, floor, floor) : key === "mean" ? number(value) : spell(panel, value);
  const parts = Object.entries(found).map(([key, value]) => [
    quiet(`${key}\u00a0`),
    h("b", { class: key }, text(key, value)),
    " ",
  ]);
  return h("span", { class: "summary" }, parts, h("span", { class: "quiet unit" }, unit(panel.unit)));
}

/** The row under a chart. A chart of several has no room for their values in its caption, so they stand here. */
export function penRow(panel, trend, window, remove) {
  const { name, title, pen, side } = panel;
  const at = cursorIn(window);
  const about = [unit(panel.unit), side, ...limitTexts(panel)].filter(Boolean).join(" · ");
  return h(
    "div",
    { class: "pen", "data-key": name },
    pen && h("span", { class: "whose" }, sample(pen), h("b", {}, ` ${title} `), quiet(about)),
    pen && h("span", { class: "values" }, at === null ? latestOf(panel, window) : valuesAt(panel, at, window)),
    figures(panel, trend),
    button("×", remove, { "aria-label": `Remove ${title}`, title: `Remove ${title}` }),
  );
}
