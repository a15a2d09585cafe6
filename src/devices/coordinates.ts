import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import { RydkitError } from "../errors.js";
import type { Point } from "../graphs/geometry.js";
import { showValue } from "../input/check.js";
import { MAX_MAGNITUDE } from "../input/limits.js";
import { refuse } from "../input/refuse.js";

/** Two places closer than this, in µm, are the same place. */
export const POSITION_PRECISION = 1e-6;

/** The most atoms in a register, and traps in a layout or detuning map. */
export const MAX_SITES = 20_000;

/** Rounds as NumPy does, ties to even, so that a value on a limit passes or fails as it does in Pulser. */
export function roundToDecimals(value: number, decimals: number): number {
  const scaled = value * 10 ** decimals;
  const nearest = Math.round(scaled);
  return (nearest - scaled === 0.5 && nearest % 2 !== 0 ? nearest - 1 : nearest) / 10 ** decimals;
}

export function roundPoint(point: Point): Point {
  return point.map((coordinate) => roundToDecimals(coordinate, 6));
}

/** Equal for two points when they round to the same place. */
export function placeKey(point: Point): string {
  return roundPoint(point).join();
}

/** Rounded to six decimals, and sorted by x, then y, then z. */
export function sortedPoints(points: readonly Point[]): Point[] {
  return points.map(roundPoint).sort((a, b) => a[0] - b[0] || a[1] - b[1] || (a[2] ?? 0) - (b[2] ?? 0));
}

/** The SHA-256 that Pulser and Pasqal's cloud know a set of places by. */
export function hashPoints(points: readonly Point[]): string {
  const coordinates = new Uint8Array(Float64Array.from(sortedPoints(points).flat()).buffer);
  return bytesToHex(sha256.create().update(new Uint8Array(points[0].length)).update(coordinates).digest());
}

/** `what` is the plural of what is counted. */
export function checkSiteCount(count: number, what: string): void {
  if (!Number.isInteger(count) || count < 1) {
    const message = `The number of ${what} must be a whole number from 1, got ${showValue(count)}.`;
    refuse(message, { count });
  }
  if (count > MAX_SITES) {
    const message = `There are ${count} ${what}; the limit is ${MAX_SITES}.`;
    throw new RydkitError("limit-exceeded", message, { count, limit: MAX_SITES });
  }
}

/** A frozen copy of points that are all [x, y] or all [x, y, z]. `noun` is what stands at each. */
export function checkedPoints(points: readonly Point[], noun: string): readonly Point[] {
  checkSiteCount(Array.isArray(points) ? points.length : 0, `${noun}s`);
  const dimensions = points[0]?.length === 3 ? 3 : 2;
  return Object.freeze(
    Array.from(points, (point, index) => {
      if (point?.length === dimensions && point.every?.(isCoordinate)) return Object.freeze([...point]);
      const got = Array.isArray(point) && point.length < 5 ? `[${point.map(showValue)}]` : showValue(point);
      const bound =
        point?.every?.(Number.isFinite) && point.length === dimensions ? ` within ±${MAX_MAGNITUDE} µm` : "";
      const message = `Every ${noun} needs ${dimensions} finite coordinates${bound}, but the one at index ${index} has ${got}.`;
      return refuse(message, { index });
    }),
  );
}

function isCoordinate(value: number): boolean {
  return Number.isFinite(value) && Math.abs(value) <= MAX_MAGNITUDE;
}

/** Like `checkedPoints`, for traps, of which no two share a place. */
export function checkedTraps(points: readonly Point[]): readonly Point[] {
  const traps = checkedPoints(points, "trap");
  const seen = new Set<string>();
  for (const key of traps.map(placeKey)) {
    if (seen.has(key)) refuse(`Two traps are at (${key}).`, { place: key });
    seen.add(key);
  }
  return traps;
}

/** The first `count` sites of a triangular lattice, filled ring by ring from the origin. */
export function hexagonalSites(count: number, spacing: number): Point[] {
  const height = Math.sqrt(3) / 2;
  const corners = [-1, -0.5, 0.5, 1, 0.5, -0.5, -1].map((x, k) => [x, [0, 1, 1, 0, -1, -1, 0][k] * height]);
  const sites: Point[] = [[0, 0]];
  for (let ring = 1; sites.length < count; ring++) {
    // An unfinished ring is shared among its six sides, and from the second ring on every other side comes first.
    const turns = ring === 1 ? [0, 1, 2, 3, 4, 5] : [0, 3, 1, 4, 2, 5];
    const size = Math.min(6 * ring, count - sites.length);
    for (let side = 0; side < 6; side++) {
      const share = Math.floor(size / 6) + (turns[side] < size % 6 ? 1 : 0);
      for (let step = 1; step <= share; step++) {
        const along = (axis: number) => corners[side][axis] * (ring - step) + corners[side + 1][axis] * step;
        sites.push([along(0) * spacing + 0, along(1) * spacing + 0]);
      }
    }
  }
  return sites;
}
