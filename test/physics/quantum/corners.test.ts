import { expect, test } from "vitest";
import { QuantumState } from "../../../src/index.js";
import { hermitianEigenvalues } from "../../../src/numerics/linear-algebra/hermitian-eigen.js";
import { eigenvalueBelow } from "../../../src/numerics/linear-algebra/positivity.js";
import * as q from "../../../src/physics/index.js";
import { expectClose } from "./compare.js";

const damping = [
  new q.Qobj([
    [1, 0],
    [0, 0.8],
  ]),
  q.destroy(2).mul(q.complex(0, 0.6)),
];

test("every representation of a map gives the same answers", () => {
  const target = q.randUnitary(2, { seed: 1 });
  const map = q.toSuper(damping);
  const choi = q.qload(q.qsave(q.toChoi(damping).mul(3).div(3)), "qobj");
  expect([map.superrep, choi.superrep, choi.type, choi.ptrace(0).superrep]).toEqual([
    "super",
    "choi",
    "oper",
    undefined,
  ]);
  expect(q.toSuper(choi).equals(map) && q.toSuper(map).equals(map) && q.toChoi(choi).equals(choi)).toBe(true);
  expect(q.toSuper(q.toKraus(choi)).equals(map) && q.isCptp(choi)).toBe(true);
  expect(q.superTensor(choi, target).equals(q.superTensor(map, q.toSuper(target)))).toBe(true);
  // (|Tr K₀|² + |Tr K₁|²)/4
  expect(q.processFidelity(choi)).toBeCloseTo(0.81, 12);
  expect(q.averageGateFidelity(choi, target)).toBeCloseTo(q.averageGateFidelity(map, target), 12);
  expect(() => q.processFidelity(q.qpt(map))).toThrow("does not hold its basis");
  expect(() => choi.add(new q.Qobj(choi.full(), { dims: choi.dims, superrep: "chi" }))).toThrow("Cannot add");
});

test("a tomography gives the map back, in any basis", () => {
  const unitary = q.randUnitary([2, 3], { seed: 2 });
  const bases = [2, 3].map((size) =>
    Array.from({ length: size ** 2 }, (_, k) => q.randUnitary(size, { seed: 10 + k })),
  );
  const chi = q.qpt(unitary, bases);
  const operators = bases[0].flatMap((a) => bases[1].map((b) => q.tensor(a, b)));
  const state = q.randDm([2, 3], { seed: 3 });
  const terms = operators.flatMap((left, m) =>
    operators.map((right, n) => left.mul(state, right.dag(), chi.get(m, n))),
  );
  expectClose(q.qzero([2, 3]).add(...terms), unitary.mul(state, unitary.dag()), 1e-9);
  expectClose(q.qpt(q.tensor(q.sigmax(), q.sigmaz())), q.fockDm([4, 4], [1, 3]));
});

test.each([2, 128, 1024])("a matrix of %i levels with a negative eigenvalue is no state", (size) => {
  const plus = q
    .basis(size, 0)
    .add(q.basis(size, size - 1))
    .unit();
  const minus = q
    .basis(size, 0)
    .sub(q.basis(size, size - 1))
    .unit();
  const bad = plus.proj().mul(1.4).sub(minus.proj().mul(0.4));
  expect(() => q.fidelity(plus, bad)).toThrow(/probability -0.[43]/);
  if (size < 1024) expect(() => QuantumState.fromDensityMatrix(bad.full())).toThrow("negative eigenvalue");
});

test.each([5, 40, 150])("the check of positivity is sharp on a full matrix of %i levels", (size) => {
  const matrix = q.randHerm(size, { seed: size });
  const [lowest] = hermitianEigenvalues(matrix.dense());
  expect(eigenvalueBelow(matrix.sparse, lowest - 1e-9)).toBeUndefined();
  expect(eigenvalueBelow(matrix.sparse, lowest + 1e-9)).toBeCloseTo(lowest, 7);
});

test("QuTiP's optional arguments are honoured", () => {
  const matrix = new q.Qobj([
    [1, -3],
    [q.complex(0, 2), 4],
  ]);
  expect(["max", "one", "fro"].map((kind: q.NormKind) => matrix.norm(kind))).toEqual([4, 7, Math.sqrt(30)]);
  expect(q.jmat(1, "z").eigenenergies({ sort: "high", eigvals: 2 })).toEqual([1, 0]);
  expect(q.commutator(q.sigmax(), q.sigmax(), "anti").equals(q.qeye(2).mul(2))).toBe(true);
  expect(q.wigner(q.basis(2), [0.5], [0], { g: 2 })[0][0]).toBeCloseTo((2 / Math.PI) * Math.exp(-0.5), 12);
  expect(q.qfunc(q.basis(2), [0.5], [0], { g: 2 })[0][0]).toBeCloseTo(Math.exp(-0.25) / Math.PI, 12);
  expect(q.lindbladDissipator(q.sigmam(), q.sigmap()).equals(q.sprepost(q.sigmam(), q.sigmam()))).toBe(true);
});

test("no function or method of the toolkit lets an argument pass unread", async () => {
  const modules = import.meta.glob("../../../src/physics/{quantum,dynamics,gates,control,arrays}/*.ts", {
    eager: true,
  });
  const own = new Set(Object.values(modules).flatMap(Object.values));
  const takesAnyNumber = /^(tensor|superTensor|add|mul|constructor|with|dense)$/;
  const methods = (instance) =>
    Object.entries(Object.getOwnPropertyDescriptors(Object.getPrototypeOf(instance)))
      .filter(([, { value }]) => value)
      .map(([name]) => [name, instance[name].bind(instance)]);
  const functions = Object.entries(q).filter(([, value]) => own.has(value));
  const calls = [...functions, ...methods(q.sigmaz())].filter(([name]) => !takesAnyNumber.test(name));
  expect(calls.length).toBeGreaterThan(100);
  for (const [name, call] of calls) {
    const many = Array(9).fill("extra");
    await expect(
      (async () => (/^[A-Z]/.test(name) ? new call(...many) : call(...many)))(),
      name,
    ).rejects.toThrow("also got");
  }
  // @ts-expect-error: QuTiP's offset
  expect(() => q.destroy(3, 2)).toThrow("destroy takes at most 1 argument, but also got 2");
});

test("the functions still serve as callbacks", () => {
  expect(
    [2, 3]
      .map(q.destroy)
      .map(q.lindbladDissipator)
      .map(({ shape }) => shape[0]),
  ).toEqual([4, 9]);
  expect(Array.from([q.basis(2)], q.ket2dm).map(q.purity)).toEqual([1]);
  expect([q.sigmax(), q.sigmay()].reduce(q.commutator).equals(q.sigmaz().mul(q.complex(0, 2)))).toBe(true);
});

test.each([1, 2, 7, 40])("displacing and squeezing %i levels are the exponentials", (levels) => {
  const a = q.destroy(levels);
  for (const z of [0, -0.4, q.complex(1e-9, 0), q.complex(-0.3, 1.1), q.complex(5, 4)]) {
    const [once, twice] = [a.dag().mul(z), a.dag().pow(2).mul(z, -0.5)].map((up) => up.sub(up.dag()).expm());
    expectClose(q.displace(levels, z), once, 1e-12);
    expectClose(q.coherent(levels, z), once.mul(q.basis(levels)), 1e-12);
    expectClose(q.squeeze(levels, z), twice, 1e-11);
  }
  const lowering = q.jmat((levels - 1) / 2, "-").mul(q.polar(2, 0.7));
  expectClose(
    q.spinCoherent((levels - 1) / 2, 4, 0.7),
    lowering.sub(lowering.dag()).expm().mul(q.basis(levels)),
    1e-12,
  );
});

test.each([
  [320, 13],
  [1400, 31],
])("a bright state in %i levels has its closed forms in phase space", (levels, size) => {
  const state = q.coherent(levels, q.polar(size, 1));
  const [x, p] = [Math.cos(1), Math.sin(1)].map((part) => Math.SQRT2 * size * part);
  expect(q.qfunc(state, [x + 1], [p])[0][0]).toBeCloseTo(Math.exp(-0.5) / (2 * Math.PI), 10);
  expect(q.wigner(state, [x + 1], [p])[0][0]).toBeCloseTo(Math.exp(-1) / Math.PI, 10);
});

test("the lowest levels of a large operator come without its dense matrix", () => {
  // Free spins in a tilted field: the levels are −12√2, and then twelve at 2√2 above.
  const one = (spin, k) => q.tensor(Array.from({ length: 12 }, (_, site) => (site === k ? spin : q.qeye(2))));
  const hamiltonian = q
    .qzero(Array(12).fill(2))
    .add(...Array.from({ length: 12 }, (_, k) => one(q.sigmay().add(q.sigmaz()), k)));
  const { values, states, residuals } = hamiltonian.eigenstates({ eigvals: 3, tolerance: 1e-9 });
  expectClose(
    values,
    [-12, -10, -10].map((level) => level * Math.SQRT2),
  );
  expect(hamiltonian.mul(states[2]).sub(states[2].mul(values[2])).norm()).toBeCloseTo(residuals[2], 12);
  expect(q.num(5000).eigenenergies({ eigvals: 1, sort: "high" })[0]).toBeCloseTo(4999, 8);
});

test.each([2, 5])(
  "random density matrices of rank %i have the Ginibre ensemble's mean and purity",
  (rank) => {
    const states = Array.from({ length: 500 }, (_, seed) => q.randDm(5, { rank, seed }));
    expectClose(
      q
        .qzero(5)
        .add(...states)
        .div(500),
      q.maximallyMixedDm(5),
      0.02,
    );
    expect(states.reduce((sum, state) => sum + q.purity(state), 0) / 500).toBeCloseTo(
      (5 + rank) / (5 * rank + 1),
      2,
    );
  },
);
