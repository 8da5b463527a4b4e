// One panel of lines and bands over time. A trace has `time`, `low` and `high`; a band has `under` and `over` too.

import { ON_OFF_AXIS, timeTicks, valueTicks } from "./axes.js";
import { h, svg } from "./dom.js";
import { amount, exact, moment, number, unit } from "./format.js";
import { quiet } from "./parts.js";
import { phaseLabel, positionOf } from "./quantities.js";
import { app } from "./service.js";

const [LEFT, RIGHT, TOP, BOTTOM] = [48, 10, 4, 18];
const ROOM_FOR_LIMITS = 700; // in a narrower panel they get a line of their own
const round = (pixel) => Math.round(pixel * 10) / 10;

// All panels share one cursor. `anchor` is where a drag began.
const pointer = { time: null, anchor: null };

function point(time, anchor = pointer.anchor) {
  Object.assign(pointer, { time, anchor });
  app.redraw();
}

addEventListener("hashchange", () => point(null, null));

/** Runs of indices with no unknown value and no gap, so that no line is drawn where nothing is known. */
function runs({ time, gap = Infinity }, values) {
  const found = [];
  time.forEach((at, index) => {
    if (values[index] == null) return;
    if (!index || values[index - 1] == null || at - time[index - 1] > gap) found.push([]);
    found.at(-1).push(index);
  });
  return found;
}

function line(trace, x, y) {
  const { time, low, high, stepped } = trace;
  const stretch = (run) => {
    let last = low[run[0]];
    const strokes = run.map((index) => {
      const ends = [low[index], high[index]].sort((a, b) => Math.abs(a - last) - Math.abs(b - last));
      last = ends[1];
      const across = stepped ? `H${x(time[index])}V${y(ends[0])}` : `L${x(time[index])} ${y(ends[0])}`;
      return ends[0] === ends[1] ? across : `${across}V${y(ends[1])}`;
    });
    return `M${x(time[run[0]])} ${y(low[run[0]])}${strokes.join("")}`;
  };
  return svg("path", { class: `line ${trace.kind}`, d: runs(trace, low).map(stretch).join("") });
}

function band(trace, x, y) {
  const edge = (run, values) => run.map((index) => `${x(trace.time[index])} ${y(values[index])}`).join("L");
  const area = (run) => `M${edge(run, trace.over)}L${edge([...run].reverse(), trace.under)}Z`;
  return svg("path", { class: `band ${trace.kind}`, d: runs(trace, trace.under).map(area).join("") });
}

function extent(traces, limits, { from, to }) {
  let [low, high] = [Infinity, -Infinity];
  for (const trace of traces) {
    trace.time.forEach((at, index) => {
      if (at < from - (trace.gap ?? 0) || at > to) return;
      low = Math.min(low, trace.under?.[index] ?? trace.low[index] ?? low);
      high = Math.max(high, trace.over?.[index] ?? trace.high[index] ?? high);
    });
  }
  if (low > high) return null;
  // A far limit would flatten the curve. The caption names it all the same.
  const near = limits
    .map(({ value }) => value)
    .filter((at) => at <= 3 * high - 2 * low && at >= 3 * low - 2 * high);
  return [Math.min(low, ...near), Math.max(high, ...near)];
}

function readout({ time, low, high, label, gap = Infinity }, at, spell) {
  const index = time.findLastIndex((one) => one <= at);
  if (index < 0 || at - time[index] > gap || low[index] == null) return null;
  const [least, most] = [spell(low[index]), spell(high[index])];
  return [quiet(` ${label} `), h("b", {}, least === most ? least : `${least} to ${most}`)];
}

function limitText({ kind, side, value, during }, text) {
  const sign = (kind === "alarm" ? { high: ">", low: "<" } : { high: "≤", low: "≥" })[side];
  return `${kind} ${sign} ${amount(value, text, exact)}${during ? ` during ${phaseLabel(during)}` : ""}`;
}

function caption(
  { name: key, quantity, title, detail, unit: text, latest, traces, limits, marks },
  { from, to, width },
) {
  const at = pointer.time;
  const spell = (value) => positionOf(quantity ?? "", value) ?? number(value);
  const isCrowded = limits.length > 0 && width < ROOM_FOR_LIMITS;
  const kind = { class: isCrowded && "two-lines" };
  const name = h("b", { class: "title", title: key && `${title} (${key})` }, title);
  const measure = h("span", {}, unit(text));
  if (at === null || at < from || at > to) {
    const about = [...limits.map((one) => limitText(one, text)), !isCrowded && detail]
      .filter(Boolean)
      .join(" · ");
    const remarks = h("span", { class: "quiet about", title: about }, about);
    return h("figcaption", kind, name, remarks, latest != null && h("b", {}, spell(latest)), measure);
  }
  const mark = marks.find((one) => one.label && one.from <= at && at < one.to);
  const figures = h(
    "span",
    {},
    mark?.label,
    traces.map((trace) => readout(trace, at, spell)),
  );
  return h(
    "figcaption",
    kind,
    name,
    h("span", { class: "quiet time" }, moment(at).slice(5)),
    figures,
    measure,
  );
}

function handling({ from, to, width, zoom }) {
  const inner = width - LEFT - RIGHT;
  const within = (time) => Math.min(Math.max(time, from), to);
  const timeOf = (event) =>
    within(
      from +
        ((event.clientX - event.currentTarget.getBoundingClientRect().left - LEFT) / inner) * (to - from),
    );
  return {
    tabindex: 0,
    onpointermove: (event) => point(timeOf(event)),
    onpointerdown: (event) => point(timeOf(event), zoom ? timeOf(event) : null),
    onpointerleave: () => point(null, null),
    onblur: () => point(null, null),
    onpointerup: (event) => {
      const ends = [pointer.anchor ?? timeOf(event), timeOf(event)].sort((a, b) => a - b);
      if (ends[1] - ends[0] > (8 * (to - from)) / inner) zoom(...ends);
      point(pointer.time, null);
    },
    onkeydown: (event) => {
      const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (!move) return;
      event.preventDefault();
      point(within((pointer.time ?? (from + to) / 2) + (move * (to - from)) / (event.shiftKey ? 20 : 200)));
    },
  };
}

function stripe({ from, to, kind, label, text }, x, height) {
  const [top, tall] = kind === "dose" ? [height - 5, 5] : [0, height];
  const width = Math.max(round(x(to) - x(from)), kind === "quality" ? 2 : 1);
  const words = text ?? (kind === "quality" && label);
  return [
    svg("rect", { class: `mark ${kind}`, x: x(from), y: top, width, height: tall }),
    kind === "quality" && svg("rect", { class: "mark fault", x: x(from), width, height: 4 }),
    words &&
      width > 6.5 * words.length &&
      svg("text", { x: x(from) + width / 2, y: 15, class: "middle" }, words),
  ];
}

/** `window` has the times `from`, `to` and `now`, a `width` in pixels, and perhaps a function to `zoom`. */
export function chart(panel, window, height) {
  const { traces, limits, marks } = (panel = { traces: [], limits: [], marks: [], ...panel });
  const [wide, tall] = [window.width - LEFT - RIGHT, height - TOP - BOTTOM];
  const found = extent(traces, limits, window);
  const axis = positionOf(panel.quantity ?? "", 1)
    ? ON_OFF_AXIS
    : found
      ? valueTicks(...found, Math.max(Math.floor(tall / 30), 3))
      : { from: 0, to: 1, ticks: [] };
  const x = (time) => round(((time - window.from) / (window.to - window.from)) * wide);
  const y = (value) => round(((axis.to - value) / (axis.to - axis.from)) * tall);
  const rule = (kind, time) => svg("path", { class: kind, d: `M${x(time)} 0V${tall}` });
  const times = timeTicks(window.from, window.to, wide);
  const [first, last] = [pointer.anchor, pointer.time].sort((a, b) => a - b);
  const plot = svg(
    "svg",
    { x: LEFT, y: TOP, width: wide, height: tall },
    svg("rect", { class: "paper", width: wide, height: tall }),
    svg(
      "g",
      {},
      marks.map((mark) => stripe(mark, x, tall)),
    ),
    svg("path", { class: "grid", d: axis.ticks.map(([at]) => `M0 ${y(at)}H${wide}`).join("") }),
    traces.map((trace) => trace.under && band(trace, x, y)),
    traces.map((trace) => line(trace, x, y)),
    found && limits.map(({ value }) => svg("path", { class: "limit", d: `M0 ${y(value)}H${wide}` })),
    window.now < window.to && rule("now", window.now),
    pointer.anchor !== null &&
      svg("rect", { class: "drag", x: x(first), width: x(last) - x(first), height: tall }),
    pointer.time !== null && rule("cursor", pointer.time),
    !found &&
      traces.length > 0 &&
      svg("text", { class: "middle", x: wide / 2, y: tall / 2 }, "Nothing in this time"),
  );
  const labels = [
    axis.ticks.map(([at, text]) => svg("text", { class: "end", x: LEFT - 6, y: TOP + y(at) + 4 }, text)),
    svg("path", { class: "tick", d: times.map(([at]) => `M${LEFT + x(at)} ${TOP + tall}v3`).join("") }),
    times.map(
      ([at, text]) =>
        x(at) < wide - 12 && svg("text", { class: "middle", x: LEFT + x(at), y: height - 3 }, text),
    ),
  ];
  const about = { role: "img", "aria-label": `${panel.title} over time; the arrow keys move a cursor` };
  const drawing = svg("svg", { width: window.width, height, ...about, ...handling(window) }, plot, labels);
  return h(
    "figure",
    { class: "chart", "data-key": panel.name ?? panel.title },
    caption(panel, window),
    drawing,
  );
}

/** Pairs of a kind of line or mark, and what it stands for. */
export function legend(items) {
  const sample = (kind) =>
    svg(
      "svg",
      { width: 24, height: 12, "aria-hidden": "true" },
      svg("rect", {
        class: `band mark ${kind}`,
        width: 24,
        y: kind === "dose" ? 4 : 0,
        height: kind === "dose" ? 5 : 12,
      }),
      svg("path", { class: `line ${kind}`, d: "M0 6H24" }),
    );
  return h(
    "p",
    { class: "legend" },
    items.filter(Boolean).map(([kind, text]) => h("span", {}, sample(kind), text)),
  );
}
