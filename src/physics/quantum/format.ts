import { significant } from "../../input/number-text.js";
import type { Complex } from "../../numerics/linear-algebra/complex.js";

const SHOWN_LINES = 8;

export function formatDims(dims: readonly (readonly number[])[]): string {
  return `[${dims.map((side) => `[${side.join(", ")}]`).join(", ")}]`;
}

/** The top left corner of a matrix, to four digits, in aligned columns. */
export function formatEntries(
  rows: number,
  columns: number,
  entry: (row: number, column: number) => Complex,
): string {
  const shown = (count: number): number[] => [...Array(Math.min(count, SHOWN_LINES)).keys()];
  const cells = shown(rows).map((row) => shown(columns).map((column) => formatComplex(entry(row, column))));
  const width = Math.max(...cells.flat().map((cell) => cell.length));
  const lines = cells.map(
    (line) => line.map((cell) => cell.padStart(width + 2)).join("") + (columns > SHOWN_LINES ? "  …" : ""),
  );
  return [...lines, ...(rows > SHOWN_LINES ? ["  …"] : [])].join("\n");
}

function formatComplex(value: Complex): string {
  const [re, im] = [value.re, value.im].map((part) => significant(part, 4));
  if (im === 0) return `${re}`;
  return re === 0 ? `${im}i` : `${re}${im > 0 ? "+" : ""}${im}i`;
}
