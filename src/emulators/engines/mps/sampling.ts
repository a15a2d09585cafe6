import type { Random } from "../../../numerics/random.js";
import type { Steps } from "../../../numerics/steps.js";
import type { Chain } from "./chain.js";

const SHOTS_AT_ONCE = 256;

/** Exact samples: each site is drawn given those after it, since those before it sum to the identity. */
export function* sampleChain(
  chain: Chain,
  order: readonly number[],
  level: number,
  shots: number,
  random: Random,
): Steps<string[]> {
  const { arena, levelCount, sites } = chain;
  const bitstrings: string[] = [];
  while (bitstrings.length < shots) {
    const count = Math.min(SHOTS_AT_ONCE, shots - bitstrings.length);
    const bits = Array.from({ length: count }, () => new Uint8Array(sites.length));
    let tails = arena.zeros(count, 1);
    for (let shot = 0; shot < count; shot++) arena.addIdentity(tails.rowRange(shot, 1), 1);
    for (let at = sites.length - 1; at >= 0; at--) {
      const branches = Array.from({ length: levelCount }, (_, own) =>
        arena.multiply(tails, chain.block(sites[at], own).transpose()),
      );
      arena.release(tails);
      tails = arena.take(count, branches[0].columns);
      for (let shot = 0; shot < count; shot++) {
        const weights = branches.map((branch) => arena.squaredNorm(branch.rowRange(shot, 1)));
        let drawn = weights.findLastIndex((weight) => weight > 0);
        for (
          let own = 0, rest = random.uniform() * weights.reduce((sum, weight) => sum + weight);
          own < drawn;
          own++
        ) {
          rest -= weights[own];
          if (rest < 0) drawn = own;
        }
        arena.assign(
          tails.rowRange(shot, 1),
          branches[drawn].rowRange(shot, 1),
          1 / Math.sqrt(weights[drawn]),
        );
        bits[shot][order[at]] = Number(drawn === level);
      }
      arena.release(...branches);
      yield;
    }
    arena.release(tails);
    for (const own of bits) bitstrings.push(own.join(""));
  }
  return bitstrings;
}
