// H at one time as an operator for the eigensolver. With two levels, a phase on each atom's level 1 makes
// its coupling cᵢ = |cᵢ|e^(iαᵢ) real: ψ = Π e^(−iαᵢnᵢ) φ turns H into D + Σ |cᵢ| Xᵢ, and φ into real numbers.

import { applyHamiltonian, fillPairEnergies } from "../../emulators/engines/dense/apply-hamiltonian.js";
import { denseView } from "../../emulators/engines/dense/view.js";
import type { EngineState } from "../../emulators/engines/engine.js";
import type { Basis } from "../../emulators/engines/subspace/basis.js";
import type { Edge } from "../../emulators/engines/subspace/diagram.js";
import { lowering } from "../../emulators/engines/subspace/runs.js";
import { subspaceView } from "../../emulators/engines/subspace/view.js";
import { type AtomSystem, atomHamiltonian, interactionsAt } from "../../emulators/model/system.js";
import type { HermitianOperator } from "../../numerics/linear-algebra/lowest-eigenpairs.js";
import { runSteps, runStepsAsync } from "../../numerics/steps.js";

export interface Hamiltonian {
  readonly operator: HermitianOperator<unknown>;
  viewOf(vector: Float64Array): EngineState;
}

/** One atom's part of H, in rad/µs. */
interface Qubit {
  readonly lower: number;
  readonly upper: number;
  readonly coupling: number;
  readonly angle: number;
}

/** The kernel takes eight entries at a time. */
const MIN_KERNEL_ATOMS = 3;

export function qubitsAt(system: AtomSystem, timeNs: number): Qubit[] {
  return system.atoms.map((_, atom) => {
    const matrix = atomHamiltonian(system, atom, timeNs);
    const { re, im } = matrix.get(0, 1);
    return {
      lower: matrix.get(0, 0).re,
      upper: matrix.get(1, 1).re,
      coupling: Math.hypot(re, im),
      angle: Math.atan2(im, re),
    };
  });
}

export function hasRealForm({ levels, atoms, interactions }: AtomSystem): boolean {
  return levels.length === 2 && atoms.length >= MIN_KERNEL_ATOMS && !interactions[0].exchange;
}

/** φ · e^(−i·angles), interleaved. */
function withPhases(vector: Float64Array, angles: Float64Array): Float64Array {
  const data = new Float64Array(2 * vector.length);
  for (let at = 0; at < vector.length; at++) {
    data[2 * at] = vector[at] * Math.cos(angles[at]);
    data[2 * at + 1] = -vector[at] * Math.sin(angles[at]);
  }
  return data;
}

/** Σ over the excited atoms of each basis state. `values` start with the last atom, which is bit 0. */
function bitSums(values: readonly number[]): Float64Array {
  const sums = new Float64Array(2 ** values.length);
  values.forEach((value, bit) => {
    for (let low = 0, size = 2 ** bit; low < size; low++) sums[size + low] = sums[low] + value;
  });
  return sums;
}

export function wholeHamiltonian(system: AtomSystem, timeNs: number, signal?: AbortSignal): Hamiltonian {
  const shape = { levelCount: system.levels.length, atomCount: system.atoms.length };
  const viewOf = (data: Float64Array): EngineState => denseView({ ...shape, data }, system.levels, signal);
  if (!hasRealForm(system)) return { operator: complexOperator(system, timeNs, signal), viewOf };

  const qubits = qubitsAt(system, timeNs).reverse();
  const diagonal = bitSums(qubits.map(({ lower, upper }) => upper - lower));
  const pairs = new Float64Array(diagonal.length);
  fillPairEnergies(pairs, interactionsAt(system, timeNs).ising, qubits.length, 0);
  const lowest = qubits.reduce((sum, { lower }) => sum + lower, 0);
  for (let at = 0; at < diagonal.length; at++) diagonal[at] += lowest + pairs[at];
  const flips = qubits.map(({ coupling }) => coupling);
  return {
    operator: { size: diagonal.length, isComplex: false, diagonal, flips },
    viewOf: (vector) => viewOf(withPhases(vector, bitSums(qubits.map(({ angle }) => angle)))),
  };
}

function complexOperator(
  system: AtomSystem,
  timeNs: number,
  signal?: AbortSignal,
): HermitianOperator<unknown> {
  const shape = { levelCount: system.levels.length, atomCount: system.atoms.length };
  const size = shape.levelCount ** shape.atomCount;
  const product = (own: AtomSystem, data: Float64Array, result: Float64Array) =>
    applyHamiltonian({ ...shape, data }, own, timeNs, (block, offset) => result.set(block, offset));
  const undriven = {
    ...system,
    terms: system.terms.filter(({ row, column }) => row === column),
    interactions: system.interactions.map(({ startNs, ising }) => ({ startNs, ising })),
  };
  const doubled = new Float64Array(2 * size);
  runSteps(product(undriven, new Float64Array(2 * size).fill(1), doubled));
  return {
    size,
    isComplex: true,
    diagonal: doubled.filter((_, at) => at % 2 === 0),
    apply: (vector, result) => runStepsAsync(product(system, vector, result), { signal }),
  };
}

/** Lists the states that each atom's drive couples once, for all times. */
export function subspaceHamiltonians(
  system: AtomSystem,
  basis: Basis,
  edges: readonly Edge[],
  signal?: AbortSignal,
): (timeNs: number) => Hamiltonian {
  const runs = system.atoms.map((_, atom) => basis.listRuns([[atom, lowering()]]));
  const addSums = (sums: Float64Array, values: readonly number[]): Float64Array => {
    runs.forEach((own, atom) => {
      for (let run = 0; run < own.length; run += 3)
        for (let step = 0; step < own[run + 2]; step++) sums[own[run + 1] + step] += values[atom];
    });
    return sums;
  };
  return (timeNs) => {
    const qubits = qubitsAt(system, timeNs);
    const diagonal = new Float64Array(basis.size);
    runSteps(basis.fillPairSums(diagonal, interactionsAt(system, timeNs).ising, 1));
    addSums(
      diagonal,
      qubits.map(({ upper }) => upper),
    );
    const apply = (vector: Float64Array, result: Float64Array): void => {
      for (let at = 0; at < diagonal.length; at++) result[at] = diagonal[at] * vector[at];
      for (const [atom, own] of runs.entries()) addFlips(result, vector, own, qubits[atom].coupling);
    };
    return {
      operator: { size: basis.size, isComplex: false, diagonal, apply },
      viewOf(vector) {
        const angles = addSums(
          new Float64Array(basis.size),
          qubits.map(({ angle }) => angle),
        );
        return subspaceView({ basis, data: withPhases(vector, angles) }, edges, signal);
      },
    };
  };
}

function addFlips(result: Float64Array, vector: Float64Array, runs: Int32Array, coupling: number): void {
  for (let run = 0; run < runs.length; run += 3) {
    for (let low = runs[run], high = runs[run + 1], end = low + runs[run + 2]; low < end; low++, high++) {
      result[low] += coupling * vector[high];
      result[high] += coupling * vector[low];
    }
  }
}
