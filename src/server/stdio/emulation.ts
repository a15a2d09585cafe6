import { emulate } from "../../emulators/emulate.js";
import { hamiltonianOf } from "../../emulators/model/hamiltonian.js";
import { QuantumState } from "../../emulators/model/quantum-state.js";
import type { ObservableOptions } from "../../emulators/observables/observable.js";
import { resolveTimes } from "../../emulators/observables/times.js";
import type { EmulationOptions } from "../../emulators/options.js";
import { bitLevels } from "../../emulators/pulser/dialect.js";
import { writeOperator } from "../../emulators/pulser/quantum-objects.js";
import { Emulation } from "../../emulators/run/emulation.js";
import type { AsyncOptions } from "../../input/options.js";
import { type Job, planJob, readOperator, readState, writeArrayState } from "./job.js";

export type Warn = (message: string) => void;

/** A longer run gets its forecast as a warning. A short rough one has the results' warning soon enough. */
const WARNED_SECONDS = { any: 600, rough: 10 };

interface EmulationRequest extends Job {
  /** These replace the config's. */
  readonly options: Pick<EmulationOptions, "engine" | "seed" | "trajectories">;
  /** Apart from the config, since they may hold states in full. */
  readonly initialState?: object;
  readonly observables: readonly {
    readonly state?: object;
    readonly operator?: object;
    readonly level?: string;
  }[];
}

/** Gives the values and any standard errors of each observable, in the order of the request. */
export async function emulateJob(
  request: EmulationRequest,
  { onProgress }: AsyncOptions,
  warn: Warn,
): Promise<object> {
  const { sequence, options, warnings } = planJob(request);
  const observables = request.observables.map(({ state, operator, level, ...rest }, position) => ({
    ...rest,
    ...(level && { level: bitLevels(sequence)[Number(level)] ?? level }),
    ...(state && { state: readState(state, sequence) }),
    ...(operator && { operator: readOperator(operator, sequence) }),
    tag: String(position),
  }));
  const results = await emulate(sequence, {
    ...options,
    ...request.options,
    initialState: request.initialState && readState(request.initialState, sequence),
    observables: observables as ObservableOptions[],
    // Every run samples at its end, and nobody reads those shots.
    numShots: 1,
    onProgress,
    onForecast({ seconds, expectedError, tolerance, message }) {
      if (seconds > (expectedError > tolerance ? WARNED_SECONDS.rough : WARNED_SECONDS.any)) warn(message);
    },
  });
  const series = observables.map(({ tag }) => {
    const { values, standardErrors } = results.get(tag);
    const written = values.map((value) => (value instanceof QuantumState ? writeArrayState(value) : value));
    return { values: written, standardErrors };
  });
  return { engine: results.engine, series, warnings: [...warnings, ...results.warnings] };
}

/** The noiseless Hamiltonian at each fraction of the duration, in Pulser's form. */
export function hamiltonians(request: Job & { readonly times: readonly number[] }): object {
  const { sequence, options } = planJob(request);
  const { ideal } = new Emulation(sequence, options).systems;
  const timesNs = resolveTimes(request.times, ideal.durationNs).ns;
  return { operators: timesNs.map((timeNs) => writeOperator(hamiltonianOf(ideal, timeNs))) };
}
