// Sums three states in two passes of a kernel's loop; see kernels/shared/combination.ts.

import type { FloatArray } from "../../numerics/linear-algebra/vectors.js";
import { SLICE } from "../../numerics/steps.js";
import type { Combination, CombinationWeights, Reading } from "../stepping/propagator.js";

export const MAX_TASKS = 64;
/** What each task leaves. */
export const SUMS = 4;

/** Runs the loop. `numbers` are the weights of the answer and of the gap, and then the `Norms`. */
export type CombinationPass = (
  numbers: readonly number[],
  isSecond: boolean,
  tasks: number,
) => Promise<Float64Array>;

/** Over the answer a and the gap g. */
interface Sums {
  /** |a|² in the first pass, and Σ |p(a) − p(a − g)| over the populations in the second. */
  readonly leading: number;
  /** |g|², and the real and imaginary parts of ⟨a|g⟩. */
  readonly gap: number;
  readonly along: number;
  readonly across: number;
}

/** What normalises the answer, and |a − g|² / |a|². Given for the second pass, which stores the answer. */
type Norms = readonly [factor: number, normRatio: number];

/** `answer` reads the memory that the second pass fills. */
export async function combineCopies(
  copies: readonly FloatArray[],
  weights: CombinationWeights,
  answer: Reading,
  run: CombinationPass,
): Promise<Combination> {
  const tasks = Math.min(MAX_TASKS, Math.ceil(answer.data.length / 2 / SLICE));
  const pass = async (norms?: Norms): Promise<Sums> => {
    const parts = await run([...weights.answer, ...weights.gap, ...(norms ?? [1, 1])], !!norms, tasks);
    const totals = [0, 0, 0, 0];
    for (let at = 0; at < parts.length; at++) totals[at % SUMS] += parts[at];
    return { leading: totals[0], gap: totals[1], along: totals[2], across: totals[3] };
  };
  const { diagonal } = answer;
  if (diagonal) {
    const weighted = (own: readonly number[], entry: number): number =>
      copies.reduce((sum, data, copy) => sum + own[copy] * data[2 * entry], 0);
    const factor = 1 / diagonal.reduce((sum, entry) => sum + weighted(weights.answer, entry), 0);
    const variation = diagonal.reduce((sum, entry) => sum + Math.abs(weighted(weights.gap, entry)) / 2, 0);
    const { gap } = await pass();
    await pass([factor, 1]);
    return { answer, factor, distance: Math.sqrt(gap), variation };
  }
  const { leading: squaredNorm, gap, along, across } = await pass();
  const factor = 1 / Math.sqrt(squaredNorm);
  const { leading: populationGap } = await pass([factor, (squaredNorm - 2 * along + gap) / squaredNorm]);
  const distance = Math.sqrt(Math.max(0, gap - (along * along + across * across) / squaredNorm)) * factor;
  return { answer, factor, distance, variation: populationGap / (2 * squaredNorm) };
}
