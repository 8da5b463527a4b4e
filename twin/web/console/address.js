// The view and its choices stand in the address, as in #trends?span=1d, so that reload, Back and links keep them.

import { query } from "./service.js";

export const viewName = () => location.hash.slice(1).split("?")[0];
export const choices = () => new URLSearchParams(location.hash.slice(viewName().length + 2));

const latest = {};

/** The address at which a view was left, so that the menu leads back to it. */
export function addressOf(view) {
  if (view === viewName()) latest[view] = location.hash;
  return latest[view] ?? `#${view}`;
}

/** Each call is one step for Back. */
export function choose(values) {
  const text = String(query(values));
  location.hash = text ? `${viewName()}?${text}` : viewName();
}
