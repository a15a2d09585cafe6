// Tables with one number in each row, as pandas and R like them.

import type { QuantumState } from "../emulators/model/quantum-state.js";
import { Results } from "../emulators/results/results.js";
import type { ObservedValue, ObservedValues, Series } from "../emulators/results/series.js";
import { snakeCase } from "../input/fields.js";
import { checkLimit } from "../input/limits.js";
import { checkValue } from "../input/options.js";
import { anyObject, list } from "../input/rules.js";
import { formatRow } from "../input/table.js";

const MAX_CSV_ROWS = 2 ** 22;

type Cell = string | number | undefined;
type Row = Record<string, Cell>;

const RESULTS_COLUMNS = ["observable", "time", "atom", "otherAtom", "bitstring", "part", "value", "error"];

/** The CSV of a run's counts and observables, or of rows such as `analyze` gives, under snake_case headers. */
export function tidyCsv(source: Results | readonly object[]): string {
  if (source instanceof Results) return csvOf(RESULTS_COLUMNS, resultsRows(source));
  const rows = checkValue(list(anyObject), source, "rows") as Row[];
  const keys = new Set<string>();
  for (const row of rows) for (const key in row) keys.add(key);
  const last = ["value", "error"].filter((key) => keys.delete(key));
  return csvOf([...keys, ...last], rows);
}

function csvOf(keys: readonly string[], rows: readonly Row[]): string {
  checkLimit(rows.length, MAX_CSV_ROWS, "The number of rows of CSV");
  // pandas reads inf, and a blank as NaN.
  const cell = (value: Cell): string | number => {
    if (typeof value !== "number") return String(value ?? "");
    return value === Infinity ? "inf" : Number.isNaN(value) ? "" : value;
  };
  const header = keys.map((key) => (/^[a-zA-Z]+$/.test(key) ? snakeCase(key) : key));
  const lines = [header, ...rows.map((row) => keys.map((key) => cell(row[key])))];
  return lines.map((line) => `${formatRow(line, ",")}\n`).join("");
}

/** As a ket, or the reader would make a number of it and drop its first zeros. */
const ket = (bits: string): string => `|${bits}>`;

function resultsRows(results: Results): Row[] {
  const { atoms, durationNs, seed, engine, orderedShots = [], observables } = results;
  const facts = {
    duration_ns: durationNs,
    seed,
    error_estimate: engine.errorEstimate,
    trajectories: engine.trajectories,
  };
  const sampled = results.get("bitstrings");
  // The final counts are kept even where bitstrings were asked for at other times only.
  const final: [string, Series][] = sampled.times.includes(1)
    ? []
    : [["bitstrings", { kind: "bitstrings", times: [1], values: [results.finalBitstrings] }]];
  return [
    ...[...observables, ...final].flatMap(([observable, { kind, times, values, standardErrors }]) =>
      times.flatMap((time, k) => {
        const errors = standardErrors && entriesOf(kind, standardErrors[k], atoms);
        const errorOf = new Map(errors?.map(({ value, ...place }) => [JSON.stringify(place), value]));
        return entriesOf(kind, values[k], atoms).map(({ value, ...place }) => ({
          observable,
          time,
          ...place,
          value,
          error: errors && errorOf.get(JSON.stringify(place)),
        }));
      }),
    ),
    ...orderedShots.map(({ bits, fault }, value) => ({
      observable: "shot",
      bitstring: ket(bits),
      part: fault,
      value,
    })),
    ...atoms.map((atom, value) => ({ observable: "atom_order", atom, value })),
    ...Object.entries(facts).flatMap(([observable, value]) =>
      value === undefined ? [] : [{ observable, value }],
    ),
  ];
}

function entriesOf(kind: Series["kind"], observed: ObservedValue, atoms: readonly string[]): Row[] {
  const typed = { [kind]: observed } as unknown as ObservedValues;
  switch (kind) {
    case "bitstrings":
      return Array.from(typed.bitstrings, ([bits, value]) => ({ bitstring: ket(bits), value }));
    case "probabilities":
      checkLimit(typed.probabilities.length, MAX_CSV_ROWS, "The number of rows of CSV");
      return Array.from(typed.probabilities, (value, index) => ({
        bitstring: ket(index.toString(2).padStart(atoms.length, "0")),
        value,
      }));
    case "occupation":
      return typed.occupation.map((value, i) => ({ atom: atoms[i], value }));
    case "correlation":
      return typed.correlation.flatMap((row, i) =>
        row.map((value, j) => ({ atom: atoms[i], otherAtom: atoms[j], value })),
      );
    case "expectation":
    case "callback":
      return Object.entries(typed[kind]).map(([part, value]) => ({ part, value }));
    case "state":
      return stateEntries(typed.state);
    default:
      return [{ value: typed[kind] }];
  }
}

/** Amplitudes of |rg>, or entries of |rg><gg|. */
function stateEntries({ kind, levels, atomCount, data }: QuantumState): Row[] {
  checkLimit(data.length, MAX_CSV_ROWS, "The number of rows of CSV");
  const size = levels.length ** atomCount;
  const letters = (index: number): string =>
    Array.from(index.toString(levels.length).padStart(atomCount, "0"), (digit) => levels[+digit]).join("");
  return Array.from(data, (value, at) => {
    const [row, column] = [Math.floor(at / 2 / size), Math.floor(at / 2) % size];
    const bitstring = kind === "vector" ? ket(letters(column)) : `${ket(letters(row))}<${letters(column)}|`;
    return { bitstring, part: at % 2 ? "im" : "re", value };
  });
}
