import { expect, test } from "vitest";
import { optimize, optimizeFromShots } from "../../src/control/index.js";
import { LocalEmulator, RydkitError } from "../../src/index.js";
import {
  AnalogDevice,
  InterpolatedWaveform,
  NoiseModel,
  Pulse,
  Register,
  Sequence,
} from "../../src/sequence/index.js";
import { rydkit, scratchFiles } from "../cli/harness.js";
import { textsOf } from "../draw/svg.js";
import { square } from "../emulators/cases.js";
import { refusal } from "../emulators/helpers.js";
import { on } from "../emulators/subspace/helpers.js";

const file = scratchFiles();
const EXCITED = { kind: "bitstrings", bitstrings: ["1"] };
const ORDERED = { kind: "bitstrings", bitstrings: ["101"] };
const flop = ({ amp, det }) => on([[0, 0]]).add(square(400, amp, det), "g");
const START = { amp: [5, 5], det: [-8, 0, 8] };

function chain(durationNs) {
  const sequence = new Sequence(
    Register.rectangle(1, 3, { spacing: 5.5 }),
    new AnalogDevice(),
  ).declareChannel("g", "rydberg_global");
  const [amp, det] = Object.entries(START).map(([name, { length }]) =>
    sequence.declareVariable(name, { size: length }),
  );
  return sequence.add(
    new Pulse(new InterpolatedWaveform(durationNs, amp), new InterpolatedWaveform(durationNs, det)),
    "g",
  );
}

const shareOf = async (sequence, options = {}) =>
  (
    await new LocalEmulator({ tolerance: 1e-7, observables: ["probabilities"], ...options }).run(sequence)
  ).final("probabilities")[0b101];

test("one atom is excited by a resonant π pulse", async () => {
  const seen = [];
  const { value, variables, history, stop } = await optimize(flop, {
    maximize: EXCITED,
    variables: { amp: 4, det: 2 },
    onProgress: (done) => seen.push(done),
  });
  expect([value, variables, stop]).toEqual([
    expect.closeTo(1, 9),
    { amp: expect.closeTo(Math.PI / 0.4, 3), det: expect.closeTo(0, 3) },
    "converged",
  ]);
  expect(history).toEqual(history.toSorted((a, b) => a - b));
  expect([seen, seen.at(-1)]).toEqual([seen.toSorted((a, b) => a - b), 1]);
});

test("bounds hold, and equal ones keep a variable still", async () => {
  const { variables } = await optimize(flop, {
    maximize: EXCITED,
    variables: { amp: 4, det: 1 },
    bounds: { amp: [0, 6], det: [1, 1] },
  });
  expect(variables).toEqual({ amp: 6, det: 1 });
});

test("the device's limits shape the search, and the value is that of the drive as played", async () => {
  const sequence = chain(200);
  const found = await optimize(sequence, {
    maximize: ORDERED,
    variables: START,
    modulation: true,
    iterations: 12,
  });
  const { maxAmp } = sequence.declaredChannels.get("g");
  expect(found.variables.amp).toEqual([expect.closeTo(maxAmp, 3), expect.closeTo(maxAmp, 3)]);
  expect(found.sequence.violations).toEqual([]);
  expect(found.value).toBeCloseTo(await shareOf(sequence.build(found.variables), { modulation: true }), 4);
  const bounded = await optimize(sequence, {
    maximize: ORDERED,
    variables: START,
    modulation: true,
    iterations: 12,
    bounds: { amp: [0, maxAmp] },
  });
  expect(found.value - found.history[0]).toBeGreaterThan(0.98 * (bounded.value - bounded.history[0]));
});

test("a cancelled search gives its best so far", async () => {
  const controller = new AbortController();
  const onIteration = (_, iteration) => iteration === 2 && controller.abort();
  const found = await optimize(chain(600), {
    maximize: ORDERED,
    variables: START,
    signal: controller.signal,
    onIteration,
  });
  expect([found.stop, found.history.length, found.history[2]]).toEqual(["cancelled", 3, found.value]);
  expect(found.value).toBeCloseTo(await shareOf(found.sequence), 4);
});

test("a robust pulse stands a beam's drift better than a plain one", async () => {
  const composite = ({ amp, phase }) =>
    phase.reduce((sequence, own, k) => sequence.add(square(200, amp[k], 0, own), "g"), on([[0, 0]]));
  const search = { maximize: EXCITED, variables: { amp: [8, 15, 8], phase: [0, 1.2, 0.1] }, seed: 1 };
  const noise = new NoiseModel({ ampSigma: 0.1 });
  const [plain, robust] = [
    await optimize(flop, { ...search, variables: { amp: 4, det: 0 } }),
    await optimize(composite, { ...search, noise, draws: 6, iterations: 15 }),
  ];
  const loss = async ({ sequence }) =>
    1 -
    (
      await new LocalEmulator({ noise, seed: 2, trajectories: 100, observables: ["occupation"] }).run(
        sequence,
      )
    ).final("occupation")[0];
  expect(await loss(robust)).toBeLessThan((await loss(plain)) / 5);
});

test.each([
  [{}, /either maximize or minimize/],
  [
    { maximize: EXCITED, bounds: { phase: [0, 1] } },
    /no variable "phase" to bound; the variables are amp, det/,
  ],
  [{ maximize: EXCITED, bounds: { amp: [5, 9] } }, /starts at 4, outside/],
])("%o is refused", async (options, message) => {
  await expect(optimize(flop, { variables: { amp: 4, det: 0 }, ...options })).rejects.toEqual(
    refusal("invalid-argument", message),
  );
});

/** Counts the shots, and fails from job `failsAt` on. */
function counting(failsAt = Infinity) {
  const tally = { shots: 0, jobs: 0 };
  const backend = (options) => ({
    async run(sequences) {
      if (++tally.jobs >= failsAt) throw new RydkitError("remote-unavailable", "The line is down.");
      tally.shots += sequences.length * options.numShots;
      return new LocalEmulator({ ...options, threads: 1 }).run(sequences);
    },
  });
  return { tally, backend };
}

test("shots alone improve a drive, within the budget and the device's limits", async () => {
  const { tally, backend } = counting();
  const sequence = chain(600);
  const variables = { amp: [2, 2], det: [-3, 0, 3] };
  const found = await optimizeFromShots(sequence, {
    maximize: ORDERED,
    variables,
    backend,
    shotBudget: 12_345,
    seed: 1,
  });
  const [before, after] = [await shareOf(sequence.build(variables)), await shareOf(found.sequence)];
  expect([tally.shots, found.stop]).toEqual([found.shots, "budget"]);
  expect(found.shots).toSatisfy((shots) => shots > 11_000 && shots <= 12_345);
  expect(after).toBeGreaterThan(before + 0.4);
  expect(Math.abs(found.value - after)).toBeLessThan(3 * found.standardError);
});

test("a failed job loses nothing that the earlier ones taught", async () => {
  const search = { maximize: EXCITED, variables: { amp: 3, det: 2 }, shotBudget: 20_000, seed: 1 };
  const found = await optimizeFromShots(flop, { ...search, backend: counting(4).backend });
  expect([found.stop, found.history.length, found.warnings]).toEqual([
    "failed",
    3,
    [expect.stringMatching(/line is down/)],
  ]);
  expect(found.variables.amp).toBeGreaterThan(3);
  await expect(
    optimizeFromShots(flop, { ...search, backend: () => new LocalEmulator({ numShots: 500 }) }),
  ).rejects.toThrow(/would take 500/);
  await expect(optimizeFromShots(flop, { ...search, backend: () => new LocalEmulator() })).rejects.toThrow(
    /Pass numShots/,
  );
  await expect(
    optimizeFromShots(flop, { ...search, backend: counting().backend, shotBudget: 300 }),
  ).rejects.toThrow(/too small/);
});

test("rydkit optimize tunes a program, and its outcome is run and drawn", async () => {
  const args = ["optimize", "examples/program.yaml", "--maximize", "bitstrings:101", "--bound", "time=20:60"];
  const start = (await rydkit([...args, "--iterations", "0", "--json"])).json();
  expect(start).toMatchObject({
    format: "rydkit/optimization",
    version: 1,
    variables: { delta: 0.3, time: 60 },
    history: [start.value],
  });
  expect(start.gradient.time).toBeGreaterThan(0);
  const { stdout } = await rydkit([...args, "--iterations", "2", "-o", file("tuned.json")]);
  const value = Number(/The value is ([\d.]+),/.exec(stdout)[1]);
  expect(value).toBeGreaterThan(start.value);
  const run = (await rydkit(["run", file("tuned.json"), "--observe", "probabilities", "--json"])).json();
  expect(run.probabilities[0][0b101]).toBeCloseTo(value, 3);
  expect(textsOf((await rydkit(["draw", file("tuned.json")])).stdout)).toContain("Objective");
});

test("rydkit optimize takes a sequence's lists, a problem's cost, and a budget of shots", async () => {
  const input = file("chain.json", JSON.stringify(chain(600).toAbstractRepr({ defaults: START })));
  const args = [
    "optimize",
    input,
    "--minimize",
    `mis:${file("path.csv", "source,target\na,b\nb,c\n")}`,
    "--var",
    "amp=6,6",
    "--json",
  ];
  const start = (await rydkit([...args, "--iterations", "0"])).json();
  expect(start).toMatchObject({
    variables: { amp: [6, 6], det: START.det },
    gradient: { amp: [expect.any(Number), expect.any(Number)] },
  });
  const tuned = (await rydkit([...args, "--shot-budget", "6000", "--seed", "1"])).json();
  expect(tuned.value).toSatisfy((value) => value < start.value && value >= -2);
  expect((await rydkit([...args, "--shots", "5"])).stderr).toMatch(/needs --shot-budget/);
});
