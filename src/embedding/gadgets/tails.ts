import { interaction, pairsWithin } from "../../graphs/geometry.js";
import { minimizeLbfgs } from "../../numerics/lbfgs.js";
import type { Random } from "../../numerics/random.js";
import type { Steps } from "../../numerics/steps.js";
import { adjacency, type Gadgets } from "./gadgets.js";

/** What the 1/r⁶ between atoms without an edge does to a layout, in the units of its points. */
export interface Tails {
  /** To add to each atom's detuning. */
  readonly corrections: Float64Array;
  /** The strongest repulsion that each atom felt while it was excited. */
  readonly strongest: Float64Array;
  /** The range of the tails' energy that is left, over states that played no part in the fit. */
  readonly spread: number;
}

/** Interactions are followed out to this many times the longest edge. */
const REACH = 4;
/** How many states are fitted, and as many again are checked. */
const [STATES_PER_ATOM, MAX_STATES] = [8, 200];
/** Holds the corrections to the mean field where the states say nothing. */
const RIDGE = 0.004;

type Layout = Pick<Gadgets, "atoms" | "points" | "neighbours" | "drawValues">;

/**
 * Fits the tails' energy by a sum over the excited atoms, which detunings can cancel. The fit is over states that
 * stand for random assignments, so no optimum plays a part. Without `isCorrected` it only measures the tails.
 */
export function* fitTails(layout: Layout, isCorrected: boolean, random: Random): Steps<Tails> {
  const { atoms, points, neighbours } = layout;
  const count = points.length;
  const weakest = neighbours.reduce(
    (least, others, a) => Math.min(least, ...others.map((b) => interaction(points[a], points[b]))),
    1,
  );
  const pairs = pairsWithin(points, REACH * weakest ** (-1 / 6)).map(({ first, second }) => [first, second]);
  const near = adjacency(count, pairs);
  const strengths = near.map((others, a) => others.map((b) => interaction(points[a], points[b])));

  const meanField = new Float64Array(count);
  const strongest = new Float64Array(count);
  const visits = new Float64Array(count);
  const states: { excited: number[]; energy: number }[] = [];
  const checked = Math.min(STATES_PER_ATOM * count, MAX_STATES);
  for (let k = 0; k < (isCorrected ? 2 : 1) * checked; k++) {
    const bits = drawState(layout, random);
    const excited = [...bits.keys()].filter((a) => bits[a]);
    let energy = 0;
    for (const a of excited) {
      let [field, share] = [0, 0];
      for (let place = 0; place < near[a].length; place++) {
        const b = near[a][place];
        field += bits[b] * strengths[a][place];
        // Of a pair's repulsion the lighter atom is repaid more, since it would be the first to give way.
        share += (bits[b] * strengths[a][place] * atoms[b].weight) / (atoms[a].weight + atoms[b].weight);
      }
      energy += field / 2;
      meanField[a] += (share - meanField[a]) / ++visits[a];
      strongest[a] = Math.max(strongest[a], field);
    }
    states.push({ excited, energy });
    yield;
  }
  const missesOf = (sample: typeof states, corrections: Float64Array): number[] =>
    sample.map(({ excited, energy }) => excited.reduce((left, a) => left - corrections[a], energy));

  const corrections = isCorrected ? meanField.slice() : new Float64Array(count);
  const fitted = states.slice(0, -checked);
  const cost = (trial: Float64Array, gradient: Float64Array): number => {
    const misses = missesOf(fitted, trial);
    const mean = misses.reduce((sum, miss) => sum + miss) / fitted.length;
    let sum = 0;
    for (let a = 0; a < count; a++) {
      sum += RIDGE * (trial[a] - meanField[a]) ** 2;
      gradient[a] = 2 * RIDGE * (trial[a] - meanField[a]);
    }
    for (const [k, { excited }] of fitted.entries()) {
      const miss = (misses[k] - mean) / fitted.length;
      sum += miss * miss * fitted.length;
      for (const a of excited) gradient[a] -= 2 * miss;
    }
    return sum;
  };
  if (isCorrected) yield* minimizeLbfgs(cost, corrections, { maxIterations: 30, tolerance: 1e-3 });
  const misses = missesOf(states.slice(-checked), corrections);
  return { corrections, strongest, spread: Math.max(...misses) - Math.min(...misses) };
}

/** The atoms of an assignment, after random swaps between neighbours of equal weight, which tie with it. */
function drawState({ atoms, neighbours, drawValues }: Layout, random: Random): Uint8Array {
  const values = drawValues(random);
  const bits = new Uint8Array(atoms.length);
  const blockers = (a: number): number => neighbours[a].reduce((sum, b) => sum + bits[b], 0);
  for (const [a, { literals }] of atoms.entries())
    bits[a] = Number(literals.every(({ node, value }) => values[node] === value) && blockers(a) === 0);
  for (let swaps = atoms.length; swaps > 0; swaps--) {
    const a = Math.floor(random.uniform(0, atoms.length));
    if (bits[a] || blockers(a) !== 1) continue;
    const b = neighbours[a].find((other) => bits[other]) as number;
    if (atoms[a].weight === atoms[b].weight) [bits[a], bits[b]] = [1, 0];
  }
  return bits;
}
