import type { Steps } from "../../../numerics/steps.js";
import { type AtomSystem, atomHamiltonian, interactionsAt } from "../../model/system.js";
import type { SubspaceState } from "./distribution.js";

/** product ← PHψ in rad/µs, where P projects on the subspace. */
export function* applyHamiltonian(
  { basis, data }: SubspaceState,
  system: AtomSystem,
  timeNs: number,
  product: Float64Array,
): Steps<void> {
  // The energies wait in the product's first half, which is overwritten from the end.
  yield* basis.fillPairSums(product, interactionsAt(system, timeNs).ising, 1);
  for (let at = data.length - 1; at >= 0; at--) product[at] = product[at >> 1] * data[at];
  for (const atom of system.atoms.keys()) {
    basis.addProduct(product, [[atom, atomHamiltonian(system, atom, timeNs)]], data);
    yield;
  }
}
