import type { SplitSystem } from "./split-system.js";
import { largestTerms } from "./stiff-pairs.js";

/** About how often a weakly coupled neighbour is excited in a dense state. */
const OCCUPATION = 0.4;

/**
 * Moves the mean shift from each atom's weakly coupled neighbours out of the interaction phase and into
 * its one-atom propagator. H is the same, but where many atoms are excited the smaller phases allow longer steps.
 */
export function withMeanField(split: SplitSystem): SplitSystem {
  const { system, isQubits, pairs } = split;
  const { ising } = pairs[0];
  const rabi = 2 * largestTerms(system, true);
  if (!isQubits || !ising || rabi === 0) return split;
  const count = system.atoms.length;
  const meanField = Float64Array.from(system.atoms, (_, atom) =>
    ising
      .subarray(atom * count, (atom + 1) * count)
      .reduce((sum, energy) => sum + (OCCUPATION * energy) / (1 + (energy / rabi) ** 2), 0),
  );
  return { ...split, meanField };
}
