import { expect, test } from "vitest";
import { Cell, d2States, Sensor, solveSteadyState, solveTime } from "../../../src/physics/index.js";
import { largestGap } from "./helpers.js";

const STATES = [...d2States("Rb85", { mj: 0.5 }), [150, 2, 2.5, 0.5], [149, 3, 3.5, 0.5]];
const twoLevels = (options = {}) =>
  new Cell(
    "Rb87",
    [
      [5, 0, 0.5, 0.5],
      [5, 1, 1.5, 1.5],
    ],
    { gammaTransit: 0, ...options },
  );

test("a weak probe on a closed transition has the cross-section 3λ²/2π, whatever its phase", async () => {
  const cell = twoLevels({ density: 1e13, cellLength: 0.05 });
  cell.addCoupling([0, 1], { rabiFrequency: [1e-3, 2e-3], detuning: 0, phase: [0, 2] });
  const expected = ((3 * 780.2412e-9 ** 2) / (2 * Math.PI)) * 1e13 * 0.05;
  const solution = await solveSteadyState(cell);
  expect(largestGap(solution.opticalDepth(), Array(4).fill(expected))).toBeLessThan(1e-5 * expected);
  expect(solution.transmission()[3]).toBeCloseTo(Math.exp(-expected), 5);
  expect(solution.warnings).toEqual([]);
});

test("an optical depth above 1 is warned of, once, where the probe does not fade", async () => {
  const heard = [];
  const cell = twoLevels({ cellLength: 0.01, probeFading: false }).addCoupling([0, 1], {
    rabiFrequency: 1,
    detuning: 0,
  });
  const solution = await solveSteadyState(cell, { onWarning: (warning) => heard.push(warning) });
  solution.opticalDepth();
  solution.transmission();
  expect(heard.map(({ code }) => code)).toEqual(["optically-thick"]);
  expect(solution.warnings).toEqual(heard);
});

test("a solve in time warns sooner of a probe that saturates", async () => {
  for (const [rabiFrequency, density, codes] of [
    [1, 1e15, []],
    [60, 1e16, ["optically-thick"]],
  ]) {
    const cell = twoLevels({ density }).addCoupling([0, 1], { rabiFrequency, detuning: 0 });
    const solution = await solveTime(cell, [0.01], { onWarning() {} });
    expect(Math.abs(solution.opticalDepth()[0] - 0.4)).toBeLessThan(0.15);
    expect(solution.warnings.map(({ code }) => code)).toEqual(codes);
  }
});

test("a saturating probe fades by the closed form ln(1/T) + s (1 − T) = weak depth", async () => {
  const detunings = [0, 15, -60];
  const saturations = [1e-4, 0.7, 30, 3000];
  for (const weakDepth of [0.01, 3, 400]) {
    const cell = twoLevels({
      density: 1e14,
      cellLength: weakDepth / ((3e14 * 780.2412e-9 ** 2) / (2 * Math.PI)),
    });
    const width = 1 / cell.atom.lifetime([5, 1, 1.5]);
    cell.addCoupling([0, 1], {
      detuning: detunings,
      rabiFrequency: saturations.map((s) => width * Math.sqrt(s / 2)),
    });
    const solution = await solveSteadyState(cell);
    const phases = solution.phaseShift();
    solution.opticalDepth().forEach((depth, point) => {
      const offset = (2 * detunings[Math.floor(point / 4)]) / width;
      const sum = depth * (1 + offset ** 2) - saturations[point % 4] * Math.expm1(-depth);
      expect(sum / weakDepth).toBeCloseTo(1, 4);
      expect(phases[point] / depth).toBeCloseTo(offset / 2, 4);
    });
    expect(solution.warnings).toEqual([]);
  }
});

test("the signal-to-noise ratio is a change of the photon count over its root", async () => {
  const cell = twoLevels({ density: 1e13, beamArea: 2e-6 }).addCoupling([0, 1], {
    eField: 3,
    detuning: [10, 11, 13],
  });
  const solution = await solveSteadyState(cell);
  const entering = (0.5 * 8.8541878e-12 * 3 ** 2 * 2e-6 * 780.2412e-9) / 6.62607015e-34;
  const counts = Array.from(solution.transmission(), (share) => share * entering);
  const phases = solution.phaseShift();
  const expected = (to, from) => Math.abs(counts[to] - counts[from]) / Math.sqrt(counts[to]);
  const ratios = (options) => solution.signalToNoise("(0,1)_detuning", options);
  expect(ratios()[0]).toBe(0);
  expect(ratios()[2] / expected(2, 0)).toBeCloseTo(1, 3);
  expect(ratios({ diffNearest: true })[2] / expected(2, 1)).toBeCloseTo(1, 3);
  expect(
    ratios({ phaseQuadrature: true })[1] / (2 * Math.sqrt(counts[1]) * (phases[1] - phases[0])),
  ).toBeCloseTo(1, 5);
  expect(() => solution.signalToNoise("detuning")).toThrow(/\(0,1\)_detuning/);
});

test("a resonant carrier without the rotating-wave approximation settles where the approximation does", async () => {
  const cell = new Cell("Rb85", STATES, { gammaTransit: 2 * Math.PI, cellLength: 1e-4, probeFading: false })
    .addCoupling([0, 1], { rabiFrequency: 3.8, detuning: 0 })
    .addCoupling([1, 2], { rabiFrequency: 6.3, detuning: [-12, 3] })
    .addCoupling([2, 3], { rabiFrequency: 25, detuning: 0 });
  const steady = (await solveSteadyState(cell)).transmission();
  const carrier = cell.transitionFrequency([2, 3]);
  cell.addCoupling([2, 3], { rabiFrequency: 25, timeDependence: (t) => Math.cos(carrier * t) });
  const inTime = (await solveTime(cell, 2, 2)).transmission();
  // The counter-rotating term shifts the doublet by Ω²/4ω.
  expect(largestGap([inTime[1], inTime[3]], steady)).toBeLessThan(0.01 * Math.abs(steady[0] - steady[1]));
});

test.each([
  [[1, 0], { rabiFrequency: 1, detuning: 0 }, /lower level first/],
  [[0, 1], { rabiFrequency: 1, detuning: 0, q: 0 }, /not a dipole transition for q = 0/],
  [[0, 1], { rabiFrequency: 1, eField: 1, detuning: 0 }, /needs one of/],
  [[0, 1], { beamPower: 1, detuning: 0 }, /beamWaist/],
  [[0, 1], { rabiFrequency: 1, detuning: 0, kvec: [8, 0, 0] }, /kunit/],
  [[0, 1], { rabiFrequency: 1, detuning: 0, kunit: [8, 0, 0] }, /unit vector/],
  [[0, 1], { rabiFrequency: 1, detunning: 0 }, /detunning/],
])("refuses the coupling %j %j", (levels, options, message) => {
  expect(() => twoLevels().addCoupling(levels, options)).toThrow(message);
});

test("refuses a repeated state, and optics that a sensor lacks", async () => {
  expect(
    () =>
      new Cell("Cs", [
        [6, 0, 0.5],
        [6, 0, 0.5],
      ]),
  ).toThrow(/6S1\/2 is listed twice/);
  const solution = await solveSteadyState(new Sensor(2).addDecoherence([1, 0], 1));
  expect(() => solution.transmission()).toThrow(/Only a Cell/);
});
