import type { AsyncOptions } from "../../input/options.js";
import { anyObject, checkRule, oneOf } from "../../input/rules.js";
import { findGradient, findLevels, findMinimumGap } from "./control.js";
import { emulateJob, hamiltonians, type Warn } from "./emulation.js";
import { decodeShots, encodeProblem } from "./problems.js";

/** Takes the rest of its request. The client raises the `warnings` of what it gives, and those of `warn` at once. */
type Operation = (request: never, options: AsyncOptions, warn: Warn) => object | Promise<object>;

const OPERATIONS = {
  emulate: emulateJob,
  hamiltonians,
  encode: encodeProblem,
  decode: decodeShots,
  gradient: findGradient,
  energyLevels: findLevels,
  minimumGap: findMinimumGap,
} satisfies Record<string, Operation>;

export function perform(request: unknown, options: AsyncOptions, warn: Warn): object | Promise<object> {
  const { operation, ...rest } = checkRule(anyObject, request, "request");
  const names = Object.keys(OPERATIONS) as (keyof typeof OPERATIONS)[];
  const run: Operation = OPERATIONS[checkRule(oneOf(...names), operation, "operation")];
  return run(rest as never, options, warn);
}
