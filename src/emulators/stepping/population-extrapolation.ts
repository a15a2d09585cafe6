// Extrapolation for a state too large to copy, when only its final populations are read. The three
// Strang runs take turns in one memory, and their populations are summed in single precision, which
// adds a quarter to it. That takes about half the sweeps of two fourth-order runs.

import { norm } from "../../numerics/linear-algebra/vectors.js";
import { runStepsAsync, type Steps } from "../../numerics/steps.js";
import type { Workspace } from "../../numerics/wasm/workspace.js";
import { type SplittingExports, Track, type TrackShape } from "../engines/dense/wasm-propagator.js";
import { type DenseState, SLICE } from "../model/dense-state.js";
import {
  COPIES,
  EXTRAPOLATION_PACE,
  GAP_WEIGHTS,
  LEAST_POPULATION_SHARE,
  SAFETY,
  STIFF_SAFETY,
  strangSteppers,
  WEIGHTS,
} from "./extrapolation.js";
import { distanceBetween, normalise, scramble } from "./fingerprint.js";
import type { Attempt, Integrator } from "./integrator.js";
import { runLeg } from "./schemes.js";
import type { SplitSystem } from "./split-system.js";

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
  *add({ data }: DenseState, copy: number): Steps<void> {
    const entries = data.length / 2;
    if (copy === COPIES - 1) this.#count = 0;
    for (let from = 0; from < entries; from += SLICE) {
      const to = Math.min(from + SLICE, entries);
      if (copy === COPIES - 1) this.#start(data, from, to);
      this.#addRange(data, from, to, WEIGHTS[copy]);
      yield;
    }
    for (let at = 0; at < this.#count; at++)
      this.#gaps[at] += GAP_WEIGHTS[copy] * populationAt(data, this.#indices[at]);
  }

  get variation(): number {
    let sum = 0;
    for (let at = 0; at < this.#count; at++) sum += Math.abs(this.#gaps[at]) / this.#odds[at];
    return sum / 2;
  }

  /** Leaves real amplitudes that have the answer's populations. Returns the total of those that fell below zero. */
  *writeTo({ data }: DenseState): Steps<number> {
    let negative = 0;
    for (let from = 0; from < data.length / 2; from += SLICE) {
      negative += this.#writeRange(data, from, Math.min(from + SLICE, data.length / 2));
      yield;
    }
    return negative;
  }

  #start(data: Float64Array, from: number, to: number): void {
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

  #addRange(data: Float64Array, from: number, to: number, weight: number): void {
    const sums = this.#sums;
    for (let index = from; index < to; index++) sums[index] += weight * populationAt(data, index);
  }

  #writeRange(data: Float64Array, from: number, to: number): number {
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

function populationAt(data: Float64Array, index: number): number {
  return data[2 * index] * data[2 * index] + data[2 * index + 1] * data[2 * index + 1];
}

/** For a state vector with no jumps and one output time, at the end. The state that it hands over has lost its phases. */
export class PopulationExtrapolation implements Integrator {
  readonly sweepsPerStep = EXTRAPOLATION_PACE.sweepsPerStep;
  readonly order = EXTRAPOLATION_PACE.order;
  readonly usualStepPhase = EXTRAPOLATION_PACE.usualStepPhase;
  readonly #track: Track;
  readonly #signal: AbortSignal | undefined;
  readonly #sum: PopulationSum;
  #isStiff = false;

  constructor(workspace: Workspace<SplittingExports>, shape: TrackShape) {
    this.#track = new Track(workspace, shape);
    this.#signal = shape.signal;
    this.#sum = new PopulationSum(shape.entries);
  }

  load(split: SplitSystem, isParallel: boolean): void {
    this.#isStiff = split.stiffPairs !== undefined;
    this.#track.load(split, isParallel);
  }

  async attempt(attempt: Attempt): Promise<number> {
    const track = this.#track;
    const run = <Value>(steps: Steps<Value>): Promise<Value> =>
      runStepsAsync(steps, { signal: this.#signal });
    const steppers = strangSteppers(attempt);
    const sketches: Float64Array[] = [];
    for (let copy = COPIES - 1; copy >= 0; copy--) {
      track.restart();
      for (const segment of attempt.plan.segments) await runLeg(track, segment, steppers[copy]);
      sketches[copy] = (await run(normalise(track.state, 1))).sketch;
      await run(this.#sum.add(track.state, copy));
    }
    const negative = await run(this.#sum.writeTo(track.state));
    await run(normalise(track.state, 1));
    await attempt.observe(0, track.state);
    const error = Math.max(SAFETY * this.#sum.variation, LEAST_POPULATION_SHARE * stateGap(sketches));
    return (this.#isStiff ? STIFF_SAFETY : 1) * error + negative + ROUNDING;
  }
}

/** Sketches are linear, so they show how far the states' own extrapolation is from its lower order. */
function stateGap(sketches: readonly Float64Array[]): number {
  const combined = (weightOf: (copy: number) => number): { sketch: Float64Array; weight: number } => {
    const sketch = sketches[0].map((_, at) =>
      sketches.reduce((sum, own, copy) => sum + weightOf(copy) * own[at], 0),
    );
    const length = norm(sketch);
    return { sketch: sketch.map((value) => value / length), weight: 1 };
  };
  return distanceBetween(
    combined((copy) => WEIGHTS[copy]),
    combined((copy) => WEIGHTS[copy] - GAP_WEIGHTS[copy]),
  );
}
