import type { Curve, Propagator, Stage } from "./propagator.js";
import { type PlannedPiece, type Segment, stepsIn } from "./step-plan.js";

/** The stages of a symmetric step, as fractions of it. */
export type Scheme = readonly { readonly time: number; readonly weight: number; readonly lead: number }[];

/** `gaps` are the times from each stage to the next. */
function scheme(gaps: readonly number[], weights: readonly number[]): Scheme {
  const sumOf = (values: readonly number[], count: number): number =>
    values.slice(0, count).reduce((a, b) => a + b, 0);
  return weights.map((weight, stage) => {
    const time = sumOf(gaps, stage + 1);
    return { time, weight, lead: time - sumOf(weights, stage) };
  });
}

/** Second order. Its error is a series in the square of the step. */
export const STRANG = scheme([0.5], [1]);

const [A1, A2, A3] = [0.0792036964311957, 0.353172906049774, -0.0420650803577195];
const [B1, B2] = [0.209515106613362, -0.143851773179818];
const B3 = 0.5 - B1 - B2;

/** Fourth order in six stages: S₆ of Blanes and Moan, J. Comput. Appl. Math. 142, 313 (2002). */
export const BLANES_MOAN = scheme([A1, A2, A3, 1 - 2 * (A1 + A2 + A3), A3, A2], [B1, B2, B3, B3, B2, B1]);

const SIDE = 1 / (4 - Math.cbrt(4));
const MIDDLE = 1 - 4 * SIDE;

/** Fourth order in five of Strang's steps, so a subspace can take it: Suzuki, Phys. Lett. A 146, 319 (1990). */
export const SUZUKI = scheme(
  [SIDE / 2, SIDE, (SIDE + MIDDLE) / 2, (SIDE + MIDDLE) / 2, SIDE],
  [SIDE, SIDE, MIDDLE, SIDE, SIDE],
);

export interface Stepper {
  readonly scheme: Scheme;
  readonly stepPhase: number;
  /** How many steps to take in place of each `steps` of the plan. */
  refine(steps: number): number;
  /** Called now and then with the time reached. */
  onReach(timeNs: number): void;
}

/** Takes a state to the breakpoint at the end of a segment, where it can be read. */
export async function crossSegment(
  propagator: Propagator,
  { pieces, endNs, pairs }: Segment,
  stepper: Stepper,
): Promise<void> {
  if (pairs) await propagator.setPairs(pairs);
  await propagator.advance(stagesOf(pieces, stepper), endNs, stepper.onReach);
}

export function* stepStages(
  scheme: Scheme,
  fromNs: number,
  toNs: number,
  steps: number,
  curve: Curve | undefined,
): Generator<Stage> {
  const stepNs = (toNs - fromNs) / steps;
  for (let step = 0; step < steps; step++) {
    for (let stage = 0; stage < scheme.length; stage++) {
      const { time, weight, lead } = scheme[stage];
      yield {
        timeNs: fromNs + (step + time) * stepNs,
        weightNs: weight * stepNs,
        leadNs: lead * stepNs,
        curve,
      };
    }
  }
}

function* stagesOf(pieces: readonly PlannedPiece[], stepper: Stepper): Generator<Stage> {
  for (const piece of pieces) {
    const { startNs, endNs, stepping } = piece;
    const planned = stepsIn(piece, stepper.stepPhase);
    const steps = stepping === "exact" ? planned : stepper.refine(planned);
    const stages = stepping === "exact" ? STRANG : stepper.scheme;
    const curve: Curve | undefined =
      stepping === "smooth" ? [Math.floor(startNs), Math.ceil(endNs) - 1] : undefined;
    for (let fromNs = startNs; fromNs < endNs; ) {
      const toNs = stepping === "samples" ? Math.min(endNs, Math.floor(fromNs) + 1) : endNs;
      yield* stepStages(stages, fromNs, toNs, steps, curve);
      fromNs = toNs;
    }
  }
}
