import type { Random } from "../../numerics/random.js";
import { adjacency, type Quadratic } from "./gadgets.js";

/** A weighted graph, not yet in the plane, whose heaviest independent sets are optima of a problem. */
export interface ConflictGraph {
  /** Of the variables, and then of the nodes that carry couplings. */
  readonly weights: readonly number[];
  /** For each coupling, the nodes from one variable to the other. */
  readonly paths: readonly (readonly number[])[];
  /** 1 where a node in the set means that its variable is 0. */
  readonly flips: Uint8Array;
}

/** Weights that differ by less than this share are equal. */
export const WEIGHT_TOLERANCE = 1e-12;
const FLIP_SWEEPS = 12;

/**
 * A variable's node weighs the most that it can gain. A coupling J < 0 is a path i–a–j, and J > 0 a path
 * i–a–b–j, with weights |J| between. A coupling that outweighs an end is never worth paying: a plain edge.
 * Flips trade one kind for another, and are drawn from among those that need few nodes.
 */
export function conflictGraph({ linear, pairs }: Quadratic, random: Random): ConflictGraph {
  const gains = [linear.map((cost) => -cost), [...linear]];
  for (const [i, j, coupling] of pairs) {
    for (const end of [i, j]) gains[Number(coupling > 0)][end] += Math.abs(coupling);
  }
  const flips = Uint8Array.from(linear, (_, i) => Number(!(gains[0][i] > 0)));
  const weightOf = (i: number): number => gains[flips[i]][i];
  const nodesBetween = ([i, j, coupling]: Quadratic["pairs"][number]): number => {
    if (coupling > 0 !== (flips[i] === flips[j])) return 1;
    return Math.abs(coupling) >= (1 - WEIGHT_TOLERANCE) * Math.min(weightOf(i), weightOf(j)) ? 0 : 2;
  };

  const pairsAt = linear.map((): Quadratic["pairs"][number][] => []);
  for (const pair of pairs) for (const end of [pair[0], pair[1]]) pairsAt[end].push(pair);
  const free = [...linear.keys()].filter((i) => gains.every((gain) => gain[i] > 0 && gain[i] < Infinity));
  // The lighter choice asks less of the detuning's range.
  const costAt = (i: number): number =>
    pairsAt[i].reduce((sum, pair) => sum + nodesBetween(pair), weightOf(i) / (gains[0][i] + gains[1][i]));
  for (let sweep = 0; sweep < FLIP_SWEEPS; sweep++) {
    for (const i of free) {
      const allowed = costAt(i) + 1.5 * (1 - sweep / FLIP_SWEEPS) * random.exponential();
      flips[i] ^= 1;
      if (costAt(i) > allowed) flips[i] ^= 1;
    }
  }

  const weights = linear.map((_, i) => weightOf(i));
  const paths = pairs.map((pair) => {
    const between = Array.from({ length: nodesBetween(pair) }, () => weights.push(Math.abs(pair[2])) - 1);
    return [pair[0], ...between, pair[1]];
  });
  return { weights, paths, flips };
}

export function conflicts({ weights, paths }: ConflictGraph): number[][] {
  return adjacency(
    weights.length,
    paths.flatMap((path) => path.slice(1).map((node, k) => [path[k], node])),
  );
}

export function areEqual(weights: readonly number[]): boolean {
  return weights.every((weight) => Math.abs(weight - weights[0]) <= WEIGHT_TOLERANCE * weight);
}
