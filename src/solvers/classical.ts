import type { Random } from "../numerics/random.js";
import type { Steps } from "../numerics/steps.js";
import { type Bits, COST_TOLERANCE, costOf, type Problem } from "./problem.js";

const [ANNEALING_RUNS, ANNEALING_SWEEPS] = [10, 200];

/**
 * Flips the bit that lowers the cost most, until none does. For an independent set, that drops
 * the nodes with the most conflicts and then adds the heaviest free ones.
 */
export function repair({ linear, links }: Problem, start: Bits): Bits {
  const bits = start.slice();
  // Summed afresh each time, so that a large penalty leaves no rounding in a small weight.
  const gainOf = (i: number): number => {
    let field = linear[i];
    let size = Math.abs(field);
    for (const { to, coupling } of links[i]) {
      field += bits[to] * coupling;
      size += bits[to] * Math.abs(coupling);
    }
    if (Math.abs(field) <= COST_TOLERANCE * size) return 0;
    return bits[i] ? field : -field;
  };
  const gains = linear.map((_, i) => gainOf(i));
  for (;;) {
    const best = highest(gains);
    if (!(gains[best] > 0)) return bits;
    bits[best] ^= 1;
    gains[best] = -gains[best];
    for (const { to } of links[best]) gains[to] = gainOf(to);
  }
}

/** The usual baselines: most weight for each node lost in an independent set, and steepest descent in a QUBO. */
export function greedy(problem: Problem): Bits {
  const { linear, links } = problem;
  const bits = new Uint8Array(linear.length);
  if (!problem.isConstrained) return repair(problem, bits);
  const isFree = linear.map((cost) => cost < 0);
  for (;;) {
    const scores = linear.map((cost, i) =>
      isFree[i] ? -cost / links[i].reduce((lost, { to }) => lost + Number(isFree[to]), 1) : 0,
    );
    const best = highest(scores);
    if (!isFree[best]) return bits;
    bits[best] = 1;
    isFree[best] = false;
    for (const { to } of links[best]) isFree[to] = false;
  }
}

/** Simulated annealing: the best of some runs of Metropolis sweeps that cool geometrically, each then repaired. */
export function* anneal(problem: Problem, random: Random): Steps<Bits> {
  const { linear, links, isConstrained } = problem;
  const sizes = links.map((row, i) =>
    row.reduce(
      (most, { coupling }) => (isConstrained ? most : Math.max(most, Math.abs(coupling))),
      Math.abs(linear[i]),
    ),
  );
  const hottest = Math.max(...sizes) / 2;
  const coldest = Math.min(hottest, ...sizes.filter(Boolean)) / 30;
  let best: Bits = new Uint8Array(linear.length);
  for (let run = 0; run < ANNEALING_RUNS; run++) {
    const bits = new Uint8Array(linear.length);
    const fields = Float64Array.from(linear);
    for (let sweep = 0; sweep < ANNEALING_SWEEPS; sweep++) {
      const temperature = hottest * (coldest / hottest) ** (sweep / ANNEALING_SWEEPS);
      for (let i = 0; i < bits.length; i++) {
        const sign = bits[i] ? -1 : 1;
        if (!(sign * fields[i] < temperature * random.exponential())) continue;
        bits[i] ^= 1;
        for (const { to, coupling } of links[i]) fields[to] += sign * coupling;
      }
      yield;
    }
    const mended = repair(problem, bits);
    if (costOf(problem, mended) < costOf(problem, best)) best = mended;
  }
  return best;
}

function highest(values: readonly number[]): number {
  return values.reduce((best, value, at) => (value > values[best] ? at : best), 0);
}
