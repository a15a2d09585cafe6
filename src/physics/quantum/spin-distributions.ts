// Quasi-probabilities of one spin on the sphere. Each is Σ weight(m) ⟨m|ρ|m⟩, over the states of the spin along
// the direction (θ, φ), and integrates to 1 over sin θ dθ dφ.
import { checkLimit } from "../../input/limits.js";
import { refuse } from "../../input/refuse.js";
import { multiply, polar } from "../../numerics/linear-algebra/complex.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { hermitianEigen } from "../../numerics/linear-algebra/hermitian-eigen.js";
import { checkArity, checkDenseSize, checkNumbers } from "./arguments.js";
import { checkState } from "./measures.js";
import { jmat } from "./operators.js";
import type { Qobj } from "./qobj.js";
import { ket2dm } from "./states.js";

const MAX_SPIN = 100;

/** Husimi's (2j + 1)/4π ⟨θ, φ|ρ|θ, φ⟩, with one row for each azimuth φ and one entry for each polar angle θ. */
export function spinQFunction(
  state: Qobj,
  thetas: ArrayLike<number>,
  phis: ArrayLike<number>,
): Float64Array[] {
  checkArity("spinQFunction", arguments, 3);
  return onSphere(state, thetas, phis, (levels) => new Float64Array(levels).fill(levels, 0, 1));
}

/** The Wigner function of a spin, with one row for each azimuth φ and one entry for each polar angle θ. */
export function spinWigner(state: Qobj, thetas: ArrayLike<number>, phis: ArrayLike<number>): Float64Array[] {
  checkArity("spinWigner", arguments, 3);
  return onSphere(state, thetas, phis, (levels) => {
    // The weight is Σₖ √((2k + 1)(2j + 1)) Tₖ(m), where the multipoles Tₖ are the orthonormal polynomials in m.
    // Their recurrence is a tridiagonal matrix, whose eigenvector for m lists them.
    const recurrence = ComplexMatrix.from(levels, levels, (a, b) => {
      const k = Math.max(a, b);
      return Math.abs(a - b) === 1 ? (k / 2) * Math.sqrt((levels ** 2 - k * k) / (4 * k * k - 1)) : 0;
    });
    const { values, vectors } = hermitianEigen(recurrence);
    return values.map((_, level) => {
      const multipole = (k: number): number => vectors.get(k, levels - 1 - level).re;
      return (
        Math.sign(multipole(0)) *
        values.reduce((sum, _, k) => sum + Math.sqrt((2 * k + 1) * levels) * multipole(k), 0)
      );
    });
  });
}

/** `weightsOf` gives 4π times the weight of each level. */
function onSphere(
  state: Qobj,
  thetas: ArrayLike<number>,
  phis: ArrayLike<number>,
  weightsOf: (levels: number) => Float64Array,
): Float64Array[] {
  if (checkState(state, "The state").dims[0].length > 1)
    refuse("A spin's distribution needs the state of one spin; choose it with ptrace().");
  const [levels] = state.shape;
  checkLimit((levels - 1) / 2, MAX_SPIN, "The spin of a distribution");
  const [polars, azimuths] = [checkNumbers(thetas, "The polar angles"), checkNumbers(phis, "The azimuths")];
  checkDenseSize(azimuths.length, polars.length);
  const density = ket2dm(state).dense();
  const weights = weightsOf(levels);
  const { values, vectors } = hermitianEigen(jmat((levels - 1) / 2, "y").dense());
  const back = vectors.adjoint();
  const kernel = back
    .multiply(ComplexMatrix.from(levels, levels, (i, j) => (i === j ? weights[i] / (4 * Math.PI) : 0)))
    .multiply(vectors);
  const rows = Array.from(azimuths, () => new Float64Array(polars.length));
  polars.forEach((theta, column) => {
    const phased = ComplexMatrix.from(levels, levels, (i, j) =>
      multiply(kernel.get(i, j), polar(1, theta * (values[j] - values[i]))),
    );
    const tilted = vectors.multiply(phased).multiply(back);
    for (let step = 0; step < levels; step++) {
      let [re, im] = [0, 0];
      for (let i = 0; i + step < levels; i++) {
        const term = multiply(density.get(i, i + step), tilted.get(i + step, i));
        re += term.re;
        im += term.im;
      }
      azimuths.forEach((phi, row) => {
        rows[row][column] += (step === 0 ? 1 : 2) * (re * Math.cos(step * phi) - im * Math.sin(step * phi));
      });
    }
  });
  return rows;
}
