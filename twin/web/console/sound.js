// The alarm sound. Each browser keeps its own choice, since one in a control room wants it and one in an office not.

import { button } from "./parts.js";
import { app } from "./service.js";

const KEY = "alarm sound";
const REPEAT_MS = 6000;
const BEEPS = { high: 3, medium: 2 };

let isOn = stored();
let audio = null;
let soundedAt = -Infinity;

function stored() {
  try {
    return localStorage.getItem(KEY) === "on";
  } catch {
    return false; // the browser forbids storage
  }
}

function wake() {
  if (!isOn) return;
  audio ??= Object.assign(new AudioContext(), { onstatechange: () => app.redraw() });
  audio.resume();
}

function beep(count) {
  soundedAt = performance.now();
  for (let at = 0; at < count; at++) {
    const start = audio.currentTime + 0.25 * at;
    const tone = new OscillatorNode(audio, { frequency: 880 });
    const volume = new GainNode(audio, { gain: 0 });
    volume.gain.setTargetAtTime(0.3, start, 0.01).setTargetAtTime(0, start + 0.14, 0.01);
    tone.connect(volume).connect(audio.destination);
    tone.start(start);
    tone.stop(start + 0.22);
  }
}

function toggle() {
  isOn = !isOn;
  try {
    localStorage.setItem(KEY, isOn ? "on" : "off");
  } catch {
    // The choice then lasts as long as the page.
  }
  wake();
  if (isOn) beep(1); // so that the operator can set the volume
  app.redraw();
}

export const soundButton = () =>
  button(`Alarm sound: ${isOn ? "on" : "off"}`, toggle, { "data-key": KEY, class: isOn && "primary" });

/** After a reload a browser keeps silent until the page is touched, and an operator must not rely on it then. */
export const isSoundBlocked = () => isOn && audio?.state !== "running";

/** Call on each drawing with the unacknowledged alarms. A page that has lost the service would miss them all. */
export function soundAlarms(alarms) {
  const count = app.lost ? BEEPS.high : Math.max(0, ...alarms.map(({ priority }) => BEEPS[priority] ?? 0));
  if (!count) soundedAt = -Infinity;
  else if (isOn && !isSoundBlocked() && performance.now() - soundedAt >= REPEAT_MS) beep(count);
}

addEventListener("click", wake);
addEventListener("keydown", wake);
wake();
