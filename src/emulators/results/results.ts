import { showValue } from "../../input/check.js";
import type { JsonObject, JsonSource } from "../../input/json.js";
import type { SeedOptions } from "../../input/options.js";
import { checkOptions, checkValue, freshSeedField } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import {
  anyList,
  anyObject,
  anything,
  expecting,
  number,
  optional,
  text,
  wholeUpTo,
  withDefault,
} from "../../input/rules.js";
import { Random } from "../../numerics/random.js";
import { MAX_SHOTS } from "../limits.js";
import type { ObservableKind } from "../observables/observable.js";
import { STREAMS } from "../run/streams.js";
import { sortCounts, totalOf } from "./counts.js";
import type { EngineReport, ResultsFields } from "./fields.js";
import { resample } from "./resample.js";
import { readResults, writeResults } from "./results-file.js";
import type { ObservedValue, ObservedValues, Series } from "./series.js";
import { loadedShots, type Shot, type ShotFilter, selectShots } from "./shots.js";

export interface ResampleOptions extends SeedOptions {
  /** One of the observable's times. Default: its latest. */
  readonly time?: number;
  /** The probabilities, state or bitstrings to draw from. Default: `probabilities`, or else `state`. */
  readonly tag?: string;
}

/** What counts and shots do not say of their run. */
export interface RunDescription {
  /** In the order of a bitstring's characters. Default: "0", "1", … */
  readonly atoms?: readonly string[];
  /** Default: 0, for unknown. */
  readonly durationNs?: number;
  /** Default: `{ name: "unknown" }`. */
  readonly engine?: EngineReport;
  readonly warnings?: readonly string[];
}

/** What a run measured. */
export class Results {
  /** In the order of a bitstring's characters. */
  readonly atoms: readonly string[];
  readonly durationNs: number;
  /** The sum of `finalBitstrings`. */
  readonly shots: number;
  /** Every shot of the hardware in its order, counted or not, where the provider gives them. */
  readonly orderedShots: readonly Shot[] | undefined;
  /** Repeats the run. Absent where the results do not come from our emulator. */
  readonly seed: number | undefined;
  readonly engine: EngineReport;
  /** Counts at the end of the sequence, most frequent first. */
  readonly finalBitstrings: Map<string, number>;
  /** The fractions of the duration at which observables without times of their own were measured. */
  readonly times: readonly number[];
  /** By tag. It always holds `bitstrings`. */
  readonly observables: ReadonlyMap<string, Series>;
  readonly warnings: readonly string[];
  readonly #fields: ResultsFields;

  /** @internal */
  constructor(fields: ResultsFields) {
    this.atoms = fields.atoms;
    this.durationNs = fields.durationNs;
    this.finalBitstrings = sortCounts(fields.counts);
    this.shots = totalOf(this.finalBitstrings);
    this.orderedShots = fields.orderedShots;
    this.seed = fields.seed;
    this.engine = fields.engine;
    this.times = fields.times ?? [1];
    this.warnings = fields.warnings ?? [];
    const observables = new Map(fields.observables);
    if (!observables.has("bitstrings")) {
      const standardErrors = fields.countErrors && [new Map(fields.countErrors)];
      observables.set("bitstrings", {
        kind: "bitstrings",
        times: [1],
        values: [this.finalBitstrings],
        standardErrors,
      });
    }
    this.observables = observables;
    this.#fields = { ...fields, counts: this.finalBitstrings, times: this.times, observables };
  }

  /** Results that hold only final counts, as a QPU gives them. */
  static fromCounts(
    counts: ReadonlyMap<string, number> | Readonly<Record<string, number>>,
    run: RunDescription = {},
  ): Results {
    const written = checkValue(
      anyObject,
      counts instanceof Map ? Object.fromEntries(counts) : counts,
      "counts",
    );
    return Results.fromJSON({ ...describe(run, Object.keys(written)[0]), counts: written });
  }

  /** Results that keep each shot in its order, and count those that have no fault and no empty site. */
  static fromShots(shots: readonly (Shot | string)[], run: RunDescription = {}): Results {
    checkValue(anyList, shots, "shots");
    const orderedShots = shots.map((shot) => (typeof shot === "string" ? { bits: shot } : shot));
    return Results.fromJSON({ ...describe(run, orderedShots[0]?.bits), orderedShots }).postSelect();
  }

  /** Reads what `toJSON` and `rydkit run --json` write. */
  static fromJSON(source: JsonSource): Results {
    return new Results(readResults(source));
  }

  /** An observable by its tag, which is its kind unless it was given another. */
  get<Kind extends ObservableKind>(tag: Kind): Series<Kind>;
  get<Kind extends ObservableKind = ObservableKind>(tag: string): Series<Kind>;
  get(tag: string): Series {
    const series = this.observables.get(tag);
    if (series) return series;
    const tags = [...this.observables.keys()];
    const message = `The results hold no observable ${showValue(tag)}, only ${tags.map(showValue).join(", ")}. Ask for it in the emulator's observables.`;
    refuse(message, { tag, tags });
  }

  /** An observable's value at the latest of its times. */
  final<Kind extends ObservableKind>(tag: Kind): ObservedValues[Kind];
  final<Kind extends ObservableKind = ObservableKind>(tag: string): ObservedValues[Kind];
  final(tag: string): ObservedValue {
    const { times, values } = this.get(tag);
    return values[times.reduce((latest, time, position) => (time > times[latest] ? position : latest), 0)];
  }

  /** Each final bitstring's share of the shots. */
  get samplingDistribution(): Map<string, number> {
    return new Map(Array.from(this.finalBitstrings, ([bitstring, count]) => [bitstring, count / this.shots]));
  }

  /** The standard error of each final bitstring's share of the shots. */
  get samplingErrors(): Map<string, number> {
    const errors = Array.from(this.finalBitstrings, ([bitstring, count]): [string, number] => {
      const independent = Math.sqrt(count * (1 - count / this.shots));
      return [bitstring, (this.#fields.countErrors?.get(bitstring) ?? independent) / this.shots];
    });
    return new Map(errors);
  }

  /**
   * The same run, with the counts taken anew from `orderedShots`: of the shots that have no fault and at most
   * `maxEmptySites` (default 0) empty sites, or of those that a function takes. An empty site reads as 0.
   */
  postSelect(choice: { readonly maxEmptySites?: number } | ShotFilter = {}): Results {
    const limit = withDefault(
      expecting<number>("a number from 0", (value) => typeof value === "number" && value >= 0),
      0,
    );
    const keep =
      typeof choice === "function"
        ? choice
        : loadedShots(checkOptions({ maxEmptySites: limit }, choice, "postSelect options").maxEmptySites);
    if (!this.orderedShots) refuse("These results hold only counts, and no single shots to choose from.");
    return new Results({
      ...this.#fields,
      ...selectShots(this.orderedShots, keep, this.warnings),
      countErrors: undefined,
      observables: new Map([...this.observables].filter(([tag]) => tag !== "bitstrings")),
    });
  }

  /** New counts, with the run's readout errors, without running again. */
  resample(shots: number, options: ResampleOptions = {}): Map<string, number> {
    checkValue(wholeUpTo(MAX_SHOTS), shots, "number of shots");
    const fields = { ...freshSeedField, time: optional(number()), tag: optional(text) };
    const checked = checkOptions(fields, options, "resampling options");
    const {
      seed,
      time,
      tag = this.observables.has("state") && !this.observables.has("probabilities")
        ? "state"
        : "probabilities",
    } = checked;
    const { kind, times, values } = this.get(tag);
    const position =
      time === undefined
        ? times.indexOf(times.reduce((a, b) => Math.max(a, b)))
        : times.findIndex((other) => Math.abs(other - time) < 1e-12);
    if (position < 0)
      refuse(`${showValue(tag)} was not measured at the time ${time}.`, {
        tag,
        time,
      });
    return resample(kind, values[position], shots, this.#fields, new Random(seed, STREAMS.resampling));
  }

  toJSON(): JsonObject {
    return writeResults(this.#fields);
  }
}

/** The document of a run that has no counts yet. Reading it checks the values. */
function describe(run: RunDescription, bitstring: string | undefined): JsonObject {
  const fields = { atoms: anything, durationNs: anything, engine: optional(anyObject), warnings: anything };
  checkOptions(fields, run, "description of the run");
  const { durationNs = 0, engine = { name: "unknown" }, warnings } = run;
  if (!(run.atoms || bitstring)) refuse("Without a bitstring, the atoms must be given.");
  const atoms = run.atoms ?? Array.from(String(bitstring), (_, position) => String(position));
  return { ...writeResults({ atoms, durationNs, engine, warnings, counts: new Map() }), shots: undefined };
}
