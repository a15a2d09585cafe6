import { showValue } from "../../input/check.js";
import { checkLimit } from "../../input/limits.js";
import { refuse } from "../../input/refuse.js";
import { type Complex, type Scalar, toComplex } from "../../numerics/linear-algebra/complex.js";

/** The most rows or columns of any object. */
export const MAX_DIMENSION = 2 ** 24;
/** The most entries of a dense matrix: 4096 × 4096. */
export const MAX_DENSE_ENTRIES = 2 ** 24;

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
  checkArity("linspace", arguments, 3);
  checkNumbers([start, end], "The ends of a range");
  checkInteger(count, 1, MAX_DIMENSION, "The number of points");
  const at = (k: number): number => (k === count - 1 ? end : start + (k * (end - start)) / (count - 1));
  return Float64Array.from({ length: count }, (_, k) => (k === 0 ? start : at(k)));
}

export function checkEntryCount(count: number): void {
  checkLimit(count, 4 * MAX_DIMENSION, "The number of entries in the product");
}

/**
 * Refuses arguments beyond the `most` that a function takes: in QuTiP they would mean something. What `map`,
 * `reduce` and `Array.from` add when they call a function is let through, unless it could be a meant number.
 */
export function checkArity(name: string, given: IArguments, most: number): void {
  let count = given.length;
  while (count > most && given[count - 1] === undefined) count--;
  if (count <= most || isCallback(given)) return;
  if (count === 2 && Number.isInteger(given[1]) && typeof given[0] !== "number" && !name.includes("."))
    return;
  const takes = most === 0 ? "no arguments" : `at most ${most} argument${most > 1 ? "s" : ""}`;
  refuse(`${name} takes ${takes}, but also got ${showValue(given[most] ?? given[count - 1])}.`, {
    most,
    count,
  });
}

/** Whether a call ends in a value, its index and its list, as a call from a method of the list does. */
export function isCallback(given: IArguments): boolean {
  const last = given.length - 1;
  const isList = Array.isArray(given[last]) || ArrayBuffer.isView(given[last]);
  return (
    last >= 2 &&
    isList &&
    Number.isInteger(given[last - 1]) &&
    given[last][given[last - 1]] === given[last - 2]
  );
}
