import { parseNumber } from "./number-text.js";

/** A name such as a hashtag, which a comment may look like. */
const MARKED = /^\s*[#%][^\s#%]/;
const SAMPLE_ROWS = 200;

/** Numbers of lines, from 0. */
export interface MarkedLines {
  readonly rows: readonly number[];
  /** They stay comments, though they have the cells of a row. */
  readonly doubtful: readonly number[];
}

/**
 * Lines such as "#ai,#ml" are rows if such a name is in another column too, or if there are no other rows.
 * `content` is `lines` with comments blanked, and `splitterFor` gives what cuts lines like those into cells.
 */
export function sortMarkedLines(
  lines: readonly string[],
  content: readonly string[],
  splitterFor: (sample: readonly string[]) => (line: string) => string[],
): MarkedLines {
  const marked = [...lines.keys()].filter((line) => content[line] === "" && MARKED.test(lines[line]));
  if (marked.length === 0) return { rows: [], doubtful: [] };
  const plain = content.filter((line) => line.trim() !== "");
  const firstRow = content.findIndex((line) => line.trim() !== "");
  const isAlone = plain.length < 2 && marked.length > 1;
  const sample = (isAlone ? marked.map((line) => lines[line]) : plain).slice(-SAMPLE_ROWS);
  const cellsOf = splitterFor(sample);
  const widest = Math.max(...sample.map((line) => cellsOf(line).length));
  const candidates = marked
    .map((line) => ({ line, cells: cellsOf(lines[line]) }))
    .filter(({ cells }) => cells.length > 1 && cells.length <= widest);

  const names = new Set([
    ...plain.filter((line) => /[#%]/.test(line)).flatMap(cellsOf),
    ...candidates.flatMap(({ cells }) => cells.slice(1)),
  ]);
  if (candidates.some(({ cells }) => names.has(cells[0])) || (isAlone && marked[0] > firstRow))
    return { rows: candidates.map(({ line }) => line), doubtful: [] };
  // NumPy and many others put a header in a comment above the first row.
  const known = new Set(plain.slice(0, SAMPLE_ROWS).flatMap(cellsOf));
  const isData = (cell: string): boolean => known.has(cell) || parseNumber(cell) !== undefined;
  const doubtful = candidates.filter(({ line, cells }) => line > firstRow || cells.some(isData));
  return { rows: [], doubtful: doubtful.map(({ line }) => line) };
}
