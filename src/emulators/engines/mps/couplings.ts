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
  /** The size of what was left out, in rad/µs. */
  readonly dropped: number;
}

/** A channel costs little beside a crossing term, and its error spreads to later cuts. */
const CHANNEL_SHARE = 0.1;

export const dot = (a: readonly number[], b: readonly number[]): number =>
  a.reduce((sum, x, k) => sum + x * b[k], 0);

/** Each row of `weights` mixes the rows of `rows`. */
const mix = (weights: Rows, rows: Rows): number[][] =>
  weights.map((own) => (rows[0] ?? []).map((_, k) => own.reduce((sum, x, row) => sum + x * rows[row][k], 0)));

/** `energies` is in the order of the sites. Couplings across a cut that are weaker than `floor` are dropped. */
export function compressCouplings(arena: DenseArena, energies: Rows, floor: number): Couplings {
  const count = energies.length;
  let droppedWeight = 0;
  const leading = (rows: Rows, limit: number): { vectors: Rows; values: readonly number[]; lost: number } => {
    const total = rows.reduce((sum, row) => sum + dot(row, row), 0);
    if (total <= limit * limit) return { vectors: [], values: [], lost: total };
    const matrix = arena.store(ComplexMatrix.fromRows(rows));
    const found = arena.singularVectors(matrix, { weight: limit * limit, maxRank: count });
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
      const { vectors: onward, lost } = leading(reach, CHANNEL_SHARE * floor);
      const distant = leading(
        reach.map((field) => field.slice(1)),
        floor,
      );
      droppedWeight += lost;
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
    return { sites, fields, shapes };
  });

  const crossings = [1, 2].map((width) =>
    Array.from({ length: count + 1 - width }, (_, first): Crossing => {
      const partners = sides[1].shapes[count - first - width];
      const between = sides[0].fields[first].map((field) =>
        partners.map((shape) => dot(shape, field.toReversed())),
      );
      const { vectors, values, lost } = leading(between, floor);
      droppedWeight += lost;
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
    dropped: Math.sqrt(droppedWeight),
  };
}
