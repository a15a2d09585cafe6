import { yieldToEventLoop } from "./platform.js";
import { type AsyncOptions, SLICE_MS, type Steps } from "./steps.js";

/** Returns the value at `x` and overwrites `gradient` with the gradient there. */
export type Objective<Value = number> = (x: Float64Array, gradient: Float64Array) => Value;

export interface LbfgsOptions {
  readonly maxIterations: number;
  /** Stop once an iteration lowers the value by less than this share of it, several times in a row. */
  readonly tolerance: number;
  /** Stop at or below this value. */
  readonly target?: number;
  /** The most that one iteration may change a variable. */
  readonly maxStep?: number;
  /** Stop once no variable changes by this much, several times in a row. */
  readonly minStep?: number;
  /** Stop once no slope along a variable that is free to move exceeds this. */
  readonly minGradient?: number;
  /** A box that no point leaves, not even a trial. Its sides may be infinite. A start outside is moved onto it. */
  readonly bounds?: { readonly lower: ArrayLike<number>; readonly upper: ArrayLike<number> };
  /** The number of steps that the curvature is learnt from. Default: 6. */
  readonly memory?: number;
  /**
   * The largest change of a variable in a step made with no curvature known. With it the search does not
   * depend on the objective's units, and its steps grow where the objective is concave. Default: the gradient.
   */
  readonly firstStep?: number;
}

export interface Minimum {
  /** The value and the gradient at `x`. NaN if the search was cancelled before it had one. */
  readonly value: number;
  readonly gradient: Float64Array;
  /** The value at the start and after each iteration. It only falls. */
  readonly history: readonly number[];
  readonly evaluations: number;
  /** `converged` is any of the tolerances, or that no step lowers the value. */
  readonly stop: "target" | "converged" | "max-iterations" | "cancelled";
}

const PATIENCE = 3;
const MAX_BACKTRACKS = 30;
const SUFFICIENT_DECREASE = 1e-4;
const CONCAVE_GROWTH = 3;

/** Limited-memory BFGS with a backtracking line search. Moves `x` to a local minimum and returns its value. */
export function* minimizeLbfgs(objective: Objective, x: Float64Array, options: LbfgsOptions): Steps<number> {
  const descent = new Descent(x, options);
  for (let evaluations = 0; !descent.stop; evaluations++) {
    descent.tell(objective(descent.trial, descent.trialGradient));
    if (evaluations % 4 === 0) yield;
  }
  return descent.value;
}

/**
 * `minimizeLbfgs` for an objective that may be async. Cancelling does not throw: `x` stays the best point so
 * far. An objective that the same signal interrupts may throw.
 */
export async function minimizeLbfgsAsync(
  objective: Objective<number | Promise<number>>,
  x: Float64Array,
  options: LbfgsOptions &
    AsyncOptions & { readonly onIteration?: (value: number, iteration: number) => void },
): Promise<Minimum> {
  const { signal, onProgress, onIteration, maxIterations } = options;
  const descent = new Descent(x, options);
  const history: number[] = [];
  let evaluations = 0;
  let sliceEnd = performance.now() + SLICE_MS;
  while (!descent.stop && !signal?.aborted) {
    let value: number;
    try {
      value = await objective(descent.trial, descent.trialGradient);
    } catch (error) {
      if (signal?.aborted) break;
      throw error;
    }
    evaluations++;
    if (descent.tell(value)) {
      onIteration?.(value, history.length);
      if (!descent.stop) onProgress?.(history.length / maxIterations);
      history.push(value);
    }
    if (performance.now() >= sliceEnd) {
      await yieldToEventLoop();
      sliceEnd = performance.now() + SLICE_MS;
    }
  }
  if (descent.stop) onProgress?.(1);
  const gradient = descent.gradient.map((slope) => (history.length > 0 ? slope : Number.NaN));
  return { value: descent.value, gradient, history, evaluations, stop: descent.stop ?? "cancelled" };
}

/**
 * The search, driven from outside: evaluate `trial` into `trialGradient` and `tell` the value, until `stop`.
 * Variables that press on a bound are held, and the line search is projected on the box (Bertsekas 1982).
 */
class Descent {
  value = Number.NaN;
  stop: Minimum["stop"] | undefined;
  readonly gradient: Float64Array;
  readonly trial: Float64Array;
  readonly trialGradient: Float64Array;
  readonly #options: LbfgsOptions;
  readonly #x: Float64Array;
  readonly #direction: Float64Array;
  /** 0 for a variable that is held at a bound, otherwise 1. */
  readonly #free: Float64Array;
  /** The latest changes of position and of gradient, oldest first. */
  readonly #pairs: { move: Float64Array; turn: Float64Array; curvature: number; share: number }[] = [];
  readonly #spare: Float64Array[];
  #iteration = -1;
  #stalls = 0;
  #growth = 1;
  // The line search: the direction's slope and largest entry, the step on trial, and how many were refused.
  #slope = 0;
  #largest = 0;
  #step = 0;
  #backtracks = 0;

  constructor(x: Float64Array, options: LbfgsOptions) {
    // One allocation: searches call the minimiser thousands of times on a few dozen variables.
    const vectors = 5 + 2 * (options.memory ?? 6);
    const block = new Float64Array(vectors * x.length);
    [this.gradient, this.trial, this.trialGradient, this.#direction, this.#free, ...this.#spare] = Array.from(
      { length: vectors },
      (_, k) => block.subarray(k * x.length, (k + 1) * x.length),
    );
    this.#options = options;
    this.#x = x;
    this.#free.fill(1);
    this.#placeTrial();
    x.set(this.trial);
  }

  /** Returns whether `x` moved to the trial. */
  tell(value: number): boolean {
    const { maxIterations, tolerance, target = -Infinity, minStep = 0, bounds } = this.#options;
    if (this.#iteration >= 0) {
      const before = this.value;
      const slope = bounds ? this.#projectedSlope() : this.#slope;
      if (!(value < before && value <= before + SUFFICIENT_DECREASE * this.#step * slope)) {
        this.#backtrack((-slope * this.#step) / (2 * (value - before - slope * this.#step)));
        return false;
      }
      const isStalled =
        before - value <= tolerance * Math.abs(before) || this.#step * this.#largest < minStep;
      this.#stalls = isStalled ? this.#stalls + 1 : 0;
      this.#learnCurvature();
    }
    this.#x.set(this.trial);
    this.gradient.set(this.trialGradient);
    this.value = value;
    this.#iteration++;
    if (value <= target) this.stop = "target";
    else if (this.#stalls >= PATIENCE) this.stop = "converged";
    else if (this.#iteration >= maxIterations) this.stop = "max-iterations";
    else this.#startLine();
    return true;
  }

  #startLine(): void {
    const { maxStep = Infinity, minGradient = 0, firstStep } = this.#options;
    if (this.#steepestDescent() <= minGradient) {
      this.stop = "converged";
      return;
    }
    const isCurved = this.#applyCurvature();
    this.#slope = dot(this.#direction, this.gradient, this.#free);
    this.#largest = largestEntry(this.#direction);
    const step = firstStep === undefined ? 1 : this.#growth * (isCurved ? 1 : firstStep / this.#largest);
    this.#step = Math.min(step, maxStep / this.#largest);
    this.#backtracks = 0;
    if (this.#slope < 0) this.#placeTrial();
    else this.#restart();
  }

  #backtrack(parabolaMinimum: number): void {
    this.#step *= parabolaMinimum > 0.1 ? Math.min(parabolaMinimum, 0.5) : 0.1;
    this.#growth = 1;
    if (++this.#backtracks < MAX_BACKTRACKS && this.#placeTrial()) return;
    this.#restart();
  }

  /** No step along the direction lowers the value: try the gradient alone, unless that was the direction. */
  #restart(): void {
    if (this.#pairs.length === 0) {
      this.stop = "converged";
      return;
    }
    for (const { move, turn } of this.#pairs.splice(0)) this.#spare.push(move, turn);
    this.#startLine();
  }

  /** Returns whether the trial differs from `x`. */
  #placeTrial(): boolean {
    const { trial } = this;
    const x = this.#x;
    const { bounds } = this.#options;
    let isNew = false;
    for (let k = 0; k < x.length; k++) {
      const moved = x[k] + this.#step * this.#direction[k];
      trial[k] = bounds ? Math.min(Math.max(moved, bounds.lower[k]), bounds.upper[k]) : moved;
      isNew ||= trial[k] !== x[k];
    }
    return isNew;
  }

  #projectedSlope(): number {
    let change = 0;
    for (let k = 0; k < this.#x.length; k++) change += (this.trial[k] - this.#x[k]) * this.gradient[k];
    return change / this.#step;
  }

  /** Sets the direction to −gradient on the free variables, and returns its largest entry. */
  #steepestDescent(): number {
    const { bounds } = this.#options;
    const x = this.#x;
    for (let k = 0; k < x.length; k++) {
      const slope = this.gradient[k];
      if (bounds) {
        const isHeld = (x[k] <= bounds.lower[k] && slope >= 0) || (x[k] >= bounds.upper[k] && slope <= 0);
        this.#free[k] = isHeld ? 0 : 1;
      }
      this.#direction[k] = -slope * this.#free[k];
    }
    return largestEntry(this.#direction);
  }

  /** The two-loop recursion (Nocedal and Wright, algorithm 7.4) on the free variables. False with no pair. */
  #applyCurvature(): boolean {
    const direction = this.#direction;
    const free = this.#free;
    const pairs = this.#options.bounds
      ? this.#pairs.filter((pair) => {
          pair.curvature = dot(pair.move, pair.turn, free);
          return isConvex(pair.curvature, pair.turn, free);
        })
      : this.#pairs;
    if (pairs.length === 0) return false;
    for (let age = pairs.length - 1; age >= 0; age--) {
      const pair = pairs[age];
      pair.share = dot(pair.move, direction, free) / pair.curvature;
      addScaled(direction, -pair.share, pair.turn);
    }
    const latest = pairs[pairs.length - 1];
    const scale = latest.curvature / dot(latest.turn, latest.turn, free);
    for (let k = 0; k < direction.length; k++) direction[k] *= scale;
    for (const { move, turn, curvature, share } of pairs) {
      addScaled(direction, share - dot(turn, direction, free) / curvature, move);
    }
    for (let k = 0; k < direction.length; k++) direction[k] *= free[k];
    return true;
  }

  #learnCurvature(): void {
    const oldest = this.#spare.length === 0 && this.#pairs.shift();
    if (oldest) this.#spare.push(oldest.move, oldest.turn);
    const move = this.#spare.pop() as Float64Array;
    const turn = this.#spare.pop() as Float64Array;
    for (let k = 0; k < move.length; k++) {
      move[k] = this.trial[k] - this.#x[k];
      turn[k] = this.trialGradient[k] - this.gradient[k];
    }
    const curvature = dot(move, turn, this.#free);
    const isKept = isConvex(curvature, turn, this.#free);
    if (isKept) this.#pairs.push({ move, turn, curvature, share: 0 });
    else this.#spare.push(move, turn);
    this.#growth = isKept ? 1 : CONCAVE_GROWTH * this.#growth;
  }
}

/** A pair without positive curvature would make the next direction point uphill. */
function isConvex(curvature: number, turn: Float64Array, free: Float64Array): boolean {
  return curvature > 1e-10 * dot(turn, turn, free);
}

function largestEntry(vector: Float64Array): number {
  let largest = 0;
  for (let k = 0; k < vector.length; k++) largest = Math.max(largest, Math.abs(vector[k]));
  return largest;
}

function dot(a: Float64Array, b: Float64Array, free: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < a.length; k++) sum += a[k] * b[k] * free[k];
  return sum;
}

function addScaled(sum: Float64Array, factor: number, term: Float64Array): void {
  for (let k = 0; k < sum.length; k++) sum[k] += factor * term[k];
}
