import { checkLimit } from "../../input/limits.js";
import { checkOptions } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { checkedLater, optional } from "../../input/rules.js";
import { Interpolant } from "../../numerics/interpolation.js";
import {
  type Bindings,
  Expression,
  type ListParam,
  listParam,
  listValue,
  numberList,
  numberValue,
  type Param,
  param,
  sizeOf,
} from "../building/expression.js";
import { MAX_DEPTH, MAX_DURATION_NS, MAX_LIST_LENGTH } from "../limits.js";
import { durationParam, range, Waveform } from "./waveform.js";

/** Holds `value`, in rad/µs, for `duration` ns. A program's dimensionless one is `Constant`. */
export class ConstantWaveform extends Waveform {
  declare readonly parameters: { readonly duration: Param; readonly value: Param };

  constructor(duration: Param, value: Param) {
    super("constant", {
      duration: durationParam(duration, "a constant waveform"),
      value: param(value, "A constant waveform's value"),
    });
  }

  override withNewDuration(duration: number): Waveform {
    return new ConstantWaveform(duration, this.parameters.value);
  }

  /** @internal */
  build(bindings: Bindings): Waveform {
    const { duration, value } = this.parameters;
    return new ConstantWaveform(numberValue(duration, bindings), numberValue(value, bindings));
  }

  /** @internal */
  protected computeSamples(duration: number): Float64Array {
    return new Float64Array(duration).fill(this.parameters.value as number);
  }
}

/** A straight line, whose first sample is `start` and whose last is `stop`. */
export class RampWaveform extends Waveform {
  declare readonly parameters: { readonly duration: Param; readonly start: Param; readonly stop: Param };

  constructor(duration: Param, start: Param, stop: Param) {
    super("ramp", {
      duration: durationParam(duration, "a ramp", 2),
      start: param(start, "A ramp's start"),
      stop: param(stop, "A ramp's stop"),
    });
  }

  /** In rad/µs². */
  get slope(): number {
    return ((this.lastValue - this.firstValue) / (this.duration - 1)) * 1e3;
  }

  override withNewDuration(duration: number): Waveform {
    return new RampWaveform(duration, this.parameters.start, this.parameters.stop);
  }

  /** @internal */
  build(bindings: Bindings): Waveform {
    const { duration, start, stop } = this.parameters;
    return new RampWaveform(
      numberValue(duration, bindings),
      numberValue(start, bindings),
      numberValue(stop, bindings),
    );
  }

  /** @internal */
  protected computeSamples(duration: number): Float64Array {
    const ends = [this.parameters.start, this.parameters.stop] as number[];
    return sampleCurve(new Interpolant("linear", [0, duration - 1], ends), duration, ends);
  }
}

/** A shape-preserving cubic (PCHIP) through `values`, which it never exceeds. */
export class InterpolatedWaveform extends Waveform {
  declare readonly parameters: {
    readonly duration: Param;
    readonly values: ListParam;
    readonly times: ListParam;
  };

  /** `times` are fractions, from 0 at the first sample to 1 at the last. Default: evenly spread. */
  constructor(duration: Param, values: ListParam, options: { readonly times?: ListParam } = {}) {
    const points = listParam(values, "An interpolated waveform's values");
    const count = sizeOf(points);
    if (count < 2) refuse("An interpolated waveform needs two or more values.");
    const given = checkOptions(
      { times: optional(checkedLater<ListParam>()) },
      options,
      "InterpolatedWaveform options",
    ).times;
    const spread = () =>
      Array.from({ length: count }, (_, k) => (k === count - 1 ? 1 : k * (1 / (count - 1))));
    const times = listParam(given ?? spread(), "An interpolated waveform's times");
    if (sizeOf(times) !== count)
      refuse(`An interpolated waveform has ${sizeOf(times)} times for ${count} values.`);
    if (!(times instanceof Expression)) {
      const stray = times.find((time, k) => time < 0 || time > 1 || time <= times[k - 1]);
      if (stray !== undefined)
        refuse(`An interpolated waveform's times must increase within [0, 1], got ${stray}.`);
    }
    super("interpolated", {
      duration: durationParam(duration, "an interpolated waveform", 2),
      values: points,
      times,
    });
  }

  override withNewDuration(duration: number): Waveform {
    return new InterpolatedWaveform(duration, this.parameters.values, { times: this.parameters.times });
  }

  /** @internal */
  build(bindings: Bindings): Waveform {
    const { duration, values, times } = this.parameters;
    const options = { times: listValue(times, bindings) };
    return new InterpolatedWaveform(numberValue(duration, bindings), listValue(values, bindings), options);
  }

  /** @internal */
  protected computeSamples(duration: number): Float64Array {
    const values = this.parameters.values as number[];
    const knots = (this.parameters.times as number[]).map((time) => time * (duration - 1));
    return sampleCurve(new Interpolant("pchip", knots, values), duration, values);
  }
}

/** One given value for each nanosecond. */
export class CustomWaveform extends Waveform {
  declare readonly parameters: { readonly samples: readonly number[] };

  constructor(samples: ArrayLike<number>) {
    super("custom", { samples: numberList(samples, "A custom waveform's samples", MAX_DURATION_NS) });
  }

  /** @internal */
  build(): Waveform {
    return this;
  }

  /** @internal */
  protected override computeDuration(): number {
    return this.parameters.samples.length;
  }

  /** @internal */
  protected computeSamples(): Float64Array {
    return Float64Array.from(this.parameters.samples);
  }
}

/** Waveforms played one after another. */
export class CompositeWaveform extends Waveform {
  declare readonly parameters: { readonly waveforms: readonly Waveform[] };
  readonly #depth: number;
  readonly #knownDuration: number;

  constructor(...waveforms: readonly Waveform[]) {
    if (waveforms.length < 2 || !waveforms.every((part) => part instanceof Waveform)) {
      refuse("A composite waveform needs two or more waveforms, each as an argument of its own.");
    }
    checkLimit(waveforms.length, MAX_LIST_LENGTH, "The number of parts in a composite waveform");
    super("composite", { waveforms: Object.freeze(waveforms) });
    this.#depth = 1 + range(waveforms.map((part) => (#depth in part ? part.#depth : 0))).max;
    this.#knownDuration = waveforms.reduce(
      (total, part) => total + (part.isParametrized ? 0 : part.duration),
      0,
    );
    checkLimit(this.#depth, MAX_DEPTH, "The depth of a composite waveform");
    checkLimit(this.#knownDuration, MAX_DURATION_NS, "The duration in ns of a composite waveform");
  }

  get waveforms(): readonly Waveform[] {
    return this.parameters.waveforms;
  }

  /** @internal */
  build(bindings: Bindings): Waveform {
    return joinWaveforms(this.waveforms, (part) => part.build(bindings));
  }

  /** @internal */
  protected override computeDuration(): number {
    return this.#knownDuration;
  }

  /** @internal */
  protected computeSamples(duration: number): Float64Array {
    const samples = new Float64Array(duration);
    let start = 0;
    for (const part of this.waveforms) {
      samples.set(part.sharedSamples, start);
      start += part.duration;
    }
    return samples;
  }
}

/** A composite that stops making parts as soon as they are too long, since a part can be slow to make. */
export function joinWaveforms<T>(items: readonly T[], make: (item: T, index: number) => Waveform): Waveform {
  checkLimit(items.length, MAX_LIST_LENGTH, "The number of parts in a composite waveform");
  let duration = 0;
  const parts = items.map((item, index) => {
    const part = make(item, index);
    duration += part.isParametrized ? 0 : part.duration;
    checkLimit(duration, MAX_DURATION_NS, "The duration in ns of a composite waveform");
    return part;
  });
  return new CompositeWaveform(...parts);
}

/** The first `duration` ns. */
export function truncatedWaveform(waveform: Waveform, duration: number): Waveform {
  if (waveform instanceof ConstantWaveform) return waveform.withNewDuration(duration);
  return new CustomWaveform(waveform.sharedSamples.subarray(0, duration));
}

/** Before the first knot and after the last, the curve could leave the range of its values. */
function sampleCurve(curve: Interpolant, duration: number, values: readonly number[]): Float64Array {
  const { min, max } = range(values);
  const samples = new Float64Array(duration);
  for (let k = 0; k < duration; k++) samples[k] = Math.min(Math.max(curve.evaluate(k), min), max);
  return samples;
}
