import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Random } from "../../src/numerics/random.js";
import { MockDevice, Pulse, RampWaveform, Register, Sequence } from "../../src/sequence/index.js";

const RAMPS = 8;
const RAMP_NS = 125;

export const TUNE_START = {
  amp: Array.from({ length: RAMPS - 1 }, () => 8),
  det: Array.from({ length: RAMPS + 1 }, (_, knot) => -15 + (35 * knot) / RAMPS),
};

/** A 1 µs piecewise-linear drive with the variables `amp` and `det`, on a shaken grid 7 µm apart. */
export function tuneSequence(atoms: number, folder?: string): Sequence {
  const path = join(folder ?? "", "workloads", `tune-${String(atoms).padStart(2, "0")}.json`);
  if (folder && existsSync(path)) return Sequence.fromJSON(readFileSync(path));
  const random = new Random(atoms);
  const points = Array.from({ length: atoms }, (_, atom) =>
    [atom % 4, Math.floor(atom / 4)].map((step) => 7 * step + random.uniform(-0.25, 0.25)),
  );
  const sequence = new Sequence(Register.fromCoordinates(points, { prefix: "q" }), new MockDevice());
  sequence.declareChannel("ising", "rydberg_global");
  const amp = sequence.declareVariable("amp", { size: RAMPS - 1 });
  const det = sequence.declareVariable("det", { size: RAMPS + 1 });
  const amplitude = (knot: number) => (knot % RAMPS === 0 ? 0 : amp.at(knot - 1));
  for (let knot = 0; knot < RAMPS; knot++) {
    const rise = new RampWaveform(RAMP_NS, amplitude(knot), amplitude(knot + 1));
    sequence.add(new Pulse(rise, new RampWaveform(RAMP_NS, det.at(knot), det.at(knot + 1))), "ising");
  }
  return sequence;
}
