// A run of 8 or more atoms that reads only bitstrings judges its populations alone, which is the looser control.
import { expect, test } from "vitest";
import { emulate } from "../../src/emulators/emulate.js";
import { DEFAULT_RUNS } from "./default-run-cases.js";
import { fixture, variation, withOneCopy } from "./helpers.js";

const recorded = fixture("default-runs");
/** What the recording leaves out and rounds. */
const SLACK = 3e-7;

const METHODS = { extrapolation: (_, options) => options, "population-extrapolation": withOneCopy };
const CASES = Object.keys(DEFAULT_RUNS).flatMap((name) =>
  Object.keys(METHODS).map((method) => [name, method]),
);

test.each(CASES)("%s by %s is as near to SciPy's as the estimate says", async (name, method) => {
  const sequence = DEFAULT_RUNS[name]();
  const results = await emulate(
    sequence,
    METHODS[method](sequence, { seed: 1, observables: ["probabilities"] }),
  );
  const found = results.final("probabilities");
  const { indices, probabilities } = recorded[name];
  const exact = new Float64Array(found.length);
  for (const [at, index] of indices.entries()) exact[index] = probabilities[at];
  expect(results.engine).toMatchObject({ name: "state-vector", method });
  expect(variation(exact, found)).toBeLessThanOrEqual(results.engine.errorEstimate + SLACK);
  expect(results.engine.errorEstimate).toBeLessThanOrEqual(1e-4);
});
