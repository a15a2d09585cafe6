// A parsed file takes tens of times the memory of its text, so counts over a limit are sought in the text first.
import { RydkitError } from "../../errors.js";
import { isObject } from "../../input/rules.js";
import { eachLine, MAX_LINES, roughSplitter } from "../../input/table.js";
import { checkCount, GRAPH_LIMITS } from "../limits.js";
import type { GraphBuilder } from "./builder.js";
import { counts, type Grid, isNumber, jsonGrid, MAX_TITLE_ROWS, textGrid } from "./grid.js";
import type { GridFormat, Layout } from "./layout.js";
import { findLayout } from "./read-grid.js";
import { FILE, Reading } from "./reading.js";

/** A shorter text is parsed quickly enough, and its start is enough to tell a longer one's layout. */
const SAMPLE_CHARACTERS = 2 ** 17;
const SAMPLE_ITEMS = 500;
const DATA_LINE = /^[ \t,;|]{0,99}[^\s#%/,;|]/gm;

/** Stops at `most`. */
export function countMatches(text: string, pattern: RegExp, most: number): number {
  let count = 0;
  for (pattern.lastIndex = 0; count < most && pattern.test(text); ) count++;
  return count;
}

/** For a format that marks each node and edge, as `patternOf` "node" and "edge" finds. */
export function checkElementCounts(
  text: string,
  patternOf: (name: string) => RegExp,
  builder: GraphBuilder,
): void {
  builder.expect(countMatches(text, patternOf("node"), builder.maxNodes + 1), 0);
  builder.expect(0, countMatches(text, patternOf("edge"), GRAPH_LIMITS.edges + 1));
}

/** For a format with a line for each edge, where at most `others` lines are something else. */
export function checkLineCount(text: string, pattern: RegExp, others: number): void {
  checkCount(countMatches(text, pattern, GRAPH_LIMITS.edges + others + 1) - others, "edges");
}

/** For a list of JSON, by its key, before it is parsed. */
export function checkListLength(key: string | undefined, length: number, builder: GraphBuilder): void {
  if (key === "nodes") builder.expect(length, 0);
  else if (key === undefined || key === "edges" || key === "links") builder.expect(0, length);
}

export function checkTableSize(text: string, format: GridFormat | undefined, builder: GraphBuilder): void {
  if (text.length <= SAMPLE_CHARACTERS || countMatches(text, /\n/g, MAX_LINES + 1) > MAX_LINES) return;
  const start = text.slice(0, text.lastIndexOf("\n", SAMPLE_CHARACTERS) + 1);
  const { grid, layout } = sampled((reading) => textGrid(start, reading), format, start);
  const widest = grid?.rows.findIndex(({ length }) => length >= GRAPH_LIMITS["matrix rows"]) ?? -1;
  if (grid && widest >= 0) {
    const header = grid.rows[widest];
    const above = widest + (isNumber(header[1]) && !counts(header.slice(1)) ? 0 : 1);
    checkCount(countMatches(text, DATA_LINE, Infinity) - above, "matrix rows");
  }
  if (!grid || !layout || layout.format === "matrix") return;
  const rows = countMatches(text, DATA_LINE, Infinity) - layout.top;
  if (layout.format === "coordinates") builder.expect(rows - MAX_TITLE_ROWS, 0);
  else builder.expect(0, rows);
  if (layout.format === "coordinates" || 2 * rows <= builder.maxNodes) return;
  const cellsOf = roughSplitter(grid.separator ?? " ");
  const ends = new Set<string>();
  for (const [line] of eachLine(text, FILE)) {
    if (/^\s*[#%/]/.test(line)) continue;
    // The brackets are those of "(0, 1)".
    const cells = cellsOf(line[0] === "(" ? line.replace(/[()]/g, "") : line);
    ends.add(cells[layout.source]).add(cells[layout.target]);
    // Titles and headers are among them.
    if (ends.size > builder.maxNodes + 2 * MAX_TITLE_ROWS) builder.expect(ends.size, 0);
  }
}

/** For a parsed list of edges or points that has no list of nodes beside it. */
export function checkItems(
  items: readonly unknown[],
  format: GridFormat | undefined,
  builder: GraphBuilder,
): void {
  if (2 * items.length <= builder.maxNodes || items.length <= SAMPLE_ITEMS) return;
  const { grid, layout } = sampled((reading) => jsonGrid(items.slice(0, SAMPLE_ITEMS), [], reading), format);
  if (layout?.format === "coordinates") builder.expect(items.length, 0);
  if (!grid || layout?.format !== "edge-list") return;
  const ends = new Set<unknown>();
  for (const item of items) {
    for (const column of [layout.source, layout.target])
      ends.add(isObject(item) ? item[grid.names[column]] : (item as unknown[] | null)?.[column]);
    builder.expect(ends.size, 0);
  }
}

/** What the start of a file looks like. Its faults and warnings are left for the reading of the whole. */
function sampled(
  gridOf: (reading: Reading) => Grid,
  format: GridFormat | undefined,
  text?: string,
): { grid?: Grid; layout?: Layout } {
  const reading = new Reading(FILE, text);
  let grid: Grid | undefined;
  try {
    grid = gridOf(reading);
    return { grid, layout: findLayout(grid, format, reading) };
  } catch (error) {
    if (error instanceof RydkitError) return { grid };
    throw error;
  }
}
