import { RydkitError } from "../../errors.js";
import type { Attempt, Integrator, Pace } from "./integrator.js";
import { roundingError } from "./rounding.js";
import { type StepPlan, stepCount } from "./step-plan.js";

/** In rad. Longer steps bring the stages of the coarsest run too near a resonance for the estimate to hold. */
export const MAX_STEP_PHASE = 5;
/** A new attempt aims at this share of the allowed error, so that it is rarely the second to fail. */
const AIM = 0.6;
/** Finer steps round more, so with this share of the allowed error gone to rounding they cannot meet it. */
const MOST_ROUNDING = 0.8;
const MAX_ATTEMPTS = 10;
const MAX_SWEEPS = 1e9;
/** A double's rounding leaves about this much in each sweep and each sample. */
const ROUNDING = 2e-16;

export function firstStepPhase(
  { usualStepPhase, order }: Pick<Pace, "usualStepPhase" | "order">,
  tolerance: number,
): number {
  return Math.min(MAX_STEP_PHASE, usualStepPhase * (tolerance / 1e-4) ** (1 / order));
}

function checkSweeps(sweeps: number, tolerance: number): void {
  if (sweeps <= MAX_SWEEPS) return;
  const message =
    `Following this sequence's fastest motion to a tolerance of ${tolerance} takes ${sweeps.toExponential(1)} sweeps; ` +
    `the limit is ${MAX_SWEEPS.toExponential(0)}. Move the closest atoms apart, shorten the sequence, or loosen the tolerance.`;
  throw new RydkitError("limit-exceeded", message, { value: sweeps, limit: MAX_SWEEPS });
}

/** Repeats an attempt with finer steps until its error meets the tolerance. */
export async function integrate(
  integrator: Integrator,
  first: Attempt,
  tolerance: number,
): Promise<{ errorEstimate: number; sweeps: number }> {
  const { plan, split, sweepRounding } = first;
  const pace = integrator.paceOn(split);
  const { sweepsPerStep, order } = pace;
  const allowed = tolerance - plan.floor;
  let { stepPhase } = first;
  let sweeps = 0;
  let least = Number.POSITIVE_INFINITY;
  for (let attempt = 0, shown = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const steps = stepCount(plan, stepPhase);
    checkSweeps(steps * sweepsPerStep, tolerance);
    const [from, span] = [shown, 0.95 * (1 - shown)];
    const error = await integrator.attempt({
      ...first,
      stepPhase,
      onProgress: (fraction) => first.onProgress(from + span * fraction),
    });
    shown += span;
    sweeps += Math.round(steps * sweepsPerStep);
    const rounding =
      ROUNDING * Math.sqrt(steps * sweepsPerStep + split.system.durationNs) +
      roundingError(plan, stepPhase, pace, sweepRounding);
    if (error + rounding <= allowed) return { errorEstimate: error + rounding + plan.floor, sweeps };
    // Finer steps no longer help once rounding is what the estimate sees.
    const isStuck = Number.isNaN(error) || steps === 0 || (error > least && error < 1e-7);
    if (error + rounding < least) least = error + rounding;
    if (isStuck || rounding > MOST_ROUNDING * allowed) break;
    stepPhase = finer(plan, stepPhase, Math.max(0.1, ((AIM * (allowed - rounding)) / error) ** (1 / order)));
  }
  const reached = Number.isFinite(least)
    ? ` The best estimate was ${least.toExponential(1)}; loosen the tolerance${sweepRounding ? ", or take the number type float64" : ""}.`
    : "";
  throw new RydkitError(
    "not-converged",
    `The emulation could not reach a tolerance of ${tolerance}.${reached}`,
    { tolerance, errorEstimate: least },
  );
}

/** Short pieces have one step whatever its phase, so the phase falls until the steps really shrink. */
function finer(plan: StepPlan, stepPhase: number, factor: number): number {
  const before = stepCount(plan, stepPhase);
  let next = stepPhase * factor;
  while (stepCount(plan, next) < before / Math.sqrt(factor)) next *= 0.9;
  return next;
}
