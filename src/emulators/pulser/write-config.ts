import { NoiseModel } from "../../devices/noise-model.js";
import { SimConfig } from "../../devices/sim-config.js";
import { RydkitError } from "../../errors.js";
import { showValue } from "../../input/check.js";
import { definedFields, writeFields } from "../../input/fields.js";
import type { JsonObject } from "../../input/json.js";
import { checkOptions } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { expecting, oneOf, optional, text, withDefault } from "../../input/rules.js";
import { Sequence } from "../../sequence/sequence.js";
import type { PairMatrix } from "../model/interactions.js";
import type { ObservableOptions } from "../observables/observable.js";
import { checkEmulationOptions, type EmulationOptions } from "../options.js";
import { defaultShots } from "../run/emulation.js";
import { pulserTagOf, pulserTimes, writeExtraObservable, writePulserObservable } from "./observables.js";
import { peerOptions } from "./peer-options.js";
import { writeState } from "./quantum-objects.js";
import { OWN_OPTIONS } from "./read-config.js";
import { isShotToShot } from "./trajectories.js";

export interface PulserConfigOptions {
  /** What to do with options that Pulser lacks: write them as extra keys (default), or refuse them. */
  readonly extras?: "write" | "refuse";
  /** What the config is for. It settles the device's noise, and the levels of states and operators. */
  readonly sequence?: Sequence;
  /** Which of Pasqal's emulators is to run it, as "EMU_MPS". Default: that one if the options tune it, else QuTiP. */
  readonly emulator?: string;
}

/**
 * The JSON of Pulser's `EmulationConfig`. Without extra keys it means to Pulser's emulators what the options mean
 * to ours. `signal` and `onProgress` belong to a call, and are left out.
 */
export function writePulserConfig(given: EmulationOptions, settings: PulserConfigOptions = {}): JsonObject {
  const { extras, sequence, emulator } = checkOptions(
    {
      extras: withDefault(oneOf("write", "refuse"), "write"),
      sequence: optional(expecting<Sequence>("a Sequence", (value: object) => value instanceof Sequence)),
      emulator: optional(text),
    },
    settings,
    "writePulserConfig options",
  );
  const options = checkEmulationOptions(given);
  const { config, extraKeys: keys } = write(options);
  const model = noiseModelOf(options);
  if (extras === "refuse" && keys.length > 0) {
    const message = `Only rydkit's emulators understand these options: ${keys.join(", ")}.`;
    throw new RydkitError("unsupported", message, { keys });
  }
  if (extras === "refuse" || (keys.length === 0 && (sequence || emulator || isShotToShot(model)))) {
    try {
      const { options: peer, solver } = peerOptions(options, sequence, emulator);
      const noise_model = withoutRuns(noiseModelOf(peer));
      return definedFields({ ...write(peer).config, noise_model, exact_counts: undefined, solver });
    } catch (error) {
      if (extras === "refuse" || !(error instanceof RydkitError && error.code === "unsupported")) throw error;
      // This key tells that the numbers have our meaning, and QuTiP refuses it.
      config.exact_counts = true;
    }
  }
  if (options.trajectories === undefined || model.runs === null) return config;
  return {
    ...config,
    noise_model: withoutRuns(model),
    default_num_shots: options.numShots ?? defaultShots(model),
  };
}

/** The config for our own reader, which gets every option back as it stands. */
export function writeOwnConfig(options: EmulationOptions): JsonObject {
  return write(checkEmulationOptions(options)).config;
}

function noiseModelOf({ noise }: EmulationOptions): NoiseModel {
  if (noise instanceof SimConfig) return noise.toNoiseModel();
  return noise instanceof NoiseModel ? noise : new NoiseModel();
}

/** Pulser refuses `runs` beside `n_trajectories`. */
function withoutRuns(model: NoiseModel): JsonObject {
  return { ...model.toJSON(), runs: null, samples_per_run: 1 };
}

function write(options: EmulationOptions): { config: JsonObject; extraKeys: string[] } {
  if (options.checkpoint) throw new RydkitError("unsupported", "A checkpoint store cannot be written down.");
  const { noise, times = [1], interactionMatrix, exchangeMatrix, trajectories } = options;
  const defaultTimes = times === "full" ? "Full" : pulserTimes(times);
  const { observables, ...extraObservables } = writeObservables(
    (options.observables ?? []) as ObservableOptions[],
  );
  const matrices = [exchangeMatrix, interactionMatrix]
    .filter((matrix) => matrix !== undefined)
    .map(plainRows);
  const own = writeFields({
    ...Object.fromEntries(OWN_OPTIONS.map((name) => [name, options[name]])),
    exchangeMatrix: interactionMatrix ? undefined : matrices[0],
    evaluationTimes: defaultTimes ? undefined : times,
    ...extraObservables,
  });
  const config = definedFields({
    observables,
    default_evaluation_times: defaultTimes ?? [1],
    initial_state: options.initialState ? writeState(options.initialState) : null,
    with_modulation: options.modulation ?? false,
    interaction_matrix: interactionMatrix ? matrices : null,
    prefer_device_noise_model: noise === "device",
    noise_model: noiseModelOf(options).toJSON(),
    n_trajectories: trajectories,
    default_num_shots: options.numShots,
    precision: options.precision,
    max_bond_dim: options.maxBond,
    exact_counts: trajectories !== undefined || undefined,
    ...own,
  });
  return { config, extraKeys: Object.keys(own) };
}

function writeObservables(given: readonly ObservableOptions[]): {
  observables: JsonObject[];
  extraObservables?: JsonObject[];
  observableTags?: JsonObject;
} {
  const observables: JsonObject[] = [];
  const extras: JsonObject[] = [];
  const tags = new Map<string, string>();
  const renamed: [string, string][] = [];
  for (const [position, observable] of given.entries()) {
    const { kind, tag = kind } = observable;
    const pulserTag = pulserTagOf(kind, tag);
    if (tags.has(pulserTag)) {
      const message = `The observables ${showValue(tags.get(pulserTag))} and ${showValue(tag)} would have one name in Pulser's results; change a tag.`;
      refuse(message, { tag });
    }
    tags.set(pulserTag, tag);
    const written = writePulserObservable(observable);
    if (written) observables.push(written);
    else extras.push(writeExtraObservable(observable, position));
    if (written && tag !== kind && tag !== pulserTag) renamed.push([pulserTag, tag]);
  }
  // Pulser samples only when it is asked to.
  if (!tags.has("bitstrings"))
    observables.unshift(writePulserObservable({ kind: "bitstrings", times: [1] }) as JsonObject);
  return {
    observables,
    extraObservables: extras.length > 0 ? extras : undefined,
    observableTags: renamed.length > 0 ? Object.fromEntries(renamed) : undefined,
  };
}

/** Only the diagonal, which has no effect, can hold something else than a finite number. */
function plainRows(matrix: PairMatrix): number[][] {
  return matrix.map((row) => Array.from(row, (value) => (Number.isFinite(value) ? value : 0)));
}
