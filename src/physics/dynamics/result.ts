import type { ComplexArray } from "../../numerics/linear-algebra/complex.js";
import type { Qobj } from "../quantum/qobj.js";

/** What a solver in time gives. */
export interface Evolution {
  readonly times: Float64Array;
  /** One series for each of `eOps`. */
  readonly expect: readonly ComplexArray[];
  /** One for each time, or none if states are not stored. */
  readonly states: readonly Qobj[];
  readonly finalState: Qobj;
  /**
   * The error of any state, relative to its norm, from the integration and any secular approximation. For a ket
   * under a Hermitian H it is a bound, rounding aside.
   */
  readonly errorEstimate: number;
}

/** One run of `mcsolve`, `ssesolve` or `smesolve`. */
export interface Trajectory {
  /** `channel` is the position in `cOps`. */
  readonly jumps: readonly { readonly time: number; readonly channel: number }[];
  /**
   * The mean signal from each time to the next: ⟨C + C†⟩ + dW/dt for each of `scOps`. Heterodyne detection gives
   * two for each, ⟨C + C†⟩ + √2 dW/dt and then ⟨−i(C − C†)⟩ + √2 dW/dt.
   */
  readonly measurement?: readonly Float64Array[];
  /** The increments of the noise in each `measurement`. */
  readonly dW?: readonly Float64Array[];
  /** Only with `keepRuns`. */
  readonly expect?: readonly ComplexArray[];
  /** Only with `keepRuns`, when states are stored. */
  readonly states?: readonly Qobj[];
}

/** Means over trajectories. States are density matrices. */
export interface TrajectoryEvolution extends Omit<Evolution, "finalState"> {
  /** Of each mean in `expect`. Zero for a single trajectory. */
  readonly standardErrors: readonly ComplexArray[];
  readonly trajectories: readonly Trajectory[];
  /** The one that was used; passing it again repeats the result. */
  readonly seed: number;
}

/** Splits interleaved values, by time and then by observable, into one series for each observable. */
export function toSeries(values: Float64Array, count: number): ComplexArray[] {
  const part = (offset: number): Float64Array =>
    new Float64Array(values.length / (2 * count)).map((_, time) => values[2 * count * time + offset]);
  return Array.from({ length: count }, (_, k) => ({ re: part(2 * k), im: part(2 * k + 1) }));
}
