import { closestPair, distance, farthestPair, type Point } from "../../graphs/geometry.js";
import type { Random } from "../../numerics/random.js";
import type { Steps } from "../../numerics/steps.js";
import { Effort } from "../effort.js";
import type { Field } from "./gadgets.js";
import type { Site } from "./network.js";
import { outside, Patch, SLACK } from "./patch.js";

/** The longest edge and the least gap, in the order in which they are tried. */
const LENGTHS = [
  [1.02, 1.4],
  [1.48, 2],
  [1.8, 2.4],
  [2.1, 2.8],
  [2.1, 2.5],
  [2.6, 3.05],
];
const TURNS = 6;
/** Rows that are closer than this share of the spacing would spread the atoms too thin. */
const CLOSEST_ROWS = 0.45;

interface Disks {
  readonly points: readonly Point[];
  readonly neighbours: readonly (readonly number[])[];
  readonly weights: readonly number[];
}

/** The same shape, turned and scaled so that it lies in the field's rows, if it has rows of its own. */
export function alignedWithRows(points: readonly Point[], field: Field): Point[] | undefined {
  const pair = closestPair(points);
  if (!pair) return [[0, 0]];
  const [a, b] = [points[pair.first], points[pair.second]];
  const along = -Math.atan2(b[1] - a[1], b[0] - a[0]);
  for (const angle of [0, along, along + Math.PI / 2]) {
    const shape = turned(points, angle, 1 / pair.distance);
    const heights = shape.map(([, y]) => y).sort((p, q) => p - q);
    const gaps = heights.slice(1).map((y, k) => y - heights[k]);
    const rowGap = Math.min(1, ...gaps.filter((gap) => gap > 1e-4));
    const placed = inMiddle(turned(shape, 0, 1 / rowGap));
    if (rowGap >= CLOSEST_ROWS && placed.every(([x, y]) => outside(field, x, y) < 1e-9)) return placed;
  }
  return undefined;
}

/** Moves the atoms of a unit-disk layout into the field's rows or traps, and keeps its edges. */
export function* hopOntoField(
  { points, neighbours, weights }: Disks,
  field: Field,
  longestEdge: number,
  random: Random,
): Steps<Point[] | undefined> {
  const longest = Math.max(
    1e-9,
    ...neighbours.flatMap((others, a) => others.map((b) => distance(points[a], points[b]))),
  );
  for (const [edge, gap] of LENGTHS.filter(([length]) => length <= longestEdge)) {
    for (let turn = 0; turn < TURNS; turn++) {
      const start = inMiddle(turned(points, turn && random.uniform(0, Math.PI), edge / longest));
      const sites = sitesAt(start, neighbours, weights);
      const patch = new Patch(sites, { edge, gap, field }, new Effort(Infinity));
      patch.hop(Math.min(400, Math.ceil(2e6 / sites.length ** 2)), 0.08, random);
      yield;
      if (!patch.isSound) continue;
      yield* patch.polish();
      patch.commit();
      return sites.map(({ x, y }) => [x, y]);
    }
  }
  return undefined;
}

/** Draws the heavy atoms of a unit-disk layout together, within its own longest edge, gap and spacing. */
export function* tightenHeavyEdges({ points, neighbours, weights }: Disks, field: Field): Steps<Point[]> {
  const start = turned(points, 0, 1 / (closestPair(points)?.distance ?? 1));
  const edge = farthestPair(start, (a, b) => neighbours[a].includes(b))?.distance ?? 1;
  const gap = closestPair(start, (a, b) => !neighbours[a].includes(b))?.distance ?? 2 * edge;
  const sites = sitesAt(start, neighbours, weights);
  const patch = new Patch(sites, { edge, gap, field }, new Effort(Infinity));
  // The rules' slack must not close the gap.
  if (gap - edge > 10 * SLACK) yield* patch.polish();
  patch.commit();
  return sites.map(({ x, y }) => [x, y]);
}

function sitesAt(
  points: readonly Point[],
  neighbours: Disks["neighbours"],
  weights: readonly number[],
): Site[] {
  const sites = points.map(
    ([x, y], a): Site => ({ x, y, weight: weights[a], literals: [], neighbours: new Set() }),
  );
  for (const [a, others] of neighbours.entries()) for (const b of others) sites[a].neighbours.add(sites[b]);
  return sites;
}

function turned(points: readonly Point[], angle: number, factor: number): Point[] {
  const [cos, sin] = [factor * Math.cos(angle), factor * Math.sin(angle)];
  return points.map(([x, y]) => [x * cos - y * sin, x * sin + y * cos]);
}

function inMiddle(points: readonly Point[]): Point[] {
  const [x0, y0] = [0, 1].map((axis) => {
    const places = points.map((point) => point[axis]);
    return (Math.min(...places) + Math.max(...places)) / 2;
  });
  return points.map(([x, y]) => [x - x0, y - y0]);
}
