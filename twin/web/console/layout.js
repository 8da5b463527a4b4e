// Where a flowsheet's parts go. Water runs from left to right, and what skips or returns runs beneath.

import { textWidth, wrap } from "./lettering.js";

export const FONTS = { name: "600 12.5px", label: "11px", remark: "11px" };
export const LINE = { name: 14, label: 12, remark: 13 };
export const DRIVE = { narrowest: 104, widest: 150, gap: 7 };
const TAG = { width: 84, widest: 136, gap: 3, figure: 23 };
const [GAP, WIDEST_GAP, LANE, MARGIN] = [22, 84, 22, 14];

export const isVessel = ({ type }) => !["influent", "outlet", "junction"].includes(type);

/** Each node's column: one beyond the farthest that feeds it, recycles apart. An influent stands by its unit. */
export function columnsOf(nodes, streams) {
  const onward = (name) => streams.filter(({ from, to }) => from === name && to).map(({ to }) => to);
  const [seen, order] = [new Set(), []];
  const visit = (name) => {
    if (seen.has(name)) return;
    seen.add(name);
    onward(name).forEach(visit);
    order.unshift(name);
  };
  Object.keys(nodes).forEach(visit);
  const column = Object.fromEntries(order.map((name) => [name, 0]));
  order.forEach((name, at) => {
    for (const next of onward(name).filter((one) => order.indexOf(one) > at)) {
      column[next] = Math.max(column[next], column[name] + 1);
    }
  });
  for (const name of order) if (nodes[name].type === "influent") column[name] = column[onward(name)[0]] - 1;
  const columns = [];
  for (const name of Object.keys(nodes)) (columns[column[name]] ??= []).push(name);
  return columns.filter(Boolean);
}

/** A tag with the lines of its label and its remark, and the height that they need. */
export function lettered(tag, width) {
  const lines = wrap(tag.label, FONTS.label, width - 9);
  const remarks = tag.remark ? wrap(tag.remark, FONTS.remark, width - 9) : [];
  const height = TAG.figure + LINE.label * lines.length + LINE.remark * remarks.length;
  return { ...tag, width, lines, remarks, height };
}

const tallest = (heights) => Math.max(0, ...heights);
export const stacked = (drives) => drives.reduce((sum, { height }) => sum + height + DRIVE.gap, 0);

/** A node with its tags in rows. Each tag's `x` and `y` count from the corner of the node's body. */
export function furnished(name, node, across, pitch, driveWidth) {
  const [inset, rise] = across > 1 ? [6, 10] : [0, TAG.gap];
  const width = across * pitch + 2 * inset;
  const tags = [];
  let body = rise;
  for (let first = 0; first < node.tags.length; first += across) {
    const row = node.tags.slice(first, first + across).map((tag) => lettered(tag, pitch - 6));
    const height = tallest(row.map((tag) => tag.height));
    tags.push(...row.map((tag, index) => ({ ...tag, x: inset + 3 + index * pitch, y: body, height })));
    body += height + rise;
  }
  const lines = wrap(node.label, FONTS.name, width - 8);
  const head = 8 + LINE.name * lines.length;
  driveWidth ??= Math.min(Math.max(width, DRIVE.narrowest), DRIVE.widest);
  const drives = node.drives.map((tag) => lettered(tag, driveWidth));
  return { ...node, name, width, height: head + body, head, body, lines, tags, drives };
}

function sizes(nodes, columns, room) {
  const vessels = columns.filter((names) => names.some((name) => isVessel(nodes[name]))).length;
  const net = room - 2 * MARGIN - columns.length * GAP;
  const pitch = Math.min(Math.max(Math.floor(net / columns.length), TAG.width), TAG.widest);
  const free = net - (columns.length - vessels) * pitch;
  const most = tallest(Object.values(nodes).map((node) => (isVessel(node) ? node.tags.length : 0)));
  const across = Math.max(1, Math.min(Math.floor((0.9 * free) / vessels / pitch), Math.ceil(most / 2), 4));
  // A pipe is long and low, so its tags stand side by side as far as there is room.
  const spare = Math.max(Math.floor((free - vessels * across * pitch - 12) / pitch), 0);
  const acrossOf = (node) => {
    if (node.pipe) return Math.max(Math.min(across + spare, node.tags.length), 1);
    return isVessel(node) ? across : 1;
  };
  const boxes = Object.entries(nodes).map(([name, node]) => furnished(name, node, acrossOf(node), pitch));
  // All open vessels have one height and one water line.
  const open = boxes.filter((box) => isVessel(box) && !box.pipe);
  const head = tallest(open.map((box) => box.head));
  const height = Math.max(head + tallest(open.map((box) => box.body)) + 20, 112);
  return Object.fromEntries(boxes.map((box) => [box.name, open.includes(box) ? { ...box, head, height } : box]));
}

function place(boxes, columns, room) {
  const widths = columns.map((names) => Math.max(...names.map((name) => boxes[name].width)));
  const used = widths.reduce((sum, width) => sum + width) + 2 * MARGIN;
  const gap = Math.min(Math.max((room - used) / columns.length, GAP), WIDEST_GAP);
  let left = MARGIN;
  columns.forEach((names, column) => {
    const stack = names.map((name) => boxes[name]);
    const above = (box, at) => (at ? stacked(box.drives) + 14 : 0);
    let top = -stack.reduce((sum, box, at) => sum + above(box, at) + box.height, 0) / 2;
    stack.forEach((box, at) => {
      Object.assign(box, { column, x: left + (widths[column] - box.width) / 2, y: (top += above(box, at)) });
      top += box.height;
    });
    left += widths[column] + gap;
  });
  return gap;
}

function forward(from, to, gap) {
  const [start, y] = [from.x + from.width, from.y + from.height / 2];
  if (!to) return `M${start} ${y}h${gap - 2}`;
  const entry = Math.min(Math.max(y, to.y + 12 + (to.pipe ? to.head : 0)), to.y + to.height - 12);
  return `M${start} ${y}H${to.x - gap / 2}V${entry}H${to.x - 1}`;
}

function pipes(boxes, streams, gap, floor) {
  const last = Math.max(...Object.values(boxes).map(({ column }) => column));
  const isLast = ({ from }) => boxes[from].column === last;
  const isStraight = (one) =>
    one.to ? boxes[one.to].column === boxes[one.from].column + 1 : !one.branch && isLast(one);
  const reach = ({ from, to }) => (to ? Math.abs(boxes[to].column - boxes[from].column) : 0);
  const beneath = streams.filter((one) => !isStraight(one)).sort((a, b) => reach(a) - reach(b));
  const ports = {};
  // Nearer streams take the ports on the side that they go to, so that pipes cross less.
  const port = (box, towards) => {
    const side = towards && towards.x < box.x ? -1 : 1;
    const taken = (ports[`${box.name} ${side}`] = (ports[`${box.name} ${side}`] ?? 0) + 1);
    return box.x + box.width / 2 + side * Math.max(36 - 12 * taken, 4);
  };
  const straight = streams.filter(isStraight);
  return [
    ...straight.map((one) => ({ ...one, path: forward(boxes[one.from], boxes[one.to], gap) })),
    ...beneath.map((one, lane) => {
      const [from, to, y] = [boxes[one.from], boxes[one.to], floor + LANE * (lane + 1)];
      const [start, end] = [port(from, to), to && port(to, from)];
      const path = `M${start} ${from.y + from.height}V${y}${to ? `H${end}V${to.y + to.height + 1}` : ""}`;
      return {
        ...one,
        path,
        lane: y,
        isSide: true,
        // There is no room for a flow beyond the last columns.
        text: [one.label, (to || from.column < last - 1) && one.amount].filter(Boolean).join(": "),
        spot: to ? [(start + end) / 2, y - 5, "middle"] : [start + 7, y - 4, "start"],
      };
    }),
  ];
}

/** Each node comes with its `tags` and `drives`. The drawing may be wider than `room`. */
export function layOut(nodes, streams, room) {
  const columns = columnsOf(nodes, streams);
  const boxes = sizes(nodes, columns, room);
  const gap = place(boxes, columns, room);
  const all = Object.values(boxes);
  const floor = Math.max(...all.map(({ y, height }) => y + height));
  const lines = pipes(boxes, streams, gap, floor);
  const top = Math.min(...all.map(({ y, drives }) => y - stacked(drives))) - 6;
  const bottom = Math.max(floor, ...lines.map(({ lane }) => lane ?? floor)) + 6;
  const right =
    Math.max(...all.map((box) => box.x + box.width)) +
    Math.max(MARGIN, lines.some(({ to, lane }) => !to && !lane) ? gap : 0);
  const notes = lines.filter(({ spot }) => spot);
  const ends = notes
    .filter(({ spot }) => spot[2] === "start")
    .map(({ spot, text }) => spot[0] + textWidth(text, FONTS.label) + 2);
  const width = Math.max(right, ...ends);
  return { boxes: all, pipes: lines, notes, top, width, height: bottom - top };
}
