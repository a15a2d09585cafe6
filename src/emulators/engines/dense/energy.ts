import { innerProduct, norm } from "../../../numerics/linear-algebra/vectors.js";
import type { Steps } from "../../../numerics/steps.js";
import { type DenseState, expectation } from "../../model/dense-state.js";
import { hamiltonianOf } from "../../model/hamiltonian.js";
import { Operator } from "../../model/operator.js";
import type { AtomSystem } from "../../model/system.js";
import { applyHamiltonian } from "./apply-hamiltonian.js";

/** ⟨H⟩ or ⟨H²⟩. */
export function* energy(state: DenseState, system: AtomSystem, timeNs: number, power: 1 | 2): Steps<number> {
  if (state.offsets) return yield* mixedEnergy(state, hamiltonianOf(system, timeNs), power);
  let sum = 0;
  yield* applyHamiltonian(state, system, timeNs, (block, offset) => {
    sum += power === 1 ? innerProduct(block, state.data.subarray(offset)).re : norm(block) ** 2;
  });
  return sum;
}

function* mixedEnergy(state: DenseState, hamiltonian: Operator, power: 1 | 2): Steps<number> {
  let sum = 0;
  for (const term of hamiltonian.terms) {
    const part = new Operator(hamiltonian.levels, hamiltonian.atomCount, [term]);
    sum += (yield* expectation(state, power === 1 ? part : part.multiply(hamiltonian))).re;
    yield;
  }
  return sum;
}
