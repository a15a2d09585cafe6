// Quantum jumps by thinning. Candidate jumps come at the highest rate that each operator can reach,
// at times that do not depend on the state, and one is taken with the share of that rate that the
// state has. Between candidates the state follows the drift. This is exact, and it needs no search for
// the time of a jump, so a coarse and a fine run of one trajectory can be compared.

import { RydkitError } from "../../errors.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { hermitianEigenvalues } from "../../numerics/linear-algebra/hermitian-eigen.js";
import type { Random } from "../../numerics/random.js";
import type { AtomSystem } from "../model/system.js";

const MAX_CANDIDATES = 100_000;

export interface CandidateJump {
  readonly timeNs: number;
  readonly atom: number;
  readonly operator: ComplexMatrix;
  /** The jump happens if ‖operator · ψ‖² of the normalised state exceeds this. */
  readonly threshold: number;
}

export function highestRate(operator: ComplexMatrix): number {
  return hermitianEigenvalues(operator.adjoint().multiply(operator)).at(-1) as number;
}

/** How many candidates a trajectory has on average. */
export function expectedCandidateJumps({ jumpOperators, atoms, durationNs }: AtomSystem): number {
  return (
    (jumpOperators.reduce((sum, operator) => sum + highestRate(operator), 0) * atoms.length * durationNs) /
    1000
  );
}

export function checkCandidateJumps(system: AtomSystem): void {
  const candidates = expectedCandidateJumps(system);
  if (candidates <= MAX_CANDIDATES) return;
  const message = `The noise would make up to ${Math.round(candidates)} jumps in each trajectory; the limit is ${MAX_CANDIDATES}. Rates are in 1/µs.`;
  throw new RydkitError("limit-exceeded", message, { value: candidates, limit: MAX_CANDIDATES });
}

/** In order of time. */
export function drawCandidateJumps(
  { jumpOperators, atoms, durationNs }: AtomSystem,
  random: Random,
): CandidateJump[] {
  const candidates: CandidateJump[] = [];
  for (const operator of jumpOperators) {
    const rate = highestRate(operator);
    const gapNs = 1000 / (rate * atoms.length);
    for (
      let timeNs = gapNs * random.exponential();
      timeNs < durationNs;
      timeNs += gapNs * random.exponential()
    ) {
      candidates.push({
        timeNs,
        atom: random.integer(atoms.length),
        operator,
        threshold: rate * random.uniform(),
      });
    }
  }
  return candidates.sort((a, b) => a.timeNs - b.timeNs);
}

/** −½ Σ L†L in 1/µs: what each atom's −iH gains between jumps. */
export function drift({ jumpOperators, levels }: AtomSystem): ComplexMatrix {
  const zero = new ComplexMatrix(levels.length, levels.length);
  return jumpOperators.reduce((sum, operator) => sum.add(operator.adjoint().multiply(operator), -0.5), zero);
}
