// 4 µs runs whose exact distributions test/interop/record/default-runs.ts records.
import { Random } from "../../src/numerics/random.js";
import {
  InterpolatedWaveform,
  MockDevice,
  Pulse,
  RampWaveform,
  Register,
  Sequence,
} from "../../src/sequence/index.js";
import { square } from "./cases.js";

/** A grid whose last row is short and whose atoms are shaken, so that it has no symmetry. */
function grid(count, columns, spacingUm) {
  const random = new Random(count);
  const points = Array.from({ length: count }, (_, atom) =>
    [atom % columns, Math.floor(atom / columns)].map((step) => step * spacingUm + random.integer(60) / 100),
  );
  const register = Register.fromCoordinates(points, { prefix: "q" });
  return new Sequence(register, new MockDevice()).declareChannel("g", "rydberg_global");
}

const sweep = (sequence, rabi) =>
  sequence
    .add(new Pulse(new RampWaveform(500, 0, rabi), -2 * rabi, 0.3), "g")
    .add(
      new Pulse(
        new InterpolatedWaveform(3500, [rabi, rabi, 0.7 * rabi, 0]),
        new RampWaveform(3500, -2 * rabi, 2.5 * rabi),
        0.3,
      ),
      "g",
    );

const quench = (sequence, rabi) =>
  sequence.add(square(1500, rabi, 0.3 * rabi, 0), "g").add(square(2500, 0.8 * rabi, -0.2 * rabi, 1.1), "g");

export const DEFAULT_RUNS = {
  "a sweep of 10 atoms": () => sweep(grid(10, 4, 8), 9),
  "a quench of 11 atoms": () => quench(grid(11, 4, 8.5), 10),
  "a sweep of 13 atoms on a king's lattice": () => sweep(grid(13, 4, 5.5), 8),
  "a quench of 14 blockaded atoms": () => quench(grid(14, 5, 6), 5),
  "a sweep of 17 atoms": () => sweep(grid(17, 5, 7.3), 6),
};
