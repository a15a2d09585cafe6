// Functions of a matrix that go through its eigenvalues.
import { refuse } from "../../input/refuse.js";
import {
  add,
  type Complex,
  complex,
  divide,
  modulus,
  multiply,
  squareRoot,
  subtract,
} from "../../numerics/linear-algebra/complex.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { eigen, eigenvalues, schur } from "../../numerics/linear-algebra/general-eigen.js";
import { hermitianEigen, hermitianEigenvalues } from "../../numerics/linear-algebra/hermitian-eigen.js";

const ascending = (a: Complex, b: Complex): number => a.re - b.re || a.im - b.im;

export function sortedEigenvalues(matrix: ComplexMatrix, isHermitian: boolean): Complex[] {
  return isHermitian
    ? Array.from(hermitianEigenvalues(matrix), (value) => complex(value))
    : eigenvalues(matrix).sort(ascending);
}

export function sortedEigen(
  matrix: ComplexMatrix,
  isHermitian: boolean,
): { values: Complex[]; vectors: ComplexMatrix[] } {
  const { values, vectors } = isHermitian ? hermitianEigen(matrix) : eigen(matrix);
  const pairs = [...values]
    .map((value, k) => ({
      value: typeof value === "number" ? complex(value) : value,
      vector: columnWithFixedPhase(vectors, k),
    }))
    .sort((a, b) => ascending(a.value, b.value));
  return { values: pairs.map(({ value }) => value), vectors: pairs.map(({ vector }) => vector) };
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
