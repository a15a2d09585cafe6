import type { ComplexMatrix } from "../../../numerics/linear-algebra/complex-matrix.js";
import type { DenseArena, View } from "../../../numerics/linear-algebra/dense-arena.js";
import type { Chain } from "./chain.js";
import type { SiteCouplings } from "./couplings.js";

/** The sites on one side of a cut, as matrices of (bra, ket) over its bond. */
export interface Environment {
  /** Their Hamiltonian, less `offset`: a small matrix loses little in single precision. */
  readonly energy: View;
  readonly offset: number;
  readonly channels: readonly View[];
}

export function emptyEnvironment(arena: DenseArena): Environment {
  return { energy: arena.zeros(1, 1), offset: 0, channels: [] };
}

export function releaseEnvironment(arena: DenseArena, { energy, channels }: Environment): void {
  arena.release(energy, ...channels);
}

export function addChannels(
  arena: DenseArena,
  to: View,
  { channels }: Environment,
  weights: readonly number[],
): View {
  for (let channel = 0; channel < channels.length; channel++)
    arena.add(to, channels[channel], weights[channel]);
  return to;
}

/** A weighted sum of the channels and of the site's own occupation, applied to the site. */
export function applySum(
  chain: Chain,
  environment: Environment,
  weights: readonly number[],
  site: View,
  isingLevel: number,
): View {
  const { arena } = chain;
  const bond = environment.energy.rows;
  const sum = addChannels(arena, arena.zeros(bond, bond), environment, weights);
  const applied = arena.multiplyRoughly(sum, chain.wide(site)).withRows(site.rows);
  arena.add(chain.block(applied, isingLevel), chain.block(site, isingLevel), weights[weights.length - 1]);
  arena.release(sum);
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
  const close = (applied: View): View => {
    const closed = arena.multiplyRoughly(site.adjoint(), applied);
    arena.release(applied);
    return closed;
  };
  const applied = arena.take(site.rows, site.columns);
  const shifted = addChannels(arena, arena.copy(environment.energy), environment, own);
  for (let level = 0; level < chain.levelCount; level++) {
    const matrix = level === isingLevel ? shifted : environment.energy;
    arena.multiplyRoughly(matrix, chain.block(site, level), chain.block(applied, level));
  }
  arena.release(shifted);
  const energy = close(chain.addApplied(applied, hamiltonian, site));
  const first = arena.numbers[energy.address / 8];
  arena.addIdentity(energy, -first);
  return {
    energy,
    offset: environment.offset + first,
    channels: onward.map((weights) => close(applySum(chain, environment, weights, site, isingLevel))),
  };
}
