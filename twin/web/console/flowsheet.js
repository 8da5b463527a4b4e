// The plant as a drawing, with its readings and, where it has no instrument, the twin's estimates.

import { layOutColumn } from "./column_layout.js";
import { classes, each, h, svg } from "./dom.js";
import { HOUR, amount, exact, number, span, unit, words } from "./format.js";
import { DRIVE, FONTS, LINE, isVessel, layOut, lettered, stacked } from "./layout.js";
import { fit, textWidth } from "./lettering.js";
import { limitsOn } from "./panels.js";
import { shape } from "./parts.js";
import { labelOf, positionOf, quantity, shown, shownAs, spelled, unitOf } from "./quantities.js";
import { app } from "./service.js";
import { showTrend } from "./trends.js";

const MOST_ESTIMATES = 4;
const SMALLEST_SCALE = 0.9; // at which a label is 10 px high
const FIGURE = "600 14px";
const SMALL = "10px";
const SHORT = { function_check: "check", out_of_specification: "off spec", over_range: "over range" };

function alarmOn(...signals) {
  const ids = [...limitsOn(...signals).map(({ id }) => id), `sensor.${signals[0]}`, `actuator.${signals[0]}`];
  return app.state.alarms.find(({ id, active, state }) => active && state !== "shelved" && ids.includes(id))
    ?.priority;
}

// A reading below the detection limit is used as half of that limit.
function readingText(name, { value, raw, used, quality, maintenance, doubt }) {
  if (maintenance) return "service";
  if (quality === "doubted" || (doubt && quality === "good")) return `${number(shown(name, raw))}?`;
  if (quality === "below_detection") return `<${exact(shown(name, 2 * used))}`;
  return quality === "good" ? number(shown(name, value)) : (SHORT[quality] ?? words(quality));
}

export const isSound = ({ quality }) => quality === "good" || quality === "below_detection";

/** What stands in for a probe that is out, or how old a slow analyser's or the lab's value is. */
function sensorRemark(name, item) {
  if (!app.state.plc_alive) return null;
  if (isSound(item)) {
    const age = item.age_s * 1000;
    return age > Math.max(HOUR, 2000 * app.plant.tick_s) && `${span(age)} old`;
  }
  const { measures } = app.plant.sensors[name];
  const estimate = shownAs(name, measures, app.state.estimates[measures]?.value);
  return estimate !== null && `≈${amount(estimate, unitOf(name))}`;
}

function sensorTag(name) {
  const item = app.state.readings[name];
  const level =
    alarmOn(name, app.plant.sensors[name].measures) ?? (!isSound(item) && !item.maintenance && "low");
  const about = `${labelOf(name)} (${name}): reading, ${words(item.quality)}`;
  return {
    name,
    label: quantity(name).short,
    text: readingText(name, item),
    unit: (isSound(item) || item.quality === "doubted") && unitOf(name),
    level,
    about,
    remark: sensorRemark(name, item),
    kind: "sensor",
  };
}

function estimateTag(name, label = quantity(name).short) {
  const about = `${labelOf(name)} (${name}): the twin's estimate`;
  return {
    name,
    label,
    text: `≈${number(shown(name, app.state.estimates[name].value))}`,
    unit: unitOf(name),
    level: alarmOn(name),
    about,
    kind: "estimate",
  };
}

/** The state of a sump's pump comes from the PLC. */
const isPumping = (node) => app.state.estimates[`${node}.running`]?.value > 0.5;

function pumpTag(node) {
  const name = `${node}.running`;
  const text = !app.state.plc_alive ? "unknown" : isPumping(node) ? "running" : "stopped";
  return { name, label: "Pump", text, about: `${labelOf(name)} (${name})`, kind: "sensor" };
}

/** Estimates are of what the plant measures or limits anywhere, so each tank shows the same things. */
function tagsAt(node, { type, shows = {} }) {
  const { plant, state } = app;
  const sensors = Object.keys(plant.sensors).filter((name) => plant.sensors[name].at === node);
  const measured = sensors.map((name) => plant.sensors[name].measures);
  const limited = plant.limits.map(({ signal }) => signal);
  const watched = [...Object.values(plant.sensors).map(({ measures }) => measures ?? ""), ...limited];
  const main = watched.length ? watched : Object.keys(plant.highlights);
  const here = (name) => `${node}.${name.slice(name.indexOf(".") + 1)}`;
  const usual = isVessel({ type })
    ? main.map(here)
    : type === "outlet"
      ? [...limited, ...main].map(here)
      : [`${node}.flow`];
  const wanted = Object.keys(shows).length ? Object.keys(shows) : usual;
  const estimates = [...new Set(wanted)].filter((name) => state.estimates[name] && !measured.includes(name));
  const tags = [
    ...sensors.map(sensorTag),
    ...estimates.slice(0, Math.max(MOST_ESTIMATES - sensors.length, 0)).map((name) => estimateTag(name, shows[name])),
    ...(type === "sump" ? [pumpTag(node)] : []),
  ];
  const order = [...wanted, ...measured, ...sensors];
  const rank = ({ name }) => order.indexOf(plant.sensors[name]?.measures ?? name);
  return tags.sort((a, b) => rank(a) - rank(b));
}

/** What this cycle is to get of a batch dose, by what the PLC has taken. */
function doseRemark(name, { value, dose, dosing }) {
  if (!app.state.plc_alive) return "pump unknown";
  const isRecipe = !dose || dose.source === "recipe";
  const goal = isRecipe ? app.plant.actuators[name].recipe : dose.amount;
  const words = goal !== null && `${spelled(name, goal)}${isRecipe ? " (recipe)" : ""}`;
  if (dose?.source === "aborted") return dosing ? "dosing, though aborted" : "aborted";
  if (dosing) return words ? `dosing, to ${words}` : "dosing";
  if (dose?.over || (value > 0 && value >= 0.99 * goal)) return "given in this cycle";
  return words ? `${value > 0 ? "stopped, of" : "waiting, for"} ${words}` : "not dosing";
}

function driveTag(name) {
  const item = app.state.actuators[name];
  const trouble = ["fault", "local", "shortfall"].find((key) => item[key]);
  const who = item.manual !== null ? "hand" : item.in_control ? "twin" : "PLC";
  const level = alarmOn(name) ?? (trouble && "low");
  const about = `${labelOf(name)} (${name}): active in the PLC, set by ${who}`;
  return {
    name,
    label: labelOf(name),
    text: positionOf(name, item.value) ?? number(shown(name, item.value)),
    unit: unitOf(name),
    level,
    about,
    remark: app.plant.actuators[name].type === "dose" && doseRemark(name, item),
    kind: classes("drive", item.dosing && app.state.plc_alive && !level && "dosing"),
    who: trouble ?? who,
  };
}

/** Lines of text, the first of which stands on `y`. */
function lettering(lines, kind, x, y, room) {
  const line = (text, index) =>
    svg("text", { x, y: y + index * LINE[kind], ...fit(textWidth(text, FONTS[kind]), room) }, text);
  // The spaces are for a screen reader, and for a search of the page.
  return svg(
    "g",
    { class: kind },
    lines.map((text, index) => [index > 0 && " ", line(text, index)]),
  );
}

function tag({ name, lines, remarks, width, height, text, unit: measure, level, about, kind, who }, x, y) {
  const onclick = (event) => {
    event.preventDefault();
    showTrend(name);
  };
  const suffix = measure ? ` ${unit(measure)}` : "";
  const base = y + height - 6 - LINE.remark * remarks.length;
  const corner = [who, level && shape(level)].filter(Boolean).join(" ");
  const room = width - 9 - (corner ? textWidth(corner, SMALL) + 3 : 0);
  const squeeze = fit(textWidth(text, FIGURE) + textWidth(suffix, SMALL), room);
  return svg(
    "a",
    { href: "#trends", onclick, class: classes("tag", kind, level), "data-key": name },
    svg("title", {}, about),
    svg("rect", { x, y, width, height, rx: 3 }),
    lettering(lines, "label", x + 5, y + 13, width - 9),
    svg(
      "text",
      { class: "value", x: x + 5, y: base, ...squeeze },
      text,
      svg("tspan", { class: "unit" }, suffix),
    ),
    corner && svg("text", { class: "unit end", x: x + width - 4, y: base }, corner),
    remarks.length > 0 && lettering(remarks, "remark", x + 5, base + LINE.remark, width - 9),
  );
}

function drive(item, box, index) {
  const middle = box.x + box.width / 2;
  const y = box.y - stacked(box.drives.slice(0, index + 1)) - 4;
  const pointer = !index && svg("path", { class: "signal", d: `M${middle - 6} ${y + item.height}h12l-6 8Z` });
  return [pointer, tag(item, middle - item.width / 2, y)];
}

/** A closed pipe runs full, and has a flange at each end. */
function main({ x, y, width, height, head }) {
  const [top, bottom] = [y + head, y + height];
  const flanges = [x, x + 3, x + width - 3, x + width].map((at) => `M${at} ${top - 4}V${bottom + 4}`);
  return [
    svg("rect", { class: "water", x, y: top, width, height: height - head }),
    svg("path", { class: "wall", d: `M${x} ${top}h${width}M${x} ${bottom}h${width}${flanges.join("")}` }),
  ];
}

/** The water stands at the share of the volume at which the pump starts. */
function sump({ x, y, width, height, head, name, full_at: full }) {
  const share = full ? Math.min(Math.max(app.state.estimates[`${name}.volume`]?.value / full, 0), 1) || 0 : 1;
  const depth = 4 + share * (height - head - 4);
  const [left, low] = [x + width - 13, y + height - 12];
  const isOn = app.state.plc_alive && isPumping(name);
  return [
    svg("rect", { class: "water", x, y: y + height - depth, width, height: depth }),
    svg("path", { class: "wall", d: `M${x} ${y}v${height}h${width}V${y}` }),
    svg("circle", { class: classes("pump", isOn && "running"), cx: left, cy: low, r: 9 }),
    svg("path", { class: "pump", d: `M${left - 4} ${low - 6}l11 6l-11 6Z` }),
  ];
}

function vessel({ x, y, width, height, head, type, aerated, carriers, name }) {
  const sbr = app.plant.sbrs.find(({ unit }) => unit === name);
  const phase = app.state.sbrs[name]?.phase;
  const switches = app.plant.nodes[name].air_switches ?? [];
  const isSwitchedOff = switches.length > 0 && switches.every((one) => app.state.actuators[one].value === 0);
  const isBlowing = aerated && app.state.plc_alive && !isSwitchedOff && (!sbr || sbr.phases.some((one) => one.air && one.name === phase));
  const cone = type === "settler" || type === "separator" ? 16 : 0;
  const sides = (top) =>
    `M${x} ${top}V${y + height - cone}l${cone} ${cone}H${x + width - cone}l${cone} ${-cone}V${top}`;
  const dots = Array.from({ length: Math.floor((width - 8) / 11) }, (_, index) => {
    const [left, low] = [x + 9 + 11 * index, y + height - 7 - 7 * (index % 2)];
    if (carriers && index % 3 === 1)
      return svg("rect", { class: "carrier", x: left - 3, y: low - 3, width: 6, height: 6 });
    return isBlowing && svg("circle", { class: "bubble", cx: left, cy: low, r: 2 + (index % 2) / 2 });
  });
  return [
    svg("path", { class: "water", d: `${sides(y + head)}Z` }),
    svg("g", {}, dots),
    svg("path", { class: "wall", d: sides(y) }),
  ];
}

function node(box) {
  const { x, y, width, height, head } = box;
  const body = box.pipe ? main : box.type === "sump" ? sump : vessel;
  return svg(
    "g",
    { "data-key": box.name },
    svg("title", {}, `${box.label} (${box.name})`),
    isVessel(box) ? body(box) : svg("rect", { class: "stream", x, y, width, height, rx: 6 }),
    lettering(box.lines, "name", x + width / 2, y + 17, width - 8),
    box.tags.map((item) => tag(item, x + item.x, y + head + item.y)),
    box.drives.map((item, index) => drive(item, box, index)),
  );
}

/** A branch's flow, if a single signal or parameter sets it. */
function flowText(name) {
  const estimate = app.state.estimates[name];
  const value = estimate ? shown(name, estimate.value) : app.plant.parameters[name]?.value;
  return value != null && unitOf(name) && amount(value, unitOf(name));
}

/** What a unit's branches leave goes out of the plant unless it has a `to`, so that is drawn too. */
function streamsShown() {
  const { nodes, streams } = app.plant;
  return streams
    .filter(({ from, to, branch }) => to || branch || nodes[from].type !== "outlet")
    .map((one) => {
      const isMainExit = !one.to && !one.branch;
      const flow = one.branch ? (one.flow ?? `${one.from}.${one.branch}.flow`) : `${one.from}.out.flow`;
      const label = isMainExit ? "Water leaving" : one.label;
      return { ...one, label, amount: label && flowText(flow) };
    });
}

const pipe = ({ path, isSide }) =>
  svg("path", { class: classes("pipe", isSide && "side"), d: path, "marker-end": "url(#arrow)" });
const pipeNote = ({ spot: [x, y, anchor], text }) => svg("text", { class: `note ${anchor}`, x, y }, text);

function looseTag(loose) {
  const item = lettered(loose, DRIVE.widest);
  return svg("svg", { class: "flowsheet", width: item.width + 2, height: item.height + 2 }, tag(item, 1, 1));
}

export function flowsheet(room) {
  const { plant } = app;
  const drivesAt = (at) =>
    Object.keys(plant.actuators)
      .filter((name) => plant.actuators[name].at === at)
      .map(driveTag);
  const nodes = each(plant.nodes, (name, one) => [
    name,
    { ...one, tags: tagsAt(name, one), drives: drivesAt(name) },
  ]);
  const parts = [Object.fromEntries(nodes), streamsShown(), room];
  const wide = layOut(...parts);
  const sheet = room / wide.width >= SMALLEST_SCALE ? wide : layOutColumn(...parts);
  const scale = Math.min(room / sheet.width, 1.2);
  const frame = {
    viewBox: `0 ${sheet.top} ${sheet.width} ${sheet.height}`,
    width: Math.floor(sheet.width * scale),
  };
  const arrow = {
    id: "arrow",
    viewBox: "0 0 10 10",
    refX: 9,
    refY: 5,
    orient: "auto",
    markerUnits: "userSpaceOnUse",
  };
  const loose = [...tagsAt(null, { type: "junction" }), ...drivesAt(null)];
  return [
    svg(
      "svg",
      { class: "flowsheet", ...frame, role: "group", "aria-label": "Flowsheet" },
      svg("marker", { ...arrow, markerWidth: 10, markerHeight: 10 }, svg("path", { d: "M0 0L10 5L0 10Z" })),
      svg("g", {}, sheet.pipes.map(pipe), sheet.notes.map(pipeNote)),
      sheet.boxes.map(node),
    ),
    loose.length > 0 && h("div", { class: "loose" }, loose.map(looseTag)),
  ];
}
