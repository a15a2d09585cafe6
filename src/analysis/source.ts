// From results to the shots that count.

import { countBitstrings, sortCounts, totalOf } from "../emulators/results/counts.js";
import { Results } from "../emulators/results/results.js";
import { loadedShots, type Shot } from "../emulators/results/shots.js";
import { showValue } from "../input/check.js";
import { refuse } from "../input/refuse.js";
import { EMPTY, type Sample } from "./sample.js";

/** Results, counts by bitstring, or single shots, in which `-` marks an empty site. */
export type ShotSource =
  Results | ReadonlyMap<string, number> | Readonly<Record<string, number>> | readonly (Shot | string)[];

/** Which shots of a source count. */
export interface SourceOptions {
  /** The ids, for counts and single shots. Default: "0", "1", … */
  readonly atoms?: readonly string[];
  /** Keeps single shots with up to so many empty sites. Default: those that the results count. */
  readonly maxEmptySites?: number;
  /** An observable of bitstrings. Default: `bitstrings`. */
  readonly tag?: string;
  /** One of that observable's times. Default: its latest. */
  readonly time?: number;
}

export function sampleOf(source: ShotSource, options: SourceOptions): { sample: Sample; warnings: string[] } {
  const { atoms, maxEmptySites, tag, time } = options;
  if (source instanceof Results && atoms)
    refuse("Results name their own atoms, so leave out the option atoms.");
  let results = source instanceof Results ? source : undefined;
  results ??= Array.isArray(source)
    ? Results.fromShots(source, { atoms })
    : Results.fromCounts(source as ReadonlyMap<string, number>, { atoms });
  if (maxEmptySites !== undefined && results.orderedShots) results = results.postSelect({ maxEmptySites });

  const isFinal = tag === undefined && time === undefined;
  const marked = isFinal ? withEmptySites(results) : undefined;
  const counts = marked ?? (isFinal ? results.finalBitstrings : countsAt(results, tag ?? "bitstrings", time));
  // Here an empty site is left out of each figure, and does not read as 0.
  const warnings = results.warnings.filter(
    (warning) => !(marked && warning.includes("with empty sites, which")),
  );

  // T trajectories of m shots each vary by at most m times as much as their shots would if independent.
  const shots = totalOf(counts);
  const { trajectories = shots } = results.engine;
  let dependence = 1;
  if (trajectories < shots) {
    dependence = (Math.ceil(shots / trajectories) * trajectories) / Math.max(trajectories - 1, 1);
    warnings.push(
      `The ${shots} shots share ${trajectories} trajectories, so the errors are upper bounds: ` +
        `${Math.sqrt(dependence).toFixed(1)} times those of independent shots. Run a trajectory for each shot to narrow them.`,
    );
  }
  return { sample: { atoms: results.atoms, counts, dependence }, warnings };
}

function countsAt(results: Results, tag: string, time: number | undefined): ReadonlyMap<string, number> {
  const { kind, times, values } = results.get<"bitstrings">(tag);
  if (kind !== "bitstrings") refuse(`The observable ${showValue(tag)} holds no bitstrings.`, { tag });
  if (time === undefined) return results.final<"bitstrings">(tag);
  return (
    values[times.findIndex((other) => Math.abs(other - time) < 1e-12)] ??
    refuse(`${showValue(tag)} was not measured at the time ${time}.`, { tag, time })
  );
}

/** The counted shots with their empty sites marked, unless a filter of the user's own chose them. */
function withEmptySites({
  orderedShots = [],
  finalBitstrings,
  shots,
}: Results): Map<string, number> | undefined {
  const sound = orderedShots.filter(loadedShots(Number.POSITIVE_INFINITY)).map(({ bits }) => bits);
  const kept = sound
    .filter((bits) => !bits.includes("?"))
    .map((bits) => ({ bits, empties: bits.split(EMPTY).length }))
    .sort((a, b) => a.empties - b.empties)
    .slice(0, shots)
    .map(({ bits }) => bits);
  const read = countBitstrings(kept.map((bits) => bits.replaceAll(EMPTY, "0")));
  const isSame =
    kept.length === shots && [...read].every(([bits, count]) => finalBitstrings.get(bits) === count);
  return isSame ? sortCounts(countBitstrings(kept)) : undefined;
}
