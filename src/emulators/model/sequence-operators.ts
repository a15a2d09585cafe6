import { checkOptions } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { flag, optional } from "../../input/rules.js";
import { type SampleOptions, sampleSequence } from "../../sequence/sampling/sampler.js";
import type { Sequence } from "../../sequence/sequence.js";
import { hamiltonianOf } from "./hamiltonian.js";
import type { InteractionOptions } from "./interactions.js";
import { interactionFields } from "./interactions.js";
import { drivenBases, type Level, levelsOf } from "./levels.js";
import { type AtomOperator, type AtomReference, Operator } from "./operator.js";
import { SystemBuilder } from "./system-builder.js";

/** The levels that the emulator gives this sequence's atoms, without the leakage level. */
export function sequenceLevels(sequence: Sequence): Level[] {
  return levelsOf(drivenBases(sampleSequence(sequence)), false);
}

/** The noiseless Hamiltonian in rad/µs. At the very end it is that of the last nanosecond. */
export function hamiltonianAt(
  sequence: Sequence,
  timeNs: number,
  options: SampleOptions & InteractionOptions = {},
): Operator {
  checkOptions({ modulation: optional(flag), ...interactionFields }, options, "hamiltonianAt options");
  const { modulation, interactionMatrix, exchangeMatrix } = options;
  const samples = sampleSequence(sequence, { modulation });
  if (!(timeNs >= 0 && timeNs <= samples.durationNs)) {
    const message = `The time must be from 0 to the sequence's ${samples.durationNs} ns, got ${timeNs}.`;
    refuse(message, { timeNs, durationNs: samples.durationNs });
  }
  return hamiltonianOf(new SystemBuilder(samples, { interactionMatrix, exchangeMatrix }).ideal, timeNs);
}

/** The product of one-atom operators on a sequence's atoms. `global` gives an operator's sum over all atoms. */
export function buildOperator(
  sequence: Sequence,
  factors: readonly (readonly [operator: AtomOperator, atoms: readonly AtomReference[] | "global"])[],
): Operator {
  const space = { atoms: sequence.getRegister().qubitIds, levels: sequenceLevels(sequence) };
  return factors
    .map(([operator, atoms]) => {
      const products = atoms === "global" ? space.atoms.map((atom) => [atom]) : [atoms];
      return Operator.fromTerms(
        products.map((targets) => [1, [[operator, targets]]]),
        space,
      );
    })
    .reduce((product, factor) => product.multiply(factor), Operator.fromTerms([[1, []]], space));
}
