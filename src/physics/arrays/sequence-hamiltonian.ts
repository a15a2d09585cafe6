import { hamiltonianOf } from "../../emulators/model/hamiltonian.js";
import type { InteractionOptions } from "../../emulators/model/interactions.js";
import { idealSystem } from "../../emulators/model/sequence-operators.js";
import type { SampleOptions } from "../../sequence/sampling/sampler.js";
import type { Sequence } from "../../sequence/sequence.js";
import type { Term } from "../dynamics/terms.js";
import { checkArity } from "../quantum/arguments.js";
import { type LevelOrder, toQobj } from "./convert.js";

/** A sequence's noiseless Hamiltonian in rad/µs, for any solver of this module. Its times are in µs. */
export function sequenceHamiltonian(
  sequence: Sequence,
  options: LevelOrder & SampleOptions & InteractionOptions = {},
): Term[] {
  checkArity("sequenceHamiltonian", arguments, 2);
  const { levels, ...sampling } = options;
  const system = idealSystem(sequence, sampling, "sequenceHamiltonian options");
  const operatorOf = (part: Partial<typeof system>) =>
    toQobj(hamiltonianOf({ ...system, ...part }, 0), { levels });
  const steps = (timesNs: readonly number[], values: ArrayLike<number>) =>
    ({ times: timesNs.map((time) => time / 1000), values, interpolator: "step" }) as const;
  const starts = system.interactions.map(({ startNs }) => startNs);
  const interactions = system.interactions.map((pairs, k): Term => {
    const operator = operatorOf({ terms: [], interactions: [{ ...pairs, startNs: 0 }] });
    return starts.length === 1
      ? operator
      : [
          operator,
          steps(
            starts,
            starts.map((_, other) => Number(other === k)),
          ),
        ];
  });
  const none = [{ startNs: 0, ising: new Float64Array(system.atoms.length ** 2) }];
  const drives = system.terms.map((term): Term => {
    const changes = [...term.values.keys()].filter(
      (ns) => ns === 0 || term.values[ns] !== term.values[ns - 1],
    );
    const operator = operatorOf({ terms: [{ ...term, values: Float64Array.of(1) }], interactions: none });
    return [
      operator,
      steps(
        changes,
        changes.map((ns) => term.values[ns]),
      ),
    ];
  });
  return [...interactions, ...drives];
}
