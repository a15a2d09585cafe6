import { showValue } from "../../input/check.js";
import { parseNumber } from "../../input/number-text.js";
import { visibleText } from "../../input/text.js";
import { type Grid, isNumber, MAX_TITLE_ROWS } from "./grid.js";
import type { Reading } from "./reading.js";

const SUMMARY = /^(grand |row |col(umn)? )?(totals?|sums?|all|means?|averages?|degrees?|Σ)\W{0,2}$/i;
const MAX_MARGINS = 4;

/**
 * A labelled matrix without the totals and remarks that a spreadsheet has round it, or else the grid as it is.
 * A row or column of numbers that has no partner and is no total is refused by name.
 */
export function withoutMargins(grid: Grid, reading: Reading): Grid {
  const { rows } = grid;
  const headerRow = rows
    .slice(0, grid.isText ? MAX_TITLE_ROWS + 1 : 0)
    .findIndex((_, row) => headsMatrix(grid, row));
  if (headerRow < 0) return grid;
  const [header, body] = [rows[headerRow], rows.slice(headerRow + 1)];
  const [columnLabels, rowLabels] = [header.slice(1), body.map(([label]) => label)].map(
    (labels) => new Set(labels.map(keyOf)),
  );
  const isMargin = (
    label: string,
    cells: readonly string[],
    others: Set<string>,
    place: [number, number],
  ): boolean => {
    const isPaired = others.has(keyOf(label));
    if (isPaired && !(SUMMARY.test(label) && endsInSum(cells))) return false;
    const [kind, partner] = place[1] === 0 ? ["row", "column"] : ["column", "row"];
    if (!SUMMARY.test(label) && cells.some(isNumber) && cells.every((cell) => !cell || isNumber(cell))) {
      const detail = `no ${partner} has this ${kind}'s label, ${showValue(label)}. Remove the ${kind}, or add its ${partner}`;
      throw reading.error(grid.place(...place), detail);
    }
    const detail = `the ${kind} ${showValue(label)} is no variable of the matrix, and is left out`;
    reading.warn(kind === "row" ? "skipped-line" : "ignored-data", grid.place(...place), detail, label);
    return true;
  };
  const columnOf = (column: number): string[] => body.map((cells) => cells[column] ?? "");
  const keptRows = [...rows.keys()].filter(
    (row) => row <= headerRow || !isMargin(rows[row][0], rows[row].slice(1), columnLabels, [row, 0]),
  );
  const margins = [...header.keys()].filter(
    (column) => column > 0 && isMargin(header[column], columnOf(column), rowLabels, [headerRow, column]),
  );
  if (keptRows.length === rows.length && margins.length === 0) return grid;
  const shifted = (column: number): number =>
    margins.reduce((at, margin) => (margin <= at ? at + 1 : at), column);
  const at = (row: number, column: number): [number, number] => [
    keptRows[row],
    row < headerRow ? column : shifted(column),
  ];
  return {
    ...grid,
    rows: keptRows.map((row) =>
      row < headerRow ? rows[row] : rows[row].filter((_, column) => !margins.includes(column)),
    ),
    place: (row, column) => grid.place(...at(row, column)),
    idAt: (row, column) => grid.idAt(...at(row, column)),
    numberAt: (row, column) => grid.numberAt(...at(row, column)),
  };
}

/** Whether a row's cells, after its corner, are the labels of nearly all rows below, and those hold numbers. */
function headsMatrix({ rows }: Grid, row: number): boolean {
  const [[corner, ...labels], size] = [rows[row], rows.length - row - 1];
  if (isNumber(corner) || Math.abs(labels.length - size) > MAX_MARGINS) return false;
  const columns = new Map(labels.map((label, column) => [keyOf(label), column + 1]));
  const paired = rows.slice(row + 1).filter(([label]) => columns.has(keyOf(label)));
  const distinct = new Set(paired.map(([label]) => keyOf(label))).size;
  const isMost = distinct === paired.length && distinct >= Math.max(2, size - MAX_MARGINS, size / 2);
  // Under numbered columns, other numbered rows are points.
  const isIndexed = rows.slice(row + 1).some(([label]) => isNumber(label) && !columns.has(label));
  const isEntry = (cell: string | undefined): boolean => !cell || isNumber(cell);
  const entries = paired.map(([label]) => paired[0][columns.get(keyOf(label)) as number]);
  const isAboveNumbers = 2 * entries.filter(isEntry).length >= entries.length;
  // A header with no corner starts with a label.
  return (
    isMost &&
    !isIndexed &&
    isAboveNumbers &&
    !(corner !== "" && rows.slice(row + 1).some(([label]) => label === corner))
  );
}

/** Whether the last number is the sum of the others, as where a row of totals meets their column. */
function endsInSum(cells: readonly string[]): boolean {
  const numbers = cells.map((cell) => parseNumber(cell) ?? 0);
  const total = numbers.pop() ?? 0;
  const scale = numbers.reduce((sum, value) => sum + Math.abs(value), 0);
  return Math.abs(numbers.reduce((sum, value) => sum + value, 0) - total) <= 1e-3 * scale;
}

function keyOf(label: string): string {
  return visibleText(label).toLowerCase();
}
