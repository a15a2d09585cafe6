import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { emulate, estimateEngines } from "../../../src/emulators/emulate.js";
import { Operator } from "../../../src/emulators/model/operator.js";
import { QuantumState } from "../../../src/emulators/model/quantum-state.js";
import { instructionSets } from "../../../src/numerics/native.js";
import { Random } from "../../../src/numerics/random.js";
import {
  ConstantWaveform,
  MockDevice,
  NoiseModel,
  Pulse,
  Register,
  Sequence,
} from "../../../src/sequence/index.js";
import { HARD_KINDS, hardCase } from "./hard-cases.js";
import { detunedSequence, distance, irregularSequence, largestGap, openSequence } from "./sequences.js";

const EXACT_ERROR = 1e-7;
const mps = (sequence, options) => emulate(sequence, { engine: "mps", threads: 1, seed: 1, ...options });
const exact = (sequence, options) =>
  emulate(sequence, { engine: "state-vector", threads: 1, seed: 1, tolerance: EXACT_ERROR, ...options });
const line = (count, spacing) => Array.from({ length: count }, (_, atom) => [spacing * atom, 0]);

/** Checks both error estimates against the state vector, at every time. `ratio` is the estimate over the error. */
async function measure(sequence, options = {}, shared = {}) {
  const both = { observables: ["probabilities", "occupation"], numShots: 1, ...shared };
  const [ours, theirs] = [await mps(sequence, { ...both, ...options }), await exact(sequence, both)];
  const worst = (tag, gap) =>
    Math.max(...ours.get(tag).values.map((value, at) => gap([...value], [...theirs.get(tag).values[at]])));
  const [error, occupationError] = [worst("probabilities", distance), worst("occupation", largestGap)];
  const { errorEstimate, occupationErrorEstimate } = ours.engine;
  const exactError = Math.min(EXACT_ERROR, theirs.engine.errorEstimate);
  expect(error).toBeLessThanOrEqual(errorEstimate + exactError);
  expect(occupationError).toBeLessThanOrEqual(occupationErrorEstimate + exactError);
  return { ...ours.engine, error, ratio: errorEstimate / error, warnings: ours.warnings };
}

/** Also bounds the estimate from above. */
async function compare(sequence, options, shared) {
  const measured = await measure(sequence, options, shared);
  expect(measured.errorEstimate).toBeLessThan(40 * measured.error + EXACT_ERROR);
  return measured;
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

describe("against the state vector", () => {
  test.each([1, 2, 3, 9])("%i atoms in no order, each with its own detuning", async (count) => {
    const { error, warnings } = await compare(irregularSequence(count, count));
    expect(error).toBeLessThan(1e-4);
    expect(warnings).toEqual([]);
  });

  test("20 such atoms", async () => {
    const { error } = await compare(irregularSequence(20, 1, { halfNs: 100 }), {}, { tolerance: 1e-4 });
    expect(error).toBeLessThan(3e-4);
  });

  test.each(Object.keys(HARD_KINDS))("the estimate covers %s, and is not far above", async (kind) => {
    const ratios = [];
    for (let seed = 0; seed < 5; seed++) {
      const { sequence, shared, own } = hardCase(kind, seed, 5);
      ratios.push((await measure(sequence, own, shared)).ratio);
    }
    // What a cap discards counts in full.
    expect(median(ratios)).toBeLessThan(kind.startsWith("caps") ? 30 : 15);
  });

  test("a cap that hides entanglement shows in the estimate", async () => {
    const grid = line(9, 1).map((_, site) => [4.5 * (site % 3), 4.5 * Math.floor(site / 3)]);
    const sequence = openSequence(grid)
      .declareChannel("corners", "rydberg_local", { initialTarget: ["q0", "q2", "q6", "q8"] })
      .add(Pulse.constantPulse(500, 6, 0), "corners");
    expect((await compare(sequence, { maxBond: 2 })).error).toBeGreaterThan(0.01);
  });

  test("a coupling too weak for any truncation to keep shows in the estimate", async () => {
    const quarter = Pulse.constantPulse(100, 5 * Math.PI, 0);
    const sequence = openSequence(line(2, 32)).add(quarter, "drive");
    sequence.add(Pulse.constantPulse(3000, 0, 60 * Math.PI), "drive");
    sequence.add(Pulse.constantPulse(50, 5 * Math.PI, 0, Math.PI / 2), "drive");
    const { error, details } = await compare(sequence, { precision: 1e-4 });
    expect([details.largestBond, error > 1e-3]).toEqual([1, true]);
  });

  test("a sweep's estimate is within ten times its error, and that of occupations is smaller", async () => {
    const { ratio, errorEstimate, occupationErrorEstimate } = await measure(
      irregularSequence(10, 2, { halfNs: 400 }),
    );
    expect(ratio).toBeLessThan(10);
    expect(occupationErrorEstimate).toBeLessThan(0.6 * errorEstimate);
  });

  test.each(["wasm", ...instructionSets()])("the %s kernel, in either precision", async (kernel) => {
    for (const numberType of ["float32", "float64"]) {
      const report = await compare(irregularSequence(8, 1, { halfNs: 100, rabi: 14 }), {
        kernel,
        numberType,
      });
      expect(report).toMatchObject({ kernel, numberType });
      expect(report.error).toBeLessThan(1e-4);
    }
  });

  test("a tight tolerance and precision are met", async () => {
    const sequence = irregularSequence(4, 5, { halfNs: 60 });
    const { errorEstimate } = await compare(
      sequence,
      { precision: 1e-11, tolerance: 1e-8 },
      { tolerance: 1e-9 },
    );
    expect(errorEstimate).toBeLessThan(1e-6);
  });

  test("atoms become entangled across a site that takes no part", async () => {
    // In any order, a ring has a coupling that spans the chain; here the atoms between stay dark.
    const sequence = openSequence(line(6, 10)).declareChannel("local", "rydberg_local", {
      initialTarget: ["q0", "q3"],
    });
    sequence.add(Pulse.constantPulse(400, 8, 1), "local");
    const interactionMatrix = line(6, 1).map((_, a) =>
      line(6, 1).map((_, b) => ([1, 5].includes(Math.abs(a - b)) ? 30 : a + b === 3 && a * b === 0 ? 6 : 0)),
    );
    expect((await compare(sequence, {}, { interactionMatrix })).error).toBeLessThan(5e-4);
  });

  test("a cap that spoils the precision is reported", async () => {
    const { warnings, details, error } = await compare(irregularSequence(8, 2), { maxBond: 3 });
    expect(warnings).toEqual([expect.stringContaining("The largest bond, 3, is too small")]);
    expect(details.largestBond).toBe(3);
    expect(details.discardedWeight).toBeGreaterThan(1e-5);
    expect(error).toBeGreaterThan(1e-3);
  });

  test("every observable, from an entangled start, at every time", async () => {
    const sequence = irregularSequence(7, 3, { halfNs: 100 });
    const initialState = QuantumState.fromAmplitudes({ 1000010: 0.6, "0110000": { re: 0, im: 0.8 } });
    const operator = Operator.fromTerms(
      [
        [
          { re: 1, im: 2 },
          [
            ["X", [0]],
            ["Y", [4]],
            ["n", [5]],
          ],
        ],
        [0.5, [[{ gr: 1 }, [2]]]],
        [3, []],
      ],
      { atoms: 7 },
    );
    const scalars = ["energy", "energy-second-moment", "entanglement-entropy", "fidelity"];
    const observables = [
      "occupation",
      "correlation",
      "state",
      ...scalars.slice(0, 3),
      { kind: "fidelity", state: initialState },
      { kind: "expectation", operator },
    ];
    const options = { initialState, observables, times: [0, 0.333, 1], tolerance: 1e-6, numShots: 20_000 };
    const [ours, theirs] = [
      await mps(sequence, { ...options, precision: 1e-8 }),
      await exact(sequence, options),
    ];
    const gapIn = (tag, numbers = (value) => value) =>
      largestGap(...[ours, theirs].map((results) => results.get(tag).values.map(numbers).flat(2)));
    for (const tag of ["occupation", "correlation", "entanglement-entropy", "fidelity"])
      expect(gapIn(tag), tag).toBeLessThan(1e-5);
    expect(gapIn("energy")).toBeLessThan(1e-4);
    expect(gapIn("energy-second-moment", Math.sqrt)).toBeLessThan(1e-4);
    expect(gapIn("expectation", ({ re, im }) => [re, im])).toBeLessThan(1e-5);
    expect(gapIn("state", ({ data }) => [...data])).toBeLessThan(1e-5);
    for (const [index, probability] of theirs.final("state").probabilities().entries()) {
      const count = ours.finalBitstrings.get(index.toString(2).padStart(7, "0")) ?? 0;
      expect(Math.abs(count - 20_000 * probability)).toBeLessThan(2 + 4.5 * Math.sqrt(20_000 * probability));
    }
  });

  test("three levels", async () => {
    const sequence = irregularSequence(4, 1, { halfNs: 100 }).declareChannel("raman", "raman_local", {
      initialTarget: "q2",
    });
    sequence.add(Pulse.constantPulse(150, 9, 2), "raman", { protocol: "no-delay" }).measure("ground-rydberg");
    expect((await compare(sequence)).error).toBeLessThan(1e-4);
  });

  test("noisy trajectories take the same jumps", async () => {
    const noise = new NoiseModel({ relaxationRate: 2, dephasingRate: 1, ampSigma: 0.1, statePrepError: 0.1 });
    const observables = ["probabilities", { kind: "entanglement-entropy", atoms: [0, 3] }];
    const [sequence, options] = [irregularSequence(5, 4), { noise, trajectories: 6, observables }];
    const [ours, theirs] = [await mps(sequence, options), await exact(sequence, options)];
    expect(distance(ours.final("probabilities"), theirs.final("probabilities"))).toBeLessThan(1e-4);
    expect(ours.final("entanglement-entropy")).toBeCloseTo(theirs.final("entanglement-entropy"), 3);
  });
});

test("jumps average to the density matrix, even at a loose precision", async () => {
  const sequence = openSequence(line(3, 8)).add(Pulse.constantPulse(300, 8, 2), "drive");
  const options = { noise: new NoiseModel({ relaxationRate: 4 }), observables: ["occupation"] };
  const ours = await mps(sequence, { ...options, trajectories: 150, precision: 3e-3 });
  const theirs = (await exact(sequence, { ...options, engine: "density-matrix" })).final("occupation");
  const errors = ours.get("occupation").standardErrors[0];
  for (const [atom, value] of ours.final("occupation").entries())
    expect(Math.abs(value - theirs[atom])).toBeLessThan(4 * errors[atom]);
});

const recorded = JSON.parse(readFileSync(new URL("fixtures/emu-mps.json", import.meta.url), "utf8"));

test.each(recorded.cases)(
  "agrees with emu-mps on $points.length atoms",
  async ({ points, weights, ...theirs }) => {
    const durationNs = recorded.pulses.reduce((sum, [ns]) => sum + ns, 0);
    const sequence = detunedSequence(points, weights, new ConstantWaveform(durationNs, recorded.mapDetuning));
    for (const pulse of recorded.pulses)
      sequence.add(Pulse.constantPulse(...pulse), "drive", { protocol: "no-delay" });
    const results = await mps(sequence, { observables: ["occupation", "correlation"] });
    expect(largestGap(results.final("occupation"), theirs.occupation)).toBeLessThan(5e-5);
    expect(largestGap(results.final("correlation")[0], theirs.correlationWithFirst)).toBeLessThan(5e-5);
  },
);

test("70 far atoms flop alone, from a sparse state", async () => {
  const bits = Array.from({ length: 70 }, (_, atom) => Number(atom % 3 === 0));
  const sequence = openSequence(line(70, 200)).add(Pulse.constantPulse(100, 5, 0), "drive");
  const results = await mps(sequence, {
    initialState: QuantumState.fromAmplitudes({ [bits.join("")]: 1 }),
    observables: ["occupation"],
  });
  expect(
    largestGap(
      results.final("occupation"),
      bits.map((bit) => Math.abs(bit - Math.sin(0.25) ** 2)),
    ),
  ).toBeLessThan(1e-6);
  expect(results.engine.details.largestBond).toBe(1);
});

test("the order of the register does not change the bonds", async () => {
  const bondOf = async (points) =>
    (await mps(openSequence(points).add(Pulse.constantPulse(200, 8, 0), "drive"))).engine.details.largestBond;
  expect(await bondOf(new Random(3).shuffled(line(12, 8)))).toBeLessThanOrEqual(
    (await bondOf(line(12, 8))) + 1,
  );
});

test.each(["wasm", ...instructionSets().slice(0, 1)])(
  "threads do not change the results of %s",
  async (kernel) => {
    const sequence = irregularSequence(12, 6, { rows: 3, halfNs: 120, rabi: 14 });
    const [one, two] = [
      await mps(sequence, { observables: ["state"], kernel }),
      await mps(sequence, { observables: ["state"], kernel, threads: 2 }),
    ];
    expect(two.engine.threads).toBe(2);
    expect(two.final("state").data).toEqual(one.final("state").data);
    expect(two.finalBitstrings).toEqual(one.finalBitstrings);
  },
);

test.each([
  ["a sweep", irregularSequence(12, 8)],
  ["a quench", openSequence(line(14, 9)).add(Pulse.constantPulse(600, 8, 0), "drive")],
])("the forecast for %s is near the estimate that the run gives", async (_, sequence) => {
  const { cutError } = estimateEngines(sequence, { engine: "mps" }).find(({ isChosen }) => isChosen);
  const { errorEstimate } = (await mps(sequence)).engine;
  expect(Math.abs(Math.log2(cutError / errorEstimate))).toBeLessThan(1);
});

test("refuses what it cannot run, with the reason", async () => {
  const xy = new Sequence(Register.square(2, { spacing: 10 }), new MockDevice()).declareChannel(
    "xy",
    "mw_global",
  );
  await expect(mps(xy.add(Pulse.constantPulse(100, 5, 0), "xy"))).rejects.toMatchObject({
    code: "unsupported",
  });
  const large = irregularSequence(60, 1, { rows: 6 });
  await expect(mps(large, { maxBond: 4096, maxMemoryBytes: 2 ** 25 })).rejects.toMatchObject({
    code: "out-of-memory",
  });
  const estimate = estimateEngines(large, { maxMemoryBytes: 2 ** 25 }).find(({ engine }) => engine === "mps");
  expect(estimate.memoryBytes).toBeLessThanOrEqual(2 ** 25);
});
