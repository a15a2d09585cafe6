import { expect, test } from "vitest";
import * as q from "../../../src/physics/index.js";
import { expectClose } from "../quantum/compare.js";

const lower = q.destroy(2);
const distance = (a, b) => Math.max(...a.states.map((state, k) => state.sub(b.states[k]).norm("fro")));

test("a Liouvillian with a Hamiltonian that is not Hermitian loses what the ket loses", async () => {
  const leaky = q.sigmax().add(q.num(2).mul(q.complex(0, -0.2)));
  const { finalState } = await q.mesolve(q.liouvillian(leaky), q.basis(2, 0), [0, 5]);
  expect(finalState.tr().re).toBeCloseTo(0.356276, 6);
  const terms = (wrap): q.Term[] => [
    [wrap(leaky), Math.cos],
    [wrap(lower), (t) => q.polar(1, t)],
    [wrap(lower.dag()), (t) => q.polar(1, -t)],
  ];
  const ket = await q.sesolve(
    terms((h) => h),
    q.basis(2, 0),
    [0, 5],
    { allowNonHermitian: true },
  );
  expectClose(
    (await q.mesolve(terms(q.liouvillian), q.basis(2, 0), [0, 5])).finalState,
    ket.finalState.proj(),
    1e-7,
  );
});

test("the terms of a jump operator interfere", async () => {
  const cOps: q.JumpOperator[] = [[lower, [lower, (t) => t]]];
  const decay = await q.mesolve(q.qzero(2), q.basis(2, 1), [0, 1], { cOps, eOps: [q.num(2)] });
  expect(decay.expect[0].re[1]).toBeCloseTo(Math.exp(-7 / 3), 8);
  // In the frame that turns the second atom, the jump is constant.
  const [a, b] = [q.tensor(lower, q.qeye(2)), q.tensor(q.qeye(2), lower)];
  const [start, times, eOps] = [
    q.randKet([2, 2], { seed: 1 }),
    [0, 0.7, 2],
    [a.dag().mul(a), b.dag().mul(b), a],
  ];
  const turned = await q.mesolve(b.dag().mul(b, -1.3), start, times, { cOps: [a.add(b.mul(0.6))], eOps });
  const options = { cOps: [[a, [b, (t) => q.polar(0.6, 1.3 * t)]]] as q.JumpOperator[], eOps };
  expectClose((await q.mesolve(q.qzero([2, 2]), start, times, options)).expect, turned.expect, 1e-7);
  const sampled = await q.mcsolve(q.qzero([2, 2]), start, times, {
    ...options,
    ntraj: 4000,
    seed: 1,
    threads: 1,
  });
  expectClose(
    sampled.expect,
    turned.expect,
    4 * Math.max(...sampled.standardErrors.flatMap(({ re }) => [...re])),
  );
});

test("a function of the state is an observable in every solver", async () => {
  const eOps = [q.sigmap(), (time, state) => q.expect(q.sigmap().mul(time), state)];
  const [drive, start, times] = [q.sigmax().add(q.sigmaz()), q.basis(2), [1, 2, 4]];
  const [cOps, aOps] = [[lower], [[q.sigmaz(), (w) => Math.abs(w) / 50]] as q.Bath[]];
  for (const {
    expect: [plain, scaled],
    states,
  } of [
    await q.sesolve(drive, start, times, { eOps }),
    await q.mesolve(drive, start, times, { eOps, cOps }),
    await q.mcsolve(drive, start, times, { eOps, cOps, ntraj: 5 }),
    await q.smesolve(drive, start, times, { eOps, scOps: cOps, ntraj: 5, dt: 0.05 }),
    await q.brmesolve(drive, start, times, { eOps, aOps }),
    await q.fmmesolve(drive, start, times, 1, { eOps, aOps }),
  ]) {
    expectClose(scaled, {
      re: plain.re.map((value, k) => value * times[k]),
      im: plain.im.map((value, k) => value * times[k]),
    });
    expect(states).toEqual([]);
  }
  await expect(q.sesolve(drive, start, times, { eOps: [() => Number.NaN] })).rejects.toThrow(
    "eOps[0] at t = 1",
  );
});

const noise = (w) => (w > 0 ? 0.01 * w : 0);
const density = (w) => noise(w) / (2 * Math.PI);

test.each([0, 1e-11, 1e-3, 0.03, 0.3])(
  "two atoms split by %f in one bath keep their interference",
  async (split) => {
    const [a, b] = [q.tensor(lower, q.qeye(2)), q.tensor(q.qeye(2), lower)];
    const [hamiltonian, coupling] = [
      a
        .dag()
        .mul(a)
        .add(b.dag().mul(b, 1 + split)),
      a.add(a.dag(), b, b.dag()),
    ];
    const [singlet, times] = [
      q
        .basis([2, 2], [0, 1])
        .sub(q.basis([2, 2], [1, 0]))
        .unit(),
      [0, 70, 200],
    ];
    const exact = await q.brmesolve(hamiltonian, singlet, times, {
      aOps: [[coupling, noise]],
      secCutoff: Infinity,
    });
    if (split < 1e-6) expect(q.fidelity(exact.finalState, singlet)).toBeCloseTo(1, 7);
    for (const result of [
      await q.brmesolve(hamiltonian, singlet, times, { aOps: [[coupling, noise]] }),
      await q.fmmesolve(hamiltonian, singlet, times, 0.9, { aOps: [[coupling, density]] }),
      await q.fmmesolve(hamiltonian, singlet, times, 2 * Math.PI, { aOps: [[coupling, density]] }),
    ]) {
      expect(distance(result, exact)).toBeLessThanOrEqual(result.errorEstimate + exact.errorEstimate);
      expect(result.errorEstimate).toBeLessThan(split < 1e-6 ? 1e-4 : 0.05);
    }
    const cut = await q.brmesolve(hamiltonian, singlet, times, { aOps: [[coupling, noise]], secCutoff: 0.1 });
    expect(distance(cut, exact)).toBeLessThanOrEqual(cut.errorEstimate + exact.errorEstimate);
  },
);

test("an oscillator's equal transitions pass its coherence down the ladder", async () => {
  const a = q.destroy(12);
  const options = { aOps: [[a.add(a.dag()), density]] as q.Bath[], eOps: [a] };
  const {
    expect: [{ re, im }],
  } = await q.fmmesolve(q.num(12), q.coherent(12, 1.5), [3, 203], 0.9, options);
  expectClose(q.complex(re[1], im[1]), q.polar(1.5 / Math.E, -200), 1e-4);
});

test("under a strong drive, the estimate of Floquet–Markov is its distance from the Lindblad equation", async () => {
  const [rate, temperature, times] = [0.02, 1e7, [0.4, 9, 30]];
  const drive: q.Term[] = [
    q.sigmaz().mul(0.6),
    [q.sigmax(), (t) => 2 * Math.cos(2 * t)],
    [q.sigmay(), (t) => Math.sin(4 * t)],
  ];
  const aOps: q.Bath[] = [[q.sigmax(), (w) => (rate * w) / (2 * Math.PI * temperature)]];
  const result = await q.fmmesolve(drive, q.basis(2), times, Math.PI, { aOps, temperature });
  const error = distance(
    result,
    await q.mesolve(drive, q.basis(2), times, { cOps: [q.sigmax().mul(Math.sqrt(rate))] }),
  );
  expect(result.errorEstimate / error).toBeGreaterThan(0.999);
  expect(result.errorEstimate / error).toBeLessThan(1.5);
});

test.each([1e-4, 2e-6])("the coherence of a field driven at %f has its closed form", async (drive) => {
  const delays = [0, 5, 10, 30];
  const atom = await q.coherenceFunctionG2(q.sigmax().mul(drive), delays, lower, { cOps: [lower] });
  expectClose(
    atom,
    delays.map((delay) => (1 - Math.exp(-delay / 2)) ** 2),
    1e-6,
  );
  // A driven cavity is coherent, and its g² at τ = 0 rests on a population of drive⁴.
  const a = q.destroy(6);
  const [hamiltonian, options] = [a.add(a.dag()).mul(drive).add(q.num(6).mul(0.3)), { cOps: [a] }];
  const g2 = await q.coherenceFunctionG2(hamiltonian, delays, a, options);
  expectClose(g2, [1, 1, 1, 1], g2.errorEstimate);
  const g1 = await q.coherenceFunctionG1(hamiltonian, delays, a, options);
  expectClose(g1, [1, 1, 1, 1], g1.errorEstimate);
  expect(Math.max(g1.errorEstimate, g2.errorEstimate, atom.errorEstimate)).toBeLessThan(1e-6);
  const raw = await q.correlation3op1t(hamiltonian, delays, a.dag(), q.num(6), a, options);
  expect(raw.re[2] / (drive ** 2 / 0.34) ** 2).toBeCloseTo(1, 6);
});

test("a weak field that rounding hides is refused, not guessed", async () => {
  const unitary = q.randUnitary(2, { seed: 1 });
  const turned = unitary.mul(lower, unitary.dag());
  const g2 = (drive) =>
    q.coherenceFunctionG2(turned.add(turned.dag()).mul(drive), [0, 60], turned, { cOps: [turned] });
  const values = await g2(3e-3);
  expectClose(values, [0, 1], values.errorEstimate);
  await expect(g2(1e-5)).rejects.toThrow("too weak to divide by");
});
