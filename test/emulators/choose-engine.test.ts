import { expect, test } from "vitest";
import { estimateEngines } from "../../src/emulators/emulate.js";
import { NoiseModel } from "../../src/sequence/index.js";
import { square, sweep } from "./cases.js";
import { refusal } from "./helpers.js";
import { chain, on, run } from "./subspace/helpers.js";

const quench = (count, spacing, durationNs = 1000) =>
  chain(count, spacing).add(square(durationNs, 6, 0), "g");
const chosen = (sequence, options) =>
  estimateEngines(sequence, options).find(({ isChosen }) => isChosen)?.engine;

test("a short job stays in the whole space", () => {
  expect(chosen(quench(6, 0.1))).toBe("state-vector");
  expect(chosen(quench(3, 8), { noise: new NoiseModel({ dephasingRate: 1 }) })).toBe("density-matrix");
});

test.each([1, 64])("a cut is taken only if it meets the tolerance, on %d threads", (threads) => {
  const estimates = (tolerance) => estimateEngines(quench(22, 2.5), { tolerance, threads });
  const subspace = estimates(0.01).find(({ engine }) => engine === "subspace");
  expect(subspace.isChosen).toBe(true);
  expect(subspace.cutError).toBeLessThan(0.01);
  expect(chosen(quench(22, 2.5), { tolerance: 1e-8, threads })).toBe("state-vector");
});

test("under auto, the radius shrinks until it meets the tolerance", () => {
  const [loose, tight] = [1e-2, 1e-4].map((tolerance) =>
    estimateEngines(quench(30, 0.7), { tolerance }).find(({ isChosen }) => isChosen),
  );
  expect([loose.engine, tight.engine]).toEqual(["subspace", "subspace"]);
  expect(tight.cutError).toBeLessThan(1e-4);
  expect(tight.memoryBytes).toBeGreaterThan(loose.memoryBytes);
});

test("when none meets the tolerance, the best that fits runs and says so", async () => {
  const results = await run(quench(30, 1, 50), { tolerance: 1e-7, maxMemoryBytes: 2 ** 23 });
  expect(results.warnings).toContainEqual(expect.stringMatching(/No engine that fits .* 1e-7/));
  expect(results.engine.errorEstimate).toBeGreaterThan(1e-7);
});

test("when none fits, the refusal gives each reason", async () => {
  await expect(run(quench(30, 9), { maxMemoryBytes: 1000 })).rejects.toEqual(
    refusal("out-of-memory", /No engine can run.*\n.*state vector of 30 atoms.*\n.*subspace of 30 atoms/),
  );
});

test.each([
  [{ blockadeRadiusUm: 6 }, "subspace"],
  [{ maxBond: 8 }, "mps"],
  [{ precision: 1e-5, engine: "auto" }, "mps"],
])("%o selects its engine, and is refused with another", async (options, engine) => {
  expect(chosen(quench(3, 5), options)).toBe(engine);
  await expect(run(quench(3, 5), { ...options, engine: "state-vector" })).rejects.toEqual(
    refusal("invalid-argument", `is for the ${engine} engine, but the engine is state-vector`),
  );
});

test("the options of two engines are refused together", () => {
  expect(() => chosen(quench(3, 5), { blockadeRadiusUm: 6, maxBond: 8 })).toThrow(
    /maxBond .* blockadeRadiusUm/,
  );
});

test("a cut that costs more than expected is reported", async () => {
  const sequence = quench(30, 0.05, 200);
  const options = { interactionMatrix: Array(30).fill(Array(30).fill(1e5)), trajectories: 8 };
  const { cutError } = estimateEngines(sequence, { ...options, blockadeRadiusUm: 2 }).find(
    ({ isChosen }) => isChosen,
  );
  const tolerance = 2.1 * cutError;
  expect((await run(sequence, { ...options, tolerance })).warnings).toEqual([]);
  // The forecast is for the mean amplitude, and under jumps no probe lowers it.
  const noise = new NoiseModel({ ampSigma: 1, dephasingRate: 1e-6 });
  const noisy = await run(sequence, { ...options, tolerance, noise, seed: 2 });
  expect(noisy.warnings).toContainEqual(expect.stringMatching(/cost more than expected/));
});

test("of two cuts that miss the tolerance, a king's lattice takes the subspace and a long chain the mps", () => {
  const kings = on(Array.from({ length: 36 }, (_, k) => [5 * (k % 6), 5 * Math.floor(k / 6)]));
  expect(chosen(sweep(kings, 4000))).toBe("subspace");
  expect(chosen(sweep(chain(51, 7), 4000))).toBe("mps");
});

test("a subspace that fits only by cutting pairs that do not blockade comes last", () => {
  const lattice = on(Array.from({ length: 64 }, (_, k) => [8 * (k % 8), 8 * Math.floor(k / 8)]));
  expect(chosen(sweep(lattice, 4000))).toBe("mps");
});

test("a run that is long or misses its tolerance is told of before it starts", async () => {
  const forecastFor = async (sequence, options) => {
    const [told, controller] = [[], new AbortController()];
    const onForecast = (forecast) => told.push(forecast) && controller.abort();
    const running = run(sequence, { ...options, onForecast, signal: controller.signal });
    await running.catch(({ code }) => expect(code).toBe("cancelled"));
    return told;
  };
  expect(await forecastFor(quench(4, 7), {})).toEqual([]);
  const [long] = await forecastFor(quench(24, 7, 40_000), { engine: "state-vector" });
  expect(long).toMatchObject({ engine: "state-vector", expectedError: 1e-4, tolerance: 1e-4 });
  expect(long.seconds).toBeGreaterThan(10);
  expect(long.message).toMatch(
    /^The state-vector engine will take about [\d.]+ \w+, with an expected error under 1e-4\.$/,
  );
  const [rough] = await forecastFor(quench(4, 7), { blockadeRadiusUm: 8 });
  expect(rough.expectedError).toBeGreaterThan(0.01);
  expect(rough.message).toMatch(/subspace .* over the tolerance of 1e-4/);
});

test("auto never cuts a pair that the drive aims to excite, and a named radius that does gets a warning", async () => {
  // Diagonal neighbours interact at 5.8 rad/µs, and the sweep ends at 15: it aims for a checkerboard.
  const lattice = (side) =>
    sweep(on(Array.from({ length: side * side }, (_, k) => [7 * (k % side), 7 * Math.floor(k / side)])), 300);
  const estimates = estimateEngines(lattice(7), { maxMemoryBytes: 2 ** 30 });
  expect(estimates.find(({ engine }) => engine === "subspace")).toMatchObject({
    isChosen: false,
    refusal: expect.any(String),
  });
  const [near, wide] = [
    await run(lattice(3), { blockadeRadiusUm: 8 }),
    await run(lattice(3), { blockadeRadiusUm: 10 }),
  ];
  expect([near, wide].map(({ warnings }) => /states that the drive aims for/.test(warnings.join()))).toEqual([
    false,
    true,
  ]);
});
