import { type Command, Option } from "commander";
import { NoiseModel } from "../devices/noise-model.js";
import { ENGINE_NAMES } from "../emulators/engines/index.js";
import { KERNEL_CHOICES, NUMBER_TYPE_CHOICES } from "../emulators/engines/kernels.js";
import { MAX_SHOTS, MAX_TRAJECTORIES, MIN_TOLERANCE } from "../emulators/limits.js";
import type { EmulationOptions } from "../emulators/options.js";
import { RydkitError } from "../errors.js";
import { definedFields } from "../input/fields.js";
import { MAX_THREADS } from "../input/options.js";
import type { Sequence } from "../sequence/sequence.js";
import type { Context } from "./context.js";
import { readInput } from "./files.js";
import { fraction, listOf, numberWhere, oneOf, positiveNumber, wholeNumber } from "./values.js";

const OBSERVABLES = [
  "occupation",
  "correlation",
  "energy",
  "energy-variance",
  "energy-second-moment",
  "entanglement-entropy",
  "probabilities",
  "bitstrings",
  "state",
] as const;

/** At some 23 characters each, twice as many would be over the longest string that Node can make. */
const MAX_JSON_NUMBERS = 2 ** 24;

export interface EmulationFlags
  extends Pick<
    EmulationOptions,
    | "seed"
    | "engine"
    | "kernel"
    | "numberType"
    | "tolerance"
    | "threads"
    | "trajectories"
    | "maxBond"
    | "precision"
    | "modulation"
  > {
  readonly shots?: number;
  readonly noise?: string;
  readonly deviceNoise?: boolean;
  readonly blockadeRadius?: number;
  readonly observe?: readonly (typeof OBSERVABLES)[number][];
  readonly at?: readonly number[];
  readonly config?: string;
}

export function addEmulationOptions(command: Command): Command {
  const engines = ["auto", ...ENGINE_NAMES] as const;
  return command
    .option(
      "--shots <n>",
      "how many bitstrings to sample (default: 1000, or 100 on a QPU)",
      wholeNumber(1, MAX_SHOTS),
    )
    .option("--seed <seed>", "makes the run repeatable", wholeNumber(0))
    .option("--engine <engine>", `${engines.join(", ")} (default: auto)`, oneOf(engines))
    .option("--kernel <kernel>", `${KERNEL_CHOICES.join(", ")} (default: auto)`, oneOf(KERNEL_CHOICES))
    .option(
      "--number-type <type>",
      `${NUMBER_TYPE_CHOICES.join(", ")} (default: auto)`,
      oneOf(NUMBER_TYPE_CHOICES),
    )
    .option(
      "--tolerance <distance>",
      "the most that the distribution may be off (default: 1e-4)",
      numberWhere("a number from 1e-9 to 0.1", (value) => value >= MIN_TOLERANCE && value <= 0.1),
    )
    .option("--threads <n>", "default: one for each core", wholeNumber(1, MAX_THREADS))
    .option("--noise <file>", "Pulser's noise-model JSON")
    .addOption(new Option("--device-noise", "use the device's own noise model").conflicts("noise"))
    .option(
      "--trajectories <n>",
      "how many runs of random noise to average",
      wholeNumber(1, MAX_TRAJECTORIES),
    )
    .option("--modulation", "play the drive through each channel's bandwidth")
    .option("--max-bond <n>", "for mps: the largest bond dimension", wholeNumber(1))
    .option(
      "--precision <norm>",
      "for mps: what one truncation may discard",
      numberWhere("a number between 0 and 1", (value) => value > 0 && value < 1),
    )
    .option("--blockade-radius <µm>", "for subspace: atoms this close are never both excited", positiveNumber)
    .option("--observe <list>", `any of ${OBSERVABLES.join(",")}`, listOf(oneOf(OBSERVABLES)))
    .option("--at <list>", "when to observe, as fractions of the duration (default: 1)", listOf(fraction))
    .option("--config <file>", "Pulser's emulation-config JSON; other options override it");
}

/** The options that were given, from the config and then the flags. Their files' warnings are printed. */
export async function readEmulationOptions(
  context: Context,
  flags: EmulationFlags,
  sequence?: Sequence,
): Promise<EmulationOptions> {
  const config = flags.config === undefined ? {} : await readConfig(context, flags.config, sequence);
  const model =
    flags.noise === undefined
      ? undefined
      : await readInput(context, flags.noise, ["noise"], (bytes) => NoiseModel.fromJSON(bytes));
  context.warn(model?.warnings ?? []);
  if (flags.deviceNoise) context.warn(sequence?.device.noiseModel?.warnings ?? []);
  const {
    seed,
    engine,
    kernel,
    numberType,
    tolerance,
    threads,
    trajectories,
    maxBond,
    precision,
    modulation,
  } = flags;
  const given: EmulationOptions = {
    ...{ seed, engine, kernel, numberType, tolerance, threads, trajectories, maxBond, precision, modulation },
    numShots: flags.shots,
    blockadeRadiusUm: flags.blockadeRadius,
    noise: flags.deviceNoise ? "device" : model,
    observables: flags.observe && [...new Set(flags.observe)],
    times: flags.at,
  };
  const options = { ...config, ...definedFields(given) };
  if (flags.at && !options.observables?.length) context.warn(["--at has no effect without --observe."]);
  if (trajectories !== undefined && !options.noise) {
    context.warn(["--trajectories has no effect without --noise or --device-noise."]);
  }
  return options;
}

/** Refuses results that could not be written, before the run that would be lost. */
export function checkFitsJson(sequence: Sequence, { observe = [], at = [1] }: EmulationFlags): void {
  const perState = Number(observe.includes("probabilities")) + 2 * Number(observe.includes("state"));
  const numbers = perState * at.length * 2 ** sequence.getRegister().positions.length;
  if (numbers > MAX_JSON_NUMBERS) {
    throw new RydkitError(
      "limit-exceeded",
      `The probabilities or states would be ${numbers} numbers, and JSON takes at most ${MAX_JSON_NUMBERS}. Ask for fewer times, or get them through the library.`,
    );
  }
}

async function readConfig(
  context: Context,
  path: string,
  sequence: Sequence | undefined,
): Promise<EmulationOptions> {
  const { readPulserConfig } = await import("../emulators/pulser/read-config.js");
  const { options, warnings } = await readInput(context, path, ["config"], (bytes) =>
    readPulserConfig(bytes, { sequence }),
  );
  context.warn(warnings);
  return options;
}
