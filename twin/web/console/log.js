import { h } from "./dom.js";
import { DAY, HOUR, iso, local, moment, words } from "./format.js";
import { writeNote } from "./orders.js";
import { action, button, card, choice, empty, flag, problem, quiet, stackingTable } from "./parts.js";
import { labelOf } from "./quantities.js";
import { Fetched, app, now, query } from "./service.js";
import { history, outcome, tagLabel, why, writtenSignals, written } from "./writes.js";

const KINDS = [
  ["Changes", "audit"],
  ["Alarms", "alarm"],
  ["All events", "event"],
  ["Writes", "write"],
];
const SPANS = [
  ["8 h", 8 * HOUR],
  ["1 d", DAY],
  ["1 week", 7 * DAY],
  ["1 month", 31 * DAY],
];
const [PAGE, MOST] = [100, 5000];

const view = { kind: "audit", span: 7 * DAY, end: null, shown: PAGE };
const fetched = new Fetched();

function change(changes) {
  Object.assign(view, { shown: PAGE }, changes);
  app.redraw();
}

function selection() {
  if (view.kind === "write")
    return { measurement: "setpoint", signal: Object.keys(app.plant.actuators).flatMap(writtenSignals) };
  return {
    measurement: "event",
    signal: { audit: ["audit", "order", "service"], alarm: ["alarm"], event: [] }[view.kind],
  };
}

/** History comes oldest first, so a window that holds too much is narrowed towards its end. */
async function newest(from, to, wanted) {
  if (view.kind === "write" && !wanted.signal.length) return { points: [], from };
  const { points, truncated } = await history(from, to, { ...wanted, limit: MOST });
  const end = Math.min(to, now());
  return truncated && end - from > 2000 ? newest(Math.round((from + end) / 2), to, wanted) : { points, from };
}

/** An event is about a quantity, a part of one, as in `nox.fit`, or a part of the service. */
function subject(signal) {
  const [owner] = signal.split(".");
  const name = [signal, owner].find((one) => Object.hasOwn(app.plant.quantities, one));
  return name ? labelOf(name) : words(owner);
}

function list(points) {
  const time = (point) => h("time", {}, local(point.time));
  const key = (point) => point.time + point.signal;
  if (points[0].outcome) {
    const row = (one) => [
      key(one),
      time(one),
      tagLabel(one.signal),
      h("b", {}, written(one)),
      outcome(one),
      why(one),
    ];
    return stackingTable(["Time", "Tag", "Sent>", "Read back", ""], points.map(row));
  }
  const text = ({ level, message, version }) => [
    level !== "info" && [flag("low", level), " "],
    h("span", { class: "text" }, message),
    version && quiet(` Plant file ${version}.`),
  ];
  return stackingTable(
    ["Time", "Who", "What"],
    points.map((one) => [key(one), time(one), one.by ?? quiet(subject(one.signal)), text(one)]),
  );
}

function tools(from, to, { measurement, signal }) {
  const series = (signal.length ? signal : ["*"]).map((name) => `${measurement}:${name}`);
  const csv = `/api/v1/trend.csv?${query({ from: iso(from), to: iso(to), series, long: true })}`;
  return [
    choice("Show", KINDS, view.kind, (kind) => change({ kind })),
    choice("Span", SPANS, view.span, (span) => change({ span })),
    button("‹ Earlier", () => change({ end: fetched.data?.from ?? from })),
    button("Now", () => change({ end: null }), { "aria-pressed": String(view.end === null) }),
    h("a", { class: "button", href: csv, download: `${app.plant.name}-log.csv` }, "Download CSV"),
    action("Write a note", writeNote),
  ];
}

export function log() {
  // Events go on while the plant's clock cannot be read, so the present has an open end.
  const [from, to, wanted] = [
    (view.end ?? now()) - view.span,
    view.end ?? Math.max(now(), Date.now()) + DAY,
    selection(),
  ];
  const stamp =
    view.end ?? JSON.stringify(view.kind === "write" ? app.state.writes : app.state.events.at(-1));
  const key = JSON.stringify([view.kind, view.span, view.end]);
  const { data, error, behind } = fetched.get(key, stamp, () => newest(from, to, wanted));
  const points = data?.points.slice(-view.shown).reverse() ?? [];
  const body = error
    ? problem(error)
    : data && [
        h(
          "p",
          {},
          quiet(
            `${moment(data.from)} to ${view.end ? moment(view.end) : "now"}, ${app.plant.timezone}, the newest first`,
          ),
        ),
        points.length ? list(points) : empty("Nothing in this time."),
        data.points.length > view.shown &&
          button("Show more", () => change({ shown: view.shown + 4 * PAGE })),
      ];
  return card(
    "Log",
    { tools: tools(from, to, wanted) },
    h("div", { class: "dense", "aria-busy": String(behind) }, body),
  );
}
