import { RydkitError } from "../../errors.js";
import { showValue } from "../../input/check.js";
import { refuse } from "../../input/refuse.js";
import { numericIntegral, numericMax } from "./numeric.js";

const MAX_SEGMENTS = 100_000;

/** The values that define a waveform, besides its duration. */
export type WaveformParams = Readonly<Record<string, number | string | readonly number[]>>;

/**
 * A dimensionless function of time on [0, duration]. A subclass needs only `function`; it may
 * override `min`, `max` and `integral`, which are otherwise found numerically.
 */
export abstract class Waveform {
  /** Dimensionless, like the values. A waveform of duration 0 is an empty step. */
  readonly duration: number;
  /** What it was made from, by name. */
  readonly params: WaveformParams;

  constructor(duration: number, params: WaveformParams = {}) {
    if (finite(duration, "A waveform's duration") < 0)
      refuse(`A waveform's duration must be 0 or more, got ${duration}.`, { duration });
    this.duration = duration;
    this.params = Object.freeze({ ...params });
  }

  /** The value at a time within [0, duration]. */
  abstract function(t: number): number;

  /** The value at a time, or at each of several. It is 0 outside [0, duration]. */
  evaluate(t: number): number;
  evaluate(times: Iterable<number>): number[];
  evaluate(t: number | Iterable<number>): number | number[] {
    if (typeof t === "object" && t !== null) return Array.from(t, (time) => this.evaluate(time));
    if (finite(t, "A time") < 0 || t > this.duration || this.duration === 0) return 0;
    const value = this.function(t);
    if (Number.isFinite(value)) return value;
    refuse(
      `The waveform ${this} gives ${showValue(value)} at t = ${t}; it must be finite from 0 to ${this.duration}.`,
      { t, value },
    );
  }

  max(): number {
    return numericMax((t) => this.evaluate(t), this.duration);
  }

  min(): number {
    return -numericMax((t) => -this.evaluate(t), this.duration);
  }

  /** The area under the whole waveform. */
  integral(): number {
    return numericIntegral((t) => this.evaluate(t), 0, this.duration);
  }

  /** A waveform with every value multiplied by `factor`. */
  scale(factor: number): Waveform {
    return new ScaledWaveform(this, factor);
  }

  /** This waveform followed by the others. */
  concat(...others: readonly Waveform[]): CompositeWaveform {
    return new CompositeWaveform([this, ...others]);
  }

  toString(): string {
    const fields = Object.entries({ duration: this.duration, ...this.params });
    return `${this.constructor.name}(${fields.map(([name, value]) => `${name}: ${showValue(value)}`).join(", ")})`;
  }
}

/** Waveforms played one after the other. Where two meet, the later one holds. */
export class CompositeWaveform extends Waveform {
  /** The segments, with nested composites flattened and empty ones left out. */
  readonly waveforms: readonly Waveform[];
  readonly durations: readonly number[];
  /** The time at which each segment starts, and then the end. */
  readonly times: readonly number[];

  constructor(...waveforms: readonly (Waveform | readonly Waveform[])[]) {
    const given = waveforms.flat().map((waveform) => checkWaveform(waveform, "A composite's segment"));
    if (given.length === 0) refuse("A composite needs a waveform.");
    checkSegmentCount(given.reduce((count, waveform) => count + segmentsOf(waveform).length, 0));
    const segments = withoutEmpty(given.flatMap(segmentsOf));
    const times = [0];
    for (const { duration } of segments) times.push(times[times.length - 1] + duration);
    super(times[segments.length]);
    this.waveforms = Object.freeze(segments);
    this.durations = Object.freeze(segments.map(({ duration }) => duration));
    this.times = Object.freeze(times);
  }

  get nWaveforms(): number {
    return this.waveforms.length;
  }

  function(t: number): number {
    let [low, high] = [0, this.waveforms.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >>> 1;
      if (this.times[middle] <= t) low = middle;
      else high = middle - 1;
    }
    const segment = this.waveforms[low];
    return segment.function(
      t >= this.duration ? segment.duration : Math.min(t - this.times[low], segment.duration),
    );
  }

  override max(): number {
    return this.waveforms.reduce((max, segment) => Math.max(max, segment.max()), -Infinity);
  }

  override min(): number {
    return this.waveforms.reduce((min, segment) => Math.min(min, segment.min()), Infinity);
  }

  override integral(): number {
    return this.waveforms.reduce((area, segment) => area + segment.integral(), 0);
  }

  override scale(factor: number): CompositeWaveform {
    return new CompositeWaveform(this.waveforms.map((segment) => segment.scale(factor)));
  }
}

/** A multiple of a waveform whose own class cannot express one. */
class ScaledWaveform extends Waveform {
  readonly #inner: Waveform;
  readonly #factor: number;

  constructor(inner: Waveform, factor: number) {
    super(inner.duration, { factor: checkFactor(factor) });
    this.#inner = inner;
    this.#factor = factor;
  }

  function(t: number): number {
    return this.#factor * this.#inner.function(t);
  }

  override max(): number {
    return this.#factor * (this.#factor < 0 ? this.#inner.min() : this.#inner.max());
  }

  override min(): number {
    return this.#factor * (this.#factor < 0 ? this.#inner.max() : this.#inner.min());
  }

  override integral(): number {
    return this.#factor * this.#inner.integral();
  }
}

/** Whether a waveform plays as its class defines it; a subclass with another `function` does not. */
export function isPlain<W extends Waveform>(waveform: Waveform, kind: { prototype: W }): waveform is W {
  return waveform.function === kind.prototype.function;
}

/** A composite's segments, or any other waveform alone. */
export function segmentsOf(waveform: Waveform): readonly Waveform[] {
  return isPlain(waveform, CompositeWaveform) ? waveform.waveforms : [waveform];
}

/** The steps that last, or the first if none does. */
export function withoutEmpty<Step extends { readonly duration: number }>(steps: readonly Step[]): Step[] {
  const lasting = steps.filter(({ duration }) => duration > 0);
  return lasting.length > 0 ? lasting : steps.slice(0, 1);
}

export function checkSegmentCount(count: number): void {
  if (count <= MAX_SEGMENTS) return;
  throw new RydkitError("limit-exceeded", `A waveform has ${count} segments; the limit is ${MAX_SEGMENTS}.`, {
    count,
    limit: MAX_SEGMENTS,
  });
}

export function checkWaveform(value: unknown, what: string): Waveform {
  if (value instanceof Waveform) return value;
  refuse(`${what} must be a waveform, such as new Constant(duration, value), got ${showValue(value)}.`);
}

export function finite(value: unknown, what: string): number {
  if (Number.isFinite(value)) return value as number;
  refuse(`${what} must be a finite number, got ${showValue(value)}.`, {
    value,
  });
}

export function checkFactor(factor: number): number {
  return finite(factor, "A scale factor");
}

/** A frozen copy of an array or typed array of finite numbers. */
export function finiteList(values: ArrayLike<number>, what: string): readonly number[] {
  if (!Array.isArray(values) && !ArrayBuffer.isView(values))
    refuse(`${what} must be a list of numbers, got ${showValue(values)}.`);
  return Object.freeze(Array.from(values, (value, position) => finite(value, `${what}[${position}]`)));
}
