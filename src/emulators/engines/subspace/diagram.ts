// The states with no two blockaded atoms excited, as a zero-suppressed decision diagram (Minato, 1993).
// It counts them without listing them, and its size does not depend on a word's width.

/** The states of the sites that are still free. Those with the first of them off come first. */
export interface Branch {
  /** The first free site, or the number of sites for the one empty branch. */
  readonly site: number;
  readonly off: Branch;
  readonly on: Branch;
  readonly size: number;
  /** Summed over the states. */
  readonly excitations: number;
}

export interface Diagram {
  /** The atom at each site. */
  readonly order: readonly number[];
  readonly root: Branch;
}

export type Edge = readonly [first: number, second: number];

/** Bounds the time of a count at about half a second. */
export const MAX_BRANCHES = 2 ** 18;
/** For a count that is already too large, and goes on only to tell by how much. */
const MAX_IDLE_BRANCHES = 2 ** 14;

/** Gives up, with a lower bound on the count, when it takes too many branches: sooner past `maxStates`. */
export function buildDiagram(
  atomCount: number,
  edges: readonly Edge[],
  maxStates: number,
): Diagram | { readonly atLeast: number } {
  const neighbours = Array.from({ length: atomCount }, (): number[] => []);
  for (const [first, second] of edges) {
    neighbours[first].push(second);
    neighbours[second].push(first);
  }
  const order = narrowOrder(neighbours);
  const bits: bigint[] = [];
  for (const [site, atom] of order.entries()) bits[atom] = 1n << BigInt(site);
  const spared = order.map(
    (atom) => ~neighbours[atom].reduce((mask, other) => mask | bits[other], bits[atom]),
  );
  const empty = { site: atomCount, size: 1, excitations: 0 } as Branch;
  // By text, since a Map hashes only the lowest word of a bigint.
  const known = new Map<string, Branch>();
  let largest = 1;

  const branchOf = (free: bigint, from: number): Branch | undefined => {
    if (free === 0n) return empty;
    const key = free.toString(32);
    const found = known.get(key);
    if (found || known.size > (largest > maxStates ? MAX_IDLE_BRANCHES : MAX_BRANCHES)) return found;
    let site = from;
    while (!(free & bits[order[site]])) site++;
    const off = branchOf(free ^ bits[order[site]], site + 1);
    const on = off && branchOf(free & spared[site], site + 1);
    if (!off || !on) return undefined;
    const excitations = off.excitations + on.excitations + on.size;
    const branch = { site, off, on, size: off.size + on.size, excitations };
    known.set(key, branch);
    largest = Math.max(largest, branch.size);
    return branch;
  };
  const root = branchOf((1n << BigInt(atomCount)) - 1n, 0);
  return root ? { order, root } : { atLeast: Math.max(largest, known.size) };
}

/** The diagram grows with the front of atoms that earlier ones can block, so each next atom adds least to it. */
function narrowOrder(neighbours: readonly (readonly number[])[]): number[] {
  const waiting = new Set(neighbours.keys());
  const reachedAt = neighbours.map(() => Number.POSITIVE_INFINITY);
  const growth = neighbours.map((own) => own.length);
  const order: number[] = [];
  const reach = (atom: number): void => {
    if (reachedAt[atom] <= order.length) return;
    reachedAt[atom] = order.length;
    growth[atom]--;
    for (const other of neighbours[atom]) growth[other]--;
  };
  while (waiting.size > 0) {
    let best = -1;
    for (const atom of waiting) {
      if (best < 0 || (growth[atom] - growth[best] || reachedAt[atom] - reachedAt[best]) < 0) best = atom;
    }
    waiting.delete(best);
    order.push(best);
    for (const atom of [best, ...neighbours[best]]) reach(atom);
  }
  return order;
}

/**
 * Follows the excited sites, given in increasing order, as far as site `end`. Gives the first state that
 * starts so and the branch of the rest, or nothing if two of them blockade each other.
 */
export function locate(
  root: Branch,
  sites: readonly number[],
  end: number,
): { start: number; branch: Branch } | undefined {
  let [branch, start] = [root, 0];
  for (const site of sites) {
    while (branch.site < site) branch = branch.off;
    if (branch.site !== site) return undefined;
    start += branch.off.size;
    branch = branch.on;
  }
  while (branch.site < end) branch = branch.off;
  return { start, branch };
}
