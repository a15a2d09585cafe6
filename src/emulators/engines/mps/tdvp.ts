// Two-site TDVP (Haegeman et al., Phys. Rev. B 94, 165116) under a constant Hamiltonian.

import type { Truncation } from "../../../numerics/linear-algebra/dense-arena.js";
import type { Chain } from "./chain.js";
import { type ChainHamiltonian, Sweep } from "./sweep.js";
import type { WindowFlow } from "./window-flow.js";

export interface TdvpStep extends ChainHamiltonian {
  readonly timeUs: number;
  /** The error that the exponentials may add. */
  readonly allowed: number;
}

/** Errors are in the state's norm. Those of one sweep are nearly orthogonal, and the sweeps' are added up. */
export interface Loss {
  discardedWeight: number;
  /** The part of it that was discarded at a bond as large as the cap. */
  cappedWeight: number;
  discardedNorm: number;
  cappedNorm: number;
  /** Of the Krylov series. */
  seriesError: number;
  /** By bond: the norms discarded there, and what each distant coupling did unseen. */
  discarded: readonly number[];
  unseen: readonly (readonly number[])[];
  largestBond: number;
}

export function noLoss(siteCount: number): Loss {
  const zeros = Array<number>(siteCount - 1).fill(0);
  return {
    ...{ discardedWeight: 0, cappedWeight: 0, discardedNorm: 0, cappedNorm: 0, seriesError: 0 },
    ...{ discarded: zeros, unseen: zeros.map(() => []), largestBond: 1 },
  };
}

export class Tdvp {
  readonly #flow: WindowFlow;
  readonly #truncation: Truncation;

  constructor(flow: WindowFlow, truncation: Truncation) {
    this.#flow = flow;
    this.#truncation = truncation;
  }

  /** A sweep there and a sweep back, each over half of the time. */
  async step(chain: Chain, step: TdvpStep, loss: Loss): Promise<void> {
    const allowed = step.allowed / (2 * Math.sqrt(2 * chain.sites.length));
    const there = Sweep.start(chain, step);
    await this.#evolve(chain, there, step.timeUs / 2, allowed, loss);
    const back = there.turn();
    await this.#evolve(chain, back, step.timeUs / 2, allowed, loss);
    back.release();
  }

  async #evolve(chain: Chain, sweep: Sweep, timeUs: number, allowed: number, loss: Loss): Promise<void> {
    const { arena } = chain;
    const flow = this.#flow;
    const count = chain.sites.length;
    if (count === 1) {
      loss.seriesError += await flow.evolve(chain.sites[0], sweep.window(0, 1), timeUs, allowed);
      chain.normalise(0);
      return;
    }
    const [discarded, unseen] = [[...loss.discarded], [...loss.unseen]];
    let [discardedWeight, cappedWeight, seriesWeight] = [0, 0, 0];
    for (let at = 0; at + 1 < count; at++) {
      const pair = chain.pair(at);
      seriesWeight += (await flow.evolve(pair, sweep.window(at, 2), timeUs, allowed)) ** 2;
      // Decay has changed the norm, and must not count as a loss.
      arena.assign(pair, pair, 1 / Math.sqrt(arena.squaredNorm(pair)));
      const split = sweep.split(at, pair, this.#truncation, timeUs);
      const bond = sweep.isFlipped ? count - 2 - at : at;
      discarded[bond] += Math.sqrt(split.discardedWeight);
      const sums = [...unseen[bond]];
      for (const [term, norm] of split.unseen.entries()) sums[term] = (sums[term] ?? 0) + norm;
      unseen[bond] = sums;
      discardedWeight += split.discardedWeight;
      if (split.isCapped) cappedWeight += split.discardedWeight;
      loss.largestBond = Math.max(loss.largestBond, chain.sites[at].columns);
      if (at + 2 < count)
        seriesWeight +=
          (await flow.evolve(chain.sites[at + 1], sweep.window(at + 1, 1), -timeUs, allowed)) ** 2;
    }
    loss.discardedWeight += discardedWeight;
    loss.cappedWeight += cappedWeight;
    loss.discardedNorm += Math.sqrt(discardedWeight);
    loss.cappedNorm += Math.sqrt(cappedWeight);
    loss.seriesError += Math.sqrt(seriesWeight);
    Object.assign(loss, { discarded, unseen });
  }
}
