// What Pulser takes in a config and our rules do not, put in the terms that they do take.

import { showValue } from "../../input/check.js";
import type { JsonObject } from "../../input/json.js";
import { formatNumber } from "../../input/number-text.js";
import { isObject } from "../../input/rules.js";
import type { Sequence } from "../../sequence/sequence.js";
import { BASES, type Level } from "../model/levels.js";

/** A squared norm this close to 1 is rounding, as of 0.7071, and needs no warning. */
const ROUNDED_NORM = 1e-3;

/** The levels that Pulser's "0" and "1" stand for: those that the sequence reads as these bits. */
export function bitLevels(sequence: Sequence | undefined): readonly [Level, Level] {
  const bases = sequence?.getAddressedBases() ?? [];
  const { zero, one } =
    BASES[sequence?.getMeasurementBasis() ?? (bases.length > 1 ? "digital" : (bases[0] ?? "ground-rydberg"))];
  return [zero, one];
}

/**
 * Names levels by letters, normalises states, and leaves out observables that have no time.
 * Whatever has the wrong shape is passed on, for the rules to refuse.
 */
export function inOurTerms(
  config: JsonObject,
  sequence: Sequence | undefined,
  warnings: string[],
): JsonObject {
  const levels = bitLevels(sequence);
  const lettered = (name: string): string => name.replace(/[01]/g, (bit) => levels[Number(bit)]);
  /** In a state or an operator, every text and every key with a digit names levels. */
  const withLetters = (value: unknown): unknown => {
    if (typeof value === "string") return lettered(value);
    if (Array.isArray(value)) return value.map(withLetters);
    if (!isObject(value)) return value;
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [lettered(key), withLetters(part)]));
  };
  const named = (value: unknown): unknown =>
    isObject(value) && /[01]/.test(String(value.eigenstates)) ? withLetters(value) : value;
  const isEmpty = (times: unknown): boolean => Array.isArray(times) && times.length === 0;

  const observable = (entry: unknown): unknown[] => {
    if (!isObject(entry)) return [entry];
    const { observable: name, evaluation_times: times, state, operator, one_state: level } = entry;
    if (isEmpty(times ?? config.default_evaluation_times)) {
      warnings.push(`The observable ${showValue(name)} has no evaluation times, so it is not measured.`);
      return [];
    }
    return [
      {
        ...entry,
        ...(state != null && { state: normalised(named(state), "A fidelity's state", warnings) }),
        ...(operator != null && { operator: named(operator) }),
        ...(typeof level === "string" && { one_state: lettered(level) }),
      },
    ];
  };
  const { observables, default_evaluation_times: times, initial_state: state } = config;
  return {
    ...config,
    observables: Array.isArray(observables) ? observables.flatMap(observable) : observables,
    default_evaluation_times: isEmpty(times) ? undefined : times,
    initial_state: normalised(named(state), "The initial state", warnings),
  };
}

function normalised(state: unknown, what: string, warnings: string[]): unknown {
  if (!isObject(state) || !isObject(state.amplitudes)) return state;
  const entries = Object.entries(state.amplitudes) as [string, number | { real: number; imag: number }][];
  const parts = entries.flatMap(([, value]) => (isObject(value) ? [value.real, value.imag] : [value]));
  const total = parts.reduce((sum, part) => sum + part * part, 0);
  if (!(parts.every(Number.isFinite) && total > 0 && total < Infinity) || Math.abs(total - 1) < 1e-12)
    return state;
  if (Math.abs(total - 1) > ROUNDED_NORM)
    warnings.push(`${what} has probabilities that sum to ${formatNumber(total)}, and was normalised.`);
  const norm = Math.sqrt(total);
  const amplitudes = entries.map(([key, value]) => [
    key,
    typeof value === "number" ? value / norm : { ...value, real: value.real / norm, imag: value.imag / norm },
  ]);
  return { ...state, amplitudes: Object.fromEntries(amplitudes) };
}
