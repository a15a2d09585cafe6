// The problems whose exact answers test/interop/record/emulator.ts records. Pulser rounds distances to
// six decimals, so the atoms stand on corners of right triangles with whole sides.
import { Random } from "../../src/numerics/random.js";
import {
  AnalogDevice,
  BlackmanWaveform,
  CompositeWaveform,
  ConstantWaveform,
  CustomWaveform,
  InterpolatedWaveform,
  MockDevice,
  NoiseModel,
  Pulse,
  RampWaveform,
  Register,
  Sequence,
} from "../../src/sequence/index.js";

const POINTS = [
  [0, 0],
  [0, 12],
  [9, 0],
  [-5, 0],
  [16, 0],
];
export const TIMES = [0.25, 0.6137, 1];
const RABI = 2 * Math.PI;

export function start(count, scale, channels = { g: "rydberg_global" }, device = new MockDevice()) {
  const atoms = POINTS.slice(0, count).map(([x, y], atom) => [`q${atom}`, [x * scale, y * scale]]);
  const sequence = new Sequence(new Register(new Map(atoms)), device.with({ minAtomDistance: 0 }));
  for (const [name, id] of Object.entries(channels))
    sequence.declareChannel(name, id, id.endsWith("local") ? { initialTarget: "q0" } : {});
  return sequence;
}

export const square = (duration, amplitude, detuning, phase = 0) =>
  Pulse.constantPulse(duration, amplitude, detuning, phase);
const blackman = (duration, area, detuning, phase) =>
  new Pulse(new BlackmanWaveform(duration, area), detuning, phase);
const silence = (duration) => new ConstantWaveform(duration, 0);
const noDelay = { protocol: "no-delay" };

export const sweep = (sequence, duration) =>
  sequence.add(
    new Pulse(
      new InterpolatedWaveform(duration, [0, RABI, 0.8 * RABI, 0]),
      new RampWaveform(duration, -12, 15),
      0.4,
    ),
    "g",
  );

export const turns = (sequence, duration = 100) =>
  sequence
    .add(square(duration, 11, 3, 0), "g")
    .add(blackman(duration, 1.3, -4, 0.9), "g")
    .add(square(duration, 8, -6, -1.3), "g");

/** The scale at which the closest pair of four or five atoms has U = ratio × Ω. */
const scaleFor = (ratio) =>
  Number(((new MockDevice().interactionCoeff / (ratio * RABI)) ** (1 / 6) / 5).toFixed(3));

function withDmm(sequence) {
  sequence.configDetuningMap(sequence.register.defineDetuningMap({ q0: 0.9, q2: 0.35 }), "dmm_0");
  return sequence.addDmmDetuning(new RampWaveform(230, -20, -3), "dmm_0");
}

function rough() {
  const random = new Random(5);
  const noisy = (low, high) =>
    new CustomWaveform(Array.from({ length: 200 }, () => random.uniform(low, high)));
  return start(4, 1.2).add(new Pulse(noisy(0, 25), noisy(-40, 40), 1), "g");
}

const digital = (count) => turns(start(count, 1, { g: "raman_global" }));
const xy = (count, scale = 1) => start(count, scale, { g: "mw_global" }).setMagneticField(1, 2, 0.5);
const threeLevel = (count) =>
  turns(start(count, 0.8, { g: "rydberg_global", h: "raman_local" }))
    .add(blackman(140, 2.2, 5, 0.7), "h", noDelay)
    .target("q1", "h")
    .add(square(120, 9, -2, 2), "h", noDelay)
    .measure("digital");

const ENTANGLED = { grgg: [0.6, 0], rggr: [0, 0.48], rrgg: [-0.64, 0] };
const blockades = [0.1, 1, 20, 300, 1e4, 1e5, 1e7].flatMap((ratio) => {
  // Resolving a stiff pair to a tight tolerance takes millions of steps.
  const tightest = ratio < 1e4 ? undefined : ratio === 1e4 ? 1e-6 : 1e-4;
  return [
    [`a sweep at U/Ω = ${ratio}`, () => ({ sequence: sweep(start(4, scaleFor(ratio)), 600), tightest })],
    [
      `a quench at U/Ω = ${ratio}`,
      () => ({ sequence: start(4, scaleFor(ratio)).add(square(500, RABI, 2), "g"), tightest }),
    ],
  ];
});

export const COHERENT = {
  ...Object.fromEntries(blockades),
  "one atom": () => ({ sequence: turns(start(1, 1)) }),
  "two atoms": () => ({ sequence: turns(start(2, 0.6)) }),
  "a long sweep": () => ({ sequence: sweep(start(5, 1.2), 6000) }),
  "a long quench": () => ({ sequence: start(5, 1.3).add(square(5000, 12, 5), "g") }),
  "pulses of a few ns": () => ({
    sequence: start(4, 1)
      .add(square(4, 300, 0), "g")
      .add(square(1, 700, 90, 1), "g")
      .add(blackman(7, 2, 0, 2), "g"),
  }),
  "a pulse after long silence": () => ({
    sequence: start(3, 0.9).add(
      new Pulse(new CompositeWaveform(silence(2500), new BlackmanWaveform(60, Math.PI), silence(500)), 0),
      "g",
    ),
  }),
  "a rough waveform": () => ({ sequence: rough() }),
  "a fast ripple": () => {
    const ripple = Array.from({ length: 400 }, (_, time) => 8 + 7 * Math.sin(0.25 * time));
    return { sequence: start(4, 1).add(new Pulse(new CustomWaveform(ripple), 3), "g") };
  },
  "varying phases": () => ({ sequence: turns(start(5, 1.1)), observed: true }),
  modulation: () => {
    const device = new MockDevice().with({ channels: { rydberg_global: { modBandwidth: 8 } } });
    return { sequence: turns(start(4, 1.2, undefined, device)), modulation: true };
  },
  "local channels": () => ({
    sequence: turns(start(4, 1.1, { g: "rydberg_global", l: "rydberg_local" }))
      .target(["q1", "q3"], "l")
      .add(blackman(90, 2, 4, 2), "l")
      .target("q2", "l")
      .add(square(70, 12, -3, 0.5), "l"),
  }),
  "a detuning map": () => ({ sequence: withDmm(sweep(start(4, 1.2), 400)) }),
  "an SLM mask": () => ({
    sequence: turns(start(4, 1.2).configSlmMask(["q1", "q3"])),
  }),
  "the digital basis": () => ({ sequence: digital(3), observed: true }),
  "three levels": () => ({ sequence: threeLevel(3), observed: true }),
  "XY mode": () => ({ sequence: turns(xy(4, 1.5)), observed: true }),
  "XY mode, close together": () => ({ sequence: turns(xy(4, 0.8)).delay(100, "g") }),
  "an initial state": () => ({ sequence: turns(start(4, 1.2)), initial: ENTANGLED }),
  "an interaction matrix": () => ({
    sequence: turns(start(3, 1)),
    interactionMatrix: [
      [0, -14, 60],
      [-14, 0, 3],
      [60, 3, 0],
    ],
  }),
  "a beam's waist": () => ({ sequence: turns(start(4, 1.2)), noise: new NoiseModel({ laserWaist: 15 }) }),
  "a detuning map's crosstalk": () => ({
    sequence: withDmm(turns(start(4, 1.2))),
    noise: new NoiseModel({ detuningMapSpotWaist: 6 }),
  }),
};

const i = (im) => ({ re: 0, im });
const SKEW = [
  [0.3, i(0.8)],
  [0.5, -0.2],
];
const LEAK = [
  [0, 0, 0],
  [0, 0, i(0.3)],
  [1, 0.4, 0],
];
const noisy =
  (build, fields, more = {}) =>
  () => ({ sequence: build(), noise: new NoiseModel(fields), ...more });
const plain = (count) => () => turns(start(count, 0.8));
const custom = (operator) => ({ effNoiseRates: [3], effNoiseOpers: [operator] });

export const DISSIPATIVE = {
  relaxation: noisy(plain(3), { relaxationRate: 2 }, { observed: true }),
  dephasing: noisy(plain(2), { dephasingRate: 3 }),
  depolarizing: noisy(plain(2), { depolarizingRate: 2 }),
  "a custom operator": noisy(plain(2), custom(SKEW), { initial: { gr: [0.6, 0], rr: [0, 0.8] } }),
  leakage: noisy(
    plain(2),
    { ...custom(LEAK), withLeakage: true, dephasingRate: 1, depolarizingRate: 1 },
    { observed: true },
  ),
  "decay under strong blockade": noisy(
    () => turns(start(2, 0.1)),
    { relaxationRate: 2, dephasingRate: 1 },
    { tightest: 1e-4 },
  ),
  "digital noise": noisy(() => digital(2), {
    ...custom(SKEW),
    hyperfineDephasingRate: 2,
    depolarizingRate: 1,
  }),
  "three-level noise": noisy(() => threeLevel(2), {
    ...custom(LEAK),
    relaxationRate: 2,
    dephasingRate: 1,
    hyperfineDephasingRate: 3,
  }),
  "XY noise": noisy(
    () => turns(xy(2, 0.5)),
    { ...custom(SKEW), dephasingRate: 2, depolarizingRate: 1 },
    { observed: true },
  ),
  "XY leakage": noisy(() => turns(xy(2, 0.5)), { ...custom(LEAK), withLeakage: true }),
};

const brief = () => turns(start(2, 0.7), 40);
const gapped = () =>
  start(2, 0.8)
    .add(square(50, 25, 0), "g")
    .delay(60, "g")
    .add(square(50, 25, 0, 1), "g");
const mapped = () => withDmm(start(3, 1).add(square(150, 14, 4), "g"));

function ramsey() {
  const half = Pulse.constantPulse(160, Math.PI / 2 / 0.16, 0);
  const sequence = new Sequence(new Register({ a: [0, 0] }), new AnalogDevice());
  return sequence.declareChannel("g", "rydberg_global").add(half, "g").delay(400, "g").add(half, "g");
}

export const SHOT_TO_SHOT = {
  preparation: noisy(brief, { statePrepError: 0.3 }),
  amplitude: noisy(gapped, { ampSigma: 0.3, laserWaist: 20 }),
  doppler: noisy(gapped, { temperature: 20000 }),
  "doppler beside a detuning map": noisy(mapped, { temperature: 5000 }),
  "detuning offset": noisy(gapped, { detuningSigma: 12 }),
  "detuning offset beside a detuning map": noisy(mapped, { detuningSigma: 6 }),
  "detuning spectrum": noisy(gapped, { detuningHfPsd: [9, 6, 2], detuningHfOmegas: [1, 15, 60] }),
  position: noisy(() => start(2, 0.65).add(square(150, 20, 8), "g"), {
    temperature: 60,
    trapWaist: 1,
    trapDepth: 150,
    disableDoppler: true,
  }),
  "a detuning map's strength": noisy(mapped, { dmmSigma: 0.5 }),
  "doppler through a fall time": noisy(ramsey, { temperature: 3000 }),
  "doppler with modulation": noisy(ramsey, { temperature: 3000 }, { modulation: true }),
  "offset and amplitude with modulation": noisy(
    ramsey,
    { detuningSigma: 4, ampSigma: 0.1 },
    { modulation: true },
  ),
};
