import {
  type Checked,
  callable,
  checkRule,
  expecting,
  integer,
  object,
  optional,
  type Rule,
  type Shape,
  wholeUpTo,
} from "./rules.js";

export const MAX_THREADS = 1024;

export interface AsyncOptions {
  /** Stops the work with a `cancelled` error. */
  readonly signal?: AbortSignal;
  /** Called with the fraction done, which never falls and ends at 1. */
  readonly onProgress?: (fraction: number) => void;
}

export interface SeedOptions {
  /** The same seed gives the same result. Default: a fresh one, which solvers and emulators report. */
  readonly seed?: number;
}

export interface ThreadOptions {
  /** From 1 to 1024. The result does not depend on it. Default: one for each core. */
  readonly threads?: number;
}

/** A seed for a caller that gave none. Report it, so that the run can be repeated. */
export function freshSeed(): number {
  return Math.floor(Math.random() * 2 ** 32);
}

/** A signal from another realm or a polyfill is no instance of our `AbortSignal`, and works as well. */
export const signalField = {
  signal: optional(
    expecting<AbortSignal>("an AbortSignal", (value: AbortSignal) => typeof value?.aborted === "boolean"),
  ),
};
export const asyncFields = { ...signalField, onProgress: optional(callable<(fraction: number) => void>()) };
export const threadsField = { threads: optional(wholeUpTo(MAX_THREADS)) };
/** Leaves a missing seed missing. */
export const seedField = { seed: optional(integer) };
/** Draws a seed where none is given. */
export const freshSeedField: { seed: Rule<number> } = {
  seed: (value, path, problems) => (value === undefined ? freshSeed() : integer(value, path, problems)),
};

/**
 * Checks an option bag, and fills in its defaults. `what` names it in the message:
 * `checkOptions({ ...asyncFields, steps: withDefault(count, 100) }, options, "optimize options")`.
 */
export function checkOptions<Fields extends Shape>(
  fields: Fields,
  options: unknown,
  what: string,
): Checked<Fields> {
  return checkValue(object(fields), options, what);
}

/** Checks one argument. */
export function checkValue<T>(rule: Rule<T>, value: unknown, what: string): T {
  return checkRule(rule, value, what, "invalid-argument");
}
