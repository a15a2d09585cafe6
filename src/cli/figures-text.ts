import type { Estimate, Figure } from "../analysis/index.js";
import { formatNumber } from "../input/number-text.js";
import { formatTable } from "./table.js";
import { formatFixed } from "./text.js";

const DECIMALS = 4;
/** A wider matrix fits no terminal. */
const MAX_MATRIX_SIZE = 12;

/** A table for each kind of figure. */
export function formatFigures(figures: readonly Figure[]): string {
  const named = (name: string): Figure[] => figures.filter(({ figure }) => figure === name);
  const table = (header: string[], rows: string[][]): string[] =>
    rows.length > 0 ? [formatTable(header, rows)] : [];
  const single = ["density", "order", "order-squared", "domain-walls"].flatMap(named);
  const pairs = named("correlation");
  const atoms = [...new Set(pairs.map(({ atom }) => atom as string))];
  const connected = named("connected-structure-factor");
  const wavevector = ({ kx, ky, kz }: Figure): string =>
    [kx, ky, kz].flatMap((part) => (part === undefined ? [] : formatNumber(part / Math.PI, 3))).join(", ");
  return [
    ...table(
      [],
      single.map((row) => [row.figure, withError(row)]),
    ),
    ...table(
      ["atom", "occupation"],
      named("occupation").map((row) => [row.atom as string, withError(row)]),
    ),
    ...(pairs.length > 0 ? [formatMatrix("Connected correlations", atoms, pairs)] : []),
    ...table(
      ["k / π", "structure factor", "connected"],
      named("structure-factor").map((row, k) => [wavevector(row), withError(row), withError(connected[k])]),
    ),
    ...table(
      ["excitations", "probability"],
      named("excitations").map((row) => [String(row.excitations), withError(row)]),
    ),
  ].join("\n\n");
}

/** `entries` go row by row. */
export function formatMatrix(title: string, names: readonly string[], entries: readonly Estimate[]): string {
  const size = names.length;
  if (size > MAX_MATRIX_SIZE) return `${title}: add --json or -o FILE.csv to get the ${size} × ${size}.`;
  const largest = Math.max(...entries.map(({ error }) => error || 0));
  const rows = names.map((name, row) => [
    name,
    ...entries.slice(row * size, (row + 1) * size).map(({ value }) => formatFixed(value, DECIMALS)),
  ]);
  return `${title}, with errors up to ${formatNumber(largest, 2)}\n${formatTable(["", ...names], rows)}`;
}

function withError({ value, error }: Estimate): string {
  const digits = error > 0 && error < 1e-3 ? 1 - Math.floor(Math.log10(error)) : DECIMALS;
  return `${formatFixed(value, digits).padStart(digits + 3)} ± ${error.toFixed(digits)}`;
}
