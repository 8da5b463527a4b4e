// The flowsheet on a narrow screen. Water runs from top to bottom, and what skips or returns runs at the right.

import { DRIVE, FONTS, LINE, columnsOf, furnished, isVessel, stacked } from "./layout.js";
import { wrap } from "./lettering.js";

const [EDGE, LANE, GAP, NARROWEST_TAG, DRIVE_WIDTH] = [2, 11, 22, 98, 170];
const [MAIN_PIPE, NOTE_INSET] = [24, 36]; // from a node's left edge

function boxOf(name, node, width) {
  const across = Math.max(Math.min(Math.floor((width - 12) / NARROWEST_TAG), node.tags.length), 2);
  const drives = Math.min(DRIVE_WIDTH, width - 2 * NOTE_INSET);
  const box = furnished(name, node, across, (width - 12) / across, drives);
  const floor = isVessel(node) && (node.aerated || node.carriers || node.type !== "tank") ? 16 : 0;
  return { ...box, x: EDGE, height: box.height + floor };
}

/** Each stream that does not simply go on to the next node is named beneath its source. */
function notesOf(streams, nodes, width) {
  return streams.flatMap(({ to, label, amount }) => {
    const isSaid = !to || label.toLowerCase().includes(nodes[to].label.toLowerCase());
    const text = [label, !isSaid && `to ${nodes[to].label}`, amount].filter(Boolean).join(", ");
    return wrap(`↳ ${text}`, FONTS.label, width - NOTE_INSET);
  });
}

/** Streams to one node share a lane. The nearer lanes go to the shorter streams, so that pipes cross less. */
function lanesOf(streams, order) {
  const reach = ({ from, to }) => Math.abs(order.indexOf(to) - order.indexOf(from));
  return [...new Set(streams.toSorted((a, b) => reach(a) - reach(b)).map(({ to }) => to))];
}

/** As `layOut`, but never wider than `room`. */
export function layOutColumn(nodes, streams, room) {
  const order = columnsOf(nodes, streams).flat();
  const isNext = ({ from, to }) => order.indexOf(to) === order.indexOf(from) + 1;
  const around = streams.filter((one) => one.to && !isNext(one));
  const lanes = lanesOf(around, order);
  const width = room - 2 * EDGE - (lanes.length ? LANE * (lanes.length + 1) : 0);
  const boxes = {};
  const notes = [];
  let y = EDGE;
  for (const name of order) {
    const box = boxOf(name, nodes[name], width);
    boxes[name] = { ...box, y: y + stacked(box.drives) + (box.drives.length ? DRIVE.gap : 0) };
    y = boxes[name].y + box.height;
    const named = streams.filter((one) => one.from === name && one.label);
    for (const text of notesOf(named, nodes, width)) {
      y += LINE.label + 3;
      notes.push({ text, spot: [EDGE + NOTE_INSET, y, "start"] });
    }
    y += GAP;
  }
  const topOf = (box) => box.y + (box.pipe ? box.head : 0);
  const down = ({ from, to }) => ({
    path: `M${EDGE + MAIN_PIPE} ${boxes[from].y + boxes[from].height}V${topOf(boxes[to]) - 1}`,
  });
  const aside = ({ from, to, branch }) => {
    const side = EDGE + width;
    const lane = side + LANE * (lanes.indexOf(to) + 1.5);
    const [start, end] = [boxes[from].y + boxes[from].height - 20, topOf(boxes[to]) + 14];
    return { path: `M${side} ${start}H${lane}V${end}H${side + 1}`, isSide: Boolean(branch) };
  };
  const pipes = [...streams.filter(isNext).map(down), ...around.map(aside)];
  const drawn = Object.keys(nodes).map((name) => boxes[name]);
  return { boxes: drawn, pipes, notes, top: 0, width: room, height: y - GAP + 6 };
}
