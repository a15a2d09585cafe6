import { showValue } from "../../input/check.js";
import { checkOptions } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { anything } from "../../input/rules.js";
import { Interpolant } from "../../numerics/interpolation.js";
import { type Complex, complex, type Scalar, toComplex } from "../../numerics/linear-algebra/complex.js";
import { checkTimes } from "../../numerics/ode/times.js";
import { checkScalar, isFiniteScalar } from "../quantum/arguments.js";

/** A function's first calls are made twice, which shows at once if it draws random numbers. */
const REPEATED_CALLS = 16;

/** Values at increasing times. Before the first and after the last, the value there holds. */
export interface SampledCoefficient {
  readonly times: ArrayLike<number>;
  readonly values: ArrayLike<Scalar>;
  /** `step` holds each value until the next time. Default: `linear`. */
  readonly interpolator?: "linear" | "pchip" | "step";
}

/** A function must give the same value whenever it is called with the same time. */
export type Coefficient = ((time: number) => Scalar) | SampledCoefficient;

export interface CheckedCoefficient {
  at(time: number): Complex;
  readonly breakpoints: ArrayLike<number>;
}

/** `what` names the term, as in "H[1]". */
export function checkCoefficient(coefficient: Coefficient, what: string): CheckedCoefficient {
  if (typeof coefficient === "function") {
    let calls = 0;
    const at = (time: number): Complex => {
      const value = coefficient(time);
      if (calls++ < REPEATED_CALLS && JSON.stringify(value) !== JSON.stringify(coefficient(time))) {
        refuse(
          `The coefficient of ${what} gave two values for t = ${time}. Draw any noise beforehand, and give it as { times, values }.`,
        );
      }
      return isFiniteScalar(value)
        ? toComplex(value)
        : checkScalar(value, `The coefficient of ${what} at t = ${time}`);
    };
    return { at, breakpoints: [] };
  }
  const { times, values, interpolator = "linear" } = coefficient ?? {};
  if (!times || !values) {
    refuse(
      `The coefficient of ${what} must be a function of time or { times, values }, got ${showValue(coefficient)}.`,
    );
  }
  checkOptions(
    { times: anything, values: anything, interpolator: anything },
    coefficient,
    `samples of ${what}`,
  );
  checkTimes(times, `sample times of ${what}`);
  if (values.length !== times.length)
    refuse(`${what} has ${times.length} sample times for ${values.length} values.`);
  const samples = Array.from(values, (value, k) => checkScalar(value, `Sample ${k} of ${what}`));
  if (interpolator === "step")
    return { at: (time) => samples[lastAtOrBefore(times, time)], breakpoints: times };
  if (interpolator !== "linear" && interpolator !== "pchip") {
    refuse(
      `The interpolator of ${what} must be "linear", "pchip" or "step", got ${showValue(interpolator)}.`,
    );
  }
  const [re, im] = (["re", "im"] as const).map(
    (part) =>
      new Interpolant(
        interpolator,
        times,
        samples.map((sample) => sample[part]),
      ),
  );
  const at = (time: number): Complex => {
    const inside = Math.min(Math.max(time, times[0]), times[times.length - 1]);
    return complex(re.evaluate(inside), im.evaluate(inside));
  };
  return { at, breakpoints: times };
}

function lastAtOrBefore(times: ArrayLike<number>, time: number): number {
  let low = 0;
  for (let high = times.length - 1; low < high; ) {
    const middle = (low + high + 1) >>> 1;
    if (times[middle] <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}
