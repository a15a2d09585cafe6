import { conjugate, multiply } from "../../numerics/linear-algebra/complex.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import type { AtomSystem } from "../model/system.js";
import { drift } from "../noise/jumps.js";
import { findStiffPairs, type StiffPairs } from "./stiff-pairs.js";

/** The matrices of the interaction phase from `startNs` on, in rad/µs. One that is all zeros is left out. */
export interface Pairs {
  readonly startNs: number;
  readonly ising?: Float64Array;
  readonly stiff?: Float64Array;
  readonly exchange?: Float64Array;
}

/** A system as the kernel divides it into one-atom propagators and interaction phases. */
export interface SplitSystem {
  readonly system: AtomSystem;
  readonly isDensity: boolean;
  /** Whether the fast sweep for two levels and diagonal interactions applies. */
  readonly isQubits: boolean;
  readonly pairs: readonly Pairs[];
  readonly stiffPairs?: StiffPairs;
  /** In 1/µs: the constant part of a site's generator, which joins its one-atom propagator. */
  readonly damping?: ComplexMatrix;
  /** In 1/µs: how much faster the amplitude of a qubit's level 1 shrinks than that of level 0. */
  readonly decay: number;
}

export function splitSystem(
  system: AtomSystem,
  isDensity: boolean,
  tolerance: number,
  outputCount: number,
): SplitSystem {
  const stiffPairs = findStiffPairs(system, tolerance, outputCount);
  const unlessZero = (matrix: Float64Array | undefined): Float64Array | undefined =>
    matrix?.some(Boolean) ? matrix : undefined;
  const pairs = system.interactions.map(({ startNs, ising, exchange }): Pairs => {
    if (!stiffPairs) return { startNs, ising: unlessZero(ising), exchange: unlessZero(exchange) };
    const isStiff = (energy: number): boolean => energy >= stiffPairs.weakest;
    return {
      startNs,
      ising: ising.map((energy) => (isStiff(energy) ? 0 : energy)),
      stiff: ising.map((energy) => (isStiff(energy) ? energy : 0)),
    };
  });
  const shared = { system, isDensity, pairs, stiffPairs };
  const loss = drift(system);
  const hasJumps = system.jumpOperators.length > 0;
  const isLossDiagonal = loss.data[2] === 0 && loss.data[3] === 0;
  if (!isDensity && hasQubitInteractions(shared) && isLossDiagonal) {
    return { ...shared, isQubits: true, decay: loss.get(0, 0).re - loss.get(1, 1).re };
  }
  // A vector is normalised when it is read, so the loss that all levels share would only wear its numbers down.
  const uneven = loss.add(ComplexMatrix.identity(loss.rows), -loss.get(0, 0).re);
  const damping = hasJumps ? (isDensity ? dissipator(system.jumpOperators, loss) : uneven) : undefined;
  return { ...shared, isQubits: false, decay: 0, damping };
}

/** Whether the atoms have two levels, and their interactions are a plain phase of the excited pairs. */
export function hasQubitInteractions({
  system,
  stiffPairs,
}: Pick<SplitSystem, "system" | "stiffPairs">): boolean {
  return !stiffPairs && system.levels.length === 2 && !system.levels.includes("u");
}

/** ρ → Σ LρL† + Kρ + ρK†, on one atom's density matrix read row by row. */
function dissipator(jumpOperators: readonly ComplexMatrix[], loss: ComplexMatrix): ComplexMatrix {
  const size = loss.rows;
  const identity = ComplexMatrix.identity(size);
  const sandwich = (left: ComplexMatrix, right: ComplexMatrix): ComplexMatrix =>
    ComplexMatrix.from(size * size, size * size, (row, column) =>
      multiply(
        left.get(Math.floor(row / size), Math.floor(column / size)),
        conjugate(right.get(row % size, column % size)),
      ),
    );
  const between = sandwich(loss, identity).add(sandwich(identity, loss));
  return jumpOperators.reduce((sum, operator) => sum.add(sandwich(operator, operator)), between);
}

export function entriesOf({ system, isDensity }: Pick<SplitSystem, "system" | "isDensity">): number {
  return system.levels.length ** (system.atoms.length * (isDensity ? 2 : 1));
}

/** Roughly what one stage costs, in rotations of one qubit in one amplitude. */
export function stageWork(split: SplitSystem): number {
  const { system, isDensity, isQubits, pairs } = split;
  const count = system.atoms.length;
  const width = system.levels.length ** (isDensity ? 2 : 1);
  if (isQubits) return entriesOf(split) * count + 1000;
  const exchanges = pairs.at(-1)?.exchange ? count * count : 0;
  if (isDensity && width === 4) return entriesOf(split) * (2 * count + 4 + exchanges) + 4000;
  return entriesOf(split) * (count * width + 20 + exchanges) + 200 * width ** 3;
}
