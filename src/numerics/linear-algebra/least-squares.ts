import { Matrix, QrDecomposition } from "ml-matrix";
import { refuse } from "../../input/refuse.js";
import type { Complex } from "./complex.js";

/** The x that minimises |rows · x − targets|² + |ridge · x|², by QR. */
export function leastSquares(rows: readonly number[][], targets: readonly number[], ridge = 0): number[] {
  const penalty = Matrix.eye(rows[0].length, rows[0].length, ridge).to2DArray();
  const factors = new QrDecomposition([...rows, ...penalty]);
  if (!factors.isFullRank()) refuse("The matrix is singular.");
  return factors.solve(Matrix.columnVector([...targets, ...penalty.map(() => 0)])).to1DArray();
}

/** Complex unknowns, as the real problem in their real and imaginary parts. */
export function complexLeastSquares(rows: readonly Complex[][], targets: readonly Complex[]): Complex[] {
  const parts = leastSquares(
    rows.flatMap((row) => [row.flatMap(({ re, im }) => [re, -im]), row.flatMap(({ re, im }) => [im, re])]),
    targets.flatMap(({ re, im }) => [re, im]),
  );
  return rows[0].map((_, k) => ({ re: parts[2 * k], im: parts[2 * k + 1] }));
}
