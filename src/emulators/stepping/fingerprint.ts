// Comparing two runs without keeping either state: a count sketch preserves distances to a few
// percent, and is exact for a state no longer than itself.

import type { FloatArray } from "../../numerics/linear-algebra/vectors.js";
import { innerProduct, norm, scaleRange } from "../../numerics/linear-algebra/vectors.js";
import { inSlices, type Steps } from "../../numerics/steps.js";
import type { Reading } from "./propagator.js";

export interface Fingerprint {
  /** Of the state as if it were normalised. */
  readonly sketch: Float64Array;
  /** The total probability before normalising. */
  readonly weight: number;
  /** A density matrix's populations. Its sketch alone would understate the error of a mixed state. */
  readonly populations?: Float64Array;
}

/** What the fingerprints of one run may hold in all, in numbers. */
const BUDGET = 2 ** 21;

function* fingerprintOf({ data, diagonal }: Reading, outputCount: number): Steps<Fingerprint> {
  const buckets = 2 * 256 * outputCount <= BUDGET ? 256 : 32;
  const sketch = new Float64Array(2 * buckets);
  let weight = 0;
  yield* inSlices(data.length / 2, (from, to) => {
    weight += addToSketch(sketch, data, from, to);
  });
  if (!diagonal) return { sketch: scaled(sketch, 1 / Math.sqrt(weight)), weight };
  const populations = Float64Array.from(diagonal, (entry) => data[2 * entry]);
  weight = populations.reduce((sum, population) => sum + population, 0);
  return { sketch: scaled(sketch, 1 / weight), weight, populations: scaled(populations, 1 / weight) };
}

/** Normalises the state in place. */
export function* normalise(state: Reading, outputCount: number): Steps<Fingerprint> {
  const fingerprint = yield* fingerprintOf(state, outputCount);
  const factor = state.diagonal ? 1 / fingerprint.weight : 1 / Math.sqrt(fingerprint.weight);
  const entries = Math.abs(factor - 1) > 1e-12 ? state.data.length / 2 : 0;
  yield* inSlices(entries, (from, to) => scaleRange(state.data, from, to - from, factor, 0));
  return fingerprint;
}

function scaled(values: Float64Array, factor: number): Float64Array {
  for (let at = 0; at < values.length; at++) values[at] *= factor;
  return values;
}

/** Returns the squared norm of the part. */
function addToSketch(sketch: Float64Array, data: FloatArray, from: number, to: number): number {
  const buckets = sketch.length >> 1;
  let weight = 0;
  for (let row = from; row < to; row += buckets) {
    const shift = scramble(row + 1);
    const end = Math.min(row + buckets, to);
    for (let index = row; index < end; index++) {
      const sign = (scramble(index) >> 31) | 1;
      const bucket = 2 * ((index + shift) & (buckets - 1));
      const re = data[2 * index];
      const im = data[2 * index + 1];
      sketch[bucket] += sign * re;
      sketch[bucket + 1] += sign * im;
      weight += re * re + im * im;
    }
  }
  return weight;
}

export function scramble(index: number): number {
  const hash = Math.imul(index, 0x9e3779b1);
  const mixed = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b);
  return mixed ^ (mixed >>> 16);
}

/** For vectors, the distance apart from a global phase, which bounds the total variation distance. */
export function distanceBetween(a: Fingerprint, b: Fingerprint): number {
  const { re, im } = a.populations ? { re: 1, im: 0 } : innerProduct(b.sketch, a.sketch);
  const size = Math.hypot(re, im);
  const [cosine, sine] = size > 0 ? [re / size, im / size] : [1, 0];
  const gap = new Float64Array(a.sketch.length);
  for (let at = 0; at < gap.length; at += 2) {
    gap[at] = a.sketch[at] - (cosine * b.sketch[at] - sine * b.sketch[at + 1]);
    gap[at + 1] = a.sketch[at + 1] - (cosine * b.sketch[at + 1] + sine * b.sketch[at]);
  }
  const other = b.populations as Float64Array;
  const variation = a.populations?.reduce(
    (sum, population, index) => sum + Math.abs(population - other[index]) / 2,
    0,
  );
  return Math.max(norm(gap), variation ?? 0);
}
