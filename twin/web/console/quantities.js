// What each number is to people: its label, and the unit in which its author wrote it.

import { amount, number, words } from "./format.js";
import { app } from "./service.js";

const UNDESCRIBED = {
  unit: "",
  scale: 1,
  offset: 0,
  base_scale: 1,
  base_offset: 0,
  range: null,
  binds: false,
  on_off: false,
};

/** A KPI may share its name with a signal, so it has a key of its own. */
export const kpi = (name) => `kpi.${name}`;

/** History may hold a name that the plant file no longer has. */
export const quantity = (name) =>
  Object.hasOwn(app.plant.quantities, name)
    ? app.plant.quantities[name]
    : { ...UNDESCRIBED, label: words(name), short: words(name) };

export const labelOf = (name) => quantity(name).label;
export const labelsOf = (names) => names.map(labelOf).join(", ");
export const unitOf = (name) => quantity(name).unit;

/** Of a phase of this SBR or of any. One that is written as `SBR.phase` gets its SBR's label too. */
export function phaseLabel(written, sbr) {
  const [name, owner] = written?.split(".").reverse() ?? [];
  const { sbrs } = app.plant;
  const phases = sbrs.filter(({ unit }) => unit === (owner ?? sbr ?? unit)).flatMap((one) => one.phases);
  const label = phases.find((one) => one.name === name)?.label ?? written;
  return owner && sbrs.length > 1 ? `${label} of ${app.plant.nodes[owner].label}` : label;
}

/** Where an SBR stands. It is empty before the first tick. */
export const placeOf = (unit) => app.state.sbrs[unit] ?? {};

/**
 * A number of the state, history or a forecast, in the author's unit. The values of `plant.parameters` and of
 * a plan are in that unit already.
 */
export function shown(name, reported) {
  const { scale, offset } = quantity(name);
  return reported == null ? null : reported * scale + offset;
}

/** A spread or a difference, to which the zero of a temperature scale does not apply. */
export const shownDifference = (name, reported) =>
  reported == null ? null : reported * quantity(name).scale;

/** The same in the unit of `other`, as for an estimate that is drawn beside its sensor. */
export function shownAs(other, name, reported) {
  if (reported == null || other === name) return shown(name, reported);
  const from = quantity(name);
  const to = quantity(other);
  return (shown(name, reported) * from.base_scale + from.base_offset - to.base_offset) / to.base_scale;
}

/** The word for a switch's position. Any other number has none. */
export const positionOf = (name, reported) => (quantity(name).on_off && ["off", "on"][reported]) || null;

/** A reported number with its unit, as in "142 mL/h". */
export const spelled = (name, reported, spell = number) =>
  positionOf(name, reported) ?? amount(shown(name, reported), unitOf(name), spell);
