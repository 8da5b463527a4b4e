// Small pieces that every view uses.

import { classes, h } from "./dom.js";
import { number, unit } from "./format.js";
import { labelOf, positionOf, shown, unitOf } from "./quantities.js";
import { app, isOperator } from "./service.js";

// Each level has its own shape and word, so colour is never the only sign.
const SHAPES = { high: "▲", medium: "◆", low: "●" };

export const shape = (level) => SHAPES[level];
export const flag = (level, text = level) =>
  h("span", { class: `flag ${level}` }, h("span", { "aria-hidden": "true" }, `${SHAPES[level]} `), text);
export const quiet = (...text) => h("span", { class: "quiet" }, text);
export const empty = (...text) => h("p", { class: "empty" }, text);
export const problem = (text) =>
  h("p", { class: "problem", role: "alert" }, flag("medium", "Problem"), " ", text);
export const value = (figure, text) => [h("b", {}, number(figure)), text && quiet(` ${unit(text)}`)];
/** A number of the state or of history, in its author's unit. */
export const valueOf = (name, reported) =>
  positionOf(name, reported)
    ? h("b", {}, positionOf(name, reported))
    : value(shown(name, reported), unitOf(name));
/** A label. The name in the plant file is its tooltip, for whoever has to find it there. */
export const named = (name) => h("span", { title: name }, labelOf(name));
/** The head of a row whose figures all have this unit. */
export const namedWithUnit = (name) => [
  named(name),
  " ",
  h("span", { class: "quiet unit" }, unit(unitOf(name))),
];

export function card(title, { tools, kind } = {}, ...children) {
  const head = h("header", {}, h("h2", {}, title), tools && h("div", { class: "tools" }, tools));
  return h(
    "section",
    { class: classes("card", kind), "aria-label": title, "data-key": title },
    head,
    children,
  );
}

/** A heading that ends in ">" belongs to a column of numbers. A row is a key and its cells. */
export function table(headings, rows, { stacks } = {}) {
  const kinds = headings.map((text) => (text.endsWith(">") ? "figure" : text ? null : "actions"));
  const head = headings.map((text, at) =>
    h(text ? "th" : "td", { scope: text && "col", class: kinds[at] }, text.replace(/>$/, "")),
  );
  const body = rows.map(([key, ...cells]) =>
    h(
      "tr",
      { "data-key": key },
      cells.map((cell, at) => h("td", { class: kinds[at], "data-label": (stacks && headings[at]?.replace(/>$/, "")) || null }, cell)),
    ),
  );
  return h(
    "div",
    { class: classes("scrolls", stacks && "stacks") },
    h("table", {}, h("thead", {}, h("tr", {}, head)), h("tbody", {}, body)),
  );
}

/** A table whose rows become blocks on a phone, where its columns would not fit. */
export const stackingTable = (headings, rows) => table(headings, rows, { stacks: true });

export const button = (text, onclick, more = {}) =>
  h("button", { type: "button", "data-key": text, onclick, ...more }, text);

/** A button that changes something. `about` tells a screen reader which of several it is. */
export function action(text, onclick, { about, primary } = {}) {
  const hindrance = app.lost ? "The service does not answer" : !isOperator() && "Sign in as an operator";
  const more = { disabled: Boolean(hindrance), title: hindrance, class: primary && "primary" };
  // The second click of a double one could hit whatever has taken this button's place, such as the next alarm.
  const once = (event) => event.detail > 1 || onclick(event);
  return button(text, once, { ...more, "aria-label": about && `${text}: ${about}` });
}

export function choice(label, options, chosen, choose) {
  const one = ([text, key]) => button(text, () => choose(key), { "aria-pressed": String(key === chosen) });
  return h("div", { class: "choice", role: "group", "aria-label": label }, options.map(one));
}

/** An input or, with `options` (texts, or pairs of a value and a text), a list to choose from. */
export function field({ label, options, hint, lines, value: given, ...more }) {
  const option = (one) => {
    const [key, text] = Array.isArray(one) ? one : [one, one];
    return h("option", { value: key, selected: key === given }, text);
  };
  const input = options
    ? h("select", more, options.map(option))
    : h(lines ? "textarea" : "input", { autocomplete: "off", rows: lines, value: given, ...more });
  return h("label", { class: "field" }, h("span", {}, label), input, hint && h("small", {}, hint));
}

/** The width of the element with this id. Before it exists, the page is drawn once more. */
export function widthOf(id) {
  const width = document.getElementById(id)?.clientWidth;
  if (width === undefined) app.redraw();
  return width;
}

/** Charts stand two to a row where there is room. */
export const panelWidth = (room) => (room > 640 ? Math.floor((room - 16) / 2) : room);
