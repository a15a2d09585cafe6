import { RydkitError } from "../../src/errors.js";
import type { Derivative, Step, StepControl } from "../../src/numerics/ode/stepper.js";

// Dormand and Prince's 5(4) pair with its dense output (Hairer, Nørsett and Wanner, sections II.5 and II.6).
const NODES = [0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1];
const STAGES = [
  [],
  [1 / 5],
  [3 / 40, 9 / 40],
  [44 / 45, -56 / 15, 32 / 9],
  [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
  [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
  [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
];
const ERROR = [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40];
const QUARTIC = [
  -12715105075 / 11282082432,
  0,
  87487479700 / 32700410799,
  -10690763975 / 1880347072,
  701980252875 / 199316789632,
  -1453857185 / 822651844,
  69997945 / 29380423,
];
const LAST = 6;

/** An adaptive explicit Runge–Kutta stepper of order 5, with dense output of order 4. */
export function* dormandPrince(
  derivative: Derivative,
  state: Float64Array,
  start: number,
  end: number,
  { relativeTolerance, absoluteTolerance, maxStep }: StepControl,
): Generator<Step> {
  const slopes = NODES.map(() => new Float64Array(state.length));
  const trial = new Float64Array(state.length);
  const sum = new Float64Array(state.length);
  let time = start;
  let step = end - start;

  const interpolate = (at: number, result: Float64Array): void => {
    const s = (at - time) / step;
    combine(sum, slopes, QUARTIC, step);
    for (let i = 0; i < state.length; i++) {
      const change = trial[i] - state[i];
      const bend = step * slopes[0][i] - change;
      const twist = change - step * slopes[LAST][i] - bend;
      result[i] = state[i] + s * (change + (1 - s) * (bend + s * (twist + (1 - s) * sum[i])));
    }
  };

  derivative(time, state, slopes[0]);
  while (time < end) {
    step = Math.min(step, maxStep);
    const next = time + 1.001 * step >= end ? end : time + step;
    if (next === time) {
      const message = `The step size vanished at t = ${time}: the equation is not finite there, or the tolerance is too tight.`;
      throw new RydkitError("not-converged", message, { time });
    }
    step = next - time;
    for (let stage = 1; stage <= LAST; stage++) {
      combine(trial, slopes, STAGES[stage], step, state);
      derivative(time + NODES[stage] * step, trial, slopes[stage]);
    }
    combine(sum, slopes, ERROR, step);
    let error = 0;
    for (let i = 0; i < state.length; i++) {
      const allowed =
        absoluteTolerance + relativeTolerance * Math.max(Math.abs(state[i]), Math.abs(trial[i]));
      error = Math.max(error, Math.abs(sum[i]) / allowed);
    }
    if (error <= 1) {
      yield { end: next, interpolate };
      time = next;
      state.set(trial);
      [slopes[0], slopes[LAST]] = [slopes[LAST], slopes[0]];
    }
    // A step that overflowed has an error of NaN, and shrinks like any other that failed.
    step *= Math.min(5, Math.max(0.1, 0.9 * error ** -0.2 || 0));
    if (!(error <= 1) && time + step >= next) step = 0;
  }
}

/** result = base + step · Σ weights[k] · slopes[k] */
function combine(
  result: Float64Array,
  slopes: readonly Float64Array[],
  weights: readonly number[],
  step: number,
  base?: Float64Array,
): void {
  if (base) result.set(base);
  else result.fill(0);
  for (let k = 0; k < weights.length; k++) {
    const factor = step * weights[k];
    const slope = slopes[k];
    if (factor !== 0) for (let i = 0; i < result.length; i++) result[i] += factor * slope[i];
  }
}
