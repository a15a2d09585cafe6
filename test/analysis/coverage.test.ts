// Error bars against the scatter of many seeded experiments whose true values are known.
import { describe, expect, test } from "vitest";
import { evolutionKernel, Shots } from "../../src/analysis/index.js";
import { Results } from "../../src/emulators/results/results.js";
import { BITSTRINGS, distribution, drawShots, exactFigures, figuresOf, POINTS } from "./helpers.js";

const ROUNDS = 200;
const ORDINARY = distribution([1, 0.2, 1.8, -0.5, 0.9], 1.5);
const RARE = distribution([-5, -4.4, -6, -5, -4], 0);
const READOUT = { pFalsePos: [0.02, 0.1, 0, 0.05, 0.03], pFalseNeg: [0.1, 0.2, 0.08, 0.05, 0.15] };

/** The share within two errors, which is 95% for a normal estimate, and the rms of deviation over error. */
function coverage(estimates, truth) {
  const scores = estimates.map(({ value, error }) => (value - truth) / error);
  return {
    covered: scores.filter((score) => Math.abs(score) <= 2).length / scores.length,
    rms: Math.sqrt(scores.reduce((sum, score) => sum + score * score, 0) / scores.length),
  };
}

const rounds = (make, length = ROUNDS) => Array.from({ length }, (_, seed) => make(seed));
const countsOf = (shots) =>
  shots.reduce((counts, bits) => counts.set(bits, (counts.get(bits) ?? 0) + 1), new Map());
// Checking each experiment's counts as a file would take most of the time.
const resultsOf = (shots, fields) =>
  new Results({
    atoms: [..."abcde"],
    durationNs: 0,
    engine: { name: "any" },
    counts: countsOf(shots),
    ...fields,
  });
const from = (shots, fields, options) =>
  Shots.from(resultsOf(shots, fields), { positions: POINTS, ...options });

describe.each([
  ["plain shots", ORDINARY, 0.75, (seed) => figuresOf(from(drawShots(ORDINARY, 200, seed)))],
  ["rare excitations", RARE, 0, (seed) => figuresOf(from(drawShots(RARE, 150, seed)))],
  [
    "corrected readout",
    ORDINARY,
    0.7,
    (seed) => figuresOf(from(drawShots(ORDINARY, 200, seed, READOUT)).correctReadout(READOUT)),
  ],
  [
    "up to two empty sites, with corrected readout",
    ORDINARY,
    0.7,
    (seed) => {
      const shots = drawShots(ORDINARY, 200, seed, { ...READOUT, pEmpty: 0.2 });
      return figuresOf(
        from([], { orderedShots: shots.map((bits) => ({ bits })) }, { maxEmptySites: 2 }).correctReadout(
          READOUT,
        ),
        false,
      );
    },
  ],
])("%s", (_, chances, leastRms, experiment) => {
  test("errors cover the truth, and are not much wider than they need be", () => {
    const experiments = rounds(experiment);
    const exact = exactFigures(chances);
    for (const name of Object.keys(experiments[0])) {
      const { covered, rms } = coverage(
        experiments.map((figures) => figures[name]),
        exact[name],
      );
      expect.soft(covered, name).toBeGreaterThanOrEqual(0.91);
      expect.soft(rms, name).toBeLessThan(1.15);
      expect.soft(rms, name).toBeGreaterThan(leastRms);
    }
  });
});

test("shots that share a trajectory do not count as independent", () => {
  // The worst case: a trajectory decides all its shots.
  const experiments = rounds((seed) => {
    const shots = drawShots(ORDINARY, 40, seed).flatMap((bits) => Array(25).fill(bits));
    return from(shots, { engine: { name: "any", trajectories: 40 } });
  });
  const { covered, rms } = coverage(
    experiments.map((shots) => shots.density()),
    exactFigures(ORDINARY).density,
  );
  expect(covered).toBeGreaterThanOrEqual(0.91);
  expect(rms).toBeGreaterThan(0.8);
  expect(experiments[0].warnings).toEqual([expect.stringContaining("share 40 trajectories")]);
});

test("the bootstrap's error covers a ratio of means", () => {
  const ratio = (shots) => shots.mean((bits) => +bits[0]).value / shots.mean((bits) => +bits[2]).value;
  const chance = (atom) => BITSTRINGS.reduce((sum, bits, k) => sum + bits[atom] * ORDINARY[k], 0);
  const estimates = rounds(
    (seed) => from(drawShots(ORDINARY, 80, seed)).bootstrap(ratio, { seed, resamples: 25 }),
    60,
  );
  const { covered, rms } = coverage(estimates, chance(0) / chance(2));
  expect(covered).toBeGreaterThanOrEqual(0.88);
  expect(rms).toBeGreaterThan(0.7);
});

test.each([
  ["different", distribution([0, -0.5, 0.4, -1, 0], 2)],
  ["equal", ORDINARY],
])("the kernel's error covers it, for %s distributions", (_, other) => {
  const [p, q] = [ORDINARY, other].map((chances) =>
    [0, 1, 2, 3, 4, 5].map((k) =>
      BITSTRINGS.reduce((sum, bits, at) => sum + (bits.replaceAll("0", "").length === k) * chances[at], 0),
    ),
  );
  const entropy = (chances) => -chances.reduce((sum, chance) => sum + chance * Math.log(chance), 0);
  const divergence = entropy(p.map((chance, k) => (chance + q[k]) / 2)) - (entropy(p) + entropy(q)) / 2;
  const estimates = rounds((seed) => {
    const runs = [drawShots(ORDINARY, 200, seed), drawShots(other, 200, seed + ROUNDS)].map((shots) =>
      from(shots),
    );
    const { values, errors } = evolutionKernel(runs, { mu: 2 });
    return { value: values[0][1], error: errors[0][1] };
  });
  const { covered, rms } = coverage(estimates, Math.exp(-2 * divergence));
  expect(covered).toBeGreaterThanOrEqual(0.91);
  expect(rms).toBeGreaterThan(0.4);
});
