import { runStepsAsync } from "../../numerics/steps.js";
import { applyToAtom, type DenseState, reducedState } from "../model/dense-state.js";
import type { CandidateJump } from "../noise/jumps.js";
import type { SplitSystem } from "./split-system.js";
import type { StepPlan } from "./step-plan.js";

export interface Attempt {
  readonly plan: StepPlan;
  /** The phase of the fastest motion that one step of the plan spans, in rad. */
  readonly stepPhase: number;
  /** Whether the error of the populations is all that matters. */
  readonly judgesPopulations: boolean;
  observe(output: number, state: DenseState): Promise<void>;
  onProgress(fraction: number): void;
}

/** Runs a plan once and says how far off the result is. */
export interface Integrator {
  /** The sweeps that it spends on one step of the plan. */
  readonly sweepsPerStep: number;
  /** The power of the step that its error estimate falls with. */
  readonly order: number;
  /** A first guess at the step's phase for a tolerance of 1e-4. */
  readonly usualStepPhase: number;
  load(split: SplitSystem, isParallel: boolean): void;
  attempt(attempt: Attempt): Promise<number>;
}

/** Decides a candidate on the normalised `state`, and makes the jump in each of the `copies` that give it. */
export async function takeChance(
  { atom, operator, threshold }: CandidateJump,
  state: DenseState,
  copies: readonly DenseState[],
  signal: AbortSignal | undefined,
): Promise<void> {
  const reduced = await runStepsAsync(reducedState(state, [atom]), { signal });
  const rate = operator.multiply(reduced).multiply(operator.adjoint()).trace().re;
  if (rate <= threshold) return;
  for (const copy of copies)
    await runStepsAsync(applyToAtom(copy, atom, operator.scale(1 / Math.sqrt(rate))), { signal });
}

/** Copies that all the threads share go one after another, so that only one is in the cache. */
export async function runCopies(runs: readonly (() => Promise<void>)[], isParallel: boolean): Promise<void> {
  if (isParallel) {
    for (const run of runs) await run();
    return;
  }
  for (const outcome of await Promise.allSettled(runs.map((run) => run())))
    if (outcome.status === "rejected") throw outcome.reason;
}
