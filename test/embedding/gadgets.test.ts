import fc from "fast-check";
import { expect, test } from "vitest";
import { conflictGraph } from "../../src/embedding/gadgets/conflict-graph.js";
import { readVariable } from "../../src/embedding/gadgets/gadgets.js";
import { crossingLattice } from "../../src/embedding/gadgets/lattice.js";
import { Network } from "../../src/embedding/gadgets/network.js";
import { Random } from "../../src/numerics/random.js";
import { bitstrings, heaviestSets } from "../solvers/brute-force.js";

const SQUARE = [
  [0, 0],
  [1, 0],
  [1, 1],
  [0, 1],
];
const SIDES = [
  [0, 1],
  [1, 2],
  [2, 3],
  [0, 3],
];
const DIAGONALS = [
  [0, 2],
  [1, 3],
];

const list = (item, length) => fc.array(item, { minLength: length, maxLength: length });
const signed = fc.integer({ min: -6, max: 6 }).filter(Boolean);
const problemsOf = (linear, coupling) =>
  fc.tuple(list(linear, 4), fc.subarray(SIDES), list(coupling, 6)).map(([terms, sides, couplings]) => ({
    linear: terms,
    pairs: [...DIAGONALS, ...sides].map((pair, k) => [...pair, couplings[k]]),
  }));
const qubos = problemsOf(signed, signed);
const weightedSets = problemsOf(fc.integer({ min: -6, max: -1 }), fc.constant(Infinity));
const plainSets = problemsOf(fc.constant(-1), fc.constant(Infinity));

function expectExact({ linear, pairs }, { atoms, neighbours, readouts }) {
  const cost = (x) =>
    pairs.reduce(
      (sum, [i, j, J]) => (+x[i] && +x[j] ? sum + J : sum),
      linear.reduce((sum, term, i) => sum + term * x[i], 0),
    );
  const costs = heaviestSets(
    atoms.map(({ weight }) => weight),
    neighbours,
  ).map((set) => cost(readouts.map((readout) => readVariable(readout, (atom) => set[atom] === "1"))));
  expect(new Set(costs)).toEqual(new Set([Math.min(...bitstrings(linear.length).map(cost))]));
}

test.each([
  ["a QUBO", qubos, false],
  ["a weighted set", weightedSets, false],
  ["a set without weights", plainSets, true],
])(
  "wires, copies and a crossing stand for %s, through any folding and unfolding",
  (_, problems, isUnweighted) => {
    const check = (problem, seed) => {
      const random = new Random(seed);
      const crossingsAlong = problem.pairs.map((_, k) => (k < 2 ? [4] : []));
      const drawing = { points: [...SQUARE, [0.5, 0.5]], crossingsAlong };
      const network = new Network(conflictGraph(problem, random), drawing, {
        scale: 1,
        edgeLength: 1,
        isUnweighted,
      });
      for (let step = 0; step < 10; step++) {
        const [site] = random.shuffled(network.sites);
        const move = step < 3 ? network.unfold(site, random, 1) : network.fold(site);
        if (random.uniform() < 0.2) move?.undo();
      }
      const gadgets = network.toGadgets();
      expectExact(problem, gadgets);
      if (isUnweighted) expect(new Set(gadgets.atoms.map(({ weight }) => weight))).toEqual(new Set([1]));
    };
    fc.assert(fc.property(problems, fc.nat(), check), { seed: 1, numRuns: 100 });
  },
);

test.each([
  ["a QUBO", qubos],
  ["a weighted set", weightedSets],
])("the crossing lattice stands for %s, in any order, within 3n² atoms", (_, problems) => {
  const check = (problem, seed) => {
    const lattice = crossingLattice(problem, new Random(seed).shuffled(problem.linear.keys()));
    expect(lattice.atoms.length).toBeLessThan(48);
    expectExact(problem, lattice);
  };
  fc.assert(fc.property(problems, fc.nat(), check), { seed: 1, numRuns: 8 });
});
