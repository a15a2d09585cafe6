// An evolution strategy with mirrored trials (Salimans et al. 2017). It goes by the ranks of noisy values,
// so it needs neither their scale nor their slopes, and a whole generation is one job.

import { MAX_SHOTS } from "../../emulators/limits.js";
import type { Results } from "../../emulators/results/results.js";
import { RydkitError } from "../../errors.js";
import type { Backend } from "../../execution/backend.js";
import {
  type AsyncOptions,
  asyncFields,
  checkOptions,
  freshSeedField,
  type SeedOptions,
} from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { callable, count, wholeUpTo, withDefault } from "../../input/rules.js";
import { Random } from "../../numerics/random.js";
import type { Sequence } from "../../sequence/sequence.js";
import { toBits } from "../../solvers/problem.js";
import { isShotObjective, lowestMean, type ShotObjective, shotValue } from "../objective.js";
import { Family, type Tunable, type Variables } from "../tunable.js";
import { aimOf, boxOf, type SearchOptions, searchFields } from "./search.js";

export interface ShotOptimizationOptions<Values extends Variables = Variables>
  extends SearchOptions<Values, ShotObjective>,
    AsyncOptions,
    SeedOptions {
  /** Makes the backend of each job: `({ numShots }) => new QPU({ connection, numShots })`. An emulator can take the seed too. */
  readonly backend: (job: {
    readonly numShots: number;
    readonly seed: number;
  }) => Pick<Backend, "run"> | Promise<Pick<Backend, "run">>;
  /** The most shots to ask for in all, those of the final measurement included. */
  readonly shotBudget: number;
  /** For each trial. Default: 100. */
  readonly shotsPerTrial?: number;
}

export interface ShotOptimization<Values extends Variables = Variables> {
  /** From shots of `sequence` that played no part in choosing it. NaN if the search was stopped before those. */
  readonly value: number;
  readonly standardError: number;
  readonly variables: Values;
  readonly sequence: Sequence;
  /** The mean value of each generation's trials. */
  readonly history: readonly number[];
  /** How many were asked for. */
  readonly shots: number;
  /** After `cancelled` or `failed`, the variables are where the search had got to. */
  readonly stop: "budget" | "cancelled" | "failed";
  readonly warnings: readonly string[];
}

/** The trials' distance from the centre, in each variable's scale, at the start and at the end. */
const FIRST_SPREAD = 0.25;
const LAST_SPREAD = 0.06;
const FINAL_SHARE = 0.1;
/** A trial that the device refuses is drawn in, this many times at most. */
const HALVINGS = 8;

/** Tunes the variables on any backend, a QPU included, from its shots alone. */
export async function optimizeFromShots<Values extends Variables>(
  tunable: Tunable<Values>,
  options: ShotOptimizationOptions<Values>,
): Promise<ShotOptimization<Values>> {
  const fields = {
    ...searchFields,
    backend: callable<ShotOptimizationOptions["backend"]>(),
    shotBudget: count,
    shotsPerTrial: withDefault(wholeUpTo(MAX_SHOTS), 100),
    ...freshSeedField,
    ...asyncFields,
  };
  const checked = checkOptions(fields, options, "optimizeFromShots options");
  const { backend, shotBudget, shotsPerTrial, seed, signal, onProgress } = checked;
  const { objective, sign } = aimOf(checked);
  if (!isShotObjective(objective))
    refuse(`Shots cannot measure the objective ${objective.kind}. Take bitstrings, occupation or cost.`);
  const family = new Family(tunable as Tunable<never>, checked.variables);
  const { lower, upper, scales } = boxOf(family, checked);
  let centre = { point: family.start, ...family.play(family.start) };
  const valueOfShot = shotValue(objective, centre.sequence.getRegister().qubitIds);
  const measure = (results: readonly Results[]) =>
    measured(results, valueOfShot, objective.kind === "cost" ? objective.quantile : 1);

  const size = 2 * Math.ceil(2 + 1.5 * Math.log(scales.length));
  const finalRuns = Math.max(1, Math.floor((FINAL_SHARE * shotBudget) / shotsPerTrial));
  const generations = Math.floor((Math.floor(shotBudget / shotsPerTrial) - finalRuns) / size);
  if (generations < 1) {
    const least = Math.ceil((size + 1) / (1 - FINAL_SHARE)) * shotsPerTrial;
    refuse(
      `A budget of ${shotBudget} shots is too small for one generation of ${size} trials of ${shotsPerTrial} shots. Allow ${least}.`,
      { least },
    );
  }
  const random = new Random(seed);
  let shots = 0;
  const run = async (sequences: readonly Sequence[]): Promise<Results[]> => {
    const own = await backend({ numShots: shotsPerTrial, seed: random.integer(2 ** 32) });
    checkShots(own, shotsPerTrial);
    shots += sequences.length * shotsPerTrial;
    const results = await own.run(sequences, { signal });
    onProgress?.(Math.min(0.999, shots / shotBudget));
    return results;
  };
  const towards = (shift: (at: number) => number): typeof centre => {
    for (let halving = 0; halving < HALVINGS; halving++) {
      const point = centre.point.map((value, at) =>
        Math.min(upper[at], Math.max(lower[at], value + shift(at) / 2 ** halving)),
      );
      const played = family.tryToPlay(point);
      if (played) return { point, ...played };
    }
    return centre;
  };

  const history: number[] = [];
  const outcome = (
    stop: ShotOptimization["stop"],
    value: number,
    standardError: number,
    warnings: readonly string[],
  ): ShotOptimization<Values> => {
    const variables = family.named(family.rounded(centre.point)) as Variables as Values;
    return { value, standardError, variables, sequence: centre.sequence, history, shots, stop, warnings };
  };
  try {
    const weights = Array.from({ length: size / 2 }, (_, rank) => Math.log((size / 2 + 0.5) / (rank + 1)));
    const total = weights.reduce((a, b) => a + b);
    for (let generation = 0; generation < generations; generation++) {
      const spread = FIRST_SPREAD * (LAST_SPREAD / FIRST_SPREAD) ** (generation / generations);
      const trials = weights.flatMap(() => {
        const shifts = scales.map((scale) => spread * scale * random.normal());
        return [1, -1].map((side) => towards((at) => side * shifts[at]));
      });
      const values = (await run(trials.map(({ sequence }) => sequence))).map(
        (results) => measure([results]).mean,
      );
      history.push(values.reduce((a, b) => a + b) / size);
      const ranked = [...trials.keys()].sort((a, b) => sign * (values[a] - values[b]));
      const { point } = centre;
      centre = towards(
        (at) =>
          weights.reduce(
            (sum, weight, rank) => sum + weight * (trials[ranked[rank]].point[at] - point[at]),
            0,
          ) / total,
      );
    }
    const final = await run(Array.from({ length: finalRuns }, () => centre.sequence));
    const { mean, standardError } = measure(final);
    onProgress?.(1);
    return outcome("budget", mean, standardError, final[0].warnings);
  } catch (error) {
    // What the shots so far have taught was paid for.
    if (!(error instanceof RydkitError) || history.length === 0) throw error;
    const isCancelled = error.code === "cancelled";
    return outcome(
      isCancelled ? "cancelled" : "failed",
      Number.NaN,
      Number.NaN,
      isCancelled ? [] : [`The search ended early: ${error.message}`],
    );
  }
}

/** rydkit's own backends tell how many shots they take, so the budget does not rest on the caller's care. */
function checkShots(backend: object, asked: number): void {
  const settings = ("options" in backend ? backend.options : backend) as { numShots?: number };
  if (settings.numShots === asked || !("options" in backend || "numShots" in backend)) return;
  refuse(
    `The backend was asked for ${asked} shots, and would take ${settings.numShots ?? "its default"}. Pass numShots on to it.`,
  );
}

function measured(
  runs: readonly Results[],
  valueOfShot: (bits: Uint8Array) => number,
  quantile: number | undefined,
): { mean: number; standardError: number } {
  const counts = runs.flatMap(({ finalBitstrings }) => [...finalBitstrings]);
  const shots = counts.reduce((sum, [, own]) => sum + own, 0);
  if (shots === 0)
    throw new RydkitError("job-failed", "A run came back with no shot that had all its atoms.");
  const shares = Float64Array.from(counts, ([, own]) => own / shots);
  const { mean, slopes } = lowestMean(
    Float64Array.from(counts, ([bitstring]) => valueOfShot(toBits(bitstring))),
    shares,
    quantile,
  );
  const centre = slopes.reduce((sum, slope, at) => sum + slope * shares[at], 0);
  const variance = slopes.reduce((sum, slope, at) => sum + (slope - centre) ** 2 * shares[at], 0);
  return { mean, standardError: Math.sqrt(variance / Math.max(1, shots - 1)) };
}
