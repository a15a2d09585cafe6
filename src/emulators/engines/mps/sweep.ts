// One pass along a chain, from its first site to its last, which TDVP and DMRG share.

import type { ComplexMatrix } from "../../../numerics/linear-algebra/complex-matrix.js";
import type { SingularVectors, Truncation, View } from "../../../numerics/linear-algebra/dense-arena.js";
import type { Chain } from "./chain.js";
import type { Couplings } from "./couplings.js";
import { applySums, type Environment, emptyEnvironment, extendEnvironment } from "./environment.js";
import type { Window } from "./window.js";

export interface ChainHamiltonian {
  /** Each site's own, in the order of the chain at rest. */
  readonly hamiltonians: readonly ComplexMatrix[];
  readonly couplings: Couplings;
  readonly isingLevel: number;
}

export interface Split {
  readonly discardedWeight: number;
  /** Whether the cap discarded more than the precision would have. */
  readonly isCapped: boolean;
  /** For each coupling beyond the pair, the norm that it put outside the kept states, where no window sees it. */
  readonly unseen: readonly number[];
}

/** The most that an occupation can fluctuate. */
const FLUCTUATION = 0.5;
/** A strong coupling has shaped the bond on its far side, which then lacks far less of its action. */
const SHAPED_FLUCTUATION = 0.05;
/** A kept state is not examined if all of a coupling's action on it is under this share of the precision. */
const EXAMINED_SHARE = 0.01;

export class Sweep {
  readonly #chain: Chain;
  readonly #hamiltonian: ChainHamiltonian;
  readonly #direction: number;
  readonly #own: readonly ComplexMatrix[];
  /** Each list starts at its own end of the chain. */
  readonly #ahead: Environment[];
  readonly #behind: Environment[];

  private constructor(chain: Chain, hamiltonian: ChainHamiltonian, direction: number, ahead: Environment[]) {
    this.#chain = chain;
    this.#hamiltonian = hamiltonian;
    this.#direction = direction;
    this.#own = direction === 1 ? hamiltonian.hamiltonians.toReversed() : hamiltonian.hamiltonians;
    this.#ahead = ahead;
    this.#behind = [emptyEnvironment(chain.arena)];
  }

  /** Flips a chain at rest, so that its norm is in the first site. The sweep back brings it to rest again. */
  static start(chain: Chain, hamiltonian: ChainHamiltonian): Sweep {
    const arrival = new Sweep(chain, hamiltonian, 0, []);
    for (let at = 0; at + 2 < chain.sites.length; at++) arrival.#takeIn(at);
    return arrival.turn();
  }

  get isFlipped(): boolean {
    return this.#direction === 1;
  }

  /** After the last split: flips the chain, and gives the sweep back. */
  turn(): Sweep {
    this.#chain.arena.release(...this.#ahead.map(({ matrices }) => matrices));
    this.#chain.flip();
    return new Sweep(this.#chain, this.#hamiltonian, 1 - this.#direction, this.#behind);
  }

  release(): void {
    this.#chain.arena.release(...[...this.#ahead, ...this.#behind].map(({ matrices }) => matrices));
  }

  window(first: number, width: number): Window {
    const { couplings, isingLevel } = this.#hamiltonian;
    const { sites, crossings } = couplings.directions[this.#direction];
    const after = sites.length - first - width;
    while (this.#ahead.length > after + 1)
      this.#chain.arena.release((this.#ahead.pop() as Environment).matrices);
    return {
      left: this.#behind[first],
      right: this.#ahead[after],
      fromLeft: sites[first],
      fromRight: couplings.directions[1 - this.#direction].sites[after],
      crossing: crossings[width - 1][first],
      hamiltonians: this.#own.slice(first, first + width),
      isingLevel,
    };
  }

  /** Truncates a normalised pair into its two sites, and releases it. Distant couplings act for `timeUs`. */
  split(at: number, pair: View, truncation: Truncation, timeUs: number): Split {
    const chain = this.#chain;
    const kept = chain.arena.leadingVectors(pair, truncation);
    const { basis, unseen } = this.#enriched(at, kept, truncation, timeUs);
    const { discardedWeight } = kept;
    chain.split(at, pair, basis);
    chain.arena.release(pair, basis);
    if (at + 2 < chain.sites.length) this.#takeIn(at);
    return {
      discardedWeight,
      isCapped: discardedWeight > truncation.weight && basis.rows === truncation.maxRank,
      unseen,
    };
  }

  #takeIn(at: number): void {
    const { couplings, isingLevel } = this.#hamiltonian;
    const site = couplings.directions[this.#direction].sites[at];
    const chain = this.#chain;
    this.#behind.push(
      extendEnvironment(chain, this.#behind[at], chain.sites[at], this.#own[at], site, isingLevel),
    );
  }

  /**
   * Adds the states that couplings beyond the pair are about to fill. Without them, two atoms that are
   * not neighbours in the chain might never become entangled, and no discarded weight would show it.
   *
   * The cap or the precision may still leave a part l of Lψ outside, for a term s L ⊗ R. The state then
   * errs by s t l r ≤ s t (l² + r²)/2. The sweep back finds r, so each of the two counts its own square.
   */
  #enriched(
    at: number,
    { vectors, values }: SingularVectors,
    truncation: Truncation,
    timeUs: number,
  ): { basis: View; unseen: number[] } {
    const chain = this.#chain;
    const { arena } = chain;
    const { couplings, isingLevel } = this.#hamiltonian;
    const { distant, distantStrengths } = couplings.directions[this.#direction].sites[at];
    const precision = Math.sqrt(truncation.weight);
    const terms = distantStrengths.map((strength) => {
      const phase = strength * timeUs;
      const turn = Math.min(1, phase);
      const angle = Math.max(SHAPED_FLUCTUATION * turn, Math.min(FLUCTUATION * turn, 4 * precision));
      const least = Math.min(precision / angle, Math.sqrt((EXAMINED_SHARE * precision) / phase));
      return { phase, angle, count: values.findLastIndex((value) => value > least) + 1 };
    });
    const total = terms.reduce((sum, { count }) => sum + count, 0);
    if (total === 0 || vectors.rows === vectors.columns) return { basis: vectors, unseen: [] };
    const candidates = arena.take(total, vectors.columns);
    let row = 0;
    for (const [term, { angle, count }] of terms.entries()) {
      if (count === 0) continue;
      const leading = arena.copy(vectors.rowRange(0, count).transpose());
      const applied = applySums(chain, this.#behind[at], [distant[term]], leading, isingLevel);
      for (let k = 0; k < count; k++)
        arena.assign(candidates.rowRange(row++, 1), applied.transpose().rowRange(k, 1), angle * values[k]);
      arena.release(leading, applied);
    }
    const { vectors: basis, missedWeights } = arena.extendedBasis(vectors, candidates, truncation);
    arena.release(vectors, candidates);
    row = 0;
    const unseen = terms.map(({ phase, angle, count }) => {
      let missed = 0;
      for (const end = row + count; row < end; row++) missed += missedWeights[row];
      return (phase * missed) / angle ** 2;
    });
    return { basis, unseen };
  }
}
