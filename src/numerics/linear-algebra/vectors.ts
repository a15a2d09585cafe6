// Complex vectors are arrays of interleaved real and imaginary parts.
import type { Complex } from "./complex.js";

export type FloatArray = Float32Array | Float64Array;

/** The Euclidean norm, of a real or a complex vector. */
export function norm(vector: FloatArray): number {
  let sum = 0;
  for (let i = 0; i < vector.length; i++) sum += vector[i] * vector[i];
  return Math.sqrt(sum);
}

/** Σ conj(aᵢ) bᵢ */
export function innerProduct(a: FloatArray, b: FloatArray): Complex {
  let re = 0;
  let im = 0;
  for (let i = 0; i < a.length; i += 2) {
    re += a[i] * b[i] + a[i + 1] * b[i + 1];
    im += a[i] * b[i + 1] - a[i + 1] * b[i];
  }
  return { re, im };
}

/** Adds (re + i·im) times `count` entries of `source` to `target`. `to` and `from` count complex entries. */
export function addScaled(
  target: FloatArray,
  to: number,
  source: FloatArray,
  from: number,
  count: number,
  re: number,
  im: number,
): void {
  if (re === 0 && im === 0) return;
  for (let t = 2 * to, s = 2 * from, end = s + 2 * count; s < end; t += 2, s += 2) {
    const x = source[s];
    const y = source[s + 1];
    target[t] += re * x - im * y;
    target[t + 1] += re * y + im * x;
  }
}

/** Multiplies `count` entries, from the complex entry `from`, by re + i·im. */
export function scaleRange(vector: FloatArray, from: number, count: number, re: number, im: number): void {
  for (let i = 2 * from, end = i + 2 * count; i < end; i += 2) {
    const x = vector[i];
    vector[i] = re * x - im * vector[i + 1];
    vector[i + 1] = re * vector[i + 1] + im * x;
  }
}
