import { expect, test } from "vitest";
import * as q from "../../../src/physics/index.js";
import { expectClose, expectParts } from "../quantum/compare.js";
import recorded from "./fixtures/qutip.json" with { type: "json" };

const drift = q.tensor(q.sigmaz(), q.sigmax()).add(q.tensor(q.sigmay(), q.qeye(2)).mul(0.3));
const controls = [q.tensor(q.sigmax(), q.qeye(2)), q.tensor(q.qeye(2), q.sigmay())];
const cOps = [q.tensor(q.sigmam(), q.qeye(2)).mul(0.4)];
const spin = q
  .spinCoherent(1.5, 1, 2)
  .add(q.spinState(1.5, -0.5).mul(q.complex(0, 0.5)))
  .unit()
  .proj()
  .mul(0.7)
  .add(0.075);
const [a, b] = [0, 1].map((mode) => q.expandOperator(q.destroy(12), [12, 12], mode));
const squeezer = q.squeezing(a, b, q.complex(0.5, 0.3));
const pair = squeezer.mul(q.tensor(q.thermalDm(12, 0.05), q.fockDm(12)), squeezer.dag());
const shifted = q.tensor(q.coherent(12, q.complex(0.3, 0.5)), q.basis(12, 1));

const circuit = new q.QubitCircuit(3);
for (const [name, ...rest] of recorded.steps) {
  const [targets, controls, argValue] = rest.map((value) => value ?? undefined);
  circuit.addGate(name as q.GateName, { targets, controls, argValue } as q.GateOptions);
}

async function pulse(options) {
  const goal = q.cnot().mul(q.tensor(q.rx(0.4), q.snot()));
  const fixed = {
    tau: [0.3, 0.9, 0.5],
    initialAmps: [
      [0.4, 2.5, -0.7],
      [-1, 0.3, 1.2],
    ],
    maxIter: 0,
  };
  const { fidErr, gradient } = await q.optimizePulse(drift, controls, q.qeye([2, 2]), goal, {
    ...fixed,
    ...options,
  });
  return [fidErr, gradient];
}

const answers = {
  hadamardTransform: () => q.hadamardTransform(2),
  qft: () => q.qft(3),
  expandOperator: () => q.expandOperator(q.tensor(q.destroy(3), q.sigmay()), [2, 2, 3], [2, 0]),
  circuit: () => circuit.computeUnitary(),
  qpt: () => q.qpt(q.liouvillian(drift, cOps).expm()),
  enrDestroy: () => q.enrDestroy([3, 2, 4], 2),
  enrFock: () => q.enrFock([3, 2, 4], 2, [1, 0, 1]),
  enrThermalDm: () => q.enrThermalDm([3, 2, 4], 2, [0.2, 1, 0.5]),
  spinQFunction: () => q.spinQFunction(spin, [0.3, 1.4, 2.9], [-1, 2.2]),
  spinWigner: () => q.spinWigner(spin, [0.3, 1.4, 2.9], [-1, 2.2]),
  covarianceMatrix: () => q.covarianceMatrix([a, a.dag(), b.mul(b.dag())], shifted, { symmetrized: false }),
  correlationMatrix: () => q.correlationMatrix([a, a.dag(), b, b.dag()], pair),
  wignerCovarianceMatrix: () => q.wignerCovarianceMatrix([a, b], pair),
  logarithmicNegativity: () => q.logarithmicNegativity(q.wignerCovarianceMatrix([a, b], pair)),
  "gate pulse": () => pulse({}),
  "open pulse": () => pulse({ cOps }),
};
const gates = new Map<string, unknown>(Object.entries(q));

test.each(Object.entries(recorded.answers))("%s agrees with QuTiP", async (name, parts) => {
  const gate = gates.get(name) as (...angle: number[]) => q.Qobj;
  expectParts(await (answers[name]?.() ?? (gate.length > 0 ? gate(0.7) : gate())), parts, 1e-9);
});

test("a circuit runs states, takes further controls and other circuits, and names what is wrong", () => {
  const unitary = circuit.computeUnitary();
  const [ket, density] = [q.randKet([2, 2, 2], { seed: 1 }), q.randDm([2, 2, 2], { seed: 1 })];
  expectClose(
    [circuit.run(ket), circuit.run(density)],
    [unitary.mul(ket), unitary.mul(density, unitary.dag())],
  );
  expectClose(
    circuit.propagators().reduce((product, gate) => gate.mul(product)),
    unitary,
  );
  expectClose(new q.QubitCircuit(4).addCircuit(circuit, 1).computeUnitary(), q.tensor(q.qeye(2), unitary));
  expectClose(
    new q.QubitCircuit(3).addGate(q.sigmax(), { controls: [0, 1], targets: 2 }).computeUnitary(),
    q.toffoli(),
  );
  const adding = (gate, options) => () => new q.QubitCircuit(2).addGate(gate, options);
  expect(adding("CNOT", { targets: [0, 1] })).toThrow("1 of targets and 1 or more of controls");
  expect(adding("CNOT", { targets: 1, controls: 1 })).toThrow("twice");
  expect(adding("RX", { targets: 1 })).toThrow("needs an argValue");
  expect(adding("X", { targets: 1, argValue: 1 })).toThrow("takes no argValue");
  expect(adding("X", { targets: 2 })).toThrow("from 0 to 1");
  expect(adding(q.sigmap(), { targets: 0 })).toThrow("not unitary");
});

test("a restricted space evolves as the whole one does", async () => {
  const dims = [3, 3, 2];
  const run = ([a, b, c], start) => {
    const hopping = a
      .dag()
      .mul(b)
      .add(b.dag().mul(c, q.complex(0.2, 0.5)));
    return q.mesolve(hopping.add(hopping.dag()), start, [0, 2], { cOps: [b.mul(0.5)] });
  };
  const whole = await run(
    dims.map((size, mode) => q.expandOperator(q.destroy(size), dims, mode)),
    q.basis(dims, [1, 0, 1]),
  );
  const restricted = await run(q.enrDestroy(dims, 2), q.enrFock(dims, 2, [1, 0, 1]));
  expect(q.enrExpand(restricted.finalState, dims, 2).equals(whole.finalState, 1e-7)).toBe(true);
  expect(q.enrIdentity(Array(60).fill(2), 2).shape[0]).toBe(1 + 60 + 1770);
  expect(() => q.enrFock(dims, 2, [2, 1, 0])).toThrow("up to 2 excitations");
});

test("a displacement adds no covariance, and squeezing by r gives a negativity of 2r", () => {
  const vacuum = [0, 1, 2, 3].map((i) => [0, 1, 2, 3].map((j) => (i === j ? 0.5 : 0)));
  expectClose(q.wignerCovarianceMatrix([a, b], q.tensor(q.coherent(12, 0.5), q.basis(12))), vacuum);
  const squeezed = q.wignerCovarianceMatrix([a, b], squeezer.mul(q.basis([12, 12])));
  expect(q.logarithmicNegativity(squeezed)).toBeCloseTo(Math.hypot(0.5, 0.3), 8);
  expect(() => q.logarithmicNegativity(vacuum.map((row) => row.map((entry) => entry / 2)))).toThrow(
    "uncertainty relation",
  );
});

test("the Wigner functions of a large spin give the overlap of two states", () => {
  const [thetas, phis] = [q.linspace(0, Math.PI, 41), q.linspace(0, 2 * Math.PI, 49).subarray(1)];
  const states = [q.spinCoherent(10, 1.5, 1), q.spinCoherent(10, 1.7, 1.2)];
  const [first, second] = states.map((state) => q.spinWigner(state, thetas, phis));
  const sum = first.reduce(
    (total, row, j) =>
      row.reduce((part, value, i) => part + value * second[j][i] * Math.sin(thetas[i]), total),
    0,
  );
  expect((sum * (Math.PI / 40) * (Math.PI / 24) * 4 * Math.PI) / 21).toBeCloseTo(
    q.fidelity(states[0], states[1]) ** 2,
    5,
  );
});

test("energies convert by the constants of the SI", () => {
  expect(q.convertUnit(1, "meV", "GHz")).toBeCloseTo(241.7989242, 6);
  expectClose(q.convertUnit([1, 2], "GHz", "mK"), [47.99243073, 95.98486147], 1e-7);
  expect(q.convertUnit(1, "MHz", "rad/us")).toBeCloseTo(2 * Math.PI, 12);
});
