import { expect, test } from "vitest";
import { mimoCapacity, Receiver } from "../../../src/physics/index.js";
import { mutualImpedance } from "../../../src/physics/receiver/capacity.js";

const receiver = new Receiver({ doppler: false, density: 1e17, cellLength: 1e-4, probeFading: false });

/** E log₂(1 + snr · x) for an exponential x. */
function rayleighCapacity(snr) {
  let sum = 0;
  for (let x = 5e-4; x < 20; x += 1e-3) sum += 1e-3 * Math.exp(-x) * Math.log2(1 + snr * x);
  return sum;
}

test.each([
  [0, 73.1, 42.5],
  [0.5, -12.5, -29.9],
  [1, 4.0, 17.7],
])("half-wave dipoles %s wavelengths apart have the textbook impedance", (gap, re, im) => {
  expect(mutualImpedance(gap)).toEqual({ re: expect.closeTo(re, 1), im: expect.closeTo(im, 1) });
});

test("one receiver has Rayleigh's capacity at its sensitivity, and one antenna at kT plus its amplifier", async () => {
  const options = {
    receivers: 1,
    transmitters: 1,
    bandwidth: 1e3,
    transmitPowerDbm: -45,
    antennaGainDbi: 0,
    trials: 4000,
    seed: 1,
  };
  const { atomic, coupledAntennas, uncoupledAntennas } = await mimoCapacity(receiver, options);
  const intensity = 10 ** -7.5 / (4 * Math.PI * 120 ** 2);
  const [sensitivity] = (await receiver.noise([500])).sensitivity;
  const expected = rayleighCapacity((376.73 * intensity) / (1e3 * sensitivity ** 2));
  expect(Math.abs(atomic.mean[0] - expected)).toBeLessThan(3 * atomic.standardErrors[0]);
  // The effective area of a short dipole, 3λ²/8π.
  const received = (intensity * 3 * (299792458 / 6.9458e9) ** 2) / (8 * Math.PI);
  const antenna = rayleighCapacity(received / (1.380649e-23 * (300 + 290 * (10 ** 0.3 - 1)) * 1e3));
  expect(Math.abs(coupledAntennas.mean[0] - antenna)).toBeLessThan(3 * coupledAntennas.standardErrors[0]);
  expect(uncoupledAntennas.mean[0]).toBeCloseTo(coupledAntennas.mean[0], 10);
});

test("coupling matters only to close antennas, and each stream gains a bit with 3 dB", async () => {
  const at = (spacing) =>
    mimoCapacity(receiver, {
      spacing,
      transmitters: 3,
      transmitPowerDbm: [24, 27.0103],
      trials: 50,
      seed: 2,
    });
  const [close, far] = [await at(0.1), await at(200)];
  expect(Math.abs(close.coupledAntennas.mean[0] - close.uncoupledAntennas.mean[0])).toBeGreaterThan(0.5);
  expect(far.coupledAntennas.mean[0]).toBeCloseTo(far.uncoupledAntennas.mean[0], 2);
  expect(far.coupledAntennas.mean[1] - far.coupledAntennas.mean[0]).toBeCloseTo(3, 2);
  expect(close.atomic.mean[0]).toBeLessThan(far.atomic.mean[0]);
  await expect(mimoCapacity(receiver, { transmitPowerDbm: [0, 60] })).rejects.toThrow(/overloads/);
});
