import type { Track } from "../engines/dense/wasm-propagator.js";
import { type PlannedPiece, type Segment, stepsIn } from "./step-plan.js";

/** A symmetric step: when each kick falls and how long it lasts, as fractions of the step. */
export interface Scheme {
  readonly times: readonly number[];
  readonly weights: readonly number[];
  /** How much of each weight belongs before the kick's time. */
  readonly leads: readonly number[];
}

function scheme(flows: readonly number[], weights: readonly number[]): Scheme {
  const sumOf = (values: readonly number[], count: number): number =>
    values.slice(0, count).reduce((a, b) => a + b, 0);
  const times = weights.map((_, kick) => sumOf(flows, kick + 1));
  return { times, weights, leads: times.map((time, kick) => time - sumOf(weights, kick)) };
}

/** Second order. Its error is a series in the square of the step. */
export const STRANG = scheme([0.5], [1]);

const [A1, A2, A3] = [0.0792036964311957, 0.353172906049774, -0.0420650803577195];
const [B1, B2] = [0.209515106613362, -0.143851773179818];
const B3 = 0.5 - B1 - B2;

/** Fourth order in six kicks: S₆ of Blanes and Moan, J. Comput. Appl. Math. 142, 313 (2002). */
export const BLANES_MOAN = scheme([A1, A2, A3, 1 - 2 * (A1 + A2 + A3), A3, A2], [B1, B2, B3, B3, B2, B1]);

export interface Stepper {
  readonly scheme: Scheme;
  readonly stepPhase: number;
  /** How many steps to take in place of each `steps` of the plan. */
  refine(steps: number): number;
  /** Called with the time covered since the last call. */
  onAdvance(lengthNs: number): void;
}

/** Takes a track to the end of a segment, where its state can be read. */
export async function runLeg(
  track: Track,
  { pieces, endNs, pairs }: Segment,
  stepper: Stepper,
): Promise<void> {
  if (pairs) track.setPairs(pairs);
  let reachedNs = pieces[0]?.startNs ?? endNs;
  for (const piece of pieces) {
    const isExact = piece.stepping === "exact";
    const planned = stepsIn(piece, stepper.stepPhase);
    const steps = isExact ? planned : stepper.refine(planned);
    const { times, weights, leads } = isExact ? STRANG : stepper.scheme;
    const first = Math.floor(piece.startNs);
    const last = piece.stepping === "smooth" ? Math.ceil(piece.endNs) - 1 : first;
    for (let fromNs = piece.startNs; fromNs < piece.endNs; ) {
      const toNs = partEnd(piece, fromNs);
      const stepNs = (toNs - fromNs) / steps;
      for (let step = 0; step < steps; step++) {
        for (let kick = 0; kick < times.length; kick++) {
          const timeNs = fromNs + (step + times[kick]) * stepNs;
          track.push(
            timeNs,
            weights[kick] * stepNs,
            leads[kick] * stepNs,
            first,
            timeNs < last + 1 ? last : first,
          );
          if (!track.isFull) continue;
          await track.flush();
          stepper.onAdvance(timeNs - reachedNs);
          reachedNs = timeNs;
        }
      }
      fromNs = toNs;
    }
  }
  track.push(endNs, 0, 0, 0, 0);
  await track.flush();
  stepper.onAdvance(endNs - reachedNs);
}

function partEnd({ stepping, endNs }: PlannedPiece, fromNs: number): number {
  return stepping === "samples" ? Math.min(endNs, Math.floor(fromNs) + 1) : endNs;
}
