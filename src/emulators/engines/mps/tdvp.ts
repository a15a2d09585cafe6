// Two-site TDVP (Haegeman et al., Phys. Rev. B 94, 165116) under a constant Hamiltonian.

import type { ComplexMatrix } from "../../../numerics/linear-algebra/complex-matrix.js";
import type { SingularVectors, Truncation, View } from "../../../numerics/linear-algebra/dense-arena.js";
import type { Chain } from "./chain.js";
import type { Couplings, SiteCouplings } from "./couplings.js";
import {
  applySum,
  type Environment,
  emptyEnvironment,
  extendEnvironment,
  releaseEnvironment,
} from "./environment.js";
import type { Window, WindowFlow } from "./window-flow.js";

export interface TdvpStep {
  /** Each site's own Hamiltonian. */
  readonly hamiltonians: readonly ComplexMatrix[];
  readonly timeUs: number;
  /** The error that the exponentials may add. */
  readonly allowed: number;
}

export interface Loss {
  discardedWeight: number;
  /** The part of it that was discarded at a bond as large as the cap. */
  cappedWeight: number;
  /** The norms that the sweeps discarded, added up: what one sweep discards is nearly orthogonal. */
  discardedNorm: number;
  largestBond: number;
}

export function noLoss(): Loss {
  return { discardedWeight: 0, cappedWeight: 0, discardedNorm: 0, largestBond: 1 };
}

/** The most that an occupation can fluctuate. */
const FLUCTUATION = 0.5;
/** A strong coupling has shaped the bond on its far side, which then lacks far less of its action. */
const SHAPED_FLUCTUATION = 0.05;

export class Tdvp {
  readonly #flow: WindowFlow;
  readonly #couplings: Couplings;
  readonly #truncation: Truncation;
  readonly #isingLevel: number;

  constructor(flow: WindowFlow, couplings: Couplings, truncation: Truncation, isingLevel: number) {
    this.#flow = flow;
    this.#couplings = couplings;
    this.#truncation = truncation;
    this.#isingLevel = isingLevel;
  }

  /** A sweep there and a sweep back, each over half of the time. */
  async step(chain: Chain, { hamiltonians, timeUs, allowed }: TdvpStep, loss: Loss): Promise<void> {
    const { sites } = this.#couplings.directions[0];
    let behind = [emptyEnvironment(chain.arena)];
    for (let at = 0; at + 2 < sites.length; at++)
      behind.push(
        extendEnvironment(chain, behind[at], chain.sites[at], hamiltonians[at], sites[at], this.#isingLevel),
      );
    for (const direction of [1, 0]) {
      chain.flip();
      const half = {
        hamiltonians: direction === 1 ? hamiltonians.toReversed() : hamiltonians,
        timeUs: timeUs / 2,
        allowed: allowed / (2 * Math.sqrt(2 * sites.length)),
      };
      behind = await this.#sweep(chain, direction, behind, half, loss);
    }
    for (const environment of behind) releaseEnvironment(chain.arena, environment);
  }

  /** Uses up the environments ahead, which are listed from the far end, and returns those it leaves behind. */
  async #sweep(
    chain: Chain,
    direction: number,
    ahead: Environment[],
    { hamiltonians, timeUs, allowed }: TdvpStep,
    loss: Loss,
  ): Promise<Environment[]> {
    const { arena } = chain;
    const { sites, crossings } = this.#couplings.directions[direction];
    const opposite = this.#couplings.directions[1 - direction].sites;
    const count = sites.length;
    const behind = [emptyEnvironment(arena)];
    const windowAt = (first: number, width: number): Window => ({
      left: behind[first],
      right: ahead[count - first - width],
      fromLeft: sites[first],
      fromRight: opposite[count - first - width],
      crossing: crossings[width - 1][first],
      hamiltonians: hamiltonians.slice(first, first + width),
    });
    if (count === 1) {
      await this.#flow.evolve(chain.sites[0], windowAt(0, 1), timeUs, allowed);
      chain.normalise(0);
      return ahead;
    }
    let discardedWeight = 0;
    let slackWeight = 0;
    for (let at = 0; at + 1 < count; at++) {
      const pair = chain.pair(at);
      slackWeight += (await this.#flow.evolve(pair, windowAt(at, 2), timeUs, allowed)) ** 2;
      // Decay has changed the norm, and must not count as a loss.
      arena.assign(pair, pair, 1 / Math.sqrt(arena.squaredNorm(pair)));
      const kept = arena.leadingVectors(pair, this.#truncation);
      const basis = this.#enriched(chain, kept, behind[at], sites[at], timeUs);
      discardedWeight += kept.discardedWeight;

      // What distant couplings add below the precision is never seen, so it is counted at its largest.
      const unseen = FLUCTUATION ** 2 * (sites[at].distantStrengths[0] ?? 0) * timeUs;
      if (basis.rows < basis.columns) slackWeight += Math.min(unseen ** 2, this.#truncation.weight);
      if (kept.discardedWeight > this.#truncation.weight && basis.rows === this.#truncation.maxRank)
        loss.cappedWeight += kept.discardedWeight;
      loss.largestBond = Math.max(loss.largestBond, basis.rows);
      chain.split(at, pair, basis);
      arena.release(pair, basis);
      if (at + 2 < count) {
        behind.push(
          extendEnvironment(
            chain,
            behind[at],
            chain.sites[at],
            hamiltonians[at],
            sites[at],
            this.#isingLevel,
          ),
        );
        slackWeight +=
          (await this.#flow.evolve(chain.sites[at + 1], windowAt(at + 1, 1), -timeUs, allowed)) ** 2;
      }
      releaseEnvironment(arena, ahead.pop() as Environment);
    }
    loss.discardedWeight += discardedWeight;
    loss.discardedNorm += Math.sqrt(discardedWeight) + Math.sqrt(slackWeight);
    return behind;
  }

  /**
   * Adds the states that couplings beyond the pair are about to fill. Without them, two atoms that are
   * not neighbours in the chain might never become entangled, and no discarded weight would show it.
   */
  #enriched(
    chain: Chain,
    { vectors, values }: SingularVectors,
    environment: Environment,
    { distant, distantStrengths }: SiteCouplings,
    timeUs: number,
  ): View {
    const { arena } = chain;
    const { weight, maxRank } = this.#truncation;
    if (vectors.rows >= Math.min(maxRank, vectors.columns)) return vectors;
    const angles = distantStrengths.map((strength) => {
      const phase = Math.min(1, strength * timeUs);
      return Math.max(SHAPED_FLUCTUATION * phase, Math.min(FLUCTUATION * phase, 4 * Math.sqrt(weight)));
    });
    const counts = angles.map((angle) => values.findLastIndex((value) => (angle * value) ** 2 > weight) + 1);
    const total = counts.reduce((sum, count) => sum + count, 0);
    if (total === 0) return vectors;
    const candidates = arena.take(total, vectors.columns);
    for (let term = 0, row = 0; term < counts.length && counts[term] > 0; term++) {
      const leading = arena.copy(vectors.rowRange(0, counts[term]).transpose());
      const applied = applySum(chain, environment, distant[term], leading, this.#isingLevel);
      for (let k = 0; k < counts[term]; k++)
        arena.assign(
          candidates.rowRange(row++, 1),
          applied.transpose().rowRange(k, 1),
          angles[term] * values[k],
        );
      arena.release(leading, applied);
    }
    const basis = arena.extendedBasis(vectors, candidates, this.#truncation);
    arena.release(vectors, candidates);
    return basis;
  }
}
