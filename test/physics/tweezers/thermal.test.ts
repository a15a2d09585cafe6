import { expect, test } from "vitest";
import {
  fitTemperature,
  linspace,
  releaseRecapture,
  sampleAtoms,
  trapFrequencies,
} from "../../../src/physics/index.js";
import { expectClose } from "../quantum/compare.js";
import reference from "./fixtures/reference.json";

const trap = { depth: 1000, waist: 1.1, wavelength: 0.852, beamQuality: 1.3 };
const atom = { temperature: 50 };
const times = linspace(0, 50, 11);
const meanSquare = (samples, k) => samples.reduce((sum, sample) => sum + sample[k] ** 2, 0) / samples.length;

test("cold harmonic samples share their energy equally among all six coordinates", async () => {
  const { samples, acceptanceRate } = await sampleAtoms({
    atom: { temperature: 10 },
    trap,
    count: 20_000,
    seed: 1,
  });
  const { radial, axial } = trapFrequencies({ atom, trap });
  const speedSquared = (1.380649e-23 * 10e-6) / 1.44316e-25;
  [radial, radial, axial, 1, 1, 1].forEach((frequency, k) => {
    expect((meanSquare(samples, k) * frequency ** 2) / speedSquared).toBeCloseTo(1, 1);
  });
  expect(radial / (2 * Math.PI)).toBeCloseTo(0.0895, 4);
  expect(acceptanceRate).toBe(1);
});

test("Metropolis samples have the moments of the Gaussian trap", async () => {
  const options = {
    atom: { temperature: 150 },
    trap,
    cutoff: 0.2,
    sampler: "metropolis",
    count: 30_000,
    seed: 1,
  };
  const { samples, acceptanceRate } = await sampleAtoms(options);
  const { x2, z2, vx2 } = reference.moments;
  expectClose(
    [x2, x2, z2, vx2, vx2, vx2].map((moment, k) => meanSquare(samples, k) / moment),
    Array(6).fill(1),
    0.06,
  );
  expect(acceptanceRate).toBeGreaterThan(0.1);
  expect(acceptanceRate).toBeLessThan(0.5);
});

test("the recapture curve is NumPy's within its standard error", async () => {
  const { probabilities, standardErrors } = await releaseRecapture(times, { atom, trap, seed: 1 });
  reference.recapture.forEach((exact, k) => {
    expect(Math.abs(probabilities[k] - exact)).toBeLessThanOrEqual(4 * standardErrors[k]);
    expect(standardErrors[k]).toBeCloseTo(Math.sqrt((exact * (1 - exact)) / 1e4), 3);
  });
});

test("one atom is lost for good, and one at rest falls by ½gt²", async () => {
  const fate = async (times, sample, options = {}) => [
    ...(await releaseRecapture(times, { atom, trap, samples: [sample], ...options })).probabilities,
  ];
  expect(await fate([0, 50], [-5, 0, 0, 0.1, 0, 0])).toEqual([0, 0]);
  expect(await fate([50], [-5, 0, 0, 0.1, 0, 0])).toEqual([1]);
  // The rim is at 2.04 µm, which a fall reaches after 645 µs.
  expect(await fate([630, 660], [0, 0, 0, 0, 0, 0], { gravity: true })).toEqual([1, 0]);
  expect(await fate([630, 660], [0, 0, 0, 0, 0, 0])).toEqual([1, 1]);
});

test.each([0.1, 50, 400])("the fit finds 50 µK from a guess of %f", async (temperature) => {
  const data = { times, probabilities: reference.recapture.map((value) => 0.9 * value) };
  const found = await fitTemperature(data, {
    atom: { temperature },
    trap,
    survival: 0.9,
    count: 3000,
    seed: 2,
  });
  expect(Math.abs(found.temperature - 50)).toBeLessThan(3 * found.standardError);
  expect(found.standardError).toBeLessThan(2);
});

test.each([
  [
    () =>
      fitTemperature(
        { times: times.map((time) => time * 1e-6), probabilities: reference.recapture },
        { trap, count: 200 },
      ),
    /in µs/,
  ],
  [() => fitTemperature({ times, probabilities: [1, 0.5] }, { trap }), /for each time/],
  [() => sampleAtoms({ atom: { temperature: 1e6 }, trap }), /Almost no atom/],
  [() => sampleAtoms({ atom, trap: { ...trap, wavelength: 852 } }), /trap.wavelength: expected µm/],
  [() => sampleAtoms({ atom: { ...atom, mass: 1.4e-25 }, trap }), /mass in u/],
  [() => releaseRecapture([-1, 0], { atom, trap }), /negative/],
])("bad input %# is refused with its cause", (act, message) => expect(act()).rejects.toThrow(message));

test("a trap may have a Rayleigh length in place of a wavelength", async () => {
  const draw = (beam) =>
    sampleAtoms({ atom: { temperature: 50 }, trap: { depth: 1000, waist: 1.1, ...beam }, count: 3, seed: 1 });
  const rayleighLength = (Math.PI * 1.1 ** 2) / 0.852;
  expect(await draw({ rayleighLength })).toEqual(await draw({ wavelength: 0.852 }));
  await expect(draw({})).rejects.toThrow(/a wavelength or a rayleighLength/);
  await expect(draw({ rayleighLength, wavelength: 0.852, beamQuality: 1.3 })).rejects.toThrow(/disagree/);
});
