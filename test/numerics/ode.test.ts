import { expect, test } from "vitest";
import { integrate } from "../../src/numerics/ode/integrate.js";
import { runSteps } from "../../src/numerics/steps.js";
import { dormandPrince } from "./dormand-prince.js";

function solve(derivative, initial, times, breakpoints = [], options = {}) {
  const states = [];
  const onOutput = (_, state) => states.push([...state]);
  runSteps(
    integrate(
      { derivative, initial: Float64Array.from(initial), times, breakpoints, onOutput },
      { stepper: dormandPrince, ...options },
    ),
  );
  return states;
}

const rotation = (rate) => (time, state, slope) => slope.set([-rate(time) * state[1], rate(time) * state[0]]);

test("dense output follows a chirped rotation", () => {
  const times = Array.from({ length: 400 }, (_, k) => k / 80);
  const states = solve(
    rotation((time) => 2 * time),
    [1, 0],
    times,
  );
  const errors = times.map((time, k) => Math.abs(states[k][1] - Math.sin(time ** 2)));
  expect(Math.max(...errors)).toBeLessThan(1e-7);
});

test("a square pulse after a quiet stretch acts, whatever the output times", () => {
  const pulse = rotation((time) => (time >= 100 && time <= 101 ? 1 : 0));
  const [coarse, fine] = [
    [0, 700],
    [0, 0, 100.5, 333, 700],
  ].map((times) => solve(pulse, [1, 0], times, [101, 100]).at(-1));
  expect(coarse[1]).toBeCloseTo(Math.sin(1), 7);
  expect(fine).toEqual(coarse);
});

test("failure is an error", () => {
  expect(() =>
    solve(
      rotation((time) => (time > 1.5 ? Number.NaN : 1)),
      [1, 0],
      [1, 2],
    ),
  ).toThrow(/vanished/);
  expect(() =>
    solve(
      rotation(() => 1e3),
      [1, 0],
      [0, 9],
      [],
      { maxSteps: 50 },
    ),
  ).toThrow(/50 steps/);
  expect(() =>
    solve(
      rotation(() => 1),
      [1, 0],
      [1, 0],
    ),
  ).toThrow(/must not fall/);
});
