// The one reader of what is typed into a number field. A browser's own would drop a comma, or follow its locale.

import { amount, exact } from "./format.js";

const NUMBER = /^[-+]?(\d+([.,]\d+|\.)?|[.,]\d+)(e[-+]?\d+)?$/i;
const THOUSANDS = /^[-+]?[1-9]\d{0,2},\d{3}$/;
const WITH_UNIT = /^(\S+?)\s*((?!e[-+]?\d)[\p{L}%°].*|(?<=\s)(?:1\s?\/.*|-))$/iu;
const ROUNDING = 1e-5; // relative; an end of a range is shown with six digits
const TENFOLD = 10 * (1 - 1e-9);

/** The decimal mark is a point or a comma. It throws where the text could mean two things, or nothing. */
export function readNumber(typed) {
  const text = typed.trim().replace("−", "-");
  const [decimal, whole] = [text.replace(",", "."), text.replace(",", "")];
  if (THOUSANDS.test(text))
    throw new Error(`“${text}” could be ${Number(decimal)} or ${whole}. Type the one that you mean.`);
  if (!NUMBER.test(text))
    throw new Error(`“${text}” is not a number. Type it like 0.25 or 0,25, with no mark between thousands.`);
  if (!Number.isFinite(Number(decimal))) throw new Error(`“${text}” is too large.`);
  return Number(decimal);
}

/** A number, and the unit that was typed after it, if any. */
export function readAmount(typed) {
  const [, figure, unit] = typed.trim().match(WITH_UNIT) ?? [null, typed, ""];
  return { number: readNumber(figure), unit };
}

/** As in "100 to 400 kg". An end that is null is open. */
export function rangeText([low, high], unit) {
  if (low === null) return high === null ? "" : `at most ${amount(high, unit, exact)}`;
  return high === null ? `at least ${amount(low, unit, exact)}` : `${exact(low)} to ${amount(high, unit, exact)}`;
}

export function readWithin(typed, [low, high], unit) {
  const value = readNumber(typed);
  const isBelow = low !== null && value < low - ROUNDING * Math.abs(low);
  if (isBelow || (high !== null && value > high + ROUNDING * Math.abs(high)))
    throw new Error(`${amount(value, unit, exact)} lies outside its range, ${rangeText([low, high], unit)}.`);
  return value;
}

/** For the API, so that no number depends on the unit in which a bare one would be taken. */
export const withUnit = (value, unit) => (unit ? `${value} ${unit}` : value);

/** Up or down. A change to, from or through zero counts too. */
export function isTenfold(before, after) {
  const sizes = [Math.abs(before), Math.abs(after)];
  return before !== after && (before * after < 0 || Math.max(...sizes) >= TENFOLD * Math.min(...sizes));
}
