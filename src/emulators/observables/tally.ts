// Running statistics of one observable at one time. Merging in a fixed order gives the same bits
// however the trajectories were spread over threads or machines.

import { refuse } from "../../input/refuse.js";
import type { Moments } from "../../numerics/running-mean.js";
import { addMoments, standardErrors } from "../../numerics/running-mean.js";
import { sortCounts, totalOf } from "../results/counts.js";
import type { ObservedValue } from "../results/series.js";
import type { Measurement, Reading } from "./measurement.js";

export type MeanTally = Moments;

/** With c hits among the m shots of each trajectory that had any. */
export interface CountTally {
  count: number;
  shots: number;
  /** Σ m² */
  squaredShots: number;
  /** [Σ c, Σ c², Σ c·m] */
  readonly hits: Map<string, number[]>;
}

export type Tally = MeanTally | CountTally;

export function tallyOf(reading: Reading): Tally {
  if (reading instanceof Float64Array) return { count: 1, mean: reading };
  const shots = totalOf(reading);
  const hits = new Map<string, number[]>();
  for (const [bitstring, count] of reading) hits.set(bitstring, [count, count * count, count * shots]);
  return { count: Math.min(shots, 1), shots, squaredShots: shots * shots, hits };
}

export function addTally(total: Tally, part: Tally): void {
  if ("mean" in total) addMeans(total, part as MeanTally);
  else addCounts(total, part as CountTally);
}

function addMeans(total: MeanTally, part: MeanTally): void {
  if (part.mean.length !== total.mean.length)
    refuse("A callback must return as many numbers in every trajectory.");
  addMoments(total, part);
}

function addCounts(total: CountTally, part: CountTally): void {
  total.count += part.count;
  total.shots += part.shots;
  total.squaredShots += part.squaredShots;
  for (const [bitstring, sums] of part.hits) {
    const before = total.hits.get(bitstring);
    total.hits.set(bitstring, before ? before.map((sum, at) => sum + sums[at]) : sums);
  }
}

export interface Estimate {
  readonly value: ObservedValue;
  readonly standardError?: ObservedValue;
}

/** The readings of trajectories that each met a rare event, and how many such events to allow for; see run/scouts.ts. */
export interface Scouting {
  readonly tally: MeanTally;
  readonly unseenEvents: number;
}

/** `batches` are the parts of `total`, which a derived observable needs for its standard error. */
export function estimateOf(
  total: Tally,
  batches: readonly MeanTally[],
  { derive, shape, isAlikeForAtoms }: Measurement,
  scouting?: Scouting,
): Estimate {
  if (!("mean" in total)) return countEstimate(total);
  const { count, mean } = total;
  if (count < 2) return { value: derive ? derive(mean) : shape(mean) };
  const { tally: scouts, unseenEvents } = scouting ?? { tally: total, unseenEvents: 0 };
  const share = unseenEvents / count;
  if (derive) {
    const value = derive(mean);
    const withEvents = derive(mean.map((own, at) => own + share * (scouts.mean[at] - own)));
    return { value, standardError: Math.hypot(jackknife(total, batches, derive), withEvents - value) };
  }
  const effects = mean.map((own, at) =>
    Math.sqrt((scouts.mean[at] - own) ** 2 + (scouts.squares?.[at] ?? 0) / scouts.count),
  );
  if (isAlikeForAtoms) effects.fill(effects.reduce((top, effect) => Math.max(top, effect)));
  const errors = standardErrors(total).map((error, at) => Math.sqrt(error ** 2 + (share * effects[at]) ** 2));
  return { value: shape(mean), standardError: shape(errors) };
}

/** Shots of one trajectory are not independent, so the error comes from the spread between trajectories. */
function countEstimate({ count, shots, squaredShots, hits }: CountTally): Estimate {
  const value = sortCounts(Array.from(hits, (entry) => [entry[0], entry[1][0]]));
  if (count < 2) return { value };
  const errors = Array.from(value.keys(), (bitstring): [string, number] => {
    const [sum, squares, products] = hits.get(bitstring) as number[];
    const share = sum / shots;
    const spread = Math.max(0, squares - 2 * share * products + share * share * squaredShots);
    return [bitstring, Math.sqrt((spread * count) / (count - 1))];
  });
  return { value, standardError: new Map(errors) };
}

function jackknife(
  total: MeanTally,
  batches: readonly MeanTally[],
  derive: (mean: Float64Array) => number,
): number {
  const values = batches.map(({ count, mean }) =>
    derive(total.mean.map((all, at) => (all * total.count - mean[at] * count) / (total.count - count))),
  );
  const centre = values.reduce((sum, value) => sum + value, 0) / values.length;
  const spread = values.reduce((sum, value) => sum + (value - centre) ** 2, 0);
  return Math.sqrt((spread * (values.length - 1)) / values.length);
}
