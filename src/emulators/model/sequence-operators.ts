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
import type { AtomSystem } from "./system.js";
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
  const system = idealSystem(sequence, options, "hamiltonianAt options");
  if (!(timeNs >= 0 && timeNs <= system.durationNs)) {
    const message = `The time must be from 0 to the sequence's ${system.durationNs} ns, got ${timeNs}.`;
    refuse(message, { timeNs, durationNs: system.durationNs });
  }
  return hamiltonianOf(system, timeNs);
}

/** The sequence's atoms without noise. `what` names the options in a refusal. */
export function idealSystem(
  sequence: Sequence,
  options: SampleOptions & InteractionOptions,
  what: string,
): AtomSystem {
  checkOptions({ modulation: optional(flag), ...interactionFields }, options, what);
  const { modulation, interactionMatrix, exchangeMatrix } = options;
  return new SystemBuilder(sampleSequence(sequence, { modulation }), { interactionMatrix, exchangeMatrix })
    .ideal;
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
