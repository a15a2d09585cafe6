import { expect, test } from "vitest";
import * as q from "../../../src/physics/index.js";
import { expectClose } from "../quantum/compare.js";

const [up, down] = [q.basis(2, 0), q.basis(2, 1)];

test("a CNOT is found within bounds, and a solver that plays the pulse agrees", async () => {
  const controls = [0, 1].flatMap((qubit) =>
    [q.sigmax(), q.sigmay()].map((pauli) => q.expandOperator(pauli, 2, qubit)),
  );
  const options = { numTslots: 20, evoTime: 3, ampLbound: -1.3, ampUbound: [1.3, 1.3, 1.3, 0.9], seed: 1 };
  const pulse = await q.optimizePulse(
    q.tensor(q.sigmaz(), q.sigmaz()),
    controls,
    q.qeye([2, 2]),
    q.cnot(),
    options,
  );
  expect(pulse.terminationReason).toBe("target");
  expect(
    pulse.finalAmps.every((amps, k) => amps.every((amp) => amp >= -1.3 && amp <= options.ampUbound[k])),
  ).toBe(true);
  const played = await q.propagator(pulse.hamiltonian, 3, { tolerance: 1e-12 });
  expectClose(played, pulse.evoFullFinal, 1e-10);
  expect(1 - Math.sqrt(q.processFidelity(played, q.cnot()))).toBeCloseTo(pulse.fidErr, 11);
});

test.each([1e-6, 1, 1e6])(
  "a bounded drive stops at the speed limit, in a unit of time of %f",
  async (unit) => {
    const options = { numTslots: 7, evoTime: unit, ampLbound: 0, ampUbound: 1.1 / unit, seed: 2 };
    const pulse = await q.optimizePulse(q.qzero(2), [q.sigmax()], up, down, options);
    expect([pulse.terminationReason, ...new Set(pulse.finalAmps[0])]).toEqual(["converged", 1.1 / unit]);
    expect(Math.abs(pulse.fidErr - (1 - Math.sin(1.1)))).toBeLessThan(pulse.errorEstimate);
  },
);

test("several kets keep their relative phase, and with SU the global one", async () => {
  const [starts, targets] = [
    [0, 1].map((k) => q.basis(3, k)),
    [q.basis(3, 1).mul(q.complex(0, 1)), q.basis(3, 0).mul(-1)],
  ];
  const options = { numTslots: 16, evoTime: 6, seed: 3, phaseOption: "SU" } as const;
  const pulse = await q.optimizePulse(
    q.fockDm(3, 2).mul(-3),
    [q.position(3), q.momentum(3)],
    starts,
    targets,
    options,
  );
  expectClose(pulse.evoFullFinal, targets, 1e-4);
});

test("a decaying atom is excited at the last moment", async () => {
  const cOps = [q.destroy(2).mul(0.5)];
  const options = { numTslots: 10, evoTime: 4, ampLbound: -4, ampUbound: 4, cOps, seed: 4 };
  const pulse = await q.optimizePulse(q.qzero(2), [q.sigmax()], up, down, options);
  expect(Math.abs(pulse.finalAmps[0][9])).toBeGreaterThan(2.5);
  expectClose(
    (await q.mesolve(pulse.hamiltonian, up, [0, 4], { cOps })).finalState,
    pulse.evoFullFinal,
    1e-7,
  );
  expect(pulse.fidErr).toBeCloseTo(q.hilbertDist(pulse.evoFullFinal, down) / 2, 12);
});

test("the gradient of a large, stiff gate is that of its error", async () => {
  const [drift, control, target] = [q.num(24).mul(16), q.position(24), q.randUnitary(24, { seed: 1 })];
  const at = (first) =>
    q.optimizePulse(drift, [control], q.qeye(24), target, {
      tau: [0.5, 0.3],
      initialAmps: [[first, -2]],
      maxIter: 0,
    });
  const [low, middle, high] = [await at(1 - 1e-4), await at(1), await at(1 + 1e-4)];
  expect((high.fidErr - low.fidErr) / 2e-4 / middle.gradient[0][0]).toBeCloseTo(1, 4);
});

test("a cancelled search keeps its best pulse", async () => {
  const controller = new AbortController();
  const onProgress = (fraction) => fraction > 0 && controller.abort();
  const options = { numTslots: 9, evoTime: 2, seed: 5, signal: controller.signal, onProgress };
  const pulse = await q.optimizePulse(q.sigmaz(), [q.sigmax()], q.qeye(2), q.snot(), options);
  expect([pulse.terminationReason, pulse.history.length, pulse.history[1]]).toEqual([
    "cancelled",
    2,
    pulse.fidErr,
  ]);
  await expect(q.optimizePulse(q.sigmaz(), [q.sigmax()], up, down, options)).rejects.toMatchObject({
    code: "cancelled",
  });
});

test.each([
  [[q.sigmap()], up, down, {}, "controls[0] is not Hermitian"],
  [[q.sigmax()], q.qeye(2), down, {}, "The target gate must be"],
  [[q.sigmax()], up, q.snot(), {}, "The target state has a trace"],
  [[q.sigmax()], up, down, { tau: [1] }, "either as numTslots"],
  [[q.sigmax()], up, down, { ampLbound: 1, ampUbound: 0 }, "No amplitude"],
  [[q.sigmax()], up, down, { ampUbound: 1, initialAmps: [[0, 2]] }, "outside its bounds"],
  [[q.sigmax()], up, down, { cOps: [q.sigmam()], phaseOption: "SU" }, "no global phase"],
])("a bad problem is refused (%#)", (controls, initial, target, options: object, message) =>
  expect(
    q.optimizePulse(q.sigmaz(), controls, initial, target, { numTslots: 2, evoTime: 1, ...options }),
  ).rejects.toThrow(message),
);
