// The one dialog: a form, a confirmation, or something to read.

import { h } from "./dom.js";
import { button, field, problem } from "./parts.js";
import { app, call, refresh } from "./service.js";

const dialog = document.querySelector("dialog");
const close = () => dialog.close();

function open(title, content) {
  dialog.replaceChildren(h("h2", { id: "dialog-title" }, title), content);
  if (!dialog.open) dialog.showModal();
  dialog.querySelector("[autofocus], input, select, textarea")?.focus();
}

export function inform(title, ...content) {
  const foot = h("footer", {}, button("Close", close));
  open(title, h("div", { class: "reading", tabindex: -1, autofocus: true }, content, foot));
}

/** What was typed, each field through its own `read`. */
function valuesOf(form, fields) {
  const typed = Object.fromEntries(new FormData(form));
  for (const { name, read } of fields) if (read) typed[name] = read(typed[name]);
  return typed;
}

/**
 * With `review`, a second step spells the change out, and Enter alone does not confirm it. It gives that step's
 * text, or its own `text`, `points` and `verb`.
 */
export function ask({ title, text, points = [], more, fields = [], verb, review, send }) {
  const trouble = h("div");
  const submit = h("button", { class: "primary" }, review ? "Continue" : verb);
  const onsubmit = async (event) => {
    event.preventDefault();
    try {
      const values = valuesOf(event.target, fields);
      if (review) {
        const step = review(values);
        return ask({ title, verb, ...(step.text ? step : { text: step }), send: () => send(values) });
      }
      submit.disabled = true;
      await send(values);
      close();
    } catch (error) {
      trouble.replaceChildren(problem(error.message));
      submit.disabled = false;
    }
  };
  const foot = h("footer", {}, button("Cancel", close, { autofocus: !fields.length }), submit);
  const inputs = fields.map(({ read, ...one }) => field({ required: true, ...one }));
  const stressed = points.map((point) => h("p", { class: "note" }, h("b", {}, point)));
  open(title, h("form", { onsubmit }, stressed, text && h("p", {}, text), more, inputs, trouble, foot));
}

let fading;

export function tell(text, failed = false) {
  app.notice = { text, failed };
  clearTimeout(fading);
  const toRead = Math.max(6000, 70 * text.length);
  fading = setTimeout(() => (app.notice = null), failed ? Math.max(15_000, toRead) : toRead);
  app.redraw();
}

export async function order(route, body) {
  tell((await call("POST", route, body)).done);
  await refresh();
}

const underWay = new Set();

/** For an order with no dialog that could show its refusal. A click while it is under way adds nothing. */
export async function orderAtOnce(route, body) {
  const key = JSON.stringify([route, body]);
  if (underWay.has(key)) return;
  underWay.add(key);
  await order(route, body).catch((error) => tell(error.message, true));
  underWay.delete(key);
}
