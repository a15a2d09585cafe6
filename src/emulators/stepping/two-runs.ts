// For a state too large to copy: one run with coarse steps and one with fine steps, in the same memory.
// The distance between their fingerprints is nearly the coarse run's error, so it bounds the fine run's.

import { runStepsAsync } from "../../numerics/steps.js";
import { distanceBetween, type Fingerprint, normalise } from "./fingerprint.js";
import { type Attempt, type Integrator, offerJump, type Pace } from "./integrator.js";
import type { Propagator, Reading, StateSpace } from "./propagator.js";
import { BLANES_MOAN, crossSegment, type Scheme, STRANG } from "./schemes.js";
import type { SplitSystem } from "./split-system.js";

/** The coarse run's error is at least this many times the fine run's. */
const ERROR_RATIO = 3;

interface Method extends Pace {
  readonly scheme: Scheme;
  /** The fine run's steps for each of the coarse run's. */
  readonly refinement: number;
}

function method(scheme: Scheme, order: number, usualStepPhase: number): Method {
  const refinement = ERROR_RATIO ** (1 / order);
  return { scheme, order, usualStepPhase, refinement, sweepsPerStep: scheme.length * (1 + refinement) };
}

const FOURTH_ORDER = method(BLANES_MOAN, 4, 1.6);
const SECOND_ORDER = method(STRANG, 2, 0.15);

export class TwoRuns implements Integrator {
  readonly #propagator: Propagator;
  readonly #signal: AbortSignal | undefined;

  constructor(space: StateSpace, signal: AbortSignal | undefined) {
    this.#propagator = space.createPropagator();
    this.#signal = signal;
  }

  /** Stiff pairs are handled to second order only. */
  paceOn({ stiffPairs }: SplitSystem): Method {
    return stiffPairs ? SECOND_ORDER : FOURTH_ORDER;
  }

  async attempt(attempt: Attempt): Promise<number> {
    const { split, onProgress } = attempt;
    const { refinement } = this.paceOn(split);
    const share = 1 / (1 + refinement);
    const coarse = await this.#run(
      { ...attempt, observe: async () => {}, onProgress: (fraction) => onProgress(share * fraction) },
      1,
    );
    const fine = await this.#run(
      { ...attempt, onProgress: (fraction) => onProgress(share + (1 - share) * fraction) },
      refinement,
    );
    return fine.reduce((worst, own, output) => Math.max(worst, distanceBetween(own, coarse[output])), 0);
  }

  /** Gives a fingerprint for each output time. */
  async #run(
    { split, plan, stepPhase, observe, onProgress }: Attempt,
    refinement: number,
  ): Promise<Fingerprint[]> {
    const propagator = this.#propagator;
    const stepper = {
      scheme: this.paceOn(split).scheme,
      stepPhase,
      refine: (steps: number): number => Math.ceil(refinement * steps),
      onReach: (timeNs: number): void => onProgress(timeNs / split.system.durationNs),
    };
    const readNormalised = async (): Promise<{ state: Reading; fingerprint: Fingerprint }> => {
      const state = await propagator.read();
      const steps = normalise(state, plan.segments.length);
      return { state, fingerprint: await runStepsAsync(steps, { signal: this.#signal }) };
    };
    const fingerprints: Fingerprint[] = [];
    propagator.restart(split);
    for (const segment of plan.segments) {
      await crossSegment(propagator, segment, stepper);
      for (const candidate of segment.candidates)
        await offerJump(candidate, async () => (await readNormalised()).state, [propagator]);
      if (segment.output === undefined) continue;
      const { state, fingerprint } = await readNormalised();
      fingerprints.push(fingerprint);
      await observe(segment.output, state.view);
    }
    return fingerprints;
  }
}
