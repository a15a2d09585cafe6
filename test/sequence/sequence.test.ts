import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  AnalogDevice,
  AnalogDeviceWithDMM,
  BlackmanWaveform,
  ConstantWaveform,
  CustomWaveform,
  DigitalAnalogDevice,
  Expression,
  InterpolatedWaveform,
  MappableRegister,
  MockDevice,
  Pulse,
  RampWaveform,
  Register,
  Register3D,
  Sequence,
  SquareLatticeLayout,
  sampleSequence,
} from "../../src/sequence/index.js";

const pair = new Register({ a: [0, 0], b: [7, 1] });
const start = (device = new AnalogDevice(), options = {}) =>
  new Sequence(pair, device, options).declareChannel("g", "rydberg_global");
const square = (duration, phase = 0) => Pulse.constantPulse(duration, 1, 0, phase);
const failure = (action) => {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error("It did not throw.");
};

describe("building", () => {
  test("a change of phase waits for the fall and the phase jump, unless the protocol is no-delay", () => {
    const sequence = start().add(square(100), "g");
    expect(sequence.estimateAddedDelay(square(100, 1), "g")).toBe(
      sequence.add(square(100, 1), "g").getDuration() - 200,
    );
    expect(sequence.getDuration()).toBeGreaterThan(200 + 3 * 85);
    expect(
      start().add(square(100), "g").add(square(100, 1), "g", { protocol: "no-delay" }).getDuration(),
    ).toBe(200);
  });

  test("a duration is rounded up to the clock, with a warning", () => {
    const sequence = start().add(square(101), "g");
    expect(sequence.getDuration()).toBe(104);
    expect(sequence.warnings).toEqual([expect.stringMatching(/101 ns.*104 ns/)]);
  });

  test("a refused step leaves the sequence as it was", () => {
    const sequence = start().add(square(5800), "g");
    const before = JSON.stringify(sequence);
    expect(() => sequence.add(square(100, 1), "g")).toThrow(/at most 6000 ns/);
    expect([JSON.stringify(sequence), sequence.getDuration()]).toEqual([before, 5800]);
    expect(sequence.add(square(200), "g").getDuration()).toBe(6000);
  });

  test("collected violations name the culprit, value and limit", () => {
    const sequence = new Sequence(new Register({ a: [0, 0], b: [3, 0], c: [0, 40] }), new AnalogDevice(), {
      violations: "collect",
    });
    sequence.declareChannel("g", "rydberg_global").add(Pulse.constantPulse(7000, 20, -200), "g");
    sequence.add(new Pulse(new CustomWaveform([1, 1, 1]), 0), "g");
    expect(sequence.violations).toMatchObject([
      { code: "atoms-too-close", atoms: ["a", "b"], value: 3, limit: 5 },
      { code: "atom-too-far", atoms: ["c"], value: 40, limit: 38 },
      { code: "amplitude-too-high", channel: "g", operation: 1, value: 20, limit: 4 * Math.PI },
      { code: "detuning-too-large", value: 200 },
      { code: "duration-too-short", operation: 2, value: 3, limit: 16 },
      { code: "duration-off-clock", limit: 4 },
      { code: "sequence-too-long", value: 7003, limit: 6000 },
    ]);
    expect(failure(() => Sequence.fromJSON(JSON.stringify(sequence))).violations).toHaveLength(7);
  });

  test("a DMM has a floor for each atom and one for their sum", () => {
    const sequence = start(new AnalogDeviceWithDMM()).configDetuningMap(
      pair.defineDetuningMap({ a: 0.9, b: 0.5 }),
    );
    const { violations } = failure(() => sequence.addDmmDetuning(new ConstantWaveform(100, -100), "dmm_0"));
    expect(violations).toMatchObject([{ code: "dmm-total-too-low", value: -140 }]);
    sequence.addDmmDetuning(new ConstantWaveform(100, -80), "dmm_0");
    expect([...sampleSequence(sequence).channels[1].detuningWeights]).toEqual([0.9, 0.5]);
  });

  test("an SLM mask is a DMM, also in 3D, except in XY mode", () => {
    const ising = new Sequence(Register3D.cuboid(1, 1, 2), new MockDevice()).configSlmMask("1");
    const [mask] = sampleSequence(ising.declareChannel("g", "rydberg_global").add(square(10), "g")).channels;
    expect([mask.name, mask.detuning[9], ...mask.detuningWeights]).toEqual(["dmm_0", -10, 0, 1]);
    const xy = new Sequence(pair, new MockDevice()).declareChannel("m", "mw_global").configSlmMask(["b"]);
    expect(sampleSequence(xy.add(square(10), "m").add(square(5), "m"))).toMatchObject({
      slmMask: { targets: [1], endNs: 10 },
      magneticField: [0, 0, 30],
    });
  });

  test("hardware rules on layouts are reported apart", () => {
    expect(start().hardwareViolations).toMatchObject([{ code: "layout-required" }]);
    expect(start().withNewRegister(pair.withAutomaticLayout(new AnalogDevice())).hardwareViolations).toEqual(
      [],
    );
  });

  test("another device times the steps anew", () => {
    const sequence = start(new MockDevice()).add(square(101), "g");
    expect(sequence.withNewDevice(new DigitalAnalogDevice()).getDuration()).toBe(104);
  });

  test.each([
    [() => start().add(square(20), "h"), /"h" is not declared.*"g"/],
    [() => start().add(square(20), "g", { protocl: "no-delay" }), /unknown field "protocl"/],
    [() => start().declareChannel("h", "rydberg_global"), /already in use/],
    [() => start(new MockDevice()).declareChannel("m", "mw_global"), /XY mode/],
    [() => start().measure().delay(20, "g"), /measured/],
    [() => start().measure("digital"), /choose from "ground-rydberg"/],
    [() => start().configSlmMask("a"), /no SLM mask/],
    [() => start().delay(start().declareVariable("t"), "g"), /another sequence/],
    [() => start().declareVariable("t") * 2, /x\.mul\(2\)/],
    [() => new Pulse(new RampWaveform(10, 1, -1), 0), /negative/],
    [() => new Pulse(new RampWaveform(10, 0, 1), new RampWaveform(12, 0, 1)), /10 ns.*12 ns/],
    [() => new ConstantWaveform(10, Number.NaN), /finite/],
  ])("mistake %# is explained", (action, message) => expect(action).toThrow(message));
});

describe("waveforms", () => {
  test("samples stay within their defining values", () => {
    expect(new RampWaveform(3000, 25.757450291031688, 0).min).toBe(0);
    fc.assert(
      fc.property(
        fc.integer({ min: 2, max: 300 }),
        fc.array(fc.double({ min: 0, max: 3e7, noNaN: true }), { minLength: 2, maxLength: 9 }),
        (duration, values) => {
          const { min, max } = new InterpolatedWaveform(duration, values);
          return min >= Math.min(...values) && max <= Math.max(...values);
        },
      ),
      { seed: 1 },
    );
  });

  test("a window has its area, under its greatest value", () => {
    const window = BlackmanWaveform.fromMaxVal(10, 3);
    expect([window.duration, window.integral]).toEqual([716, expect.closeTo(3, 12)]);
    expect(window.max).toBeLessThanOrEqual(10);
  });

  test("modulation keeps a pulse's area and rises from 10% to 90% in the rise time", () => {
    const [{ amplitude }] = sampleSequence(start().delay(400, "g").add(square(1000), "g").delay(600, "g"), {
      modulation: true,
    }).channels;
    const reaches = (level) => amplitude.findIndex((value) => value >= level);
    expect(amplitude.reduce((sum, value) => sum + value)).toBeCloseTo(1000, 8);
    expect(Math.abs(reaches(0.9) - reaches(0.1) - 85)).toBeLessThanOrEqual(1);
  });
});

describe("variables", () => {
  const parametrized = () => {
    const sequence = new Sequence(
      new MappableRegister(new SquareLatticeLayout(3, 3, 6), 3),
      new MockDevice(),
    );
    const t = sequence.declareVariable("t", { dtype: "int" });
    const points = sequence.declareVariable("points", { size: 3 });
    const amplitude = new InterpolatedWaveform(t.div(2).apply("round"), points.mul(2));
    return sequence
      .declareChannel("g", "rydberg_global")
      .add(new Pulse(amplitude, Expression.of("mod", -7, points.at(-1))), "g");
  };
  const values = { t: 9, points: [0, 1, 3], qubits: { q1: 0, q0: 8 } };

  test("build gives the values, and places the atoms", () => {
    const { durationNs, atoms, positionsUm, channels } = sampleSequence(
      Sequence.fromJSON(JSON.stringify(parametrized())).build(values),
    );
    expect([durationNs, atoms, positionsUm]).toEqual([
      4,
      ["q0", "q1"],
      [
        [6, 6],
        [-6, -6],
      ],
    ]);
    expect([channels[0].amplitude[3], channels[0].detuning[0]]).toEqual([6, 2]);
  });

  test.each([
    ["amplitude-too-high", (s) => s.add(Pulse.constantPulse(100, 500, 0), "g")],
    ["duration-too-short", (s) => s.add(Pulse.constantPulse(4, 1, 0), "g")],
    ["duration-off-clock", (s) => s.add(new Pulse(new CustomWaveform(Array(101).fill(1)), 0), "g")],
    ["too-many-targets", (s) => s.targetIndex([0, 1], "l")],
    ["dmm-detuning-too-low", (s) => s.addDmmDetuning(new ConstantWaveform(100, -500), "dmm_0")],
    ["amplitude-too-high", (s) => s.enableEomMode("g", { ampOn: 500, detuningOn: 0 }), new AnalogDevice()],
    ["duration-too-short", (s) => s.truncate(3)],
  ])("a fixed step after one with a variable is refused at once: %s", (code, step, other?) => {
    const register = Register.square(2, { spacing: 6 });
    const sequence = new Sequence(register, other ?? new DigitalAnalogDevice());
    sequence.declareChannel("g", "rydberg_global");
    if (!other)
      sequence
        .declareChannel("l", "rydberg_local")
        .configDetuningMap(register.defineDetuningMap([1, 0, 0, 0]));
    sequence.delay(sequence.declareVariable("t", { dtype: "int" }), "g");
    expect(() => step(sequence)).toThrow(
      expect.objectContaining({ violations: [expect.objectContaining({ code })] }),
    );
    expect(
      sequence
        .add(Pulse.constantPulse(100, 1, 0), "g")
        .build({ t: 100 })
        .getDuration(),
    ).toBe(200);
  });

  test("a file's defaults are used, but not the zeros that stand for none", () => {
    const saved = Sequence.fromJSON(parametrized().toAbstractRepr({ defaults: values }));
    expect([saved.build().getDuration(), saved.build({ t: 20 }).getDuration()]).toEqual([4, 10]);
    expect(Sequence.fromJSON(saved.toJSON()).build().register.qubitIds).toEqual(["q0", "q1"]);
    expect(() => Sequence.fromJSON(parametrized().toJSON()).build()).toThrow(
      /needs a value for "t", "points"/,
    );
  });

  test.each([
    [{ t: 9.5 }, /whole numbers/],
    [{ points: 1 }, /holds 3 numbers/],
    [{ points: [0, 1, 0] }, /mod\(-7, 0\)/],
    [{ u: 1 }, /no variable "u"/],
    [{ qubits: undefined }, /mappable/],
    [{ qubits: { q0: 1, q1: 1 } }, /one trap/],
  ])("%o is refused", (change, message) =>
    expect(() => parametrized().build({ ...values, ...change })).toThrow(message),
  );
});

describe("files", () => {
  const document = JSON.parse(JSON.stringify(start().add(square(100), "g")));
  const [pulse] = document.operations;
  const withPulse = (change) => ({ ...document, operations: [{ ...pulse, ...change }] });

  test("an old file names its device, numbers its atoms and lists its mask", () => {
    const register = [
      { name: 10, x: 0, y: 0 },
      { name: 2, x: 6, y: 0 },
    ];
    const samples = sampleSequence(
      Sequence.fromJSON({ ...document, register, device: "Chadoq2", slm_mask_targets: [2] }),
    );
    expect([samples.atoms, samples.device.rydbergLevel, [...samples.channels[1].detuningWeights]]).toEqual([
      ["10", "2"],
      70,
      [0, 1],
    ]);
    expect(Sequence.fromJSON({ ...document, device: "IroiseMVP" }).device.globalRydberg.modBandwidth).toBe(4);
  });

  test.each([
    [{ ...document, extra: 1 }, "malformed-input", /unknown field "extra"/],
    [withPulse({ chanel: "g" }), "malformed-input", /operations\[0\]: Unknown fields: "chanel"/],
    [withPulse({ op: "warp" }), "malformed-input", /no op "warp"/],
    [withPulse({ phase: "1" }), "malformed-input", /phase must be a finite number/],
    [withPulse({ post_phase_shift: null }), "malformed-input", /"post_phase_shift" has no value/],
    [
      withPulse({ amplitude: { kind: "blackman", duration: 1e12, area: 1 } }),
      "limit-exceeded",
      /amplitude.*10000000/,
    ],
    [
      withPulse({ amplitude: { kind: "kaiser_max", max_val: 1e-9, area: 1, beta: 14 } }),
      "limit-exceeded",
      /Kaiser/,
    ],
    [
      { ...document, device: "MockDevice", operations: [{ op: "delay", channel: "g", time: 1e12 }] },
      "limit-exceeded",
      /duration/,
    ],
  ])("fault %# is refused with its place", (faulty, code, message) => {
    expect(failure(() => Sequence.fromJSON(faulty))).toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
  });
});
