import { expect, test } from "vitest";
import * as q from "../../../src/physics/index.js";
import { expectClose, flat } from "../quantum/compare.js";

const solvers = [q.ssesolve, q.smesolve];
const sum = (values) => values.reduce((total, value) => total + value, 0);

test.each(solvers)("a measured spin is where Bayes's rule puts it, given the record (%#)", async (solve) => {
  const [times, start] = [q.linspace(0, 2, 5), new q.Qobj([0.6, 0.8])];
  const options = {
    scOps: [q.sigmaz().mul(0.7)],
    eOps: [q.sigmaz()],
    ntraj: 2000,
    seed: 1,
    keepRuns: true,
    threads: 1,
  };
  const { trajectories, errorEstimate } = await solve(q.qzero(2), start, times, options);
  const signals = trajectories.map(({ measurement }) => 0.5 * sum(measurement[0]));
  const misses = trajectories.map((run, k) =>
    Math.abs(run.expect[0].re[4] - Math.tanh(1.4 * signals[k] + Math.atanh(-0.28))),
  );
  expect(Math.max(...misses)).toBeLessThan(errorEstimate);
  // The signal is ±1.4 t with Born's weights, plus a noise of variance t.
  expect(Math.abs(sum(signals) / 2000 + 0.28 * 2.8)).toBeLessThan(0.2);
  expect(Math.abs(sum(signals.map((signal) => signal ** 2)) / 2000 - (2.8 ** 2 + 2))).toBeLessThan(0.6);
  expect(sum(trajectories.map(({ dW }) => sum(dW[0]) ** 2)) / 2000 / 2).toBeCloseTo(1, 1);
});

test.each(solvers)(
  "heterodyne detection leaves a coherent state alone, and records both quadratures (%#)",
  async (solve) => {
    const [a, alpha, times] = [q.destroy(14), q.polar(1, 0.8), [0, 0.5, 1.5]];
    const options = { scOps: [a], heterodyne: true, eOps: [a], ntraj: 1, seed: 2, tolerance: 1e-3 };
    const {
      expect: [field],
      trajectories: [{ measurement, dW }],
    } = await solve(q.qzero(14), q.coherent(14, alpha), times, options);
    expectClose(
      field,
      times.map((time) => q.polar(Math.exp(-time / 2), 0.8)),
      1e-3,
    );
    const decay = 4 * (Math.exp(-0.25) - Math.exp(-0.75));
    expectClose(
      [0, 1].map((k) => measurement[k][1] - Math.SQRT2 * dW[k][1]),
      [decay * alpha.re, decay * alpha.im],
      1e-3,
    );
  },
);

test("the mean of the trajectories solves the master equation, with pulses, turning phases and losses", async () => {
  const pulse = (t) => 150 * Math.exp(-(((t - 1.01) / 0.003) ** 2));
  const hamiltonian: q.Term[] = [q.sigmay().mul(0.8), [q.sigmax(), pulse]];
  const scOps: q.JumpOperator[] = [
    [[q.sigmam(), (t) => q.polar(1, 2 * t)], q.sigmaz().mul(0.3)],
    q.sigmay().mul(0.4),
  ];
  const [start, times, eOps] = [q.basis(2), [0, 1, 2], [q.sigmax(), q.sigmay(), q.sigmaz()]];
  for (const cOps of [undefined, [q.sigmap().mul(0.5)]]) {
    const options = { scOps, eOps, ntraj: 600, seed: 3, dt: 0.02, storeStates: true, threads: 1 };
    const result = await (cOps
      ? q.smesolve(hamiltonian, start, times, { ...options, cOps })
      : q.ssesolve(hamiltonian, start, times, options));
    const exact = await q.mesolve(hamiltonian, start, times, { cOps: [...scOps, ...(cOps ?? [])], eOps });
    expectClose(result.expect, exact.expect, 3.5 * Math.max(...flat(result.standardErrors)));
    expect(q.expect(q.sigmay(), result.states[2]).re).toBeCloseTo(result.expect[1].re[2], 10);
  }
});

test("kets and density matrices follow the same trajectory, at any number of threads, and are saved whole", async () => {
  const options = { scOps: [q.sigmam()], eOps: [q.sigmay()], ntraj: 3, seed: 4, dt: 0.01, keepRuns: true };
  const run = (solve, threads) => solve(q.sigmax(), q.basis(2), [0, 1, 1, 3], { ...options, threads });
  const [kets, mixed] = [await run(q.ssesolve, 1), await run(q.smesolve, 2)];
  expectClose(kets.trajectories[2].measurement, mixed.trajectories[2].measurement, 1e-4);
  expect(await run(q.ssesolve, 2)).toEqual(kets);
  expect(q.qload(q.qsave(kets))).toEqual(kets);
});

test.each([
  [{ scOps: [] }, "needs scOps"],
  [{ scOps: [q.destroy(3)] }, "scOps[0]"],
  [{ scOps: [q.sigmaz()], cOps: [] }, 'unknown field "cOps"'],
  [{ scOps: [q.sigmaz()], dt: 0.1, tolerance: 0.01 }, "not both"],
  [{ scOps: [q.sigmaz()], dt: 1e-12 }, "number of steps"],
])("bad options are refused (%#)", (options, message) =>
  expect(q.ssesolve(q.sigmax(), q.basis(2), [0, 1], options)).rejects.toThrow(message),
);

test("a Liouvillian is measured as its parts are, unless it loses trace", async () => {
  const options = { scOps: [q.sigmaz()], eOps: [q.sigmay()], ntraj: 2, seed: 5, dt: 0.02 };
  const run = (hamiltonian, cOps = []) => q.smesolve(hamiltonian, q.basis(2), [0, 1], { ...options, cOps });
  expectClose(
    (await run(q.liouvillian(q.sigmax(), [q.sigmam()]))).expect,
    (await run(q.sigmax(), [q.sigmam()])).expect,
  );
  await expect(run(q.liouvillian(q.num(2).mul(q.complex(0, -1))))).rejects.toThrow("no probabilities");
});
