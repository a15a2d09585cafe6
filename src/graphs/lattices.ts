import { type Point, unitDiskPairs } from "./geometry.js";
import { checkCount } from "./limits.js";

/** Sites at unit spacing, and edges as positions among them. */
export interface Lattice {
  readonly points: readonly Point[];
  readonly edges: readonly (readonly [number, number])[];
}

const ROW_HEIGHT = Math.sqrt(3) / 2;

/** Neighbours are 1 apart. Odd rows of cells are moved by `shift` along x, so that a patch stays upright. */
export interface UnitCell {
  readonly width: number;
  readonly height: number;
  readonly shift: number;
  readonly sites: readonly Point[];
}

export const UNIT_CELLS = {
  honeycomb: {
    width: 2 * ROW_HEIGHT,
    height: 1.5,
    shift: ROW_HEIGHT,
    sites: [
      [0, 0],
      [ROW_HEIGHT, 0.5],
    ],
  },
  kagome: {
    width: 2,
    height: 2 * ROW_HEIGHT,
    shift: 1,
    sites: [
      [0, 0],
      [1, 0],
      [0.5, ROW_HEIGHT],
    ],
  },
  lieb: {
    width: 2,
    height: 2,
    shift: 0,
    sites: [
      [0, 0],
      [1, 0],
      [0, 1],
    ],
  },
} satisfies Record<string, UnitCell>;

export function cellSites({ width, height, shift, sites }: UnitCell, row: number, column: number): Point[] {
  return sites.map(([x, y]) => [x + column * width + (row % 2) * shift, y + row * height]);
}

/** The first index runs along x, as in QoolQit. */
export function gridSites(m: number, n: number): [number, number][] {
  checkCount(m * n, "nodes");
  return Array.from({ length: m * n }, (_, site) => [Math.floor(site / n), site % n]);
}

/** Joins the sites that are at most `reach` apart. */
export function joinNeighbours(points: readonly Point[], reach = 1): Lattice {
  return { points, edges: unitDiskPairs(points, reach) };
}

export function circleLattice(n: number): Lattice {
  checkCount(n, "nodes");
  const radius = n === 1 ? 0 : 0.5 / Math.sin(Math.PI / n);
  const angles = Array.from({ length: n }, (_, site) => (2 * Math.PI * site) / n);
  return joinNeighbours(angles.map((angle) => [radius * Math.cos(angle), radius * Math.sin(angle)]));
}

/** Row by row. Odd rows are shifted by half a site, and none reaches past the last triangle. */
export function triangularLattice(m: number, n: number): Lattice {
  const points = gridSites(m + 1, Math.ceil(n / 2) + 1)
    .map(([row, column]) => [column + (row % 2) / 2, row * ROW_HEIGHT])
    .filter(([x]) => 2 * x <= n + 1);
  return joinNeighbours(points);
}

export function hexagonalLattice(m: number, n: number): Lattice {
  return joinNeighbours(honeycombSites(m, n).map(honeycombPoint));
}

/** A honeycomb of twice the size with a site on each edge, which is numbered between its ends. */
export function heavyHexagonalLattice(m: number, n: number): Lattice {
  const sites = honeycombSites(m, n);
  const { points, edges } = joinNeighbours(sites.map(honeycombPoint));
  checkCount(points.length + edges.length, "nodes");
  const sum = (a: Point, b: Point): Point => [a[0] + b[0], a[1] + b[1]];
  const decorated = [...sites.map((_, site) => [site, site]), ...edges]
    .map(([u, v]) => ({ place: sum(sites[u], sites[v]), point: sum(points[u], points[v]) }))
    .sort((a, b) => a.place[0] - b.place[0] || a.place[1] - b.place[1]);
  return joinNeighbours(decorated.map(({ point }) => point));
}

/** [column, row] along n + 1 zigzag columns, without the two corners that belong to no hexagon. */
function honeycombSites(m: number, n: number): [number, number][] {
  const top = 2 * m + 1;
  return gridSites(n + 1, top + 1).filter(
    ([column, row]) => !(column === 0 && row === top) && !(column === n && row === (n % 2) * top),
  );
}

function honeycombPoint([column, row]: Point): Point {
  return [1.5 * column + ((column + row + 1) % 2) / 2, row * ROW_HEIGHT];
}
