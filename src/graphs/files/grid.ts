import { showValue } from "../../input/check.js";
import { parseNumber } from "../../input/number-text.js";
import { isObject } from "../../input/rules.js";
import { splitLines, Table } from "../../input/table.js";
import { checkCount } from "../limits.js";
import { idFromText, type NodeId } from "../node-id.js";
import { FILE, type JsonPath, type Place, type Reading } from "./reading.js";

/** Rows of cells, from a text table or from JSON, before it is known what they mean. */
export interface Grid {
  readonly rows: readonly (readonly string[])[];
  /** Names for the columns that stand outside the rows. */
  readonly names: readonly string[];
  /** Whether a row can leave a cell blank without moving the cells after it. */
  readonly showsBlanks: boolean;
  /** Of a text; a space stands for any white space. */
  readonly separator?: string;
  /** Whether rows may be titles. */
  readonly isText: boolean;
  place(row: number, column: number): Place;
  idAt(row: number, column: number): NodeId;
  numberAt(row: number, column: number): number | undefined;
}

export const MAX_TITLE_ROWS = 20;
const MAX_RECORD_KEYS = 64;
const PYTHON_WEIGHT = /[{,] ?'weight': (?:np\.\w+\()?([^,)}]*)\)?/;

export function textGrid(text: string, reading: Reading): Grid {
  const plain = text.includes("}") ? withoutPythonDicts(text, reading) : text;
  const table = new Table(withoutPairMarks(plain), FILE);
  for (const line of table.rowLikeComments) {
    const detail = "this line is skipped as a comment. If it is a row, put its first name in quotes";
    reading.warn("skipped-line", () => ({ line, column: 1 }), detail, "comment");
  }
  return {
    separator: table.separator,
    rows: table.rows,
    names: plain === text ? table.commentedHeader : ["source", "target", "weight"],
    showsBlanks: table.showsBlanks,
    isText: true,
    place: (row, column) => () => table.placeOf(row, column),
    idAt: (row, column) => idFromText(table.rows[row][column]),
    numberAt: (row, column) => table.numberAt(row, column),
  };
}

/** A list of lists, or of objects whose keys name the columns. */
export function jsonGrid(items: readonly unknown[], path: JsonPath, reading: Reading): Grid {
  checkCount(items.length, "edges");
  const hasKeys = isObject(items[0]);
  const keys = new Set<string>();
  for (const [row, item] of items.entries()) {
    if (hasKeys ? !isObject(item) : !Array.isArray(item)) {
      throw reading.error(
        [...path, row],
        `expected ${hasKeys ? "an object" : "a row of numbers"}, got ${showValue(item)}`,
      );
    }
    if (hasKeys) for (const key of Object.keys(item as object)) keys.add(key);
    if (keys.size > MAX_RECORD_KEYS) {
      throw reading.error(
        [...path, row],
        `the objects have too many keys; the limit is ${MAX_RECORD_KEYS}`,
        "limit-exceeded",
      );
    }
  }
  const names = [...keys];
  const values = items.map((item) =>
    isObject(item)
      ? names.map((name) => (Object.hasOwn(item, name) ? item[name] : null))
      : (item as unknown[]),
  );
  const place = (row: number, column: number): Place => [
    ...path,
    row,
    hasKeys ? (names[column] ?? "") : column,
  ];
  const rows = values.map((cells, row) =>
    cells.map((cell, column) => {
      if (cell === null || typeof cell !== "object") return String(cell ?? "");
      throw reading.error(place(row, column), `expected a number or a string, got ${showValue(cell)}`);
    }),
  );
  return {
    rows,
    names,
    showsBlanks: true,
    isText: false,
    place,
    idAt: (row, column) => values[row][column] as NodeId,
    numberAt: (row, column) =>
      rows[row][column]?.includes(",") ? undefined : parseNumber(rows[row][column] ?? ""),
  };
}

export function requireNumber(grid: Grid, row: number, column: number, reading: Reading): number {
  const value = grid.numberAt(row, column);
  if (value !== undefined) return value;
  const cell = grid.rows[row][column];
  throw reading.error(
    grid.place(row, column),
    `expected a finite number, found ${cell ? showValue(cell) : "nothing"}`,
  );
}

export function isNumber(cell: string | undefined): boolean {
  return cell !== undefined && parseNumber(cell) !== undefined;
}

/** Whether the cells run 0, 1, 2, … or 1, 2, 3, … */
export function counts(cells: readonly string[]): boolean {
  return [0, 1].some((first) => cells.every((cell, position) => cell === String(first + position)));
}

/** Blanks the marks of `(0, 1)` and `0 -> 1`, which would pass for parts of ids. */
function withoutPairMarks(text: string): string {
  return text
    .replace(/^\(([^(),\n]*,[^()\n]*)\),?$/gm, " $1")
    .replace(
      /^(\w+ )(<?--?>?)(?= \w+$)/gm,
      (_, start: string, mark: string) => start + " ".repeat(mark.length),
    );
}

/** NetworkX's `write_edgelist` ends each line with the edge's attributes, as in `0 1 {'weight': 2}`. */
function withoutPythonDicts(text: string, reading: Reading): string {
  let offset = 0;
  const lines = splitLines(text, FILE).map((line) => {
    const [lineStart, start] = [offset, line.search(/[\s,;]\{['}]/) + 1];
    offset += line.length + 1;
    const dict = line.slice(start).trimEnd();
    if (start === 0 || !dict.endsWith("}")) return line;
    if (dict.replace(PYTHON_WEIGHT, "").includes("'")) {
      reading.warn(
        "ignored-data",
        lineStart + start,
        "an edge's attributes other than its weight are not read",
      );
    }
    return line.slice(0, start) + (PYTHON_WEIGHT.exec(dict)?.[1] ?? "");
  });
  return lines.join("\n");
}
