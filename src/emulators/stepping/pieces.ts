import type { AtomSystem, DriveTerm } from "../model/system.js";
import { type Span, spansOf } from "./series-shape.js";

/** A stretch with no jump, kink or output time inside, over which one step size serves. Rates are in rad/ns. */
export interface Piece {
  readonly startNs: number;
  endNs: number;
  isConstant: boolean;
  /** The largest detuning, Rabi frequency, and frequency at which they change. */
  detuning: number;
  rabi: number;
  frequency: number;
  /** Whether any term moves atoms into or out of the interacting level. */
  mixesIsingLevel: boolean;
  /** The drive's steepest slope and the total change of its slope, in rad/ns². */
  steepest: number;
  bending: number;
}

/** Rates within a piece differ by at most this. Changing the step costs accuracy, so it should be rare. */
const RATE_SPREAD = 4;

/** `baseRate` is the part of every piece's rate that does not come from the drive. */
export function findPieces(system: AtomSystem, outputTimesNs: readonly number[], baseRate: number): Piece[] {
  const tracks = system.terms.map((term) => ({
    term,
    weight: term.weights.reduce((top, weight) => Math.max(top, Math.abs(weight)), 0) / 1000,
    spans: spansOf(term.values),
    at: 0,
  }));
  const ends = [
    ...outputTimesNs,
    ...system.interactions.map(({ startNs }) => startNs),
    system.durationNs,
  ].sort((a, b) => a - b);
  const rateOf = (piece: Piece): number => baseRate + driveRate(piece);
  const pieces: Piece[] = [];
  let open: Piece | undefined;
  let slowest = 0;
  for (let timeNs = 0, output = 0; timeNs < system.durationNs; ) {
    while (ends[output] <= timeNs) output++;
    const part = emptyPiece(timeNs, ends[output]);
    for (const { term, weight, spans, at } of tracks)
      addSpan(part, spans[at], term, weight, system.isingLevel);
    if (open && Math.max(rateOf(open), rateOf(part)) <= RATE_SPREAD * Math.min(slowest, rateOf(part))) {
      extend(open, part);
      slowest = Math.min(slowest, rateOf(part));
    } else {
      pieces.push(part);
      open = part;
      slowest = rateOf(part);
    }
    timeNs = part.endNs;
    if (timeNs === ends[output]) open = undefined;
    for (const track of tracks) {
      if (track.spans[track.at].endNs === timeNs && track.spans[track.at++].endsInBreak) open = undefined;
    }
  }
  return pieces;
}

export function driveRate({ detuning, rabi, frequency }: Piece): number {
  return Math.hypot(detuning, rabi) + frequency;
}

function emptyPiece(startNs: number, endNs: number): Piece {
  return {
    startNs,
    endNs,
    isConstant: true,
    detuning: 0,
    rabi: 0,
    frequency: 0,
    mixesIsingLevel: false,
    steepest: 0,
    bending: 0,
  };
}

function addSpan(
  piece: Piece,
  span: Span,
  { row, column }: DriveTerm,
  weight: number,
  isingLevel: number,
): void {
  piece.endNs = Math.min(piece.endNs, span.endNs);
  piece.isConstant &&= span.isConstant;
  piece.frequency = Math.max(piece.frequency, span.frequency);
  piece.steepest += weight * span.steepest;
  piece.bending += weight * span.bending;
  if (row === column) piece.detuning += weight * span.peak;
  else piece.rabi += 2 * weight * span.peak;
  piece.mixesIsingLevel ||= span.peak > 0 && row !== column && (row === isingLevel || column === isingLevel);
}

function extend(piece: Piece, part: Piece): void {
  piece.endNs = part.endNs;
  piece.isConstant &&= part.isConstant;
  piece.mixesIsingLevel ||= part.mixesIsingLevel;
  piece.bending += part.bending;
  for (const field of ["detuning", "rabi", "frequency", "steepest"] as const)
    piece[field] = Math.max(piece[field], part[field]);
}
