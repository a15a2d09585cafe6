// The secular approximation drops the couplings in a master equation that rotate fast, and is wrong for those
// that rotate no faster than they act, as between levels that are nearly degenerate.
import { norm } from "../../numerics/linear-algebra/vectors.js";
import type { Qobj } from "../quantum/qobj.js";

/** A coupling that rotates this many times faster than the rates moves the state by a few percent at most. */
const RATES = 20;
/** The multiplications that a second run, with no coupling dropped, may take: about half a second. */
export const COMPARISON_WORK = 5e8;
/** The most entries that the states of such a run may hold. */
export const COMPARISON_ENTRIES = 2 ** 22;

/**
 * The frequency below which couplings must be kept. `widths` holds each level's total rate. `spacing` is the
 * largest gap between neighbouring levels: rates of high levels, which may stay empty, do not reach across it.
 */
export function unresolvedFrequency(widths: Float64Array, spacing: number): number {
  const fastest = Math.max(...widths);
  const slowest = Math.min(fastest, ...widths.filter((width) => width > 1e-9 * fastest));
  return Math.max(Math.min(RATES * fastest, 0.1 * spacing), slowest);
}

/** The largest distance between the states of two runs, relative to their norm. */
export function largestDistance(states: readonly Qobj[], others: readonly Qobj[]): number {
  return states.reduce(
    (most, state, k) => Math.max(most, norm(state.sub(others[k]).sparse.values) / norm(state.sparse.values)),
    0,
  );
}

/**
 * For a system too large to compare: a bound, by parts, on the effect of dropped couplings that rotate at
 * `frequency` or faster, in a relaxation whose norm is at most `strength`.
 */
export function secularBound(strength: number, frequency: number, duration: number): number {
  return Math.min(2, (strength / frequency) * (2 + 3 * strength * duration));
}
