// The boundary between the method and the kernels. Planning, error control and jumps stand above it,
// and know nothing of where a state lives. test/emulators/propagator.test.ts holds every kernel to it.

import type { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import type { FloatArray } from "../../numerics/linear-algebra/vectors.js";
import type { EngineState } from "../engines/engine.js";
import type { Pairs, SplitSystem } from "./split-system.js";

/** The samples from `first` to `last` lie on one smooth curve, whose 1 ns staircase a stage leaves out. */
export type Curve = readonly [first: number, last: number];

/**
 * With H(t) = Σᵢ hᵢ(t) + V: ψ ← e^(−iV·weight) ⊗ᵢ uᵢ(time, t₀) ψ, where uᵢ is atom i's one-atom
 * propagator from the last stage's time t₀, and e^(−iV·weight) is the interaction phase.
 */
export interface Stage {
  readonly timeNs: number;
  readonly weightNs: number;
  /** How much of the weight belongs before `timeNs`. */
  readonly leadNs: number;
  /** The same object in all the stages of a smooth piece. */
  readonly curve: Curve | undefined;
}

/** A state's own memory, which holds until its propagator's next call. */
export interface Reading {
  /** Interleaved real and imaginary parts, in the kernel's order of basis states. */
  readonly data: FloatArray;
  /** Set for a density matrix: the complex entries of `data` that are its populations. */
  readonly diagonal?: Int32Array;
  /** Takes the state as normalised. */
  readonly view: EngineState;
}

/** One state, wherever it lives. Await each call before the next. */
export interface Propagator {
  /** Whether all the threads work on this one state. */
  readonly isParallel: boolean;
  /** Takes up a system, in its initial state at time 0. */
  restart(split: SplitSystem): void;
  /** The interactions from now on. */
  setPairs(pairs: Pairs): Promise<void>;
  /**
   * Applies the stages, and then the one-atom propagators up to `endNs`. `onReach` gets the time now and
   * then. In a subspace the atoms' drives do not commute, so its propagator takes Strang's stages alone,
   * and follows each to second order.
   */
  advance(stages: Iterable<Stage>, endNs: number, onReach: (timeNs: number) => void): Promise<void>;
  /** ψ ← Aψ for a state vector and a levels × levels matrix A. */
  applyToAtom(atom: number, operator: ComplexMatrix): Promise<void>;
  read(): Promise<Reading>;
}

/** The answer a = Σ wₖψₖ of states that are first brought into phase, and how far it is from a − g, for the gap g = Σ gₖψₖ. */
export interface Combination {
  /** Normalised. */
  readonly answer: Reading;
  /** What normalised it. */
  readonly factor: number;
  /** Between the two states, apart from a global phase. */
  readonly distance: number;
  /** The total variation distance between their populations. */
  readonly variation: number;
}

export interface CombinationWeights {
  readonly answer: readonly number[];
  readonly gap: readonly number[];
}

/** Three states side by side, and room for their sum. */
export interface Copies {
  readonly propagators: readonly Propagator[];
  combine(weights: CombinationWeights): Promise<Combination>;
}

/** Makes the states of one lane in a kernel's memory. Threads serve those that were made first, first. */
export interface StateSpace {
  createPropagator(): Propagator;
  createCopies(): Copies;
}
