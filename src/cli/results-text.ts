import type { Results } from "../emulators/results/results.js";
import type { ObservedValues, Series } from "../emulators/results/series.js";
import { formatNumber } from "../input/number-text.js";
import { type Cell, formatHistogram, formatTable } from "./table.js";
import { counted, formatFixed, printableLine } from "./text.js";

const LIKELIEST_ROWS = 10;
const DECIMALS = 4;

/** A run for people: what ran, the histogram, and a table for each observable. */
export function formatResults(results: Results): string {
  const { atoms, durationNs, shots, seed, finalBitstrings, observables } = results;
  const run = [counted(atoms.length, "atom"), `${durationNs} ns`, counted(shots, "shot")];
  const taken = results.orderedShots?.length ?? shots;
  if (taken > shots) run.push(`counted from ${taken}`);
  if (seed !== undefined) run.push(`seed ${seed}`);
  const heading = [
    run.join(", "),
    formatEngine(results),
    `Atoms, from the left: ${printableLine(atoms.join(" "))}`,
  ];
  const others = [...observables].filter(([tag, { times }]) => tag !== "bitstrings" || String(times) !== "1");
  return [
    heading.join("\n"),
    formatHistogram(finalBitstrings),
    ...others.flatMap(([tag, series]) => formatSeries(printableLine(tag), series, atoms)),
  ].join("\n\n");
}

export function formatEngine({ engine }: Results): string {
  const { name, kernel, numberType, threads, trajectories = 1, errorEstimate, seconds } = engine;
  const figures = [
    kernel !== undefined && printableLine(`${kernel} in ${numberType}`),
    threads !== undefined && counted(threads, "thread"),
    trajectories > 1 && `${trajectories} trajectories`,
    errorEstimate !== undefined && `error estimate ${formatNumber(errorEstimate, 2)}`,
    seconds !== undefined && `${formatNumber(seconds, 2)} s`,
  ];
  return [`Ran on ${printableLine(name)}`, ...figures.filter(Boolean)].join(", ");
}

function formatSeries(tag: string, series: Series, atoms: readonly string[]): string[] {
  const { kind, times, values, standardErrors } = series;
  const title = kind === "energy" ? `${tag} (rad/µs)` : tag;
  const eachTime = <Kind extends keyof ObservedValues>(
    _: Kind,
    format: (value: ObservedValues[Kind], k: number) => string,
  ) =>
    values.map(
      (value, k) => `${title} at ${formatNumber(times[k], 4)}\n${format(value as ObservedValues[Kind], k)}`,
    );
  if (kind === "bitstrings") return eachTime(kind, (counts) => formatHistogram(counts));
  if (kind === "probabilities") return eachTime(kind, (all) => formatLikeliest(all, atoms.length));
  if (kind === "state") return [`${tag}: add --json to get it`];
  if (kind === "correlation") {
    return eachTime(kind, (rows, k) => {
      const errors = standardErrors?.[k] as number[][] | undefined;
      return formatTable(
        ["", ...atoms],
        rows.map((row, i) => [atoms[i], ...cells(row, errors?.[i])]),
      );
    });
  }
  const rows = times.map((time, k) => [
    time,
    ...cells(numbersOf(values[k]), standardErrors && numbersOf(standardErrors[k])),
  ]);
  const header = kind === "occupation" ? atoms : kind === "expectation" ? ["re", "im"] : ["value"];
  return [`${title}\n${formatTable(["time", ...header], rows)}`];
}

/** A number, a list of them or a complex one. */
function numbersOf(value: unknown): number[] {
  return typeof value === "number" ? [value] : Object.values(value as object);
}

function cells(values: readonly number[], errors: readonly number[] | undefined): Cell[] {
  return values.map(
    (value, k) => formatFixed(value, DECIMALS) + (errors ? ` ± ${errors[k].toFixed(DECIMALS)}` : ""),
  );
}

/** Picks without sorting, as there may be 2²⁷. */
function formatLikeliest(probabilities: Float64Array, atoms: number): string {
  const top: number[] = [];
  for (let index = 0; index < probabilities.length; index++) {
    if (top.length === LIKELIEST_ROWS && probabilities[index] <= probabilities[top[LIKELIEST_ROWS - 1]])
      continue;
    top.push(index);
    top.sort((a, b) => probabilities[b] - probabilities[a]).splice(LIKELIEST_ROWS);
  }
  const rows = top.map((index) => [
    index.toString(2).padStart(atoms, "0"),
    probabilities[index].toFixed(DECIMALS + 2),
  ]);
  return formatTable(["bitstring", "probability"], rows);
}
