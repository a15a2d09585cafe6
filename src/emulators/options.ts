import { NoiseModel } from "../devices/noise-model.js";
import { SimConfig } from "../devices/sim-config.js";
import type { SeedOptions, ThreadOptions } from "../input/options.js";
import { asyncFields, checkValue, seedField, threadsField } from "../input/options.js";
import {
  callable,
  expecting,
  flag,
  number,
  object,
  oneOf,
  optional,
  positive,
  wholeUpTo,
} from "../input/rules.js";
import type { AsyncOptions } from "../numerics/steps.js";
import type { CheckpointStore, CutOptions } from "./engines/engine.js";
import { ENGINE_NAMES, type EngineName } from "./engines/index.js";
import { KERNEL_CHOICES, type KernelOptions, NUMBER_TYPE_CHOICES } from "./engines/kernels.js";
import { MAX_SHOTS, MAX_TRAJECTORIES, MIN_TOLERANCE } from "./limits.js";
import type { InteractionOptions } from "./model/interactions.js";
import { interactionFields } from "./model/interactions.js";
import { QuantumState } from "./model/quantum-state.js";
import { type Observable, observablesRule } from "./observables/observable.js";
import { type EvaluationTimes, timesRule } from "./observables/times.js";
import type { RunForecast } from "./run/forecast.js";

export interface EmulationOptions
  extends CutOptions,
    KernelOptions,
    InteractionOptions,
    AsyncOptions,
    SeedOptions,
    ThreadOptions {
  /** Default: `auto`, the cheapest engine that meets the tolerance. */
  readonly engine?: EngineName | "auto";
  /** Bounds the total variation distance from the exact answer. From 1e-9 to 0.1. Default: 1e-4. */
  readonly tolerance?: number;
  /** Default: 1000, or the noise model's runs × samples a run where it sets both. */
  readonly numShots?: number;
  /** What to measure beside the final bitstrings. */
  readonly observables?: readonly Observable[];
  /** When to measure the observables that name no times of their own. Default: at the end. */
  readonly times?: EvaluationTimes;
  /** `device` takes the model of the sequence's device. Default: none. */
  readonly noise?: NoiseModel | SimConfig | "device";
  /** How many runs random noise is averaged over. Default: the noise model's `runs`, or 200. */
  readonly trajectories?: number;
  /** Whether the atoms feel the drive through each channel's bandwidth. Default: false. */
  readonly modulation?: boolean;
  /** Default: every atom in its ground level. */
  readonly initialState?: QuantumState;
  /** A job that needs more is refused. Default: 4 GiB, or for the native kernel half the machine's memory if that is more. */
  readonly maxMemoryBytes?: number;
  /** Called before a run that is forecast to take over 10 s, or to miss its tolerance. */
  readonly onForecast?: (forecast: RunForecast) => void;
}

export const emulationFields = {
  engine: optional(oneOf("auto", ...ENGINE_NAMES)),
  kernel: optional(oneOf(...KERNEL_CHOICES)),
  numberType: optional(oneOf(...NUMBER_TYPE_CHOICES)),
  tolerance: optional(number("a number from 1e-9 to 0.1", (value) => value >= MIN_TOLERANCE && value <= 0.1)),
  numShots: optional(wholeUpTo(MAX_SHOTS)),
  ...seedField,
  ...threadsField,
  observables: optional(observablesRule),
  times: optional(timesRule),
  noise: optional(
    expecting<NoiseModel | SimConfig | "device">(
      'a NoiseModel, a SimConfig or "device"',
      (value: unknown) => value === "device" || value instanceof NoiseModel || value instanceof SimConfig,
    ),
  ),
  trajectories: optional(wholeUpTo(MAX_TRAJECTORIES)),
  modulation: optional(flag),
  initialState: optional(
    expecting<QuantumState>("a QuantumState", (value: object) => value instanceof QuantumState),
  ),
  ...interactionFields,
  maxMemoryBytes: optional(positive),
  onForecast: optional(callable<(forecast: RunForecast) => void>()),
  blockadeRadiusUm: optional(positive),
  precision: optional(number("a number between 0 and 1", (value) => value > 0 && value < 1)),
  maxBond: optional(wholeUpTo(2 ** 14)),
  checkpoint: optional(
    expecting<CheckpointStore>(
      "an object with load and save",
      (value: CheckpointStore) => typeof value?.load === "function" && typeof value.save === "function",
    ),
  ),
  ...asyncFields,
};
const optionsRule = object(emulationFields);

export function checkEmulationOptions(options: EmulationOptions): EmulationOptions {
  return checkValue(optionsRule, options, "emulation options");
}
