import { RydkitError } from "../errors.js";
import { refuse } from "../input/refuse.js";
import type { Sequence } from "../sequence/sequence.js";
import type { EmulationOptions } from "./options.js";
import type { Results } from "./results/results.js";
import { type Batch, batchCount, runBatches } from "./run/batches.js";
import {
  type Choice,
  chooseEngine,
  type EngineEstimate,
  estimatesOf,
  secondsOf,
} from "./run/choose-engine.js";
import { Collector } from "./run/collector.js";
import { Emulation } from "./run/emulation.js";
import { forecastOf } from "./run/forecast.js";
import { readBatch, type Share, writeBatch } from "./run/share.js";

const secondsSince = (start: number): number => (performance.now() - start) / 1000;
const kernelOf = ({ cost }: Choice): string => `${cost.kernel} ${cost.numberType}`;

/** Runs a sequence whose variables have their values. */
export async function emulate(sequence: Sequence, options: EmulationOptions = {}): Promise<Results> {
  const start = performance.now();
  const emulation = new Emulation(sequence, options);
  const choice = chooseEngine(emulation);
  const { engine, job, cost } = choice;
  const forecast = forecastOf(engine.name, { ...cost, seconds: secondsOf(choice) }, emulation.tolerance);
  if (forecast) options.onForecast?.(forecast);
  const collector = new Collector(emulation, choice);
  try {
    const threads = await runBatches(emulation, choice, 0, batchCount(job.trajectories), (batch) =>
      collector.add(batch),
    );
    return collector.results(threads, secondsSince(start));
  } catch (error) {
    // The steps turned out far shorter than forecast, and their rounding with them.
    const isUnpinnedSingle = cost.numberType === "float32" && options.numberType !== "float32";
    if (!(isUnpinnedSingle && error instanceof RydkitError && error.code === "not-converged")) throw error;
    return emulate(sequence, { ...options, seed: emulation.seed, numberType: "float64" });
  }
}

/** Each engine's memory and rough time on the given threads, without running anything. */
export function estimateEngines(sequence: Sequence, options: EmulationOptions = {}): EngineEstimate[] {
  return estimatesOf(new Emulation(sequence, options));
}

/** Into how many shares the run can usefully be cut: 1 unless it averages over trajectories. */
export function shareLimit(sequence: Sequence, options: EmulationOptions): number {
  return batchCount(chooseEngine(new Emulation(sequence, options)).job.trajectories);
}

/** Runs part `index` of `count` of the trajectories. Every part needs the same options, with a seed. */
export async function emulateShare(
  sequence: Sequence,
  options: EmulationOptions & { readonly seed: number },
  { index, count }: { readonly index: number; readonly count: number },
): Promise<Share> {
  if (!(Number.isInteger(index) && Number.isInteger(count) && index >= 0 && index < count))
    refuse(`There is no share ${index} of ${count}; they count from 0.`);
  const start = performance.now();
  const emulation = new Emulation(sequence, options);
  const choice = chooseEngine(emulation);
  const bound = (share: number): number => Math.floor((share * batchCount(choice.job.trajectories)) / count);
  const batches: Batch[] = [];
  const threads = await runBatches(emulation, choice, bound(index), bound(index + 1), (batch) =>
    batches.push(batch),
  );
  return {
    index,
    seed: emulation.seed,
    engine: choice.engine.name,
    kernel: kernelOf(choice),
    threads,
    seconds: secondsSince(start),
    batches: batches.map(writeBatch),
  };
}

/** Runs those shares again that another kernel made, as on a worker with another processor. */
export async function withOwnKernel(
  sequence: Sequence,
  options: EmulationOptions & { readonly seed: number },
  shares: readonly Share[],
): Promise<Share[]> {
  const kernel = kernelOf(chooseEngine(new Emulation(sequence, options)));
  const own: Share[] = [];
  for (const share of shares) {
    const { index } = share;
    own.push(
      share.kernel === kernel
        ? share
        : await emulateShare(sequence, options, { index, count: shares.length }),
    );
  }
  return own;
}

/** Gives what `emulate` would have given, from all the shares in any order. */
export function mergeShares(
  sequence: Sequence,
  options: EmulationOptions & { readonly seed: number },
  shares: readonly Share[],
): Results {
  const emulation = new Emulation(sequence, options);
  const choice = chooseEngine(emulation);
  const sorted = shares.toSorted((a, b) => a.index - b.index);
  const batches = sorted.flatMap((share) => share.batches);
  const belongs = (share: Share, position: number): boolean =>
    share.index === position &&
    share.seed === emulation.seed &&
    share.engine === choice.engine.name &&
    share.kernel === kernelOf(choice);
  if (
    !sorted.every(belongs) ||
    batches.filter(({ unseenEvents }) => unseenEvents === undefined).length !==
      batchCount(choice.job.trajectories)
  )
    refuse("The shares are not the parts of one run on one engine and one kernel.");
  const collector = new Collector(emulation, choice);
  for (const batch of batches) collector.add(readBatch(batch));
  const sum = (field: "threads" | "seconds"): number =>
    shares.reduce((total, share) => total + share[field], 0);
  return collector.results(sum("threads"), sum("seconds"));
}
