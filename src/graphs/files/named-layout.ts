import { showValue } from "../../input/check.js";
import { visibleText } from "../../input/text.js";
import { type Grid, isNumber, MAX_TITLE_ROWS } from "./grid.js";
import { isCouplings } from "./guessed-layout.js";
import type { GridFormat, Layout, MatrixLayout } from "./layout.js";
import type { Reading } from "./reading.js";

const axis = (name: string): RegExp =>
  new RegExp(`^(pos|position|coord)?${name}(pos|position|coord|coordinate)?(um|µm|μm|nm)?$`);

const ROLES = {
  source: /^(source|src|from|start|tail)(node|id)?$|^(node|vertex|atom|id)[1a]$/,
  target: /^(target|dst|dest|destination|to|end|head)(node|id)?$|^(node|vertex|atom|id)[2b]$/,
  weight: /^(edge|node)?(weights?|w|value|coupling|strength|cost)$/,
  x: axis("x"),
  y: axis("y"),
  z: axis("z"),
};
/** The first that a header has names the nodes. A blank is the index that pandas writes. */
const ID_NAMES = ["id", "nodeid", "node", "atom", "qubit", "vertex", "site", "name", "label", "index", ""];
/** These could be nodes too, so they count only before a weight's name or above numbers. */
const SHORT_ENDS = ["u v", "i j", "row col", "row column", "rows cols"];
const UNIT =
  /^(?:[([].*[)\]]|[µμunmck]m|m|micro\w+|[kMG]?Hz|rad\S*|a\.? ?u\.?|arb\b.*|units?|k?g|m?eV|float\d*|double)$/i;

/** The layout that a header spells out: labels that match the rows', or the names of columns. */
export function namedLayout(
  grid: Grid,
  format: GridFormat | undefined,
  reading: Reading,
): Layout | undefined {
  const headers = grid.isText ? grid.rows.slice(0, MAX_TITLE_ROWS + 1) : [];
  const matrix =
    (format ?? "matrix") === "matrix" && headers.map((_, row) => labelledMatrix(grid, row)).find(Boolean);
  if (matrix || format === "matrix") return matrix || undefined;
  for (const [row, names] of [...headers.entries(), [-1, grid.names] as const]) {
    const layout = namedColumns(grid, names, row, format, reading);
    if (!layout) continue;
    if (format || row < 0 || !isMatrixBelow(grid, row, layout)) return layout;
    const detail = `these names are read as a matrix's labels. If they are not, use --format ${layout.format}`;
    reading.warn("guessed-layout", grid.place(row, 0), detail, "labels");
    return { format: "matrix", top: row + 1, left: 0, hasHeader: true };
  }
  return undefined;
}

/** Variables are often called w, x, y, z or u, v, w, which also name the columns of points and of edges. */
function isMatrixBelow({ rows }: Grid, row: number, layout: Layout): boolean {
  const size = rows[row].length;
  if (rows.length - row - 1 !== size || rows[row].some(({ length }) => length !== 1)) return false;
  const body = rows.slice(row + 1);
  if (!body.every((cells) => cells.length === size && cells.every(isNumber))) return false;
  const isNoNode = (cell: string): boolean => !/^\d+([.,]0*)?$|e\+/.test(cell);
  const hasNoEnds = layout.format === "edge-list" && body.some((cells) => cells.slice(0, 2).some(isNoNode));
  return hasNoEnds || (size > 3 && isCouplings(body));
}

/** Whether a row gives the units of the numbers below it. */
function isUnitsRow({ rows }: Grid, row: number): boolean {
  const [cells = [], below = []] = [rows[row], rows[row + 1]];
  const isUnit = (cell: string, column: number): boolean =>
    UNIT.test(cell) && (cells.length < below.length || isNumber(below[column]));
  const isNamedBelow = (cell: string): boolean => /\p{L}/u.test(cell) && below.slice(0, 2).includes(cell);
  const isBlank = cells.length > 1 && cells.every((cell) => /^[-–—]?$/.test(cell));
  return (
    (isBlank || cells.some(isUnit)) &&
    below.some(isNumber) &&
    !cells.some((cell) => (isNumber(cell) && cell !== "1") || isNamedBelow(cell))
  );
}

function labelledMatrix({ rows }: Grid, row: number): MatrixLayout | undefined {
  const [header, size] = [rows[row], rows.length - row - 1];
  const hasCorner = header.length === size + 1 && (size > 1 ? !isNumber(header[0]) : header[0] === "");
  const lacksCorner =
    header.length === size &&
    size > 1 &&
    rows.every((cells, index) => index <= row || cells.length === size + 1);
  if (size < 1 || !(hasCorner || lacksCorner)) return undefined;
  const labels = new Set(header.slice(-size).map(visibleText));
  if (!rows.slice(row + 1).every(([label]) => labels.delete(visibleText(label)))) return undefined;
  return { format: "matrix", top: row + 1, left: 1, hasHeader: true };
}

/** Whether a row such as "start end" is an edge: then other rows name the same nodes. */
function namesNodes({ rows }: Grid, row: number, ends: readonly number[]): boolean {
  const words = ends.map((column) => rows[row][column]);
  const shared = (cells: readonly string[]): number =>
    ends.filter((column) => words.includes(cells[column])).length;
  return rows.some((cells) => cells.length === rows[row].length && shared(cells) === 1);
}

function namedColumns(
  grid: Grid,
  written: readonly string[],
  row: number,
  format: GridFormat | undefined,
  reading: Reading,
): Layout | undefined {
  // Between spaces, the unit of "x (µm)" looks like a column.
  const titles = written.filter((title) => grid.showsBlanks || !/^[([]/.test(title));
  const names = titles.map((title) =>
    title
      .slice(0, 80)
      .toLowerCase()
      .replace(/\(.*\)|\[.*\]|[^\p{L}\d]/gu, ""),
  );
  const top = row + (grid.isText && isUnitsRow(grid, row + 1) ? 2 : 1);
  const first = grid.rows[top] ?? [];
  // A title or a comment may use the same words in a sentence.
  if (grid.isText && (row < 0 || !grid.showsBlanks) && names.length > Math.max(first.length + 1, 3))
    return undefined;
  const find = (role: keyof typeof ROLES): number | undefined => {
    const matches = names.flatMap((name, column) => (ROLES[role].test(name) ? [column] : []));
    const exact = matches.filter((column) => names[column] === role);
    const [column, rival] = exact.length > 0 ? exact : matches;
    if (rival === undefined) return column;
    const detail = `the columns ${showValue(titles[column])} and ${showValue(titles[rival])} could both be the ${role}. Rename one`;
    throw reading.error(row < 0 ? undefined : grid.place(row, rival), detail, "ambiguous-input");
  };
  const has = (role: keyof typeof ROLES): boolean => names.some((name) => ROLES[role].test(name));
  const rest = (...used: (number | undefined)[]) => ({
    top,
    header: row,
    width: names.length,
    weight: find("weight"),
    extras: titles.flatMap((title, column) =>
      title === "" || [...used, find("weight")].includes(column) ? [] : [[title, column] as const],
    ),
  });

  if (format !== "coordinates") {
    const short = SHORT_ENDS.map((pair) => pair.split(" ").map((name) => names.indexOf(name))).find(
      (columns) =>
        !columns.includes(-1) &&
        ((has("weight") && names.length === 3) || Math.max(...columns) === (names[0] === "" ? 2 : 1)),
    );
    const isShort = short !== undefined && row <= 0 && (has("weight") || first.every(isNumber));
    if (isShort || (has("source") && has("target"))) {
      const [source, target] = isShort ? short : [find("source") as number, find("target") as number];
      if (row >= 0 && namesNodes(grid, row, [source, target])) return undefined;
      const isIndexed = isShort && names[source] !== "u";
      return { format: "edge-list", source, target, isIndexed, ...rest(source, target) };
    }
  }
  // "x y" may also be an edge between two nodes of those names.
  const isAboveNumbers =
    first.length === 0 ||
    !grid.isText ||
    [first, grid.rows[top + 1] ?? []].some((cells) =>
      cells.some((cell, column) => isNumber(cell) && /[xy]/.test(names[column] ?? "")),
    );
  if (
    format === "edge-list" ||
    !has("x") ||
    !has("y") ||
    !isAboveNumbers ||
    names.some((_, column) => isNumber(titles[column]))
  )
    return undefined;
  const axes = [find("x"), find("y"), find("z")].filter((column) => column !== undefined);
  const named = ID_NAMES.map((name) => names.indexOf(name)).find((column) => column >= 0);
  const id = named ?? (axes.includes(0) || isNumber(first[0]) ? undefined : 0);
  return { format: "coordinates", id, axes, ...rest(id, ...axes) };
}
