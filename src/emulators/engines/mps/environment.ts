import type { ComplexMatrix } from "../../../numerics/linear-algebra/complex-matrix.js";
import type { DenseArena, View } from "../../../numerics/linear-algebra/dense-arena.js";
import type { Chain } from "./chain.js";
import type { Rows, SiteCouplings } from "./couplings.js";

/** The sites on one side of a cut, as matrices of (bra, ket) over its bond. */
export interface Environment {
  readonly bond: number;
  /** One in each row: their Hamiltonian less `offset`, which keeps it small for single precision, then each channel. */
  readonly matrices: View;
  readonly offset: number;
}

export function emptyEnvironment(arena: DenseArena): Environment {
  return { bond: 1, matrices: arena.zeros(1, 1), offset: 0 };
}

/** One square matrix below the other, each a sum of the environment's with a list of weights. */
export function stackedSums(arena: DenseArena, { bond, matrices }: Environment, weights: Rows): View {
  return arena.mixRows(weights, matrices).withRows(weights.length * bond);
}

/** Sums of the channels and of the site's own occupation, each applied to the site, one below the other. */
export function applySums(
  chain: Chain,
  environment: Environment,
  sums: Rows,
  site: View,
  isingLevel: number,
): View {
  const { arena } = chain;
  const weights = sums.map((own) => [0, ...own.slice(0, -1)]);
  const stacked = stackedSums(arena, environment, weights);
  const applied = arena.multiplyRoughly(stacked, chain.wide(site)).withRows(sums.length * site.rows);
  sums.forEach((own, sum) => {
    const part = applied.rowRange(sum * site.rows, site.rows);
    arena.add(chain.block(part, isingLevel), chain.block(site, isingLevel), own[own.length - 1]);
  });
  arena.release(stacked);
  return applied;
}

/** Takes in one more site, which must be an isometry. */
export function extendEnvironment(
  chain: Chain,
  environment: Environment,
  site: View,
  hamiltonian: ComplexMatrix,
  { own, onward }: SiteCouplings,
  isingLevel: number,
): Environment {
  const { arena } = chain;
  const bond = site.columns;
  const matrices = arena.take(1 + onward.length, bond * bond);
  const close = (row: number, applied: View): View =>
    arena.multiplyRoughly(site.adjoint(), applied, matrices.rowRange(row, 1).withRows(bond));

  const plain = environment.matrices.rowRange(0, 1).withRows(environment.bond);
  const shifted = stackedSums(arena, environment, [[1, ...own]]);
  const driven = arena.take(site.rows, bond);
  for (let level = 0; level < chain.levelCount; level++)
    arena.multiplyRoughly(
      level === isingLevel ? shifted : plain,
      chain.block(site, level),
      chain.block(driven, level),
    );
  const energy = close(0, chain.addApplied(driven, hamiltonian, site));
  const first = arena.numbers[energy.address / 8];
  arena.addIdentity(energy, -first);
  arena.release(shifted, driven);

  if (onward.length > 0) {
    const applied = applySums(chain, environment, onward, site, isingLevel);
    for (let channel = 0; channel < onward.length; channel++)
      close(1 + channel, applied.rowRange(channel * site.rows, site.rows));
    arena.release(applied);
  }
  return { bond, matrices, offset: environment.offset + first };
}
