// Alarms, orders and notes in a trend's window: as a strip of signs, and as a list to read.

import { chart } from "./chart.js";
import { h } from "./dom.js";
import { moment } from "./format.js";
import { quiet, table } from "./parts.js";
import { history } from "./writes.js";

const [MOST, MOST_LISTED, MOST_LINES] = [2000, 100, 30];
const MEANINGS = { high: "high alarm", medium: "medium alarm", low: "low alarm", order: "order", note: "note" };

function marker({ time, signal, kind, message }) {
  const priority = /\((high|medium|low)\)/.exec(message)?.[1] ?? "low";
  const sign = signal === "alarm" ? priority : kind === "note" ? "note" : "order";
  return { time: Date.parse(time), kind: sign, text: message };
}

export async function loadMarkers({ from, to }) {
  const wanted = { measurement: "event", signal: ["alarm", "audit"], limit: MOST };
  const { points, truncated } = await history(from, to, wanted);
  // An alarm that clears is logged as plain news.
  const markers = points.filter(({ signal, level }) => signal === "audit" || level !== "info").map(marker);
  return { markers, markedUntil: truncated ? points.at(-1).time : null };
}

/** The times that get a line through every chart. Many would hide the curves. */
export const momentsOf = ({ markers = [] }) => (markers.length > MOST_LINES ? [] : markers.map(({ time }) => time));

export const markerLegend = ({ markers = [] }) =>
  Object.entries(MEANINGS).filter(([kind]) => markers.some((one) => one.kind === kind));

export function markerStrip({ markers, markedUntil }, window) {
  if (!markers?.length) return null;
  const row = ({ time, text }, at) => [at, h("time", {}, moment(time)), h("span", { class: "text" }, text)];
  const newest = markers.slice(-MOST_LISTED).reverse();
  const count = newest.length < markers.length ? `the newest ${newest.length}` : `all ${newest.length}`;
  return h(
    "div",
    { id: "markers" },
    chart({ title: "Alarms, orders and notes", markers }, window, 54),
    markedUntil && h("p", {}, quiet(`There are too many to mark those after ${moment(markedUntil)}.`)),
    h("details", { class: "dense" }, h("summary", {}, `Read ${count}`), table(["Time", "What"], newest.map(row))),
  );
}
