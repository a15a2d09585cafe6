import { checkLimit } from "../../input/limits.js";
import { refuse } from "../../input/refuse.js";
import { expecting, isObject, list, number, object, type Rule, size } from "../../input/rules.js";
import { MAX_TIMES } from "../limits.js";

/**
 * Fractions of the duration; times in ns; evenly spaced times, `rate` of them to each ns; every ns
 * (`full`); or the start and the end (`minimal`). Values come back in the order of the times.
 */
export type EvaluationTimes =
  readonly number[] | { readonly ns: readonly number[] } | { readonly rate: number } | "full" | "minimal";

export interface ResolvedTimes {
  readonly fractions: readonly number[];
  readonly ns: readonly number[];
}

const fractionsRule = list(
  number("a fraction from 0 to 1", (value) => value >= 0 && value <= 1),
  1,
  MAX_TIMES,
);
const absoluteRule = object({ ns: list(size, 1, MAX_TIMES) });
const rateRule = object({ rate: number("a number over 0 and up to 1", (value) => value > 0 && value <= 1) });
const nameRule = expecting<"full" | "minimal">(
  'a list of fractions, { ns }, { rate }, "full" or "minimal"',
  (value) => value === "full" || value === "minimal",
);

export const timesRule: Rule<EvaluationTimes> = (value, path, problems) => {
  if (Array.isArray(value)) return fractionsRule(value, path, problems);
  if (isObject(value)) return ("rate" in value ? rateRule : absoluteRule)(value, path, problems);
  return nameRule(value, path, problems);
};

export function resolveTimes(times: EvaluationTimes, durationNs: number): ResolvedTimes {
  if (times === "minimal") return resolveTimes([0, 1], durationNs);
  if (times === "full") return resolveTimes({ rate: 1 }, durationNs);
  if ("rate" in times) {
    const gaps = Math.max(1, Math.round(times.rate * durationNs));
    checkLimit(gaps + 1, MAX_TIMES, "The number of evaluation times");
    return resolveTimes(
      Array.from({ length: gaps + 1 }, (_, gap) => gap / gaps),
      durationNs,
    );
  }
  if (!("ns" in times)) return { fractions: times, ns: times.map((fraction) => snap(fraction * durationNs)) };
  const late = times.ns.find((timeNs) => snap(timeNs) > durationNs);
  if (late !== undefined) {
    const message = `The evaluation time ${late} ns is after the end of the sequence, ${durationNs} ns.`;
    refuse(message, { timeNs: late, durationNs });
  }
  const ns = times.ns.map(snap);
  return { fractions: ns.map((timeNs) => (durationNs > 0 ? timeNs / durationNs : 1)), ns };
}

/** 0.29 × 100 must not fall in the sample before 29 ns. */
function snap(timeNs: number): number {
  const whole = Math.round(timeNs);
  return Math.abs(timeNs - whole) <= 4 * Number.EPSILON * whole ? whole : timeNs;
}
