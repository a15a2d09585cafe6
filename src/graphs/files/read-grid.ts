import { showValue } from "../../input/check.js";
import { visibleText } from "../../input/text.js";
import { checkCount } from "../limits.js";
import type { NodeId } from "../node-id.js";
import type { GraphBuilder } from "./builder.js";
import { counts, type Grid, isNumber, requireNumber } from "./grid.js";
import { guessedLayout } from "./guessed-layout.js";
import type { EdgeLayout, GridFormat, Layout, MatrixLayout, PointLayout } from "./layout.js";
import { namedLayout } from "./named-layout.js";
import type { Reading } from "./reading.js";

/** A square matrix as it was written, with its labels if it had any. */
export interface LabelledMatrix {
  /** Square and finite, as written: it is not made symmetric. */
  readonly matrix: number[][];
  /** An id for each row, when the file gives them. */
  readonly labels?: NodeId[];
}

/** Finds what the rows mean, and warns of those above the data that this leaves unread. */
export function findLayout(grid: Grid, format: GridFormat | undefined, reading: Reading): Layout {
  const named = namedLayout(grid, format, reading);
  if (!named && grid.rows.length === 0) throw reading.error(undefined, "it holds no data");
  if (!named && !grid.isText && grid.names.length > 0) {
    throw reading.error(grid.place(0, 0), 'the objects need the keys "source" and "target", or "x" and "y"');
  }
  const layout = named ?? guessedLayout(grid, format, reading);
  const readsLastRow = named || (layout.format === "matrix" && layout.hasHeader) || "declared" in layout;
  const header = "header" in layout ? layout.header : readsLastRow ? layout.top - 1 : undefined;
  for (const [row, cells] of grid.rows.slice(0, layout.top).entries()) {
    const role = row > (header ?? Infinity) ? "a row of units" : "a title or header";
    const detail = `${showValue(cells.join(" ").trim())} is skipped as ${role}`;
    if (row !== header) reading.warn("skipped-line", grid.place(row, 0), detail, role);
  }
  if (!named && layout.format === "matrix" && layout.hasHeader && !grid.showsBlanks) {
    reading.warn(
      "guessed-layout",
      grid.place(layout.top - 1, 0),
      "these words are read as the matrix's labels",
    );
  }
  return layout;
}

export function readMatrix(
  grid: Grid,
  { top, left, hasHeader }: MatrixLayout,
  reading: Reading,
): LabelledMatrix {
  const size = grid.rows.length - top;
  checkCount(size, "matrix rows");
  const positions = [...Array(size).keys()];
  const firstLabel = hasHeader ? grid.rows[top - 1].length - size : 0;
  const headerCells = hasHeader ? positions.map((j) => [top - 1, firstLabel + j]) : undefined;
  const rowCells = left > 0 ? positions.map((i) => [top + i, 0]) : undefined;
  const [columnLabels, rowLabels] = [headerCells, rowCells].map(
    (cells) => cells && distinctLabels(grid, cells, reading),
  );
  if (hasHeader && left > 0) checkNumberedLabels(grid, top - 1, reading);
  // A header may differ from the rows' labels in letter case or invisible characters. Exact matches come last, and so win.
  const columns = new Map(
    [lowerCase, String].flatMap((key) => columnLabels?.map((label, j) => [key(label), j] as const) ?? []),
  );
  const columnOf = (label: NodeId): number =>
    columns.get(String(label)) ?? columns.get(lowerCase(label)) ?? -1;
  const taken = new Set([-1]);
  const stray =
    columnLabels && rowLabels
      ? rowLabels.findIndex((label) => taken.size === taken.add(columnOf(label)).size)
      : -1;
  const isMatched = columnLabels && rowLabels && stray < 0;
  // Row numbers beside named columns are an index, not labels.
  if (stray >= 0 && !rowLabels?.every((label) => typeof label === "number")) {
    throw reading.error(
      grid.place(top + stray, 0),
      `no column has this row's label, ${showValue(rowLabels?.[stray])}`,
    );
  }
  const order = isMatched ? rowLabels.map(columnOf) : positions;

  const matrix = positions.map((i) => {
    const cells = grid.rows[top + i];
    // Only labels on both sides prove that a blank is an entry, and not a row or column that went missing.
    const mayBeBlank = isMatched && grid.showsBlanks;
    if (cells.length - left > size || (cells.length - left < size && !mayBeBlank)) {
      const detail = `a matrix of ${size} rows needs ${size} entries in each, but this row has ${cells.length - left}`;
      throw reading.error(grid.place(top + i, Math.min(cells.length, left + size)), detail);
    }
    return order.map((j) => {
      if (cells[left + j] || !mayBeBlank) return requireNumber(grid, top + i, left + j, reading);
      reading.warn("incomplete-data", grid.place(top + i, left + j), "a blank entry is read as 0");
      return 0;
    });
  });
  const labels = isMatched ? rowLabels : (columnLabels ?? rowLabels);
  for (const label of labels ?? []) reading.noteName(label, undefined);
  return labels ? { matrix, labels } : { matrix };
}

export function readEdges(grid: Grid, layout: EdgeLayout, builder: GraphBuilder): void {
  const { reading } = builder;
  const { first, count } = layout.declared ?? { first: 0, count: 0 };
  builder.expect(count, grid.rows.length - layout.top);
  for (let node = first; node < first + count; node++) builder.addNode(node, {}, undefined);
  for (const [row, attributes] of records(grid, layout, reading)) {
    const cells = grid.rows[row];
    const place = grid.place(row, layout.source);
    const source = requireId(grid, row, layout.source, reading);
    builder.impliedNode(source, place);
    if (cells.length === layout.source + 1 && layout.target > layout.source) {
      reading.warn(
        "incomplete-data",
        place,
        `${showValue(source)} stands alone, and is read as a node with no edge`,
      );
      continue;
    }
    const target = requireId(grid, row, layout.target, reading);
    builder.impliedNode(target, grid.place(row, layout.target));
    builder.addEdge(source, target, attributes, place);
  }
  builder.finish();
}

export function readPoints(grid: Grid, layout: PointLayout, builder: GraphBuilder): void {
  const { reading } = builder;
  builder.expect(grid.rows.length - layout.top, 0);
  let position = 0;
  for (const [row, attributes] of records(grid, layout, reading)) {
    const id = layout.id === undefined ? position++ : requireId(grid, row, layout.id, reading);
    const pos = layout.axes.map((column) => requireNumber(grid, row, column, reading));
    const place = grid.place(row, layout.id ?? 0);
    if (/^(totals?|sum|mean|average)$/i.test(String(id))) {
      reading.warn(
        "guessed-layout",
        place,
        `${showValue(id)} is read as a node. Remove its row if it is none`,
        "total",
      );
    }
    builder.addNode(id, { ...attributes, pos }, place);
  }
  builder.finish();
}

/** Each row of data, with its weight and other attributes. */
export function* records(
  grid: Grid,
  layout: EdgeLayout | PointLayout,
  reading: Reading,
): Generator<[number, Record<string, unknown>]> {
  const { top, width, weight, extras = [] } = layout;
  const names = grid.rows[layout.header ?? -1];
  for (let row = top; row < grid.rows.length; row++) {
    const cells = grid.rows[row];
    // Files that were joined repeat their header.
    if (cells[0] === names?.[0] && String(cells) === String(names)) continue;
    if (cells.length > width) {
      throw reading.error(
        grid.place(row, width),
        `this row has ${cells.length} cells, but at most ${width} are expected`,
      );
    }
    const attributes = Object.fromEntries(
      extras.flatMap(([name, column]) => (cells[column] ? [[name, grid.idAt(row, column)]] : [])),
    );
    if (weight !== undefined && cells[weight]) attributes.weight = requireNumber(grid, row, weight, reading);
    yield [row, attributes];
  }
}

export function requireId(grid: Grid, row: number, column: number, reading: Reading): NodeId {
  const cell = grid.rows[row][column];
  if (!cell) throw reading.error(grid.place(row, column), "a node's id is missing");
  // NumPy and pandas write whole numbers as 1.0 or 1.000e+00 when a weight beside them is a fraction.
  const number =
    grid.isText && /^\d+([.,]0+|([.,]\d+)?e\+\d+)$|^[０-９]+$/i.test(cell)
      ? grid.numberAt(row, column)
      : undefined;
  return Number.isSafeInteger(number) ? (number as number) : grid.idAt(row, column);
}

/** A symmetric matrix whose first entry is spoilt looks just like a smaller one with labels. */
function checkNumberedLabels(grid: Grid, header: number, reading: Reading): void {
  const labels = grid.rows.slice(header + 1).map(([label]) => label);
  if (!labels.every(isNumber) || counts(labels)) return;
  if (!labels.every((label) => /^\d+$/.test(label))) requireNumber(grid, header, 0, reading);
  reading.warn(
    "guessed-layout",
    grid.place(header, 0),
    "the first row and column are read as labels",
    "numbers",
  );
}

function lowerCase(label: NodeId): string {
  return visibleText(String(label)).toLowerCase();
}

function distinctLabels(grid: Grid, cells: number[][], reading: Reading): NodeId[] {
  const seen = new Set<string>();
  return cells.map(([row, column]) => {
    const label = requireId(grid, row, column, reading);
    if (seen.has(String(label)))
      throw reading.error(grid.place(row, column), `the label ${showValue(label)} is used twice`);
    seen.add(String(label));
    return label;
  });
}
