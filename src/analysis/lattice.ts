// Where the atoms are, which results do not say.

import { checkedCoords, type PerNode } from "../graphs/coordinates.js";
import { closestPair, type Point, unitDiskPairs } from "../graphs/geometry.js";
import { showValue } from "../input/check.js";
import { refuse } from "../input/refuse.js";

/** A register; points by id, or in the order of the atoms; or "chain" for atoms in a row, in that order. */
export type Positions = { readonly qubits: ReadonlyMap<string, Point> } | PerNode<Point> | "chain";

export interface Lattice {
  /** In units of the smallest distance. */
  readonly points: readonly Point[];
  /** Atoms within this distance are neighbours. */
  readonly reach: number;
}

/** Allows for a lattice that was rounded to a machine's traps. */
const DEFAULT_REACH = 1.05;

export function latticeOf(positions: Positions, atoms: readonly string[], reach = DEFAULT_REACH): Lattice {
  if (positions === "chain") return { points: atoms.map((_, atom) => [atom, 0]), reach };
  const register = (positions as { qubits?: unknown } | null)?.qubits;
  const byId = checkedCoords((register instanceof Map ? register : positions) as PerNode<Point>);
  if (byId.size !== atoms.length) refuse(`There are ${byId.size} positions for ${atoms.length} atoms.`);
  const points = Array.isArray(positions)
    ? [...byId.values()]
    : atoms.map((atom) => byId.get(atom) ?? refuse(`The atom ${showValue(atom)} has no position.`, { atom }));
  const unit = closestPair(points)?.distance ?? 1;
  if (unit === 0) refuse("Two atoms have the same position.");
  return { points: points.map((point) => point.map((part) => part / unit)), reach };
}

export function bondsOf({ points, reach }: Lattice): [number, number][] {
  return unitDiskPairs(points, reach);
}

/** +1 on the first atom, and the opposite sign on every neighbour. None if that is not one pattern. */
export function staggeredSigns(lattice: Lattice): number[] | undefined {
  const bonds = bondsOf(lattice);
  const neighbours = lattice.points.map((): number[] => []);
  for (const [i, j] of bonds) {
    neighbours[i].push(j);
    neighbours[j].push(i);
  }
  const signs = lattice.points.map((_, atom) => Number(atom === 0));
  const reached = [0];
  for (const atom of reached) {
    for (const other of neighbours[atom]) {
      if (signs[other] === 0) reached.push(other);
      signs[other] ||= -signs[atom];
    }
  }
  return reached.length === signs.length && bonds.every(([i, j]) => signs[i] !== signs[j])
    ? signs
    : undefined;
}
