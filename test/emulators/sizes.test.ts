import { describe, expect, test } from "vitest";
import { emulate, estimateEngines } from "../../src/emulators/emulate.js";
import { Random } from "../../src/numerics/random.js";
import { MockDevice, NoiseModel, Register, Sequence, sampleSequence } from "../../src/sequence/index.js";
import { turns } from "./cases.js";
import { populations, variation, withOneCopy } from "./helpers.js";
import { taylorStates } from "./taylor.js";

/** Atoms take turns among far-apart clusters, so that each cluster has both high and low bits. */
function clustered(count, clusters, duration) {
  const random = new Random(count);
  const points = Array.from({ length: count }, (_, atom) => {
    const place = Math.floor(atom / clusters);
    const corner = [7.5 * (place % 3) + 1e4 * (atom % clusters), 7.5 * Math.floor(place / 3)];
    return corner.map((value) => value + random.uniform(-0.7, 0.7));
  });
  const sequence = new Sequence(Register.fromCoordinates(points, { prefix: "q" }), new MockDevice());
  return turns(sequence.declareChannel("g", "rydberg_global"), duration);
}

function exactProbabilities(sequence, clusters) {
  const samples = sampleSequence(sequence);
  const count = samples.atoms.length;
  const exact = new Float64Array(2 ** count).fill(1);
  for (let cluster = 0; cluster < clusters; cluster++) {
    const atoms = [...samples.atoms.keys()].filter((atom) => atom % clusters === cluster);
    const [state] = taylorStates(samples, ["g", "r"], [samples.durationNs], atoms);
    const shares = populations(state, 2 ** atoms.length);
    for (let index = 0; index < exact.length; index++)
      exact[index] *= shares[atoms.reduce((own, atom) => 2 * own + ((index >> (count - 1 - atom)) & 1), 0)];
  }
  return exact;
}

const SIZES = [
  ...[1, 2, 3, 4, 5, 6, 7, 8, 9, 10].map((count) => [count, 1]),
  ...[11, 12, 13, 14, 15, 16, 17].map((count) => [count, 2]),
];

/** A run that is observed on its way cannot sum its final populations. */
const observedTwice = (options) => ({ ...options, times: [0.5, 1] });
const METHODS = {
  extrapolation: (_, options) => observedTwice(options),
  "two-runs": (sequence, options) => withOneCopy(sequence, observedTwice(options)),
  "population-extrapolation": (sequence, options) => {
    const loose = { ...options, tolerance: Math.max(options.tolerance, 2e-6) };
    return withOneCopy(sequence, loose);
  },
};

describe.each(SIZES)("%i atoms", (count, clusters) => {
  const sequence = clustered(count, clusters, count > 14 ? 24 : 50);
  let exact: Float64Array;

  // Too few populations show the error unreliably, so they are never summed.
  const methods = Object.entries(METHODS).filter(
    ([name]) => count >= 8 || name !== "population-extrapolation",
  );

  test.each(methods)(
    "meet the tolerance by %s, with the same bits on any threads",
    async (method, choose) => {
      exact ??= exactProbabilities(sequence, clusters);
      const tolerance = count % 2 === 0 && count < 16 ? 1e-7 : 1e-4;
      const options = choose(sequence, {
        tolerance,
        kernel: count % 3 === 0 ? "auto" : "wasm",
        numberType: tolerance < 1e-4 ? "float64" : "float32",
        seed: 3,
        observables: ["probabilities", "occupation", "correlation"],
      });
      const single = await emulate(sequence, { ...options, threads: 1 });
      expect(single.engine.method).toBe(method);
      const found = single.final("probabilities");
      expect(variation(exact, found)).toBeLessThanOrEqual(single.engine.errorEstimate + 1e-13);
      expect(single.engine.errorEstimate).toBeLessThanOrEqual(options.tolerance);

      const both = (i, j) =>
        found.reduce(
          (sum, share, k) => sum + share * ((k >> (count - 1 - i)) & (k >> (count - 1 - j)) & 1),
          0,
        );
      for (const [i, j] of [
        [0, count - 1],
        [count >> 2, 0],
        [count - 1, count >> 1],
      ]) {
        expect(single.final("correlation")[i][j]).toBeCloseTo(both(i, j), 12);
        expect(single.final("occupation")[i]).toBeCloseTo(both(i, i), 12);
      }
      if (count < 13) return;
      const threaded = await emulate(sequence, { ...options, threads: 2 + (count % 3) });
      expect(threaded.final("probabilities").findIndex((share, k) => share !== found[k])).toBe(-1);
      expect([...threaded.finalBitstrings]).toEqual([...single.finalBitstrings]);
      expect(threaded.engine.errorEstimate).toBe(single.engine.errorEstimate);
      if (count === 17) expect(threaded.engine.threads).toBe(4);
    },
  );
});

test("the error of summed populations is estimated from a sample of a large state, in a quarter more memory", async () => {
  const sequence = clustered(20, 2, 60);
  const options = { engine: "state-vector", tolerance: 1e-2, observables: ["probabilities"], seed: 1 };
  const [summed, copied] = [
    await emulate(sequence, withOneCopy(sequence, options)),
    await emulate(sequence, observedTwice(options)),
  ];
  expect([summed.engine.method, copied.engine.method]).toEqual(["population-extrapolation", "extrapolation"]);
  const error = variation(exactProbabilities(sequence, 2), summed.final("probabilities"));
  expect(error).toBeLessThanOrEqual(summed.engine.errorEstimate);
  expect(summed.engine.errorEstimate).toBeLessThan(3 * copied.engine.errorEstimate + 1e-6);

  const largest = clustered(27, 2, 60);
  const { memoryBytes } = estimateEngines(largest, { engine: "state-vector", numberType: "float64" }).find(
    ({ isChosen }) => isChosen,
  );
  expect(memoryBytes).toBeGreaterThan(1.25 * 2 ** 31);
  expect(memoryBytes).toBeLessThan(1.26 * 2 ** 31);
});

test("a state whose upper atoms take two passes meets the tolerance", async () => {
  const sequence = clustered(22, 3, 12);
  const results = await emulate(sequence, {
    engine: "state-vector",
    observables: ["probabilities"],
    seed: 1,
  });
  const error = variation(exactProbabilities(sequence, 3), results.final("probabilities"));
  expect(error).toBeLessThanOrEqual(results.engine.errorEstimate);
  expect(results.engine.errorEstimate).toBeLessThanOrEqual(1e-4);
});

test("a density matrix that threads share agrees with the state vector", async () => {
  const sequence = clustered(7, 1, 30);
  const options = { engine: "density-matrix", observables: ["probabilities"], seed: 1 };
  for (const own of [options, withOneCopy(sequence, options)]) {
    const [single, threaded] = [
      await emulate(sequence, { ...own, threads: 1 }),
      await emulate(sequence, { ...own, threads: 4 }),
    ];
    expect(threaded.final("probabilities")).toEqual(single.final("probabilities"));
    expect(variation(exactProbabilities(sequence, 1), single.final("probabilities"))).toBeLessThanOrEqual(
      single.engine.errorEstimate,
    );
    expect(single.engine.errorEstimate).toBeLessThanOrEqual(1e-4);
  }
});

test("trajectories give the same bits on any threads", async () => {
  const noise = new NoiseModel({ relaxationRate: 1, temperature: 500, statePrepError: 0.1, pFalseNeg: 0.1 });
  const run = async (threads) => {
    const options = {
      noise,
      threads,
      seed: 9,
      trajectories: 70,
      observables: ["occupation", "energy-variance"],
    };
    const { engine, ...rest } = (
      await emulate(clustered(7, 1, 30), { ...options, engine: "state-vector" })
    ).toJSON();
    return rest;
  };
  expect(await run(3)).toEqual(await run(1));
});
