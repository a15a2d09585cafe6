// Gradient ascent pulse engineering (Khaneja and others, J. Magn. Reson. 172, 296), with exact gradients.

import { throwIfCancelled } from "../../errors.js";
import {
  asyncFields,
  checkOptions,
  checkValue,
  freshSeedField,
  type SeedOptions,
} from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import {
  checkedLater,
  expecting,
  instanceOf,
  list,
  listOr,
  numberList,
  oneOf,
  optional,
  positive,
  size,
  wholeSize,
  wholeUpTo,
  withDefault,
} from "../../input/rules.js";
import { minimizeLbfgsAsync } from "../../numerics/lbfgs.js";
import { complex } from "../../numerics/linear-algebra/complex.js";
import { Random } from "../../numerics/random.js";
import { type AsyncOptions, runStepsAsync, type Steps } from "../../numerics/steps.js";
import { Model } from "../dynamics/model.js";
import type { Term } from "../dynamics/terms.js";
import { checkArity } from "../quantum/arguments.js";
import { Qobj } from "../quantum/qobj.js";
import { goalOf, type PulseEnd } from "./goal.js";
import { MAX_PHASE, Propagation } from "./propagation.js";

export interface OptimizePulseOptions extends SeedOptions, AsyncOptions {
  /** The number of equal slots, in each of which the amplitudes are constant. */
  readonly numTslots?: number;
  /** Their total duration. */
  readonly evoTime?: number;
  /** The duration of each slot, in place of those two. */
  readonly tau?: ArrayLike<number>;
  /** Jump operators, each with the square root of its rate. */
  readonly cOps?: readonly Qobj[];
  /** The least amplitude, for all controls or for each. Default: none. */
  readonly ampLbound?: number | readonly number[];
  /** The largest amplitude, likewise. */
  readonly ampUbound?: number | readonly number[];
  /** For each control, its amplitude in each slot at the start. Default: random, from the `seed`. */
  readonly initialAmps?: readonly ArrayLike<number>[];
  /** The search ends at this `fidErr`. Default: 1e-10. */
  readonly fidErrTarg?: number;
  /** Default: 500. With 0, the result is that of the start. */
  readonly maxIter?: number;
  /** For kets and unitaries: `SU` counts the global phase. Default: `PSU`, which does not. */
  readonly phaseOption?: "PSU" | "SU";
}

export interface OptimizedPulse<End = Qobj> {
  /** For each control, its amplitude in each slot. */
  readonly finalAmps: Float64Array[];
  /** The edges of the slots, from 0. */
  readonly times: Float64Array;
  /** The drift and the controls with these amplitudes, for any solver. */
  readonly hamiltonian: Term[];
  /**
   * For kets and unitaries, 1 − |Σ ⟨target|final⟩|/n over their n columns. For density matrices and
   * superoperators, Σ ‖final − target‖²/2n.
   */
  readonly fidErr: number;
  /** A bound on the error of `fidErr`. */
  readonly errorEstimate: number;
  /** The slope of `fidErr` along each of `finalAmps`. */
  readonly gradient: Float64Array[];
  /** `fidErr` at the start and after each iteration. */
  readonly history: readonly number[];
  /** What the initial state or gate becomes. */
  readonly evoFullFinal: End;
  /** `converged` is a local minimum above the target. A `cancelled` search gives the best pulse so far. */
  readonly terminationReason: "target" | "converged" | "max-iterations" | "cancelled";
  readonly seed: number;
}

const MAX_SLOTS = 100_000;
const bound = expecting<number>(
  "a number or ±Infinity",
  (value: number) => typeof value === "number" && !Number.isNaN(value),
);

/**
 * Finds amplitudes uₖ(t) with which H = drift + Σ uₖ controls[k] takes `initial` to `target`: a state, several
 * states, or a gate that starts from the identity. The drift and the controls may be superoperators.
 */
export function optimizePulse(
  drift: Qobj,
  controls: readonly Qobj[],
  initial: Qobj,
  target: Qobj,
  options: OptimizePulseOptions,
): Promise<OptimizedPulse>;
export function optimizePulse(
  drift: Qobj,
  controls: readonly Qobj[],
  initial: readonly Qobj[],
  target: readonly Qobj[],
  options: OptimizePulseOptions,
): Promise<OptimizedPulse<Qobj[]>>;
export async function optimizePulse(
  drift: Qobj,
  controls: readonly Qobj[],
  initial: PulseEnd,
  target: PulseEnd,
  options: OptimizePulseOptions,
): Promise<OptimizedPulse<Qobj | Qobj[]>> {
  checkArity("optimizePulse", arguments, 5);
  const qobj = instanceOf(Qobj, "a Qobj");
  checkValue(qobj, drift, "drift");
  const count = checkValue(list(qobj, 1), controls, "controls").length;
  const checked = checkPulseOptions(options, count);
  const { durations, lower, upper, seed, signal } = checked;
  const { sizes, isOpen } = new Model([drift, ...controls], checked.cOps);
  const goal = goalOf(initial, target, sizes, isOpen, checked.phaseOption);
  const matrices = [drift, ...controls].map((operator, k) => {
    if (!operator.superrep && !operator.isHermitian)
      refuse(
        k === 0
          ? "The drift is not Hermitian. Give losses as cOps, or give its liouvillian."
          : `controls[${k - 1}] is not Hermitian. Give A + A† and i(A − A†) as two controls.`,
      );
    return goal.isLiouville
      ? new Model(operator, k === 0 ? checked.cOps : []).constantLiouvillian("A pulse")
      : operator.sparse.scale(complex(0, -1));
  });
  const times = new Float64Array(durations.length + 1);
  for (const [slot, duration] of durations.entries()) times[slot + 1] = times[slot] + duration;

  // A unit turns the state about once over the pulse, and is a power of two, so that bounds stay exact.
  const units = matrices
    .slice(1)
    .map(
      (matrix) => 2 ** Math.round(Math.log2(Math.PI / (times[durations.length] * (matrix.normBound() || 1)))),
    );
  const perVariable = (value: (control: number, slot: number) => number): Float64Array =>
    Float64Array.from({ length: count * durations.length }, (_, at) =>
      value(at % count, Math.floor(at / count)),
    );
  const random = new Random(seed);
  const x = perVariable((k, slot) => {
    if (checked.initialAmps) return checked.initialAmps[k][slot] / units[k];
    const [low, high] = [lower[k] / units[k], upper[k] / units[k]];
    const centre = Math.min(Math.max(0, low), high);
    return random.uniform(Math.max(low, centre - 2), Math.min(high, centre + 2));
  });
  const amplitudesOf = (point: Float64Array): Float64Array =>
    point.map((value, at) => value * units[at % count]);
  const byControl = (values: Float64Array): Float64Array[] =>
    controls.map((_, k) => durations.map((_, slot) => values[slot * count + k]));

  const propagation = new Propagation(matrices, goal.initial, durations);
  try {
    const phaseOf = (point: Float64Array): number =>
      propagation.phases(amplitudesOf(point)).reduce((sum, phase) => sum + phase);
    let best = { value: Infinity, final: goal.initial };
    let latest = best;
    function* evaluate(point: Float64Array, gradient: Float64Array): Steps<number> {
      // A wild trial would take long, and is no better.
      if (best.value < Infinity && phaseOf(point) > Math.min(MAX_PHASE, 10 * phaseOf(x) + 100))
        return Infinity;
      const amplitudes = amplitudesOf(point);
      const final = yield* propagation.forward(amplitudes);
      const { value, costate } = goal.cost(final);
      // The search refuses a higher value without asking for its gradient.
      if (value >= best.value) return value;
      yield* propagation.backward(amplitudes, costate, gradient);
      gradient.set(amplitudesOf(gradient));
      latest = { value, final };
      return value;
    }
    const found = await minimizeLbfgsAsync(
      (point, gradient) => runStepsAsync(evaluate(point, gradient), { signal }),
      x,
      {
        maxIterations: checked.maxIter,
        target: checked.fidErrTarg,
        tolerance: 1e-9,
        memory: 30,
        firstStep: 1,
        bounds: {
          lower: perVariable((k) => lower[k] / units[k]),
          upper: perVariable((k) => upper[k] / units[k]),
        },
        signal,
        onProgress: checked.onProgress,
        onIteration: () => {
          best = latest;
        },
      },
    );
    if (found.history.length === 0) throwIfCancelled(signal);
    const finalAmps = byControl(amplitudesOf(x));
    return {
      finalAmps,
      times,
      hamiltonian: [
        drift,
        ...controls.map(
          (control, k): Term => [
            control,
            { times: times.slice(0, -1), values: finalAmps[k].slice(), interpolator: "step" },
          ],
        ),
      ],
      fidErr: found.value,
      errorEstimate: 2e-12 + 1e-14 * (phaseOf(x) + durations.length),
      gradient: byControl(found.gradient.map((slope, at) => slope / units[at % count])),
      history: found.history,
      evoFullFinal: goal.read(best.final),
      terminationReason: found.stop,
      seed,
    };
  } finally {
    propagation.close();
  }
}

function checkPulseOptions(options: OptimizePulseOptions, count: number) {
  const bounds = listOr(list(bound, count, count), bound);
  const { numTslots, evoTime, tau, ampLbound, ampUbound, ...rest } = checkOptions(
    {
      ...asyncFields,
      ...freshSeedField,
      numTslots: optional(wholeUpTo(MAX_SLOTS)),
      evoTime: optional(positive),
      tau: optional(numberList(positive, 1, MAX_SLOTS)),
      cOps: optional(list(checkedLater<Qobj>())),
      ampLbound: withDefault(bounds, -Infinity),
      ampUbound: withDefault(bounds, Infinity),
      initialAmps: optional(list(numberList(), count, count)),
      fidErrTarg: withDefault(size, 1e-10),
      maxIter: withDefault(wholeSize, 500),
      phaseOption: optional(oneOf("PSU", "SU")),
    },
    options,
    "optimizePulse options",
  );
  if (tau ? numTslots || evoTime : !(numTslots && evoTime))
    refuse("Give the slots either as numTslots and evoTime, or as tau.");
  const durations = tau
    ? Float64Array.from(tau)
    : new Float64Array(numTslots ?? 0).fill((evoTime ?? 0) / (numTslots ?? 1));
  const [lower, upper] = [ampLbound, ampUbound].map((given) =>
    typeof given === "number" ? Array<number>(count).fill(given) : given,
  );
  lower.forEach((low, k) => {
    if (!(low <= upper[k] && low < Infinity && upper[k] > -Infinity))
      refuse(`No amplitude of controls[${k}] lies from ${low} to ${upper[k]}.`);
    const start = rest.initialAmps?.[k];
    if (start && start.length !== durations.length)
      refuse(`initialAmps[${k}] has ${start.length} amplitudes for ${durations.length} slots.`);
    const outside = start?.find((amplitude) => amplitude < low || amplitude > upper[k]);
    if (outside !== undefined)
      refuse(`initialAmps[${k}] holds ${outside}, outside its bounds from ${low} to ${upper[k]}.`);
  });
  return { ...rest, durations, lower, upper };
}
