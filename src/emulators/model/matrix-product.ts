// A pure state of many atoms, as a product of one matrix for each.

import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import type { FloatArray } from "../../numerics/linear-algebra/vectors.js";
import { digitSums } from "./dense-state.js";

export interface MatrixProduct {
  /** The atom at each site. */
  readonly order: readonly number[];
  /** Isometries whose rows are (left bond, level), and whose columns are the right bond. */
  readonly sites: readonly ComplexMatrix[];
}

/** The same state among `levelCount` levels, of which its own are those at `positions`. */
export function withLevels(
  { order, sites }: MatrixProduct,
  positions: readonly number[],
  levelCount: number,
): MatrixProduct {
  const widened = sites.map(({ rows, columns, data }) => {
    const site = new ComplexMatrix((rows / positions.length) * levelCount, columns);
    for (let row = 0; row < rows; row++) {
      const to = Math.floor(row / positions.length) * levelCount + positions[row % positions.length];
      site.data.set(data.subarray(2 * row * columns, 2 * (row + 1) * columns), 2 * to * columns);
    }
    return site;
  });
  return { order, sites: widened };
}

/** Writes every amplitude, as the product of the chain's two halves. */
export function writeAmplitudes({ order, sites }: MatrixProduct, target: FloatArray): void {
  const levelCount = sites[0].rows;
  const half = sites.length >> 1;
  const reshaped = ({ data }: ComplexMatrix, rows: number): ComplexMatrix =>
    new ComplexMatrix(rows, data.length / 2 / rows, data);
  let [head, tail] = [ComplexMatrix.identity(1), ComplexMatrix.identity(1)];
  for (const site of sites.slice(0, half))
    head = reshaped(head.multiply(reshaped(site, head.columns)), head.rows * levelCount);
  for (const site of sites.slice(half).reverse())
    tail = reshaped(site.multiply(tail), site.rows / levelCount);
  const [rows, columns] = [order.slice(0, half), order.slice(half)].map((atoms) =>
    digitSums(
      atoms.map((atom) => levelCount ** (order.length - 1 - atom)),
      levelCount,
    ),
  );
  for (let row = 0; row < rows.length; row++) {
    const bond = head.columns;
    const { data } = new ComplexMatrix(
      1,
      bond,
      head.data.subarray(2 * row * bond, 2 * (row + 1) * bond),
    ).multiply(tail);
    for (let column = 0; column < columns.length; column++) {
      target[2 * (rows[row] + columns[column])] = data[2 * column];
      target[2 * (rows[row] + columns[column]) + 1] = data[2 * column + 1];
    }
  }
}
