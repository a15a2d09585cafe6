import { emulate, estimateEngines } from "../../emulators/emulate.js";
import type { EmulationOptions } from "../../emulators/options.js";
import { writeOwnConfig } from "../../emulators/pulser/write-config.js";
import { DEFAULT_TOLERANCE } from "../../emulators/run/emulation.js";
import { forecastOf } from "../../emulators/run/forecast.js";
import { RydkitError, throwIfCancelled } from "../../errors.js";
import { taskSeed } from "../../execution/programs.js";
import { defaultThreadCount, machineMemoryBytes } from "../../numerics/platform.js";
import type { AsyncOptions } from "../../numerics/steps.js";
import { Sequence } from "../../sequence/sequence.js";
import { DEFAULT_LIMITS, type ServiceLimits } from "../../server/limits.js";
import { ProcessPool } from "../../server/work/process-pool.js";
import type { Journal, PointOutcome } from "./journal.js";

/** Less work than this is over before more processes have started. */
const WORTH_PROCESSES_SECONDS = 1;
/** Reading a sequence, setting its run up and sampling, which the engines' estimates leave out. */
const SECONDS_PER_POINT = 0.005;

/** Runs the points that have no outcome yet: side by side in processes, or else in turn on all threads. */
export async function runLocally(
  options: EmulationOptions,
  sequences: readonly string[],
  journal: Journal,
  {
    signal = new AbortController().signal,
    onProgress,
    onForecast,
  }: AsyncOptions & Pick<EmulationOptions, "onForecast">,
): Promise<void> {
  const missing = [...sequences.keys()].filter((point) => !journal.outcomes.has(point));
  if (missing.length === 0) return;
  const cores = options.threads ?? defaultThreadCount();
  const sample = Sequence.fromJSON(sequences[missing[0]]);
  const estimate = estimateEngines(sample, { ...options, threads: 1 }).find(({ isChosen }) => isChosen);
  let lanes = 1;
  if (estimate && !("refusal" in estimate)) {
    const seconds = missing.length * (estimate.seconds + SECONDS_PER_POINT);
    const tolerance = options.tolerance ?? DEFAULT_TOLERANCE;
    const forecast = forecastOf(estimate.engine, { ...estimate, seconds: seconds / cores }, tolerance);
    if (forecast) onForecast?.(forecast);
    const room = Math.floor(machineMemoryBytes() / 2 / estimate.memoryBytes);
    if (seconds >= WORTH_PROCESSES_SECONDS || options.threads !== undefined)
      lanes = Math.max(1, Math.min(cores, missing.length, room));
  }
  const pool = new ProcessPool(lanes);
  const run =
    lanes > 1 ? inPool(pool, options, Math.floor(cores / lanes), signal) : inProcess({ ...options, signal });
  const queue = missing.values();
  const drain = async (): Promise<void> => {
    for (const point of queue) {
      const outcome = await run(sequences[point], taskSeed(journal.seed, point));
      throwIfCancelled(signal);
      journal.record({ point, ...outcome });
      onProgress?.(journal.outcomes.size / sequences.length);
    }
  };
  try {
    await Promise.all(Array.from({ length: lanes }, drain));
  } finally {
    await pool.close();
  }
}

type PointRunner = (sequence: string, seed: number) => Promise<PointOutcome>;

function inProcess(options: EmulationOptions): PointRunner {
  return async (sequence, seed) => {
    try {
      return { results: (await emulate(Sequence.fromJSON(sequence), { ...options, seed })).toJSON() };
    } catch (error) {
      if (error instanceof RydkitError) return { error: error.message };
      throw error;
    }
  };
}

/** The service's workers, without its limits. */
function inPool(
  pool: ProcessPool,
  options: EmulationOptions,
  threads: number,
  signal: AbortSignal,
): PointRunner {
  const backendConfiguration = JSON.stringify(writeOwnConfig(options));
  const batch = { deviceType: "EMU_FREE", sequence: null, backendConfiguration, configuration: null };
  const limits: Record<keyof ServiceLimits, number> = { ...DEFAULT_LIMITS };
  for (const name of Object.keys(limits)) limits[name as keyof ServiceLimits] = Number.POSITIVE_INFINITY;
  return async (sequence, seed) => {
    const job = { runs: null, variables: null, sequence };
    const outcome = await pool.run<string>(
      { kind: "whole", id: "", batch, job, seed, limits, threads },
      { signal },
    );
    return "value" in outcome
      ? { results: JSON.parse(outcome.value).rydkit_results }
      : { error: outcome.failure.message };
  };
}
