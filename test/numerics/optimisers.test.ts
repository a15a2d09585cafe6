import { expect, test } from "vitest";
import { minimizeLbfgs, minimizeLbfgsAsync } from "../../src/numerics/lbfgs.js";
import { minimizeNelderMead } from "../../src/numerics/nelder-mead.js";
import { runSteps } from "../../src/numerics/steps.js";

/** Rosenbrock's valley, whose minimum is 0 where every variable is 1. */
function rosenbrock(x, gradient = new Float64Array(x.length)) {
  let sum = 0;
  gradient.fill(0);
  for (let k = 0; k + 1 < x.length; k++) {
    const off = x[k + 1] - x[k] ** 2;
    sum += 100 * off ** 2 + (1 - x[k]) ** 2;
    gradient[k] += -400 * off * x[k] - 2 * (1 - x[k]);
    gradient[k + 1] += 200 * off;
  }
  return sum;
}

test.each([2, 20])("L-BFGS finds the minimum of Rosenbrock's function of %i variables", (size) => {
  const x = new Float64Array(size);
  expect(runSteps(minimizeLbfgs(rosenbrock, x, { maxIterations: 1000, tolerance: 0 }))).toBeLessThan(1e-16);
  for (const value of x) expect(value).toBeCloseTo(1, 7);
});

test("L-BFGS keeps to its step, and stops at its target", () => {
  const x = Float64Array.of(-1.2, 1);
  runSteps(minimizeLbfgs(rosenbrock, x, { maxIterations: 3, tolerance: 0, maxStep: 0.01 }));
  expect(Math.abs(x[0] + 1.2)).toBeLessThan(0.0301);
  const value = runSteps(minimizeLbfgs(rosenbrock, x, { maxIterations: 1000, tolerance: 0, target: 1 }));
  expect(value).toBeLessThanOrEqual(1);
  expect(value).toBeGreaterThan(0.1);
});

test("L-BFGS steps back from where the function is not defined", () => {
  const x = Float64Array.of(0.9);
  const objective = ([value], gradient) => {
    gradient[0] = 10 - 1 / value;
    return 10 * value - Math.log(value);
  };
  runSteps(minimizeLbfgs(objective, x, { maxIterations: 100, tolerance: 0 }));
  expect(x[0]).toBeCloseTo(0.1, 6);
});

test.each([2, 6])("Nelder–Mead finds the minimum of Rosenbrock's function of %i variables", (size) => {
  const x = new Float64Array(size);
  runSteps(
    minimizeNelderMead((at) => rosenbrock(at), x, { maxIterations: 1e4, tolerance: 1e-9, initialStep: 0.5 }),
  );
  for (const value of x) expect(value).toBeCloseTo(1, 6);
});

test("L-BFGS stays in its box, and ends where every slope is zero or presses on a side", async () => {
  const bounds = {
    lower: Array(12).fill(-Infinity).with(3, 0.6).with(7, 0.2),
    upper: Array(12).fill(0.8).with(7, 0.2),
  };
  const x = new Float64Array(12).fill(2);
  const objective = async (at, gradient) => {
    expect(at.every((value, k) => value >= bounds.lower[k] && value <= bounds.upper[k])).toBe(true);
    return rosenbrock(at, gradient);
  };
  const found = await minimizeLbfgsAsync(objective, x, {
    maxIterations: 500,
    tolerance: 0,
    minGradient: 1e-5,
    bounds,
  });
  expect([found.stop, found.value, x[3], x[7]]).toEqual(["converged", rosenbrock(x), 0.6, 0.2]);
  expect(found.evaluations).toBeLessThan(100);
  expect(found.history).toEqual([...found.history].sort((a, b) => b - a));
  found.gradient.forEach((slope, k) => {
    if (x[k] < bounds.upper[k]) expect(slope).toBeGreaterThan(-1e-5);
    if (x[k] > bounds.lower[k]) expect(slope).toBeLessThan(1e-5);
  });
});

test("with a first step, L-BFGS leaves a flat hilltop whatever the objective's units", async () => {
  const objective = ([value], gradient) => {
    gradient[0] = -1e-9 * Math.sin(value);
    return 1e-9 * Math.cos(value);
  };
  const x = Float64Array.of(1e-3);
  await minimizeLbfgsAsync(objective, x, { maxIterations: 20, tolerance: 0, firstStep: 0.01 });
  expect(Math.cos(x[0])).toBeCloseTo(-1, 10);
});

test("a cancelled L-BFGS keeps the best point so far", async () => {
  const controller = new AbortController();
  const values = [];
  const objective = (at, gradient) => {
    if (values.length === 12) controller.abort();
    controller.signal.throwIfAborted();
    values.push(rosenbrock(at, gradient));
    return values.at(-1);
  };
  const x = Float64Array.of(-1.2, 1);
  const found = await minimizeLbfgsAsync(objective, x, {
    maxIterations: 99,
    tolerance: 0,
    signal: controller.signal,
  });
  expect(found).toMatchObject({ stop: "cancelled", value: Math.min(...values), evaluations: 12 });
  expect(rosenbrock(x)).toBe(found.value);
});
