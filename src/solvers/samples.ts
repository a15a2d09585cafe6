import { totalOf } from "../emulators/results/counts.js";
import { Random } from "../numerics/random.js";
import type { Steps } from "../numerics/steps.js";
import { anneal, greedy, repair } from "./classical.js";
import { optimumIfEasy } from "./exact.js";
import {
  type Bits,
  components,
  costOf,
  gather,
  isLower,
  type Problem,
  restricted,
  scatter,
  toBits,
} from "./problem.js";
import { type Counts, merged } from "./way-back.js";

/** Fewer shots say nothing about the atoms. */
const FEWEST_JUDGED_SHOTS = 20;
/** A lead of this many standard errors is no luck. */
const SIGNIFICANCE = 3;

export interface Tally {
  readonly counts: Counts;
  /** The best valid sample of each component, put together. */
  readonly best: Bits | undefined;
  readonly validShare: number;
  readonly optimalShare: number | null;
}

export interface Judgement {
  readonly raw: Tally;
  readonly repaired: Tally;
  /** Random bits, repaired. */
  readonly random: Tally;
  readonly greedy: Bits;
  readonly annealing: Bits;
  readonly exact: Bits | undefined;
  readonly beatsChance: boolean | null;
}

interface Component {
  readonly members: readonly number[];
  readonly problem: Problem;
  readonly exact: Bits | undefined;
}

/** Scores the shots on the original problem as they are and repaired, beside random shots and classical answers. */
export function* judge(
  problem: Problem,
  counts: Counts,
  randomCounts: Counts,
  seed: number,
): Steps<Judgement> {
  const parts: Component[] = [];
  const annealed: Bits[] = [];
  for (const members of components(problem)) {
    const part = restricted(problem, members);
    parts.push({ members, problem: part, exact: yield* optimumIfEasy(part) });
    annealed.push(yield* anneal(part, new Random(seed, 2, members[0])));
  }
  const [mended, mendedRandom] = [yield* repairAll(parts, counts), yield* repairAll(parts, randomCounts)];
  const costAt = (bitstring: string): number => costOf(problem, toBits(bitstring));
  const lowest = [...mended.keys(), ...mendedRandom.keys()].reduce(
    (least, bits) => Math.min(least, costAt(bits)),
    0,
  );
  const repairedLead = lead(mended, mendedRandom, (bits) => -costAt(bits));
  // Where repair alone finds the best answer, only the raw shots can show a difference.
  const hit = (bits: string): number => Number(!isLower(lowest, costAt(bits)));
  const isRawAhead =
    lead(counts, randomCounts, hit) > SIGNIFICANCE &&
    meanOf(counts, hit).mean > meanOf(mendedRandom, hit).mean / 2;
  const isAhead = repairedLead > SIGNIFICANCE || (repairedLead > -SIGNIFICANCE && isRawAhead);
  return {
    raw: yield* tally(parts, counts),
    repaired: yield* tally(parts, mended),
    random: yield* tally(parts, mendedRandom),
    greedy: assemble(parts, (part) => greedy(part.problem)),
    annealing: assemble(parts, (_, k) => annealed[k]),
    exact: parts.every(({ exact }) => exact) ? assemble(parts, (part) => part.exact as Bits) : undefined,
    beatsChance: totalOf(counts) < FEWEST_JUDGED_SHOTS ? null : isAhead,
  };
}

function* repairAll(parts: readonly Component[], counts: Counts): Steps<Counts> {
  const mended: [string, number][] = [];
  for (const [bitstring, count] of counts) {
    const bits = toBits(bitstring);
    mended.push([
      assemble(parts, (part) => repair(part.problem, gather(bits, part.members))).join(""),
      count,
    ]);
    yield;
  }
  return merged(mended);
}

function* tally(parts: readonly Component[], counts: Counts): Steps<Tally> {
  const optima = parts.map(({ problem, exact }) => (exact ? costOf(problem, exact) : Number.NaN));
  const best = parts.map(() => ({ cost: Infinity, bits: new Uint8Array() as Bits }));
  let [shots, valid, optimal] = [0, 0, 0];
  for (const [bitstring, count] of counts) {
    const whole = toBits(bitstring);
    const costs = parts.map((part, k) => {
      const bits = gather(whole, part.members);
      const cost = costOf(part.problem, bits);
      if (isLower(cost, best[k].cost)) best[k] = { cost, bits };
      return cost;
    });
    shots += count;
    if (costs.every(Number.isFinite)) valid += count;
    if (costs.every((cost, k) => !isLower(optima[k], cost))) optimal += count;
    yield;
  }
  return {
    counts,
    best: best.every(({ cost }) => cost < Infinity) ? assemble(parts, (_, k) => best[k].bits) : undefined,
    validShare: shots > 0 ? valid / shots : 0,
    optimalShare: shots > 0 && parts.every(({ exact }) => exact) ? optimal / shots : null,
  };
}

/** By how many standard errors the first shots' mean score is above the second's. */
function lead(ours: Counts, theirs: Counts, score: (bitstring: string) => number): number {
  const [a, b] = [meanOf(ours, score), meanOf(theirs, score)];
  return (a.mean - b.mean) / (Math.hypot(a.error, b.error) + 1e-9 * Math.abs(a.mean) + Number.MIN_VALUE);
}

function meanOf(counts: Counts, score: (bitstring: string) => number): { mean: number; error: number } {
  const shots = totalOf(counts);
  const scored = Array.from(counts, ([bitstring, count]) => ({
    value: score(bitstring),
    share: count / shots,
  }));
  const mean = scored.reduce((sum, { value, share }) => sum + share * value, 0);
  const variance = scored.reduce((sum, { value, share }) => sum + share * (value - mean) ** 2, 0);
  return { mean, error: Math.sqrt(variance / shots) };
}

function assemble(parts: readonly Component[], bitsOf: (part: Component, k: number) => Bits): Bits {
  const whole = new Uint8Array(parts.reduce((sum, { members }) => sum + members.length, 0));
  for (const [k, part] of parts.entries()) scatter(bitsOf(part, k), part.members, whole);
  return whole;
}
