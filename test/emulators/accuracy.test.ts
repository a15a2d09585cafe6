import { describe, expect, test } from "vitest";
import { COHERENT, DISSIPATIVE, TIMES } from "./cases.js";
import { expectWithinEstimate, fixture, INTEGRATORS, optionsOf } from "./helpers.js";

const TOLERANCES = [1e-2, 1e-4, 1e-6, 1e-9];

describe.each([
  ["coherent", "state-vector", COHERENT],
  ["dissipative", "density-matrix", DISSIPATIVE],
])("%s evolution is as near to SciPy's as the estimate says", (file, engine, cases) => {
  const recorded = fixture(file);
  describe.each(Object.entries(INTEGRATORS))("by %s", (method, choose) => {
    test.each(Object.keys(cases))("%s", async (name) => {
      const { sequence, tightest = 0, ...rest } = cases[name]();
      for (const tolerance of TOLERANCES.filter((value) => value >= tightest)) {
        const options = choose(sequence, { ...optionsOf(rest), engine, tolerance, times: TIMES, threads: 1 });
        // A huge interaction costs the reference some digits.
        const results = await expectWithinEstimate(
          sequence,
          options,
          recorded[name],
          tightest ? 1e-9 : undefined,
        );
        expect(results.engine.method).toBe(method);
        expect(results.durationNs).toBe(recorded[name].durationNs);
      }
    });
  });
});
