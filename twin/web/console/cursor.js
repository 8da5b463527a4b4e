// The one cursor that all charts share, and the pointer, finger and keys that move it.

import { app } from "./service.js";

const LEAST_DRAG = { touch: 24, other: 8 }; // pixels; a finger that taps also slides a little

/** `anchor` is where a drag began. */
export const pointer = { time: null, anchor: null };

function point(time, anchor = pointer.anchor) {
  Object.assign(pointer, { time, anchor });
  app.redraw();
}

addEventListener("hashchange", () => point(null, null));

/** The cursor's time, if it stands in this window. */
export const cursorIn = ({ from, to }) =>
  pointer.time !== null && from <= pointer.time && pointer.time <= to ? pointer.time : null;

/** The handlers of a drawing whose plot begins at `left` and is `wide` pixels wide. */
export function handling({ from, to, zoom }, left, wide) {
  const within = (time) => Math.min(Math.max(time, from), to);
  const timeOf = ({ clientX, currentTarget }) =>
    within(from + ((clientX - currentTarget.getBoundingClientRect().left - left) / wide) * (to - from));
  return {
    tabindex: 0,
    onpointermove: (event) => point(timeOf(event)),
    onpointerdown: (event) => point(timeOf(event), zoom ? timeOf(event) : null),
    // A finger leaves as it lifts, and only then can the value be read.
    onpointerleave: ({ pointerType }) => point(pointerType === "touch" ? pointer.time : null, null),
    onpointercancel: () => point(null, null),
    onblur: ({ relatedTarget }) => relatedTarget?.matches(".chart > svg") || point(null, null),
    onpointerup: (event) => {
      const ends = [pointer.anchor ?? timeOf(event), timeOf(event)].sort((a, b) => a - b);
      const least = LEAST_DRAG[event.pointerType] ?? LEAST_DRAG.other;
      if (ends[1] - ends[0] > (least * (to - from)) / wide) zoom(...ends);
      point(pointer.time, null);
    },
    onkeydown: (event) => {
      const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (!move || event.altKey) return; // with Alt it is the browser's Back
      event.preventDefault();
      const step = (to - from) / (event.shiftKey ? 20 : 200);
      point(within((cursorIn({ from, to }) ?? (from + to) / 2) + move * step));
    },
  };
}
