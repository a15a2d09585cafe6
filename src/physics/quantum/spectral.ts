// Functions of a matrix that go through its eigenvalues.

import type { RydkitError } from "../../errors.js";
import { checkOptions, checkValue } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { between, flag, oneOf, optional, wholeUpTo, withDefault } from "../../input/rules.js";
import { connectedComponents } from "../../numerics/components.js";
import {
  add,
  type Complex,
  complex,
  divide,
  modulus,
  multiply,
  squareRoot,
  subtract,
  toComplex,
} from "../../numerics/linear-algebra/complex.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { exponential } from "../../numerics/linear-algebra/exponential.js";
import { eigen, eigenvalues, schur } from "../../numerics/linear-algebra/general-eigen.js";
import { hermitianEigen, hermitianEigenvalues } from "../../numerics/linear-algebra/hermitian-eigen.js";
import { type HermitianOperator, lowestEigenpairs } from "../../numerics/linear-algebra/lowest-eigenpairs.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import { norm } from "../../numerics/linear-algebra/vectors.js";
import { checkDenseSize, MAX_DENSE_ENTRIES } from "./arguments.js";

export interface EigenOptions {
  /** How many are wanted. Default: all. */
  readonly eigvals?: number;
  /** `high` starts from the largest. Default: `low`. */
  readonly sort?: "low" | "high";
  /** Finds `eigvals` levels of a Hermitian operator without its dense matrix. Default: where that is faster. */
  readonly sparse?: boolean;
  /** The largest ‖A v − λ v‖ that the sparse solver may leave, relative to ‖A‖. Default: 1e-12. */
  readonly tolerance?: number;
}

export type NormKind = "l2" | "tr" | "max" | "fro" | "one";

interface Eigenpairs {
  values: Complex[];
  vectors: ComplexMatrix[];
  residuals?: number[];
}

/** The sparse solver is the default from this size, for up to a share of the levels. */
const SPARSE = { size: 256, share: 1 / 16 };

const ascending = (a: Complex, b: Complex): number => a.re - b.re || a.im - b.im;

function dense(matrix: SparseMatrix): ComplexMatrix {
  checkDenseSize(matrix.rows, matrix.columns);
  return matrix.toDense();
}

export function eigenpairs(
  matrix: SparseMatrix,
  isHermitian: boolean,
  withVectors: boolean,
  options: EigenOptions = {},
): Eigenpairs {
  const size = matrix.rows;
  const { eigvals, sort, sparse, tolerance } = checkOptions(
    {
      eigvals: withDefault(wholeUpTo(size), size),
      sort: optional(oneOf("low", "high")),
      sparse: optional(flag),
      tolerance: withDefault(between(0, 1e-2), 1e-12),
    },
    options,
    "eigenproblem options",
  );
  const sign = sort === "high" ? -1 : 1;
  if (sparse && !(isHermitian && options.eigvals))
    refuse("The sparse solver needs a Hermitian operator, and the number of levels as eigvals.");
  if (sparse ?? (isHermitian && size >= SPARSE.size && eigvals <= SPARSE.share * size)) {
    try {
      return sparseEigenpairs(matrix, sign, eigvals, tolerance);
    } catch (error) {
      const hasFallback = !sparse && size * size <= MAX_DENSE_ENTRIES;
      if (!(hasFallback && (error as RydkitError).code === "not-converged")) throw error;
    }
  }
  const { values, vectors } = withVectors
    ? (isHermitian ? hermitianEigen : eigen)(dense(matrix))
    : { values: (isHermitian ? hermitianEigenvalues : eigenvalues)(dense(matrix)), vectors: undefined };
  const all = [...values].map(toComplex);
  const order = [...all.keys()].sort((a, b) => sign * ascending(all[a], all[b])).slice(0, eigvals);
  return {
    values: order.map((k) => all[k]),
    vectors: vectors ? order.map((k) => columnWithFixedPhase(vectors, k)) : [],
  };
}

function sparseEigenpairs(matrix: SparseMatrix, sign: number, count: number, tolerance: number): Eigenpairs {
  const size = matrix.rows;
  const found = lowestEigenpairs(asOperator(matrix.scale(sign)), count, {
    tolerance: tolerance * matrix.normBound(),
  });
  const asColumn = (vector: Float64Array): ComplexMatrix =>
    vector.length > size
      ? new ComplexMatrix(size, 1, vector)
      : ComplexMatrix.from(size, 1, (row) => vector[row]);
  return {
    values: Array.from(found.values, (value) => complex(sign * value)),
    vectors: found.vectors.map((vector) => columnWithFixedPhase(asColumn(vector), 0)),
    residuals: [...found.residuals],
  };
}

function asOperator(matrix: SparseMatrix): HermitianOperator {
  const isComplex = matrix.values.some((part, at) => at % 2 === 1 && part !== 0);
  const diagonal = new Float64Array(matrix.rows);
  matrix.forEach((row, column, re) => {
    if (row === column) diagonal[row] = re;
  });
  const apply = (vector: Float64Array, result: Float64Array): void => {
    if (isComplex) matrix.apply(vector, result);
    else matrix.applyReal(vector, result);
  };
  return { size: matrix.rows, isComplex, diagonal, apply };
}

export function normOf(matrix: SparseMatrix, kind: NormKind | undefined, isHermitian: () => boolean): number {
  const isVector = matrix.rows === 1 || matrix.columns === 1;
  const kinds = isVector ? oneOf("l2", "max") : oneOf("tr", "max", "fro", "one");
  const chosen = checkValue(optional(kinds), kind, "kind of norm") ?? (isVector ? "l2" : "tr");
  if (chosen === "tr") return traceNorm(dense(matrix), isHermitian());
  if (chosen === "l2" || chosen === "fro") return norm(matrix.values);
  const sums = new Float64Array(matrix.columns);
  matrix.forEach((_, column, re, im) => {
    const size = Math.hypot(re, im);
    sums[column] = chosen === "one" ? sums[column] + size : Math.max(sums[column], size);
  });
  return sums.reduce((a, b) => Math.max(a, b));
}

/** A column, turned so that its largest entry (the first, among equals) is real and positive. */
export function columnWithFixedPhase(matrix: ComplexMatrix, column: number): ComplexMatrix {
  let largest = matrix.get(0, column);
  for (let row = 1; row < matrix.rows; row++) {
    if (modulus(matrix.get(row, column)) > modulus(largest) * (1 + 1e-9)) largest = matrix.get(row, column);
  }
  return new ComplexMatrix(matrix.rows, 1, matrix.column(column)).scale(
    divide(complex(modulus(largest)), largest),
  );
}

/** Descending. They come from [[0, A], [A†, 0]], since those of A†A would lose half the digits of small ones. */
export function singularValues(matrix: ComplexMatrix): Float64Array {
  const { rows, columns } = matrix;
  const upper = ComplexMatrix.from(rows + columns, rows + columns, (i, j) =>
    i < rows && j >= rows ? matrix.get(i, j - rows) : 0,
  );
  return hermitianEigenvalues(upper.scale(2)).reverse().slice(0, Math.min(rows, columns)).map(Math.abs);
}

export function traceNorm(matrix: ComplexMatrix, isHermitian: boolean): number {
  return (isHermitian ? hermitianEigenvalues(matrix) : singularValues(matrix)).reduce(
    (sum, value) => sum + Math.abs(value),
    0,
  );
}

/** e^A, for each set of levels that A joins. A conserved quantity makes those far smaller than the whole. */
export function blockExponential(matrix: SparseMatrix): SparseMatrix {
  checkDenseSize(matrix.rows, matrix.columns);
  const sides = [matrix, matrix.transpose()];
  const blocks = connectedComponents(matrix.rows, (row) =>
    sides.flatMap(({ rowStarts, columnIndices }) => [
      ...columnIndices.subarray(rowStarts[row], rowStarts[row + 1]),
    ]),
  );
  if (blocks.length === 1) return SparseMatrix.fromDense(exponential(dense(matrix)));
  return SparseMatrix.build(matrix.rows, matrix.rows, (add) => {
    for (const block of blocks) {
      const { data } = exponential(
        ComplexMatrix.from(block.length, block.length, (i, j) => matrix.get(block[i], block[j])),
      );
      let at = 0;
      for (const row of block) for (const column of block) add(row, column, data[at++], data[at++]);
    }
  });
}

/** The principal root. */
export function matrixSquareRoot(matrix: ComplexMatrix, isHermitian: boolean): ComplexMatrix {
  const size = matrix.rows;
  const root = new ComplexMatrix(size, size);
  // A root would turn an eigenvalue's rounding error of 1e-16 into 1e-8.
  const rounding = 8 * Number.EPSILON * matrix.frobeniusNorm();
  const rootOf = (value: Complex): Complex => (modulus(value) <= rounding ? complex(0) : squareRoot(value));
  if (isHermitian) {
    const { values, vectors } = hermitianEigen(matrix);
    for (let k = 0; k < size; k++) root.set(k, k, rootOf(complex(values[k])));
    return vectors.multiply(root.multiply(vectors.adjoint()));
  }
  // Björck and Hammarling's recurrence on the Schur form.
  const { triangular, unitary } = schur(matrix);
  for (let j = 0; j < size; j++) {
    root.set(j, j, rootOf(triangular.get(j, j)));
    for (let i = j - 1; i >= 0; i--) {
      let rest = triangular.get(i, j);
      for (let k = i + 1; k < j; k++) rest = subtract(rest, multiply(root.get(i, k), root.get(k, j)));
      const sum = add(root.get(i, i), root.get(j, j));
      if (modulus(sum) > 0) root.set(i, j, divide(rest, sum));
      else if (modulus(rest) > rounding) refuse("The operator has no principal square root.");
    }
  }
  return unitary.multiply(root.multiply(unitary.adjoint()));
}
