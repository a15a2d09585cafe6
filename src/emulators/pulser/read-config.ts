import { NoiseModel } from "../../devices/noise-model.js";
import { RydkitError } from "../../errors.js";
import { showValue } from "../../input/check.js";
import { definedFields, snakeCase } from "../../input/fields.js";
import { type JsonObject, type JsonSource, parseJson } from "../../input/json.js";
import { checkOptions } from "../../input/options.js";
import { refuseDocument } from "../../input/refuse.js";
import {
  anyObject,
  anything,
  checkRule,
  count,
  entriesRule,
  expecting,
  fileObject,
  flag,
  instanceOf,
  list,
  optional,
  orNull,
  type Rule,
  text,
  withDefault,
} from "../../input/rules.js";
import { decodeText } from "../../input/text.js";
import { showNames } from "../../sequence/refusals.js";
import { Sequence } from "../../sequence/sequence.js";
import { MAX_OBSERVABLES } from "../limits.js";
import type { PairMatrix } from "../model/interactions.js";
import type { ObservableOptions } from "../observables/observable.js";
import { checkEmulationOptions, type EmulationOptions } from "../options.js";
import { inOurTerms } from "./dialect.js";
import {
  AGGREGATION,
  aggregationOf,
  extraObservableRule,
  fractionsRule,
  pulserObservableRule,
} from "./observables.js";
import { stateRule } from "./quantum-objects.js";
import { isShotToShot } from "./trajectories.js";

/** What `readPulserConfig` makes of a saved `EmulationConfig`. */
export interface PulserConfig {
  readonly options: EmulationOptions;
  /** What the document held that has no effect here, or another one than in Pulser. */
  readonly warnings: readonly string[];
  /** By Pulser's tag. Pass them to `writePulserResults`, and Python finds a result by its observable. */
  readonly observableIds: ReadonlyMap<string, string>;
  /** Pulser's tags of the observables that ask for `MEANSTD`. Pass them to `writePulserResults` too. */
  readonly meanStdTags?: readonly string[];
}

const WHAT = "Pulser emulation config";
const PULSER_SHOTS = 1000;

/** Our options that Pulser lacks. They travel as extra keys, in snake_case. */
export const OWN_OPTIONS = [
  "engine",
  "kernel",
  "numberType",
  "tolerance",
  "seed",
  "threads",
  "maxMemoryBytes",
  "blockadeRadiusUm",
  "exchangeMatrix",
] as const;

/** Keys of QuTiP's, emu-sv's and emu-mps's configs that tune those programs and leave the problem as it is. */
const TUNING_KEYS =
  `dt krylov_tolerance extra_krylov_tolerance max_krylov_dim sampling_rate solver gpu num_gpus_to_use
  optimize_qubit_ordering autosave_dt autosave_prefix log_level log_file print_progress progress_bar`.split(
    /\s+/,
  );

const fullRule = expecting<"Full">('a list of fractions or "Full"', (value) => value === "Full");
const timesRule: Rule<readonly number[] | "Full"> = (value, path, problems) =>
  (Array.isArray(value) ? fractionsRule : fullRule)(value, path, problems);

const configRule = fileObject({
  observables: list(pulserObservableRule, 0, MAX_OBSERVABLES),
  callbacks: optional(
    expecting(
      "an empty list, since Python callbacks cannot run here",
      (value: unknown[]) => value?.length === 0,
    ),
  ),
  defaultEvaluationTimes: withDefault(timesRule, [1]),
  initialState: orNull(stateRule),
  withModulation: withDefault(flag, false),
  interactionMatrix: orNull(
    expecting<unknown[][]>("a list of rows", (value) => Array.isArray(value) && Array.isArray(value[0])),
  ),
  preferDeviceNoiseModel: withDefault(flag, false),
  noiseModel: orNull(anyObject),
  nTrajectories: orNull(count),
  defaultNumShots: orNull(count),
  interactionCutoff: optional(
    expecting(
      "0, since every interaction is kept (use interaction_matrix to drop some)",
      (value) => value === 0,
    ),
  ),
  precision: anything,
  maxBondDim: anything,
  evaluationTimes: anything,
  exactCounts: withDefault(flag, false),
  extraObservables: withDefault(list(extraObservableRule, 0, MAX_OBSERVABLES), []),
  observableTags: withDefault(entriesRule(text), []),
});

type Config = ReturnType<typeof configRule>;

/**
 * Reads the JSON of Pulser's `EmulationConfig`, or of an emulator's subclass of it. The `sequence` settles
 * what depends on it: whether the device has noise of its own, and what an interaction matrix replaces.
 */
export function readPulserConfig(
  source: JsonSource,
  context: { readonly sequence?: Sequence } = {},
): PulserConfig {
  const { sequence } = checkOptions(
    { sequence: optional(instanceOf(Sequence, "a Sequence")) },
    context,
    "readPulserConfig options",
  );
  const given = checkRule(anyObject, parsed(source), WHAT);
  const warnings = tuningWarnings(given);
  const document = inOurTerms(given, sequence, warnings);
  const setAside = [...TUNING_KEYS, ...OWN_OPTIONS.map(snakeCase)];
  const config = checkRule(
    configRule,
    Object.fromEntries(Object.entries(document).filter(([key]) => !setAside.includes(key))),
    WHAT,
  );
  const times = config.defaultEvaluationTimes === "Full" ? "full" : config.defaultEvaluationTimes;
  if (config.evaluationTimes !== undefined && String(times) !== "1") {
    refuseDocument(WHAT, "evaluation_times replaces default_evaluation_times, which must then be [1]");
  }
  const noise = readNoise(config, sequence, warnings);
  const { trajectories, repeats } = readTrajectories(config, noise, sequence, warnings);

  const options = checkEmulationOptions({
    ...Object.fromEntries(OWN_OPTIONS.map((name) => [name, document[snakeCase(name)] ?? undefined])),
    ...readInteractions(config, document, sequence),
    ...readObservables(config, repeats, warnings),
    times: config.evaluationTimes ?? (String(times) === "1" ? undefined : times),
    noise,
    trajectories,
    modulation: config.withModulation || undefined,
    initialState: config.initialState ?? undefined,
    precision: config.precision ?? undefined,
    maxBond: config.maxBondDim ?? undefined,
  } as EmulationOptions);
  const ids = config.observables.flatMap(({ pulserTag, uuid }) => (uuid ? [[pulserTag, uuid] as const] : []));
  const spread = config.observables.filter(asksForSpread).map(({ pulserTag }) => pulserTag);
  return {
    options: definedFields(options),
    warnings,
    observableIds: new Map(ids),
    ...(spread.length > 0 && { meanStdTags: spread }),
  };
}

function asksForSpread({ aggregation, options }: Config["observables"][number]): boolean {
  return aggregation === AGGREGATION.meanStd && options.kind !== "bitstrings";
}

function parsed(source: JsonSource): unknown {
  if (typeof source !== "string" && !(source instanceof Uint8Array)) return source;
  // emu-mps's default is written as Python writes it, which is not JSON.
  return parseJson(decodeText(source).replace(/("autosave_dt"\s*:\s*)Infinity/, "$1null"), WHAT);
}

function tuningWarnings(document: JsonObject): string[] {
  if (typeof document.solver === "string" && document.solver.toLowerCase() === "dmrg") {
    throw new RydkitError(
      "unsupported",
      'The solver "dmrg" follows the ground state; rydkit only evolves states in time.',
    );
  }
  const keys = TUNING_KEYS.filter((key) => document[key] != null);
  if (keys.length === 0) return [];
  return [
    `These settings of other emulators have no effect: ${keys.join(", ")}. The tolerance sets the accuracy.`,
  ];
}

function readNoise(
  config: Config,
  sequence: Sequence | undefined,
  warnings: string[],
): EmulationOptions["noise"] {
  const model = config.noiseModel && NoiseModel.fromJSON(config.noiseModel);
  const own = model?.noiseTypes.length ? model : undefined;
  warnings.push(...(model?.warnings ?? []));
  if (!config.preferDeviceNoiseModel) return own;
  if (sequence && !sequence.device.noiseModel) {
    warnings.push(`${sequence.device.name} has no noise model, so ${own ? "the config's" : "none"} is used.`);
    return own;
  }
  if (own) warnings.push("The config's noise_model is not used, because prefer_device_noise_model is set.");
  return "device";
}

/**
 * `repeats` is how often Pulser takes each number of shots. `exact_counts` marks a document of ours, whose
 * numbers of shots and trajectories have our meaning.
 */
function readTrajectories(
  { nTrajectories, exactCounts }: Config,
  noise: EmulationOptions["noise"],
  sequence: Sequence | undefined,
  warnings: string[],
): { trajectories?: number; repeats: number } {
  if (nTrajectories === null || exactCounts) return { trajectories: nTrajectories ?? undefined, repeats: 1 };
  if (nTrajectories === 1) {
    // Pulser writes 1 when told nothing, and QuTiP then solves the master equation. One trajectory would be far off.
    if (noise)
      warnings.push(
        "n_trajectories is Pulser's default of 1, so noise is averaged as rydkit does by default.",
      );
    return { repeats: 1 };
  }
  const model = noise === "device" ? sequence?.device.noiseModel : (noise as NoiseModel | undefined);
  if (model && isShotToShot(model)) return { trajectories: nTrajectories, repeats: nTrajectories };
  if (noise)
    warnings.push(
      "The shots are shared among the trajectories; emu-sv and emu-mps take that many from each.",
    );
  return { trajectories: nTrajectories, repeats: 1 };
}

function readInteractions(
  { interactionMatrix: given }: Config,
  document: JsonObject,
  sequence: Sequence | undefined,
): EmulationOptions {
  if (given === null) return {};
  const matrices = (Array.isArray(given[0][0]) ? given : [given]) as unknown as PairMatrix[];
  if (matrices.length === 2 && document.exchange_matrix == null)
    return { exchangeMatrix: matrices[0], interactionMatrix: matrices[1] };
  if (matrices.length > 1)
    refuseDocument(
      WHAT,
      "interaction_matrix holds one matrix, or for XY mode two and then no exchange_matrix",
    );
  if (sequence?.magneticField && document.exchange_matrix == null) {
    const message =
      "In XY mode one interaction matrix could replace either term. Give both: exchange, then C₆.";
    throw new RydkitError("ambiguous-input", message);
  }
  return { interactionMatrix: matrices[0] };
}

function readObservables(config: Config, repeats: number, warnings: string[]): EmulationOptions {
  const tags = new Map(config.observableTags);
  const seen = new Set<string>();
  const observables = config.observables.map((observable): ObservableOptions => {
    const { pulserTag, aggregation } = observable;
    const { numShots } = observable.options as { numShots?: number };
    const options = { ...observable.options, ...(numShots && { numShots: numShots * repeats }) };
    if (seen.has(pulserTag)) refuseDocument(WHAT, `two observables have the tag ${showValue(pulserTag)}`);
    seen.add(pulserTag);
    if (
      aggregation !== undefined &&
      aggregation !== aggregationOf(options.kind) &&
      !asksForSpread(observable)
    ) {
      warnings.push(
        `The aggregation method of ${showValue(pulserTag)} has no effect: trajectories are always averaged.`,
      );
    }
    return tags.has(pulserTag) ? { ...options, tag: tags.get(pulserTag) } : options;
  });
  const strays = [...tags.keys()].filter((tag) => !seen.has(tag));
  if (strays.length > 0)
    refuseDocument(WHAT, `observable_tags names no observable with ${showNames(strays)}`);

  // Every run samples at its end, so an observable that asks for just that only sets the shots.
  const hasDefaultTimes =
    config.evaluationTimes === undefined && String(config.defaultEvaluationTimes) === "1";
  const final = observables.find(
    (entry) =>
      entry.kind === "bitstrings" &&
      !entry.tag &&
      !entry.level &&
      (entry.times ? String(entry.times) === "1" : hasDefaultTimes),
  ) as { numShots?: number } | undefined;
  const defaultShots =
    repeats > 1 ? repeats * (config.defaultNumShots ?? PULSER_SHOTS) : (config.defaultNumShots ?? undefined);
  const others = observables
    .filter((entry) => entry !== final)
    .map((entry) =>
      entry.kind === "bitstrings" && final?.numShots
        ? { ...entry, numShots: entry.numShots ?? defaultShots }
        : entry,
    );
  for (const { position, ...extra } of config.extraObservables) {
    others.splice(position, 0, definedFields(extra) as ObservableOptions);
  }
  return { numShots: final?.numShots ?? defaultShots, observables: others.length > 0 ? others : undefined };
}
