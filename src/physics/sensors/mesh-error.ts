// What a Doppler mesh gets wrong, judged from the sums over it.
import { stackedIndex } from "../quantum/lindblad.js";
import type { Mesh } from "./doppler-mesh.js";
import type { Ensemble } from "./ensemble.js";
import { largestSize } from "./parameters.js";

/** How much more than their share the atoms beyond the mesh give, where they are the resonant ones. */
const RESONANT_TAIL = 20;

/** Over all states in `data`: the largest coherence, and that or the largest population outside level 0. */
export function largestEntries(data: Float64Array, levels: number): { coherence: number; any: number } {
  let [squared, populations] = [0, 0];
  for (let at = 0; at < data.length; at += levels ** 2) {
    let outside = 0;
    for (let i = 1; i < levels; i++) {
      outside += Math.abs(data[at + stackedIndex(i, i, levels)]);
      for (let j = 0; j < i; j++)
        squared = Math.max(
          squared,
          data[at + stackedIndex(i, j, levels)] ** 2 + data[at + stackedIndex(j, i, levels)] ** 2,
        );
    }
    populations = Math.max(populations, outside);
  }
  return { coherence: Math.sqrt(squared), any: Math.max(Math.sqrt(squared), populations) };
}

/**
 * The even and the odd classes are two coarser meshes, whose gap is more than the error of the whole. To that
 * come the atoms beyond the mesh. `coarseness` is that gap as a share of the largest coherence.
 */
export function meshError(
  ensemble: Ensemble,
  { velocities, weights }: Mesh,
  { data, alternating }: { data: Float64Array; alternating: Float64Array[] },
): { error: number; coarseness: number } {
  const { levels } = ensemble.equations;
  const size = largestEntries(data, levels);
  const gaps = alternating.map((sums) => largestEntries(sums, levels));
  const total = (kind: "any" | "coherence"): number => gaps.reduce((sum, gap) => sum + gap[kind], 0);
  const missing = Math.abs(1 - weights.reduce((a, b) => a + b) ** alternating.length);
  const reach = Math.min(-velocities[0], velocities[velocities.length - 1]);
  const tail = missing * size.any * (fastestResonance(ensemble) > 0.75 * reach ? RESONANT_TAIL : 2);
  return { error: 2 * total("any") + tail, coarseness: total("coherence") / size.coherence };
}

/** A bound on the speed at which a Doppler shift cancels a detuning. */
function fastestResonance({ equations: { terms }, velocityTerms }: Ensemble): number {
  let fastest = 0;
  for (const { matrix } of velocityTerms) {
    matrix.forEach((row, column, shift) => {
      const detuning = terms.reduce(
        (sum, term) =>
          sum +
          term.factors.reduce(
            (size, { values }) => size * largestSize(values),
            Math.abs(term.matrix.get(row, column).re),
          ),
        0,
      );
      fastest = Math.max(fastest, detuning / Math.abs(shift));
    });
  }
  return fastest;
}
