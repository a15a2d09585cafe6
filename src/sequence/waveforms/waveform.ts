import { writeFields } from "../../input/fields.js";
import type { JsonObject } from "../../input/json.js";
import { checkLimit, MAX_MAGNITUDE } from "../../input/limits.js";
import { refuse } from "../../input/refuse.js";
import {
  type Bindings,
  type Expression,
  expressionsIn,
  type Param,
  param,
  writeValue,
} from "../building/expression.js";
import { MAX_DURATION_NS } from "../limits.js";

const RANGE_BLOCK = 4096;

/** Values in rad/µs, one for each nanosecond. It has samples only when it holds no variable. */
export abstract class Waveform {
  /** Its name in Pulser's format. */
  readonly kind: string;
  /** What it was made from, under the names of Pulser's format in camelCase. */
  readonly parameters: Readonly<Record<string, unknown>>;
  /** @internal */
  readonly expressions: readonly Expression[];
  #sampled: { samples: Float64Array; min: number; max: number } | undefined;

  protected constructor(kind: string, parameters: Record<string, unknown>) {
    this.kind = kind;
    this.parameters = Object.freeze(parameters);
    this.expressions = expressionsIn([
      ...Object.values(parameters),
      ...((parameters.waveforms as unknown[]) ?? []),
    ]);
  }

  get isParametrized(): boolean {
    return this.expressions.length > 0;
  }

  /** In whole ns. */
  get duration(): number {
    if (this.isParametrized)
      refuse(`A ${this.kind} waveform with variables has no values; build its sequence.`);
    return this.computeDuration();
  }

  /** Sample k holds during [k, k + 1) ns. The array is yours to change. */
  get samples(): Float64Array {
    return this.sharedSamples.slice();
  }

  /** @internal Not to be changed. */
  get sharedSamples(): Float64Array {
    return this.#sample().samples;
  }

  /** The least sample. */
  get min(): number {
    return this.#sample().min;
  }

  /** The greatest sample. */
  get max(): number {
    return this.#sample().max;
  }

  get firstValue(): number {
    return this.sharedSamples[0];
  }

  get lastValue(): number {
    return this.sharedSamples[this.duration - 1];
  }

  /** In rad. */
  get integral(): number {
    return sum(this.sharedSamples) * 1e-3;
  }

  /** The same shape over another duration. Custom and composite waveforms have no such form. */
  withNewDuration(_duration: number): Waveform {
    return refuse(`A ${this.kind} waveform cannot change its duration.`);
  }

  /** @internal The waveform that these values of the variables give. */
  abstract build(bindings: Bindings): Waveform;

  toJSON(): JsonObject {
    const fields = Object.entries(this.parameters).map(([name, value]) => [name, writeValue(value)]);
    return writeFields({ kind: this.kind, ...Object.fromEntries(fields) });
  }

  /** @internal */
  protected computeDuration(): number {
    return Math.trunc(this.parameters.duration as number);
  }

  /** @internal */
  protected abstract computeSamples(duration: number): Float64Array;

  #sample(): { samples: Float64Array; min: number; max: number } {
    if (this.#sampled) return this.#sampled;
    const samples = this.computeSamples(this.duration);
    const { min, max } = range(this.kind === "constant" ? samples.subarray(0, 1) : samples);
    if (!(Math.max(max, -min) <= MAX_MAGNITUDE))
      refuse(`The values of a ${this.kind} waveform overflow; the limit is ±${MAX_MAGNITUDE}.`);
    this.#sampled = { samples, min, max };
    return this.#sampled;
  }
}

/** Checks a duration in ns. A fraction of a nanosecond is dropped later, as in Pulser. */
export function durationParam(duration: Param, what: string, least = 1, most = MAX_DURATION_NS): Param {
  const checked = param(duration, `The duration of ${what}`);
  if (typeof checked !== "number") return checked;
  if (checked < least)
    refuse(`The duration of ${what} must be at least ${least} ns, got ${checked}.`, { duration });
  checkLimit(checked, most, `The duration in ns of ${what}`);
  return checked;
}

/** Both are NaN if a value is. */
export function range(values: readonly number[] | Float64Array): { min: number; max: number } {
  let min = Infinity;
  let max = -Infinity;
  // Whole blocks go to the built-ins, which are fast before any code has been optimised.
  for (let start = 0; start < values.length; start += RANGE_BLOCK) {
    const block = values.slice(start, start + RANGE_BLOCK) as number[];
    min = Math.min(min, Math.min.apply(null, block));
    max = Math.max(max, Math.max.apply(null, block));
  }
  return { min, max };
}

/** Adds in NumPy's pairwise order, so that an average on a device's limit passes or fails as it does in Pulser. */
export function sum(values: Float64Array, start = 0, end = values.length): number {
  const count = end - start;
  if (count > 128) {
    const middle = start + 8 * Math.floor(count / 16);
    return sum(values, start, middle) + sum(values, middle, end);
  }
  const lanes = [0, 0, 0, 0, 0, 0, 0, 0];
  const rest = end - (count % 8);
  for (let k = start; k < rest; k++) lanes[(k - start) & 7] += values[k];
  let total = lanes[0] + lanes[1] + (lanes[2] + lanes[3]) + (lanes[4] + lanes[5] + (lanes[6] + lanes[7]));
  for (let k = rest; k < end; k++) total += values[k];
  return total;
}
