// Seeded drives that are made to fool an error estimate.
import { Random } from "../../src/numerics/random.js";
import { BlackmanWaveform, CustomWaveform, Pulse, RampWaveform } from "../../src/sequence/index.js";
import { square } from "./cases.js";
import { DEVICE, on } from "./subspace/helpers.js";

/** A few atoms whose nearest pairs interact at U, and a radius that cuts those. */
export function hostileCase(seed) {
  const random = new Random(seed);
  const pick = (choices) => choices[random.integer(choices.length)];
  const [count, width] = [2 + random.integer(6), 1 + random.integer(3)];
  const [energy, rabi, durationNs] = [
    10 ** random.uniform(1.5, 2.9),
    random.uniform(0.5, 8),
    100 + random.integer(1200),
  ];
  const spacing = (DEVICE.interactionCoeff / energy) ** (1 / 6);
  const shake = pick([0, 0.01]);
  const points = Array.from({ length: count }, (_, k) =>
    [k % width, Math.floor(k / width)].map((step) => spacing * (step + random.uniform(-shake, shake))),
  );
  // An atom between two excited ones costs 2U, and a deep modulation has harmonics.
  const frequency = energy * pick([1, 1, 1, 2, 1 / 2, 1 / 3]) + random.uniform(-rabi, rabi);
  const series = (valueAt) =>
    new CustomWaveform(Array.from({ length: durationNs }, (_, ns) => valueAt(ns / 1000)));
  const beat = (timeUs) => Math.cos(frequency * timeUs);
  const depth = 10 ** random.uniform(-1.5, 0);
  const smooth = () =>
    new Pulse(
      new BlackmanWaveform(durationNs, (rabi * durationNs) / 2000),
      new RampWaveform(durationNs, -2 * rabi, 2 * rabi),
      0.5,
    );
  const drives = {
    "beating detuning": () => [
      new Pulse(
        rabi,
        series((t) => depth * energy * beat(t)),
      ),
    ],
    "beating amplitude": () => [
      new Pulse(
        series((t) => rabi * (1 + depth * beat(t))),
        random.uniform(-rabi, rabi),
      ),
    ],
    "beating phase": () => {
      const halfPeriodNs = Math.max(1, Math.round((1000 * Math.PI) / frequency));
      return Array.from({ length: Math.min(60, Math.ceil(durationNs / halfPeriodNs)) }, (_, k) =>
        square(halfPeriodNs, rabi, 0, 3 * depth * (k % 2)),
      );
    },
    "detuning near the interaction": () => [
      square(durationNs, rabi, energy * pick([1, 1 / 2, 2 / 3]) * random.uniform(0.9, 1.1)),
    ],
    noise: () => [
      new Pulse(
        series(() => random.uniform(0, 2 * rabi)),
        series(() => depth * energy * random.uniform(-1, 1)),
      ),
    ],
    steps: () =>
      Array.from({ length: 3 }, () =>
        square(durationNs >> 1, random.uniform(0, rabi), random.uniform(-20, 20), random.uniform(0, 6)),
      ),
    sweep: () => [smooth()],
    "both signs": () => [pick([smooth(), square(durationNs, rabi, 0)])],
  };
  const kind = pick(Object.keys(drives));
  const sequence = on(points);
  for (const pulse of drives[kind]()) sequence.add(pulse, "g");
  const signs = points.map(() => points.map(() => pick([1, -1])));
  const interactionMatrix =
    kind !== "both signs"
      ? undefined
      : points.map(([x, y], i) =>
          points.map(([u, v], j) =>
            i === j
              ? 0
              : (signs[Math.min(i, j)][Math.max(i, j)] * DEVICE.interactionCoeff) /
                Math.hypot(x - u, y - v) ** 6,
          ),
        );
  return {
    kind,
    sequence,
    blockadeRadiusUm: 1.1 * spacing,
    options: { interactionMatrix, times: pick([[1], [0.3, 0.7, 1]]) },
  };
}
