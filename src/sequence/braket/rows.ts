import { distance, type Point } from "../../graphs/geometry.js";
import { range } from "../waveforms/waveform.js";
import { type AquilaLimits, stepsAtLeast } from "./limits.js";

/** Atoms on Aquila's grid and in its rows. */
export interface Arrangement {
  /** In µm, from the field's lower left corner. */
  readonly sites: readonly Point[];
  /** Anticlockwise, in rad. */
  readonly rotation: number;
  /** The farthest that an atom moved beside the turn and the shift of the whole. */
  readonly largestMoveUm: number;
  readonly fitsField: boolean;
}

/** Atoms whose y differ by up to these shares of the row distance are tried as one row. */
const ROW_THICKNESSES = [0.01, 0.1, 0.3, 0.6];
const EVEN_TURNS = 180;
const MAX_ALIGNING_TURNS = 600;

/** Turning the register changes no physics, so it takes the turn at which the atoms have to move least. */
export function arrangeInRows(points: readonly Point[], limits: AquilaLimits): Arrangement {
  const grid = limits.positionResolutionUm;
  let best: Arrangement | undefined;
  for (const rotation of turns(points)) {
    const [cos, sin] = [Math.cos(rotation), Math.sin(rotation)];
    const turned = points.map(([x, y]) => [x * cos - y * sin, x * sin + y * cos]);
    for (const share of ROW_THICKNESSES) {
      const found = { ...snap(turned, share * limits.minRowDistanceUm, limits), rotation };
      const isCloser = !best || found.largestMoveUm < best.largestMoveUm - grid / 2;
      if (found.fitsField === best?.fitsField ? isCloser : !best?.fitsField) best = found;
    }
    if (best?.fitsField && best.largestMoveUm <= grid) break;
  }
  return best as Arrangement;
}

/** None first, then those that put an atom level with a near one, then all in even steps. */
function* turns(points: readonly Point[]): Generator<number> {
  yield* [0, Math.PI / 2];
  const pairs = points.flatMap((a, k) => points.slice(k + 1).map((b) => ({ a, b, gap: distance(a, b) })));
  for (const { a, b } of pairs.sort((p, q) => p.gap - q.gap).slice(0, MAX_ALIGNING_TURNS)) {
    yield -Math.atan((b[1] - a[1]) / (b[0] - a[0]));
  }
  for (let step = 1; step < EVEN_TURNS; step++) yield (Math.PI * step) / EVEN_TURNS;
}

function snap(
  points: readonly Point[],
  thickness: number,
  limits: AquilaLimits,
): Omit<Arrangement, "rotation"> {
  const grid = limits.positionResolutionUm;
  const [left, bottom] = [0, 1].map((axis) => range(points.map((point) => point[axis])).min);
  const wanted = points.map(([x, y]) => [(x - left) / grid, (y - bottom) / grid]);
  const rows: number[][] = [];
  for (const atom of [...wanted.keys()].sort((a, b) => wanted[a][1] - wanted[b][1])) {
    const row = rows.at(-1);
    if (row && (wanted[atom][1] - wanted[row[0]][1]) * grid <= thickness) row.push(atom);
    else rows.push([atom]);
  }
  const heights = spread(
    rows.map((row) => (wanted[row[0]][1] + wanted[row[row.length - 1]][1]) / 2),
    stepsAtLeast(limits.minRowDistanceUm, grid),
  );
  const placed: Point[] = new Array(points.length);
  rows.forEach((row, k) => {
    row.sort((a, b) => wanted[a][0] - wanted[b][0]);
    const places = spread(
      row.map((atom) => wanted[atom][0]),
      stepsAtLeast(limits.minDistanceUm, grid),
    );
    for (const [column, atom] of row.entries()) placed[atom] = [places[column], heights[k]];
  });
  const [xs, ys] = [0, 1].map((axis) => range(placed.map((point) => point[axis])));
  return {
    sites: placed.map(([x, y]) => [(x - xs.min) * grid, (y - ys.min) * grid]),
    largestMoveUm: grid * range(placed.map((point, atom) => distance(point, wanted[atom]))).max,
    fitsField:
      (xs.max - xs.min - 0.5) * grid < limits.widthUm && (ys.max - ys.min - 0.5) * grid < limits.heightUm,
  };
}

/** The whole numbers nearest to sorted values that are at least `gap` apart, by pooling adjacent violators. */
function spread(sorted: readonly number[], gap: number): number[] {
  const pools: { total: number; count: number }[] = [];
  sorted.forEach((value, k) => {
    const pool = { total: value - k * gap, count: 1 };
    for (
      let last = pools.at(-1);
      last && last.total / last.count > pool.total / pool.count;
      last = pools.at(-1)
    ) {
      pool.total += last.total;
      pool.count += last.count;
      pools.pop();
    }
    pools.push(pool);
  });
  const levels = pools.flatMap(({ total, count }) =>
    new Array<number>(count).fill(Math.round(total / count)),
  );
  return levels.map((level, k) => level + k * gap);
}
