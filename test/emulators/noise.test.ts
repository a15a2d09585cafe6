import { describe, expect, test } from "vitest";
import { emulate } from "../../src/emulators/emulate.js";
import { NoiseModel, QuantumState, SimConfig } from "../../src/index.js";
import { MockDevice } from "../../src/sequence/index.js";
import { DISSIPATIVE, SHOT_TO_SHOT, square, start, turns } from "./cases.js";
import {
  bitstringShares,
  expectWithinErrors,
  fixture,
  optionsOf,
  populations,
  refusal,
  withOneCopy,
} from "./helpers.js";

describe("quantum jumps average to the exact density matrix", () => {
  const recorded = fixture("dissipative");
  const cases = [...Object.keys(DISSIPATIVE).map((name) => [name, 3]), ["relaxation", 1], ["leakage", 1]];

  test.each(cases)("%s, with %i copies of the state", async (name, copies) => {
    const { sequence, ...rest } = DISSIPATIVE[name]();
    const { levels, states } = recorded[name];
    const observables = levels.map((level) => ({ kind: "probabilities", level, tag: level }));
    const options = {
      ...optionsOf(rest),
      engine: "state-vector",
      trajectories: 300,
      tolerance: 1e-3,
      threads: 1,
      seed: 1,
      observables,
    };
    const results = await emulate(sequence, copies === 1 ? withOneCopy(sequence, options) : options);
    const exact = populations(states.at(-1), levels.length ** results.atoms.length);
    levels.forEach((level, digit) => {
      const { values, standardErrors } = results.get(level);
      // An outcome that one trajectory in 300 reaches may be missing from the spread.
      expectWithinErrors(values[0], standardErrors[0], bitstringShares(exact, levels.length, digit), 2 / 300);
    });
  });
});

describe("shot-to-shot noise has the mean and the spread of Pulser's", () => {
  const recorded = fixture("shot-to-shot");

  test.each(Object.keys(SHOT_TO_SHOT))("%s", async (name) => {
    const { sequence, noise, modulation } = SHOT_TO_SHOT[name]();
    const { mean, spread, draws } = recorded[name];
    const trajectories = 300;
    const options = {
      noise,
      modulation,
      trajectories,
      tolerance: 1e-3,
      threads: 1,
      seed: 1,
      observables: ["probabilities"],
    };
    const { values, standardErrors } = (await emulate(sequence, options)).get("probabilities");
    const joint = spread.map((own, k) => Math.hypot(own / Math.sqrt(draws), standardErrors[0][k]));
    expectWithinErrors(values[0], joint, mean);
    const ratio = (Math.hypot(...standardErrors[0]) * Math.sqrt(trajectories)) / Math.hypot(...spread);
    expect(Math.abs(ratio - 1)).toBeLessThan(0.2);
  });
});

const flip = () => start(1, 1).add(square(100, 10 * Math.PI, 0), "g");

test("both engines draw the same shots of noise beside decay", async () => {
  const noise = new NoiseModel({ dephasingRate: 2, ampSigma: 0.2, temperature: 3000 });
  const options = { noise, trajectories: 200, seed: 4, threads: 1, observables: ["occupation"] };
  const sequence = turns(start(2, 0.8), 50);
  const mixed = (await emulate(sequence, { ...options, engine: "density-matrix" })).final("occupation");
  const { values, standardErrors } = (await emulate(sequence, { ...options, engine: "state-vector" })).get(
    "occupation",
  );
  expectWithinErrors(values[0], standardErrors[0], mixed);
});

test("standard errors match the scatter between seeds", async () => {
  const observables = ["occupation", "energy-variance", { kind: "entanglement-entropy", atoms: [0] }];
  const options = {
    noise: new NoiseModel({ ampSigma: 0.25 }),
    trajectories: 30,
    numShots: 900,
    threads: 1,
    observables,
  };
  const sequence = start(1, 1).add(square(200, 12, 3), "g");
  const runs = [];
  for (let seed = 0; seed < 60; seed++) runs.push(await emulate(sequence, { ...options, seed }));
  const series = (tag) => (run) => [run.get(tag).values[0], run.get(tag).standardErrors[0]].flat();
  const counts = (run) => [run.samplingDistribution.get("1"), run.samplingErrors.get("1")];
  for (const read of [
    series("occupation"),
    series("energy-variance"),
    series("entanglement-entropy"),
    counts,
  ]) {
    const pairs = runs.map(read);
    const mean = pairs.reduce((sum, [value]) => sum + value, 0) / runs.length;
    const ratio =
      Math.hypot(...pairs.map(([value]) => value - mean)) / Math.hypot(...pairs.map(([, error]) => error));
    expect(Math.abs(ratio - 1)).toBeLessThan(0.3);
  }
});

test("readout errors change the bitstrings, resampled ones too, and nothing else", async () => {
  const noise = new NoiseModel({ pFalsePos: 0.1, pFalseNeg: 0.25 });
  const sequence = start(2, 9, { l: "rydberg_local" }).add(square(100, 10 * Math.PI, 0), "l");
  const results = await emulate(sequence, {
    noise,
    numShots: 20000,
    seed: 1,
    observables: ["probabilities"],
  });
  expect(results.final("probabilities")[0b10]).toBeCloseTo(1, 12);
  expect(results.engine.trajectories).toBeUndefined();
  for (const counts of [results.finalBitstrings, results.resample(20000, { seed: 2 })]) {
    const shares = ["00", "01", "10", "11"].map((bits) => counts.get(bits) / 20000);
    expectWithinErrors(shares, new Array(4).fill(0.003), [0.225, 0.025, 0.675, 0.075], 0);
  }
});

test("the shots and the trajectories come from the options, then the model, then the defaults", async () => {
  const sizes = async (options) => {
    const { shots, engine } = await emulate(flip(), { threads: 1, ...options });
    return [shots, engine.trajectories];
  };
  const config = new SimConfig({ noise: ["doppler"] });
  expect(await sizes({ noise: config })).toEqual([75, 15]);
  expect(await sizes({ noise: config, numShots: 3, trajectories: 7 })).toEqual([3, 7]);
  expect(await sizes({ noise: new NoiseModel({ temperature: 50 }) })).toEqual([1000, 200]);
});

test("a device's own model is one option away", async () => {
  const device = new MockDevice().with({ noiseModel: new NoiseModel({ pFalseNeg: 1 }) });
  const sequence = start(1, 1, undefined, device).add(square(100, 10 * Math.PI, 0), "g");
  expect([...(await emulate(sequence)).finalBitstrings]).toEqual([["1", 1000]]);
  expect([...(await emulate(sequence, { noise: "device" })).finalBitstrings]).toEqual([["0", 1000]]);
});

test("auto takes the density matrix for a few decaying atoms, or for a mixed start", async () => {
  const noise = new NoiseModel({ relaxationRate: 1 });
  expect((await emulate(flip(), { noise })).engine.name).toBe("density-matrix");
  const initialState = QuantumState.fromDensityMatrix([
    [0.3, 0],
    [0, 0.7],
  ]);
  const results = await emulate(flip(), { initialState, observables: ["occupation"] });
  expect(results.final("occupation")[0]).toBeCloseTo(0.3, 12);
});

const xy = () => turns(start(2, 1, { g: "mw_global" }));
const IDENTITY = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

test.each([
  ["Doppler noise in XY mode", xy, { temperature: 10 }, {}, "unsupported", /XY mode/],
  [
    "relaxation without the level r",
    () => turns(start(1, 1, { g: "raman_global" })),
    { relaxationRate: 1 },
    {},
    "unsupported",
    /levels g, h/,
  ],
  [
    "an operator of the wrong size",
    flip,
    { effNoiseRates: [1], effNoiseOpers: [IDENTITY] },
    {},
    "unsupported",
    /3 × 3/,
  ],
  [
    "a bad preparation of a given state",
    flip,
    { statePrepError: 0.1 },
    { initialState: QuantumState.fromVector([0, 1]) },
    "unsupported",
    /preparation/,
  ],
  ["a rate in 1/s", flip, { dephasingRate: 1e7 }, { engine: "state-vector" }, "limit-exceeded", /1\/µs/],
  ["a device without a model", flip, {}, { noise: "device" }, "invalid-argument", /no noise model/],
])("refuses %s", async (_, build, fields, options, code, message) => {
  await expect(emulate(build(), { noise: new NoiseModel(fields), ...options })).rejects.toEqual(
    refusal(code, message),
  );
});

test("detuning noise dephases an atom under a dark pulse, and not in a delay", async () => {
  const options = {
    noise: new NoiseModel({ detuningSigma: 4 }),
    initialState: QuantumState.fromVector([Math.SQRT1_2, Math.SQRT1_2]),
    observables: [{ kind: "fidelity", state: QuantumState.fromVector([Math.SQRT1_2, Math.SQRT1_2]) }],
    seed: 1,
    threads: 1,
  };
  const { values, standardErrors } = (await emulate(start(1, 1).add(square(250, 0, 0), "g"), options)).get(
    "fidelity",
  );
  expectWithinErrors(values, standardErrors, [(1 + Math.exp(-0.5)) / 2], 0);
  expect((await emulate(start(1, 1).delay(250, "g"), options)).final("fidelity")).toBeCloseTo(1, 12);
});
