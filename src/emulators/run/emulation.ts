import type { NoiseModel } from "../../devices/noise-model.js";
import { SimConfig } from "../../devices/sim-config.js";
import { checkLimit } from "../../input/limits.js";
import { refuse } from "../../input/refuse.js";
import { defaultThreadCount, machineMemoryBytes } from "../../numerics/platform.js";
import { freshSeed } from "../../numerics/random.js";
import { workspaceLimitBytes } from "../../numerics/wasm/memory-limit.js";
import { sampleSequence } from "../../sequence/sampling/sampler.js";
import type { Sequence } from "../../sequence/sequence.js";
import type { Engine, EngineJob } from "../engines/engine.js";
import { MAX_EMULATED_ATOMS, MAX_SHOTS, MAX_TRAJECTORIES } from "../limits.js";
import type { Level } from "../model/levels.js";
import { SystemBuilder } from "../model/system-builder.js";
import { checkCandidateJumps } from "../noise/jumps.js";
import type { ObservableKind, ObservableOptions } from "../observables/observable.js";
import { type Schedule, scheduleObservables } from "../observables/schedule.js";
import { checkEmulationOptions, type EmulationOptions } from "../options.js";

export const DEFAULT_TOLERANCE = 1e-4;
const DEFAULT_SHOTS = 1000;
export const DEFAULT_TRAJECTORIES = 200;
const DIAGONAL_KINDS: readonly ObservableKind[] = [
  "bitstrings",
  "occupation",
  "correlation",
  "probabilities",
];
const SQUARED_ENERGY_KINDS: readonly ObservableKind[] = ["energy-variance", "energy-second-moment"];

/** A sequence and its options, checked and with every default filled in. */
export class Emulation {
  readonly options: EmulationOptions;
  readonly noise: NoiseModel | undefined;
  readonly systems: SystemBuilder;
  readonly seed: number;
  /** The number of trajectories that the user or the noise model asked for. */
  readonly askedTrajectories: number | undefined;
  readonly warnings: string[] = [];
  readonly #schedules = new Map<number, Schedule>();

  /** `heldLevels` are those that the atoms must have, though no beam may drive them. */
  constructor(sequence: Sequence, options: EmulationOptions, heldLevels: readonly Level[] = []) {
    this.options = checkEmulationOptions(options);
    const { noise, modulation, seed, trajectories } = this.options;
    this.noise =
      noise === "device" ? deviceNoise(sequence) : noise instanceof SimConfig ? noise.toNoiseModel() : noise;
    checkLimit(sequence.register.qubitIds.length, MAX_EMULATED_ATOMS, "The number of atoms to emulate");
    const samples = sampleSequence(sequence, { modulation });
    if (samples.durationNs === 0) {
      refuse("The sequence is empty: add a pulse or a delay before running it.");
    }
    const needsBlockadedStates = this.#observables.some(({ kind }) => SQUARED_ENERGY_KINDS.includes(kind));
    this.systems = new SystemBuilder(samples, {
      ...this.options,
      noise: this.noise,
      needsBlockadedStates,
      heldLevels,
    });
    this.seed = seed ?? freshSeed();
    this.askedTrajectories = trajectories ?? this.noise?.runs ?? undefined;
    checkLimit(this.askedTrajectories ?? 1, MAX_TRAJECTORIES, "The number of trajectories");
    const { levels, measuredLevel } = this.systems;
    if (!levels.includes(measuredLevel)) {
      this.warnings.push(
        `The sequence measures the level ${measuredLevel}, which it never drives, so every bit is 0.`,
      );
    } else if (!samples.measurementBasis && measuredLevel === "h" && levels.includes("r")) {
      this.warnings.push(
        "The atoms have three levels and the sequence names no measurement basis, so 1 means the level h.",
      );
    }
  }

  /** Checking the options gave each its long form. */
  get #observables(): readonly ObservableOptions[] {
    return (this.options.observables ?? []) as readonly ObservableOptions[];
  }

  get tolerance(): number {
    return this.options.tolerance ?? DEFAULT_TOLERANCE;
  }

  /** How many bitstrings are sampled at the end. */
  get shots(): number {
    const { noise, options } = this;
    const shots = options.numShots ?? defaultShots(noise);
    checkLimit(shots, MAX_SHOTS, "The number of shots");
    return shots;
  }

  /** Whether one run on the engine differs from the next. */
  isAveragedOn(engine: Engine): boolean {
    return this.systems.isRandom || (this.systems.steady.jumpOperators.length > 0 && !engine.averagesJumps);
  }

  trajectoriesOn(engine: Engine): number {
    return this.isAveragedOn(engine) ? (this.askedTrajectories ?? DEFAULT_TRAJECTORIES) : 1;
  }

  scheduleOn(engine: Engine): Schedule {
    const trajectories = this.trajectoriesOn(engine);
    let schedule = this.#schedules.get(trajectories);
    if (!schedule) {
      const { noise, seed, options, shots } = this;
      const { ideal, measuredLevel } = this.systems;
      schedule = scheduleObservables(this.#observables, options.times ?? [1], {
        ideal,
        measuredLevel,
        noise,
        seed,
        shots,
        trajectories,
      });
      this.#schedules.set(trajectories, schedule);
    }
    return schedule;
  }

  jobOn(engine: Engine, purpose: EngineJob["purpose"]): EngineJob {
    const { threads, maxMemoryBytes, signal, blockadeRadiusUm, precision, maxBond, checkpoint } =
      this.options;
    const system = this.systems.steady;
    if (checkpoint && this.options.seed === undefined && this.isAveragedOn(engine)) {
      const message =
        "A checkpoint of a run that averages over trajectories needs a seed, since the run resumes only " +
        "under the same one. Give a seed, or leave the checkpoint out.";
      refuse(message, { option: "seed" });
    }
    if (!engine.averagesJumps) checkCandidateJumps(system);
    const { outputTimesNs, requests } = this.scheduleOn(engine);
    return {
      purpose,
      system,
      outputTimesNs,
      readsCoherences: requests.some(({ kind }) => !DIAGONAL_KINDS.includes(kind)),
      readsOccupations: requests.some(({ kind }) => kind === "occupation"),
      trajectories: this.trajectoriesOn(engine),
      // Under `auto`, a cut and the integration each get half.
      tolerance: this.tolerance / (purpose === "within-tolerance" ? 2 : 1),
      threads: threads ?? defaultThreadCount(),
      maxMemoryBytes: Math.min(maxMemoryBytes ?? Number.POSITIVE_INFINITY, workspaceLimitBytes()),
      maxNativeMemoryBytes: Math.min(
        maxMemoryBytes ?? Math.max(workspaceLimitBytes(), machineMemoryBytes() / 2),
        machineMemoryBytes(),
      ),
      kernel: this.options.kernel,
      numberType: this.options.numberType,
      signal,
      blockadeRadiusUm,
      precision,
      maxBond,
      checkpoint,
    };
  }
}

export function defaultShots(noise: NoiseModel | undefined): number {
  return noise?.runs && noise.samplesPerRun > 1 ? noise.runs * noise.samplesPerRun : DEFAULT_SHOTS;
}

function deviceNoise({ device }: Sequence): NoiseModel {
  if (device.noiseModel) return device.noiseModel;
  const message = `The device ${device.name} has no noise model of its own; give one, or run without noise.`;
  refuse(message, { device: device.name });
}
