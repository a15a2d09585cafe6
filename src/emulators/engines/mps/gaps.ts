// How far apart two chains at rest are.

import type { View } from "../../../numerics/linear-algebra/dense-arena.js";
import { innerProduct } from "../../../numerics/linear-algebra/vectors.js";
import { Random } from "../../../numerics/random.js";
import type { Steps } from "../../../numerics/steps.js";
import type { Chain } from "./chain.js";
import { Expectations } from "./expectations.js";

export interface Gaps {
  /** √(1 − fidelity) */
  readonly state: number;
  /** The total variation distance over the basis states. */
  readonly distribution: number;
  /** The largest trace distance between one atom's two density matrices. */
  readonly atom: number;
  /** The largest in the population of one atom's level. */
  readonly occupation: number;
}

export const NO_GAPS: Gaps = { state: 0, distribution: 0, atom: 0, occupation: 0 };

/** The endings of basis states that are followed at once. They give a distance to about a tenth. */
const ENDINGS = 192;
/** What rounding leaves in a fidelity, for each site. */
export const FIDELITY_NOISE = 1e-14;

export function* gapsBetween(first: Chain, second: Chain): Steps<Gaps> {
  const { arena, sites } = first;
  const overlaps = [first.identity(1)];
  for (const [at, site] of sites.entries()) {
    overlaps.push(first.transfer(arena.copy(overlaps[at]), second.sites[at], site));
    yield;
  }
  const fidelity = arena.squaredNorm(overlaps[sites.length]);
  const distribution = yield* distributionGap(first, second, overlaps);
  arena.release(...overlaps);

  const expectations = [new Expectations(first), new Expectations(second)];
  let [atom, occupation] = [0, 0];
  for (let site = sites.length - 1; site >= 0; site--) {
    const [a, b] = expectations.map((own) => own.siteDensity(site));
    const gap = a.add(b, -1);
    atom = Math.max(atom, gap.frobeniusNorm() * Math.SQRT1_2);
    for (let level = 0; level < gap.rows; level++)
      occupation = Math.max(occupation, Math.abs(gap.get(level, level).re));
    yield;
  }
  for (const own of expectations) own.release();
  return {
    state: Math.sqrt(Math.max(1 - fidelity, FIDELITY_NOISE * sites.length)),
    distribution,
    atom,
    occupation,
  };
}

/**
 * Grows the endings of basis states from the last site to the first. An ending leaves vectors a and b of
 * the two states, and adds at most ‖a − b‖ ‖a + b‖ to Σ|p − q|. When there are too many, they are drawn in
 * proportion to that and weighted, so rare states count as they should. Shots would miss them.
 */
function* distributionGap(first: Chain, second: Chain, overlaps: readonly View[]): Steps<number> {
  const { arena, levelCount } = first;
  const random = new Random(0);
  const whole = arena.load(overlaps[overlaps.length - 1]).get(0, 0);
  const phase = Math.atan2(whole.im, whole.re);
  const rowOf = ({ address, columns }: View, row: number): Float64Array =>
    arena.numbers.subarray(address / 8 + 2 * row * columns, address / 8 + 2 * (row + 1) * columns);
  let endings = [first.identity(1), second.identity(1)];
  for (let at = first.sites.length - 1; ; at--) {
    const count = endings[0].rows;
    const [a, b] = [first, second].map((chain, own) => {
      const longer = arena.take(count * levelCount, chain.sites[at].rows / levelCount);
      for (let level = 0; level < levelCount; level++)
        arena.multiply(
          endings[own],
          chain.block(chain.sites[at], level).transpose(),
          longer.rowRange(level * count, count),
        );
      return longer;
    });
    const carried = arena.multiply(a, overlaps[at].transpose());
    let distance = 0;
    const stakes = Array.from({ length: a.rows }, (_, row) => {
      const [p, q] = [arena.squaredNorm(a.rowRange(row, 1)), arena.squaredNorm(b.rowRange(row, 1))];
      const { re, im } = innerProduct(rowOf(b, row), rowOf(carried, row));
      const apart = p + q - 2 * (re * Math.cos(phase) + im * Math.sin(phase));
      distance += Math.abs(p - q) / 2;
      return Math.sqrt(Math.max(apart, FIDELITY_NOISE * (p + q)) * (p + q));
    });
    arena.release(carried, ...endings);
    if (at === 0) {
      arena.release(a, b);
      return Math.min(1, distance);
    }
    const drawn = draw(stakes, random);
    endings = [a, b].map((all) => {
      const kept = arena.take(drawn.length, all.columns);
      for (const [to, { row, chance }] of drawn.entries())
        arena.assign(kept.rowRange(to, 1), all.rowRange(row, 1), 1 / Math.sqrt(chance));
      return kept;
    });
    arena.release(a, b);
    yield;
  }
}

/** About `ENDINGS` rows, by systematic sampling. Those of the largest stakes are certain. */
function draw(stakes: readonly number[], random: Random): { row: number; chance: number }[] {
  const rising = Float64Array.from(stakes).sort();
  let [certain, rest] = [0, 0];
  const sums = rising.map((stake) => (rest += stake));
  const unitOf = (): number => (sums[rising.length - 1 - certain] ?? 0) / (ENDINGS - certain);
  while (certain < Math.min(ENDINGS - 1, rising.length) && rising[rising.length - 1 - certain] >= unitOf())
    certain++;
  const unit = unitOf();
  let position = random.uniform();
  return stakes.flatMap((stake, row) => {
    const chance = stake > 0 ? Math.min(1, stake / unit) : 0;
    position += chance;
    if (position < 1) return [];
    position--;
    return [{ row, chance }];
  });
}
