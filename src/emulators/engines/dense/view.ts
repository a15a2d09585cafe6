import { runStepsAsync, type Steps } from "../../../numerics/steps.js";
import { correlation, occupation, probabilities, sample } from "../../model/dense-distribution.js";
import { type DenseState, entropy, expectation, fidelity, reducedState } from "../../model/dense-state.js";
import type { Level } from "../../model/levels.js";
import { QuantumState } from "../../model/quantum-state.js";
import type { EngineState } from "../engine.js";
import { energy } from "./energy.js";

/** Observes a dense state where it lies. */
export function denseView(
  state: DenseState,
  levels: readonly Level[],
  signal: AbortSignal | undefined,
): EngineState {
  const run = <Result>(steps: Steps<Result>): Promise<Result> => runStepsAsync(steps, { signal });
  return {
    occupation: (level) => run(occupation(state, level)),
    correlation: (level) => run(correlation(state, level)),
    probabilities: (level) => run(probabilities(state, level)),
    sample: (level, shots, random) => run(sample(state, level, shots, random)),
    energy: (system, timeNs, power) => run(energy(state, system, timeNs, power)),
    expectation: (operator) => run(expectation(state, operator)),
    fidelity: (target) => run(fidelity(state, target.data)),
    reducedState: (atoms) => run(reducedState(state, atoms)),
    entropy: (atoms) => run(entropy(state, atoms)),
    toState: async () =>
      new QuantumState(
        state.offsets ? "density-matrix" : "vector",
        levels,
        state.atomCount,
        rowMajorCopy(state),
      ),
  };
}

function rowMajorCopy({ data, offsets }: DenseState): Float64Array {
  // Not `slice`, which would keep to shared memory.
  if (!offsets) return new Float64Array(data);
  const copy = new Float64Array(data.length);
  let to = 0;
  for (const row of offsets.rows) {
    for (const column of offsets.columns) {
      copy[to++] = data[2 * (row + column)];
      copy[to++] = data[2 * (row + column) + 1];
    }
  }
  return copy;
}
