import { describe, expect, test } from "vitest";
import { emulate, emulateShare, mergeShares, shareLimit } from "../../src/emulators/emulate.js";
import { estimateEngines, NoiseModel, QuantumState } from "../../src/index.js";
import { MockDevice, Register, Sequence } from "../../src/sequence/index.js";
import { start, sweep, turns } from "./cases.js";
import { INTEGRATORS, refusal } from "./helpers.js";

const chain = (count, duration) =>
  sweep(
    new Sequence(Register.rectangle(1, count, { spacing: 7 }), new MockDevice()).declareChannel(
      "g",
      "rydberg_global",
    ),
    duration,
  );

function withoutClock(results) {
  const { engine, ...rest } = results.toJSON();
  return { ...rest, engine: { ...engine, seconds: 0, threads: 0 } };
}

describe("shares", () => {
  const sequence = turns(start(2, 0.8), 30);
  const options = {
    noise: new NoiseModel({ relaxationRate: 3, ampSigma: 0.1, pFalsePos: 0.05 }),
    engine: "state-vector",
    trajectories: 75,
    seed: 11,
    times: [0.5, 1],
    observables: ["occupation", "bitstrings", "energy-variance", "entanglement-entropy", "state"],
  };
  const sharesOf = async (count, own = options) => {
    const shares = [];
    for (let index = count - 1; index >= 0; index--)
      shares.push(await emulateShare(sequence, own, { index, count }));
    return JSON.parse(JSON.stringify(shares));
  };

  test.each([1, 3, 70])("%i of them merge to the whole run, through JSON and in any order", async (count) => {
    const merged = mergeShares(sequence, options, await sharesOf(count));
    expect(withoutClock(merged)).toEqual(withoutClock(await emulate(sequence, options)));
  });

  test("a run without noise is one share", async () => {
    const plain = { seed: 2, observables: ["energy"] };
    expect([shareLimit(sequence, plain), shareLimit(sequence, options)]).toEqual([1, 64]);
    const merged = mergeShares(sequence, plain, await sharesOf(2, plain));
    expect(withoutClock(merged)).toEqual(withoutClock(await emulate(sequence, plain)));
  });

  test("a missing, doubled or foreign share is refused", async () => {
    const own = { ...options, trajectories: 4 };
    const [second, first] = await sharesOf(2, own);
    const [foreign] = await sharesOf(2, { ...own, seed: 12 });
    for (const shares of [[first], [first, first], [first, foreign], [first, second, second]])
      expect(() => mergeShares(sequence, own, shares)).toThrow(/not the parts of one run/);
    await expect(emulateShare(sequence, own, { index: 2, count: 2 })).rejects.toThrow(/no share 2 of 2/);
  });
});

describe.each(Object.entries(INTEGRATORS))("by %s", (_, choose) => {
  test.each([1, 2])(
    "a long run on %i threads lets a timer in, stops when told to, and leaves nothing behind",
    async (threads) => {
      const before = withoutClock(await emulate(chain(13, 60), { seed: 1, threads }));
      const [sequence, controller] = [chain(16, 100_000), new AbortController()];
      let reached = 0;
      const onProgress = (fraction) => {
        if (reached === 0) setTimeout(() => controller.abort());
        reached = fraction;
      };
      const run = emulate(
        sequence,
        choose(sequence, { threads, onProgress, signal: controller.signal, tolerance: 1e-2 }),
      );
      await expect(run).rejects.toMatchObject({ code: "cancelled" });
      expect(reached).toBeLessThan(0.2);
      expect(withoutClock(await emulate(chain(13, 60), { seed: 1, threads }))).toEqual(before);
    },
  );

  test("progress never falls and ends at 1, once", async () => {
    for (const noise of [undefined, new NoiseModel({ ampSigma: 0.1, runs: 5 })]) {
      const [sequence, seen] = [chain(6, 2000), []];
      await emulate(sequence, choose(sequence, { noise, onProgress: (fraction) => seen.push(fraction) }));
      expect(seen).toEqual(seen.toSorted((a, b) => a - b));
      expect([seen.length > 2, seen.indexOf(1)]).toEqual([true, seen.length - 1]);
    }
  });
});

test("many small trajectories let a timer in too", async () => {
  const options = {
    noise: new NoiseModel({ ampSigma: 0.1 }),
    trajectories: 1e6,
    threads: 1,
    signal: AbortSignal.timeout(30),
  };
  await expect(emulate(turns(start(1, 1)), options)).rejects.toMatchObject({ code: "cancelled" });
});

test("runs at once give what they give in turn", async () => {
  const noise = new NoiseModel({ dephasingRate: 1 });
  const runs = [
    () => emulate(chain(14, 150), { seed: 1, threads: 2, observables: ["occupation"] }),
    () => emulate(chain(13, 200), { seed: 2, threads: 2, observables: ["energy"] }),
    () => emulate(chain(4, 200), { seed: 3, noise, observables: ["state"] }),
  ];
  const together = await Promise.all(runs.map((run) => run()));
  for (const [k, run] of runs.entries()) expect(withoutClock(await run())).toEqual(withoutClock(together[k]));
});

test("the reported seed repeats a run, and the initial state is left alone", async () => {
  const initialState = QuantumState.fromVector([0, 0.6, 0.8, 0]);
  const options = {
    initialState,
    noise: new NoiseModel({ relaxationRate: 5, runs: 5 }),
    engine: "state-vector",
  };
  const first = await emulate(turns(start(2, 1)), options);
  expect(withoutClock(await emulate(turns(start(2, 1)), { ...options, seed: first.seed }))).toEqual(
    withoutClock(first),
  );
  expect([...initialState.data]).toEqual([0, 0, 0.6, 0, 0.8, 0, 0, 0]);
});

test("an error in a callback reaches the caller", async () => {
  const measure = () => {
    throw new RangeError("mine");
  };
  const options = { noise: new NoiseModel({ ampSigma: 0.1 }), observables: [{ kind: "callback", measure }] };
  await expect(emulate(turns(start(2, 1)), options)).rejects.toThrow(RangeError);
});

test.each([
  ["state-vector", 27, 2 ** 27, 1.25],
  ["state-vector", 20, 2 ** 20, 1.25],
  ["density-matrix", 13, 4 ** 13, 1],
])("the %s of %i atoms stays within its memory bound", (engine, count, entries, share) => {
  const options = { engine, kernel: "wasm", numberType: "float64" };
  const { memoryBytes } = estimateEngines(chain(count, 100), options).find(({ isChosen }) => isChosen);
  expect(memoryBytes).toBeGreaterThan(16 * entries);
  expect(memoryBytes).toBeLessThan(share * 16 * entries + 150e6);
});

test.each([
  [
    28,
    { engine: "state-vector", kernel: "wasm", numberType: "float64" },
    "out-of-memory",
    /28 atoms.*4(\.\d+)? GiB/,
  ],
  [31, { engine: "state-vector", maxMemoryBytes: 2 ** 40 }, "out-of-memory", /31 atoms/],
  [100, { engine: "state-vector" }, "out-of-memory", /100 atoms/],
  [14, { engine: "density-matrix", kernel: "wasm" }, "out-of-memory", /14 atoms.*trajectories/],
  [24, { observables: ["state"], times: "full" }, "out-of-memory", /fewer times/],
  [2, { tolerance: 1e-10 }, "invalid-argument", /tolerance/],
  [2, { shots: 5 }, "invalid-argument", /shots/],
  [2, { numShots: 0 }, "invalid-argument", /numShots/],
  [2, { signal: AbortSignal.abort() }, "cancelled", /./],
  [2, { initialState: QuantumState.fromVector([1, 0]) }, "invalid-argument", /1 atoms/],
  [
    2,
    {
      interactionMatrix: [
        [0, 1],
        [2, 0],
      ],
    },
    "invalid-argument",
    /symmetric/,
  ],
  [
    2,
    {
      exchangeMatrix: [
        [0, 1],
        [1, 0],
      ],
    },
    "invalid-argument",
    /no effect/,
  ],
  [
    2,
    {
      interactionMatrix: [
        [0, 1e13],
        [1e13, 0],
      ],
      observables: ["energy-variance"],
      engine: "state-vector",
    },
    "limit-exceeded",
    /sweeps/,
  ],
])("refuses %i atoms with %j", async (count, options, code, message) => {
  await expect(emulate(chain(count, 100), options)).rejects.toEqual(refusal(code, message));
});

test("refuses an empty sequence, and warns of a measurement that can only give 0", async () => {
  await expect(emulate(start(1, 1))).rejects.toThrow(/empty/);
  const results = await emulate(
    turns(start(2, 1, { g: "rydberg_global", h: "raman_global" })).measure("digital"),
    { observables: ["occupation", "state"] },
  );
  expect([[...results.finalBitstrings], [...results.resample(5)], results.final("occupation")]).toEqual([
    [["00", 1000]],
    [["00", 5]],
    [0, 0],
  ]);
  expect(results.warnings).toEqual([expect.stringMatching(/every bit is 0/)]);
});
