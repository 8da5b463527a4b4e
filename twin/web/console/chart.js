// One panel of lines and bands over time. A trace has `time`, `low` and `high`; a band has `under` and `over` too.

import { ON_OFF_AXIS, timeTicks, valueTicks } from "./axes.js";
import { caption } from "./caption.js";
import { cursorIn, handling, pointer } from "./cursor.js";
import { classes, h, svg } from "./dom.js";
import { outageIn } from "./outages.js";
import { positionOf } from "./quantities.js";

const [LEFT, RIGHT, TOP, BOTTOM] = [48, 10, 4, 18];
const BELOW_EVERY = 9; // pixels between the signs of readings below the detection limit
// Each is drawn from its centre. An alarm has the shape of its priority, as everywhere.
const SIGNS = {
  below: "m-3 -2h6l-3 5z",
  high: "m0 -6l6 11h-12z",
  medium: "m0 -6l6 6l-6 6l-6 -6z",
  low: "m-5 0a5 5 0 1 0 10 0a5 5 0 1 0 -10 0",
  order: "m-4 -4h8v8h-8z",
  note: "m-5 -5h10v7h-5l-3 3v-3h-2z",
};
const NOTHING = { traces: [], limits: [], marks: [], markers: [], moments: [] };
const round = (pixel) => Math.round(pixel * 10) / 10;

/** Runs of indices with no unknown value, gap or outage, so that no line is drawn where nothing is known. */
function runs({ time, outages, gap = Infinity }, values) {
  const found = [];
  time.forEach((at, index) => {
    if (values[index] == null) return;
    const before = time[index - 1];
    if (values[index - 1] == null || at - before > gap || outageIn(outages, before, at)) found.push([]);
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
  return svg("path", { class: classes("line", trace.kind, trace.pen), d: runs(trace, low).map(stretch).join("") });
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
      if (at < from - (trace.gap ?? 0) || trace.time[index - 1] >= to) return;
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

/** The axis of a side of the chart, and `y`, which places a value on it. */
function scale({ quantity, traces, limits }, window, tall) {
  const found = extent(traces, limits, window);
  const axis = positionOf(quantity ?? "", 1)
    ? ON_OFF_AXIS
    : found
      ? valueTicks(...found, Math.max(Math.floor(tall / 30), 3))
      : { from: 0, to: 1, ticks: [] };
  const y = (value) => round(((axis.to - value) / (axis.to - axis.from)) * tall);
  return { traces, limits: found ? limits : [], ticks: axis.ticks, isEmpty: !found, y };
}

function signs(kind, places) {
  const d = [...new Set(places)].map((place) => `M${place}${SIGNS[kind]}`).join("");
  return d && svg("path", { class: `sign ${kind}`, d });
}

function belowDetection({ time, low, floor }, x, y) {
  if (floor == null) return null;
  const places = [];
  let last = -Infinity;
  time.forEach((at, index) => {
    if (low[index] !== floor || x(at) < last + BELOW_EVERY) return;
    last = x(at);
    places.push(`${last} ${y(floor) - 2}`);
  });
  return signs("below", places);
}

function curves({ traces, limits, y }, x, wide) {
  return [
    traces.map((trace) => trace.under && band(trace, x, y)),
    traces.map((trace) => [line(trace, x, y), belowDetection(trace, x, y)]),
    limits.map(({ value, pen }) => svg("path", { class: classes("limit", pen), d: `M0 ${y(value)}H${wide}` })),
  ];
}

/** Alarms keep to the upper row and what people did to the lower, so that neither hides the other. */
function markerSigns(markers, x, tall) {
  const rows = { note: 0.75, order: 0.75, low: 0.27, medium: 0.27, high: 0.27 };
  return Object.entries(rows).map(([kind, row]) =>
    signs(
      kind,
      markers.filter((one) => one.kind === kind).map(({ time }) => `${Math.round(x(time))} ${round(row * tall)}`),
    ),
  );
}

function stripe({ from, to, kind, label, text }, x, height) {
  const [top, tall] = kind === "dose" ? [height - 5, 5] : [0, height];
  const width = Math.max(round(x(to) - x(from)), kind === "quality" ? 2 : 1);
  const words = text ?? (["quality", "outage"].includes(kind) && label);
  return [
    svg("rect", { class: `mark ${kind}`, x: x(from), y: top, width, height: tall }),
    kind === "quality" && svg("rect", { class: "mark fault", x: x(from), width, height: 4 }),
    words &&
      width > 6.5 * words.length &&
      svg("text", { x: x(from) + width / 2, y: 15, class: "middle" }, words),
  ];
}

/**
 * `window` has the times `from`, `to` and `now`, a `width` in pixels, perhaps a function to `zoom`, and
 * `twoAxes` if any chart in its column has a `right` side, with a `quantity`, `traces` and `limits` of its own.
 * `markers` are drawn as signs, and `moments` as lines.
 */
export function chart(panel, window, height) {
  const { marks, markers, moments } = (panel = { ...NOTHING, ...panel });
  const [wide, tall] = [window.width - LEFT - (window.twoAxes ? LEFT : RIGHT), height - TOP - BOTTOM];
  const sides = [panel, panel.right].filter(Boolean).map((side) => scale(side, window, tall));
  const [left, right] = sides;
  const x = (time) => round(((time - window.from) / (window.to - window.from)) * wide);
  const rule = (kind, ...at) => svg("path", { class: kind, d: at.map((one) => `M${x(one)} 0V${tall}`).join("") });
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
    svg("path", { class: "grid", d: left.ticks.map(([at]) => `M0 ${left.y(at)}H${wide}`).join("") }),
    moments.length > 0 && rule("moment", ...moments),
    sides.map((side) => curves(side, x, wide)),
    markerSigns(markers, x, tall),
    window.now < window.to && rule("now", window.now),
    pointer.anchor !== null &&
      svg("rect", { class: "drag", x: x(first), width: x(last) - x(first), height: tall }),
    cursorIn(window) !== null && rule("cursor", pointer.time),
    sides.every((side) => side.isEmpty) &&
      left.traces.length > 0 &&
      svg("text", { class: "middle", x: wide / 2, y: tall / 2 }, "Nothing in this time"),
  );
  const labels = [
    left.ticks.map(([at, text]) => svg("text", { class: "end", x: LEFT - 6, y: TOP + left.y(at) + 4 }, text)),
    right?.ticks.map(([at, text]) => svg("text", { x: LEFT + wide + 6, y: TOP + right.y(at) + 4 }, text)),
    svg("path", { class: "tick", d: times.map(([at]) => `M${LEFT + x(at)} ${TOP + tall}v3`).join("") }),
    times.map(
      ([at, text]) =>
        x(at) < wide - 12 && svg("text", { class: "middle", x: LEFT + x(at), y: height - 3 }, text),
    ),
  ];
  const about = { role: "img", "aria-label": `${panel.title} over time; the arrow keys move a cursor` };
  const handlers = handling(window, LEFT, wide);
  const drawing = svg("svg", { width: window.width, height, ...about, ...handlers }, plot, labels);
  return h(
    "figure",
    { class: "chart", "data-key": panel.name ?? panel.title },
    caption(panel, window),
    drawing,
  );
}

/** A short piece of a kind of line or mark, or a sign. */
export function sample(kind) {
  const [y, height] = kind === "dose" ? [4, 5] : [0, 12];
  const drawn = Object.hasOwn(SIGNS, kind)
    ? signs(kind, ["17 6"])
    : [
        svg("rect", { class: `band mark ${kind}`, width: 24, y, height }),
        svg("path", { class: `line ${kind}`, d: "M0 6H24" }),
      ];
  return svg("svg", { width: 24, height: 12, "aria-hidden": "true" }, drawn);
}

/** Pairs of a kind of line, mark or sign, and what it stands for. */
export function legend(items) {
  return h(
    "p",
    { class: "legend" },
    items.filter(Boolean).map(([kind, text]) => h("span", {}, sample(kind), text)),
  );
}
