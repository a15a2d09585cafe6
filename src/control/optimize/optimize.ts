import { throwIfCancelled } from "../../errors.js";
import { checkOptions } from "../../input/options.js";
import { callable, number, optional, wholeBetween, withDefault } from "../../input/rules.js";
import { minimizeLbfgsAsync } from "../../numerics/lbfgs.js";
import type { Sequence } from "../../sequence/sequence.js";
import { type Differentiated, differentiate, reachOf } from "../gradient/chain-rule.js";
import { Evaluator, type GradientRunOptions, runFields } from "../gradient/evaluation.js";
import { Family, type Tunable, type Variables } from "../tunable.js";
import { aimOf, type Box, boxOf, type SearchOptions, searchFields } from "./search.js";

export const MAX_ITERATIONS = 1_000_000;

export interface OptimizeOptions<Values extends Variables = Variables>
  extends SearchOptions<Values>,
    GradientRunOptions {
  /** The most steps to take. With 0, the answer is the value and the gradient at the start. Default: 100. */
  readonly iterations?: number;
  /** Stops at a value that is at least this good. */
  readonly target?: number;
  /** Called with the value at the start, as iteration 0, and after each step. */
  readonly onIteration?: (value: number, iteration: number) => void;
}

export interface Optimization<Values extends Variables = Variables> {
  /** Of `sequence`, as it is played. */
  readonly value: number;
  readonly variables: Values;
  readonly gradient: Variables;
  /** The device accepts it. */
  readonly sequence: Sequence;
  /** The value at the start and after each step. */
  readonly history: readonly number[];
  /** How many gradients were taken. */
  readonly evaluations: number;
  /** After `cancelled`, the rest is the best so far. */
  readonly stop: "target" | "converged" | "max-iterations" | "cancelled";
  /** Of the final distribution, as a run's is. */
  readonly errorEstimate: number;
  readonly warnings: readonly string[];
}

/** In the scale of each variable. */
const FIRST_STEP = 0.1;
const MAX_STEP = 1;
const LEAST_STEP = 1e-5;
const MEMORY = 20;
/** An iteration that gains less than this share of the value is a stall. */
const LEAST_GAIN = 1e-8;
const BISECTIONS = 30;

/** Tunes the variables by L-BFGS on adjoint gradients, within the bounds and the device's limits, to a local optimum. */
export async function optimize<Values extends Variables>(
  tunable: Tunable<Values>,
  options: OptimizeOptions<Values>,
): Promise<Optimization<Values>> {
  const fields = {
    ...searchFields,
    iterations: withDefault(wholeBetween(0, MAX_ITERATIONS), 100),
    target: optional(number()),
    onIteration: optional(callable<(value: number, iteration: number) => void>()),
    ...runFields,
  };
  const checked = checkOptions(fields, options, "optimize options");
  const {
    maximize: _,
    minimize: __,
    variables,
    bounds: ___,
    iterations,
    target,
    onIteration,
    ...run
  } = checked;
  const { signal, onProgress } = run;
  const { objective, sign } = aimOf(checked);
  const family = new Family(tunable as Tunable<never>, variables);
  const box = boxOf(family, checked);
  const { timed, movesPairs } = reachOf(family, family.play(family.start), family.start);
  const evaluator = new Evaluator(objective, run);
  const limits = new DeviceLimits(family, box);
  const history: number[] = [];
  let latest: (Differentiated & { point: Float64Array; sequence: Sequence }) | undefined;
  let best = latest;
  let evaluations = 0;

  const valueAt = async (scaled: Float64Array, slopes: Float64Array): Promise<number> => {
    const point = history.length === 0 ? family.start : limits.pointOf(scaled);
    // A new round starts where the last one ended, and a line search ends in steps that only the rounding tells apart.
    const isKnown = best?.point.every(
      (value, at) => Math.abs(value - point[at]) <= (LEAST_STEP * box.scales[at]) / 10,
    );
    const centre = isKnown ? undefined : family.tryToPlay(point);
    if (centre) {
      const evaluation = await evaluator.evaluate(centre.sequence, movesPairs);
      const isHeld = (at: number): boolean => box.lower[at] === box.upper[at] && iterations > 0;
      latest = {
        ...(await differentiate(family, evaluator, evaluation, { centre, point, timed, isHeld, signal })),
        point,
        ...centre,
      };
      evaluations++;
    } else if (isKnown) latest = best;
    else {
      limits.learn(best?.point ?? family.start, point);
      return Infinity;
    }
    for (const [at, slope] of (latest as Differentiated).gradient.entries())
      slopes[at] = sign * slope * box.scales[at];
    return sign * (latest as Differentiated).value;
  };

  const scaled = family.start.map((value, at) => value / box.scales[at]);
  let stop: Optimization["stop"];
  for (;;) {
    const before = history.length;
    ({ stop } = await minimizeLbfgsAsync(valueAt, scaled, {
      maxIterations: iterations - Math.max(0, before - 1),
      ...{
        tolerance: LEAST_GAIN,
        minStep: LEAST_STEP,
        maxStep: MAX_STEP,
        firstStep: FIRST_STEP,
        memory: MEMORY,
      },
      target: target === undefined ? undefined : sign * target,
      bounds: limits,
      signal,
      onIteration(value, iteration) {
        if (iteration === 0 && before > 0) return;
        best = latest;
        onIteration?.(sign * value, history.length);
        history.push(sign * value);
        if (history.length <= iterations) onProgress?.((history.length - 1) / iterations);
      },
    }));
    // A limit that ties several variables moves as they do.
    if (stop !== "converged" || history.length <= Math.max(before, 1) || !limits.forget()) break;
  }
  if (!best) throwIfCancelled(signal);
  const { value, point, gradient, sequence, errorEstimate, warnings } = best as NonNullable<typeof best>;
  if (stop !== "cancelled") onProgress?.(1);
  return {
    value,
    variables: family.named(point) as Variables as Values,
    gradient: family.named(gradient),
    sequence,
    history,
    evaluations,
    stop,
    errorEstimate,
    warnings: [...sequence.warnings, ...warnings],
  };
}

/** The user's box, in each variable's scale, which shrinks to where the device's limits turn out to lie. */
class DeviceLimits {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly #family: Family;
  readonly #box: Box;
  #hasLearnt = false;

  constructor(family: Family, box: Box) {
    this.#family = family;
    this.#box = box;
    this.lower = new Float64Array(box.lower.length);
    this.upper = new Float64Array(box.upper.length);
    this.forget();
  }

  pointOf(scaled: Float64Array): Float64Array {
    const { lower, upper, scales } = this.#box;
    return this.#family.rounded(
      scaled.map((value, at) => Math.min(upper[at], Math.max(lower[at], value * scales[at]))),
    );
  }

  /** Finds the numbers whose own move from the `playable` point breaks a limit, and where along it they do. */
  learn(playable: Float64Array, refused: Float64Array): void {
    for (const at of refused.keys()) {
      const isPlayable = (value: number): boolean =>
        this.#family.tryToPlay(playable.with(at, value)) !== undefined;
      let [inside, outside] = [playable[at], refused[at]];
      if (inside === outside || isPlayable(outside)) continue;
      const side = outside > inside ? this.upper : this.lower;
      for (let halving = 0; halving < BISECTIONS; halving++) {
        const middle = (inside + outside) / 2;
        if (isPlayable(middle)) inside = middle;
        else outside = middle;
      }
      // A hair inside, which the rounding of the scale cannot cross.
      side[at] = (inside + 1e-9 * (playable[at] - inside)) / this.#box.scales[at];
      this.#hasLearnt = true;
    }
  }

  /** Returns whether there was anything to forget. */
  forget(): boolean {
    const { lower, upper, scales } = this.#box;
    this.lower.set(lower.map((value, at) => value / scales[at]));
    this.upper.set(upper.map((value, at) => value / scales[at]));
    const had = this.#hasLearnt;
    this.#hasLearnt = false;
    return had;
  }
}
