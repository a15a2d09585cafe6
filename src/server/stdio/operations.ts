import type { AsyncOptions } from "../../input/options.js";
import { anyObject, checkRule, oneOf } from "../../input/rules.js";
import { findLevels, findMinimumGap } from "./control.js";
import { emulateJob, hamiltonians } from "./emulation.js";
import { decodeShots, encodeProblem } from "./problems.js";

/** Each takes the rest of its request. The client raises the `warnings` of what it gives. */
const OPERATIONS = {
  emulate: emulateJob,
  hamiltonians,
  encode: encodeProblem,
  decode: decodeShots,
  energyLevels: findLevels,
  minimumGap: findMinimumGap,
} satisfies Record<string, (request: never, options: AsyncOptions) => object | Promise<object>>;

export function perform(request: unknown, options: AsyncOptions): object | Promise<object> {
  const { operation, ...rest } = checkRule(anyObject, request, "request");
  const names = Object.keys(OPERATIONS) as (keyof typeof OPERATIONS)[];
  return OPERATIONS[checkRule(oneOf(...names), operation, "operation")](rest as never, options);
}
