import { showValue } from "../../input/check.js";
import { checkLimit } from "../../input/limits.js";
import { refuse } from "../../input/refuse.js";
import { type Complex, type Scalar, toComplex } from "../../numerics/linear-algebra/complex.js";

/** The most rows or columns of any object. */
export const MAX_DIMENSION = 2 ** 24;
/** The most entries of a dense matrix: 4096 × 4096. */
const MAX_DENSE_ENTRIES = 2 ** 24;

export function checkDenseSize(rows: number, columns: number): void {
  checkLimit(rows * columns, MAX_DENSE_ENTRIES, `The number of entries in a dense ${rows}×${columns} matrix`);
}

/** `what` starts the sentence, as in "The level". */
export function checkInteger(value: number, low: number, high: number, what: string): number {
  if (Number.isInteger(value) && value >= low && value <= high) return value;
  refuse(`${what} must be a whole number from ${low} to ${high}, got ${showValue(value)}.`, { value });
}

export function checkLevels(levels: number): number {
  return checkInteger(levels, 1, MAX_DIMENSION, "The number of levels");
}

export function isFiniteScalar(value: unknown): value is Scalar {
  if (typeof value === "number") return Number.isFinite(value);
  return Number.isFinite((value as Complex | undefined)?.re) && Number.isFinite((value as Complex).im);
}

export function checkScalar(value: Scalar, what: string): Complex {
  if (isFiniteScalar(value)) return toComplex(value);
  refuse(`${what} must be a finite number or { re, im }, got ${showValue(value)}.`);
}

export function checkNumbers(values: ArrayLike<number>, what: string): Float64Array {
  const isList = typeof values === "object" && values?.length >= 0;
  if (isList && Array.from(values).every(Number.isFinite)) return Float64Array.from(values);
  refuse(`${what} must be a list of finite numbers.`);
}

/** `count` evenly spaced numbers, both ends included. */
export function linspace(start: number, end: number, count: number): Float64Array {
  checkNumbers([start, end], "The ends of a range");
  checkInteger(count, 1, MAX_DIMENSION, "The number of points");
  const at = (k: number): number => (k === count - 1 ? end : start + (k * (end - start)) / (count - 1));
  return Float64Array.from({ length: count }, (_, k) => (k === 0 ? start : at(k)));
}
