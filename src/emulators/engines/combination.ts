// Sums three states in two passes of a kernel's loop; see kernels/shared/combination.ts.

import type { Complex } from "../../numerics/linear-algebra/complex.js";
import type { FloatArray } from "../../numerics/linear-algebra/vectors.js";
import { SLICE } from "../../numerics/steps.js";
import { alignedWeights } from "../stepping/alignment.js";
import type { Combination, CombinationWeights, Reading } from "../stepping/propagator.js";

export const MAX_TASKS = 64;
/** What each task leaves, and what a pass takes. */
export const SUMS = 9;
export const NUMBERS = 13;
/** In the order of the first pass's inner products. */
const PAIRS = [
  [0, 1],
  [0, 2],
  [1, 2],
] as const;

/** Runs the loop, and gives the sums of each task. */
export type CombinationPass = (
  numbers: Float64Array,
  isSecond: boolean,
  tasks: number,
) => Promise<Float64Array>;

/** `answer` reads the memory that the second pass fills. */
export async function combineCopies(
  copies: readonly FloatArray[],
  weights: CombinationWeights,
  answer: Reading,
  run: CombinationPass,
): Promise<Combination> {
  const tasks = Math.min(MAX_TASKS, Math.ceil(answer.data.length / 2 / SLICE));
  const pass = async (numbers: Float64Array, isSecond: boolean): Promise<Float64Array> => {
    const parts = await run(numbers, isSecond, tasks);
    const totals = new Float64Array(SUMS);
    for (let at = 0; at < parts.length; at++) totals[at % SUMS] += parts[at];
    return totals;
  };
  const sum = (own: readonly Complex[], factor: number, normRatio: number): Promise<Float64Array> =>
    pass(Float64Array.of(normRatio, ...own.flatMap(({ re, im }) => [factor * re, factor * im])), true);

  const { diagonal } = answer;
  if (diagonal) {
    const weighted = (own: readonly number[], entry: number): number =>
      copies.reduce((total, data, copy) => total + own[copy] * data[2 * entry], 0);
    const factor = 1 / diagonal.reduce((total, entry) => total + weighted(weights.answer, entry), 0);
    const variation = diagonal.reduce(
      (total, entry) => total + Math.abs(weighted(weights.gap, entry)) / 2,
      0,
    );
    const [, gap] = await sum(
      [...weights.answer, ...weights.gap].map((re) => ({ re, im: 0 })),
      factor,
      1,
    );
    return { answer, factor, distance: Math.sqrt(gap), variation };
  }
  const gram = await pass(new Float64Array(NUMBERS), false);
  const aligned = alignedWeights(
    weights,
    copies.map((_, copy) => ({
      squaredNorm: gram[copy],
      withFirst: copy === 0 ? { re: gram[0], im: 0 } : { re: gram[1 + 2 * copy], im: gram[2 + 2 * copy] },
    })),
  );
  const lower = aligned.answer.map(({ re, im }, copy) => ({
    re: re - aligned.gap[copy].re,
    im: im - aligned.gap[copy].im,
  }));
  const own = squaredNorm(aligned.answer, gram);
  const factor = 1 / Math.sqrt(own);
  const [populationGap, gap, along, across] = await sum(
    [...aligned.answer, ...aligned.gap],
    factor,
    squaredNorm(lower, gram) / own,
  );
  const distance = Math.sqrt(Math.max(0, gap - along * along - across * across));
  return { answer, factor, distance, variation: populationGap / 2 };
}

/** Of Σ wₖψₖ, from the first pass's sums. */
function squaredNorm(weights: readonly Complex[], gram: Float64Array): number {
  let total = weights.reduce((sum, { re, im }, copy) => sum + (re * re + im * im) * gram[copy], 0);
  PAIRS.forEach(([first, second], pair) => {
    const [a, b] = [weights[first], weights[second]];
    total +=
      2 *
      ((a.re * b.re + a.im * b.im) * gram[3 + 2 * pair] - (a.re * b.im - a.im * b.re) * gram[4 + 2 * pair]);
  });
  return total;
}
