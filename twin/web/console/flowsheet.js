// The plant as a drawing, with its readings and, where it has no instrument, the twin's estimates.

import { classes, each, h, svg } from "./dom.js";
import { amount, exact, number, unit, words } from "./format.js";
import { DRIVE, TAG, isVessel, layOut } from "./layout.js";
import { limitsOn } from "./panels.js";
import { shape } from "./parts.js";
import { app } from "./service.js";
import { showTrend } from "./trends.js";

const [MOST_ESTIMATES, SMALLEST_SCALE] = [4, 0.75];
const SHORT = { function_check: "check", out_of_specification: "off spec", over_range: "over range" };

function alarmOn(...signals) {
  const ids = [...limitsOn(...signals).map(({ id }) => id), `sensor.${signals[0]}`, `actuator.${signals[0]}`];
  return app.state.alarms.find(({ id, active, state }) => active && state !== "shelved" && ids.includes(id))
    ?.priority;
}

// A reading below the detection limit is used as half of that limit.
function readingText({ value, used, quality, maintenance }) {
  if (maintenance) return "service";
  if (quality === "below_detection") return `<${exact(2 * used)}`;
  return quality === "good" ? number(value) : (SHORT[quality] ?? words(quality));
}

export const isSound = ({ quality }) => quality === "good" || quality === "below_detection";

function sensorTag(name) {
  const item = app.state.readings[name];
  const level =
    alarmOn(name, app.plant.sensors[name].measures) ?? (!isSound(item) && !item.maintenance && "low");
  const about = `${name}: reading of ${app.plant.sensors[name].measures ?? "the plant"}, ${words(item.quality)}`;
  return {
    name,
    label: name,
    text: readingText(item),
    unit: isSound(item) && item.unit,
    level,
    about,
    kind: "sensor",
  };
}

function estimateTag(name) {
  const { value, unit: text } = app.state.estimates[name];
  const label = name.slice(name.indexOf(".") + 1);
  const about = `${name}: the twin's estimate`;
  return {
    name,
    label,
    text: `≈${number(value)}`,
    unit: text,
    level: alarmOn(name),
    about,
    kind: "estimate",
  };
}

/** Estimates are of what the plant measures or limits anywhere, so each tank shows the same things. */
function tagsAt(node, { type }) {
  const { plant, state } = app;
  const sensors = Object.keys(plant.sensors).filter((name) => plant.sensors[name].at === node);
  const measured = sensors.map((name) => plant.sensors[name].measures);
  const limited = plant.limits.map(({ signal }) => signal);
  const watched = [...Object.values(plant.sensors).map(({ measures }) => measures ?? ""), ...limited];
  const main = watched.length ? watched : Object.keys(plant.highlights);
  const here = (name) => `${node}.${name.slice(name.indexOf(".") + 1)}`;
  const wanted = isVessel({ type })
    ? main.map(here)
    : type === "outlet"
      ? [...limited, ...main].map(here)
      : [`${node}.flow`];
  const estimates = [...new Set(wanted)].filter((name) => state.estimates[name] && !measured.includes(name));
  const tags = [
    ...sensors.map(sensorTag),
    ...estimates.slice(0, Math.max(MOST_ESTIMATES - sensors.length, 0)).map(estimateTag),
  ];
  const order = [...wanted, ...measured, ...sensors];
  const rank = ({ name }) => order.indexOf(plant.sensors[name]?.measures ?? name);
  return tags.sort((a, b) => rank(a) - rank(b));
}

function driveTag(name) {
  const item = app.state.actuators[name];
  const trouble = ["fault", "local", "shortfall"].find((key) => item[key]);
  const who = item.manual !== null ? "hand" : item.in_control ? "twin" : "PLC";
  const level = alarmOn(name) ?? (trouble && "low");
  const about = `${name}: active in the PLC, set by ${who}`;
  return {
    name,
    label: name,
    text: number(item.value),
    unit: item.unit,
    level,
    about,
    kind: "drive",
    who: trouble ?? who,
  };
}

/** Text is squeezed where it would otherwise run out of its box. */
const fit = (pixels, room) => pixels > room && { textLength: room, lengthAdjust: "spacingAndGlyphs" };

function tag({ name, label, text, unit: measure, level, about, kind, who = "" }, x, y, width, size = 1) {
  const onclick = (event) => {
    event.preventDefault();
    showTrend(name);
  };
  const [title, suffix] = [level ? `${shape(level)} ${label}` : label, measure ? ` ${unit(measure)}` : ""];
  const [left, room] = [x + 5, width - 9];
  const figure = { x: left, y: y + 29 * size, ...fit(9 * size * text.length + 5.6 * suffix.length, room) };
  return svg(
    "a",
    { href: "#trends", onclick, class: classes("tag", kind, level, size > 1 && "large"), "data-key": name },
    svg("title", {}, about),
    svg("rect", { x, y, width, height: (TAG.height - 3) * size, rx: 3 }),
    svg(
      "text",
      { class: "label", x: left, y: y + 13 * size, ...fit(6.2 * title.length, room - 6 * who.length) },
      title,
    ),
    who && svg("text", { class: "unit end", x: x + width - 4, y: y + 13 }, who),
    svg("text", { class: "value", ...figure }, text, svg("tspan", { class: "unit" }, suffix)),
  );
}

function drive(item, box, index) {
  const [middle, y] = [box.x + box.width / 2, box.y - (index + 1) * DRIVE.height - 4];
  const pointer =
    !index && svg("path", { class: "signal", d: `M${middle - 6} ${y + TAG.height - 3}h12l-6 8Z` });
  return [pointer, tag(item, middle - DRIVE.width / 2, y, DRIVE.width)];
}

function vessel({ x, y, width, height, type, aerated, carriers, name }) {
  const { sbr } = app.plant;
  const isBlowing =
    aerated && (sbr?.unit !== name || sbr.phases.some((one) => one.air && one.name === app.state.phase));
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
    svg("path", { class: "water", d: `${sides(y + 22)}Z` }),
    svg("g", {}, dots),
    svg("path", { class: "wall", d: sides(y) }),
  ];
}

function node(box) {
  const { x, y, width, height, across, pitch } = box;
  const [inset, rise] = across > 1 ? [10, 14] : [3, 0];
  const spot = (index) => [
    x + inset + (index % across) * pitch,
    y + 26 + rise / 2 + Math.floor(index / across) * (TAG.height + rise),
  ];
  return svg(
    "g",
    { "data-key": box.name },
    isVessel(box) ? vessel(box) : svg("rect", { class: "stream", x, y, width, height, rx: 6 }),
    svg(
      "text",
      { class: "name middle", x: x + width / 2, y: y + 17, ...fit(8 * box.name.length, width - 8) },
      box.name,
    ),
    box.tags.map((item, index) =>
      tag(item, ...spot(index), pitch - (across > 1 ? 8 : 6), across > 1 ? 1.15 : 1),
    ),
    box.drives.map((item, index) => drive(item, box, index)),
  );
}

function pipe({ path, label, branch, flow }) {
  const item = app.state.estimates[flow] ?? app.plant.parameters[flow];
  const text = item?.unit && label?.[2] === "middle" ? `${branch} ${amount(item.value, item.unit)}` : branch;
  return [
    svg("path", { class: classes("pipe", label && "side"), d: path, "marker-end": "url(#arrow)" }),
    label && svg("text", { class: `note ${label[2]}`, x: label[0], y: label[1] }, text),
  ];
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
  const sheet = layOut(Object.fromEntries(nodes), plant.streams, room);
  const scale = Math.min(Math.max(room / sheet.width, SMALLEST_SCALE), 1.2);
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
      svg("g", {}, sheet.pipes.map(pipe)),
      sheet.boxes.map(node),
    ),
    loose.length > 0 &&
      h(
        "div",
        { class: "loose" },
        loose.map((item) => svg("svg", { class: "flowsheet", width: 112, height: 44 }, tag(item, 1, 1, 110))),
      ),
  ];
}
