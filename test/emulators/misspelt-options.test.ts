import { expect, test } from "vitest";
import { emulate } from "../../src/emulators/emulate.js";
import { hamiltonianAt, Operator, QuantumState } from "../../src/index.js";
import { irregularSequence } from "./mps/sequences.js";

const sequence = irregularSequence(2, 1, { halfNs: 100 });

test.each([
  ["hamiltonianAt", (options) => hamiltonianAt(sequence, 0, options)],
  ["QuantumState.fromVector", (options) => QuantumState.fromVector([1, 0], options)],
  ["QuantumState.fromAmplitudes", (options) => QuantumState.fromAmplitudes({ g: 1 }, options)],
  [
    "QuantumState.fromDensityMatrix",
    (options) =>
      QuantumState.fromDensityMatrix(
        [
          [1, 0],
          [0, 0],
        ],
        options,
      ),
  ],
  ["reducedToBasis", (options) => QuantumState.fromVector([1, 0]).reducedToBasis("ground-rydberg", options)],
  ["Operator.fromTerms", (options) => Operator.fromTerms([[1, []]], { atoms: 1, ...options })],
])("%s refuses an option that it lacks", (name, call) => {
  expect(() => call({})).not.toThrow();
  expect(() => call({ level: "r" })).toThrow(`Invalid ${name} options: unknown field "level"`);
});

test("resample refuses an option that it lacks", async () => {
  const results = await emulate(sequence, { observables: ["probabilities"], threads: 1 });
  expect(() => results.resample(10, { sead: 1 })).toThrow("sead");
});
