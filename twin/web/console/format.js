// Numbers, units and times as an operator reads them. Every time is in the plant's zone.

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

let clock;

export function useZone(timeZone) {
  const parts = { year: "numeric", month: "2-digit", day: "2-digit" };
  const time = { hour: "2-digit", minute: "2-digit", second: "2-digit", hourCycle: "h23" };
  clock = new Intl.DateTimeFormat("en-GB", { timeZone, ...parts, ...time });
}

/** As in 2026-03-01 08:00:00, from ISO 8601 or epoch milliseconds. */
export function local(time) {
  const part = Object.fromEntries(
    clock.formatToParts(new Date(time)).map(({ type, value }) => [type, value]),
  );
  return `${part.year}-${part.month}-${part.day} ${part.hour}:${part.minute}:${part.second}`;
}

export const moment = (time) => local(time).slice(0, 16);
export const zoneOffset = (ms) =>
  Date.parse(`${local(ms).replace(" ", "T")}Z`) - Math.floor(ms / 1000) * 1000;
export const iso = (ms) => new Date(ms).toISOString();

export function span(ms) {
  const [size, name] = [
    [DAY, "d"],
    [HOUR, "h"],
    [MINUTE, "min"],
  ].find(([one]) => ms >= 2 * one) ?? [1000, "s"];
  return ms === HOUR ? "1 h" : `${Math.round(ms / size)} ${name}`;
}

export function number(value) {
  if (value == null || !Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  if (size < 5e-5) return "0";
  const decimals = size >= 99.95 ? 0 : size >= 9.995 ? 1 : size >= 0.1 ? 2 : size >= 0.01 ? 3 : 4;
  const text = size.toFixed(decimals);
  return (value < 0 ? "−" : "") + (size >= 10_000 ? text.replace(/\B(?=(\d{3})+$)/g, "\u202f") : text);
}

/** For what somebody has typed or will type, where rounding would mislead. */
export const exact = (value) => (value == null ? "–" : String(Number(value.toPrecision(6))));
export const signed = (value) => (value >= 5e-5 ? "+" : "") + number(value);
export const unit = (text) => (text ?? "").replaceAll("m3", "m³").replaceAll("m2", "m²");
export const labelWithUnit = (label, text) => (text ? `${label}, in ${unit(text)}` : label);
export const amount = (value, text, spell = number) =>
  value == null ? "–" : `${spell(value)} ${unit(text)}`.trim();
export const unbroken = (text) => text.replaceAll(" ", "\u00a0");
export const words = (name) => name.replaceAll("_", " ");
export const percent = (share) => `${Math.round(100 * share)} %`;
