import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import type { EngineState } from "../engines/engine.js";
import type { CandidateJump } from "../noise/jumps.js";
import type { Propagator, Reading } from "./propagator.js";
import type { SplitSystem } from "./split-system.js";
import type { StepPlan } from "./step-plan.js";

/** One more state, which takes the coarsest steps under a slightly different Hamiltonian. */
export interface Probe {
  readonly propagator: Propagator;
  /** Called at each output time, with the state that took the same steps under the plain one. */
  compare(output: number, plain: Reading, probed: Reading): Promise<void>;
}

export interface Attempt {
  readonly split: SplitSystem;
  readonly plan: StepPlan;
  /** The phase of the fastest motion that one step of the plan spans, in rad. */
  readonly stepPhase: number;
  /** Whether the error of the populations is all that matters. */
  readonly judgesPopulations: boolean;
  /** What one sweep adds to the error of a state in single precision. */
  readonly sweepRounding?: number;
  /** For `Extrapolation` alone. */
  readonly probe?: Probe;
  observe(output: number, state: EngineState): Promise<void>;
  onProgress(fraction: number): void;
}

export interface Pace {
  /** The sweeps that one step of the plan takes. */
  readonly sweepsPerStep: number;
  /** The power of the step that the error estimate falls with. */
  readonly order: number;
  /** A first guess at the step's phase for a tolerance of 1e-4. */
  readonly usualStepPhase: number;
  /** How much the answer magnifies the rounding of all the sweeps. Default: 1. */
  readonly roundingGain?: number;
  /** A sweep in single precision can swallow a relative change below this, and then does so in every sweep. */
  readonly swallowed?: number;
}

/** Runs a plan once and says how far off the result is. */
export interface Integrator {
  paceOn(split: SplitSystem): Pace;
  attempt(attempt: Attempt): Promise<number>;
}

/**
 * With the rate r = tr(LρL†) of the normalised state: if r > threshold, ψ ← Lψ/√r in each of the `copies`.
 * The state is not read where L†L is a multiple of the identity, as for dephasing.
 */
export async function offerJump(
  { atom, operator, threshold }: CandidateJump,
  read: () => Promise<Reading>,
  copies: readonly Propagator[],
): Promise<void> {
  const loss = operator.adjoint().multiply(operator);
  let rate = loss.get(0, 0).re;
  if (loss.add(ComplexMatrix.identity(loss.rows), -rate).infinityNorm() > 1e-15 * rate)
    rate = loss.multiply(await (await read()).view.reducedState([atom])).trace().re;
  if (rate <= threshold) return;
  for (const copy of copies) await copy.applyToAtom(atom, operator.scale(1 / Math.sqrt(rate)));
}
