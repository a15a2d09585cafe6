import { checkLimit } from "../../../input/limits.js";
import { type Complex, complex, multiply } from "../../../numerics/linear-algebra/complex.js";
import { inSlices, runStepsAsync, type Steps } from "../../../numerics/steps.js";
import type { Operator } from "../../model/operator.js";
import { QuantumState } from "../../model/quantum-state.js";
import type { EngineState } from "../engine.js";
import type { Edge } from "./diagram.js";
import {
  correlation,
  fullIndices,
  occupation,
  probabilities,
  type SubspaceState,
  sample,
} from "./distribution.js";
import { energy } from "./energy.js";
import { entropy, reducedState } from "./entanglement.js";

/** A copy of a state lists every amplitude up to here, and beyond only those of the subspace. */
const MAX_DENSE_ATOMS = 25;
const MAX_NAMED_STATES = 2 ** 22;

/** Observes a state where it lies. `edges` are the blockaded pairs. */
export function subspaceView(
  state: SubspaceState,
  edges: readonly Edge[],
  signal: AbortSignal | undefined,
): EngineState {
  const run = <Result>(steps: Steps<Result>): Promise<Result> => runStepsAsync(steps, { signal });
  return {
    occupation: (level) => run(occupation(state, level)),
    correlation: (level) => run(correlation(state, level)),
    probabilities: (level) => run(probabilities(state, level)),
    sample: (level, shots, random) => run(sample(state, level, shots, random)),
    energy: (system, timeNs, power) => run(energy(state, edges, system, timeNs, power)),
    expectation: (operator) => run(expectation(state, operator)),
    fidelity: async (target) => fidelity(state, target),
    reducedState: (atoms) => run(reducedState(state, atoms)),
    entropy: (atoms) => run(entropy(state, atoms)),
    toState: () => run(toState(state)),
  };
}

function* expectation({ basis, data }: SubspaceState, { terms }: Operator): Steps<Complex> {
  let [re, im] = [0, 0];
  for (const { coefficient, factors } of terms) {
    const term = multiply(coefficient, basis.expectation(data, factors));
    re += term.re;
    im += term.im;
    yield;
  }
  return { re, im };
}

function fidelity({ basis, data }: SubspaceState, target: QuantumState): number {
  let [re, im] = [0, 0];
  for (const [letters, amplitude] of target.amplitudes()) {
    const index = basis.indexOf(letters);
    if (index === undefined) continue;
    re += amplitude.re * data[2 * index] + amplitude.im * data[2 * index + 1];
    im += amplitude.re * data[2 * index + 1] - amplitude.im * data[2 * index];
  }
  return re * re + im * im;
}

function* toState({ basis, data }: SubspaceState): Steps<QuantumState> {
  const count = basis.order.length;
  if (count <= MAX_DENSE_ATOMS || (count < 28 && basis.size > MAX_NAMED_STATES)) {
    const all = new Float64Array(2 * 2 ** count);
    (yield* fullIndices(basis, 1)).forEach((to, from) => {
      all[2 * to] = data[2 * from];
      all[2 * to + 1] = data[2 * from + 1];
    });
    return new QuantumState("vector", ["g", "r"], count, all);
  }
  checkLimit(basis.size, MAX_NAMED_STATES, `The number of amplitudes in a copy of a state of ${count} atoms`);
  const name = basis.namer("g", "r");
  const named = new Map<string, Complex>();
  yield* inSlices(basis.size, (from, to) => {
    for (let at = from; at < to; at++) named.set(name(at), complex(data[2 * at], data[2 * at + 1]));
  });
  return new QuantumState("vector", ["g", "r"], count, named);
}
