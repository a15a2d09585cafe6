import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { uniformInt } from "pure-rand/distribution/uniformInt";
import { xoroshiro128plusFromState } from "pure-rand/generator/xoroshiro128plus";
import type { RandomGenerator } from "pure-rand/types/RandomGenerator";
import { refuse } from "../input/refuse.js";

export { freshSeed, type SeedOptions } from "../input/options.js";

/**
 * Seeded random numbers. Each `stream` of a seed is independent, so work that is split by
 * stream (a trajectory, a restart) gives the same result in any order and on any thread.
 */
export class Random {
  readonly #generator: RandomGenerator;

  constructor(seed: number, ...stream: readonly number[]) {
    if (!Number.isSafeInteger(seed)) refuse(`A seed must be a whole number, got ${seed}.`, { seed });
    // The generator's own seeding leaves nearby seeds correlated for its first draws.
    const words = [seed | 0, Math.floor(seed / 2 ** 32), ...stream];
    const state = [1, 2, 3, 4].map((lane) => words.reduce((hash, word) => mix(hash ^ word), mix(lane)));
    this.#generator = xoroshiro128plusFromState(state);
  }

  /** Uniform in [low, high). */
  uniform(low = 0, high = 1): number {
    return low + (high - low) * uniformFloat64(this.#generator);
  }

  /** Uniform among 0 … count − 1. */
  integer(count: number): number {
    return uniformInt(this.#generator, 0, count - 1);
  }

  normal(mean = 0, sigma = 1): number {
    return mean + sigma * Math.sqrt(2 * this.exponential()) * Math.cos(2 * Math.PI * this.uniform());
  }

  /** Exponential with mean 1. */
  exponential(): number {
    return -Math.log(1 - this.uniform());
  }

  shuffled<T>(items: Iterable<T>): T[] {
    const result = [...items];
    for (let last = result.length - 1; last > 0; last--) {
      const other = this.integer(last + 1);
      [result[last], result[other]] = [result[other], result[last]];
    }
    return result;
  }
}

/** A bijective 32-bit hash: a golden-ratio step, then MurmurHash3's finaliser. */
function mix(word: number): number {
  let hash = (word + 0x9e3779b9) | 0;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}
