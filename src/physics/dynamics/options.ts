import { z } from "zod";
import { checkArgument } from "../../input/check.js";
import type { AsyncOptions } from "../../numerics/steps.js";
import { Qobj } from "../quantum/qobj.js";

export const DEFAULT_TOLERANCE = 1e-8;

export interface IntegrationOptions extends AsyncOptions {
  /** The error allowed in the state over the whole run, relative to its norm. Default: 1e-8. */
  readonly tolerance?: number;
  /** Times at which a coefficient starts, stops or peaks. Needed only for pulses shorter than 1/16000 of the run. */
  readonly breakpoints?: ArrayLike<number>;
}

export interface OutputOptions {
  /** Operators whose expectation values are wanted at each time. */
  readonly eOps?: readonly Qobj[];
  /** Default: only when there are no `eOps`. */
  readonly storeStates?: boolean;
}

const isList = (value: unknown): boolean => Array.isArray(value) || ArrayBuffer.isView(value);

export function numberList() {
  return z.preprocess(
    (value) => (isList(value) ? Array.from(value as ArrayLike<unknown>) : value),
    z.array(z.number()),
  );
}

export function asyncFields() {
  return {
    signal: z.instanceof(AbortSignal).optional(),
    onProgress: callable<(fraction: number) => void>().optional(),
  };
}

function callable<T>() {
  return z.custom<T>((value) => typeof value === "function", "expected a function");
}

/** The checks of every option that a solver may take. Operators are checked where their sizes are known. */
function optionSchemas() {
  const qobj = z.custom((value) => value instanceof Qobj, "expected a Qobj");
  return {
    ...asyncFields(),
    tolerance: z.number().min(1e-14).max(1e-2),
    breakpoints: numberList(),
    eOps: z.array(qobj),
    storeStates: z.boolean(),
    cOps: z.array(z.unknown()),
    aOps: z.array(z.tuple([qobj, callable()])),
    initialState: qobj,
    allowNonHermitian: z.boolean(),
    ntraj: z.int().min(1).max(1e7),
    seed: z.int(),
    threads: z.int().min(1).max(1024),
    keepRuns: z.boolean(),
    secCutoff: z.union([z.number().nonnegative(), z.literal(Number.POSITIVE_INFINITY)]),
    temperature: z.number().nonnegative(),
  };
}

type OptionName = keyof ReturnType<typeof optionSchemas>;

export const INTEGRATION_OPTIONS = ["tolerance", "breakpoints"] as const;
export const OUTPUT_OPTIONS = ["eOps", "storeStates"] as const;

const checkers = new Map<string, z.ZodType>();

/** Refuses unknown names too. `signal` and `onProgress` are always allowed. */
export function checkOptions(solver: string, options: unknown, names: readonly OptionName[]): void {
  let checker = checkers.get(solver);
  if (!checker) {
    const schemas = optionSchemas();
    const allowed = [...names, "signal", "onProgress"] as const;
    checker = z.strictObject(Object.fromEntries(allowed.map((name) => [name, schemas[name].optional()])));
    checkers.set(solver, checker);
  }
  checkArgument(checker, options, `${solver} options`);
}
