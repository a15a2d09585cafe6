// Turns functions of time into polynomials on pieces, which other threads can evaluate and a Taylor
// series can use. Pieces are halved until they fit, so jumps and kinks are found without being declared.

import { RydkitError } from "../../errors.js";
import type { Steps } from "../steps.js";
import { PieceFitter } from "./piece-fitter.js";
import { segmentEdges } from "./times.js";

/** Complex coefficients in one polynomial; the kernel's POLYNOMIAL_LENGTH. */
export const POLYNOMIAL_LENGTH = 14;

const MAX_COEFFICIENTS = 2 ** 25;
/** The share of the whole error that one short, rough piece may take. */
const ROUGH_SHARE = 1e-4;

export interface PiecewiseFit {
  /** Piece p runs from `edges[p]` to `edges[p + 1]`. */
  readonly edges: Float64Array;
  /** By piece, function and power of u, interleaved; u runs from −1 to 1 over the piece. */
  readonly polynomials: Float64Array;
  /** An estimate of Σ weight · ∫ |function − fit| dt. */
  readonly error: number;
  /** An estimate of Σ weight · ∫ |function| dt. */
  readonly area: number;
}

export interface FitProblem {
  /** Writes the value of each complex function, interleaved. */
  evaluate(time: number, values: Float64Array): void;
  /** How much an error in each function counts. */
  readonly weights: readonly number[];
  readonly start: number;
  readonly end: number;
  readonly breakpoints: ArrayLike<number>;
  /** The target for `error`. */
  readonly tolerance: number;
  /** The fit is also checked on a grid of this many points, to find pulses that no breakpoint announces. */
  readonly probes: number;
}

export function* fitPiecewise(problem: FitProblem): Steps<PiecewiseFit> {
  const { start, end, weights, tolerance } = problem;
  if (weights.length === 0) {
    return { edges: Float64Array.of(start, end), polynomials: new Float64Array(), error: 0, area: 0 };
  }
  const fitter = new PieceFitter(
    (time, values) => problem.evaluate(time, values),
    2 * weights.length,
    POLYNOMIAL_LENGTH,
    Math.max(Math.abs(start), Math.abs(end)),
  );
  const pending = [...segmentEdges(start, end, problem.breakpoints).subarray(1)].reverse();
  const edges = [start];
  const polynomials: number[] = [];
  let error = 0;
  let area = 0;
  for (let from = start; pending.length > 0; ) {
    const to = pending[pending.length - 1];
    const allowed = tolerance * Math.max(1 / (end - start), ROUGH_SHARE / (to - from));
    const piece = fitWithin(fitter, problem, from, to, allowed);
    if (!piece) {
      pending.push((from + to) / 2);
      continue;
    }
    for (let channel = 0; channel < 2 * weights.length; channel += 2) {
      for (let power = 0; power < POLYNOMIAL_LENGTH; power++) {
        polynomials.push(
          fitter.monomial(channel, POLYNOMIAL_LENGTH, power),
          fitter.monomial(channel + 1, POLYNOMIAL_LENGTH, power),
        );
      }
    }
    if (polynomials.length > MAX_COEFFICIENTS) {
      const message = `The time dependence is too rough: ${edges.length} smooth pieces reach only t = ${to} of ${end}. Each coefficient must give the same value whenever it is called with the same time.`;
      throw new RydkitError("limit-exceeded", message, { pieces: edges.length, time: to });
    }
    error += piece.error * (to - from);
    area += piece.size * (to - from);
    edges.push(to);
    pending.pop();
    from = to;
    yield;
  }
  return { edges: Float64Array.from(edges), polynomials: Float64Array.from(polynomials), error, area };
}

/** Nothing, unless the piece fits within `allowed`, or as well as rounding lets it. */
function fitWithin(
  fitter: PieceFitter,
  problem: FitProblem,
  from: number,
  to: number,
  allowed: number,
): { error: number; size: number } | undefined {
  fitter.fit(from, to);
  let size = 0;
  let noise = 0;
  let error = 0;
  // Real and imaginary parts are separate channels.
  fitter.series.forEach((series, channel) => {
    const weight = problem.weights[channel >> 1];
    const swing = fitter.tail(channel, 1);
    const bound = Math.abs(series[0]) + swing;
    size += weight * bound;
    noise += weight * (64 * Number.EPSILON * bound + (16 * swing * fitter.grain) / (to - from));
    error += 2 * weight * fitter.tail(channel, POLYNOMIAL_LENGTH);
  });
  const limit = allowed + noise;
  if (error > limit) return undefined;
  const probed = largestMiss(fitter, problem, from, to, limit);
  if (probed > limit && to - from > 16 * fitter.grain) return undefined;
  return { error: Math.max(error, probed), size };
}

/** On the grid of probes; it stops at the first miss above `limit`. */
function largestMiss(
  fitter: PieceFitter,
  problem: FitProblem,
  from: number,
  to: number,
  limit: number,
): number {
  const { start, end, probes, weights } = problem;
  const spacing = (end - start) / probes;
  const first = Math.ceil((from - start) / spacing);
  let largest = 0;
  for (let probe = first; start + probe * spacing < to && largest <= limit; probe++) {
    const time = start + probe * spacing;
    const u = (2 * (time - from)) / (to - from) - 1;
    const values = fitter.valuesInside(time, from, to);
    let miss = 0;
    for (let channel = 0; channel < values.length; channel++) {
      miss +=
        weights[channel >> 1] * Math.abs(fitter.valueAt(channel, POLYNOMIAL_LENGTH, u) - values[channel]);
    }
    largest = Math.max(largest, miss);
  }
  return largest;
}
