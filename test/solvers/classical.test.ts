import fc from "fast-check";
import { expect, test } from "vitest";
import { Random } from "../../src/numerics/random.js";
import { runSteps } from "../../src/numerics/steps.js";
import { anneal, greedy, repair } from "../../src/solvers/classical.js";
import { optimum } from "../../src/solvers/exact.js";
import { chooseFlips, flipped } from "../../src/solvers/flips.js";
import { costOf, pairsOf, toBits } from "../../src/solvers/problem.js";
import { lifted, reduce } from "../../src/solvers/reductions.js";
import { bitstrings } from "./brute-force.js";

const RUNS = { seed: 1, numRuns: 60 };
const SIZE = 7;

function problemOf(linear, couplingOf, isConstrained) {
  const links = linear.map((_, i) =>
    linear.flatMap((_, to) => {
      const coupling = to === i ? 0 : couplingOf(Math.min(i, to), Math.max(i, to));
      return coupling ? [{ to, coupling }] : [];
    }),
  );
  return { ids: linear.map((_, i) => `${i}`), linear, links, isConstrained };
}

const list = (item, length) => fc.array(item, { minLength: length, maxLength: length });
const small = fc.integer({ min: -9, max: 9 });
const entries = fc.tuple(list(small, SIZE), list(small, SIZE * SIZE));
const qubos = entries.map(([linear, pairs]) => problemOf(linear, (i, j) => pairs[i * SIZE + j], false));
const graphs = entries.map(([linear, pairs]) =>
  problemOf(linear, (i, j) => (pairs[i * SIZE + j] > 2 ? 20 : 0), true),
);
const bits = list(fc.constantFrom(0, 1), SIZE).map((values) => Uint8Array.from(values));

test.each([
  ["QUBOs", qubos],
  ["weighted graphs", graphs],
])("on %s, the exact optimum is that of brute force, and repair ends at a valid local one", (_, problems) => {
  fc.assert(
    fc.property(problems, bits, (problem, start) => {
      const lowest = Math.min(...bitstrings(SIZE).map((text) => costOf(problem, toBits(text))));
      expect(costOf(problem, runSteps(optimum(problem)))).toBe(lowest);
      expect(costOf(problem, greedy(problem))).toBeLessThanOrEqual(0);
      const mended = repair(problem, start);
      const cost = costOf(problem, mended);
      expect(cost).toBeLessThanOrEqual(Math.min(costOf(problem, start), Number.MAX_VALUE));
      for (const i of mended.keys())
        expect(costOf(problem, mended.with(i, 1 - mended[i]))).toBeGreaterThanOrEqual(cost);
    }),
    RUNS,
  );
});

test("flipping variables changes every cost by one constant", () => {
  fc.assert(
    fc.property(qubos, bits, bits, (problem, flips, y) => {
      const x = y.map((bit, i) => bit ^ flips[i]);
      expect(costOf(flipped(problem, flips), y) + costOf(problem, flips)).toBe(costOf(problem, x));
    }),
    RUNS,
  );
});

test("the chosen flips remove every negative coupling when some flips do", () => {
  fc.assert(
    fc.property(entries, bits, ([linear, pairs], hidden) => {
      const problem = flipped(
        problemOf(linear, (i, j) => Math.max(0, pairs[i * SIZE + j]), false),
        hidden,
      );
      expect(
        pairsOf(flipped(problem, chooseFlips(problem))).filter(([, , coupling]) => coupling < 0),
      ).toEqual([]);
    }),
    RUNS,
  );
});

test("a tiny weight beside a huge one is still taken", () => {
  const path = problemOf([-1e20, -1, -1e-9], (i, j) => (j === i + 1 ? 2e20 : 0), true);
  expect(repair(path, toBits("111")).join("")).toBe("101");
});

test.each([
  [
    "QUBOs",
    entries.map(([linear, pairs]) =>
      problemOf(linear, (i, j) => ((i + j) % 3 ? pairs[i * SIZE + j] : 0), false),
    ),
  ],
  ["weighted graphs", graphs],
])(
  "on %s, every optimum of the reduced problem lifts to an optimum, which annealing finds too",
  (_, problems) => {
    const all = bitstrings(SIZE).map(toBits);
    fc.assert(
      fc.property(problems, (problem) => {
        const { kernel, eliminations } = runSteps(reduce(problem));
        const [lowest, lowestLeft] = [problem, kernel].map((one) =>
          Math.min(...all.map((x) => costOf(one, x))),
        );
        const optima = all.filter((x) => costOf(kernel, x) === lowestLeft);
        expect(new Set(optima.map((x) => costOf(problem, lifted(x.slice(), eliminations))))).toEqual(
          new Set([lowest]),
        );
        expect(costOf(problem, runSteps(anneal(problem, new Random(1))))).toBe(lowest);
      }),
      RUNS,
    );
  },
);
