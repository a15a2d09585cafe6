import { describe, expect, test } from "vitest";
import {
  AnalogDevice,
  AnalogDeviceWithDMM,
  AquilaDevice,
  Blackman,
  CompilationError,
  Constant,
  compile,
  Drive,
  Formula,
  Interpolated,
  LocalEmulator,
  MockDevice,
  PiecewiseLinear,
  QuantumProgram,
  Ramp,
  Register,
  readProgram,
  Sin,
  writeProgram,
} from "../../src/index.js";
import { toBraket } from "../../src/sequence/braket/lower.js";
import { sampleSequence } from "../../src/sequence/sampling/sampler.js";
import { continuousProbabilities } from "./continuous.js";
import { DEVICES, finelyCutProgram, randomProgram } from "./helpers.js";

const analog = new AnalogDevice();
const atom = new Register({ a: [0, 0] });
const emulator = new LocalEmulator({ observables: ["probabilities"], threads: 1, tolerance: 1e-6 });
const halfTurn = (phase = 0) => new Drive({ amplitude: new Constant(Math.PI / 2, 1), phase });
const joined = ([first, ...others]) => first.concat(...others);
const repeated = (count, steps) => joined(Array.from({ length: count }, () => steps).flat());
const distance = (p, q) => p.reduce((sum, value, k) => sum + Math.abs(value - q[k]) / 2, 0);

async function played(program, device = analog, options = {}) {
  const { sequence, report } = compile(program, device, options);
  const probabilities = (await emulator.run(sequence)).final("probabilities");
  return { probabilities, ...report, ...report.rounding, ...sampleSequence(sequence).channels[0] };
}

const ramsey = (...middle) => played(new QuantumProgram(atom, halfTurn().concat(...middle, halfTurn())));

describe("running integrals", () => {
  test.each([
    ["segments", repeated(30, [new Constant(0.19, 4.5), new Constant(0.095, -9)])],
    ["segments under 1 ns", repeated(300, [new Constant(0.006, 3), new Constant(0.002, -9)])],
    ["a formula", new Formula(6, "9 sign(sin(2 pi t / 0.025))")],
  ])("a square wave of integral 0 turns no phase, as %s", async (_, detuning) => {
    const { probabilities, detuning: samples } = await ramsey(new Drive({ detuning }));
    expect(samples.reduce((sum, value) => sum + value) / 1000).toBeCloseTo(0, 4);
    expect(probabilities[1]).toBeCloseTo(1, 4);
  });

  test("filling the last tick turns no phase", async () => {
    for (const wait of [3, 3.01, 3.02, 3.03]) {
      const { probabilities } = await ramsey(new Drive({ detuning: new Constant(wait, 10) }));
      expect(probabilities[1]).toBeCloseTo(Math.cos(5 * wait) ** 2, 2);
    }
  });

  test("a ramp is the same in a hundred segments", async () => {
    const values = Array.from({ length: 101 }, (_, k) => k / 50 - 1);
    const [whole, cut] = [new Ramp(30, -1, 1), new PiecewiseLinear(Array(100).fill(0.3), values)].map(
      (detuning) =>
        new QuantumProgram(Register.line(3), new Drive({ amplitude: new Constant(30, 0.2), detuning })),
    );
    expect(distance((await played(whole)).probabilities, (await played(cut)).probabilities)).toBeLessThan(
      1e-9,
    );
  });

  test("pulses of opposite phase and equal area cancel, though the clock splits them unevenly", async () => {
    const pulse = (phase) => new Drive({ amplitude: new Constant(0.226, 1), phase });
    const program = new QuantumProgram(atom, repeated(20, [pulse(0), pulse(Math.PI)]));
    expect((await played(program)).probabilities[0]).toBeCloseTo(1, 9);
  });

  test("a late start is no jump of the detuning for Aquila to soften", () => {
    const amplitude = new PiecewiseLinear([10, 40.3, 10], [0, 0.2, 0.2, 0]);
    const program = new QuantumProgram(
      Register.line(3),
      new Drive({ amplitude, detuning: new Ramp(60.3, -1, 1) }),
    );
    const { sequence, report } = compile(program, new AquilaDevice(), { maxDriftRad: 0 });
    expect(report.rounding.delayNs).toBeGreaterThan(0.5);
    expect(toBraket(sequence).report.waveforms[1].relativeChange).toBeLessThan(1e-4);
  });

  test("what the device cannot mend is a warning", async () => {
    const pulse = (phase) => new Drive({ amplitude: new Constant(18, 0.004 * Math.PI), phase });
    const program = new QuantumProgram(Register.line(1), repeated(20, [pulse(0), pulse(Math.PI)]));
    const { warnings, driftRad, probabilities } = await played(program, new AnalogDevice().setTimeUnit(1), {
      profile: "working-point",
    });
    // The program ends in the ground state, and the light turns about one axis.
    const turn = 2 * Math.asin(Math.sqrt(probabilities[1]));
    expect(turn).toBeGreaterThan(0.4);
    expect(turn).toBeLessThanOrEqual(driftRad);
    expect(warnings).toContainEqual({ code: "rounding", message: expect.stringContaining("integral") });
  });
});

describe("beside the program in continuous time", () => {
  async function check(program, device, options, label) {
    const result = await played(program, device, options).catch((error) => {
      if (!(error instanceof CompilationError)) throw error;
    });
    if (!result) return [];
    const error = distance(result.probabilities, continuousProbabilities(program));
    expect(error, label).toBeLessThan(result.errorBound + 1e-5);
    return [{ error, ...result }];
  }

  test("finely cut drives stay close, with no warning of rounding", async () => {
    const results = [];
    for (let seed = 0; seed < 12; seed++)
      results.push(
        ...(await check(finelyCutProgram(seed, 24), new AnalogDeviceWithDMM(), {}, `seed ${seed}`)),
      );
    expect(results).toHaveLength(12);
    for (const { error, warnings, pulses } of results) {
      expect(error).toBeLessThan(pulses.length > 1 ? 1e-2 : 5e-4);
      expect(warnings.filter(({ code }) => code !== "phase-jump")).toEqual([]);
    }
  });

  test.each([Infinity, 0])("the bound holds on every device with maxDriftRad %d", async (maxDriftRad) => {
    const results = [];
    for (let seed = 0; results.length < 10; seed++) {
      const device = new (Object.values(DEVICES)[seed % 5])();
      const program = randomProgram(seed, device);
      if (program.register.nQubits < 3)
        results.push(...(await check(program, device, { maxDriftRad }, `seed ${seed}`)));
    }
    const bounds = results.map(({ errorBound }) => errorBound).sort((a, b) => a - b);
    expect(bounds[5]).toBeLessThan(maxDriftRad === 0 ? 0.005 : 0.2);
  });
});

describe("a duration of 0", () => {
  const empties = [
    new Constant(0, 1e9),
    new Ramp(0, -1, 1),
    new Blackman(0, 0),
    new Sin(0),
    new Formula(0, "sin(pi t / T)"),
    new Interpolated(0, [0, 1]),
    new PiecewiseLinear([0], [0, 1]),
  ];

  test("is an empty step, whatever its kind and phase", async () => {
    const plain = await ramsey();
    const steps = empties.map(
      (waveform) =>
        new Drive({ amplitude: waveform, phase: 1, weightedDetunings: [{ weights: { a: 1 }, waveform }] }),
    );
    expect(await ramsey(...steps)).toEqual(plain);
    expect(joined([new Constant(1, 2), ...empties]).max()).toBe(2);
    expect(() => new Blackman(0, 1)).toThrow("cannot have the area 1");
  });

  test("is a jump in a piecewise linear waveform, which a file keeps", () => {
    const detuning = new PiecewiseLinear([1, 0, 1], [0, 1, -1, 0]).scale(2);
    const read = readProgram(writeProgram(new QuantumProgram(atom, new Drive({ detuning }))));
    expect(read.drive.detuning.evaluate([0.5, 1, 1.5])).toEqual([1, -2, -1]);
  });

  test("for a whole drive leaves the atoms in the ground state", async () => {
    const program = new QuantumProgram(Register.line(2), new Drive({ amplitude: new Constant(0, 1) }));
    for (const [device, options] of [[analog], [analog, { deviceMaxDurationRatio: 1 }], [new MockDevice()]]) {
      const result = await played(program, device, options);
      expect([result.probabilities[0], result.errorBound, result.warnings]).toEqual([
        expect.closeTo(1, 12),
        0,
        [],
      ]);
    }
  });

  test("leaves a map to play alone", async () => {
    const weightedDetunings = [{ weights: { a: 1 }, waveform: new Constant(Math.PI, -1) }];
    const drive = halfTurn().concat(new Drive({ amplitude: empties[0], weightedDetunings }), halfTurn());
    const { probabilities } = await played(new QuantumProgram(atom, drive), new AnalogDeviceWithDMM());
    expect(probabilities[0]).toBeCloseTo(1, 3);
  });

  test("has neighbours in a scan: a short wait needs no pulse of its own", async () => {
    const drive = halfTurn(1).concat(new Drive({ detuning: new Constant(0.01, 1) }), halfTurn(1));
    expect((await played(new QuantumProgram(atom, drive))).durationNs).toBe(252);
  });
});
