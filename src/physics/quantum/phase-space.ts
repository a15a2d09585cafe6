// Quasi-probabilities of one mode, with α = (x + i p)/√2. Each integrates to 1 over dx dp.

import { checkLimit } from "../../input/limits.js";
import { refuse } from "../../input/refuse.js";
import type { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { innerProduct } from "../../numerics/linear-algebra/vectors.js";
import { checkDenseSize, checkNumbers } from "./arguments.js";
import { checkState } from "./measures.js";
import type { Qobj } from "./qobj.js";
import { ket2dm } from "./states.js";

/** Up to here, every term that matters starts above the smallest double. */
const MAX_LEVELS = 300;

/** The Wigner function, with one row for each p and one entry for each x. */
export function wigner(state: Qobj, xs: ArrayLike<number>, ps: ArrayLike<number>): Float64Array[] {
  const density = singleMode(state);
  const roots = Float64Array.from({ length: density.rows + 1 }, (_, n) => Math.sqrt(n));
  return onGrid(xs, ps, (x, p) => wignerAt(density, roots, 2 * (x * x + p * p), Math.atan2(p, x)));
}

/** Husimi's ⟨α|ρ|α⟩/2π, with one row for each p and one entry for each x. */
export function qfunc(state: Qobj, xs: ArrayLike<number>, ps: ArrayLike<number>): Float64Array[] {
  const density = singleMode(state);
  const ket = new Float64Array(2 * density.rows);
  const image = new Float64Array(ket.length);
  return onGrid(xs, ps, (x, p) => {
    ket[0] = Math.exp(-(x * x + p * p) / 4);
    for (let at = 2; at < ket.length; at += 2) {
      ket[at] = (x * ket[at - 2] - p * ket[at - 1]) / Math.sqrt(at);
      ket[at + 1] = (x * ket[at - 1] + p * ket[at - 2]) / Math.sqrt(at);
    }
    return innerProduct(ket, density.apply(ket, image)).re / (2 * Math.PI);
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
    let current = Math.exp(logFirst);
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
    }
    total += k === 0 ? re : 2 * (re * Math.cos(k * angle) - im * Math.sin(k * angle));
  }
  return total / Math.PI;
}

function singleMode(state: Qobj): ComplexMatrix {
  if (checkState(state, "The state").dims[0].length > 1)
    refuse("A phase-space function needs the state of one mode; choose it with ptrace().");
  checkLimit(state.shape[0], MAX_LEVELS, "The number of levels of a phase-space function");
  return ket2dm(state).dense();
}

function onGrid(
  xs: ArrayLike<number>,
  ps: ArrayLike<number>,
  value: (x: number, p: number) => number,
): Float64Array[] {
  const positions = checkNumbers(xs, "The positions");
  const momenta = checkNumbers(ps, "The momenta");
  checkDenseSize(momenta.length, positions.length);
  return Array.from(momenta, (p) => positions.map((x) => value(x, p)));
}
