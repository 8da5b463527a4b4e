// Where the ticks of an axis fall, and what they say.

import { DAY, HOUR, MINUTE, local, zoneOffset } from "./format.js";

const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const STEPS = [
  ...[1, 2, 5, 10, 15, 30].map((count) => count * MINUTE),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 4, 7, 14].map((count) => count * DAY),
];

export const ON_OFF_AXIS = {
  from: -0.15,
  to: 1.15,
  ticks: [
    [0, "off"],
    [1, "on"],
  ],
};

function onTheWall(from, to, most) {
  const step = STEPS.find((one) => (to - from) / one <= most);
  const ticks = [];
  if (step) {
    for (let at = Math.ceil(from / step) * step; at <= to; at += step) ticks.push(at);
    return ticks;
  }
  const months = Math.ceil((to - from) / (30 * DAY) / most);
  const year = new Date(from).getUTCFullYear();
  for (let month = 0; Date.UTC(year, month) <= to; month += months) ticks.push(Date.UTC(year, month));
  return ticks.filter((at) => at >= from);
}

/** The time at which the plant's wall clock shows what a clock in UTC shows at `wall`. */
export const fromWall = (wall) => wall - zoneOffset(wall - zoneOffset(wall));

let latest = {};

/** Pairs of a time and its label, at round times on the plant's wall clock. A column of charts shares them. */
export function timeTicks(from, to, width) {
  const key = [from, to, width, zoneOffset(from)].join();
  if (latest.key !== key) latest = { key, ticks: labelledTimes(from, to, width) };
  return latest.ticks;
}

function labelledTimes(from, to, width) {
  const wall = onTheWall(from + zoneOffset(from), to + zoneOffset(to), Math.max(width / 70, 2));
  return wall.map((at) => {
    const time = fromWall(at);
    const [year, month, day, clock] = local(time).slice(0, 16).split(/[- ]/);
    if (clock !== "00:00") return [time, clock];
    const isLong = to - from > 150 * DAY && day === "01";
    return [time, isLong ? `${MONTHS[month - 1]} ${year}` : `${Number(day)} ${MONTHS[month - 1]}`];
  });
}

/** A range that holds `low` to `high`, with pairs of a round value and its label. */
export function valueTicks(low, high, count) {
  // A steady value gets some room, so that rounding noise does not look like a swing.
  const least = Math.max(Math.abs(low), Math.abs(high)) * 0.02 || 1;
  const margin = Math.max((high - low) * 0.05, (least - (high - low)) / 2);
  const [from, to] = [low >= 0 ? Math.max(low - margin, -margin / 4) : low - margin, high + margin];
  const power = 10 ** Math.floor(Math.log10((to - from) / count));
  const step = power * [1, 2, 5, 10].find((factor) => (to - from) / (factor * power) <= count + 0.9);
  const decimals = Math.min(Math.max(-Math.floor(Math.log10(step) + 1e-9), 0), 12);
  const ticks = [];
  for (let index = Math.ceil(from / step); index * step <= to; index++) {
    ticks.push([index * step, (index * step + 0).toFixed(decimals).replace("-", "−")]);
  }
  return { from, to, ticks };
}
