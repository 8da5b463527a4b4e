// The times in which the twin stored nothing: it was stopped, or had no PLC.

const MISSED_TICKS = 2.5; // a tick may come late, and that is no outage

/** `ticks` has the start of each step in which there was a tick. What lies before the first is left out. */
export function outagesBetween(ticks, step, tick, end) {
  const times = [...new Set(ticks)].sort((a, b) => a - b);
  return times.flatMap((time, index) => {
    const next = times[index + 1] ?? end;
    const isOut = next - time > step + MISSED_TICKS * tick;
    return isOut ? [{ from: time + Math.max(step, tick), to: next }] : [];
  });
}

/** The first outage between two times. */
export const outageIn = (outages, from, to) => outages?.find((one) => from < one.to && to > one.from);

/** A stretch of time ends where the twin stopped looking. */
export const cutShort = (outages, stretch) => ({
  ...stretch,
  to: Math.min(stretch.to, Math.max(outageIn(outages, stretch.from, stretch.to)?.from ?? Infinity, stretch.from)),
});
