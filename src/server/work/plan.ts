import { z } from "zod";
import type { NoiseModel } from "../../devices/noise-model.js";
import type { ObservableOptions } from "../../emulators/observables/observable.js";
import type { EmulationOptions } from "../../emulators/options.js";
import { bitLevels } from "../../emulators/pulser/dialect.js";
import { type PulserConfig, readPulserConfig } from "../../emulators/pulser/read-config.js";
import { isEmulatorType } from "../../execution/connections/pasqal/hardware.js";
import { buildAsPulser } from "../../execution/connections/pasqal/variables.js";
import { checkForHardware } from "../../execution/hardware-checks.js";
import { checkDocument } from "../../input/check.js";
import { definedFields } from "../../input/fields.js";
import { once } from "../../input/once.js";
import { refuse } from "../../input/refuse.js";
import { Sequence } from "../../sequence/sequence.js";
import { checkServiceLimit, type ServiceLimits } from "../limits.js";
import type { BatchInput, JobInput } from "../store/records.js";

/** A job as the emulator takes it. */
export interface JobPlan extends PulserConfig {
  readonly sequence: Sequence;
}

const JOB_BYTES = 2 ** 32;
const EMULATED_HARDWARE = "This job asked for hardware, and ran on an emulator.";

/** Reads the jobs of one batch, and what they share only once. */
export class Planner {
  readonly #batch: BatchInput;
  readonly #limits: ServiceLimits;
  #shared: Sequence | undefined;
  /** By what a config's meaning depends on. */
  readonly #configs = new Map<string, PulserConfig>();

  constructor(batch: BatchInput, limits: ServiceLimits) {
    this.#batch = batch;
    this.#limits = limits;
  }

  get sharedSequence(): Sequence | undefined {
    const { sequence } = this.#batch;
    if (sequence !== null) this.#shared ??= this.#read(sequence);
    return this.#shared;
  }

  plan(job: JobInput): JobPlan {
    const source = job.sequence === null ? this.sharedSequence : this.#read(job.sequence);
    if (!source) refuse("It has no sequence, and its batch has no sequence_builder.");
    const { sequence, warnings: notes } = buildAsPulser(source, JSON.parse(job.variables ?? "{}"));
    const config = this.config(sequence);
    const options = definedFields({
      ...config.options,
      numShots: job.runs ?? config.options.numShots,
      maxMemoryBytes: this.#memoryBytes(config.options),
    });
    this.#checkLimits(sequence, options);
    const warnings = [...notes, ...config.warnings];
    const { numShots: asked = options.numShots } = config.options;
    if (asked !== options.numShots)
      warnings.push(`The job's ${job.runs} runs replace the config's ${asked} shots.`);
    if (!isEmulatorType(this.#batch.deviceType)) {
      checkForHardware({ sequence, numShots: options.numShots ?? 1 });
      warnings.unshift(EMULATED_HARDWARE);
    }
    return { ...config, sequence, options, warnings };
  }

  config(sequence: Sequence | undefined): PulserConfig {
    const key = JSON.stringify([
      sequence?.device.name,
      sequence?.device.noiseModel,
      bitLevels(sequence),
      !sequence?.magneticField,
    ]);
    const config = this.#configs.get(key) ?? readConfig(this.#batch, sequence);
    this.#configs.set(key, config);
    return config;
  }

  #read(text: string): Sequence {
    const sequence = Sequence.fromJSON(text);
    if (!sequence.isRegisterMappable())
      checkServiceLimit(sequence.register.qubitIds.length, this.#limits.atoms, "The number of atoms");
    return sequence;
  }

  /** Workers run side by side, so none takes the native kernel's larger default. A local sweep has no limits. */
  #memoryBytes({ maxMemoryBytes }: EmulationOptions): number | undefined {
    if (!Number.isFinite(this.#limits.atoms)) return maxMemoryBytes;
    return Math.min(maxMemoryBytes ?? JOB_BYTES, JOB_BYTES);
  }

  #checkLimits(sequence: Sequence, options: EmulationOptions): void {
    const limits = this.#limits;
    checkServiceLimit(sequence.register.qubitIds.length, limits.atoms, "The number of atoms");
    checkServiceLimit(sequence.getDuration(), limits.durationNs, "The duration in ns");
    const noise = noiseOf(sequence, options);
    checkServiceLimit(
      options.trajectories ?? noise?.runs ?? 0,
      limits.trajectories,
      "The number of trajectories",
    );
    const observables = (options.observables ?? []) as ObservableOptions[];
    const sampled = observables.map((entry) => (entry.kind === "bitstrings" && entry.numShots) || 0);
    const shots = options.numShots ?? (noise?.runs ?? 0) * (noise?.samplesPerRun ?? 1);
    checkServiceLimit(Math.max(shots, ...sampled), limits.shots, "The number of shots");
  }
}

function noiseOf(sequence: Sequence, { noise }: EmulationOptions): NoiseModel | undefined {
  return noise === "device" ? (sequence.device.noiseModel ?? undefined) : (noise as NoiseModel | undefined);
}

const olderSettings = once(() =>
  z.strictObject({
    strict_validation: z.boolean().nullish(),
    result_types: z.array(z.literal("counter")).nullish(),
    with_noise: z.literal(false, "expected false; state the noise in backend_configuration").nullish(),
    dt: z.number().nullish(),
    precision: z.enum(["low", "normal", "high"]).nullish(),
    max_bond_dim: z.int().positive().nullish(),
  }),
);

function readConfig(
  { deviceType, backendConfiguration, configuration }: BatchInput,
  sequence: Sequence | undefined,
): PulserConfig {
  const older = checkDocument(olderSettings(), JSON.parse(configuration ?? "{}"), "configuration");
  const unused = (["strict_validation", "dt", "precision", "max_bond_dim"] as const).filter(
    (key) => older[key],
  );
  const notes =
    unused.length > 0 ? [`These keys of configuration have no effect: ${unused.join(", ")}.`] : [];
  if (backendConfiguration !== null) {
    const config = readPulserConfig(backendConfiguration, { sequence });
    return { ...config, warnings: [...notes, ...config.warnings] };
  }
  // What stands in for a machine has that machine's noise.
  const isMachine = !isEmulatorType(deviceType) || deviceType === "EMU_FRESNEL";
  const options: EmulationOptions = isMachine && sequence?.device.noiseModel ? { noise: "device" } : {};
  return { options, warnings: notes, observableIds: new Map() };
}
