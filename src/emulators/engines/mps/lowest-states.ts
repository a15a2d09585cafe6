// The lowest eigenvectors of a window's Hamiltonian, a little nearer at each call, by the block Lanczos method.

import { RydkitError } from "../../../errors.js";
import { ComplexMatrix } from "../../../numerics/linear-algebra/complex-matrix.js";
import type { DenseArena, View } from "../../../numerics/linear-algebra/dense-arena.js";
import { hermitianEigen } from "../../../numerics/linear-algebra/hermitian-eigen.js";
import type { WindowHamiltonian } from "./window.js";

/** The products with the Hamiltonian in one round: this many for each state, and as many more in all. */
const DEPTH = 4;
const MAX_ROUNDS = 6;
/** Sweeps go on anyway, so a window only cuts its residual to this share. */
const RESIDUAL_SHARE = 0.1;

/** The states are the rows of `guesses`, which they replace. Gives their energies, rising. */
export async function improveStates(
  arena: DenseArena,
  hamiltonian: WindowHamiltonian,
  guesses: View,
  smallResidual: number,
): Promise<number[]> {
  const { rows: count, columns: size } = guesses;
  const most = Math.min(size, DEPTH * (count + 1));
  const [images, candidates] = [arena.take(most, size), arena.take(count, size)];
  let energies: number[] = [];
  for (let round = 0, aim = 0; round < MAX_ROUNDS; round++) {
    let basis = arena.take(0, size);
    for (let block = guesses; block.rows > 0 && basis.rows < most; ) {
      const known = basis.rows;
      const fresh = arena.assign(candidates.rowRange(0, block.rows), block);
      const { vectors } = arena.extendedBasis(basis, fresh, { weight: 0, maxRank: most });
      arena.release(basis);
      basis = vectors;
      for (let row = known; row < basis.rows; row++) {
        const pending = hamiltonian.apply(
          basis.address + row * basis.down,
          images.address + row * images.down,
        );
        if (pending) await pending;
      }
      block = images.rowRange(known, basis.rows - known);
    }
    if (basis.rows < count)
      throw new RydkitError(
        "not-converged",
        `The largest bond is too small to hold ${count} levels. Raise it.`,
      );
    const applied = images.rowRange(0, basis.rows);
    const projected = arena.multiply(basis.adjoint().transpose(), applied.transpose());
    const matrix = arena.load(projected);
    const { values, vectors } = hermitianEigen(matrix);
    energies = [...values.subarray(0, count)];
    // The guesses span the first block, so the entries below it are their residuals.
    if (round === 0) {
      const before = Math.hypot(
        ...matrix.data
          .subarray(2 * count * matrix.columns)
          .filter((_, at) => (at >> 1) % matrix.columns < count),
      );
      aim = Math.max(smallResidual, RESIDUAL_SHARE * before);
    }
    const mixing = arena.store(
      ComplexMatrix.from(count, basis.rows, (state, row) => vectors.get(row, state)),
    );
    arena.multiply(mixing, basis, guesses);
    arena.multiply(mixing, applied, candidates);
    for (const [state, energy] of energies.entries())
      arena.add(candidates.rowRange(state, 1), guesses.rowRange(state, 1), -energy);
    arena.release(basis, projected, mixing);
    if (arena.squaredNorm(candidates) <= aim ** 2) break;
  }
  arena.release(images, candidates);
  return energies;
}
