import { ComplexMatrix } from "../../../numerics/linear-algebra/complex-matrix.js";
import type { Branch } from "./diagram.js";

export type Factor = readonly [site: number, matrix: ComplexMatrix];

/** Entries (row + k, column + k) for k under `length` all equal re + i·im. */
export type RunVisitor = (row: number, column: number, length: number, re: number, im: number) => void;

/** |g⟩⟨r| */
export function lowering(): ComplexMatrix {
  return ComplexMatrix.from(2, 2, (row, column) => Number(row === 0 && column === 1));
}

/** Visits the entries of a product of one-site operators between the states of two branches. */
export function forEachRun(
  rows: Branch,
  columns: Branch,
  factors: readonly Factor[],
  visit: RunVisitor,
): void {
  const sorted = factors.toSorted(([a], [b]) => a - b);
  const sites = Int32Array.from([...sorted.map(([site]) => site), 2 ** 30]);
  const matrices = sorted.map(([, { data }]) => data);

  function walk(bra: Branch, row: number, ket: Branch, column: number, next: number, re: number, im: number) {
    if (bra === ket && next === matrices.length) {
      visit(row, column, bra.size, re, im);
      return;
    }
    const site = Math.min(bra.site, ket.site, sites[next]);
    const braOff = bra.site === site ? bra.off : bra;
    const ketOff = ket.site === site ? ket.off : ket;
    if (site !== sites[next]) {
      walk(braOff, row, ketOff, column, next, re, im);
      if (bra.site === ket.site) walk(bra.on, row + braOff.size, ket.on, column + ketOff.size, next, re, im);
      return;
    }
    for (let entry = 0; entry < 4; entry++) {
      const x = matrices[next][2 * entry];
      const y = matrices[next][2 * entry + 1];
      const isBraOn = entry >= 2;
      const isKetOn = entry % 2 === 1;
      if ((x === 0 && y === 0) || (isBraOn && bra === braOff) || (isKetOn && ket === ketOff)) continue;
      walk(
        isBraOn ? bra.on : braOff,
        isBraOn ? row + braOff.size : row,
        isKetOn ? ket.on : ketOff,
        isKetOn ? column + ketOff.size : column,
        next + 1,
        re * x - im * y,
        re * y + im * x,
      );
    }
  }
  walk(rows, 0, columns, 0, 0, 1, 0);
}
