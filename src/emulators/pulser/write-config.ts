import { NoiseModel } from "../../devices/noise-model.js";
import { SimConfig } from "../../devices/sim-config.js";
import { RydkitError } from "../../errors.js";
import { showValue } from "../../input/check.js";
import { definedFields, writeFields } from "../../input/fields.js";
import type { JsonObject } from "../../input/json.js";
import { checkOptions } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { oneOf, optional } from "../../input/rules.js";
import type { PairMatrix } from "../model/interactions.js";
import type { ObservableOptions } from "../observables/observable.js";
import { checkEmulationOptions, type EmulationOptions } from "../options.js";
import { pulserTagOf, pulserTimes, writeExtraObservable, writePulserObservable } from "./observables.js";
import { writeState } from "./quantum-objects.js";
import { OWN_OPTIONS } from "./read-config.js";

export interface PulserConfigOptions {
  /** What to do with options that Pulser lacks: write them as extra keys (default), or refuse them. */
  readonly extras?: "write" | "refuse";
}

/** The JSON of Pulser's `EmulationConfig`. `signal` and `onProgress` belong to a call, and are left out. */
export function writePulserConfig(given: EmulationOptions, settings: PulserConfigOptions = {}): JsonObject {
  const { extras = "write" } = checkOptions(
    { extras: optional(oneOf("write", "refuse")) },
    settings,
    "writePulserConfig options",
  );
  const options = checkEmulationOptions(given);
  if (options.checkpoint) throw new RydkitError("unsupported", "A checkpoint store cannot be written down.");
  const { noise, times = [1], interactionMatrix, exchangeMatrix, trajectories } = options;
  const defaultTimes = times === "full" ? "Full" : pulserTimes(times);
  const { observables, ...extraObservables } = writeObservables(
    (options.observables ?? []) as ObservableOptions[],
  );
  const matrices = [exchangeMatrix, interactionMatrix]
    .filter((matrix) => matrix !== undefined)
    .map(plainRows);
  const model =
    noise instanceof SimConfig
      ? noise.toNoiseModel()
      : noise instanceof NoiseModel
        ? noise
        : new NoiseModel();

  const own = writeFields({
    ...Object.fromEntries(OWN_OPTIONS.map((name) => [name, options[name]])),
    exchangeMatrix: interactionMatrix ? undefined : matrices[0],
    evaluationTimes: defaultTimes ? undefined : times,
    ...extraObservables,
  });
  if (extras !== "write" && Object.keys(own).length > 0) {
    const keys = Object.keys(own);
    throw new RydkitError(
      "unsupported",
      `Only rydkit's emulators understand these options: ${keys.join(", ")}.`,
      { keys },
    );
  }
  return definedFields({
    observables,
    default_evaluation_times: defaultTimes ?? [1],
    initial_state: options.initialState ? writeState(options.initialState) : null,
    with_modulation: options.modulation ?? false,
    interaction_matrix: interactionMatrix ? matrices : null,
    prefer_device_noise_model: noise === "device",
    noise_model: model.toJSON(),
    n_trajectories: trajectories,
    default_num_shots: options.numShots,
    precision: options.precision,
    max_bond_dim: options.maxBond,
    exact_counts: (extras === "write" && trajectories !== undefined) || undefined,
    ...own,
  });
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
