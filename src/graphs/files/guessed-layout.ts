import { showValue } from "../../input/check.js";
import { parseNumber } from "../../input/number-text.js";
import { counts, type Grid, isNumber, MAX_TITLE_ROWS } from "./grid.js";
import type { EdgeLayout, GridFormat, Layout, MatrixLayout, PointLayout } from "./layout.js";
import type { Reading } from "./reading.js";

type Rows = readonly (readonly string[])[];

/** The rows below the titles, without a column of row numbers. */
interface Body {
  readonly rows: Rows;
  readonly top: number;
  readonly left: number;
  /** The number of cells that most rows have. */
  readonly width: number;
}

const SAMPLE_ROWS = 200;
const NOUNS = { matrix: "a matrix", "edge-list": "a list of edges", coordinates: "a list of coordinates" };

/** The layout of a grid whose header, if it has one, says nothing. docs/graph-files.md states the rules. */
export function guessedLayout(grid: Grid, format: GridFormat | undefined, reading: Reading): Layout {
  const body = findBody(grid);
  const formats = format ? [format] : plausibleFormats(body, grid);
  const size = `${body.rows.length} × ${body.width}`;
  if (formats.length === 0) {
    const detail = `a ${size} table is neither a square matrix nor edges or coordinates. Name its columns in a header, such as "source,target,weight" or "id,x,y"`;
    throw reading.error(grid.place(body.top, 0), detail);
  }
  if (formats.length > 1) {
    const flags = formats.map((name) => `--format ${name}`).join(" or ");
    const detail = `this ${size} table may be ${formats.map((name) => NOUNS[name]).join(" or ")}. Say which with ${flags} (in code, the option format)`;
    throw reading.error(grid.place(body.top, 0), detail, "ambiguous-input", { formats });
  }
  const doubt = (detail: string): void =>
    reading.warn("guessed-layout", grid.place(body.top, 0), detail, detail);
  if (formats[0] === "matrix") return matrixLayout(body, grid);
  return formats[0] === "coordinates"
    ? pointLayout(body, doubt)
    : edgeLayout(body, format === undefined, doubt);
}

function findBody({ rows, isText }: Grid): Body {
  const sample = rows.slice(-SAMPLE_ROWS);
  const width = usualWidth(sample);
  const holdsNumbers = Array.from(
    { length: Math.min(width, 8) },
    (_, column) =>
      2 * sample.filter((cells) => isNumber(cells[column])).length >=
      sample.filter((cells) => cells.length >= width).length,
  );
  const isTitle = (cells: readonly string[], row: number): boolean => {
    if (cells[0] === "" && rows[row + 1][0] !== "") return true;
    const judged = cells
      .slice(0, holdsNumbers.length)
      .filter((cell, column) => holdsNumbers[column] && cell !== "");
    const isNamedBelow = (): boolean =>
      rows.some((other, index) => index > row && (other[0] === cells[0] || other[1] === cells[0]));
    if (judged.some((cell) => !isNumber(cell)))
      return (cells.length !== width || !judged.some(isNumber)) && !isNamedBelow();
    return (
      (cells.length === 1 || cells.length > Math.max(width, 3)) && !isNumber(cells[0]) && !isNamedBelow()
    );
  };
  let top = 0;
  while (isText && top < Math.min(rows.length - 1, MAX_TITLE_ROWS) && isTitle(rows[top], top)) top++;
  // pandas leaves the corner above its row numbers blank.
  const left = top > 0 && rows[top - 1][0] === "" && rows[top - 1].length === width ? 1 : 0;
  const data = rows.slice(top).map((cells) => (left ? cells.slice(left) : cells));
  return { rows: data, top, left, width: usualWidth(data.slice(-SAMPLE_ROWS)) };
}

function plausibleFormats(body: Body, grid: Grid): GridFormat[] {
  const { rows, width } = body;
  const hasLabels = rows.every(([first]) => !isNumber(first));
  const isSquare = rows.length === width && !hasLabels;
  const hasRowNames = body.left > 0 && !isNumber(grid.rows[body.top][0]);
  if (isSquare && (!grid.isText || hasRowNames)) return ["matrix"];
  const isMatrix =
    isSquare ||
    (hasLabels && width > 2 && rows.length === width - 1 && isNumber(rows[0][1])) ||
    hasNumberedHeader(body);
  const matrix: GridFormat[] = isMatrix ? ["matrix"] : [];
  if (width > 4 || width < 2) return matrix;
  if (hasLabels && width > 2 && rows.every((cells) => isNumber(cells[1]))) return [...matrix, "coordinates"];
  if (width === 4) return isMatrix || !counts(rows.map(([first]) => first)) ? matrix : ["coordinates"];

  const ends = rows.flatMap((cells) => cells.slice(0, 2));
  const hasFractions = ends.some((cell) => isNumber(cell) && !/^\d+$/.test(cell));
  if (!hasFractions && !ends.every(isNumber)) return ["edge-list"];
  if (isSquare && isCouplings(rows) && (hasFractions || hasHeader(body, grid, width))) return matrix;
  if (hasFractions && hasLabels) return [];
  // NumPy and pandas write nodes as 1.0, just as they write a point on a grid.
  const isNode = (cell: string): boolean => /^\d/.test(cell) && Number.isInteger(parseNumber(cell));
  const mayBeEdges = (): boolean => ends.every(isNode) && rows.every(([u, v]) => u !== v);
  if (hasFractions)
    return mayBeEdges() ? [...matrix, "edge-list", "coordinates"] : [...matrix, "coordinates"];
  if (isMatrix) return ["matrix", "edge-list"];
  // Whole numbers are edges, unless they are also distinct points and make a strange graph.
  const arePoints =
    new Set(rows.map(String)).size === rows.length && rows.every((cells) => cells.length === width);
  const hasLoop =
    rows.some(([u, v]) => u === v) && rows.every((cells) => cells.every((cell) => /^\d+$/.test(cell)));
  const isNumbered = width === 3 && rows.length > 2 && counts(rows.map(([first]) => first)) && !isDense(ends);
  return arePoints && (hasLoop || isNumbered) ? ["edge-list", "coordinates"] : ["edge-list"];
}

function matrixLayout(body: Body, grid: Grid): MatrixLayout {
  const { rows, top, width } = body;
  if (hasNumberedHeader(body)) return { format: "matrix", top: top + 1, left: body.left, hasHeader: true };
  const hasLabels =
    rows.every(([first]) => !isNumber(first)) ||
    (width === rows.length + 1 && counts(rows.map(([first]) => first)));
  const left = body.left || (hasLabels ? 1 : 0);
  const isHeaded =
    hasHeader(body, grid, rows.length) || (left === 1 && hasHeader(body, grid, rows.length + 1));
  return { format: "matrix", top, left, hasHeader: isHeaded };
}

function pointLayout({ rows, top, left, width }: Body, doubt: (detail: string) => void): PointLayout {
  const firsts = rows.map(([first]) => first);
  const hasLabels = width > 2 && !firsts.some(isNumber);
  const hasIds = hasLabels || width > 3 || (width === 3 && rows.length > 2 && counts(firsts));
  const names = [...(hasIds ? ["id"] : []), "x", "y", "z"].slice(0, Math.max(width, 2));
  if (width > (hasLabels ? 3 : 2))
    doubt(`the columns are read as "${names}". Add a header if they are something else`);
  if (
    counts(rows[0]) &&
    rows[0][0] === "0" &&
    rows.length > 1 &&
    rows.slice(1).every((cells) => /[.,]/.test(cells.join("")))
  ) {
    doubt(`this row is read as a point. If it numbers the columns, change it to "${names}"`);
  }
  const axes = names.flatMap((name, column) => (name === "id" ? [] : [left + column]));
  return {
    format: "coordinates",
    top,
    width: left + names.length,
    id: hasIds ? left : left ? 0 : undefined,
    axes,
  };
}

function edgeLayout(
  { rows, top, left }: Body,
  isGuess: boolean,
  doubt: (detail: string) => void,
): EdgeLayout {
  const layout = {
    format: "edge-list",
    top,
    width: left + 3,
    source: left,
    target: left + 1,
    weight: left + 2,
  } as const;
  const [first, ...others] = rows;
  const ends = others.flatMap((cells) => cells.slice(0, 2));
  const areWhole = others.length > 0 && ends.every((cell) => /^\d+$/.test(cell));
  const [count, lowest] = [Number(first[0]), ends.includes("0") ? 0 : 1];
  if (
    areWhole &&
    first.length === 2 &&
    Number(first[1]) === others.length &&
    ends.every((end) => Number(end) < lowest + count)
  ) {
    if (Number.isInteger(count) && others.every((cells) => cells.length === 3)) {
      if (isGuess && others.some(([u, v]) => u === v))
        doubt(
          "each value is read as its pair's whole cost. If the rows are one triangle of a symmetric matrix, use --format qs",
        );
      return { ...layout, top: top + 1, declared: { first: lowest, count } };
    }
    doubt("this row is read as an edge. If it counts the nodes and edges, remove it");
  }
  const pair = first.slice(0, 2);
  const looksForeign = areWhole
    ? !pair.every(isNumber)
    : !isNumber(first[2]) && others.length > 1 && !pair.some((end) => ends.includes(end));
  if (looksForeign && top === 0)
    doubt(`${showValue(pair.join(" "))} is read as an edge. If it is a header or title, start it with #`);
  const last = ends.splice(ends.length - Math.min(rows[rows.length - 1].length, 2));
  if (ends.length > 0 && !isNumber(last[0]) && [...pair, ...ends].every(isNumber)) {
    doubt(`the last row, ${showValue(last.join(" "))}, is read as data. If it is a note, start it with #`);
  }
  if (isGuess && areWhole && pair.every(isNumber) && !isDense([...pair, ...ends, ...last])) {
    doubt(
      "the rows are read as edges, though the nodes' numbers have gaps. If they are points, use --format coordinates",
    );
  }
  return layout;
}

function usualWidth(rows: Rows): number {
  const votes = new Map<number, number>();
  for (const { length } of rows) votes.set(length, (votes.get(length) ?? 0) + 1);
  // The last row breaks a tie, since it is no title.
  return [...votes.keys()].reduce(
    (best, width) => ((votes.get(width) ?? 0) > (votes.get(best) ?? 0) ? width : best),
    rows[rows.length - 1].length,
  );
}

function hasHeader({ top }: Body, grid: Grid, width: number): boolean {
  return top > 0 && grid.rows[top - 1].length === width && width > 1;
}

/** pandas numbers the columns of a frame that has no names. */
function hasNumberedHeader({ rows, width }: Body): boolean {
  return width > 2 && rows.length === width + 1 && rows[0].length === width && counts(rows[0]);
}

/** Whether whole numbers cover most of their range, as the nodes of a graph do. */
function isDense(cells: readonly string[]): boolean {
  return cells.reduce((most, cell) => Math.max(most, Number(cell)), 0) <= 1.25 * new Set(cells).size + 1;
}

/** Whether a square table is symmetric or triangular, which points hardly ever are. */
export function isCouplings(rows: Rows): boolean {
  const at = (i: number, j: number): number | undefined => parseNumber(rows[i][j] ?? "");
  const holds = (test: (i: number, j: number) => boolean): boolean =>
    rows.every((_, i) => rows.every((_, j) => j <= i || test(i, j)));
  return (
    holds((i, j) => at(i, j) === at(j, i)) ||
    holds((i, j) => at(i, j) === 0) ||
    holds((i, j) => at(j, i) === 0)
  );
}
