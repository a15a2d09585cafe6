import { checkLimit } from "../../input/limits.js";
import { connectedComponents } from "../components.js";
import { ComplexMatrix } from "./complex-matrix.js";
import { hermitianEigenvalues } from "./hermitian-eigen.js";
import type { SparseMatrix } from "./sparse-matrix.js";

const MAX_FACTOR_ENTRIES = 2 ** 26;
/** A block up to this size is diagonalised to name its eigenvalue. */
const MAX_DIAGONALIZED = 128;

/**
 * For a Hermitian matrix with an eigenvalue below `floor` < 0: that eigenvalue, or in a large matrix `floor`.
 * Otherwise undefined. The matrix less `floor` has a Cholesky factor just if there is none.
 */
export function eigenvalueBelow(matrix: SparseMatrix, floor: number): number | undefined {
  const { rows, rowStarts, columnIndices } = matrix;
  if (isDiagonallyDominant(matrix, floor)) return undefined;
  // Rounding may leave an entry without its mirror image, which then leads out of its block, to the place −1.
  const places = new Int32Array(rows).fill(-1);
  for (const block of connectedComponents(rows, (row) =>
    columnIndices.subarray(rowStarts[row], rowStarts[row + 1]),
  )) {
    const members = Int32Array.from(block);
    for (const [place, row] of members.entries()) places[row] = place;
    const isPositive = hasCholeskyFactor(matrix, members, places, floor);
    for (const row of members) places[row] = -1;
    if (isPositive) continue;
    const { length } = members;
    if (length > MAX_DIAGONALIZED) return floor;
    return hermitianEigenvalues(
      ComplexMatrix.from(length, length, (i, j) => matrix.get(members[i], members[j])),
    )[0];
  }
  return undefined;
}

/** Gershgorin's circles. */
function isDiagonallyDominant(
  { rows, rowStarts, columnIndices, values }: SparseMatrix,
  floor: number,
): boolean {
  for (let row = 0; row < rows; row++) {
    let lowest = 0;
    for (let k = rowStarts[row]; k < rowStarts[row + 1]; k++)
      lowest +=
        columnIndices[k] === row ? values[2 * k] : -Math.sqrt(values[2 * k] ** 2 + values[2 * k + 1] ** 2);
    if (!(lowest >= floor)) return false;
  }
  return true;
}

/** Row by row. A row of the factor starts where that of the matrix does, so a band stays a band. */
function hasCholeskyFactor(
  { rowStarts, columnIndices, values }: SparseMatrix,
  members: Int32Array,
  places: Int32Array,
  floor: number,
): boolean {
  const firsts = members.map((row, i) =>
    rowStarts[row] < rowStarts[row + 1] ? Math.max(0, Math.min(i, places[columnIndices[rowStarts[row]]])) : i,
  );
  let length = 0;
  // Entry (i, j) is at origins[i] + 2j.
  const origins = Float64Array.from(firsts, (first, i) => {
    length += i - first + 1;
    return 2 * (length - i - 1);
  });
  checkLimit(length, MAX_FACTOR_ENTRIES, "The number of entries needed to check that the matrix is positive");
  const factor = new Float64Array(2 * length);
  for (const [i, row] of members.entries()) {
    const own = origins[i] | 0;
    for (let k = rowStarts[row]; k < rowStarts[row + 1] && columnIndices[k] <= row; k++) {
      if (places[columnIndices[k]] < 0) continue;
      factor[own + 2 * places[columnIndices[k]]] = values[2 * k];
      factor[own + 2 * places[columnIndices[k]] + 1] = values[2 * k + 1];
    }
    for (let j = firsts[i]; j <= i; j++) {
      const other = origins[j] | 0;
      let re = factor[own + 2 * j];
      let im = factor[own + 2 * j + 1];
      for (let at = 2 * Math.max(firsts[i], firsts[j]); at < 2 * j; at += 2) {
        re -= factor[own + at] * factor[other + at] + factor[own + at + 1] * factor[other + at + 1];
        im -= factor[own + at + 1] * factor[other + at] - factor[own + at] * factor[other + at + 1];
      }
      if (j === i && !(re > floor)) return false;
      factor[own + 2 * j] = j === i ? Math.sqrt(re - floor) : re / factor[other + 2 * j];
      factor[own + 2 * j + 1] = j === i ? 0 : im / factor[other + 2 * j];
    }
  }
  return true;
}
