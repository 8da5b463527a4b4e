// A search for a signal by its label. The arrow keys only move in the list; Enter or a click chooses.

import { h } from "./dom.js";
import { unit } from "./format.js";
import { panelOf } from "./panels.js";
import { quiet } from "./parts.js";
import { app } from "./service.js";

const MOST_LISTED = 60;
const CLOSED = { id: null, text: "", at: -1 };

// Only the picker with the focus is open.
const search = { ...CLOSED };

function set(changes) {
  Object.assign(search, changes);
  app.redraw();
}

function signals() {
  const { state, plant } = app;
  const groups = {
    sensor: plant.sensors,
    actuator: plant.actuators,
    controller: plant.controllers,
    KPI: state.kpis,
    estimate: state.estimates,
  };
  const names = new Set(Object.values(groups).flatMap(Object.keys));
  const groupOf = (name) => Object.keys(groups).find((group) => Object.hasOwn(groups[group], name));
  return [...names].map((name) => ({ ...panelOf(name), group: groupOf(name) }));
}

// So that "n2o" finds N₂O.
const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

function matches(fits) {
  const words = plain(search.text).split(/\s+/);
  const has = (text) => words.every((word) => plain(text).includes(word));
  const found = signals().filter((one) => fits(one) && has(`${one.title} ${one.name} ${one.group}`));
  return [...found.filter((one) => has(one.title)), ...found.filter((one) => !has(one.title))];
}

function list(id, found, choose) {
  const option = ({ name, title, unit: text, group }, at) =>
    h(
      "li",
      {
        id: `${id}-${at}`,
        role: "option",
        title: name,
        "aria-selected": String(at === search.at),
        onclick: () => choose(at),
      },
      title,
      quiet(` ${[unit(text), group].filter(Boolean).join(" · ")}`),
    );
  const options = found.slice(0, MOST_LISTED).map(option);
  const more = found.length - options.length;
  const hint = found.length ? more > 0 && `Type to search ${more} more.` : "No signal to add has this label.";
  return h(
    "div",
    // The input keeps the focus, or the list would close before the click.
    { class: "found", onmousedown: (event) => event.preventDefault() },
    h("ul", { id: `${id}-list`, role: "listbox", "aria-label": "Signals" }, options),
    h("p", { role: "status" }, hint),
  );
}

/** It lists each panel that `fits`, and gives the chosen name to `pick`. */
export function picker({ id, label, fits, pick, onclose }) {
  const isOpen = search.id === id;
  const close = () => {
    const input = document.getElementById(id);
    if (input) input.value = "";
    set(CLOSED);
    onclose?.();
  };
  const choose = (at) => {
    const chosen = matches(fits)[at];
    if (!chosen) return;
    close();
    pick(chosen.name);
  };
  const onkeydown = (event) => {
    const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") close();
    if (event.key === "Enter") choose(search.at);
    if (!move) return;
    event.preventDefault();
    const last = Math.min(matches(fits).length, MOST_LISTED) - 1;
    set({ id, at: Math.min(Math.max(search.at + move, 0), last) });
    setTimeout(() => document.getElementById(`${id}-${search.at}`)?.scrollIntoView({ block: "nearest" }));
  };
  const found = isOpen ? matches(fits) : [];
  const input = h("input", {
    id,
    role: "combobox",
    placeholder: `${label}…`,
    autocomplete: "off",
    "aria-label": label,
    "aria-autocomplete": "list",
    "aria-expanded": String(isOpen),
    "aria-controls": isOpen && `${id}-list`,
    "aria-activedescendant": found[search.at] && `${id}-${search.at}`,
    onfocus: () => set({ id }),
    onclick: () => set({ id }),
    oninput: ({ target }) => set({ id, text: target.value, at: target.value ? 0 : -1 }),
    onblur: close,
    onkeydown,
  });
  return h("div", { class: "picker", "data-key": id }, input, isOpen && list(id, found, choose));
}
