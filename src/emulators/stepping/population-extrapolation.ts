// Extrapolation for a state too large to copy, when only its final populations are read. The three
// Strang runs take turns in one memory, and their populations are summed in single precision, which
// adds a quarter to it. That takes about half the sweeps of two fourth-order runs.

import type { FloatArray } from "../../numerics/linear-algebra/vectors.js";
import { addScaled, innerProduct, norm, scaleRange } from "../../numerics/linear-algebra/vectors.js";
import { inSlices, runStepsAsync, type Steps } from "../../numerics/steps.js";
import { alignedWeights } from "./alignment.js";
import { COARSEST, EXTRAPOLATION_PACE, errorFromGap, strangSteppers, WEIGHTS } from "./extrapolation.js";
import { distanceBetween, type Fingerprint, normalise, scramble } from "./fingerprint.js";
import type { Attempt, Integrator, Pace } from "./integrator.js";
import type { Propagator, Reading, StateSpace } from "./propagator.js";
import { crossSegment } from "./schemes.js";

/** What single precision can cost the sum. */
const ROUNDING = 2e-7;
export const MIN_POPULATION_TOLERANCE = 10 * ROUNDING;
/** About this many basis states are watched for their population, and as many more at random. */
const WATCHED = 2 ** 18;

const watchedCapacity = (entries: number): number => Math.min(entries, Math.ceil(2.1 * WATCHED));

/** Beside the state. */
export function populationBytes(entries: number): number {
  return 4 * entries + 16 * watchedCapacity(entries);
}

/** The answer, and its gap to the lower order. The gap is too large to keep, so it is estimated from a sample. */
class PopulationSum {
  readonly #sums: Float32Array;
  readonly #indices: Int32Array;
  /** The probability with which each watched state was chosen. */
  readonly #odds: Float32Array;
  readonly #gaps: Float64Array;
  #count = 0;

  constructor(entries: number) {
    this.#sums = new Float32Array(entries);
    this.#indices = new Int32Array(watchedCapacity(entries));
    this.#odds = new Float32Array(this.#indices.length);
    this.#gaps = new Float64Array(this.#indices.length);
  }

  /** The coarsest run comes first, since it fills the states that the steps resonate with. */
  *add({ data }: Reading, copy: number): Steps<void> {
    if (copy === COARSEST) this.#count = 0;
    yield* inSlices(data.length / 2, (from, to) => {
      if (copy === COARSEST) this.#start(data, from, to);
      this.#addRange(data, from, to, WEIGHTS.answer[copy]);
    });
    for (let at = 0; at < this.#count; at++)
      this.#gaps[at] += WEIGHTS.gap[copy] * populationAt(data, this.#indices[at]);
  }

  get variation(): number {
    let sum = 0;
    for (let at = 0; at < this.#count; at++) sum += Math.abs(this.#gaps[at]) / this.#odds[at];
    return sum / 2;
  }

  /** Leaves real amplitudes that have the answer's populations. Returns the total of those that fell below zero. */
  *writeTo({ data }: Reading): Steps<number> {
    let negative = 0;
    yield* inSlices(data.length / 2, (from, to) => {
      negative += this.#writeRange(data, from, to);
    });
    return negative;
  }

  #start(data: FloatArray, from: number, to: number): void {
    this.#sums.fill(0, from, to);
    const share = 2 / data.length;
    for (let index = from; index < to; index++) {
      const odds = WATCHED * (populationAt(data, index) + share);
      if (scramble(index + 1) >>> 0 >= odds * 2 ** 32) continue;
      this.#indices[this.#count] = index;
      this.#odds[this.#count] = Math.min(1, odds);
      this.#gaps[this.#count++] = 0;
    }
  }

  #addRange(data: FloatArray, from: number, to: number, weight: number): void {
    const sums = this.#sums;
    for (let index = from; index < to; index++) sums[index] += weight * populationAt(data, index);
  }

  #writeRange(data: FloatArray, from: number, to: number): number {
    const sums = this.#sums;
    let negative = 0;
    for (let index = from; index < to; index++) {
      negative -= Math.min(0, sums[index]);
      data[2 * index] = Math.sqrt(Math.max(0, sums[index]));
      data[2 * index + 1] = 0;
    }
    return negative;
  }
}

function populationAt(data: FloatArray, index: number): number {
  return data[2 * index] * data[2 * index] + data[2 * index + 1] * data[2 * index + 1];
}

/** For a state vector with no jumps and one output time, at the end. The state that it hands over has lost its phases. */
export class PopulationExtrapolation implements Integrator {
  readonly #propagator: Propagator;
  readonly #signal: AbortSignal | undefined;
  readonly #sum: PopulationSum;

  constructor(space: StateSpace, maxEntries: number, signal: AbortSignal | undefined) {
    this.#propagator = space.createPropagator();
    this.#signal = signal;
    this.#sum = new PopulationSum(maxEntries);
  }

  paceOn(): Pace {
    return EXTRAPOLATION_PACE;
  }

  async attempt(attempt: Attempt): Promise<number> {
    const propagator = this.#propagator;
    const run = <Value>(steps: Steps<Value>): Promise<Value> =>
      runStepsAsync(steps, { signal: this.#signal });
    const steppers = strangSteppers(attempt);
    const sketches: Float64Array[] = [];
    for (let copy = COARSEST; copy >= 0; copy--) {
      propagator.restart(attempt.split);
      for (const segment of attempt.plan.segments) await crossSegment(propagator, segment, steppers[copy]);
      const state = await propagator.read();
      sketches[copy] = (await run(normalise(state, 1))).sketch;
      await run(this.#sum.add(state, copy));
    }
    const answer = await propagator.read();
    const negative = await run(this.#sum.writeTo(answer));
    await run(normalise(answer, 1));
    await attempt.observe(0, answer.view);
    const gap = { distance: stateGap(sketches), variation: this.#sum.variation };
    return errorFromGap(gap, answer.data.length / 2, attempt) + negative + ROUNDING;
  }
}

/** Sketches are linear, so they show how far the states' own extrapolation is from its lower order. */
function stateGap(sketches: readonly Float64Array[]): number {
  const overlaps = sketches.map((own) => ({
    squaredNorm: norm(own) ** 2,
    withFirst: innerProduct(sketches[0], own),
  }));
  const { answer, gap } = alignedWeights(WEIGHTS, overlaps);
  const combined = (gapShare: number): Fingerprint => {
    const sketch = new Float64Array(sketches[0].length);
    sketches.forEach((own, copy) => {
      const [re, im] = [answer[copy].re - gapShare * gap[copy].re, answer[copy].im - gapShare * gap[copy].im];
      addScaled(sketch, 0, own, 0, own.length / 2, re, im);
    });
    scaleRange(sketch, 0, sketch.length / 2, 1 / norm(sketch), 0);
    return { sketch, weight: 1 };
  };
  return distanceBetween(combined(0), combined(1));
}
