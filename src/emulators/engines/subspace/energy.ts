import { ComplexMatrix } from "../../../numerics/linear-algebra/complex-matrix.js";
import { innerProduct, norm } from "../../../numerics/linear-algebra/vectors.js";
import type { Steps } from "../../../numerics/steps.js";
import { type AtomSystem, atomHamiltonian } from "../../model/system.js";
import { applyHamiltonian } from "./apply-hamiltonian.js";
import type { Edge } from "./diagram.js";
import type { SubspaceState } from "./distribution.js";

/** ⟨H⟩ or ⟨H²⟩ of the uncut Hamiltonian. `edges` are the blockaded pairs. */
export function* energy(
  { basis, data }: SubspaceState,
  edges: readonly Edge[],
  system: AtomSystem,
  timeNs: number,
  power: 1 | 2,
): Steps<number> {
  const product = new Float64Array(data.length);
  yield* applyHamiltonian({ basis, data }, system, timeNs, product);
  if (power === 1) return innerProduct(data, product).re;

  // H² also passes through the states outside the subspace: it excites a blocked atom, and then takes
  // back either that one or the one that blocked it.
  let sum = norm(product) ** 2;
  const local = system.atoms.map((_, atom) => atomHamiltonian(system, atom, timeNs));
  const raisers = local.map((matrix) =>
    ComplexMatrix.from(2, 2, (row, column) => (row > column ? matrix.get(row, column) : 0)),
  );
  const ground = ComplexMatrix.from(2, 2, (row, column) => Number(row + column === 0));
  for (const [atom, raise] of raisers.entries()) {
    const neighbours = edges.flatMap(([a, b]) => (a === atom ? [b] : b === atom ? [a] : []));
    const allGround = neighbours.map((other) => [other, ground] as const);
    sum += raise.frobeniusNorm() ** 2 * (1 - basis.expectation(data, allGround).re);
    yield;
  }
  for (const [first, second] of edges) {
    const hop = new Map([
      [first, raisers[first]],
      [second, raisers[second].adjoint()],
    ]);
    sum += 2 * basis.expectation(data, hop).re;
    yield;
  }
  return sum;
}
