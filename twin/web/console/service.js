// What the page knows of the service, and how it keeps that fresh.

import { useZone } from "./format.js";

const POLL_MS = 1000;
const PATIENCE_MS = 4000;

export const app = { session: null, plant: null, state: null, heard: 0, lost: false, redraw: () => {} };

export const now = () => Date.parse(app.state.time ?? new Date());
export const isLocked = () => Boolean(app.session?.sign_in_required && !app.session.user);
export const isOperator = () => app.session?.role === "operator";
export const query = (values) =>
  new URLSearchParams(
    Object.entries(values).flatMap(([key, value]) => [value].flat().map((one) => [key, one])),
  );

export async function call(method, route, body, patience = 130_000) {
  const request = { method, signal: AbortSignal.timeout(patience), cache: "no-store" };
  if (body)
    Object.assign(request, { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } });
  let answer, text;
  try {
    answer = await fetch(`/api/v1/${route}`, request);
    text = await answer.text();
  } catch {
    const doubt = method === "GET" ? "" : " See in the log whether it got this.";
    throw new Error(`The service does not answer.${doubt}`);
  }
  if (answer.ok) return JSON.parse(text);
  const isSignedOut = answer.status === 401 && route !== "session";
  if (isSignedOut) app.session = null;
  const cause = isSignedOut ? "Your session has ended, so this was not done. Sign in again." : refusal(text);
  throw Object.assign(new Error(cause ?? `The service answered ${answer.status}.`), {
    status: answer.status,
  });
}

function refusal(text) {
  try {
    const { detail } = JSON.parse(text);
    return Array.isArray(detail) ? detail.map(({ loc, msg }) => `${loc.at(-1)}: ${msg}.`).join(" ") : detail;
  } catch {
    return null;
  }
}

let described,
  asked = 0,
  shown = 0,
  identified = 0;

export async function refresh() {
  const get = (route) => call("GET", route, null, PATIENCE_MS);
  const turn = ++asked;
  try {
    if (!app.session || app.lost || Date.now() - identified > 60_000) {
      [app.session, identified] = [await get("session"), Date.now()];
    }
    const state = isLocked() ? null : await get("state");
    // Another operator's order, or a restart, can change the description.
    const mark = state?.events.findLast(({ signal }) => signal === "audit" || signal === "service");
    const edition = JSON.stringify([state?.version, mark]);
    if (state && (app.lost || edition !== described)) {
      [app.plant, described] = [await get("plant"), edition];
      useZone(app.plant.timezone);
    }
    if (turn > shown) Object.assign(app, { state, heard: Date.now(), lost: false });
  } catch (error) {
    if (turn > shown) app.lost = error.status !== 401;
  }
  shown = Math.max(shown, turn);
  app.redraw();
}

export async function poll() {
  try {
    await refresh();
  } finally {
    setTimeout(poll, POLL_MS);
  }
}

/** An answer that a view draws from. It is fetched anew at once for a new `key`, and at leisure for a new `stamp`. */
export class Fetched {
  data = null;
  error = null;
  #key = null;
  #stamp = null;
  #busy = false;
  #rested = 0;

  get(key, stamp, load) {
    this.behind = key !== this.#key;
    const isOld = (stamp !== this.#stamp || this.error) && Date.now() >= this.#rested;
    if (!this.#busy && !app.lost && (this.behind || isOld)) this.#load(key, stamp, load);
    return this;
  }

  async #load(key, stamp, load) {
    const began = Date.now();
    this.#busy = true;
    try {
      [this.data, this.error] = [await load(), null];
    } catch (error) {
      [this.data, this.error] = [null, error.message];
    }
    // However many pages are open, they slow down as the service does.
    this.#rested = Date.now() + Math.max(800, 5 * (Date.now() - began));
    [this.#key, this.#stamp, this.#busy] = [key, stamp, false];
    app.redraw();
  }
}
