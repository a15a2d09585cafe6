// Runs with different steps drift apart in a global phase and a norm, both of which grow with the
// register and would swamp the series in the step. So with ψₖ = e^(zₖ) φₖ, where the φₖ have one norm and
// are in phase, the phase and φ are extrapolated each on its own. That leaves a gap up to thirty times smaller.

import type { Complex } from "../../numerics/linear-algebra/complex.js";
import type { CombinationWeights } from "./propagator.js";

/** ⟨ψₖ|ψₖ⟩ and ⟨ψ₀|ψₖ⟩. */
export interface Overlap {
  readonly squaredNorm: number;
  readonly withFirst: Complex;
}

/** The complex weights that make the sums of the ψₖ those of the φₖ, with the extrapolated phase. */
export function alignedWeights(
  weights: CombinationWeights,
  overlaps: readonly Overlap[],
): Record<keyof CombinationWeights, Complex[]> {
  const angles = overlaps.map(({ withFirst }) => Math.atan2(withFirst.im, withFirst.re));
  const angle = angles.reduce((sum, own, copy) => sum + weights.answer[copy] * own, 0);
  const align = (weight: number, copy: number): Complex => {
    const size = weight * Math.sqrt(overlaps[0].squaredNorm / overlaps[copy].squaredNorm);
    return { re: size * Math.cos(angle - angles[copy]), im: size * Math.sin(angle - angles[copy]) };
  };
  return { answer: weights.answer.map(align), gap: weights.gap.map(align) };
}
