import Papa from "papaparse";
import { RydkitError } from "../errors.js";
import { showValue } from "./check.js";
import { tooMany } from "./limits.js";
import { sortMarkedLines } from "./marked-lines.js";
import { decimalMark, hasTwoReadings, parseNumber } from "./number-text.js";
import { errorAt, positionOf } from "./position.js";

export const MAX_LINES = 3_000_000;
const MAX_LINE_CHARACTERS = 2 ** 20;
/** Two million rows of data, and room for titles. */
const MAX_ROWS = 2_000_100;
const MAX_CELLS = 17_000_000;

/** Stands for any run of white space. */
const SPACES = " ";
const SAMPLE_LINES = 40;
const SAMPLE_CHARACTERS = 500;
/** A Markdown fence is one too, but a spreadsheet's error value, such as #DIV/0!, is not. */
const COMMENT = /^\s*(?:#(?!DIV\/0!|N\/A|NAME\?|NULL!|NUM!|REF!|VALUE!)|%|\/\/|```)/;
/** In "Team # 1" the mark is a part of a name. */
const TRAILING_COMMENT = /\s#(?:\s|$)(?<!\p{L} # (?=\d+\s*(?:[,;|\t]|$)))/u;
/** Spreadsheets run such a cell as a formula, unless an apostrophe comes first. */
const FORMULA = /^'*[=+\-@]/;

/**
 * The cells of a text whose columns are separated by commas, semicolons, tabs, bars or spaces.
 * Comments, blank rows, blank columns and the blanks that end a row are left out.
 */
export class Table {
  readonly rows: string[][] = [];
  /** The cells of the comment just above the first row, where NumPy writes a header. */
  readonly commentedHeader: string[] = [];
  /** The lines, from 1, that were skipped as comments though they have the cells of a row. */
  readonly rowLikeComments: readonly number[];
  readonly separator: string;
  readonly #text: string;
  readonly #what: string;
  readonly #rowOffsets: number[] = [];
  #marks: Set<string | undefined> | undefined;

  /** `text` is decoded already. `what` names it in messages, as in "graph file". */
  constructor(text: string, what: string) {
    this.#what = what;
    const lines = splitLines(text, what);
    const declared = /^"?sep=([,;|\t])"?[,;\s]*$/i.exec(lines[0])?.[1];
    if (declared) lines[0] = "";
    const content = lines.map(withoutComment);
    const marked = sortMarkedLines(lines, content, (sample) =>
      roughSplitter(declared ?? findSeparator(sample)),
    );
    for (const line of marked.rows) content[line] = lines[line];
    this.rowLikeComments = marked.doubtful.map((line) => line + 1);
    const firstRow = content.findIndex((line) => line.trim() !== "");
    const comment = lines.slice(0, Math.max(firstRow, 0)).findLast((line) => line.trim() !== "");
    if (content.length > MAX_ROWS && content.filter(Boolean).length > MAX_ROWS)
      throw tooMany(what, "rows", MAX_ROWS);
    this.#text = content.join("\n");
    this.separator = declared ?? findSeparator(content);
    this.#checkCellCount();
    if (this.separator === SPACES) this.#splitAtSpaces(content);
    else this.#splitAtSeparator();
    if (comment) {
      const names = comment.replace(/^[\s#%/]+/, "").trim();
      this.commentedHeader = names.split(/[,;|\t]/.test(names) ? /[,;|\t]/ : /\s+/, 100).map(cleanCell);
    }
  }

  /** Whether a row can leave a cell blank without moving the cells after it. */
  get showsBlanks(): boolean {
    return this.separator !== SPACES;
  }

  /** Where a cell starts, for messages. A missing cell starts where its row ends. */
  placeOf(row: number, column: number): { line: number; column: number } {
    const cells = this.rows[row];
    let offset = this.#rowOffsets[row];
    for (const [position, cell] of cells.slice(0, column + 1).entries()) {
      if (cell === "" && position === 0) continue;
      const found = this.#text.indexOf(cell === "" ? this.separator : cell.split('"', 1)[0], offset);
      if (found >= 0) offset = found + (cell === "" ? 1 : position === column ? 0 : cell.length);
    }
    return positionOf(this.#text, offset);
  }

  /** A cell's number, or undefined. One like "1,234" is refused unless the table shows its decimal mark. */
  numberAt(row: number, column: number): number | undefined {
    const cell = this.rows[row][column] ?? "";
    if (hasTwoReadings(cell) && !this.#isDecimalMark(cell.includes(",") ? "," : ".")) {
      const place = this.placeOf(row, column);
      throw new RydkitError(
        "ambiguous-input",
        `The ${this.#what} is ambiguous at line ${place.line}, column ${place.column}: ${showValue(cell)} may be ` +
          `${parseNumber(cell)} or ${cell.replace(/[.,]/, "")}. Save it with decimal points and no thousands separators.`,
        place,
      );
    }
    return parseNumber(cell);
  }

  #isDecimalMark(mark: "." | ","): boolean {
    if (!this.#marks) {
      this.#marks = new Set();
      // A lone cell is a title, which may hold a version or a date.
      for (const cells of this.rows) {
        if (cells.length > 1) for (const cell of cells) this.#marks.add(decimalMark(cell));
      }
    }
    if (mark === ".") return !this.#marks.has(",");
    return !this.#marks.has(".") && (this.#marks.has(",") || this.separator === ";");
  }

  #checkCellCount(): void {
    if (this.#text.length <= MAX_CELLS) return;
    const boundary = this.separator === SPACES ? /\S+/g : new RegExp(`[${this.separator}\n]`, "g");
    for (let cells = 0; boundary.test(this.#text); cells++) {
      if (cells >= MAX_CELLS) throw tooMany(this.#what, "cells", MAX_CELLS);
    }
  }

  #splitAtSpaces(lines: readonly string[]): void {
    let offset = 0;
    for (const line of lines) {
      this.#addRow((line.match(/"(?:[^"]|""){0,9999}"(?!\S)|\S+/g) ?? []).map(cleanCell), offset);
      offset += line.length + 1;
    }
  }

  #splitAtSeparator(): void {
    let offset = 0;
    Papa.parse<string[]>(this.#text, {
      delimiter: this.separator,
      newline: "\n",
      step: ({ data, errors: [fault], meta }) => {
        if (fault) {
          const [start, problem] = [
            (fault.index ?? offset + 1) - 1,
            `The ${this.#what} is not a valid table`,
          ];
          throw errorAt("malformed-input", this.#text, start, problem, "this quote does not close its cell");
        }
        this.#addRow(data.map(cleanCell), offset);
        offset = meta.cursor;
      },
    });
    const isUsed: boolean[] = [];
    for (const cells of this.rows)
      for (const [column, cell] of cells.entries()) isUsed[column] ||= cell !== "";
    if (isUsed.every(Boolean)) return;
    for (const [row, cells] of this.rows.entries())
      this.rows[row] = cells.filter((_, column) => isUsed[column]);
  }

  #addRow(cells: string[], offset: number): void {
    while (cells.at(-1) === "") cells.pop();
    // Markdown tables and printed ones rule off their header.
    if (cells.every((cell) => /^:?[-=]{3,}:?$/.test(cell))) return;
    this.rows.push(cells);
    this.#rowOffsets.push(offset);
  }
}

/** One line of a table, which `Table` reads back as the same cells, and spreadsheets as text. */
export function formatRow(cells: readonly (string | number)[], separator: "," | " "): string {
  const formatCell = (cell: string | number): string => {
    if (typeof cell === "number") return String(cell);
    const text = FORMULA.test(cell) && String(Number(cell)) !== cell ? `'${cell}` : cell;
    return /[\s,;|"#]|^[%/{[<`]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  return cells.map(formatCell).join(separator);
}

/** Each line with its offset, one at a time. */
export function* eachLine(text: string, what: string): Generator<[line: string, offset: number]> {
  for (let start = 0, count = 0; start <= text.length; count++) {
    const found = text.indexOf("\n", start);
    const end = found < 0 ? text.length : found;
    if (count > MAX_LINES) throw tooMany(what, "lines", MAX_LINES);
    if (end - start > MAX_LINE_CHARACTERS) throw tooMany(what, "characters in a line", MAX_LINE_CHARACTERS);
    yield [text.slice(start, end), start];
    start = end + 1;
  }
}

export function splitLines(text: string, what: string): string[] {
  return Array.from(eachLine(text, what), ([line]) => line);
}

/** The filled cells of one line, for a first look at a table. */
export function roughSplitter(separator: string): (line: string) => string[] {
  const cell = new RegExp(`\\s{0,9}"[^"]{0,999}"|[^${separator === SPACES ? "\\s" : separator}]+`, "g");
  return (line) => (line.match(cell) ?? []).map(cleanCell).filter(Boolean);
}

function withoutComment(line: string): string {
  if (COMMENT.test(line)) return "";
  const start = line.includes("#") && !line.includes('"') ? line.search(TRAILING_COMMENT) : -1;
  return start < 0 ? line : line.slice(0, start);
}

function cleanCell(written: string): string {
  let cell = written.trim();
  // Quotes after a space, as in `a, "b"`, are not CSV, but people type them.
  if (cell.length > 1 && cell[0] === '"' && cell.endsWith('"'))
    cell = cell.slice(1, -1).replaceAll('""', '"').trim();
  return cell[0] === "'" && FORMULA.test(cell) ? cell.slice(1) : cell;
}

/** Judged on the last lines, since titles come first. */
function findSeparator(lines: readonly string[]): string {
  const sample: string[] = [];
  for (let line = lines.length - 1; line >= 0 && sample.length < SAMPLE_LINES; line--) {
    const text = lines[line].slice(0, SAMPLE_CHARACTERS).replace(/"[^"]*"/g, "q");
    if (/[^\s,;|]/.test(text)) sample.push(text.trim().replace(/\s*([,;|])\s*/g, "$1"));
  }
  const isUsual = (test: (line: string) => boolean): boolean =>
    2 * sample.filter(test).length + (test(sample[0] ?? "") ? 1 : 0) > sample.length;
  const separator = ["\t", ";", "|", ","].find((mark) => isUsual((line) => line.includes(mark)));
  if (separator === "\t")
    return isUsual((line) => /\d +[-\d]|\t\t.*\t\t/.test(line) && isAllNumbers(line)) ? SPACES : "\t";
  return separator === undefined || (separator === "," && isUsual(hasDecimalCommas)) ? SPACES : separator;
}

function isAllNumbers(line: string): boolean {
  return line.split(/\s+/).every((word) => parseNumber(word) !== undefined);
}

/** As in "a b 0,5", where spaces separate the cells. */
function hasDecimalCommas(line: string): boolean {
  const words = line.split(/\s+/);
  return (
    words.length > 1 &&
    words.every((word) => !word.includes(",") || /^[+\-−]?\d+,\d*(e[+-]?\d*)?$/i.test(word))
  );
}
