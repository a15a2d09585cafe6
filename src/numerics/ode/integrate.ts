import { RydkitError } from "../../errors.js";
import type { Steps } from "../steps.js";
import type { Derivative, StepControl, Stepper } from "./stepper.js";
import { checkTimes, segmentEdges } from "./times.js";

const STEPS_BETWEEN_PAUSES = 16;

export interface OdeProblem {
  readonly derivative: Derivative;
  /** The state at `times[0]`. It is not changed. */
  readonly initial: Float64Array;
  /** When the state is wanted, never falling. Only the first and the last affect the steps. */
  readonly times: ArrayLike<number>;
  /**
   * Every time at which a drive starts, stops, jumps or bends. A stepper cannot see a pulse that
   * falls between its stages, so the list is required, even if empty.
   */
  readonly breakpoints: ArrayLike<number>;
  /** Receives the state at `times[index]`, in order. Copy what you keep. */
  onOutput(index: number, state: Float64Array): void;
}

/** The tolerances default to 1e-8 (relative) and 1e-10 (absolute). */
export interface OdeOptions extends Partial<StepControl> {
  readonly stepper: Stepper;
  /** Default: 10⁸. */
  readonly maxSteps?: number;
}

/** Integrates dy/dt = f(t, y). Run it with `runSteps` or `runStepsAsync`. */
export function* integrate(
  { derivative, initial, times, breakpoints, onOutput }: OdeProblem,
  options: OdeOptions,
): Steps<{ finalState: Float64Array; steps: number }> {
  const {
    stepper,
    maxSteps = 1e8,
    relativeTolerance = 1e-8,
    absoluteTolerance = 1e-10,
    maxStep = Number.POSITIVE_INFINITY,
  } = options;
  const control = { relativeTolerance, absoluteTolerance, maxStep };
  checkTimes(times);
  const first = times[0];
  const last = times[times.length - 1];
  const state = initial.slice();
  const output = initial.slice();
  let index = 0;
  let steps = 0;
  for (; index < times.length && times[index] === first; index++) onOutput(index, output);
  const edges = segmentEdges(first, last, breakpoints);
  for (let segment = 1; segment < edges.length; segment++) {
    const start = edges[segment - 1];
    const end = edges[segment];
    for (const step of stepper(keptInside(derivative, start, end), state, start, end, control)) {
      for (; index < times.length && times[index] <= step.end; index++) {
        step.interpolate(times[index], output);
        onOutput(index, output);
      }
      if (++steps > maxSteps) {
        const message = `The integration took more than ${maxSteps} steps to reach t = ${step.end} of ${last}.`;
        throw new RydkitError("not-converged", message, { maxSteps, time: step.end });
      }
      if (steps % STEPS_BETWEEN_PAUSES === 0) yield (step.end - first) / (last - first);
    }
  }
  if (index < times.length) {
    throw new RydkitError("not-converged", `The stepper stopped before t = ${times[index]}.`, {
      time: times[index],
    });
  }
  return { finalState: state, steps };
}

/** A drive that jumps at an edge must be read on the segment's own side of it. */
function keptInside(derivative: Derivative, start: number, end: number): Derivative {
  const margin = Math.min(4 * Number.EPSILON * Math.max(Math.abs(start), Math.abs(end)), (end - start) / 2);
  return (time, state, slope) =>
    derivative(Math.min(Math.max(time, start + margin), end - margin), state, slope);
}
