import { checkOptions, seedField } from "../../input/options.js";
import { complex, polar } from "../../numerics/linear-algebra/complex.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { hermitianEigen } from "../../numerics/linear-algebra/hermitian-eigen.js";
import { freshSeed, Random, type SeedOptions } from "../../numerics/random.js";
import { checkArity, checkDenseSize, checkInteger } from "./arguments.js";
import { type Levels, subsystemSizes } from "./operators.js";
import { Qobj, squareOperator } from "./qobj.js";
import { product } from "./subsystems.js";

function start(levels: Levels, options: SeedOptions): { sizes: number[]; size: number; random: Random } {
  const { seed } = checkOptions({ ...seedField }, options, "options");
  const sizes = subsystemSizes(levels);
  return { sizes, size: product(sizes), random: new Random(seed ?? freshSeed()) };
}

function gaussianMatrix(rows: number, columns: number, random: Random): ComplexMatrix {
  checkDenseSize(rows, columns);
  return ComplexMatrix.from(rows, columns, () => complex(random.normal(), random.normal()));
}

/** Uniform over the states of unit length. */
export function randKet(levels: Levels, options: SeedOptions = {}): Qobj {
  checkArity("randKet", arguments, 2);
  const { sizes, size, random } = start(levels, options);
  return new Qobj(gaussianMatrix(size, 1, random), { dims: [sizes, [1]] }).unit();
}

/** From the Gaussian unitary ensemble; entries have a mean square of 1. */
export function randHerm(levels: Levels, options: SeedOptions = {}): Qobj {
  checkArity("randHerm", arguments, 2);
  const { sizes, size, random } = start(levels, options);
  const matrix = gaussianMatrix(size, size, random);
  return squareOperator(matrix.add(matrix.adjoint()).scale(0.5), sizes);
}

/** From the Haar measure. */
export function randUnitary(levels: Levels, options: SeedOptions = {}): Qobj {
  checkArity("randUnitary", arguments, 2);
  const { sizes, size, random } = start(levels, options);
  // The eigenvectors of the Gaussian unitary ensemble are Haar-distributed, up to their phases.
  const { vectors } = hermitianEigen(gaussianMatrix(size, size, random));
  const phases = new ComplexMatrix(size, size);
  for (let k = 0; k < size; k++) phases.set(k, k, polar(1, random.uniform(0, 2 * Math.PI)));
  return squareOperator(vectors.multiply(phases), sizes);
}

/** From the Ginibre ensemble. Default rank: full, which is the Hilbert–Schmidt measure. */
export function randDm(
  levels: Levels,
  { rank, ...options }: SeedOptions & { readonly rank?: number } = {},
): Qobj {
  checkArity("randDm", arguments, 2);
  const { sizes, size, random } = start(levels, options);
  checkDenseSize(size, size);
  const factor = gaussianMatrix(size, checkInteger(rank ?? size, 1, size, "The rank"), random);
  return squareOperator(factor.multiply(factor.adjoint()).scale(factor.frobeniusNorm() ** -2), sizes);
}
