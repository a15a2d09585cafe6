// Three copies of the state take 2, 3 and 4 Strang steps for each step of the plan. With steps h, Strang's
// result is ψ + c₂h² + c₄h⁴ + …, so a weighted sum of the three cancels c₂ and c₄. Its gap to the sum of
// the finer two, which cancels only c₂, is the error estimate. Evenly spaced stages resonate later than
// those of a higher-order scheme, so this needs about half the sweeps of two runs of one.

import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { type Attempt, type Integrator, offerJump, type Pace } from "./integrator.js";
import type {
  Combination,
  CombinationWeights,
  Copies,
  Propagator,
  Reading,
  StateSpace,
} from "./propagator.js";
import { crossSegment, STRANG, type Stepper } from "./schemes.js";
import type { Segment } from "./step-plan.js";

/** The longest first, so that threads that take one copy each finish together. */
export const STEPS = [4, 3, 2];
export const COPIES = STEPS.length;
const SWEEPS = STEPS.reduce((a, b) => a + b);
export const COARSEST = COPIES - 1;
export const WEIGHTS: CombinationWeights = {
  answer: richardsonWeights(STEPS),
  gap: richardsonWeights(STEPS).map(
    (weight, copy) => weight - (richardsonWeights(STEPS.slice(0, -1))[copy] ?? 0),
  ),
};
export const EXTRAPOLATION_PACE: Pace = {
  sweepsPerStep: SWEEPS,
  order: 4,
  usualStepPhase: 2.8,
  // The copies' roundings are independent: √(Σ wₖ² nₖ / Σ nₖ).
  roundingGain: Math.hypot(...STEPS.map((steps, copy) => WEIGHTS.answer[copy] * Math.sqrt(steps / SWEEPS))),
};

/** Resonances do not follow the series, and the answer weighs them more than the gap does. */
const SAFETY = 1.5;
/** The populations can agree by accident, so their error is never taken as less than this share of the state's. */
const LEAST_POPULATION_SHARE = 0.1;
/** The phases of stiff pairs are no series in the step, and leave up to about twice the gap. */
const STIFF_SAFETY = 4;
/** With fewer basis states, the whole gap can be small by accident: errors of 1.3 times it occur. */
const FEW_STATES = 2 ** 8;
const FEW_STATES_SAFETY = 2;
/** A norm that has drifted by more than this factor is restored, before it can leave the numbers' range. */
const MAX_DRIFT = 1e4;

/** wₖ = Πⱼ≠ₖ 1 / (1 − (nⱼ/nₖ)²) */
function richardsonWeights(steps: readonly number[]): number[] {
  return steps.map((own) =>
    steps.reduce((weight, other) => (other === own ? weight : weight / (1 - (other / own) ** 2)), 1),
  );
}

/** The error estimate at one output time. */
export function errorFromGap(
  { distance, variation }: Pick<Combination, "distance" | "variation">,
  basisSize: number,
  { split, judgesPopulations }: Attempt,
): number {
  const wholeShare = basisSize < FEW_STATES ? FEW_STATES_SAFETY : 1;
  const share = judgesPopulations ? LEAST_POPULATION_SHARE : wholeShare;
  return (split.stiffPairs ? STIFF_SAFETY : 1) * Math.max(SAFETY * variation, share * distance);
}

/** One for each multiple of the plan's steps. Together they report the attempt's progress. */
export function strangSteppers({ split, stepPhase, onProgress }: Attempt, multiples = STEPS): Stepper[] {
  const total = multiples.reduce((a, b) => a + b) * split.system.durationNs;
  const done = multiples.map(() => 0);
  return multiples.map((multiple, copy) => ({
    scheme: STRANG,
    stepPhase,
    refine: (steps: number): number => multiple * steps,
    onReach(timeNs: number): void {
      done[copy] = multiple * timeNs;
      onProgress(done.reduce((a, b) => a + b) / total);
    },
  }));
}

export class Extrapolation implements Integrator {
  readonly #copies: Copies;
  readonly #pace: Pace;

  constructor(space: StateSpace, pace = EXTRAPOLATION_PACE) {
    this.#copies = space.createCopies();
    this.#pace = pace;
  }

  paceOn(): Pace {
    return this.#pace;
  }

  async attempt(attempt: Attempt): Promise<number> {
    const { split, plan, probe, observe } = attempt;
    const copies = this.#copies.propagators;
    const propagators = probe ? [...copies, probe.propagator] : copies;
    const steppers = strangSteppers(attempt, probe ? [...STEPS, STEPS[COARSEST]] : STEPS);
    let worst = 0;
    for (const propagator of propagators) propagator.restart(split);
    for (const segment of plan.segments) {
      await crossTogether(propagators, segment, steppers);
      for (const candidate of segment.candidates)
        await offerJump(candidate, () => this.#readForJump(attempt), copies);
      if (segment.output === undefined) continue;
      await probe?.compare(segment.output, await copies[COARSEST].read(), await probe.propagator.read());
      const { answer, ...gap } = await this.#copies.combine(WEIGHTS);
      const basisSize = answer.diagonal?.length ?? answer.data.length / 2;
      worst = Math.max(worst, errorFromGap(gap, basisSize, attempt));
      await observe(segment.output, answer.view);
    }
    return worst;
  }

  async #readForJump({ split }: Attempt): Promise<Reading> {
    const { answer, factor } = await this.#copies.combine(WEIGHTS);
    if (factor > MAX_DRIFT || factor < 1 / MAX_DRIFT) {
      const restoring = ComplexMatrix.identity(split.system.levels.length).scale(factor);
      for (const copy of this.#copies.propagators) await copy.applyToAtom(0, restoring);
    }
    return answer;
  }
}

/** States that all the threads share go one after another, so that only one is in the cache. */
async function crossTogether(
  propagators: readonly Propagator[],
  segment: Segment,
  steppers: readonly Stepper[],
): Promise<void> {
  const cross = (propagator: Propagator, at: number): Promise<void> =>
    crossSegment(propagator, segment, steppers[at]);
  if (propagators[0].isParallel) {
    for (const [at, propagator] of propagators.entries()) await cross(propagator, at);
    return;
  }
  // A failure waits for the others, since the memory is given back after it.
  for (const outcome of await Promise.allSettled(propagators.map(cross)))
    if (outcome.status === "rejected") throw outcome.reason;
}
