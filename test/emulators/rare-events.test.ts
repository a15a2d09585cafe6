import { expect, test } from "vitest";
import { emulate, emulateShare, mergeShares } from "../../src/emulators/emulate.js";
import { NoiseModel } from "../../src/sequence/index.js";
import { square } from "./cases.js";
import { on } from "./subspace/helpers.js";

const POINTS = [
  [0, 0],
  [7.5, 1],
  [12, -5],
];
const PULSE = square(300, 8, 3, 0.4);
const sequence = on(POINTS).add(PULSE, "g");
const observables = ["occupation", "energy"];
const numbersOf = (read) => [...read("occupation"), read("energy")];
const run = (fields, options) =>
  emulate(sequence, { noise: new NoiseModel(fields), observables, threads: 1, tolerance: 1e-5, ...options });

/** The means' errors from `exact`, and their standard errors, over many seeds. */
async function trials(fields, exact) {
  const found = [];
  for (let seed = 0; seed < 30; seed++) {
    const results = await run(fields, { engine: "state-vector", trajectories: 40, seed });
    const errors = numbersOf((tag) => results.get(tag).standardErrors[0]);
    const values = numbersOf((tag) => results.final(tag));
    for (const [k, value] of exact.entries())
      found.push({ off: Math.abs(values[k] - value), standardError: errors[k] });
  }
  const mean = (figure) => found.reduce((sum, trial) => sum + figure(trial), 0) / found.length;
  return {
    covered: mean(({ off, standardError }) => off <= 2 * standardError),
    caution: mean(({ standardError }) => standardError) / Math.sqrt(mean(({ off }) => off ** 2)),
  };
}

test.each([{ relaxationRate: 0.01, dephasingRate: 0.05 }, { relaxationRate: 0.2 }])(
  "two standard errors cover 95% of means when few trajectories jump, under %o",
  async (fields) => {
    const averaged = await run(fields, { engine: "density-matrix" });
    const { covered, caution } = await trials(
      fields,
      numbersOf((tag) => averaged.final(tag)),
    );
    expect(covered).toBeGreaterThanOrEqual(0.95);
    expect(caution).toBeLessThan(5);
  },
);

test("two standard errors cover 95% of means when few trajectories miss an atom", async () => {
  const statePrepError = 0.01;
  // A missing atom stays in its ground level, so the mean sums over which atoms are there.
  const exact = [0, 0, 0];
  for (let present = 1; present < 8; present++) {
    const atoms = [0, 1, 2].filter((atom) => present & (1 << atom));
    const weight = (1 - statePrepError) ** atoms.length * statePrepError ** (3 - atoms.length);
    const part = on(atoms.map((atom) => POINTS[atom])).add(PULSE, "g");
    const occupation = (await emulate(part, { observables })).final("occupation");
    for (const [at, atom] of atoms.entries()) exact[atom] += weight * occupation[at];
  }
  const { covered, caution } = await trials({ statePrepError }, exact);
  expect(covered).toBeGreaterThanOrEqual(0.95);
  expect(caution).toBeLessThan(5);
});

test("noise too weak to matter adds no more to the standard error than it could move the mean", async () => {
  const results = await run({ dephasingRate: 1e-7 }, { engine: "state-vector", trajectories: 16, seed: 1 });
  const errors = results.get("occupation").standardErrors[0];
  expect(Math.min(...errors)).toBeGreaterThan(1e-9);
  expect(Math.max(...errors)).toBeLessThan(1e-6);
});

test("the scouts are neither counted nor lost when a run is cut into shares", async () => {
  const options = {
    noise: new NoiseModel({ dephasingRate: 0.05 }),
    observables,
    engine: "state-vector",
    trajectories: 20,
    seed: 4,
  };
  const shares = [];
  for (const index of [0, 1, 2]) shares.push(await emulateShare(sequence, options, { index, count: 3 }));
  const [merged, whole] = [
    mergeShares(sequence, options, JSON.parse(JSON.stringify(shares))),
    await emulate(sequence, options),
  ];
  expect(merged.get("occupation")).toEqual(whole.get("occupation"));
  expect([whole.engine.trajectories, whole.toJSON().shots]).toEqual([20, 1000]);
});
