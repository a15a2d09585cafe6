import { refuse } from "../../input/refuse.js";
import {
  CompositeWaveform,
  checkFactor,
  checkSegmentCount,
  finite,
  finiteList,
  Waveform,
} from "./waveform.js";

/** One value throughout. */
export class Constant extends Waveform {
  readonly value: number;

  constructor(duration: number, value: number) {
    super(duration, { value });
    this.value = finite(value, "A constant's value");
  }

  function(): number {
    return this.value;
  }

  override max(): number {
    return this.value;
  }

  override min(): number {
    return this.value;
  }

  override integral(): number {
    return this.value * this.duration;
  }

  override scale(factor: number): Constant {
    return new Constant(this.duration, this.value * checkFactor(factor));
  }
}

/** Zero throughout. */
export class Delay extends Waveform {
  function(): number {
    return 0;
  }

  override max(): number {
    return 0;
  }

  override min(): number {
    return 0;
  }

  override integral(): number {
    return 0;
  }

  override scale(factor: number): Delay {
    checkFactor(factor);
    return this;
  }
}

/** A straight line from one value to another. */
export class Ramp extends Waveform {
  readonly initialValue: number;
  readonly finalValue: number;

  constructor(duration: number, initialValue: number, finalValue: number) {
    super(duration, { initialValue, finalValue });
    this.initialValue = finite(initialValue, "A ramp's initialValue");
    this.finalValue = finite(finalValue, "A ramp's finalValue");
  }

  function(t: number): number {
    const fraction = t / this.duration;
    const value = this.initialValue * (1 - fraction) + this.finalValue * fraction;
    return Math.min(Math.max(value, this.min()), this.max());
  }

  override max(): number {
    return Math.max(this.initialValue, this.finalValue);
  }

  override min(): number {
    return Math.min(this.initialValue, this.finalValue);
  }

  override integral(): number {
    return (this.duration * (this.initialValue + this.finalValue)) / 2;
  }

  override scale(factor: number): Ramp {
    return new Ramp(this.duration, this.initialValue * checkFactor(factor), this.finalValue * factor);
  }
}

/** N ramps through N + 1 values. */
export class PiecewiseLinear extends CompositeWaveform {
  readonly values: readonly number[];
  override readonly params: { readonly durations: readonly number[]; readonly values: readonly number[] };

  constructor(durations: ArrayLike<number>, values: ArrayLike<number>) {
    const lengths = finiteList(durations, "PiecewiseLinear's durations");
    const corners = finiteList(values, "PiecewiseLinear's values");
    if (lengths.length === 0 || corners.length !== lengths.length + 1) {
      refuse(
        "A piecewise linear waveform needs N durations and N + 1 values, with N at least 1, " +
          `got ${lengths.length} and ${corners.length}.`,
      );
    }
    checkSegmentCount(lengths.length);
    super(lengths.map((duration, k) => new Ramp(duration, corners[k], corners[k + 1])));
    this.values = corners;
    this.params = Object.freeze({ durations: lengths, values: corners });
  }

  override scale(factor: number): PiecewiseLinear {
    checkFactor(factor);
    return new PiecewiseLinear(
      this.params.durations,
      this.values.map((value) => value * factor),
    );
  }
}
