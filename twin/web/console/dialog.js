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

/** With `review`, a second step spells the change out, and Enter alone does not confirm it. */
export function ask({ title, text, fields = [], verb, review, send }) {
  const trouble = h("div");
  const submit = h("button", { class: "primary" }, review ? "Continue" : verb);
  const onsubmit = async (event) => {
    event.preventDefault();
    const values = Object.fromEntries(new FormData(event.target));
    if (review) return ask({ title, text: review(values), verb, send: () => send(values) });
    submit.disabled = true;
    try {
      await send(values);
      close();
    } catch (error) {
      trouble.replaceChildren(problem(error.message));
      submit.disabled = false;
    }
  };
  const foot = h("footer", {}, button("Cancel", close, { autofocus: !fields.length }), submit);
  const inputs = fields.map((one) => field({ required: true, ...one }));
  open(title, h("form", { onsubmit }, text && h("p", {}, text), inputs, trouble, foot));
}

let fading;

export function tell(text, failed = false) {
  app.notice = { text, failed };
  clearTimeout(fading);
  fading = setTimeout(() => (app.notice = null), failed ? 15_000 : 6000);
  app.redraw();
}

export async function order(route, body) {
  tell((await call("POST", route, body)).done);
  await refresh();
}

/** For an order with no dialog that could show its refusal. */
export const orderAtOnce = (route, body) => order(route, body).catch((error) => tell(error.message, true));
