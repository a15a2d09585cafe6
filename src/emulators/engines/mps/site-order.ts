// The order of the atoms along the chain. A bond must carry the entanglement of every coupling that
// crosses it, so the order is chosen to keep the worst cuts light.

import type { AtomSystem } from "../../model/system.js";

const DIRECTIONS = 12;
const MAX_PASSES = 50;
/** A pass visits every pair, so a large register gets fewer. */
const MAX_VISITS = 2e6;

export interface SiteOrder {
  /** The atom at each site. */
  readonly atoms: readonly number[];
  /** For each bond, about how many strong couplings cross it. */
  readonly cuts: readonly number[];
}

/** `scale` is the energy in rad/µs from which a coupling entangles its atoms fully. */
export function orderSites({ atoms, positionsUm, interactions }: AtomSystem, scale: number): SiteOrder {
  const count = atoms.length;
  const weights = interactions[0].ising.map(
    (energy) => (Math.abs(energy) / (Math.abs(energy) + scale)) ** 0.75 || 0,
  );
  const all = atoms.map((_, atom) => atom);
  const sortedBy = (key: (atom: number) => number): number[] => {
    const keys = all.map(key);
    return all.toSorted((a, b) => keys[a] - keys[b]);
  };
  const [x, y] = [0, 1].map((axis) => {
    const mean = positionsUm.reduce((sum, point) => sum + point[axis], 0) / count;
    return positionsUm.map((point) => point[axis] - mean);
  });
  const candidates = [all, grownOrder(weights, count)];
  for (let turn = 0; turn < DIRECTIONS; turn++) {
    // The small tilt orders the atoms within a row of a lattice.
    const angle = (Math.PI * turn) / DIRECTIONS + 0.01;
    const along = (atom: number): number => x[atom] * Math.cos(angle) + y[atom] * Math.sin(angle);
    const across = (atom: number): number => y[atom] * Math.cos(angle) - x[atom] * Math.sin(angle);
    candidates.push(
      sortedBy(along),
      sortedBy((atom) => Math.atan2(across(atom), along(atom))),
    );
  }
  const price = ({ cuts }: SiteOrder): number => cuts.reduce((sum, cut) => sum + Math.exp(cut), 0);
  return candidates
    .map((order) => improved(weights, order))
    .reduce((best, order) => (price(order) < (1 - 1e-9) * price(best) ? order : best));
}

/** How much the cut grows when `atom` joins the first `placed` atoms of the order. */
function growth(weights: Float64Array, order: readonly number[], placed: number, atom: number): number {
  let sum = 0;
  for (let site = 0; site < order.length; site++)
    sum += (site < placed ? -1 : 1) * weights[atom * order.length + order[site]];
  return sum;
}

/** Needs no positions: starts at the loosest atom, and always takes the one most tied to those taken. */
function grownOrder(weights: Float64Array, count: number): number[] {
  const left = Array.from({ length: count }, (_, atom) => atom);
  const pull = left.map((atom) => -1e-3 * growth(weights, left, 0, atom));
  return Array.from({ length: count }, () => {
    const next = left.reduce((best, atom) => (pull[atom] > pull[best] ? atom : best));
    left.splice(left.indexOf(next), 1);
    for (const atom of left) pull[atom] += weights[next * count + atom];
    return next;
  });
}

/** Swapping two neighbours changes only the cut between them. */
function improved(weights: Float64Array, start: readonly number[]): SiteOrder {
  const atoms = [...start];
  const cuts: number[] = [];
  const passes = Math.min(MAX_PASSES, MAX_VISITS / weights.length);
  for (let pass = 0, hasChanged = true; hasChanged && pass < passes; pass++) {
    hasChanged = false;
    for (let site = 0; site + 1 < atoms.length; site++) {
      const kept = growth(weights, atoms, site, atoms[site]);
      const swapped = growth(weights, atoms, site, atoms[site + 1]);
      const swaps = swapped < kept - 1e-3;
      if (swaps) [atoms[site], atoms[site + 1]] = [atoms[site + 1], atoms[site]];
      cuts[site] = (cuts[site - 1] ?? 0) + (swaps ? swapped : kept);
      hasChanged ||= swaps;
    }
  }
  return { atoms, cuts };
}

/** The interaction of each pair of sites, in rad/µs. */
export function siteEnergies({ interactions }: AtomSystem, order: readonly number[]): number[][] {
  return order.map((first) => order.map((second) => interactions[0].ising[first * order.length + second]));
}
