import { checkOptions, seedField } from "../../input/options.js";
import { complex, polar } from "../../numerics/linear-algebra/complex.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { hermitianEigen } from "../../numerics/linear-algebra/hermitian-eigen.js";
import { norm } from "../../numerics/linear-algebra/vectors.js";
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
  const width = checkInteger(rank ?? size, 1, size, "The rank");
  // Bartlett's triangular L has the distribution of L L† that a full Gaussian matrix has, at a sixth of the work.
  const factor = new ComplexMatrix(size + 1, width).data;
  for (let row = 0; row < size; row++) {
    fillGaussian(factor.subarray(2 * row * width, 2 * (row * width + Math.min(row, width))), random);
    if (row < width) factor[2 * row * (width + 1)] = Math.sqrt(2 * gamma(width - row, random));
  }
  const scale = norm(factor) ** -2;
  const { data } = new ComplexMatrix(size, size);
  const put = (i: number, j: number, re: number, im: number): void => {
    if (i >= size) return;
    data[2 * (i * size + j)] = data[2 * (j * size + i)] = scale * re;
    data[2 * (j * size + i) + 1] = -scale * im;
    data[2 * (i * size + j) + 1] = scale * im;
  };
  for (let j = 0; j < size; j++) {
    // Two rows at a time, which is why the factor has a spare one.
    for (let i = j; i < size; i += 2) {
      let [re, im, nextRe, nextIm] = [0, 0, 0, 0];
      for (
        let at = 2 * j * width,
          end = at + 2 * Math.min(j + 1, width),
          own = 2 * i * width,
          next = own + 2 * width;
        at < end;
        at += 2, own += 2, next += 2
      ) {
        const x = factor[at];
        const y = factor[at + 1];
        re += factor[own] * x + factor[own + 1] * y;
        im += factor[own + 1] * x - factor[own] * y;
        nextRe += factor[next] * x + factor[next + 1] * y;
        nextIm += factor[next + 1] * x - factor[next] * y;
      }
      put(i, j, re, im);
      put(i + 1, j, nextRe, nextIm);
    }
  }
  return squareOperator(new ComplexMatrix(size, size, data), sizes);
}

/** Standard normal numbers, in pairs by Marsaglia's polar method. */
function fillGaussian(values: Float64Array, random: Random): void {
  for (let at = 0; at < values.length; ) {
    const x = random.uniform(-1, 1);
    const y = random.uniform(-1, 1);
    const square = x * x + y * y;
    if (square >= 1 || square === 0) continue;
    const scale = Math.sqrt((-2 * Math.log(square)) / square);
    values[at++] = x * scale;
    values[at++] = y * scale;
  }
}

/** A gamma variate of a shape from 1 (Marsaglia and Tsang 2000). */
function gamma(shape: number, random: Random): number {
  const d = shape - 1 / 3;
  for (;;) {
    const x = random.normal();
    const v = (1 + x / Math.sqrt(9 * d)) ** 3;
    if (v > 0 && -random.exponential() < (x * x) / 2 + d * (1 - v + Math.log(v))) return d * v;
  }
}
