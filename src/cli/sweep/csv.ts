import Papa from "papaparse";
import { Results } from "../../emulators/results/results.js";
import type { ObservedValue, Series } from "../../emulators/results/series.js";
import { printableLine } from "../text.js";
import type { PointOutcome } from "./journal.js";

type Cell = string | number | undefined;
type Column = [header: string, cell: Cell];

/** One row for each point: its variables, and then its results. Text that a spreadsheet would run gets a leading '. */
export function sweepCsv(
  names: readonly string[],
  grid: readonly (readonly number[])[],
  outcomes: readonly PointOutcome[],
): string {
  const rows = outcomes.map(
    (outcome) => new Map("results" in outcome ? columnsOf(Results.fromJSON(outcome.results)) : []),
  );
  const headers = [...new Set(rows.flatMap((row) => [...row.keys()]))];
  const table: Cell[][] = [
    [...names, ...headers, "error"],
    ...outcomes.map((outcome, point) => [
      ...grid[point],
      ...headers.map((header) => rows[point].get(header)),
      "error" in outcome ? outcome.error : undefined,
    ]),
  ];
  const plain = table.map((row) =>
    row.map((cell) => (typeof cell === "string" ? printableLine(cell) : cell)),
  );
  // Some spreadsheets split at semicolons.
  const quotes = (cell: unknown): boolean => typeof cell === "string" && cell.includes(";");
  return Papa.unparse(plain, { newline: "\n", escapeFormulae: /^\s*[=+\-@]/, quotes });
}

function columnsOf(results: Results): Column[] {
  const { atoms, shots, finalBitstrings, engine } = results;
  const counts = [...finalBitstrings];
  const [likeliest, hits] = counts[0] ?? ["", 0];
  const ones = (atom: number): number =>
    counts.reduce((sum, [bits, count]) => sum + (bits[atom] === "1" ? count : 0), 0);
  const share = (count: number): number | undefined => (shots > 0 ? count / shots : undefined);
  const observed = [...results.observables].filter(
    ([tag, { times }]) => tag !== "bitstrings" || String(times) !== "1",
  );
  return [
    ["seed", results.seed],
    ["shots", shots],
    ["duration_ns", results.durationNs],
    ["engine", engine.name],
    ["error_estimate", engine.errorEstimate],
    // As a ket, or a spreadsheet would make a number of it.
    ["likeliest", shots > 0 ? `|${likeliest}>` : undefined],
    ["likeliest_share", share(hits)],
    ...atoms.map((id, atom): Column => [`excited[${id}]`, share(ones(atom))]),
    ...observed.flatMap(([tag, series]) => seriesColumns(tag, series, atoms)),
    ["counts", asJson(finalBitstrings)],
    ...(results.orderedShots ? [["ordered_shots", JSON.stringify(results.orderedShots)] as Column] : []),
  ];
}

function seriesColumns(tag: string, series: Series, atoms: readonly string[]): Column[] {
  const { kind, times, values, standardErrors } = series;
  const flatten = (name: string, value: ObservedValue | number[], suffix: string): Column[] => {
    if (!Array.isArray(value)) return [[name + suffix, typeof value === "number" ? value : asJson(value)]];
    return value.flatMap((inner, k) =>
      flatten(`${name}[${kind === "callback" ? k : atoms[k]}]`, inner, suffix),
    );
  };
  return times.flatMap((time, k) => {
    const when = String(times) === "1" ? "" : `@${time}`;
    const errors = standardErrors ? flatten(`${tag}_error`, standardErrors[k], when) : [];
    return [...flatten(tag, values[k], when), ...errors];
  });
}

function asJson(value: unknown): string {
  return JSON.stringify(value, (_key, inner) => {
    if (inner instanceof Map) return Object.fromEntries(inner);
    return inner instanceof Float64Array ? Array.from(inner) : inner;
  });
}
