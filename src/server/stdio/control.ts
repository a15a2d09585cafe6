import { energyLevels, minimumGap } from "../../control/index.js";
import type { QuantumState } from "../../emulators/model/quantum-state.js";
import type { AsyncOptions } from "../../input/options.js";
import { Sequence } from "../../sequence/sequence.js";
import { writeArrayState } from "./job.js";

interface Request {
  /** Pulser's JSON. */
  readonly sequence: string;
  readonly options: object;
}

export async function findLevels(
  { sequence, options }: Request,
  { onProgress }: AsyncOptions,
): Promise<object> {
  const { observables, ...levels } = await energyLevels(Sequence.fromJSON(sequence), {
    ...options,
    onProgress,
  });
  const states = observables.get("state") as QuantumState[][] | undefined;
  return { ...levels, states: states?.map((row) => row.map(writeArrayState)) };
}

export function findMinimumGap(
  { sequence, options }: Request,
  { onProgress }: AsyncOptions,
): Promise<object> {
  return minimumGap(Sequence.fromJSON(sequence), { ...options, onProgress });
}
