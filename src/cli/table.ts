import { formatNumber } from "../input/number-text.js";
import { formatShare, printableLine } from "./text.js";

export type Cell = string | number;

const BAR_WIDTH = 30;
const BAR_EIGHTHS = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];
const HISTOGRAM_ROWS = 10;
const FIGURE = /^[-+]?[\d.]+(e[-+]\d+)?%?$|^-?$/;

/** Aligned columns, under a header unless that is empty. Columns of figures go to the right. */
export function formatTable(header: readonly string[], rows: readonly (readonly Cell[])[]): string {
  const show = (cell: Cell): string =>
    typeof cell === "number" ? formatNumber(cell, 4) : printableLine(cell);
  const body = rows.map((row) => row.map(show));
  const lines = header.length > 0 ? [header.map(show), ...body] : body;
  const columns = (lines[0] ?? []).map((_, column) => ({
    width: lines.reduce((widest, line) => Math.max(widest, line[column]?.length ?? 0), 0),
    isFigures: column > 0 && body.every((line) => FIGURE.test(line[column] ?? "")),
  }));
  const pad = (line: readonly string[]): string[] =>
    columns.map(({ width, isFigures }, at) => (line[at] ?? "")[isFigures ? "padStart" : "padEnd"](width));
  return lines.map((line) => pad(line).join("  ").trimEnd()).join("\n");
}

export interface HistogramOptions {
  /** How many of the most frequent bitstrings are shown. Default: 10. */
  readonly rows?: number;
  /** More columns, by their headers. */
  readonly columns?: Readonly<Record<string, (bitstring: string) => Cell>>;
}

export function formatHistogram(
  counts: Iterable<readonly [bitstring: string, count: number]>,
  { rows = HISTOGRAM_ROWS, columns = {} }: HistogramOptions = {},
): string {
  const sorted = [...counts].sort((a, b) => b[1] - a[1]);
  const total = sorted.reduce((sum, [, count]) => sum + count, 0);
  const cells = (label: string, count: number): Cell[] => [label, count, formatShare(count / total)];
  const body = sorted
    .slice(0, rows)
    .map(([bitstring, count]) => [
      ...cells(bitstring, count),
      ...Object.values(columns).map((cell) => cell(bitstring)),
      bar(count / sorted[0][1]),
    ]);
  const rest = sorted.slice(rows);
  const restCount = rest.reduce((sum, [, count]) => sum + count, 0);
  if (rest.length > 0) body.push(cells(`${rest.length} more`, restCount));
  return formatTable(["bitstring", "shots", "share", ...Object.keys(columns), ""], body);
}

function bar(fraction: number): string {
  const eighths = Math.max(1, Math.round(8 * BAR_WIDTH * fraction));
  return "█".repeat(Math.floor(eighths / 8)) + BAR_EIGHTHS[eighths % 8];
}
