// Quasi-probabilities of one mode, by default with α = (x + i p)/√2. Each integrates to 1 over dx dp.

import { checkOptions } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { positive, withDefault } from "../../input/rules.js";
import type { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { innerProduct } from "../../numerics/linear-algebra/vectors.js";
import { checkArity, checkDenseSize, checkNumbers } from "./arguments.js";
import { checkState } from "./measures.js";
import type { Qobj } from "./qobj.js";
import { coherentAmplitudes, ket2dm } from "./states.js";

export interface PhaseSpaceOptions {
  /** α = g (x + i p)/2. Default: √2. */
  readonly g?: number;
}

/** An amplitude that changes no digit of a function that is at most 1. */
const NEGLIGIBLE = 1e-20;
const HUGE = 2 ** 500;

/** The Wigner function, with one row for each p and one entry for each x. */
export function wigner(
  state: Qobj,
  xs: ArrayLike<number>,
  ps: ArrayLike<number>,
  options: PhaseSpaceOptions = {},
): Float64Array[] {
  checkArity("wigner", arguments, 4);
  const density = ket2dm(occupiedPart(state)).dense();
  const roots = Float64Array.from({ length: density.rows + 1 }, (_, n) => Math.sqrt(n));
  return onGrid(
    xs,
    ps,
    options,
    (re, im) => 2 * wignerAt(density, roots, 4 * (re * re + im * im), Math.atan2(im, re)),
  );
}

/** Husimi's ⟨α|ρ|α⟩/2π, with one row for each p and one entry for each x. */
export function qfunc(
  state: Qobj,
  xs: ArrayLike<number>,
  ps: ArrayLike<number>,
  options: PhaseSpaceOptions = {},
): Float64Array[] {
  checkArity("qfunc", arguments, 4);
  const part = occupiedPart(state);
  const amplitudes = state.type === "ket" && part.dense().data;
  const probe = new Float64Array(2 * part.shape[0]);
  const image = new Float64Array(probe.length);
  return onGrid(xs, ps, options, (re, im) => {
    const { start, end } = coherentAmplitudes({ re, im }, probe.fill(0), 1e-300);
    const window = (vector: Float64Array): Float64Array => vector.subarray(2 * start, 2 * end);
    const overlap = innerProduct(window(probe), window(amplitudes || part.sparse.apply(probe, image)));
    return (amplitudes ? overlap.re ** 2 + overlap.im ** 2 : overlap.re) / Math.PI;
  });
}

/**
 * Sums ρ[n, n + k] (−1)ⁿ e^(ikθ) ℓₙᵏ(r), where ℓₙᵏ = √(n!/(n + k)!) r^(k/2) e^(−r/2) Lₙᵏ(r) and r = 4|α|².
 * Unlike the Laguerre polynomials themselves, these functions stay below 1.
 */
function wignerAt(
  { rows: levels, data }: ComplexMatrix,
  roots: Float64Array,
  r: number,
  angle: number,
): number {
  let total = 0;
  let logFirst = -r / 2;
  for (let k = 0; k < levels; k++) {
    if (k > 0) logFirst += Math.log(r / k) / 2;
    // Far from the origin the first term underflows, though later ones matter: `shift` holds its exponent.
    let shift = logFirst < -600 && r > 1 ? logFirst : 0;
    let current = Math.exp(logFirst - shift);
    let previous = 0;
    let re = 0;
    let im = 0;
    for (let n = 0, at = 2 * k; n + k < levels; n++, at += 2 * levels + 2) {
      re += current * data[at];
      im += current * data[at + 1];
      const next =
        ((r - 2 * n - k - 1) * current - roots[n] * roots[n + k] * previous) /
        (roots[n + 1] * roots[n + k + 1]);
      previous = current;
      current = next;
      if (Math.abs(next) > HUGE) {
        [current, previous, re, im] = [current / HUGE, previous / HUGE, re / HUGE, im / HUGE];
        shift += Math.log(HUGE);
      }
    }
    total += Math.exp(shift) * (k === 0 ? re : 2 * (re * Math.cos(k * angle) - im * Math.sin(k * angle)));
  }
  return total / Math.PI;
}

/** The state without its empty top levels. */
function occupiedPart(state: Qobj): Qobj {
  if (checkState(state, "The state").dims[0].length > 1) {
    refuse("A phase-space function needs the state of one mode; choose it with ptrace().");
  }
  let levels = Math.min(2, state.shape[0]);
  state.sparse.forEach((row, _, re, im) => {
    if (Math.abs(re) + Math.abs(im) > NEGLIGIBLE) levels = Math.max(levels, row + 1);
  });
  return levels < state.shape[0] ? state.extractStates([...Array(levels).keys()]) : state;
}

/** `density` is per unit area of α. */
function onGrid(
  xs: ArrayLike<number>,
  ps: ArrayLike<number>,
  options: PhaseSpaceOptions,
  density: (re: number, im: number) => number,
): Float64Array[] {
  const half = checkOptions({ g: withDefault(positive, Math.SQRT2) }, options, "phase-space options").g / 2;
  const positions = checkNumbers(xs, "The positions");
  const momenta = checkNumbers(ps, "The momenta");
  checkDenseSize(momenta.length, positions.length);
  return Array.from(momenta, (p) => positions.map((x) => half * half * density(half * x, half * p)));
}
