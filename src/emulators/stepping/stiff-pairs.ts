import type { AtomSystem } from "../model/system.js";
import { spansOf } from "./series-shape.js";

/** Pairs so close that resolving their interaction would take millions of steps, for no visible effect. */
export interface StiffPairs {
  /** In rad/µs. Every pair at or above it is stiff. */
  readonly weakest: number;
  /** A bound on what dropping their doubly excited states costs. */
  readonly error: number;
  readonly warning: string;
}

/** In rad/µs, at a tolerance of 1e-4: from here on, low-order steps that ignore a pair are the cheaper way. */
const STIFF_ENERGY = 2e4;
/** A stiff pair is this far from any resonance. */
const SEPARATION = 100;
const TOLERANCE_SHARE = 0.25;
const NAMED_PAIRS = 3;

export function findStiffPairs(
  system: AtomSystem,
  tolerance: number,
  outputCount: number,
): StiffPairs | undefined {
  if (system.needsBlockadedStates) return undefined;
  const { ising, exchange } = system.interactions[0];
  const floor = STIFF_ENERGY * Math.cbrt(1e-4 / tolerance);
  if (exchange || !ising.some((energy) => energy >= floor) || canExciteBoth(system)) return undefined;

  const count = system.atoms.length;
  const pairs = Array.from(ising, (energy, at) => ({
    energy,
    first: Math.floor(at / count),
    second: at % count,
  }))
    .filter(({ first, second }) => first < second)
    .sort((a, b) => b.energy - a.energy);
  const attraction = pairs.reduce((sum, { energy }) => sum + Math.max(0, -energy), 0);
  const [rabi, detuning] = [true, false].map((isCoupling) => largestTerms(system, isCoupling));
  const least = Math.max(floor, SEPARATION * (2 * rabi + detuning + attraction));
  // A jump of the drive shakes a little population into those states, and each output time drops what is there.
  const shakes = system.terms.reduce(
    (sum, { values }) => sum + spansOf(values).filter((span) => span.endsInBreak).length,
    0,
  );
  const leakOf = (energy: number): number => (4 + outputCount + shakes) * ((2 * rabi) / energy) ** 2;

  let error = 0;
  let stiff = 0;
  for (let next = 0, sum = 0; next < pairs.length && pairs[next].energy >= least; next++) {
    sum += leakOf(pairs[next].energy);
    if (sum > TOLERANCE_SHARE * tolerance) break;
    if (pairs[next + 1]?.energy !== pairs[next].energy) [error, stiff] = [sum, next + 1];
  }
  if (stiff === 0) return undefined;
  const weakest = pairs[stiff - 1].energy;
  const names = pairs
    .slice(0, Math.min(stiff, NAMED_PAIRS))
    .map(({ first, second }) => `${system.atoms[first]} and ${system.atoms[second]}`);
  const more = stiff > NAMED_PAIRS ? ` (and ${stiff - NAMED_PAIRS} more pairs)` : "";
  const warning =
    `Atoms ${names.join("; ")}${more} interact at ${weakest.toPrecision(3)} rad/µs or more, so the states with both ` +
    `excited were dropped. That adds ${error.toExponential(1)} to the error estimate.`;
  return { weakest, error, warning };
}

/** The largest size, in rad/µs, that the terms off the diagonal, or those on it, reach together. */
export function largestTerms({ terms }: AtomSystem, isCoupling: boolean): number {
  return terms
    .filter(({ row, column }) => (row !== column) === isCoupling)
    .reduce((sum, { values, weights }) => {
      const peak = spansOf(values).reduce((top, span) => Math.max(top, span.peak), 0);
      return sum + peak * weights.reduce((top, weight) => Math.max(top, Math.abs(weight)), 0);
    }, 0);
}

/** Whether something other than the drive can put atoms into the interacting level. */
function canExciteBoth({ initialState, jumpOperators, isingLevel, levels }: AtomSystem): boolean {
  const raises = jumpOperators.some((operator) =>
    levels.some(
      (_, from) => from !== isingLevel && Object.values(operator.get(isingLevel, from)).some(Boolean),
    ),
  );
  return raises || initialState !== undefined;
}
