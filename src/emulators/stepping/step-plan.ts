import type { CandidateJump } from "../noise/jumps.js";
import { driveRate, findPieces, type Piece } from "./pieces.js";
import type { Pairs, SplitSystem } from "./split-system.js";

/**
 * How steps meet a piece. `exact`: the one-atom terms and the interactions commute. `constant` and
 * `smooth`: steps of any length. `samples`: steps stay inside each sample, and so see the staircase.
 */
export type Stepping = "exact" | "constant" | "smooth" | "samples";

export interface PlannedPiece {
  readonly startNs: number;
  readonly endNs: number;
  readonly stepping: Stepping;
  /** In rad/ns: the fastest motion that the steps must follow, and the fastest rotation. */
  readonly rate: number;
  readonly rabi: number;
}

/** From one breakpoint to the next: an output time, a candidate jump or a change of the interactions. */
export interface Segment {
  readonly pieces: readonly PlannedPiece[];
  readonly endNs: number;
  /** Set where the interactions change at the segment's start. */
  readonly pairs?: Pairs;
  readonly candidates: readonly CandidateJump[];
  /** Which output time ends it, if one does. */
  readonly output?: number;
}

export interface StepPlan {
  readonly segments: readonly Segment[];
  /** The error that no refinement of the steps removes. */
  readonly floor: number;
}

/** In rad/ns. Faster motion feels the staircase, and faster drives are not smooth. */
const MAX_SMOOTH_RATE = 2;
const MAX_SMOOTH_FREQUENCY = 0.3;
const SMOOTHING_SHARE = 0.25;
/** Pieces up to this much slower than the fastest take its step: even steps let more of the error cancel. */
const EVENING = 2;
/** In rad: the qubit sweep cannot turn by π. */
const MAX_ROTATION = 1.5;

/** With `followsEveryPiece` none is `exact`: a gradient needs the states inside those too. */
export function planSteps(
  split: SplitSystem,
  outputTimesNs: readonly number[],
  candidates: readonly CandidateJump[],
  tolerance: number,
  { followsEveryPiece = false } = {},
): StepPlan {
  const { system, pairs, damping, decay, isDensity, stiffPairs } = split;
  const { fastest, total } = interactionScales(split);
  const baseRate = fastest + (Math.abs(decay) + (damping?.infinityNorm() ?? 0)) / 1000;
  const timesNs = [
    ...outputTimesNs,
    ...candidates.map(({ timeNs }) => timeNs),
    ...pairs.map(({ startNs }) => startNs).slice(1),
  ];
  const breakpoints = [...new Set(timesNs)].sort((a, b) => a - b);

  const interacts = total > 0 || stiffPairs !== undefined;
  const alwaysMixes =
    pairs.some(({ exchange }) => exchange) ||
    (damping !== undefined && (isDensity || !damping.data.every(isOnDiagonal(damping.rows))));
  const isExact = (piece: Piece): boolean =>
    !followsEveryPiece && (!interacts || !(piece.mixesIsingLevel || alwaysMixes));
  const rateOf = (piece: Piece): number => baseRate + driveRate(piece);
  const isSmooth = (piece: Piece): boolean =>
    !isExact(piece) &&
    !piece.isConstant &&
    rateOf(piece) <= MAX_SMOOTH_RATE &&
    piece.frequency <= MAX_SMOOTH_FREQUENCY;
  const pieces = findPieces(system, breakpoints, baseRate);
  const ripple = pieces
    .filter(isSmooth)
    .reduce((sum, piece) => sum + total * rippleOf(piece, rateOf(piece)), 0);
  const maySmooth = ripple <= SMOOTHING_SHARE * tolerance;
  const steppingOf = (piece: Piece): Stepping => {
    if (isExact(piece)) return "exact";
    if (piece.isConstant) return "constant";
    return maySmooth && isSmooth(piece) ? "smooth" : "samples";
  };

  const topRate = pieces.reduce((top, piece) => (isExact(piece) ? top : Math.max(top, rateOf(piece))), 0);

  let [next, output, candidate] = [0, 0, 0];
  const segments = breakpoints.map((endNs, position): Segment => {
    const own: PlannedPiece[] = [];
    for (; next < pieces.length && pieces[next].endNs <= endNs; next++) {
      const piece = pieces[next];
      own.push({
        startNs: piece.startNs,
        endNs: piece.endNs,
        stepping: steppingOf(piece),
        rate: Math.min(topRate, EVENING * rateOf(piece)),
        rabi: piece.rabi,
      });
    }
    const firstCandidate = candidate;
    while (candidates[candidate]?.timeNs === endNs) candidate++;
    return {
      pieces: own,
      endNs,
      pairs: position === 0 ? pairs[0] : pairs.find(({ startNs }) => startNs === breakpoints[position - 1]),
      candidates: candidates.slice(firstCandidate, candidate),
      output: outputTimesNs[output] === endNs ? output++ : undefined,
    };
  });
  return { segments, floor: (maySmooth ? ripple : 0) + (stiffPairs?.error ?? 0) };
}

function isOnDiagonal(size: number): (value: number, at: number) => boolean {
  return (value, at) => value === 0 || (at >> 1) % (size + 1) === 0;
}

/** In rad/ns: about the most that an atom's flip costs among likely states, and the sum over all atoms. */
function interactionScales({ system, pairs, decay }: SplitSystem): { fastest: number; total: number } {
  const count = system.atoms.length;
  const { ising, exchange } = pairs[pairs.length - 1];
  let fastest = 0;
  let total = count * Math.abs(decay);
  for (let atom = 0; atom < count; atom++) {
    let [strongest, second] = [0, 0];
    for (let at = atom * count; at < (atom + 1) * count; at++) {
      const energy = Math.abs(ising?.[at] ?? 0) + 2 * Math.abs(exchange?.[at] ?? 0);
      second = Math.max(second, Math.min(strongest, energy));
      strongest = Math.max(strongest, energy);
      total += energy;
    }
    fastest = Math.max(fastest, strongest + second / 2);
  }
  return { fastest: fastest / 1000, total: total / 1000 };
}

/**
 * What smoothing the staircase changes, for each rad/ns of interaction. By the Euler–Maclaurin formula
 * it is 1/720 of the change in slope × rate, which is doubled here, and 1/120 of the slope at an end
 * inside a sample.
 */
function rippleOf({ startNs, endNs, steepest, bending }: Piece, rate: number): number {
  const looseEnds = Number(!Number.isInteger(startNs)) + Number(!Number.isInteger(endNs));
  return ((2 * steepest + bending) * rate) / 360 + (looseEnds * steepest) / 120;
}

/** The steps in a piece, or in each of its samples, when one may span `stepPhase` rad of the fastest motion. */
export function stepsIn({ startNs, endNs, stepping, rate, rabi }: PlannedPiece, stepPhase: number): number {
  const lengthNs = stepping === "samples" ? 1 : endNs - startNs;
  const perNs = Math.max(
    stepping === "exact" ? 0 : rate / stepPhase,
    rabi / (stepping === "exact" ? MAX_ROTATION : 2 * MAX_ROTATION),
  );
  return Math.max(1, Math.ceil(lengthNs * perNs));
}

/** The steps in the whole of a piece. */
export function stepsOf(piece: PlannedPiece, stepPhase: number): number {
  const parts = piece.stepping === "samples" ? Math.ceil(piece.endNs) - Math.floor(piece.startNs) : 1;
  return parts * stepsIn(piece, stepPhase);
}

/** The steps of the whole plan that are not exact. */
export function stepCount({ segments }: StepPlan, stepPhase: number): number {
  let count = 0;
  for (const { pieces } of segments) {
    for (const piece of pieces) if (piece.stepping !== "exact") count += stepsOf(piece, stepPhase);
  }
  return count;
}
