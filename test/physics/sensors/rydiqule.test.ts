import { expect, test } from "vitest";
import {
  Cell,
  complex,
  Sensor,
  solveDopplerAnalytic,
  solveSteadyState,
  solveTime,
} from "../../../src/physics/index.js";
import recorded from "./fixtures/rydiqule.json";
import { complexGap, largestGap } from "./helpers.js";

const TIME_DEPENDENCES = {
  beat: (t) => complex(0.8 + 0.4 * Math.cos(2.5 * t), 0.3 + 0.4 * Math.sin(2.5 * t)),
  wobble: (t) => 1 + 0.3 * Math.cos(7 * t + 1),
  carrier: (t) => Math.cos(58 * t + 0.4),
};
const SOLVERS = {
  steady: solveSteadyState,
  analytic: solveDopplerAnalytic,
  time: (sensor, options) => solveTime(sensor, 1.5, 4, options),
};

function build({ levels, vP, couplings, decoherences, shifts = [], transit }) {
  const sensor = new Sensor(levels, { vP }).addTransitBroadening(transit);
  for (const [pair, options] of couplings) {
    sensor.addCoupling(pair, { ...options, timeDependence: TIME_DEPENDENCES[options.timeDependence] });
  }
  for (const [pair, gamma] of decoherences) sensor.addDecoherence(pair, gamma);
  for (const [level, shift] of shifts) sensor.addEnergyShift(level, shift);
  return sensor;
}

test.each(Object.entries(recorded.sensors))(
  "matches rydiqule on %s",
  async (_, { kind, sensor, options, shape, rho }) => {
    // Without a mesh, a steady state here is exact.
    const mesh = options?.doppler && { dopplerMeshMethod: { method: "split" } };
    const solution = await SOLVERS[kind](build(sensor), { ...mesh, ...options, onWarning() {} });
    expect(solution.shape).toEqual(shape);
    for (const [i, j, expected] of rho) {
      expect(complexGap(solution.rho(i, j), expected), `rho(${i}, ${j})`).toBeLessThan(
        kind === "time" ? 1e-9 : 1e-10,
      );
    }
  },
);

// Lifetimes and densities differ from ARC's by up to 0.2% and 0.04%; see the tests of the atoms.
test.each(recorded.cells)("matches rydiqule on a cell of $atom with $options", async (expected) => {
  const cell = new Cell(expected.atom, expected.states, { ...expected.options, probeFading: false });
  for (const [pair, options] of expected.couplings) cell.addCoupling(pair, options);
  const solution = await solveSteadyState(
    cell,
    expected.doppler ? { doppler: true, dopplerMeshMethod: { method: "split" }, onWarning() {} } : {},
  );
  const relative = (actual, values) => largestGap(actual, values) / Math.max(...values.map(Math.abs));
  expect(relative(solution.susceptibility().re, expected.susceptibility.re)).toBeLessThan(1e-3);
  expect(relative(solution.susceptibility().im, expected.susceptibility.im)).toBeLessThan(1e-3);
  expect(relative(solution.opticalDepth(), expected.opticalDepth)).toBeLessThan(1e-3);
  expect(relative(solution.transmission(), expected.transmission)).toBeLessThan(1e-3);
  expect(relative(solution.rho(2, 2).re, expected.rydbergPopulation)).toBeLessThan(1e-3);
});
