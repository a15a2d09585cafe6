import { RydkitError } from "../../errors.js";
import { complex, direction, modulus, multiply } from "./complex.js";
import { ComplexMatrix, requireFiniteSquare } from "./complex-matrix.js";
import { reduceToHessenberg } from "./hessenberg.js";
import { scaleRange } from "./vectors.js";

const MAX_SWEEPS_PER_VALUE = 60;

export interface HermitianEigen {
  /** Ascending. */
  readonly values: Float64Array;
  /** Orthonormal; column k belongs to `values[k]`. */
  readonly vectors: ComplexMatrix;
}

/** The eigenvalues of (A + A†)/2, ascending. */
export function hermitianEigenvalues(matrix: ComplexMatrix): Float64Array {
  return diagonalize(matrix).sort();
}

/** The eigenvalues and eigenvectors of (A + A†)/2. Those of a real matrix are real. */
export function hermitianEigen(matrix: ComplexMatrix): HermitianEigen {
  const size = matrix.rows;
  const bras = ComplexMatrix.identity(size);
  const values = diagonalize(matrix, bras);
  const order = [...values.keys()].sort((a, b) => values[a] - values[b]);
  return {
    values: Float64Array.from(order, (k) => values[k]),
    vectors: ComplexMatrix.from(size, size, (i, k) => bras.get(order[k], i)).conjugate(),
  };
}

/** Of the real symmetric matrix with this diagonal and these entries beside it, all of order 1. Ascending. */
export function tridiagonalEigenvalues(diagonal: Float64Array, beside: Float64Array): Float64Array {
  const values = diagonal.slice();
  diagonalizeTridiagonal(values, beside.slice());
  return values.sort();
}

/** Returns unsorted eigenvalues, and turns `bras` from the identity into their conjugated vectors, in rows. */
function diagonalize(matrix: ComplexMatrix, bras?: ComplexMatrix): Float64Array {
  requireFiniteSquare(matrix, "An eigen-decomposition");
  const size = matrix.rows;
  const scale = matrix.data.reduce((largest, value) => Math.max(largest, Math.abs(value)), 1e-300);
  const reduced = matrix.add(matrix.adjoint()).scale(0.5 / scale);
  reduceToHessenberg(reduced, bras);
  const diagonal = Float64Array.from({ length: size }, (_, i) => reduced.get(i, i).re);
  const coupling = new Float64Array(size);
  // A phase on each basis vector makes the tridiagonal matrix real.
  for (let i = 1, phase = complex(1); i < size; i++) {
    const entry = reduced.get(i, i - 1);
    coupling[i - 1] = modulus(entry);
    phase = direction(multiply(phase, direction(entry)));
    if (bras) scaleRange(bras.data, i * size, size, phase.re, -phase.im);
  }
  diagonalizeTridiagonal(diagonal, coupling, bras);
  return diagonal.map((value) => value * scale);
}

/** Implicit QR sweeps with Wilkinson's shift (Golub and Van Loan, section 8.3), on entries of order 1. */
function diagonalizeTridiagonal(d: Float64Array, e: Float64Array, bras?: ComplexMatrix): void {
  const isNegligible = (i: number): boolean =>
    Math.abs(e[i]) <= Number.EPSILON * (Math.abs(d[i]) + Math.abs(d[i + 1]) + Number.EPSILON);
  let sweeps = 0;
  for (let last = d.length - 1; last > 0; ) {
    if (isNegligible(last - 1)) {
      last--;
      continue;
    }
    if (++sweeps > MAX_SWEEPS_PER_VALUE * d.length) {
      throw new RydkitError("not-converged", "The eigenvalues of a Hermitian matrix did not converge.");
    }
    let first = last - 1;
    while (first > 0 && !isNegligible(first - 1)) first--;
    const half = (d[last - 1] - d[last]) / 2;
    const shift = d[last] - e[last - 1] ** 2 / (half + (half < 0 ? -1 : 1) * Math.hypot(half, e[last - 1]));
    let lead = d[first] - shift;
    let bulge = e[first];
    for (let k = first; k < last; k++) {
      const length = Math.sqrt(lead * lead + bulge * bulge);
      const c = length === 0 ? 1 : lead / length;
      const s = length === 0 ? 0 : bulge / length;
      if (k > first) e[k - 1] = length;
      const mixed = s * (d[k + 1] - d[k]) + 2 * c * e[k];
      d[k] += s * mixed;
      d[k + 1] -= s * mixed;
      e[k] = c * mixed - e[k];
      lead = e[k];
      if (k + 1 < last) {
        bulge = s * e[k + 1];
        e[k + 1] *= c;
      }
      if (bras) rotateRows(bras, k, c, s);
    }
  }
}

function rotateRows({ columns, data }: ComplexMatrix, row: number, c: number, s: number): void {
  const width = 2 * columns;
  for (let at = row * width, end = at + width; at < end; at++) {
    const upper = data[at];
    const lower = data[at + width];
    data[at] = c * upper + s * lower;
    data[at + width] = c * lower - s * upper;
  }
}
