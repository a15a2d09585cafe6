import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { energyLevels } from "../../../src/control/index.js";
import { emulate } from "../../../src/emulators/emulate.js";
import { ConstantWaveform, NoiseModel, Pulse } from "../../../src/sequence/index.js";
import { detunedSequence, irregularSequence, largestGap, openSequence } from "./sequences.js";

const line = (count, spacing) => Array.from({ length: count }, (_, atom) => [spacing * atom, 0]);
const stateAt = async (sequence, options) =>
  (await energyLevels(sequence, { count: 1, observables: ["state"], ...options })).observables.get(
    "state",
  )[0][0];

test.each([
  ["one atom", irregularSequence(1, 1), 2],
  ["a ladder in no order", irregularSequence(8, 2), 3],
  [
    "an even chain, whose levels are degenerate",
    openSequence(line(8, 6.5))
      .add(Pulse.constantPulse(50, 9, 20, 1), "drive")
      .add(Pulse.constantPulse(50, 0, 20), "drive"),
    5,
  ],
  [
    "three levels",
    irregularSequence(4, 1)
      .declareChannel("raman", "raman_local", { initialTarget: "q2" })
      .add(Pulse.constantPulse(250, 9, 2), "raman", { protocol: "no-delay" }),
    3,
  ],
])("the levels of %s are the state vector's, with and without a drive", async (_, sequence, count) => {
  const options = { count, times: [0.4, 1], observables: ["energy"] };
  const [ours, theirs] = [
    await energyLevels(sequence, { ...options, engine: "mps" }),
    await energyLevels(sequence, options),
  ];
  expect(largestGap(ours.energies, theirs.energies)).toBeLessThan(1e-6);
  expect(largestGap(ours.observables.get("energy"), theirs.energies)).toBeLessThan(1e-6);
  expect(Math.max(...ours.residuals.flat())).toBeLessThan(1e-3);
});

test("the ground state of 16 atoms is that of emu-mps", async () => {
  const theirs = JSON.parse(readFileSync(new URL("fixtures/emu-mps-levels.json", import.meta.url), "utf8"));
  const sequence = detunedSequence(
    theirs.points,
    theirs.weights,
    new ConstantWaveform(theirs.pulse[0], theirs.mapDetuning),
  );
  sequence.add(Pulse.constantPulse(...theirs.pulse), "drive", { protocol: "no-delay" });
  const ours = await energyLevels(sequence, {
    engine: "mps",
    count: 1,
    times: [1],
    observables: ["occupation"],
  });
  expect(ours.energies[0][0]).toBeCloseTo(theirs.energy, 6);
  expect(largestGap([...ours.observables.get("occupation")[0][0]], theirs.occupation)).toBeLessThan(1e-4);
  expect(ours.warnings).toEqual([]);
});

test("100 atoms at the critical point of the Ising chain have its free fermions' energy", async () => {
  // H = Σ ZᵢZᵢ₊₁ + Σ Xᵢ, as 4 nᵢnᵢ₊₁ with a detuning that is halved at the ends.
  const points = line(100, 10);
  const interactionMatrix = points.map((_, a) => points.map((_, b) => (Math.abs(a - b) === 1 ? 4 : 0)));
  const ends = points.map((_, atom) => Number(atom === 0 || atom === 99));
  const sequence = detunedSequence(points, ends, new ConstantWaveform(16, -2));
  sequence.add(Pulse.constantPulse(16, 2, 4, 0.3), "drive", { protocol: "no-delay" });
  const { engine, energies } = await energyLevels(sequence, {
    count: 1,
    times: [0],
    interactionMatrix,
    tolerance: 0.03,
  });
  expect(engine).toBe("mps");
  expect(energies[0][0]).toBeCloseTo(1 - 1 / Math.sin(Math.PI / 402) - 99, 3);
});

test("a cap that keeps the residual up is reported, and the residual is the state's own", async () => {
  const sequence = irregularSequence(8, 2);
  const levels = await energyLevels(sequence, { count: 1, times: [0.6], maxBond: 3, observables: ["state"] });
  expect(levels.warnings).toContainEqual(expect.stringContaining("the largest bond, 3, is too small"));
  const initialState = levels.observables.get("state")[0][0];
  const steady = await energyLevels(sequence, {
    count: 1,
    times: [0.6],
    maxBond: 3,
    observables: ["energy-variance"],
  });
  expect(Math.sqrt(steady.observables.get("energy-variance")[0][0])).toBeCloseTo(levels.residuals[0][0], 5);
  const infidelity = 1 - (await stateAt(sequence, { times: [0.6] })).fidelity(initialState);
  expect(infidelity).toBeGreaterThan(1e-8);
  expect(infidelity).toBeLessThan(levels.residuals[0][0] ** 2);
});

test("an eigenstate of 32 atoms starts a run, and stays as it is", async () => {
  const sequence = openSequence(line(32, 9)).add(Pulse.constantPulse(16, 8, -10, 0.7), "drive");
  const state = await stateAt(sequence, { times: [0] });
  const results = await emulate(sequence, {
    initialState: state,
    observables: [{ kind: "fidelity", state }],
  });
  expect(results.engine.name).toBe("mps");
  expect(results.final("fidelity")).toBeCloseTo(1, 6);
  expect(() => state.data).toThrow(expect.objectContaining({ code: "out-of-memory" }));
});

test("an eigenstate starts a run on another register, among more levels", async () => {
  const initialState = await stateAt(irregularSequence(6, 1), { engine: "mps", times: [0.6] });
  const options = {
    ...{ initialState, observables: ["occupation"], seed: 1, trajectories: 1, threads: 1 },
    noise: new NoiseModel({
      withLeakage: true,
      effNoiseRates: [0.1],
      effNoiseOpers: [
        [
          [0, 0, 0],
          [0, 0, 0],
          [1, 0, 0],
        ],
      ],
    }),
  };
  const [ours, theirs] = await Promise.all(
    ["mps", "state-vector"].map((engine) =>
      emulate(irregularSequence(6, 2, { halfNs: 40 }), { ...options, engine }),
    ),
  );
  expect(largestGap([...ours.final("occupation")], [...theirs.final("occupation")])).toBeLessThan(1e-4);
});

test("refuses too many levels, and can be cancelled", async () => {
  const sequence = irregularSequence(40, 1);
  await expect(energyLevels(sequence, { count: 17 })).rejects.toMatchObject({ code: "limit-exceeded" });
  await expect(energyLevels(sequence, { signal: AbortSignal.timeout(20) })).rejects.toMatchObject({
    code: "cancelled",
  });
});
