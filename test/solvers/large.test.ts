import { expect, test } from "vitest";
import { DataGraph, QPU, solveColoring, solveMaxCut, solveMis, solveQubo } from "../../src/index.js";
import { annealer } from "./backends.js";
import { heaviestSetWeight, isIndependent } from "./brute-force.js";

const graphOf = (edges) => new DataGraph(edges.split(" ").map((edge) => [...edge]));
const PETERSEN = "ab bc cd de ea av bw cx dy ez vx xz zw wy yv";

test("a tree that is larger than the device is settled by the reductions, with no shots and no shares", async () => {
  // A binary tree's largest set is every other level: 64 + 16 + 4 + 1.
  const tree = new DataGraph(Array.from({ length: 126 }, (_, k) => [k + 1, k >> 1]));
  const solution = await solveMis(tree, { seed: 1 });
  expect(solution).toMatchObject({ value: 85, isOptimal: true, shots: 0, beatsChance: null });
  expect(solution.raw).toMatchObject({ bestValue: null, validShare: 0, optimalShare: null });
  expect(solution.reduced).toHaveLength(127);
});

test("what still does not fit is solved in pieces that do", async () => {
  const [graph, backend] = [graphOf(PETERSEN), annealer()];
  const solution = await solveMis(graph, { seed: 1, maxAtoms: 4, backend });
  expect(solution).toMatchObject({ value: heaviestSetWeight(graph), isDecomposed: true, isFaithful: true });
  expect(Math.max(...backend.runs.map(({ register }) => register.qubitIds.length))).toBeLessThanOrEqual(4);
});

test("hardware is paid neither for an unfaithful layout nor for pieces, unless the user says so", async () => {
  const { run, runs } = annealer();
  const options = { seed: 1, backend: Object.assign(Object.create(QPU.prototype), { run }) };
  const frustrated = [
    [-1, 3, 2],
    [0, -2, -1],
    [0, 0, -1],
  ];
  await expect(solveQubo(frustrated, { ...options, method: "direct" })).rejects.toThrow(
    /No shots were bought.*not faithful/,
  );
  await expect(solveMis(graphOf(PETERSEN), { ...options, maxAtoms: 4 })).rejects.toThrow(
    /the limit is 4 atoms/,
  );
  expect(runs).toEqual([]);
  await solveQubo(frustrated, { ...options, method: "direct", allowUnfaithful: true });
  expect(runs).toHaveLength(1);
});

test("a cut counts its edges' weights, of either sign", async () => {
  const graph = graphOf("ab bc ca cd");
  for (const [edge, weight] of [
    ["ab", 5],
    ["bc", 1],
    ["ca", 2],
    ["cd", -3],
  ])
    graph.setEdgeAttribute(...edge, "weight", weight);
  const { raw, problem, evaluate } = await solveMaxCut(graph, { seed: 1, backend: annealer() });
  expect([problem, raw.bestValue, evaluate("0010")]).toEqual(["max-cut", 7, 0]);
});

test("a colouring parts the nodes into independent sets", async () => {
  const graph = graphOf("ab bc cd de ea");
  const { colors } = await solveColoring(graph, { seed: 1, backend: annealer() });
  expect(colors.map(({ length }) => length)).toEqual([2, 2, 1]);
  expect(colors.flat().sort()).toEqual(graph.nodes());
  expect(colors.every((nodes) => isIndependent(graph, nodes))).toBe(true);
});
