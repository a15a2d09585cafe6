import { showValue } from "../../input/check.js";
import { GRAPH_LIMITS } from "../limits.js";
import { type NodeId, sortedKeys } from "../node-id.js";
import type { GraphBuilder } from "./builder.js";
import { type Grid, requireNumber } from "./grid.js";
import type { EdgeLayout } from "./layout.js";
import { type LabelledMatrix, records, requireId } from "./read-grid.js";
import type { Reading } from "./reading.js";

interface Entry {
  readonly i: NodeId;
  readonly j: NodeId;
  readonly value: number;
  readonly row: number;
}

/**
 * Whether a weighted list is a matrix's entries and not a graph's edges, where that matters: it has a pair
 * both ways round, and a header such as "row,col" or a diagonal. A pair then costs both of its entries.
 */
export function holdsEntries(grid: Grid, layout: EdgeLayout, reading: Reading): boolean {
  const { top, source, target, weight, isIndexed } = layout;
  const body = grid.rows.slice(top);
  if (weight === undefined || !body.every((cells) => cells[weight])) return false;
  const endsOf = (row: number) =>
    [source, target].map((column) => String(requireId(grid, top + row, column, reading)));
  const isLoop = ([i, j]: string[]): boolean => i === j;
  if (!isIndexed && !body.some((_, row) => isLoop(endsOf(row)))) return false;
  const seen = new Set<string>();
  return body.some((_, row) => {
    const [i, j] = endsOf(row);
    return i !== j && seen.add(`${i}\n${j}`).has(`${j}\n${i}`);
  });
}

/** A symmetric matrix is given as one. Any other goes into the builder, with each pair's whole cost on its edge. */
export function readEntries(
  grid: Grid,
  layout: EdgeLayout,
  builder: GraphBuilder,
): LabelledMatrix | undefined {
  const { reading } = builder;
  const { source, target, weight = layout.width, declared } = layout;
  const ids = new Map<string, NodeId>();
  builder.expect(declared?.count ?? 0, grid.rows.length / 2);
  for (let k = 0; declared && k < declared.count; k++)
    ids.set(String(declared.first + k), declared.first + k);
  const entries = Array.from(records(grid, layout, reading), ([row]): Entry => {
    const [i, j] = [source, target].map((column) => requireId(grid, row, column, reading));
    builder.expect(ids.set(String(i), i).set(String(j), j).size, 0);
    return { i, j, value: requireNumber(grid, row, weight, reading), row };
  });
  const [name, ...otherNames] = [...ids.values()].filter((id) => typeof id !== "number");
  const areNumbers = name === undefined;
  if (!areNumbers && otherNames.length === 0 && ids.size > 2)
    reading.warn(
      "guessed-layout",
      undefined,
      `${showValue(name)} is read as a variable, among others that are numbers`,
      "index",
    );
  const labels = (areNumbers ? sortedKeys(ids.keys()) : [...ids.keys()]).map((key) => ids.get(key) as NodeId);

  const matrix = labels.length <= GRAPH_LIMITS["matrix rows"] && symmetricMatrixOf(entries, labels);
  if (matrix) {
    for (const label of labels) reading.noteName(label, undefined);
    return { matrix, labels };
  }
  for (const label of labels) builder.addNode(label, { weight: 0 }, undefined);
  for (const { i, j, value, row } of entries) builder.addTerm(i, j, value, grid.place(row, source));
  builder.finish();
  return undefined;
}

/** Nothing if an entry is repeated, or differs from its mirror image. */
function symmetricMatrixOf(entries: readonly Entry[], labels: readonly NodeId[]): number[][] | undefined {
  const positions = new Map(labels.map((label, position) => [String(label), position]));
  const cells = entries.map(({ i, j }) => [i, j].map((id) => positions.get(String(id)) as number));
  const matrix = labels.map(() => labels.map(() => 0));
  for (const [k, [i, j]] of cells.entries()) {
    if (matrix[i][j] !== 0) return undefined;
    matrix[i][j] = entries[k].value;
  }
  return cells.every(([i, j]) => matrix[i][j] === matrix[j][i]) ? matrix : undefined;
}
