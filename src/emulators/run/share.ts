import type { EngineName } from "../engines/index.js";
import type { CountTally } from "../observables/tally.js";
import type { Batch } from "./batches.js";

type WrittenTally =
  | { readonly count: number; readonly mean: readonly number[]; readonly squares?: readonly number[] }
  | (Omit<CountTally, "hits"> & { readonly hits: readonly [string, number[]][] });

type WrittenBatch = Omit<Batch, "tallies"> & { readonly tallies: readonly WrittenTally[] };

/** Some of a run's trajectories, in a form that survives JSON. */
export interface Share {
  readonly index: number;
  readonly seed: number;
  readonly engine: EngineName;
  /** With the number type. A share of the first release has none. */
  readonly kernel?: string;
  readonly threads: number;
  readonly seconds: number;
  readonly batches: readonly WrittenBatch[];
}

export function writeBatch(batch: Batch): WrittenBatch {
  const tallies = batch.tallies.map((tally) =>
    "mean" in tally
      ? {
          count: tally.count,
          mean: Array.from(tally.mean),
          squares: tally.squares && Array.from(tally.squares),
        }
      : { ...tally, hits: [...tally.hits] },
  );
  return { ...batch, tallies };
}

export function readBatch(batch: WrittenBatch): Batch {
  const tallies = batch.tallies.map((tally) =>
    "mean" in tally
      ? {
          count: tally.count,
          mean: Float64Array.from(tally.mean),
          squares: tally.squares && Float64Array.from(tally.squares),
        }
      : { ...tally, hits: new Map(tally.hits) },
  );
  return { ...batch, tallies, details: { ...batch.details } };
}
