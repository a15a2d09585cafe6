import { describe, expect, test } from "vitest";
import {
  AnalogDevice,
  AnalogDeviceWithDMM,
  DigitalAnalogDevice,
  MockDevice,
  WeightedAnalogDevice,
} from "../../src/devices/built-in.js";
import { compile } from "../../src/program/compiler/compile.js";
import { CompilationError } from "../../src/program/compiler/errors.js";
import { formatCompilationReport } from "../../src/program/compiler/report.js";
import { SequenceCompiler } from "../../src/program/compiler/sequence-compiler.js";
import { Drive } from "../../src/program/drive.js";
import { QuantumProgram } from "../../src/program/program.js";
import { Register } from "../../src/program/register.js";
import { Blackman } from "../../src/program/waveforms/blackman.js";
import { Interpolated } from "../../src/program/waveforms/interpolated.js";
import { Constant, Delay, PiecewiseLinear, Ramp } from "../../src/program/waveforms/linear.js";
import { Sin } from "../../src/program/waveforms/sin.js";
import { Waveform } from "../../src/program/waveforms/waveform.js";
import { sampleSequence } from "../../src/sequence/sampling/sampler.js";

const analog = new AnalogDevice();
const pair = Register.fromCoordinates([
  [0, 0],
  [1, 0],
]);
const flat = (duration, value, rest = {}) => new Drive({ amplitude: new Constant(duration, value), ...rest });
const weighted = (weights, duration, value) => ({
  weightedDetunings: [{ weights, waveform: new Constant(duration, value) }],
});
const codes = (items) => items.map(({ code }) => code);

function run(drive, { register = pair, device = analog, ...options } = {}) {
  const { sequence, report } = compile(new QuantumProgram(register, drive), device, options);
  const { channels, ...rest } = sampleSequence(sequence);
  return { sequence, report, ...rest, ...channels[0], maps: channels.slice(1) };
}

function failure(...args) {
  try {
    run(...args);
  } catch (error) {
    if (error instanceof CompilationError) return error;
    throw error;
  }
  throw new Error("It compiled.");
}

describe("durations", () => {
  test("padding under one ns is dropped", () => {
    const { durationNs, amplitude, report } = run(flat(1, 1, { detuning: new Constant(1.005, 1) }));
    expect(durationNs).toBe(80);
    expect(amplitude[79]).toBeCloseTo(4 * Math.PI, 10);
    expect(report.warnings).toEqual([]);
  });

  test("the total is rounded once and shared among the segments", () => {
    const durations = [0.1, 0.2, 0.30000000000000004, 1 / 3, Math.PI, Math.SQRT2];
    const amplitude = new PiecewiseLinear(durations, [0, 1, 0.3, 0.7, 0.2, 0.9, 0]);
    const { sequence } = run(new Drive({ amplitude, detuning: new Ramp(1.1, -1, 1) }), {
      deviceMaxDurationRatio: 1,
    });
    const { pulse } = sequence.operations.find(({ op }) => op === "pulse");
    expect([pulse.amplitude.duration, pulse.detuning.duration]).toEqual([6000, 6000]);
  });

  test.each([2, 33.33, 1000])("the duration ratio fits a drive of %d", (duration) => {
    const { durationNs, report } = run(flat(duration, 1), { deviceMaxDurationRatio: 1 });
    expect(durationNs).toBe(6000);
    expect(report.timeStretch * report.units.time * duration).toBeCloseTo(6000, 8);
  });

  test("a longest duration that is off the clock is not overrun", () => {
    const device = analog.with({ maxSequenceDuration: 1001 });
    expect(run(flat(3, 1), { device, deviceMaxDurationRatio: 1 }).durationNs).toBe(1000);
  });

  test("a pulse that would be too short is slowed to the shortest, with its area", () => {
    const { durationNs, report } = run(flat(0.1, 1));
    expect([durationNs, report.boundBy.limit]).toEqual([16, "min-duration"]);
    expect(report.rounding.pulses[0].area).toBeCloseTo(0.1, 12);
  });

  test("a 4 ns pulse has four samples", () => {
    const device = new MockDevice().setTimeUnit(1);
    expect([...run(flat(4, 0.002), { device, profile: "working-point" }).amplitude]).toEqual([2, 2, 2, 2]);
  });
});

describe("values", () => {
  const inNs = { device: new MockDevice().setTimeUnit(1), profile: "working-point", maxDriftRad: Infinity };

  test("an amplitude reaches the limit and never passes it", () => {
    const drive = new Drive({ amplitude: new Interpolated(60, [0, 0.5, 1, 0.5, 0]) });
    const { amplitude, report } = run(drive, { device: new DigitalAnalogDevice() });
    expect(report.units.energy).toBeCloseTo(5 * Math.PI, 12);
    expect(Math.max(...amplitude)).toBeLessThanOrEqual(5 * Math.PI);
    expect(Math.max(...amplitude)).toBeCloseTo(5 * Math.PI, 4);
  });

  test("an amplitude never dips under zero", () => {
    const shapes = [
      new Ramp(3000, 25.757450291031688 / 1000, 0),
      new Interpolated(3000, [0, 2.6e4, 0]),
      new Sin(3000, { omega: Math.PI / 3000, phi: 2 * Math.PI }),
    ];
    for (const amplitude of shapes)
      expect(Math.min(...run(new Drive({ amplitude }), inNs).amplitude)).toBe(0);
    for (const amplitude of shapes) {
      const means = run(new Drive({ amplitude }), { ...inNs, maxDriftRad: 0 }).amplitude;
      expect(Math.min(...means)).toBeGreaterThanOrEqual(0);
    }
  });

  test("knots keep fractional times, and a ramp ends at the last sample", () => {
    const values = Array.from({ length: 1001 }, (_, k) => (k / 1000) ** 2);
    const { amplitude, detuning } = run(
      new Drive({ amplitude: new Interpolated(101, values), detuning: new Ramp(101, 0, 1) }),
      inNs,
    );
    for (const k of [0, 1, 37, 100]) {
      expect(amplitude[k]).toBeCloseTo(1000 * (k / 100) ** 2, 9);
      expect(detuning[k]).toBeCloseTo(10 * k, 9);
    }
  });

  test("a Blackman π pulse takes the fewest ticks that keep its area and the limit", () => {
    const { durationNs, report } = run(new Drive({ amplitude: new Blackman(3, Math.PI) }), {
      device: new DigitalAnalogDevice(),
    });
    // N samples peak near 1000 π / (0.42 (N − 1)), which is under 5π from N = 478.
    expect([durationNs, report.boundBy.limit]).toEqual([480, "max-amplitude"]);
    expect(report.rounding.pulses[0].area).toBeCloseTo(Math.PI, 12);
  });

  test("a subclass plays its own function, even where its extrema are wrong", () => {
    class Doubled extends Ramp {
      function(t) {
        return 2 * super.function(t);
      }
    }
    const { amplitude, report } = run(new Drive({ amplitude: new Doubled(10, 0, 1) }));
    expect(amplitude.at(-1) / report.units.energy).toBeCloseTo(2, 12);
    expect(amplitude.at(-1)).toBeCloseTo(4 * Math.PI, 1);
  });

  test("a subclass that goes negative is refused, not clipped", () => {
    class Dipping extends Waveform {
      function = (t) => 1 - t;
      min = () => 0;
    }
    expect(() => run(new Drive({ amplitude: new Dipping(2) }))).toThrow(/cannot be negative/);
  });
});

describe("joined drives", () => {
  test("each part keeps its phase and map, with no gap", () => {
    const drive = flat(2, 1, { phase: Math.PI }).concat(flat(3, 1, weighted({ 1: 0.5 }, 3, -1)));
    const { durationNs, amplitude, phase, maps, report } = run(drive, { device: new AnalogDeviceWithDMM() });
    expect([durationNs, phase[159], phase[160]]).toEqual([400, Math.PI, 0]);
    expect(amplitude.every((value) => value > 12)).toBe(true);
    expect([maps[0].detuning[159], maps[0].detuning[160]]).toEqual([0, expect.closeTo(-4 * Math.PI, 10)]);
    expect([...maps[0].detuningWeights]).toEqual([0, 0.5]);
    expect(codes(report.warnings)).toEqual(["phase-jump"]);
  });

  test("enough darkness between two phases needs no warning", () => {
    const drive = flat(2, 1).concat(
      new Drive({ amplitude: new Delay(3), phase: 2 }),
      flat(2, 1, { phase: 1 }),
    );
    expect(run(drive).report.warnings).toEqual([]);
  });

  test("weights that six decimals cannot hold get a warning", () => {
    const warnings = (weight, value) =>
      run(flat(2, 1, weighted({ 0: weight }, 2, value)), { device: new MockDevice() }).report.warnings;
    expect(warnings(1 / 3, -1)).toEqual([]);
    expect(warnings(4e-7, -1e6)).toEqual([{ code: "rounding", message: expect.stringContaining("0.8 rad") }]);
  });

  test("different weights need a DMM each", () => {
    const drive = flat(2, 1, weighted({ 0: 1 }, 2, -1)).concat(flat(2, 1, weighted({ 1: 1 }, 2, -1)));
    const { maps } = run(drive, { device: new MockDevice() });
    expect(maps.map(({ detuning }) => [detuning[0] < 0, detuning.at(-1) < 0])).toEqual([
      [true, false],
      [false, true],
    ]);
    expect(failure(drive, { device: new AnalogDeviceWithDMM() }).violations).toMatchObject([
      { code: "too-few-dmms", value: 2, limit: 1 },
    ]);
  });

  test("the scale keeps to the DMM's total floor", () => {
    const drive = flat(30, 1, weighted([1, 0.9, 0.8, 0.71, 0.7], 30, -54.3 / (4 * Math.PI)));
    const { maps, report } = run(drive, { register: Register.line(5), device: new AnalogDeviceWithDMM() });
    expect(maps[0].detuning[0]).toBeCloseTo((-40 * Math.PI) / 4.11, 5);
    expect(report.boundBy.limit).toBe("dmm-total-floor");
  });
});

describe("registers", () => {
  const single = new Register({ only: [0, 0] });

  test("one atom compiles, with no amplitude or with nothing at all", () => {
    expect(run(flat(3, 0.1), { register: single }).durationNs).toBe(24);
    const { detuning } = run(new Drive({ detuning: new Constant(30, 1) }), { register: single });
    expect(detuning.at(-1)).toBeCloseTo(40 * Math.PI, 9);
    expect(run(flat(30, 0), { register: single }).report.boundBy).toBeNull();
  });

  test("a layout keeps the atoms' ids and order", () => {
    const points = [...Register.square(4).qubits.values()].reverse();
    const register = new Register(new Map(points.map((point, k) => [`${(7 * k) % 16}`, point])));
    const { atoms, positionsUm, report } = run(flat(30, 0.1), { register });
    expect(atoms).toEqual(register.qubitsIds);
    expect(positionsUm).toEqual(points.map((point) => point.map((value) => 5 * value)));
    expect(report.traps).toBe(36);
  });

  test("a virtual device gets no layout, and a crowded one names the limit", () => {
    expect(run(flat(30, 0.1), { device: analog.toVirtual() }).sequence.register.layout).toBeUndefined();
    const device = analog.with({ maxRadialDistance: 8, preCalibratedLayouts: [] });
    expect(codes(failure(flat(30, 0.1), { register: Register.square(3), device }).violations)).toEqual([
      "no-room-for-traps",
    ]);
  });

  test("atoms that leave no room are spread until traps fit between them", () => {
    const device = analog.with({ maxRadialDistance: 20.8, preCalibratedLayouts: [] });
    const drive = flat(10, (4 * Math.PI * 6.8 ** 6) / device.interactionCoeff);
    const { report, sequence } = run(drive, { register: Register.square(5), device });
    expect(report.units.distance).toBeGreaterThan(5 * Math.SQRT2);
    expect(report.boundBy.culprit).toMatch(/room for spare traps/);
    expect(sequence.register.layout.numberOfTraps).toBeGreaterThanOrEqual(50);
  });

  test("a far register is centred under max-energy, and left alone at the working point", () => {
    const register = Register.fromCoordinates([
      [100, 50],
      [101, 50],
      [114, 50],
    ]);
    const { positionsUm, report } = run(flat(30, 0.1), { register });
    expect([report.shift, positionsUm[2]]).toEqual([
      [-107, -50],
      [35, 0],
    ]);
    expect(failure(flat(30, 0.1), { register, profile: "working-point" }).message).toMatch(
      /by \(-107, -50\) would do/,
    );
  });

  test("rounding to the layout's decimals never brings atoms too close", () => {
    for (let step = 0; step < 150; step++) {
      const [x, y, angle] = [Math.sin(step), Math.cos(3 * step), 0.7 + step / 1000];
      const register = Register.fromCoordinates([
        [x, y],
        [x + Math.cos(angle), y + Math.sin(angle)],
      ]);
      expect(run(flat(3, 0.1), { register }).report.rounding.maxPositionChangeUm).toBeLessThan(1e-5);
    }
  });

  test("3D needs a 3D device, unless it is level", () => {
    const at = (z) =>
      Register.fromCoordinates([
        [0, 0, 2],
        [1, 0, z],
      ]);
    expect(run(flat(30, 0.1), { register: at(3), device: new MockDevice() }).positionsUm[0]).toHaveLength(3);
    expect(run(flat(30, 0.1), { register: at(2) }).positionsUm).toEqual([
      [0, 0],
      [5, 0],
    ]);
    expect(codes(failure(flat(30, 0.1), { register: at(3) }).violations)).toEqual(["too-many-dimensions"]);
    const mapped = run(flat(30, 0.1, weighted([0, 1], 30, -1)), {
      register: at(3),
      device: new MockDevice(),
    });
    expect([[...mapped.maps[0].detuningWeights], codes(mapped.report.warnings)]).toEqual([
      [0, 1],
      ["not-writable"],
    ]);
  });
});

describe("refusals", () => {
  test("the working point lists every violation with the device's own specs", () => {
    const register = Register.fromCoordinates([
      [0, 0],
      [0.5, 0],
      [20, 0],
    ]);
    const { violations } = failure(flat(400, 1, { detuning: new Constant(400, -3) }), {
      register,
      profile: "working-point",
    });
    const { maxAmplitude, maxAbsDetuning, maxDuration } = analog.specs;
    const near = (code, value, limit) => ({ code, value, limit: expect.closeTo(limit, 7) });
    expect(violations).toMatchObject([
      near("amplitude-too-high", 1, maxAmplitude),
      near("detuning-too-large", 3, maxAbsDetuning),
      near("sequence-too-long", 400, maxDuration),
      { ...near("atoms-too-close", 0.5, 1), atoms: ["0", "1"] },
      near("atom-too-far", 20, 7.6),
    ]);
  });

  test("the limits in an error pass, as data and as printed", () => {
    const { violations, alternatives, message } = failure(flat(100, 1), { register: Register.line(14) });
    expect([codes(violations), codes(alternatives)]).toEqual([
      ["sequence-too-long", "atom-too-far"],
      ["amplitude-too-high"],
    ]);
    const printed = [...message.matchAll(/at most ([\d.]+\d)/g)].map(([, number]) => Number(number));
    for (const [duration, radius, amplitude] of [
      printed,
      [...violations, ...alternatives].map(({ limit }) => limit),
    ]) {
      expect(
        run(flat(duration, 1), {
          register: Register.fromCoordinates([
            [-radius, 0],
            [radius, 0],
          ]),
        }).durationNs,
      ).toBe(6000);
      expect(run(flat(100, amplitude), { register: Register.line(14) }).report.boundBy.limit).toBe(
        "max-amplitude",
      );
    }
  });

  test("a least average is a floor", () => {
    const drive = new Drive({ amplitude: new Constant(1, 1).concat(new Delay(19)) });
    const [violation] = failure(drive, { device: new WeightedAnalogDevice() }).violations;
    expect(violation).toMatchObject({
      code: "average-amplitude-too-low",
      value: expect.closeTo(0.05, 2),
      limit: expect.closeTo(0.15, 5),
    });
  });

  test.each([1e-200, 1e-9, 1e12, 1e200])("a duration of %d gives a sequence or a clear error", (duration) => {
    for (const device of [analog, new MockDevice()]) {
      expect(() => run(flat(duration, 1).concat(flat(1, 1, { phase: 1 })), { device })).toThrow(
        CompilationError,
      );
    }
  });

  test("bad arguments are named", () => {
    expect(() => run(flat(1, 1), { profile: "fast" })).toThrow(/max-energy/);
    expect(() => run(flat(1, 1), { deviceMaxDurationRatio: 2 })).toThrow(/deviceMaxDurationRatio/);
    expect(() => run(flat(1, 1), { device: new MockDevice(), deviceMaxDurationRatio: 1 })).toThrow(
      /no such limit/,
    );
    expect(() => run(flat(1, 1), { device: "analog" })).toThrow(/needs a device/);
    expect(() => run(flat(1, 1, weighted({ c: 1 }, 1, -1)))).toThrow(/names the atom "c"/);
  });
});

test("compileTo keeps its last result, and forgets it on a failure", () => {
  const program = new QuantumProgram(pair, flat(3, 1));
  expect(() => program.compiledSequence).toThrow(/not compiled/);
  expect(program.compileTo(analog)).toBe(program.compiledSequence);
  expect(new SequenceCompiler(pair, program.drive, analog).compileSequence().toJSON()).toEqual(
    program.compiledSequence.toJSON(),
  );
  expect(() => program.compileTo(analog, { profile: "working-point" })).toThrow(CompilationError);
  expect(program.isCompiled).toBe(false);
});

test("the report is plain data, and says what was lost", () => {
  const amplitude = new Constant(0.16, 1).concat(new Constant(0.001, 0.5));
  const { report } = run(new Drive({ amplitude, detuning: new Sin(0.161, { omega: 300 }) }));
  expect(codes(report.warnings)).toEqual(["rounding", "rounding", "segment-dropped", "undersampled"]);
  expect(JSON.parse(JSON.stringify(report))).toEqual(report);
  expect(formatCompilationReport(report)).toMatch(
    /Bound by +max-amplitude.*\n +Duration +16 ns \(12.812 before/,
  );
});
