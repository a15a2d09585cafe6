import type { Level } from "../model/levels.js";
import type { Series } from "./series.js";
import type { Shot } from "./shots.js";

/** What made the results. */
export interface EngineReport {
  /** One of our engines, or a remote device. */
  readonly name: string;
  /** How one of our engines stepped, and estimated its error. */
  readonly method?: string;
  /** `wasm` or the native kernel's instruction set, and `float32` or `float64`. */
  readonly kernel?: string;
  readonly numberType?: string;
  readonly threads?: number;
  /** Of the total variation distance from the exact distribution, apart from sampling error. */
  readonly errorEstimate?: number;
  /** Of any atom's occupation. Under a cut of the state space it can be far smaller than `errorEstimate`. */
  readonly occupationErrorEstimate?: number;
  readonly seconds?: number;
  /** How many runs of random noise were averaged. */
  readonly trajectories?: number;
  /** The engine's own figures, such as `sweeps` or `largestBond`. */
  readonly details?: Readonly<Record<string, number>>;
}

/** How the bitstrings were read, which resampling repeats. */
export interface Readout {
  readonly level: Level;
  readonly pFalsePos: number;
  readonly pFalseNeg: number;
}

export interface ResultsFields {
  readonly atoms: readonly string[];
  readonly durationNs: number;
  readonly counts: ReadonlyMap<string, number>;
  /** The standard error of each count, where shots of one trajectory are not independent. */
  readonly countErrors?: ReadonlyMap<string, number>;
  readonly orderedShots?: readonly Shot[];
  readonly engine: EngineReport;
  readonly seed?: number;
  /** Default: the end. */
  readonly times?: readonly number[];
  /** By tag. */
  readonly observables?: ReadonlyMap<string, Series>;
  readonly warnings?: readonly string[];
  readonly readout?: Readout;
}
