// How long an SBR's phase has yet to run.

import { app } from "./service.js";

function hoursAndMinutes(seconds) {
  const minutes = Math.max(Math.round(seconds / 60), 1);
  const [hours, rest] = [Math.floor(minutes / 60), minutes % 60];
  return [hours && `${hours} h`, rest && `${rest} min`].filter(Boolean).join(" ");
}

/** By the plant file's times, since the PLC does not report its own. Null while the phase is not known. */
export function timeLeft({ unit, phases }) {
  const { phase, elapsed_s: elapsed } = app.state.sbrs[unit] ?? {};
  const own = phases.find(({ name }) => name === phase);
  if (!own || elapsed == null || !app.state.plc_alive || app.lost) return null;
  if (own.most_s === null) return `for ${hoursAndMinutes(elapsed)} so far`;
  const [least, most] = [own.least_s - elapsed, own.most_s - elapsed];
  if (most < -app.plant.tick_s) return `${hoursAndMinutes(-most)} over its time`;
  if (most <= 0) return "ends now";
  if (!own.on_reading) return `${hoursAndMinutes(most)} left`;
  const soonest = least > 0 ? `${hoursAndMinutes(least)} to` : "at most";
  return `ends on a reading, in ${soonest} ${hoursAndMinutes(most)}`;
}
