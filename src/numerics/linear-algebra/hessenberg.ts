import { direction } from "./complex.js";
import { ComplexMatrix } from "./complex-matrix.js";
import { addScaled, norm, scaleRange } from "./vectors.js";

/**
 * Reduces a square matrix, in place, to H with zeros below its first subdiagonal, by Householder
 * reflections. If `basis` is the identity on entry, it leaves as the unitary P with A = P† H P.
 */
export function reduceToHessenberg(matrix: ComplexMatrix, basis?: ComplexMatrix): void {
  const size = matrix.rows;
  for (let column = 0; column < size - 2; column++) {
    const first = column + 1;
    const mirror = ComplexMatrix.from(size - first, 1, (i) => matrix.get(first + i, column)).data;
    if (norm(mirror.subarray(2)) > 0) {
      const { re, im } = direction({ re: mirror[0], im: mirror[1] });
      const length = norm(mirror);
      mirror[0] += length * re;
      mirror[1] += length * im;
      scaleRange(mirror, 0, size - first, Math.SQRT2 / norm(mirror), 0);
      reflectRows(matrix, mirror, first, column);
      reflectColumns(matrix, mirror, first);
      if (basis) reflectRows(basis, mirror, first, 0);
    }
    for (let row = first + 1; row < size; row++) matrix.set(row, column, 0);
  }
}

/** A ← (1 − v v†) A, where v starts at row `first` and columns before `from` are zero there. */
function reflectRows({ rows, data }: ComplexMatrix, v: Float64Array, first: number, from: number): void {
  const width = rows - from;
  const overlap = new Float64Array(2 * width);
  for (let row = first, k = 0; row < rows; row++, k += 2) {
    addScaled(overlap, 0, data, row * rows + from, width, v[k], -v[k + 1]);
  }
  for (let row = first, k = 0; row < rows; row++, k += 2) {
    addScaled(data, row * rows + from, overlap, 0, width, -v[k], -v[k + 1]);
  }
}

/** A ← A (1 − v v†) */
function reflectColumns({ rows, data }: ComplexMatrix, v: Float64Array, first: number): void {
  const conjugate = v.map((value, k) => (k % 2 ? -value : value));
  for (let row = 0; row < rows; row++) {
    let re = 0;
    let im = 0;
    for (let k = 0, at = 2 * (row * rows + first); k < v.length; k += 2, at += 2) {
      re += data[at] * v[k] - data[at + 1] * v[k + 1];
      im += data[at] * v[k + 1] + data[at + 1] * v[k];
    }
    addScaled(data, row * rows + first, conjugate, 0, rows - first, -re, -im);
  }
}
