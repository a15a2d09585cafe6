import { refuse } from "../../input/refuse.js";
import { complex, divide, modulus } from "./complex.js";
import { ComplexMatrix, requireFiniteSquare, requireProductShape } from "./complex-matrix.js";
import { addScaled, scaleRange } from "./vectors.js";

/** LU factors with row pivoting, for solving many right-hand sides. */
export class LuDecomposition {
  /** The smallest pivot over the largest: 0 if singular, and near 1e-16 if singular to rounding. */
  readonly pivotRatio: number;
  readonly #factors: ComplexMatrix;
  readonly #sourceRows: Int32Array;

  constructor(matrix: ComplexMatrix) {
    requireFiniteSquare(matrix, "An LU decomposition");
    const size = matrix.rows;
    const factors = matrix.clone();
    const { data } = factors;
    const sourceRows = Int32Array.from({ length: size }, (_, row) => row);
    let smallest = Number.POSITIVE_INFINITY;
    let largest = Number.MIN_VALUE;
    for (let k = 0; k < size; k++) {
      const best = pivotRow(factors, k);
      swapRows(factors, k, best);
      [sourceRows[k], sourceRows[best]] = [sourceRows[best], sourceRows[k]];
      const pivot = factors.get(k, k);
      smallest = Math.min(smallest, modulus(pivot));
      largest = Math.max(largest, modulus(pivot));
      if (smallest === 0) break;
      // The diagonal keeps the pivot's reciprocal.
      const reciprocal = divide(complex(1), pivot);
      factors.set(k, k, reciprocal);
      for (let row = k + 1; row < size; row++) {
        const at = row * size + k;
        scaleRange(data, at, 1, reciprocal.re, reciprocal.im);
        addScaled(data, at + 1, data, k * size + k + 1, size - k - 1, -data[2 * at], -data[2 * at + 1]);
      }
    }
    this.pivotRatio = smallest / largest;
    this.#factors = factors;
    this.#sourceRows = sourceRows;
  }

  /** X with A X = B. */
  solve(right: ComplexMatrix): ComplexMatrix {
    requireProductShape(this.#factors, right);
    if (this.pivotRatio === 0) refuse("The matrix is singular.");
    const { rows: size, data: factors } = this.#factors;
    const width = right.columns;
    const x = new Float64Array(right.data.length);
    const eliminate = (row: number, from: number, to: number): void => {
      for (let k = from, at = 2 * (row * size + from); k < to; k++, at += 2) {
        addScaled(x, row * width, x, k * width, width, -factors[at], -factors[at + 1]);
      }
    };
    for (let row = 0; row < size; row++) {
      addScaled(x, row * width, right.data, this.#sourceRows[row] * width, width, 1, 0);
      eliminate(row, 0, row);
    }
    for (let row = size - 1; row >= 0; row--) {
      eliminate(row, row + 1, size);
      scaleRange(x, row * width, width, factors[2 * row * (size + 1)], factors[2 * row * (size + 1) + 1]);
    }
    return new ComplexMatrix(size, width, x);
  }

  solveVector(right: Float64Array): Float64Array {
    return this.solve(new ComplexMatrix(right.length / 2, 1, right)).data;
  }
}

/** X with A X = B. */
export function solve(matrix: ComplexMatrix, right: ComplexMatrix): ComplexMatrix {
  return new LuDecomposition(matrix).solve(right);
}

export function inverse(matrix: ComplexMatrix): ComplexMatrix {
  return solve(matrix, ComplexMatrix.identity(matrix.rows));
}

function pivotRow({ rows, data }: ComplexMatrix, column: number): number {
  let best = column;
  let largest = 0;
  for (let row = column; row < rows; row++) {
    const at = 2 * (row * rows + column);
    const size = Math.abs(data[at]) + Math.abs(data[at + 1]);
    if (size > largest) {
      largest = size;
      best = row;
    }
  }
  return best;
}

function swapRows({ columns, data }: ComplexMatrix, a: number, b: number): void {
  if (a === b) return;
  for (let j = 0; j < 2 * columns; j++) {
    const kept = data[2 * a * columns + j];
    data[2 * a * columns + j] = data[2 * b * columns + j];
    data[2 * b * columns + j] = kept;
  }
}
