import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { QuantumState } from "../../src/emulators/model/quantum-state.js";
import { readPulserConfig } from "../../src/emulators/pulser/read-config.js";
import { readPulserResults, writePulserResults } from "../../src/emulators/pulser/results.js";
import { writePulserConfig } from "../../src/emulators/pulser/write-config.js";
import { Results } from "../../src/emulators/results/results.js";
import { MockDevice, NoiseModel, Register, Sequence } from "../../src/sequence/index.js";

const again = (options) => readPulserConfig(JSON.stringify(writePulserConfig(options)));
const read = (fields, context?) => readPulserConfig({ ...writePulserConfig({}), ...fields }, context);
const noise = new NoiseModel({ dephasingRate: 0.1 });
const pair = [
  [0, 2],
  [2, 0],
];

describe("configs", () => {
  test("options come back as they were, in their order", () => {
    const times = fc.constantFrom([0, 0.5], [1, 0.25], "full", { ns: [3] }, { rate: 0.5 });
    const kind = fc.constantFrom(
      "occupation",
      "correlation",
      "energy-variance",
      "probabilities",
      "state",
      "bitstrings",
    );
    const observable = fc.record(
      { kind, times, tag: fc.constantFrom("a", "b", "occupation_c", "__proto__") },
      { requiredKeys: ["kind"] },
    );
    const observables = fc.uniqueArray(
      observable.filter((entry) => entry.kind !== "bitstrings" || entry.tag || entry.times),
      { minLength: 1, selector: (entry) => entry.tag ?? entry.kind },
    );
    const some = (...values) => fc.constantFrom(...values);
    const fields = {
      observables,
      times,
      seed: fc.nat(),
      numShots: some(7),
      trajectories: some(1, 30),
      noise: some(noise, "device"),
      engine: some("mps"),
      maxBond: some(8),
      modulation: some(true),
      interactionMatrix: some(pair),
      exchangeMatrix: some(pair),
    };
    fc.assert(
      fc.property(fc.record(fields, { requiredKeys: [] }), (options) => {
        expect(again(options)).toEqual({ options, warnings: [], observableIds: new Map() });
      }),
      { seed: 1, numRuns: 200 },
    );
  });

  test("states and operators are named by letters, whatever the order of levels", () => {
    const state = { eigenstates: ["r", "g"], amplitudes: { rg: 0.6, gg: { real: 0, imag: 0.8 } } };
    const operator = { eigenstates: ["r", "g"], n_qudits: 2, operations: [[2, [[{ gr: 1 }, [0]]]]] };
    const { options } = read({
      initial_state: state,
      observables: [{ observable: "expectation", operator }],
    });
    expect([...options.initialState.data]).toEqual([0, 0.8, 0, 0, 0.6, 0, 0, 0]);
    // 2 ⟨ψ|g⟩⟨r|ψ⟩ on the first atom is 2 × (−0.8i) × 0.6.
    for (const { initialState, observables } of [options, again(options).options]) {
      expect(initialState.expectation(observables[0].operator)).toEqual({
        re: expect.closeTo(0, 12),
        im: expect.closeTo(-0.96, 12),
      });
    }
  });

  test("what has no effect, or another, is reported", () => {
    const text = JSON.stringify({ ...writePulserConfig({}), dt: 10, gpu: null, autosave_dt: 7 }).replace(
      ":7",
      ": Infinity",
    );
    expect(readPulserConfig(text).warnings).toEqual([expect.stringMatching(/no effect: dt\./)]);
    const single = read({ noise_model: noise.toJSON(), n_trajectories: 1 });
    expect([single.options.trajectories, single.warnings]).toEqual([
      undefined,
      [expect.stringMatching(/default of 1/)],
    ]);
    expect(read({ noise_model: noise.toJSON(), n_trajectories: 5 }).warnings[0]).toMatch(/shots are shared/);
    const sequence = new Sequence(Register.rectangle(1, 2), new MockDevice());
    const preferring = { noise_model: noise.toJSON(), prefer_device_noise_model: true };
    expect(read(preferring, { sequence }).options.noise).toEqual(noise);
    expect(read(preferring)).toMatchObject({
      options: { noise: "device" },
      warnings: [expect.stringMatching(/not used/)],
    });
    sequence.declareChannel("xy", "mw_global");
    expect(() => read({ interaction_matrix: pair }, { sequence })).toThrow(/either term/);
  });

  test("Pulser's shots are those of each trajectory, where it repeats the run", () => {
    const bitstrings = { observable: "bitstrings", num_shots: 7, tag_suffix: "few" };
    const { options, warnings } = read({
      noise_model: new NoiseModel({ ampSigma: 0.1 }).toJSON(),
      n_trajectories: 10,
      default_num_shots: 100,
      observables: [bitstrings],
    });
    expect([options.numShots, options.observables[0].numShots, warnings]).toEqual([1000, 70, []]);
  });

  test("the levels 0 and 1 are those that the sequence reads as these bits", () => {
    const fields = {
      initial_state: { eigenstates: ["0", "1"], amplitudes: { "10": 1 } },
      observables: [
        { observable: "occupation", one_state: "1" },
        {
          observable: "expectation",
          operator: { eigenstates: ["1", "0"], n_qudits: 2, operations: [[1, [[{ "11": 3 }, [0]]]]] },
        },
      ],
    };
    for (const [channel, letters] of [
      ["rydberg_global", "rg"],
      ["raman_global", "hg"],
      ["mw_global", "du"],
    ]) {
      const sequence = new Sequence(Register.rectangle(1, 2), new MockDevice()).declareChannel("c", channel);
      const { initialState, observables } = read(fields, { sequence }).options;
      expect([...initialState.amplitudes().keys(), observables[0].level]).toEqual([letters, letters[0]]);
      expect(initialState.expectation(observables[1].operator).re).toBe(3);
    }
  });

  test("states are normalised, with a warning if that is more than rounding", () => {
    const from = (amplitudes) => read({ initial_state: { eigenstates: ["r", "g"], amplitudes } });
    const rounded = from({ r: 0.7072, g: { real: 0, imag: 0.7072 } });
    expect([rounded.options.initialState.probabilities()[1], rounded.warnings]).toEqual([
      expect.closeTo(0.5, 12),
      [],
    ]);
    expect(from({ r: 1, g: 1 }).warnings).toEqual([expect.stringMatching(/sum to 2, and was normalised/)]);
  });

  test("without default times, only observables with their own are measured", () => {
    const observables = [{ observable: "energy" }, { observable: "occupation", evaluation_times: [0.5] }];
    const { options, warnings } = read({ default_evaluation_times: [], observables });
    expect(options).toEqual({ observables: [{ kind: "occupation", times: [0.5] }] });
    expect(warnings).toEqual([expect.stringMatching(/"energy" has no evaluation times/)]);
  });

  test.each([
    [{ tolerence: 1e-3 }, /unknown field "tolerence"/],
    [{ solver: "dmrg" }, /ground state/],
    [{ interaction_cutoff: 0.1 }, /every interaction is kept/],
    [{ callbacks: [{}] }, /callbacks/],
    [{ observables: [{ observable: "entropy" }] }, /observables\[0\]\.observable/],
    [{ observables: [{ observable: "energy" }, { observable: "energy" }] }, /two observables/],
    [{ observable_tags: { energy_x: "x" } }, /names no observable/],
    [{ default_evaluation_times: [2] }, /fraction from 0 to 1/],
    [{ initial_state: { eigenstates: ["r", "g"], amplitudes: { r: 0 } } }, /initial_state: .*sum to 1/],
    [{ interaction_matrix: [pair, pair, pair] }, /one matrix/],
    [{ engine: "fast" }, /engine/],
  ])("%j is refused", (fields, message) => expect(() => read(fields)).toThrow(message));

  test("for Pulser's emulators, the shots are shared among stated trajectories", () => {
    const counts = (options, emulator?) => {
      const config = writePulserConfig(options, { extras: "refuse", emulator });
      expect(config.noise_model.runs).toBeNull();
      return [config.n_trajectories, config.default_num_shots];
    };
    const shaky = new NoiseModel({ ampSigma: 0.3 });
    expect(counts({ noise: shaky })).toEqual([200, 5]);
    expect(writePulserConfig({ noise: shaky })).toEqual(
      writePulserConfig({ noise: shaky }, { extras: "refuse" }),
    );
    expect(counts({ noise: shaky.with({ runs: 3 }), trajectories: 10, numShots: 100 })).toEqual([10, 10]);
    expect(counts({ noise: shaky.with({ runs: 4, samplesPerRun: 6 }) })).toEqual([4, 6]);
    expect(counts({ noise: shaky, numShots: 50 })).toEqual([50, 1]);
    expect(counts({ noise: shaky, numShots: 500 })).toEqual([250, 2]);
    expect(counts({ noise, trajectories: 10 })).toEqual([1, 1000]);
    expect(counts({ noise, trajectories: 10 }, "EMU_MPS")).toEqual([10, 100]);
    expect(() => counts({ noise: shaky, trajectories: 30 })).toThrow(/Ask for 1020 shots/);
    expect(() => counts({ noise: shaky, numShots: 5, observables: ["energy"] })).toThrow(/Ask for 200 shots/);
    expect(() => counts({ precision: 1e-6 }, "EMU_FREE")).toThrow(/EMU_FREE does not/);
    expect(() => counts({ interactionMatrix: pair }, "EMU_FREE")).toThrow(/EMU_FREE does not/);
    expect(again({ noise: shaky, trajectories: 30 }).options).toEqual({ noise: shaky, trajectories: 30 });
  });

  test("what cannot be written is refused", () => {
    expect(() => writePulserConfig({ seed: 1, observables: ["state"] }, { extras: "refuse" })).toThrow(
      /seed, extra_observables/,
    );
    expect(() => writePulserConfig({ observables: [{ kind: "callback", measure: () => 0 }] })).toThrow(
      /callback/,
    );
    expect(() =>
      writePulserConfig({
        initialState: QuantumState.fromDensityMatrix([
          [1, 0],
          [0, 0],
        ]),
      }),
    ).toThrow(/pure states/);
  });
});

describe("results", () => {
  const document = (tagmap, results, times) => ({
    atom_order: ["b", "a"],
    total_duration: 100,
    tagmap,
    results,
    times,
  });

  test("times are written rising, and read back", () => {
    const counts = { "10": 3, "01": 4 };
    const base = Results.fromCounts(counts, {
      atoms: ["b", "a"],
      durationNs: 100,
      engine: { name: "x" },
    }).toJSON();
    const ours = Results.fromJSON({
      ...base,
      times: [1, 0.5],
      "energy-variance": [2, 1],
      expectation: [
        { re: 1, im: 0 },
        { re: 0, im: 2 },
      ],
    });
    const written = writePulserResults(ours);
    expect(Object.keys(written.tagmap)).toEqual(["energy_variance", "expectation", "bitstrings"]);
    const back = readPulserResults(JSON.stringify(written));
    expect(back.get("energy-variance")).toMatchObject({ times: [0.5, 1], values: [1, 2] });
    expect([back.final("expectation"), back.finalBitstrings, back.atoms]).toEqual([
      { re: 1, im: 0 },
      ours.finalBitstrings,
      ours.atoms,
    ]);
  });

  test("a user's numbers are kept, and other values are reported", () => {
    const source = document({ parity: "1", note: "2" }, { 1: [0.5], 2: ["text"] }, { 1: [1], 2: [1] });
    const results = readPulserResults(source, { counts: { "11": 2 } });
    expect([results.final("parity"), results.shots, results.warnings]).toEqual([
      [0.5],
      2,
      [expect.stringMatching(/"note"/)],
    ]);
    expect(readPulserResults(source).warnings[1]).toMatch(/no bitstrings/);
  });

  test("a mean with its standard deviation is told from two atoms' values, both ways", () => {
    const source = document(
      { occupation: "1", occupation_plain: "2", energy: "3", energy_density: "4" },
      {
        1: [
          [
            [0.1, 0.2],
            [0.3, 0.4],
          ],
        ],
        2: [[0.5, 0.6]],
        3: [[7, 2]],
        4: [[1, 2, 3]],
      },
      { 1: [1], 2: [1], 3: [1], 4: [1] },
    );
    const { observables } = readPulserResults(source, { counts: {} });
    expect(Object.fromEntries([...observables].map(([tag, { values }]) => [tag, values[0]]))).toMatchObject({
      occupation: [0.1, 0.2],
      occupation_std: [0.3, 0.4],
      occupation_plain: [0.5, 0.6],
      energy: 7,
      energy_std: 2,
      energy_density: [1, 2, 3],
    });
    const { meanStdTags, warnings } = read({
      observables: [{ observable: "energy", default_aggregation_method: 4 }],
    });
    const run = Results.fromCounts({ "01": 1 }, { engine: { name: "x", trajectories: 16 } }).toJSON();
    const ours = Results.fromJSON({ ...run, energy: [7], standardErrors: { energy: [0.5] } });
    expect([Object.values(writePulserResults(ours, { meanStdTags }).results)[0], warnings]).toEqual([
      [[7, 2]],
      [],
    ]);
  });

  test.each([
    [document({ energy: "1" }, { 1: [1, 2] }, { 1: [1] }), /as many results as times/],
    [document({}, { 1: [1] }, { 1: [1] }), /no tag/],
    [document({ bitstrings: "1" }, { 1: [{ "101": 1 }] }, { 1: [1] }), /not a bitstring of 2 atoms/],
    [document({ energy: "1" }, { 1: [{ real: 1, imag: 1 }] }, { 1: [1] }), /expected number/],
  ])("a faulty document is refused (%#)", (source, message) =>
    expect(() => readPulserResults(source)).toThrow(message),
  );
});
