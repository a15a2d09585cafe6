import { totalmem } from "node:os";
import { describe, expect, test } from "vitest";
import {
  emulate,
  emulateShare,
  estimateEngines,
  mergeShares,
  withOwnKernel,
} from "../../src/emulators/emulate.js";
import { Results } from "../../src/index.js";
import { instructionSets } from "../../src/numerics/native.js";
import {
  MockDevice,
  NoiseModel,
  Pulse,
  RampWaveform,
  Register,
  Sequence,
  sampleSequence,
} from "../../src/sequence/index.js";
import { refusal, stateDistance, variation } from "./helpers.js";
import { taylorStates } from "./taylor.js";

const NATIVE = instructionSets();
const KERNELS = ["wasm", ...NATIVE];

function driven(count, ...pulses) {
  const points = Array.from({ length: count }, (_, atom) => [8 * (atom % 4) + 0.1 * atom, 8.5 * (atom >> 2)]);
  const sequence = new Sequence(Register.fromCoordinates(points), new MockDevice()).declareChannel(
    "g",
    "rydberg_global",
  );
  for (const pulse of pulses) sequence.add(pulse, "g");
  return sequence;
}
const ramp = (count, ns) => driven(count, Pulse.constantAmplitude(9, new RampWaveform(ns, -20, 15), 0.7));
const chosen = (sequence, options) => estimateEngines(sequence, options).find(({ isChosen }) => isChosen);

describe.each(KERNELS)("single precision on %s", (kernel) => {
  const run = (sequence, numberType) =>
    emulate(sequence, { kernel, numberType, tolerance: 1e-2, observables: ["state"], threads: 1, seed: 1 });

  // Both take the same steps, so they differ by rounding alone. A steady drive would round alike in every sweep.
  test.each([
    ["a long steady drive", driven(7, Pulse.constantPulse(30_000, 6, 2))],
    ["a very weak one", driven(7, Pulse.constantPulse(30_000, 0.02, 0), Pulse.constantPulse(200, 6, 0))],
    ["a ramp of more than a block", ramp(13, 600)],
  ])("adds less to the error than to the estimate, under %s", async (_, sequence) => {
    const [single, double] = [await run(sequence, "float32"), await run(sequence, "float64")];
    expect(single.engine.details.sweeps).toBe(double.engine.details.sweeps);
    const rounding = stateDistance(single.final("state"), double.final("state").data);
    expect(rounding).toBeGreaterThan(1e-8);
    expect(rounding).toBeLessThan(single.engine.errorEstimate - double.engine.errorEstimate + 0.3 * rounding);
  });
});

test.each(NATIVE)("%s agrees with WebAssembly on a density matrix and on jumps", async (kernel) => {
  const noise = new NoiseModel({ relaxationRate: 2, dephasingRate: 1 });
  for (const own of [{ engine: "density-matrix" }, { engine: "state-vector", trajectories: 4 }]) {
    const options = { ...own, noise, seed: 2, observables: ["probabilities"], threads: 1 };
    const run = async (kernel) =>
      (await emulate(ramp(7, 100), { ...options, kernel })).final("probabilities");
    expect(variation(await run(kernel), await run("wasm"))).toBeLessThan(1e-12);
  }
});

test("a state keeps its global phase, which a gate's phases are read from", async () => {
  const sequence = ramp(8, 400);
  const [exact] = taylorStates(sampleSequence(sequence), ["g", "r"], [400]);
  const { data } = (await emulate(sequence, { observables: ["state"] })).final("state");
  expect(Math.hypot(...data.map((part, at) => part - exact[at]))).toBeLessThan(1e-4);
});

test("a thousand dephasing jumps of three levels leave a state that can be read", async () => {
  const sequence = driven(2, Pulse.constantPulse(1000, 5, 0)).declareChannel("h", "raman_global");
  sequence.add(Pulse.constantPulse(1000, 3, 0), "h", { protocol: "no-delay" });
  const noise = new NoiseModel({ dephasingRate: 1500 });
  const options = { noise, engine: "state-vector", trajectories: 1, tolerance: 1e-2, seed: 1 };
  const results = await emulate(sequence, { ...options, observables: ["probabilities"] });
  expect(results.final("probabilities").reduce((a, b) => a + b)).toBeCloseTo(1, 10);
});

test("single precision is taken only where it is quicker and its rounding fits", () => {
  const numberType = (sequence, options) =>
    chosen(sequence, { engine: "state-vector", ...options }).numberType;
  expect(numberType(ramp(18, 2000))).toBe("float32");
  expect(numberType(ramp(18, 2000), { tolerance: 1e-6 })).toBe("float64");
  expect(numberType(ramp(18, 200_000))).toBe("float64");
  expect(numberType(ramp(6, 2000))).toBe("float64");
});

test("results and estimates name the kernel and the number type", async () => {
  const expected = { kernel: NATIVE[0] ?? "wasm", numberType: "float64" };
  expect(chosen(ramp(8, 50))).toMatchObject(expected);
  expect(Results.fromJSON(JSON.stringify(await emulate(ramp(8, 50)))).engine).toMatchObject(expected);
  expect(chosen(ramp(8, 50), { engine: "mps", numberType: "float64" })).toMatchObject(expected);
});

test.each([
  [
    { kernel: ["avx2", "neon"].find((set) => !NATIVE.includes(set)) },
    "unsupported",
    /kernel is not available/,
  ],
  [{ engine: "density-matrix", numberType: "float32" }, "unsupported", /only with float64/],
  [
    { numberType: "float32", engine: "state-vector", tolerance: 1e-8 },
    "not-converged",
    /take the number type float64/,
  ],
  [{ kernel: "gpu" }, "invalid-argument", /kernel/],
])("%j is refused", async (options, code, message) => {
  await expect(emulate(ramp(4, 50), options)).rejects.toEqual(refusal(code, message));
});

test.skipIf(NATIVE.length === 0)("a share from another kernel is run again, never merged", async () => {
  const sequence = ramp(8, 50);
  const options = {
    noise: new NoiseModel({ ampSigma: 0.1 }),
    trajectories: 4,
    seed: 1,
    observables: ["occupation"],
  };
  const shares = [
    await emulateShare(sequence, options, { index: 0, count: 2 }),
    await emulateShare(sequence, { ...options, kernel: "wasm" }, { index: 1, count: 2 }),
  ];
  expect(() => mergeShares(sequence, options, shares)).toThrow(/one kernel/);
  const merged = mergeShares(sequence, options, await withOwnKernel(sequence, options, shares));
  expect(merged.final("occupation")).toEqual((await emulate(sequence, options)).final("occupation"));
});

test.skipIf(NATIVE.length === 0 || totalmem() < 2 ** 33)("29 atoms need little more than their state", () => {
  const { memoryBytes, numberType } = chosen(ramp(29, 100), {
    engine: "state-vector",
    maxMemoryBytes: 2 ** 33,
  });
  expect(numberType).toBe("float32");
  expect(memoryBytes).toBeLessThan(1.01 * 8 * 2 ** 29);
});
