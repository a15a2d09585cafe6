import { checkOptions } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { checkedLater, oneOf, optional, withDefault } from "../../input/rules.js";
import { Interpolant, type InterpolationKind } from "../../numerics/interpolation.js";
import { numericIntegral } from "./numeric.js";
import { checkFactor, finiteList, Waveform } from "./waveform.js";

/** SciPy's class names are accepted too. */
export const INTERPOLATORS = ["pchip", "linear", "PchipInterpolator", "interp1d"] as const;

export interface InterpolatedOptions {
  /** Where each value lies, as rising fractions of the duration. Default: evenly from 0 to 1. */
  readonly times?: ArrayLike<number>;
  /** Default: "pchip", the shape-preserving cubic. */
  readonly interpolator?: (typeof INTERPOLATORS)[number];
}

const interpolatedOptions = {
  times: optional(checkedLater<ArrayLike<number>>()),
  interpolator: withDefault(oneOf(...INTERPOLATORS), "pchip"),
};

/**
 * A curve through values. It never leaves their range: before the first time and after the last
 * it continues its end pieces, cut off at that range.
 */
export class Interpolated extends Waveform {
  readonly values: readonly number[];
  /** Rising fractions of the duration. */
  readonly times: readonly number[];
  readonly interpolator: InterpolationKind;
  readonly #curve: Interpolant;
  readonly #range: { readonly min: number; readonly max: number };

  constructor(duration: number, values: ArrayLike<number>, options: InterpolatedOptions = {}) {
    const checked = checkOptions(interpolatedOptions, options, "Interpolated options");
    const points = finiteList(values, "Interpolated's values");
    const times = finiteList(checked.times ?? evenTimes(points.length), "Interpolated's times");
    const stray = times.find((time) => time < 0 || time > 1);
    if (stray !== undefined) {
      refuse(`Interpolation times are fractions of the duration, from 0 to 1, got ${stray}.`, {
        time: stray,
      });
    }
    const interpolator = ["linear", "interp1d"].includes(checked.interpolator) ? "linear" : "pchip";
    super(duration, { values: points, times, interpolator });
    this.values = points;
    this.times = times;
    this.interpolator = interpolator;
    this.#curve = new Interpolant(interpolator, times, points);
    this.#range = this.#curve.extrema();
  }

  function(t: number): number {
    return this.#valueAt(t / this.duration);
  }

  override max(): number {
    return this.#range.max;
  }

  override min(): number {
    return this.#range.min;
  }

  override integral(): number {
    const beyond = (from: number, to: number): number =>
      from < to ? numericIntegral((fraction) => this.#valueAt(fraction), from, to) : 0;
    const ends = beyond(0, this.times[0]) + beyond(this.times[this.times.length - 1], 1);
    return this.duration * (this.#curve.integral() + ends);
  }

  override scale(factor: number): Interpolated {
    checkFactor(factor);
    const values = this.values.map((value) => value * factor);
    return new Interpolated(this.duration, values, { times: this.times, interpolator: this.interpolator });
  }

  #valueAt(fraction: number): number {
    return Math.min(Math.max(this.#curve.evaluate(fraction), this.#range.min), this.#range.max);
  }
}

export function evenTimes(count: number): number[] {
  return Array.from({ length: count }, (_, k) => k / Math.max(count - 1, 1));
}
