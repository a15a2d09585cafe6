// Three copies of the state take 2, 3 and 4 Strang steps for each step of the plan. Their weighted sum
// cancels the errors of order 2 and 4. Its gap to the sum of the finer two, which cancels only the
// first, is the error estimate. Evenly spaced kicks resonate later than those of a higher-order
// scheme, so this needs about half the sweeps of two runs of one.

import { scaleRange } from "../../numerics/linear-algebra/vectors.js";
import type { Workspace } from "../../numerics/wasm/workspace.js";
import { type SplittingExports, Track, type TrackShape } from "../engines/dense/wasm-propagator.js";
import { basisSize, SLICE } from "../model/dense-state.js";
import { type Attempt, type Integrator, runCopies, takeChance } from "./integrator.js";
import { runLeg, STRANG, type Stepper } from "./schemes.js";
import type { SplitSystem } from "./split-system.js";

/** The longest first, so that threads that take one copy each finish together. */
export const STEPS = [4, 3, 2];
export const COPIES = STEPS.length;
export const WEIGHTS = richardsonWeights(STEPS);
export const GAP_WEIGHTS = WEIGHTS.map(
  (weight, copy) => weight - (richardsonWeights(STEPS.slice(0, -1))[copy] ?? 0),
);
/** Resonances do not follow the series, and the answer weighs them more than the gap does. */
export const SAFETY = 1.5;
/** The populations can agree by accident, so their error is never taken as less than this share of the state's. */
export const LEAST_POPULATION_SHARE = 0.1;
/** The phases of stiff pairs are no series in the step, and leave up to about twice the gap. */
export const STIFF_SAFETY = 4;
/** With fewer basis states, the whole gap can be small by accident: errors of 1.3 times it occur. */
const FEW_STATES = 2 ** 8;
const FEW_STATES_SAFETY = 2;
const MAX_TASKS = 64;
/** A norm that has decayed below this is restored, before it can underflow. */
const FADED = 1e-20;

function richardsonWeights(steps: readonly number[]): number[] {
  return steps.map((own) =>
    steps.reduce((weight, other) => (other === own ? weight : weight / (1 - (other / own) ** 2)), 1),
  );
}

export const EXTRAPOLATION_PACE = {
  sweepsPerStep: STEPS.reduce((a, b) => a + b),
  order: 4,
  usualStepPhase: 2.2,
};

/** One for each copy. Together they report the attempt's progress. */
export function strangSteppers({ plan, stepPhase, onProgress }: Attempt): Stepper[] {
  const totalNs = EXTRAPOLATION_PACE.sweepsPerStep * plan.segments[plan.segments.length - 1].endNs;
  let doneNs = 0;
  return STEPS.map((multiple) => ({
    scheme: STRANG,
    stepPhase,
    refine: (steps: number): number => multiple * steps,
    onAdvance(lengthNs: number): void {
      doneNs += multiple * lengthNs;
      onProgress(doneNs / totalNs);
    },
  }));
}

export class Extrapolation implements Integrator {
  readonly sweepsPerStep = EXTRAPOLATION_PACE.sweepsPerStep;
  readonly order = EXTRAPOLATION_PACE.order;
  readonly usualStepPhase = EXTRAPOLATION_PACE.usualStepPhase;
  readonly #workspace: Workspace<SplittingExports>;
  readonly #signal: AbortSignal | undefined;
  readonly #tracks: readonly Track[];
  readonly #answer: number;
  readonly #arguments: number;
  readonly #sums: number;
  #isParallel = false;
  #isStiff = false;

  /** Uses `COPIES` queues, from that of the shape on. */
  constructor(workspace: Workspace<SplittingExports>, shape: TrackShape) {
    this.#workspace = workspace;
    this.#signal = shape.signal;
    this.#tracks = STEPS.map((_, copy) => new Track(workspace, { ...shape, queue: shape.queue + copy }));
    this.#answer = workspace.allocate(16 * shape.entries);
    this.#arguments = workspace.allocate(8 * 16);
    this.#sums = workspace.allocate(32 * MAX_TASKS);
  }

  load(split: SplitSystem, isParallel: boolean): void {
    this.#isParallel = isParallel;
    this.#isStiff = split.stiffPairs !== undefined;
    for (const track of this.#tracks) track.load(split, isParallel);
  }

  async attempt(attempt: Attempt): Promise<number> {
    const { plan, judgesPopulations, observe } = attempt;
    const steppers = strangSteppers(attempt);
    let worst = 0;
    for (const track of this.#tracks) track.restart();
    for (const segment of plan.segments) {
      const runs = this.#tracks.map(
        (track, copy) => (): Promise<void> => runLeg(track, segment, steppers[copy]),
      );
      await runCopies(runs, this.#isParallel);
      for (const candidate of segment.candidates) {
        const { state, factor } = await this.#combine();
        const copies = this.#tracks.map((track) => track.state);
        if (factor * FADED > 1)
          for (const { data } of copies) scaleRange(data, 0, data.length / 2, factor, 0);
        await takeChance(candidate, state, copies, this.#signal);
      }
      if (segment.output === undefined) continue;
      const { state, distance, variation } = await this.#combine();
      const wholeShare = basisSize(state) < FEW_STATES ? FEW_STATES_SAFETY : 1;
      const share = judgesPopulations ? LEAST_POPULATION_SHARE : wholeShare;
      worst = Math.max(worst, SAFETY * variation, share * distance);
      await observe(segment.output, state);
    }
    return this.#isStiff ? STIFF_SAFETY * worst : worst;
  }

  /** Leaves the normalised answer in its buffer, and measures its gap in the state and in the populations. */
  async #combine(): Promise<{ state: Track["state"]; factor: number; distance: number; variation: number }> {
    const copies = this.#tracks.map((track) => track.state);
    const { data, offsets } = copies[0];
    const [answers, gaps, along, across] = await this.#pass(data.length / 2, false, 1, 1);
    const state = { ...copies[0], data: this.#workspace.float64(this.#answer, data.length) };
    if (!offsets) {
      const factor = 1 / Math.sqrt(answers);
      const [variation] = await this.#pass(
        data.length / 2,
        true,
        factor,
        (answers - 2 * along + gaps) / answers,
      );
      const distance = Math.sqrt(Math.max(0, gaps - (along * along + across * across) / answers)) * factor;
      return { state, factor, distance, variation: variation / (2 * answers) };
    }
    let [trace, variation] = [0, 0];
    offsets.rows.forEach((row, index) => {
      const at = 2 * (row + offsets.columns[index]);
      trace += copies.reduce((sum, copy, position) => sum + WEIGHTS[position] * copy.data[at], 0);
      variation +=
        Math.abs(copies.reduce((sum, copy, position) => sum + GAP_WEIGHTS[position] * copy.data[at], 0)) / 2;
    });
    await this.#pass(data.length / 2, true, 1 / trace, 1);
    return { state, factor: 1 / trace, distance: Math.sqrt(gaps), variation };
  }

  async #pass(entries: number, isSecond: boolean, factor: number, normRatio: number): Promise<number[]> {
    const workspace = this.#workspace;
    const { queue } = this.#tracks[0];
    const tasks = Math.min(MAX_TASKS, Math.ceil(entries / SLICE));
    const addresses = [...this.#tracks.map(({ address }) => address), this.#answer];
    const values = [...addresses, entries, tasks, this.#sums, ...WEIGHTS, ...GAP_WEIGHTS, factor, normRatio];
    workspace.float64(this.#arguments, values.length).set(values);
    workspace.exports.enqueueCombination(queue, this.#arguments, isSecond);
    await workspace.run(queue);
    const totals = [0, 0, 0, 0];
    workspace.float64(this.#sums, 4 * tasks).forEach((sum, at) => {
      totals[at % 4] += sum;
    });
    return totals;
  }
}
