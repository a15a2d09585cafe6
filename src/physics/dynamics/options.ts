import { asyncFields, checkOptions, seedField, threadsField } from "../../input/options.js";
import {
  anything,
  between,
  callable,
  expecting,
  flag,
  instanceOf,
  list,
  numberList,
  optional,
  positive,
  size,
  sizeOrInfinity,
  tuple,
  wholeUpTo,
} from "../../input/rules.js";
import type { Scalar } from "../../numerics/linear-algebra/complex.js";
import type { AsyncOptions } from "../../numerics/steps.js";
import { Qobj } from "../quantum/qobj.js";

/** An observable that is any function of the time and the state. */
export type StateFunction = (time: number, state: Qobj) => Scalar;

export const DEFAULT_TOLERANCE = 1e-8;

export interface IntegrationOptions extends AsyncOptions {
  /** The error allowed in the state over the whole run, relative to its norm. Default: 1e-8. */
  readonly tolerance?: number;
  /** Times at which a coefficient starts, stops or peaks. Needed only for pulses shorter than 1/16000 of the run. */
  readonly breakpoints?: ArrayLike<number>;
}

export interface OutputOptions {
  /** Operators whose expectation values are wanted at each time, or functions of the time and the state. */
  readonly eOps?: readonly (Qobj | StateFunction)[];
  /** Default: only when there are no `eOps`. */
  readonly storeStates?: boolean;
}

const qobj = instanceOf(Qobj, "a Qobj");

/** The checks of every option that a solver may take. Operators are checked where their sizes are known. */
const OPTION_RULES = {
  tolerance: between(1e-14, 1e-2),
  breakpoints: numberList(),
  eOps: list(
    expecting(
      "a Qobj or a function",
      (value: unknown) => value instanceof Qobj || typeof value === "function",
    ),
  ),
  storeStates: flag,
  cOps: list(anything),
  aOps: list(tuple(qobj, callable())),
  initialState: qobj,
  allowNonHermitian: flag,
  ntraj: wholeUpTo(1e7),
  ...seedField,
  ...threadsField,
  keepRuns: flag,
  secCutoff: sizeOrInfinity,
  temperature: size,
  scOps: list(anything),
  heterodyne: flag,
  storeMeasurement: flag,
  dt: positive,
};

type OptionName = keyof typeof OPTION_RULES;

export const INTEGRATION_OPTIONS = ["tolerance", "breakpoints"] as const;
export const OUTPUT_OPTIONS = ["eOps", "storeStates"] as const;

/** Refuses unknown names too. `signal` and `onProgress` are always allowed. */
export function checkSolverOptions(solver: string, options: unknown, names: readonly OptionName[]): void {
  const fields = Object.fromEntries(names.map((name) => [name, optional<unknown>(OPTION_RULES[name])]));
  checkOptions({ ...fields, ...asyncFields }, options, `${solver} options`);
}
