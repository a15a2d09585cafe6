// Every slope is held to central differences of runs by the ordinary emulator.
import { describe, expect, test } from "vitest";
import { gradient } from "../../src/control/index.js";
import { emulate } from "../../src/emulators/emulate.js";
import * as kit from "../../src/index.js";
import { Random } from "../../src/numerics/random.js";
import {
  BlackmanWaveform,
  CustomWaveform,
  InterpolatedWaveform,
  NoiseModel,
  Pulse,
  RampWaveform,
} from "../../src/sequence/index.js";
import { square, start } from "../emulators/cases.js";
import { refusal } from "../emulators/helpers.js";
import { DEVICE, on } from "../emulators/subspace/helpers.js";

const POINTS = [
  [0, 0],
  [7, 1],
  [12, -5],
  [3, 8],
];
const FIRST = { kind: "occupation", atoms: [0] };
const exactly = (sequence, observable, options = {}) =>
  emulate(sequence, { tolerance: 1e-9, seed: 1, threads: 1, ...options, observables: [observable] }).then(
    (results) => results.final(observable.kind ?? observable),
  );
const firstOccupation = async (sequence, options?) => (await exactly(sequence, "occupation", options))[0];

async function differences(measure, variables, step = 1e-3) {
  const slopes = [];
  for (const [name, value] of Object.entries(variables)) {
    for (const at of [value].flat().keys()) {
      const moved = (shift) => ({
        ...variables,
        [name]: Array.isArray(value) ? value.with(at, value[at] + shift) : value + shift,
      });
      slopes.push(((await measure(moved(step))) - (await measure(moved(-step)))) / (2 * step));
    }
  }
  return slopes;
}

/** The slopes agree to `share` of the largest, and their own error estimates cover the gaps. */
async function expectSlopes(
  build,
  variables,
  objective,
  measure,
  options = {},
  { share = 1e-3, step = 1e-3 } = {},
) {
  const found = await gradient(build, objective, { variables, threads: 1, ...options });
  const exact = await differences((own) => measure(build(own)), variables, step);
  const [slopes, errors] = [found.gradient, found.gradientErrors].map((own) => Object.values(own).flat());
  const largest = Math.max(...exact.map(Math.abs));
  expect(largest).toBeGreaterThan(1e-4);
  expect(Math.abs(found.value - (await measure(build(variables))))).toBeLessThan(5e-4);
  exact.forEach((slope, at) => {
    expect(Math.abs(slopes[at] - slope), `slope ${at}`).toBeLessThan(share * largest);
    if (share <= 1e-3)
      expect(Math.abs(slopes[at] - slope), `error ${at}`).toBeLessThan(errors[at] + 2e-5 * largest);
  });
  return found;
}

const shaped = ({ amp, det, phase }, sequence = on(POINTS)) =>
  sequence
    .add(new Pulse(new InterpolatedWaveform(300, [0, ...amp, 2]), new RampWaveform(300, ...det), 0.4), "g")
    .add(square(80, 7, 2, phase), "g");
const SHAPE = { amp: [9, 6], det: [-10, 12], phase: 1.1 };

describe("the slopes by variables", () => {
  const target = kit.QuantumState.fromAmplitudes({ rggr: 0.6, grgg: { re: 0, im: 0.8 } });
  const operator = kit.Operator.fromTerms(
    [
      [
        { re: 1, im: 0.5 },
        [
          [{ gr: 1 }, [0]],
          ["Y", [2]],
        ],
      ],
      [0.3, [["n", [1]]]],
    ],
    { atoms: 4 },
  );
  const qubo = [
    [-1, 2, 0, 0.5],
    [0, -2, 1, 0],
    [0, 0, 1.5, -1],
    [0, 0, 0, -0.7],
  ];
  const costOf = (index) =>
    qubo.reduce(
      (sum, row, i) =>
        row.reduce((own, entry, j) => own + entry * ((index >> (3 - i)) & (index >> (3 - j)) & 1), sum),
      0,
    );
  const lowestMean = (shares, quantile) => {
    let [left, sum] = [quantile, 0];
    for (const index of [...shares.keys()].sort((a, b) => costOf(a) - costOf(b))) {
      sum += Math.min(left, shares[index]) * costOf(index);
      left -= Math.min(left, shares[index]);
    }
    return sum / quantile;
  };
  const OBJECTIVES = {
    bitstrings: [
      { kind: "bitstrings", bitstrings: ["1000", "0011"] },
      async (s, o) => exactly(s, "probabilities", o).then((p) => p[8] + p[3]),
    ],
    fidelity: [
      { kind: "fidelity", state: target },
      (s, o) => exactly(s, { kind: "fidelity", state: target }, o),
    ],
    expectation: [
      { kind: "expectation", operator },
      async (s, o) => (await exactly(s, { kind: "expectation", operator }, o)).re,
    ],
    cost: [
      { kind: "cost", problem: qubo },
      async (s, o) => lowestMean(await exactly(s, "probabilities", o), 1),
    ],
    quantile: [
      { kind: "cost", problem: qubo, quantile: 0.6 },
      async (s, o) => lowestMean(await exactly(s, "probabilities", o), 0.6),
    ],
  };
  test.each(Object.keys(OBJECTIVES))("of the objective %s", async (name) => {
    await expectSlopes(shaped, SHAPE, ...OBJECTIVES[name]);
  });

  test.each(["fidelity", "expectation", "cost"])("of the objective %s in a subspace", async (name) => {
    const [[objective, measure], cut] = [OBJECTIVES[name], { blockadeRadiusUm: 7.2 }];
    const { engine, warnings } = await expectSlopes(
      shaped,
      SHAPE,
      objective,
      (s) => measure(s, { ...cut, tolerance: 1e-8 }),
      cut,
    );
    expect([engine, warnings]).toEqual(["subspace", [expect.stringMatching(/those of the subspace/)]]);
  });

  test("grow exact with the tolerance", async () => {
    await expectSlopes(shaped, SHAPE, FIRST, firstOccupation, { tolerance: 1e-8 }, { share: 3e-6 });
  });

  test("through modulation", async () => {
    const device = DEVICE.with({ channels: { rydberg_global: { modBandwidth: 8 } } });
    const build = (variables) => shaped(variables, start(3, 0.8, undefined, device));
    await expectSlopes(build, SHAPE, FIRST, (s) => firstOccupation(s, { modulation: true }), {
      modulation: true,
    });
  });

  test("of series that are all zero", async () => {
    const initialState = kit.QuantumState.fromAmplitudes({ gggg: 0.6, rggg: { re: 0, im: 0.8 } });
    const build = ({ det, phase }) => on(POINTS).add(square(200, 5, det, phase), "g");
    await expectSlopes(build, { det: 0, phase: 0 }, FIRST, (s) => firstOccupation(s, { initialState }), {
      initialState,
    });
    // ⟨n⟩ grows as Ω·t·Im(a* b), with the sign of the state's phase, and an amplitude cannot fall below 0.
    const dark = ({ amp }) => on([[0, 0]]).add(square(200, amp, 0), "g");
    const one = kit.QuantumState.fromAmplitudes({ g: 0.6, r: { re: 0, im: -0.8 } });
    expect(
      (await gradient(dark, FIRST, { variables: { amp: 0 }, initialState: one })).gradient.amp,
    ).toBeCloseTo(0.2 * 0.48, 7);
  });

  test("on three levels, under a detuning map, and in XY mode", async () => {
    const three = (variables) =>
      shaped(variables, start(3, 0.9, { g: "rydberg_global", h: "raman_local" }))
        .add(square(200, variables.raman, 3, 0.5), "h", { protocol: "no-delay" })
        .measure("digital");
    await expectSlopes(three, { ...SHAPE, raman: 6 }, FIRST, firstOccupation);
    const mapped = ({ weight, depth }) => {
      const sequence = shaped(SHAPE, start(3, 0.9));
      return sequence
        .configDetuningMap(sequence.register.defineDetuningMap({ q0: weight, q2: 0.3 }), "dmm_0")
        .addDmmDetuning(new RampWaveform(300, depth, -1), "dmm_0");
    };
    await expectSlopes(mapped, { weight: 0.6, depth: -9 }, FIRST, firstOccupation);
    await expectSlopes(
      (variables) => shaped(variables, start(3, 1.5, { g: "mw_global" })),
      SHAPE,
      FIRST,
      firstOccupation,
    );
  });

  test("that move atoms, or stretch a pulse", async () => {
    await expectSlopes(
      ({ x, y }) => shaped(SHAPE, on(POINTS.with(1, [x, y]))),
      { x: 7, y: 1 },
      FIRST,
      firstOccupation,
    );
    const sequence = on(POINTS);
    const duration = sequence.declareVariable("duration", { dtype: "int" });
    sequence.add(new Pulse(new BlackmanWaveform(duration, 5), 4), "g").add(square(100, 5, -3, 1), "g");
    const [exact] = await differences((own) => firstOccupation(sequence.build(own)), { duration: 400 }, 4);
    expect(
      (await gradient(sequence, FIRST, { variables: { duration: 400 } })).gradient.duration / exact,
    ).toBeCloseTo(1, 2);
  });

  test("of a program, whose scale and clock change with them", async () => {
    const build = ({ omega, time }, device = new kit.AnalogDevice(), profile = "max-energy") => {
      const drive = new kit.Drive({
        amplitude: new kit.Interpolated(time, [0, omega, omega, 0]),
        detuning: new kit.Ramp(time, -0.5, 0.3),
      });
      const program = new kit.QuantumProgram(kit.Register.line(3), drive);
      program.compileTo(device, { profile, maxDriftRad: 0 });
      return program;
    };
    const variables = { omega: 0.3, time: 25 };
    const found = await gradient(build, FIRST, { variables });
    // On a device with no limits, 100 ns to a unit of time leave no rounding.
    const measure = (own) =>
      firstOccupation(build(own, new kit.MockDevice().setTimeUnit(100), "working-point").compiledSequence);
    const [[byOmega], [byTime]] = [
      await differences((own) => measure({ ...variables, ...own }), { omega: 0.3 }),
      await differences((own) => measure({ ...variables, ...own }), { time: 25 }, 0.1),
    ];
    expect([found.gradient.omega / byOmega, found.gradient.time / byTime]).toEqual([
      expect.closeTo(1, 1.5),
      expect.closeTo(1, 1.5),
    ]);
  });

  test("averaged over shot-to-shot noise, with the draws of a run of the same seed", async () => {
    const noise = new NoiseModel({ ampSigma: 0.2, detuningSigma: 3, temperature: 40 });
    await expectSlopes(
      shaped,
      SHAPE,
      FIRST,
      (s) => firstOccupation(s, { noise, trajectories: 3, tolerance: 1e-8 }),
      { noise, draws: 3, seed: 1 },
    );
  });
});

describe.each([
  ["a smooth drive", (ns) => [6 + 3 * Math.sin(ns / 40), ns / 10 - 8]],
  ["a rough drive", (ns) => [new Random(1, ns).uniform(0, 14), new Random(2, ns).uniform(-20, 20)]],
])("on %s", (_, sampleAt) => {
  const samples = Array.from({ length: 160 }, (_, ns) => sampleAt(ns));
  const build = (change = (_ns) => [0, 0, 0], points = POINTS) =>
    samples.reduce(
      (sequence, [amp, det], ns) =>
        sequence.add(square(1, amp + change(ns)[0], det + change(ns)[1], 0.7 + change(ns)[2]), "g", {
          protocol: "no-delay",
        }),
      on(points),
    );
  const whole = on(POINTS).add(
    new Pulse(...[0, 1].map((part) => new CustomWaveform(samples.map((sample) => sample[part]))), 0.7),
    "g",
  );

  test("each sample of amplitude, detuning and phase has its slope, and so has each atom's place and weight", async () => {
    const { channels, positions } = await gradient(whole, FIRST, { bySample: true, byPosition: true });
    const { amplitude, detuning, phase, detuningWeights, amplitudeWeights } = channels.get("g");
    for (const [part, slopes] of [amplitude, detuning, phase].entries()) {
      for (const sample of [0, 77, 159]) {
        const moved = ({ by }) =>
          firstOccupation(build((ns) => [0, 0, 0].with(part, ns === sample ? by : 0)));
        const [exact] = await differences(moved, { by: 0 }, 0.02);
        expect(Math.abs(slopes[sample] - exact)).toBeLessThan(2e-3 * Math.max(...slopes.map(Math.abs)));
      }
    }
    const exact = await differences(
      ({ place }) => firstOccupation(whole.withNewRegister(on(POINTS.with(1, place)).register)),
      { place: POINTS[1] },
    );
    expect(positions[1]).toEqual(exact.map((slope) => expect.closeTo(slope, 4)));
    const weighted = (slopes, part) =>
      samples.reduce((sum, sample, ns) => sum + sample[part] * slopes[ns], 0);
    expect(amplitudeWeights.reduce((a, b) => a + b)).toBeCloseTo(weighted(amplitude, 0), 10);
    expect(detuningWeights.reduce((a, b) => a + b)).toBeCloseTo(weighted(detuning, 1), 10);
  });
});

test.each([{ kernel: "wasm", numberType: "float32" }, { numberType: "float32" }, { numberType: "float64" }])(
  "a larger state has the same slopes with %o",
  async (options) => {
    const points = Array.from({ length: 9 }, (_, k) => [8 * (k % 3) + 0.1 * k, 8.3 * Math.floor(k / 3)]);
    const build = ({ amp }) =>
      on(points)
        .add(new Pulse(new RampWaveform(150, 2, amp), 5, 0.9), "g")
        .add(square(40, 6, -2, 2), "g");
    await expectSlopes(build, { amp: 12 }, FIRST, firstOccupation, options);
  },
);

test("a gate's fidelity is 1 for a CZ by the π, 2π, π scheme, and its slopes are those of its value", async () => {
  const build = ({ area, det }) =>
    start(2, 0.35, { g: "rydberg_local" })
      .add(square(100, 10 * Math.PI, det), "g")
      .target("q1", "g")
      .add(square(200, 5 * area, 0), "g")
      .target("q0", "g")
      .add(square(100, 10 * Math.PI, 0), "g");
  const objective = { kind: "gate", gate: "CZ" };
  const measure = async (sequence) => (await gradient(sequence, objective, { tolerance: 1e-5 })).value;
  expect(await measure(build({ area: 2 * Math.PI, det: 0 }))).toBeGreaterThan(0.999);
  // Doing nothing is the identity, whose best |tr|² is 8, so the mean is (8 + 4) / 20.
  expect(await measure(start(2, 1).add(square(10, 0, 0), "g"))).toBeCloseTo(0.6, 9);
  await expectSlopes(build, { area: 5.5, det: 4 }, objective, measure);
});

test.each([
  [{ kind: "bitstrings", bitstrings: ["01"] }, {}, "invalid-argument", /"01" has 2 bits, and the register 4/],
  [{ kind: "cost", problem: [[1]] }, {}, "invalid-argument", /1 variables, and the register 4/],
  [{ kind: "gate", gate: [[1]] }, {}, "invalid-argument", /16 × 16/],
  [{ kind: "energy" }, {}, "invalid-argument", /kind: expected "bitstrings"/],
  [FIRST, { noise: new NoiseModel({ dephasingRate: 1 }) }, "unsupported", /shot-to-shot noise alone/],
  [FIRST, { draws: 3 }, "invalid-argument", /draws needs noise/],
  [FIRST, { signal: AbortSignal.abort() }, "cancelled", /cancelled/],
])("%o with %o is refused", async (objective, options, code, message) => {
  await expect(gradient(shaped(SHAPE), objective, options)).rejects.toEqual(refusal(code, message));
});
