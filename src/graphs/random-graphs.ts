import { checkOptions, checkValue, freshSeedField } from "../input/options.js";
import { positive, wholeBetween, wholeSize, withDefault } from "../input/rules.js";
import { Random, type SeedOptions } from "../numerics/random.js";
import { checkCount } from "./limits.js";
import { listOf, type NodeId, nodeKey, sortedKeys } from "./node-id.js";

export interface RandomCoordsOptions extends SeedOptions {
  /** The side of the square. Default: 1. */
  readonly L?: number;
}

const randomCoordsOptions = { ...freshSeedField, L: withDefault(positive, 1) };

/** `n` points, uniform on a square around the origin. */
export function randomCoords(n: number, options: RandomCoordsOptions = {}): [number, number][] {
  checkCount(checkValue(wholeSize, n, "number of points"), "nodes");
  const { L, seed } = checkOptions(randomCoordsOptions, options, "randomCoords options");
  const random = new Random(seed);
  return Array.from({ length: n }, () => [random.uniform(-L / 2, L / 2), random.uniform(-L / 2, L / 2)]);
}

/** `k` different edges between the nodes, every choice being equally likely. */
export function randomEdgeList(
  nodes: Iterable<NodeId>,
  k: number,
  options: SeedOptions = {},
): [string, string][] {
  const keys = sortedKeys(new Set(listOf(nodes, "nodes").map(nodeKey)));
  const total = pairCount(keys.length);
  checkValue(wholeBetween(0, total), k, `number of edges for ${keys.length} nodes`);
  checkCount(k, "edges");
  const random = new Random(checkOptions(freshSeedField, options, "randomEdgeList options").seed);
  // Floyd's sampling, which never lists all pairs.
  const chosen = new Set<number>();
  for (let last = total - k; last < total; last++) {
    const pick = random.integer(last + 1);
    chosen.add(chosen.has(pick) ? last : pick);
  }
  return Array.from(chosen, pairAt).map(([u, v]) => [keys[u], keys[v]]);
}

/** Each pair of 0 … n − 1 with probability `p`. */
export function erdosRenyiEdges(n: number, p: number, seed: number): [number, number][] {
  checkCount(Math.floor(p * pairCount(n)), "edges");
  if (p === 0) return [];
  const random = new Random(seed);
  // The gaps between chosen pairs are geometric, so a sparse graph costs only its edges.
  const gap = (): number => Math.floor(random.exponential() / -Math.log1p(-p));
  const edges: [number, number][] = [];
  for (let index = gap(); index < pairCount(n); index += 1 + gap()) edges.push(pairAt(index));
  return edges;
}

function pairCount(n: number): number {
  return (n * (n - 1)) / 2;
}

/** The pairs are numbered (0, 1), (0, 2), (1, 2), (0, 3), … */
function pairAt(index: number): [number, number] {
  const second = Math.floor((1 + Math.sqrt(1 + 8 * index)) / 2);
  return [index - pairCount(second), second];
}
