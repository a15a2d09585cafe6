import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { AlkaliAtom, d1States, d2States } from "../../../src/physics/index.js";
import arc from "./fixtures/arc.json";

const offBy = (value, reference) => Math.abs(value / reference - 1);

describe.each(Object.entries(arc))("%s against ARC", (name, recorded) => {
  const atom = new AlkaliAtom(name);

  test("transition frequencies and dipole moments", () => {
    for (const { from, to, frequency, dipole } of recorded.transitions) {
      expect(offBy(atom.transitionFrequency(from, to), frequency), `${from} → ${to}`).toBeLessThan(1e-6);
      expect(offBy(atom.dipoleMoment(from, to, to[3] - from[3]), dipole), `${from} → ${to}`).toBeLessThan(
        1e-3,
      );
    }
  });

  test("excitation from a low state, once ARC's step error is removed", () => {
    for (const { from, to, frequency, radial, converged } of recorded.excitations) {
      expect(offBy(atom.transitionFrequency(from, to), frequency)).toBeLessThan(1e-8);
      expect(offBy(atom.radialMatrixElement(from, to), converged)).toBeLessThan(1e-5);
      expect(offBy(atom.radialMatrixElement(from, to), radial)).toBeLessThan(1.3e-3);
    }
  });

  test("lifetimes, whose rates hold the square of that step error", () => {
    for (const { state, cold, at300K } of recorded.lifetimes) {
      expect(offBy(atom.lifetime(state), cold), `${state}`).toBeLessThan(2.6e-3);
      expect(offBy(atom.lifetime(state, { temperature: 300 }), at300K), `${state}`).toBeLessThan(2.6e-3);
    }
  });

  test("low states, whose dipoles are published values", () => {
    for (const { from, to, radial } of recorded.lowDipoles)
      expect(offBy(atom.radialMatrixElement(from, to), radial), `${from} → ${to}`).toBeLessThan(1e-6);
    for (const { state, cold } of recorded.lowLifetimes)
      expect(offBy(atom.lifetime(state), cold), `${state}`).toBeLessThan(2e-3);
  });

  test("hyperfine shifts, and the sizes of the dipoles between hyperfine sublevels", () => {
    for (const { from, to, shift, dipole } of recorded.hyperfine) {
      const { n, l, j } = to;
      expect(atom.energy(to) - atom.energy({ n, l, j })).toBeCloseTo(shift, 4);
      expect(Math.abs(atom.dipoleMatrixElement(from, to, to.mf - from.mf))).toBeCloseTo(dipole, 7);
    }
  });

  test("vapour densities over solid and liquid", () => {
    for (const [kelvin, density] of recorded.densities) {
      expect(offBy(atom.numberDensity(kelvin), density)).toBeLessThan(1e-3);
    }
  });
});

const rubidium = new AlkaliAtom("Rb85");

test("150D5/2 to 149F7/2 is at 4138.03 rad/µs, with 14533 e·a₀", () => {
  const [d, f] = [[150, 2, 2.5, 0.5], { n: 149, l: 3, j: 3.5, mj: 0.5 }];
  expect(rubidium.transitionFrequency(d, f)).toBeCloseTo(4138.03, 2);
  expect(offBy(rubidium.dipoleMoment(d, f), 14533)).toBeLessThan(1e-4);
});

test.each([
  // Sheng, Pérez Galván and Orozco, arXiv:0811.4010; Toh et al., PRA 97, 052507; and core.ac.uk/display/275773109.
  ["Rb87", [5, 2, 1.5], 0.2463],
  ["Rb87", [5, 2, 2.5], 0.2385],
  ["Cs", [7, 0, 0.5], 0.04828],
  ["Cs", [5, 2, 2.5], 1.353],
])("%s %j lives within 3% of the measured %s µs", (name, state, measured) => {
  expect(offBy(new AlkaliAtom(name).lifetime(state), measured)).toBeLessThan(0.03);
});

test("signed dipoles are those of a Hermitian vector operator", () => {
  for (const [mj, q] of [
    [-0.5, 0],
    [0.5, 0],
    [0.5, 1],
    [0.5, -1],
  ]) {
    const [lower, upper] = [
      [5, 0, 0.5, mj],
      [5, 1, 1.5, mj + q],
    ];
    const up = rubidium.dipoleMatrixElement(lower, upper, q);
    expect(rubidium.dipoleMatrixElement(upper, lower, -q + 0)).toBeCloseTo((-1) ** q * up, 12);
  }
  const pi = (mj) => rubidium.dipoleMatrixElement([5, 0, 0.5, mj], [5, 1, 0.5, mj], 0);
  expect(pi(0.5)).toBe(-pi(-0.5));
});

test("circular states have hydrogen's radial integral", () => {
  const n = 60;
  const hydrogen =
    ((4 ** n * n ** (n + 1) * (n - 1) ** (n + 1.5)) / (2 * n - 1) ** (2 * n + 1)) *
    Math.sqrt((2 * n - 1) / 2) *
    2;
  const radial = rubidium.radialMatrixElement([n, n - 1, n - 0.5], [n - 1, n - 2, n - 1.5]);
  expect(offBy(radial, hydrogen)).toBeLessThan(2e-5);
});

test("the D lines by name", () => {
  const wavelength = (atom, states) =>
    (2e3 * Math.PI * 299792458) / new AlkaliAtom(atom).transitionFrequency(...states);
  expect(wavelength("Rb87", d1States("Rb87"))).toBeCloseTo(794.979, 2);
  expect(wavelength("Rb85", d2States("Rb85"))).toBeCloseTo(780.241, 2);
  expect(wavelength("Cs", d2States("Cs", { mj: 0.5 }))).toBeCloseTo(852.347, 2);
});

test("the rates to all sublevels sum to the level's rate, from any sublevel", () => {
  const half = fc.constantFrom(-0.5, 0.5);
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 5 }),
      fc.constantFrom(-1, 1),
      half,
      half,
      fc.nat(),
      (l, dl, s, s2, pick) => {
        const from = [14, l, l + s];
        const to = [10, l + dl, Math.abs(l + dl + s2)];
        const mj = (pick % (2 * from[2] + 1)) - from[2];
        let sum = 0;
        for (let m = -to[2]; m <= to[2]; m++) sum += rubidium.transitionRate([...from, mj], [...to, m]);
        expect(sum).toBeCloseTo(rubidium.transitionRate(from, to), 12);
      },
    ),
    { seed: 1, numRuns: 60 },
  );
});

test.each([
  [[4, 0, 0.5], /starts at n = 5/],
  [[50, 2, 0.5], /j must be/],
  [[50, 0, -0.5], /j must be/],
  [[50, 1, 1.5, 1], /mj = 1/],
  [[6, 6, 6.5], /starts at n = 7/],
  [[1000, 0, 0.5], /300/],
  ["50S", /atomic state/],
])("refuses the state %j", (state, message) => {
  expect(() => rubidium.energy(state)).toThrow(message);
});

test("refuses other atoms, and a level paired with a sublevel", () => {
  expect(() => new AlkaliAtom("Na")).toThrow(/Rb85/);
  expect(() => rubidium.dipoleMoment([50, 0, 0.5], [50, 1, 0.5, 0.5])).toThrow(/both or to neither/);
});
