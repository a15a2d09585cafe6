import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { AnalogDevice, DataGraph, readProblem, solveQubo } from "../../src/index.js";
import { annealer } from "./backends.js";
import { quboOptimum, quboValue } from "./brute-force.js";

const bitsOf = ({ ids, selected }) => ids.map((id) => Number(selected.includes(id))).join("");

test("the example's most frequent raw shot is the brute-force optimum", async () => {
  const { matrix } = readProblem(readFileSync("examples/qubo.csv"));
  const solution = await solveQubo(matrix, { seed: 2 });
  const { bits, value } = quboOptimum(matrix);
  expect([...solution.raw.counts.keys()][0]).toBe(bits);
  expect(solution.value).toBeCloseTo(value, 10);
  expect(solution).toMatchObject({ device: "AnalogDevice", isFaithful: true, isOptimal: true });
});

test("a pair costs both of its entries, however they are shared, and an edge counts once", async () => {
  const options = { seed: 1, backend: annealer() };
  const graph = DataGraph.fromMatrix([
    [-1, 0.8],
    [0, -1],
  ]);
  for (const data of [
    [
      [-1, 0.4],
      [0.4, -1],
    ],
    [
      [-1, 0.8],
      [0, -1],
    ],
    [
      [-1, -1],
      [1.8, -1],
    ],
    graph,
  ]) {
    const { selected, raw } = await solveQubo(data, options);
    expect([selected, raw.bestValue]).toEqual([["0", "1"], expect.closeTo(-1.2, 12)]);
  }
  const { raw } = await solveQubo(
    [
      [-1, 0.8],
      [0.8, -1],
    ],
    options,
  );
  expect(raw.bestValue).toBe(-1);
});

test("the atoms' ground state is the optimum of a planted QUBO, whatever its flips and scale", async () => {
  const points = [
    [0, 0],
    [1, 0],
    [0.3, 1.1],
    [1.5, 1.2],
    [2.2, 0.1],
  ];
  const couplings = DataGraph.fromCoordinates(points).interactionMatrix();
  const gains = [0.9, 0.5, 0.7, 0.25, 0.6];
  for (const [flips, scale] of [
    ["00000", 1],
    ["01001", 1e-6],
    ["11010", 1e9],
  ]) {
    const sign = (i) => (flips[i] === "1" ? -1 : 1);
    const diagonal = (i) =>
      sign(i) * couplings[i].reduce((sum, value, j) => sum + flips[j] * value, -gains[i]);
    const matrix = couplings.map((row, i) =>
      row.map((value, j) => scale * (i === j ? diagonal(i) : (sign(i) * sign(j) * value) / 2)),
    );
    const solution = await solveQubo(matrix, { seed: 1, backend: annealer() });
    expect([...solution.raw.counts.keys()]).toEqual([quboOptimum(matrix).bits]);
    expect(solution).toMatchObject({ isFaithful: true, device: "AnalogDeviceWithDMM" });
  }
});

test("Max-Cut on a square fits AnalogDevice", async () => {
  const matrix = [
    [-2, 2, 0, 2],
    [0, -2, 2, 0],
    [0, 0, -2, 2],
    [0, 0, 0, -2],
  ];
  const solution = await solveQubo(matrix, {
    seed: 1,
    device: new AnalogDevice(),
    labels: ["n", "e", "s", "w"],
  });
  expect(solution).toMatchObject({ value: -4, isFaithful: true, ids: ["n", "e", "s", "w"] });
  expect(solution.raw.optimalShare).toBeGreaterThan(0.9);
});

test("couplings that no flips make positive are named, or left out openly", async () => {
  const matrix = [
    [-1, 3, 2],
    [0, -2, -1],
    [0, 0, -1],
  ];
  await expect(solveQubo(matrix, { negativeCouplings: "refuse" })).rejects.toThrow(
    /"1"–"2" would stay negative/,
  );
  const solution = await solveQubo(matrix, { negativeCouplings: "ignore", seed: 1, backend: annealer() });
  expect(solution).toMatchObject({
    value: -4,
    isFaithful: false,
    warnings: [expect.stringContaining('"1"–"2"')],
  });
});

test("on any matrix, every reported value is that of the original problem", async () => {
  const entry = fc.integer({ min: -5, max: 5 });
  const square = (size) =>
    fc.array(fc.array(entry, { minLength: size, maxLength: size }), { minLength: size, maxLength: size });
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: 1, max: 4 }).chain(square), async (matrix) => {
      const copy = structuredClone(matrix);
      const solution = await solveQubo(matrix, { negativeCouplings: "ignore", seed: 1, backend: annealer() });
      const { value } = quboOptimum(matrix);
      expect(solution.value).toBeCloseTo(quboValue(matrix, bitsOf(solution)), 12);
      expect(solution.exact.value).toBeCloseTo(value, 12);
      expect(solution.isOptimal).toBe(solution.value === value);
      expect(matrix).toEqual(copy);
    }),
    { seed: 1, numRuns: 40 },
  );
});

test.each([
  [
    [
      [-1, 1],
      [1, -2],
    ],
    { device: new AnalogDevice() },
    /Unequal diagonal.*analog-with-dmm/,
  ],
  [[[1, 2]], {}, /must be square/],
  [[[Number.NaN]], {}, /finite/],
  [[[1e308]], {}, /within/],
  [[[1]], { labels: ["a", "b"] }, /2 labels for 1/],
])("refusal %#", async (matrix, options, message) => {
  await expect(solveQubo(matrix, options)).rejects.toThrow(message);
});
