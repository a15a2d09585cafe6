import { expect, test } from "vitest";
import * as q from "../../../src/physics/index.js";
import { expectParts, flat } from "../quantum/compare.js";
import qutip from "./fixtures/qutip.json";

const { complex, polar } = q;
const a = q.tensor(q.destroy(4), q.qeye(2));
const lower = q.tensor(q.qeye(4), q.destroy(2));
const coupling = a
  .dag()
  .mul(lower, complex(0.6, 0.3))
  .add(a.mul(complex(0, 0.25)));
const still = a.dag().mul(a, 0.7).add(lower.dag().mul(lower, -0.4), coupling, coupling.dag());
const drive = (sign) => (t) => polar(0.8 * Math.exp(-((t - 2) ** 2)), sign * 0.9 * t * t);
const driven = [still, [lower, drive(1)], [lower.dag(), drive(-1)]];
const jumps = [a.mul(0.5), lower.mul(0.4).add(a.mul(complex(0, 0.1)))];
const cOps = [jumps[0], [jumps[1], (t) => complex(1, 0.8 * Math.sin(t))]];
const ket = q.tensor(q.coherent(4, complex(0.6, -0.5)), q.basis(2, 1));
const times = [0.5, 1.3, 2.2, 5];
const eOps = [a.dag().mul(a), lower];
const delays = [0, 0.4, 1.7];

const qubit = q.sigmaz().mul(0.6).add(q.sigmax().mul(0.3));
const periodic = [
  qubit,
  [q.sigmay(), (t) => 0.9 * Math.sin(2 * t + 0.4)],
  [q.sigmaz(), (t) => 0.3 * Math.cos(4 * t)],
];
const spin = q.spinCoherent(0.5, 1, 2);
const late = [0, 2.5, 17, 40];
const paulis = [q.sigmax(), q.sigmay(), q.sigmaz()];

// The recorded problem is real. Solving it in a complex basis checks that the answer does not depend on one.
const redfield = (secCutoff) => async () => {
  const unitary = q.randUnitary([4, 2], { seed: 1 });
  const turn = (operator) => unitary.mul(operator, unitary.dag());
  const aOps = [
    [turn(a.add(a.dag())), (w) => 0.05 * (1 + Math.tanh(w)) + 0.01 * Math.max(w, 0)],
    [turn(lower.add(lower.dag())), (w) => (w >= 0 ? 0.02 : 0)],
  ];
  const options = { aOps, secCutoff, cOps: [turn(a.mul(0.1))] };
  const { states } = await q.brmesolve(
    turn(still.add(still.conj()).div(2)),
    unitary.mul(ket),
    times,
    options,
  );
  return eOps.map((operator) => states.map((state) => q.expect(turn(operator), state)));
};
const markov = (temperature) => async () => {
  const aOps = [[q.sigmax(), (w) => 0.004 * w]];
  const { modes } = await q.floquetBasis(periodic, Math.PI);
  return (await q.fmmesolve(periodic, modes[1], late, Math.PI, { aOps, temperature, eOps: paulis })).expect;
};

const answers = {
  sesolve: async () => (await q.sesolve(driven, ket, times)).states,
  mesolve: async () => (await q.mesolve(driven, ket, times, { cOps, eOps })).expect,
  "mesolve state": async () => (await q.mesolve(driven, ket, times, { cOps, eOps })).finalState,
  steady: () => q.steadyState(still, { cOps: jumps }),
  unitary: () => q.propagator(periodic, 2.5),
  map: () => q.propagator(periodic, 2.5, { cOps: [q.sigmam().mul(0.4)] }),
  "steady correlation": () => q.correlation2op1t(still, delays, a.dag(), lower, { cOps: jumps }),
  "two operators": () =>
    q.correlation2op2t(driven, [0, 1.5], delays, a.dag(), lower, { cOps, initialState: ket }),
  "three operators": () =>
    q.correlation3op2t(driven, [0, 1.5], delays, a.dag(), lower, a, { cOps, initialState: ket }),
  g1: () => q.coherenceFunctionG1(driven, delays, a, { cOps, initialState: ket }),
  "steady g1": () => q.coherenceFunctionG1(still, delays, a, { cOps: jumps }),
  g2: () => q.coherenceFunctionG2(driven, delays, a, { cOps, initialState: ket }),
  "steady g2": () => q.coherenceFunctionG2(still, delays, a, { cOps: jumps }),
  "fixed point": async () =>
    q.steadyState((await q.propagator(periodic, Math.PI, { cOps: [q.sigmam().mul(0.4)] })).sub(1)),
  spectrum: () => q.spectrum(still, [-1.2, -0.3, 0, 0.5, 2], a.dag(), a, { cOps: jumps }),
  "redfield 0.1": redfield(undefined),
  "redfield 3": redfield(3),
  "redfield Infinity": redfield(Number.POSITIVE_INFINITY),
  quasienergies: async () => (await q.floquetBasis(periodic, Math.PI)).quasienergies,
  "mode projectors": async () =>
    (await (await q.floquetBasis(periodic, Math.PI)).modesAt([4]))[0].map(q.ket2dm),
  fsesolve: async () => (await q.fsesolve(periodic, spin, late, Math.PI, { eOps: paulis })).expect,
  "markov 0": markov(0),
  "markov 0.8": markov(0.8),
};

test.each(Object.keys(qutip))("%s agrees with QuTiP", async (name) =>
  expectParts(await answers[name](), qutip[name], 1e-7),
);

test("mcsolve agrees with QuTiP's master equation within its standard error", async () => {
  const result = await q.mcsolve(driven, ket, times, { cOps, eOps, ntraj: 3000, seed: 1, storeStates: true });
  const errors = flat(result.standardErrors);
  expect(Math.max(...errors)).toBeLessThan(0.012);
  flat(result.expect).forEach((mean, k) => {
    expect(Math.abs(mean - qutip.mesolve[k])).toBeLessThan(4 * errors[k] + 1e-9);
  });
  expectParts(result.states.at(-1), qutip["mesolve state"], 0.02);
});

test.each([1e-3, 1e-6, 1e-9])(
  "the error estimate bounds the error and meets the tolerance %f",
  async (tolerance) => {
    const { states, errorEstimate } = await q.sesolve(driven, ket, times, { tolerance });
    expect(errorEstimate).toBeLessThan(tolerance);
    expectParts(states, qutip.sesolve, errorEstimate + 2e-11);
  },
);

test("under white noise, Bloch–Redfield with every term is the Lindblad equation", async () => {
  const noisy = q.randHerm([4, 2], { seed: 3 });
  const options = { aOps: [[noisy, () => 0.04]], secCutoff: Number.POSITIVE_INFINITY, eOps };
  const lindblad = await q.mesolve(still, ket, times, { cOps: [noisy.mul(0.2)], eOps });
  expectParts((await q.brmesolve(still, ket, times, options)).expect, flat(lindblad.expect), 1e-7);
});

test("under weak white noise, Floquet–Markov is the Lindblad equation, coherences included", async () => {
  const [rate, temperature, long] = [1e-3, 1e6, [0, 300, 700]];
  const aOps = [[q.sigmax(), (w) => (rate * w) / (2 * Math.PI * temperature)]];
  const markovian = await q.fmmesolve(periodic, spin, long, Math.PI, { aOps, temperature, eOps: paulis });
  const lindblad = await q.mesolve(periodic, spin, long, {
    cOps: [q.sigmax().mul(Math.sqrt(rate))],
    eOps: paulis,
  });
  expectParts(markovian.expect, flat(lindblad.expect), 2 * rate);
});
