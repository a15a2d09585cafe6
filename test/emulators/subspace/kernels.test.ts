import { describe, expect, test } from "vitest";
import { scars, sequenceOf } from "../../../bench/subspace/workloads.js";
import { instructionSets } from "../../../src/numerics/native.js";
import { NoiseModel, Pulse } from "../../../src/sequence/index.js";
import { stateDistance } from "../helpers.js";
import { chain, last, run } from "./helpers.js";

const cut = { blockadeRadiusUm: 6 };
const steady = (atoms, durationNs, rabi, detuning) =>
  chain(atoms, 5.5).add(Pulse.constantPulse(durationNs, rabi, detuning, 0.4), "g");

describe.each(["wasm", ...instructionSets().slice(0, 1)])("%s", (kernel) => {
  test("names itself, and keeps its bits on any number of threads", async () => {
    const options = { ...cut, kernel, observables: ["occupation"] };
    const [one, three] = [
      await run(steady(21, 100, 12, 5), options),
      await run(steady(21, 100, 12, 5), { ...options, threads: 3 }),
    ];
    expect(one.engine).toMatchObject({ name: "subspace", kernel, numberType: "float32" });
    expect(last(three, "occupation")).toEqual(last(one, "occupation"));
  });

  test.each([
    ["a long quench", 6000, 12, 0],
    ["a weak drive far off resonance", 15000, 0.05, 30],
  ])("covers the rounding of single precision in %s", async (_, ...pulse) => {
    const options = { ...cut, kernel, observables: ["state"] };
    const exact = await run(steady(9, ...pulse), { ...options, tolerance: 1e-7 });
    const own = await run(steady(9, ...pulse), { ...options, tolerance: 1e-2, numberType: "float32" });
    expect(exact.engine.numberType).toBe("float64");
    expect(stateDistance(last(own, "state"), last(exact, "state").data)).toBeLessThan(
      own.engine.details.integrationError,
    );
  });

  test("measures the cut alike in both number types", async () => {
    const estimates = [];
    for (const numberType of ["float32", "float64"]) {
      const options = { ...cut, kernel, numberType, observables: ["occupation"] };
      estimates.push((await run(sequenceOf(scars(11)), options)).engine.occupationErrorEstimate);
    }
    expect(estimates[1]).toBeLessThan(0.5);
    expect(estimates[0]).toBeCloseTo(estimates[1], 3);
  });
});

test("jumps need double precision", async () => {
  const options = { ...cut, noise: new NoiseModel({ relaxationRate: 0.1 }), numberType: "float32" };
  await expect(run(steady(5, 100, 12, 0), options)).rejects.toThrow("only with float64");
});
