// What the views need to know of a signal.

/** @import {Signal} from "./types.js" */

/** A temperature channel's raw range is thousands of degrees, of which a bar shows these. */
const TEMPERATURES = [-50, 450];

/**
 * What a channel's bar spans and where it stands, in its unit if it has one.
 * @param {Signal} signal
 */
export function scaleOf(signal) {
  const { min, max, unit = "" } = signal.scale ?? {};
  if (min !== undefined && max !== undefined && (unit || signal.type === "number")) {
    const [low, high] = [Math.min(min, max), Math.max(min, max)];
    const step = 10 ** Math.floor(Math.log10((high - low) / 1000));
    return { low, high, step, at: parseFloat(signal.scaled ?? String(signal.value)), unit };
  }
  if (signal.type === "number") return { low: 0, high: 100, step: 0.01, at: Number(signal.value), unit };
  if (signal.type !== "analog" || !signal.range) {
    const [low, high] = signal.raw_range ?? [0, 1];
    return { low, high, step: 1, at: Number(signal.value), unit: "" };
  }
  const [low, high] = signal.unit === "degC" ? TEMPERATURES : signal.range;
  return {
    low,
    high,
    step: signal.unit === "degC" ? 0.5 : 0.01,
    at: parseFloat(signal.quantity ?? "0"),
    unit: signal.unit ?? "",
  };
}

/**
 * A byte or a word that is shown by the fields in it.
 * @param {Signal} signal
 */
export function isCoveredByFields(signal) {
  return Boolean(signal.shares_bits) && !signal.tag && /\.(in|out)\d+$/.test(signal.name);
}

/**
 * The name that its user knows it by.
 * @param {Signal} signal
 */
export function labelOf(signal) {
  return signal.tag ?? signal.name;
}

/**
 * The units in which a value can be typed, with the one that is shown first. "raw" stands for none.
 * @param {Signal} signal
 */
export function unitsOf(signal) {
  if (signal.type === "counter") return ["raw", "Hz"];
  if (signal.type !== "analog" && signal.type !== "byte") return [];
  const hasFullScale = signal.scale?.min !== undefined || (signal.range && signal.unit !== "degC");
  const units = [signal.scaled && signal.scale?.unit, signal.quantity && signal.unit];
  const known = /** @type {string[]} */ (units.filter(Boolean));
  return [...new Set(known.length > 0 ? [...known, ...(hasFullScale ? ["%"] : []), "raw"] : [])];
}
