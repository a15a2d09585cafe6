// What single precision adds to a run's error. Its sweeps round without bias, so the error is a random walk.

import type { Pace } from "./integrator.js";
import { type PlannedPiece, type StepPlan, stepsOf } from "./step-plan.js";

/** No integrator crosses the plan more often. */
const MAX_RUNS = 3;
/** A sweep's rounding can swallow a relative change below this, and then does so in every sweep. */
const SWALLOWED = 2e-7;
/** About the most atoms, and the most that a sweep swallows for them all in units of its rounding. */
const ATOMS = 30;
const MOST_SWALLOWED = 2;

type SweepPace = Pick<Pace, "sweepsPerStep" | "roundingGain" | "swallowed">;

function sweepsOf(piece: PlannedPiece, stepPhase: number, { sweepsPerStep }: SweepPace): number {
  return stepsOf(piece, stepPhase) * (piece.stepping === "exact" ? MAX_RUNS : sweepsPerStep);
}

/** With those of the exact pieces, and two for each breakpoint. */
export function allSweeps({ segments }: StepPlan, stepPhase: number, pace: SweepPace): number {
  let sweeps = 2 * MAX_RUNS * segments.length;
  for (const { pieces } of segments) for (const piece of pieces) sweeps += sweepsOf(piece, stepPhase, pace);
  return sweeps;
}

/** `perSweep` is what one sweep adds. `moreSweeps` are those that the plan does not show. */
export function roundingError(
  plan: StepPlan,
  stepPhase: number,
  pace: SweepPace,
  perSweep: number | undefined,
  moreSweeps = 0,
): number {
  if (!perSweep) return 0;
  let swallowed = 0;
  for (const { pieces } of plan.segments) {
    for (const piece of pieces) {
      const { startNs, endNs, rabi, rate } = piece;
      const sweeps = sweepsOf(piece, stepPhase, pace);
      // The light shift Ω²/4Δ of a very weak drive, over one sweep of one run.
      const shift = (rabi * rabi * (endNs - startNs) * MAX_RUNS) / (4 * Math.max(rate, rabi) * sweeps);
      if (shift < (pace.swallowed ?? SWALLOWED))
        swallowed += (sweeps / MAX_RUNS) * Math.min(MOST_SWALLOWED, (ATOMS * shift) / perSweep);
    }
  }
  const walk = Math.sqrt(allSweeps(plan, stepPhase, pace) + moreSweeps);
  return (pace.roundingGain ?? 1) * perSweep * (walk + swallowed);
}
