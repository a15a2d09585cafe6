import { describe, expect, test } from "vitest";
import { energyLevels, minimumGap } from "../../src/control/index.js";
import { emulate } from "../../src/emulators/emulate.js";
import { hamiltonianAt } from "../../src/index.js";
import { Random } from "../../src/numerics/random.js";
import { Pulse, RampWaveform } from "../../src/sequence/index.js";
import { rydkit, scratchFiles } from "../cli/harness.js";
import { textsOf } from "../draw/svg.js";
import { COHERENT, square, sweep } from "../emulators/cases.js";
import { refusal } from "../emulators/helpers.js";
import { chain, DEVICE, on } from "../emulators/subspace/helpers.js";
import recorded from "./fixtures/levels.json" with { type: "json" };
import { LEVEL_CASES, LEVEL_TIMES } from "./level-cases.js";

const file = scratchFiles();
const near = (values, digits) => values.map((value) => expect.closeTo(value, digits));
const crossing = (points) => on(points).add(new Pulse(3, new RampWaveform(1001, -20, 30), 0.7), "g");

test.each(Object.keys(LEVEL_CASES))(
  "%s has the levels that SciPy finds in Pulser's Hamiltonian",
  async (name) => {
    const { energies, residuals } = await energyLevels(LEVEL_CASES[name](), {
      count: 5,
      times: { ns: LEVEL_TIMES },
    });
    expect(energies).toEqual(recorded[name].map((own) => near(own, 6)));
    expect(Math.max(...residuals.flat())).toBeLessThanOrEqual(1e-6);
  },
);

test("atoms far apart have each level as often as it is degenerate", async () => {
  const { energies } = await energyLevels(chain(7, 1e3).add(square(20, 3, 4, 1), "g"), {
    count: 10,
    times: [1],
  });
  const lowest = -7 * 4.5;
  expect(energies[0]).toEqual(near([lowest, ...Array(7).fill(lowest + 5), lowest + 10, lowest + 10], 8));
});

describe.each([
  ["the whole space", COHERENT["local channels"]().sequence, {}],
  ["three levels", COHERENT["three levels"]().sequence, {}],
  ["a subspace that cuts nothing", COHERENT["local channels"]().sequence, { blockadeRadiusUm: 1 }],
])("in %s", (_, sequence, options) => {
  test("the states are eigenvectors, phases included, and take the usual observables", async () => {
    const timeNs = 230;
    const levels = await energyLevels(sequence, {
      ...options,
      count: 3,
      times: { ns: [timeNs] },
      observables: ["state", "energy", "bitstrings"],
    });
    const hamiltonian = hamiltonianAt(sequence, timeNs);
    levels.observables.get("state")[0].forEach((state, level) => {
      const energy = levels.energies[0][level];
      expect(state.expectation(hamiltonian).re).toBeCloseTo(energy, 8);
      expect(state.expectation(hamiltonian.multiply(hamiltonian)).re).toBeCloseTo(energy ** 2, 7);
    });
    expect(levels.observables.get("energy")[0]).toEqual(near(levels.energies[0], 8));
    expect([...levels.observables.get("bitstrings")[0][2].values()].reduce((a, b) => a + b)).toBe(1000);
  });
});

test("an eigenstate stays itself as an initial state", async () => {
  const sequence = on([
    [0, 0],
    [7, 1],
    [12, -5],
    [3, 9],
  ]).add(square(400, 9, 4, 2), "g");
  const state = (
    await energyLevels(sequence, { count: 2, times: [0], observables: ["state"] })
  ).observables.get("state")[0][1];
  const results = await emulate(sequence, {
    initialState: state,
    observables: [{ kind: "fidelity", state }],
  });
  expect(results.final("fidelity")).toBeCloseTo(1, 6);
});

test("a subspace's energies lie above the whole space's, by less than their estimates", async () => {
  const random = new Random(4);
  const ratios = [];
  for (let trial = 0; trial < 25; trial++) {
    const spacing = random.uniform(4, 6.5);
    const points = Array.from({ length: 6 }, (_, k) =>
      [k % 3, Math.floor(k / 3)].map((step) => spacing * (step + random.uniform(0, 0.03))),
    );
    const sequence = on(points).add(square(20, random.uniform(1, 10), random.uniform(-20, 20), 1), "g");
    const [whole, cut] = [
      await energyLevels(sequence, { times: [1] }),
      await energyLevels(sequence, { times: [1], blockadeRadiusUm: 1.1 * spacing }),
    ];
    cut.energies[0].forEach((energy, level) => {
      expect(energy - whole.energies[0][level]).toBeGreaterThan(0);
      ratios.push(cut.errorEstimates[0][level] / (energy - whole.energies[0][level]));
    });
  }
  ratios.sort((a, b) => a - b);
  expect(ratios[0]).toBeGreaterThan(1);
  expect(ratios[ratios.length >> 1]).toBeLessThan(5);
});

test("a cut of pairs that the drive overcomes promises nothing", async () => {
  const { errorEstimates, warnings } = await energyLevels(chain(4, 10).add(square(20, 5, 20), "g"), {
    times: [1],
    blockadeRadiusUm: 11,
  });
  expect([errorEstimates[0][0], warnings]).toEqual([Infinity, [expect.stringMatching(/only upper bounds/)]]);
});

test("one atom's gap is smallest on resonance, where it is Ω", async () => {
  expect(await minimumGap(crossing([[0, 0]]))).toMatchObject({
    gap: expect.closeTo(3, 8),
    timeNs: 400,
    warnings: [],
  });
  expect(await minimumGap(crossing([[0, 0]]), { from: 0.6 })).toMatchObject({
    gap: expect.closeTo(Math.hypot(3, 10), 8),
    timeNs: 600,
  });
});

test("the smallest gap is the least of every sample's, in the deeper of two dips", async () => {
  const sequence = crossing([
    [0, 0],
    [(DEVICE.interactionCoeff / 22) ** (1 / 6), 0],
    [60, 0],
  ]);
  const { energies } = await energyLevels(sequence, {
    count: 3,
    times: { ns: Array.from({ length: 201 }, (_, k) => 5 * k) },
  });
  const least = Math.min(...energies.map(([lowest, , second]) => second - lowest));
  const { gap } = await minimumGap(sequence, { level: 2 });
  expect(gap).toBeLessThanOrEqual(least + 1e-9);
  expect(gap).toBeGreaterThan(least - 0.1);
});

test("the overlap with the ground level follows Landau and Zener", async () => {
  const sequence = on([[0, 0]]).add(new Pulse(4, new RampWaveform(8000, -200, 200), 1), "g");
  const { groundOverlaps } = await energyLevels(sequence, { times: [0, 1], overlap: true });
  expect(groundOverlaps).toEqual([
    expect.closeTo(1, 3),
    expect.closeTo(1 - Math.exp((-Math.PI * 16) / (2 * 50)), 1.6),
  ]);
});

test("the overlap takes in every state of a degenerate ground level", async () => {
  const pair = sweep(chain(2, 5), 3000).add(square(4, 0, 15), "g");
  const { groundOverlaps } = await energyLevels(pair, { count: 1, times: [1], overlap: true });
  const [, first, second] = (await emulate(pair, { observables: ["probabilities"] })).final("probabilities");
  expect(groundOverlaps[0]).toBeCloseTo(first + second, 4);
  expect(groundOverlaps[0]).toBeGreaterThan(0.99);
});

test.each([
  [{ count: 5 }, "invalid-argument", /have 4 levels/],
  [{ engine: "state-vector", blockadeRadiusUm: 3 }, "invalid-argument", /is for the subspace engine/],
  [{ observables: [{ kind: "occupation", times: [1] }] }, "invalid-argument", /times of its own/],
  [{ signal: AbortSignal.abort() }, "cancelled", /cancelled/],
])("%o is refused", async (options, code, message) => {
  await expect(energyLevels(sweep(chain(2, 6), 100), options)).rejects.toEqual(refusal(code, message));
});

test("rydkit levels writes a document that rydkit draw shows", async () => {
  const input = file("sequence.json", JSON.stringify(crossing([[0, 0]])));
  const { stdout } = await rydkit([
    "levels",
    input,
    "--at",
    "0,0.4,1",
    "--gap",
    "--overlap",
    "-o",
    file("levels.json"),
  ]);
  expect(stdout).toMatch(/400\.4 +-1\.50000 +1\.50000 .*The smallest gap is 3 rad\/µs, at 400 ns/s);
  const document = JSON.parse(
    (await rydkit(["levels", input, "--count", "1", "--at", "0.4", "--json"])).stdout,
  );
  expect(document).toMatchObject({
    format: "rydkit/levels",
    version: 1,
    times: [0.4],
    energies: [near([-1.5], 8)],
  });
  expect(textsOf((await rydkit(["draw", file("levels.json")])).stdout).join(" ")).toMatch(
    /smallest gap is 3 rad.*Overlap with the ground level/s,
  );
});
