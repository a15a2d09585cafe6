import { showValue } from "../input/check.js";
import { refuse } from "../input/refuse.js";
import { checkCount } from "./limits.js";

/** Rows of numbers (arrays or typed arrays), or an ml-matrix `Matrix`. */
export type MatrixLike = readonly ArrayLike<number>[] | { to2DArray(): number[][] };

/** Mirrored entries may differ by single-precision rounding, or by noise far below the largest entry. */
const PAIR_TOLERANCE = 2e-7;
const NOISE_FLOOR = 1e-14;

/** A copy of a matrix that is square, not empty and finite. `what` names it in messages. */
export function squareMatrix(data: MatrixLike, what = "matrix"): number[][] {
  const rows: unknown = typeof data === "object" && data && "to2DArray" in data ? data.to2DArray() : data;
  if (!Array.isArray(rows) || rows.length === 0)
    refuse(`The ${what} must be a list of one or more rows, got ${showValue(rows)}.`);
  checkCount(rows.length, "matrix rows");
  return Array.from(rows, (row: unknown, i) => {
    if (!Array.isArray(row) && !ArrayBuffer.isView(row)) {
      refuse(`Row [${i}] of the ${what} must be a list of numbers, got ${showValue(row)}.`, {
        row: i,
      });
    }
    const entries = Array.from(row as ArrayLike<number>);
    if (entries.length !== rows.length) {
      refuse(
        `The ${what} must be square: it has ${rows.length} rows, but row [${i}] has ${entries.length} entries.`,
        { row: i },
      );
    }
    const j = entries.findIndex((entry) => !Number.isFinite(entry));
    if (j >= 0) {
      refuse(`Entry [${i}][${j}] of the ${what} must be a finite number, got ${showValue(entries[j])}.`, {
        row: i,
        column: j,
      });
    }
    return entries;
  });
}

/**
 * A symmetric copy of a matrix of couplings. The convention: entry [i][j] is the whole coupling of
 * the pair, so a matrix is either symmetric, or triangular and then mirrored (not halved).
 */
export function symmetricMatrix(data: MatrixLike, what = "matrix"): number[][] {
  const matrix = squareMatrix(data, what);
  const isUpper = matrix.every((row, i) => row.every((entry, j) => j >= i || entry === 0));
  const isLower = matrix.every((row, i) => row.every((entry, j) => j <= i || entry === 0));
  let largest = 0;
  for (const row of matrix) for (const entry of row) largest = Math.max(largest, Math.abs(entry));
  for (let i = 0; i < matrix.length; i++) {
    for (let j = i + 1; j < matrix.length; j++) {
      const [upper, lower] = [matrix[i][j], matrix[j][i]];
      const tolerance = PAIR_TOLERANCE * Math.abs(upper) + NOISE_FLOOR * largest;
      if (!isUpper && !isLower && Math.abs(upper - lower) > tolerance) {
        refuse(
          `The ${what} must be symmetric or triangular, but entry [${i}][${j}] is ${upper} and ` +
            `entry [${j}][${i}] is ${lower}. Give each pair's coupling in both places, or in one triangle only.`,
          { row: i, column: j, upper, lower },
        );
      }
      matrix[i][j] = matrix[j][i] = isLower ? lower : upper;
    }
  }
  return matrix;
}

export function zeroMatrix(size: number): number[][] {
  checkCount(size, "matrix rows");
  return Array.from({ length: size }, () => new Array<number>(size).fill(0));
}
