import {
  AnalogDevice,
  AnalogDeviceWithDMM,
  DigitalAnalogDevice,
  MockDevice,
  WeightedAnalogDevice,
} from "../../src/devices/built-in.js";
import { Random } from "../../src/numerics/random.js";
import { Drive } from "../../src/program/drive.js";
import { QuantumProgram } from "../../src/program/program.js";
import { Register } from "../../src/program/register.js";
import { Blackman } from "../../src/program/waveforms/blackman.js";
import { Formula } from "../../src/program/waveforms/formula.js";
import { Interpolated } from "../../src/program/waveforms/interpolated.js";
import { Constant, Delay, PiecewiseLinear, Ramp } from "../../src/program/waveforms/linear.js";
import { Sin } from "../../src/program/waveforms/sin.js";

export const DEVICES = {
  AnalogDevice,
  AnalogDeviceWithDMM,
  DigitalAnalogDevice,
  MockDevice,
  WeightedAnalogDevice,
};

/** A waveform of any kind with values from `low` to `high`. */
function randomWaveform(random, duration, low, high) {
  const value = () => random.uniform(low, high);
  const values = (count) => Array.from({ length: count }, value);
  const share = random.uniform(0.001, 0.999);
  const part = (length) => randomWaveform(random, length, low, high);
  const kinds = [
    () => new Constant(duration, value()),
    () => new Ramp(duration, value(), value()),
    () => new PiecewiseLinear([share * duration, (1 - share) * duration], values(3)),
    () => new Blackman(duration, 0.42 * duration * value()),
    () => new Interpolated(duration, values(5)),
    () => new Interpolated(duration, values(3), { times: [0.1, 0.3, 0.9] }),
    () => new Interpolated(duration, values(4), { interpolator: "linear" }),
    () =>
      new Sin(duration, {
        amplitude: (high - low) / 2,
        shift: (high + low) / 2,
        omega: (20 * share) / duration,
      }),
    () => new Formula(duration, "a sin(pi t / T)^2", { variables: { a: value() } }),
    () => part(share * duration).concat(new Delay(0.1 * duration), part((1 - share) * duration)),
  ];
  return kinds[random.integer(kinds.length)]();
}

/** Asymmetric atoms, often off centre, under up to three parts of differing phase. Some fit no scale. */
export function randomProgram(seed, device) {
  const random = new Random(seed);
  const spread = (low, high) => low * (high / low) ** random.uniform();
  const offset = random.integer(3) === 0 ? random.uniform(-20, 20) : 0;
  const cells = random
    .shuffled(Array.from({ length: 16 }, (_, cell) => cell))
    .slice(0, 1 + random.integer(6));
  const pitch = spread(0.8, 2.5);
  // Pulser's format has no 3D detuning map, so a 3D register gets none.
  const isSolid = device.dimensions === 3 && random.integer(2) === 0;
  const place = (cell) => [
    pitch * ((cell % 4) + random.uniform(0, 0.5)) + offset,
    pitch * ((cell >> 2) + random.uniform(0, 0.5)),
    ...(isSolid ? [random.uniform()] : []),
  ];
  const register = new Register(new Map(cells.map((cell) => [cell, place(cell)])));
  const peak = spread(0.02, 1);
  const someWeights = () =>
    new Map(cells.map((cell, k) => [cell, k > 0 && random.integer(4) === 0 ? 0 : random.uniform(0.3, 1)]));
  const weights = someWeights();
  const [first, ...others] = Array.from({ length: 1 + random.integer(3) }, () => {
    const duration = spread(0.1, 25) / peak;
    const near = () => duration * (random.integer(3) === 0 ? random.uniform(0.3, 1.3) : 1);
    const reach = peak * spread(1, 20);
    const map = () => ({
      weights: device.reusableChannels && random.integer(2) === 0 ? someWeights() : weights,
      waveform: randomWaveform(random, near(), -peak * spread(1, 15), 0),
    });
    return new Drive({
      amplitude: randomWaveform(random, duration, 0, peak),
      detuning: randomWaveform(random, near(), -reach, reach),
      phase: random.integer(3) === 0 ? 0 : random.uniform(-7, 7),
      weightedDetunings: device.dmms.length > 0 && !isSolid && random.integer(2) === 0 ? [map()] : [],
    });
  });
  return new QuantumProgram(register, first.concat(...others));
}

/** Up to three atoms under a drive of `cuts` steps: as segments, as parts with phases, or as a map's segments. */
export function finelyCutProgram(seed, cuts) {
  const random = new Random(seed);
  const places = [
    [0, 0],
    [random.uniform(1, 1.6), 0],
    [0.3, random.uniform(1.1, 1.8)],
  ];
  const register = Register.fromCoordinates(places.slice(0, 1 + random.integer(3)));
  const peak = random.uniform(0.1, 0.4);
  const reach = peak * random.uniform(1, 10);
  const kind = seed % 4;
  // Steps that repeat are the hard case, since they all round the same way.
  const period = 2 + random.integer(3);
  const lengths = Array.from({ length: period }, () => random.uniform(kind === 3 ? 0.25 : 0.01, 0.4) / peak);
  const train = (low, high) => {
    const steps = lengths.map((length) => randomWaveform(random, length, low, high));
    const [first, ...others] = Array.from({ length: cuts }, (_, k) => steps[k % period]);
    return first.concat(...others);
  };
  if (kind === 3) {
    const parts = lengths.map((length) => {
      const [amplitude, detuning] = [
        new Constant(length, peak),
        randomWaveform(random, length, -reach, reach),
      ];
      return new Drive({ amplitude, detuning, phase: random.uniform(-3, 3) });
    });
    const [first, ...others] = Array.from({ length: cuts }, (_, k) => parts[k % period]);
    return new QuantumProgram(register, first.concat(...others));
  }
  const waveform = kind === 1 ? train(0, peak) : train(-reach, kind === 0 ? reach : 0);
  const steady = new Constant(waveform.duration, peak);
  const drives = [
    { amplitude: steady, detuning: waveform },
    { amplitude: waveform, detuning: steady },
    { amplitude: steady, weightedDetunings: [{ weights: { 0: 0.8 }, waveform }] },
  ];
  return new QuantumProgram(register, new Drive(drives[kind]));
}
