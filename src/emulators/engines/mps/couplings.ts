// The interaction as a compressed matrix product operator. The sites before a cut act on those after it
// only through a few weighted sums of their occupations, the cut's channels, which an SVD finds.

import { ComplexMatrix } from "../../../numerics/linear-algebra/complex-matrix.js";
import type { DenseArena } from "../../../numerics/linear-algebra/dense-arena.js";

export type Rows = readonly (readonly number[])[];

/** How a site looks from the left. A weight list has one entry for each channel before the site. */
export interface SiteCouplings {
  /** The channels' energies with this site and with the next. */
  readonly own: readonly number[];
  readonly next: readonly number[];
  /** The energy of this site with the next. */
  readonly neighbour: number;
  /** The channels after the site, as weights followed by that of the site itself. */
  readonly onward: Rows;
  /** Likewise, the sums that act beyond the next site, each with its strength. */
  readonly distant: Rows;
  readonly distantStrengths: readonly number[];
}

/** Term b acts across a window as (Σ left[b] · left channels) ⊗ (Σ right[b] · right channels). */
export interface Crossing {
  readonly left: Rows;
  readonly right: Rows;
  /** Descending. */
  readonly strengths: readonly number[];
}

export interface Direction {
  readonly sites: readonly SiteCouplings[];
  /** For windows of one and of two sites, by their first. */
  readonly crossings: readonly (readonly Crossing[])[];
}

export interface Couplings {
  /** For the chain at rest, and flipped. */
  readonly directions: readonly [Direction, Direction];
  /** In rad/µs: the most that what was left out can turn the state, and one atom's. */
  readonly dropped: { readonly state: number; readonly atom: number };
}

export const dot = (a: readonly number[], b: readonly number[]): number =>
  a.reduce((sum, x, k) => sum + x * b[k], 0);

/** Each row of `weights` mixes the rows of `rows`. */
const mix = (weights: Rows, rows: Rows): number[][] =>
  weights.map((own) => (rows[0] ?? []).map((_, k) => own.reduce((sum, x, row) => sum + x * rows[row][k], 0)));

/** `energies` is in the order of the sites. Couplings across a cut that are weaker than `floor` are dropped. */
export function compressCouplings(arena: DenseArena, energies: Rows, floor: number): Couplings {
  const count = energies.length;
  const dropped = { state: 0, atom: 0 };
  const leading = (rows: Rows): { vectors: Rows; values: readonly number[]; lost: number } => {
    const total = rows.reduce((sum, row) => sum + dot(row, row), 0);
    if (total <= floor * floor) return { vectors: [], values: [], lost: total };
    const matrix = arena.store(ComplexMatrix.fromRows(rows));
    const found = arena.singularVectors(matrix, { weight: floor * floor, maxRank: count });
    const loaded = arena.load(found.vectors);
    arena.release(matrix, found.vectors);
    const vectors = found.values.map((_, k) => rows.map((_, row) => loaded.get(k, row).re));
    return { vectors, values: found.values, lost: found.discardedWeight };
  };

  // For each cut, `fields` holds each channel's energy with every later site, and `shapes` its weights.
  const sides = [energies, energies.map((row) => row.toReversed()).reverse()].map((matrix) => {
    const fields: Rows[] = [[]];
    const shapes: Rows[] = [[]];
    const sites = matrix.map((row, site): SiteCouplings => {
      const reach = [...fields[site].map((field) => field.slice(1)), row.slice(site + 1)];
      const onward = leading(reach).vectors;
      const distant = leading(reach.map((field) => field.slice(1)));
      fields.push(mix(onward, reach));
      shapes.push(mix(onward, [...shapes[site].map((shape) => [...shape, 0]), [...Array(site).fill(0), 1]]));
      return {
        own: fields[site].map((field) => field[0]),
        next: fields[site].map((field) => field[1] ?? 0),
        neighbour: row[site + 1] ?? 0,
        onward,
        distant: distant.vectors,
        distantStrengths: distant.values,
      };
    });
    const missing = matrix.map(() => 0);
    for (let site = 1; site < count; site++) {
      const [kept = []] = mix([sites[site].own], shapes[site]);
      for (let other = 0; other < site; other++) {
        const gap = Math.abs(matrix[other][site] - (kept[other] ?? 0));
        missing[site] += gap;
        missing[other] += gap;
      }
    }
    // A coupling J spreads the energies by at most ±J/2, and `missing` has it twice.
    dropped.state = Math.max(dropped.state, missing.reduce((sum, gap) => sum + gap) / 4);
    dropped.atom = Math.max(dropped.atom, ...missing);
    return { sites, fields, shapes };
  });

  let worstCrossing = 0;
  const crossings = [1, 2].map((width) =>
    Array.from({ length: count + 1 - width }, (_, first): Crossing => {
      const partners = sides[1].shapes[count - first - width];
      const between = sides[0].fields[first].map((field) =>
        partners.map((shape) => dot(shape, field.toReversed())),
      );
      const { vectors, values, lost } = leading(between);
      dropped.state += Math.sqrt(lost) / 2;
      worstCrossing = Math.max(worstCrossing, Math.sqrt(lost));
      return { left: vectors, right: mix(vectors, between), strengths: values };
    }),
  );
  const flipped = crossings.map((list) =>
    list.map(({ left, right, strengths }) => ({ left: right, right: left, strengths })).reverse(),
  );
  return {
    directions: [
      { sites: sides[0].sites, crossings },
      { sites: sides[1].sites, crossings: flipped },
    ],
    dropped: { state: dropped.state, atom: dropped.atom + worstCrossing },
  };
}
