import type { Point } from "../../graphs/geometry.js";
import { range } from "../waveforms/waveform.js";
import { centred } from "./base-register.js";

const JACOBI_SWEEPS = 12;

/** A width under this share of the points' extent is rounding. */
const RELATIVE_ROUNDING = 1e-12;

/** 3D points in their best-fitting plane, and the thickness of the slab that they fill. */
export function flattenPoints(points: readonly Point[]): { points: Point[]; width: number } {
  const offsets = centred(points);
  const columns = [0, 1, 2].map((axis) => offsets.map((point) => point[axis]));
  const dot = (a: number[], b: number[]) => a.reduce((total, value, k) => total + value * b[k], 0);
  // One-sided Jacobi rotations turn the points onto their principal axes, and leave aligned ones as they are.
  for (let step = 0; step < 3 * JACOBI_SWEEPS; step++) {
    const [a, b] = [columns[step % 3], columns[(step + 1) % 3]];
    const isDegenerate = range(a).max === range(a).min || range(b).max === range(b).min;
    if (isDegenerate || dot(a, b) === 0) continue;
    const angle = Math.atan((2 * dot(a, b)) / (dot(a, a) - dot(b, b))) / 2;
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    for (let k = 0; k < a.length; k++) [a[k], b[k]] = [cos * a[k] + sin * b[k], cos * b[k] - sin * a[k]];
  }
  const spreads = columns.map((column) => dot(column, column));
  const normal = spreads.lastIndexOf(Math.min(...spreads));
  const extents = columns.map((column) => range(column).max - range(column).min);
  const [xs, ys] = columns.filter((_, axis) => axis !== normal);
  const width = extents[normal] > RELATIVE_ROUNDING * Math.max(...extents) ? extents[normal] : 0;
  return { points: xs.map((x, k) => [x, ys[k]]), width };
}
