// Seeded jobs of the kinds that can hide an error from the mps engine's estimate.
import { Random } from "../../../src/numerics/random.js";
import {
  BlackmanWaveform,
  CustomWaveform,
  MockDevice,
  Pulse,
  RampWaveform,
} from "../../../src/sequence/index.js";
import { openSequence } from "./sequences.js";

const logUniform = (random, low, high) => low * (high / low) ** random.uniform();
const pick = (random, list) => list[random.integer(list.length)];

function grid(random, count, spacing, rows = 1 + random.integer(3)) {
  const shake = random.integer(2) * 0.08;
  return random
    .shuffled(Array(count).keys())
    .map((site) =>
      [Math.floor(site / rows), site % rows].map((step) => spacing * (step + shake * random.uniform(-1, 1))),
    );
}

function symmetric(count, entry) {
  const matrix = Array.from({ length: count }, () => Array(count).fill(0));
  for (let a = 0; a < count; a++) for (let b = 0; b < a; b++) matrix[a][b] = matrix[b][a] = entry(a, b);
  return matrix;
}

function addPulses(sequence, random, channel = "drive") {
  for (let left = 1 + random.integer(3); left > 0; left--) {
    const durationNs = 40 + random.integer(300);
    const ramp = (low, high) =>
      new RampWaveform(durationNs, random.uniform(low, high), random.uniform(low, high));
    const phase = random.uniform(0, 6);
    const pulses = [
      () => new Pulse(ramp(0, 15), ramp(-25, 25), phase),
      () => new Pulse(new BlackmanWaveform(durationNs, random.uniform(1, 4)), ramp(-25, 25), phase),
      () => Pulse.constantPulse(durationNs, random.uniform(2, 15), random.uniform(-10, 10), phase),
    ];
    sequence.add(pick(random, pulses)(), channel);
  }
  return sequence;
}

/** Each gives a sequence, the options of both engines, and those of the mps engine alone. */
export const HARD_KINDS = {
  "random drives": (random, count) => ({
    sequence: addPulses(openSequence(grid(random, count, random.uniform(5.5, 12))), random),
  }),
  "drives that beat at the interaction"(random, count) {
    const energy = logUniform(random, 30, 500);
    const rate = (energy * pick(random, [1, 1, 0.5, 2]) + random.uniform(-2, 2)) / 1000;
    const durationNs = 200 + random.integer(600);
    const wave = (mean, depth) =>
      new CustomWaveform(Array.from({ length: durationNs }, (_, ns) => mean + depth * Math.cos(rate * ns)));
    const [rabi, depth] = [random.uniform(2, 10), logUniform(random, 0.003, 1)];
    const pulse = random.integer(2)
      ? Pulse.constantAmplitude(rabi, wave(0, depth * energy))
      : Pulse.constantDetuning(wave(rabi, depth * rabi), 0);
    const spacing = (new MockDevice().interactionCoeff / energy) ** (1 / 6);
    return { sequence: openSequence(grid(random, Math.min(count, 6), spacing)).add(pulse, "drive") };
  },
  "couplings of both signs"(random, count) {
    const size = logUniform(random, 5, 1000);
    const [isEqual, share] = [random.integer(2), random.uniform(0.3, 1)];
    const interactionMatrix = symmetric(count, () =>
      random.uniform() < share
        ? pick(random, [-1, 1]) * size * (isEqual ? 1 : logUniform(random, 1e-4, 1))
        : 0,
    );
    return {
      sequence: addPulses(openSequence(grid(random, count, 10)), random),
      shared: { interactionMatrix },
    };
  },
  "weak couplings that add up for long"(random, count) {
    const [weak, strong] = [logUniform(random, 1e-5, 0.1), pick(random, [0, 3, 30])];
    const link = pick(random, [() => 1, (a, b) => a - b === count - 1, () => random.uniform() < 0.3]);
    const cut = random.integer(count);
    const interactionMatrix = symmetric(
      count,
      (a, b) => (a - b === 1 && a !== cut && strong) || weak * link(a, b),
    );
    const sequence = openSequence(grid(random, count, 10));
    const quarter = Pulse.constantPulse(100, 5 * Math.PI, 0, 0);
    const wait = new Pulse(new RampWaveform(1500, 0, random.integer(2) * 8), new RampWaveform(1500, -3, 3));
    sequence
      .add(quarter, "drive")
      .add(wait, "drive")
      .add(Pulse.constantPulse(100, 5 * Math.PI, 0, random.uniform(0, 6)), "drive");
    return { sequence, shared: { interactionMatrix } };
  },
  "caps, with some atoms dark"(random, count) {
    const lit = Array.from({ length: count }, (_, atom) => `q${atom}`).slice(0, 2 + random.integer(count));
    const sequence = openSequence(grid(random, count, random.uniform(4.5, 9), 2 + random.integer(2)));
    sequence.declareChannel("local", "rydberg_local", { initialTarget: lit });
    return {
      sequence: addPulses(sequence, random, "local"),
      own: { maxBond: pick(random, [1, 2, 3, 4, 6, 8]) },
    };
  },
};

export function hardCase(kind, seed, mostAtoms) {
  const random = new Random(seed, kind.length);
  const { sequence, shared, own } = HARD_KINDS[kind](random, 2 + random.integer(mostAtoms - 1));
  const times = pick(random, [[1], [1], [0.31, 0.6, 1]]);
  const precision = pick(random, [1e-3, 1e-4, 1e-5, 1e-5, 1e-7]);
  return {
    sequence,
    shared: { times, ...shared },
    own: { precision, tolerance: pick(random, [1e-2, 1e-4, 1e-4]), ...own },
  };
}
