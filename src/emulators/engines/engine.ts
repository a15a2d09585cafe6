import type { Complex } from "../../numerics/linear-algebra/complex.js";
import type { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import type { Random } from "../../numerics/random.js";
import type { Operator } from "../model/operator.js";
import type { QuantumState } from "../model/quantum-state.js";
import type { AtomSystem } from "../model/system.js";
import type { CandidateJump } from "../noise/jumps.js";
import type { KernelName, KernelOptions, NumberType } from "./kernels.js";

/** The options of the engines that cut the state space. */
export interface CutOptions {
  /** For `subspace`: no two atoms within this many µm are both excited. Default: chosen from the drive. */
  readonly blockadeRadiusUm?: number;
  /** For `mps`: the norm that one truncation may discard. */
  readonly precision?: number;
  /** For `mps`: the largest bond dimension. */
  readonly maxBond?: number;
  /** For `mps`: where to save progress, so that a stopped run goes on from there. */
  readonly checkpoint?: CheckpointStore;
}

/** Where the `mps` engine keeps a run's progress. `fileCheckpoint` of `rydkit/node` makes one for a file. */
export interface CheckpointStore {
  /** What was saved last, if anything. */
  load(): Promise<Uint8Array | undefined>;
  save(bytes: Uint8Array): Promise<void>;
  /** The least time between two saves. Default: 60. */
  readonly intervalSeconds?: number;
}

export interface EngineJob extends CutOptions, KernelOptions {
  /** With the noise that is the same in every shot. A trajectory's own system has the same shape. */
  readonly system: AtomSystem;
  /** When to observe the state: increasing, and ending at the duration. */
  readonly outputTimesNs: readonly number[];
  /** Whether an observable depends on more than the populations, so that the phases must be accurate too. */
  readonly readsCoherences: boolean;
  /** Whether occupations are read, so that an estimate of their own is worth some time. */
  readonly readsOccupations: boolean;
  readonly trajectories: number;
  readonly tolerance: number;
  readonly threads: number;
  /** In WebAssembly, and for a native kernel, which can address more. */
  readonly maxMemoryBytes: number;
  readonly maxNativeMemoryBytes: number;
  /** Whether the user named the engine, `auto` needs its cut to keep to the tolerance, or `auto` takes its best. */
  readonly purpose: "requested" | "within-tolerance" | "best-effort";
  readonly signal?: AbortSignal;
}

/** A normalised state at an output time. Levels and atoms are positions in the system's lists. */
export interface EngineState {
  occupation(level: number): Promise<Float64Array>;
  /** atoms × atoms, row by row. */
  correlation(level: number): Promise<Float64Array>;
  /** Of each bitstring, whose bits tell which atoms are in `level`. */
  probabilities(level: number): Promise<Float64Array>;
  sample(level: number, shots: number, random: Random): Promise<string[]>;
  /** ⟨H⟩ of `system` in rad/µs, and with `power` 2, ⟨H²⟩. */
  energy(system: AtomSystem, timeNs: number, power: 1 | 2): Promise<number>;
  /** The operator has the system's levels, as has the pure state below. */
  expectation(operator: Operator): Promise<Complex>;
  fidelity(state: QuantumState): Promise<number>;
  /** The density matrix of some atoms, given in increasing order. */
  reducedState(atoms: readonly number[]): Promise<ComplexMatrix>;
  /** The von Neumann entropy of those atoms, in nats. */
  entropy(atoms: readonly number[]): Promise<number>;
  /** A copy. */
  toState(): Promise<QuantumState>;
}

export interface Trajectory<Observed> {
  readonly index: number;
  readonly system: AtomSystem;
  /** Empty for an engine that averages over jumps itself. */
  readonly candidates: readonly CandidateJump[];
  /** Has no side effects, so an engine may call it in a run that it then throws away. */
  observe(output: number, state: EngineState): Promise<Observed>;
  onProgress(fraction: number): void;
}

export interface Outcome<Observed> {
  /** One for each output time. */
  readonly observed: readonly Observed[];
  /** Of the total variation distance from the exact answer at any output time, what a cut leaves out included. */
  readonly errorEstimate: number;
  /** Of any atom's occupation at any output time, where that is known better. */
  readonly occupationErrorEstimate?: number;
  readonly warnings: readonly string[];
  /** Figures for the results, such as `sweeps` or `largestBond`. The largest over the trajectories is kept. */
  readonly details: Readonly<Record<string, number>>;
}

export interface EngineSession {
  /** How many trajectories may be in `evolve` at once, each in a lane of its own. */
  readonly lanes: number;
  readonly threads: number;
  /** The outcome depends on the job and the trajectory alone: not on the lane, the threads or earlier calls. */
  evolve<Observed>(trajectory: Trajectory<Observed>, lane: number): Promise<Outcome<Observed>>;
  close(): void;
}

/** An engine's forecast for a job, as `estimateEngines` gives it without running. */
export interface Cost {
  /** How the engine steps, and estimates its error. */
  readonly method?: string;
  /** An offer that names neither runs as `wasm` in `float64`. */
  readonly kernel?: KernelName;
  readonly numberType?: NumberType;
  readonly memoryBytes: number;
  /** Rough, for all the trajectories on one thread. */
  readonly seconds: number;
  /** The error that a cut of the state space is expected to add; 0 without one. */
  readonly cutError: number;
}

/** How an engine would run one job. */
export interface Offer {
  readonly cost: Cost;
  /** Set where even the likely bitstrings may be wrong, which an expected error of 1 cannot tell. */
  readonly isLastResort?: boolean;
  /** The share of the time that more threads do not shorten. Default: 0. */
  readonly serialShare?: number;
  /** For the results, if the offer is taken. */
  readonly warnings?: readonly string[];
  open(): Promise<EngineSession>;
}

export interface Engine<Name extends string = string> {
  readonly name: Name;
  /** Whether one evolution gives the average over all quantum jumps. */
  readonly averagesJumps: boolean;
  /** Set by an engine that cuts the state space. */
  readonly cut?: {
    /** Each of them selects the engine. */
    readonly options: readonly (keyof CutOptions)[];
    /** On one thread. Making an offer would take more than about 1% of a shorter run. */
    readonly worthCostingSeconds: number;
  };
  /** Quick. Throws `unsupported` or `out-of-memory`, with the numbers, for a job that the engine cannot run. */
  offer(job: EngineJob): Offer;
}
