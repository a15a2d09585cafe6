import { describe, expect, test } from "vitest";
import * as q from "../../../src/physics/index.js";
import { expectClose, expectParts } from "./compare.js";
import qutip from "./fixtures/qutip.json";

const { complex } = q;

describe("agrees with QuTiP", () => {
  const ket = q
    .tensor(q.coherent(3, complex(0.4, 0.7)), q.basis(2, 0), q.spinCoherent(0.5, 1, 2))
    .add(q.basis([3, 2, 2], [1, 1, 1]).mul(complex(0, 0.6)))
    .unit();
  const pair = ket.ptrace([1, 2]);
  const mode = q
    .squeeze(6, complex(0.2, -0.3))
    .mul(q.coherent(6, complex(0.5, 0.8)))
    .proj()
    .mul(0.7)
    .add(q.thermalDm(6, 0.4).mul(0.3));
  const other = q.coherentDm(6, complex(0, -0.3)).add(q.thermalDm(6, 1)).div(2);
  const skew = q.destroy(3).add(q.num(3).mul(complex(0, 0.3)), q.create(3).pow(2).mul(0.5), 2);
  const generator = q.liouvillian(q.sigmay().mul(0.3).add(q.sigmaz()), [
    q
      .sigmam()
      .mul(0.5)
      .add(q.sigmaz().mul(complex(0, 0.2))),
  ]);
  const [channel, gate] = [
    generator.expm(),
    q.sigmay().mul(0.2).add(q.sigmaz().mul(0.9)).mul(complex(0, -1)).expm(),
  ];
  const grid = [
    [-1.5, 0, 0.4, 2],
    [-0.7, 0, 1.1],
  ];
  const answers = {
    ket: () => ket,
    "ptrace of a ket": () => pair,
    "ptrace of a density matrix": () => q.ket2dm(ket).ptrace([2, 0]),
    permute: () => ket.permute([2, 0, 1]),
    mode: () => mode,
    spin: () => [..."xyz+-"].map((axis) => q.jmat(1.5, axis)),
    quadratures: () => [q.position(3), q.momentum(3)],
    functions: () => [skew.expm(), skew.sqrtm(), skew.inv()],
    "root of a state": () => mode.sqrtm(),
    eigenvalues: () => skew.eigenvalues().sort((a, b) => a.im - b.im),
    eigenenergies: () => mode.eigenenergies(),
    superoperators: () => [generator, q.spre(q.sigmay()), q.spost(q.sigmap()), q.toChoi(generator.expm())],
    stacked: () => q.operatorToVector(skew),
    measures: () => [
      skew.norm(),
      q.expect(q.destroy(6), mode),
      q.variance(q.num(6), mode),
      q.fidelity(mode, other),
      q.fidelity(q.coherent(6, 0.2), mode),
      q.tracedist(mode, other),
      q.entropyVn(mode, { base: 2 }),
      q.entropyLinear(mode),
      q.entropyMutual(pair, 0, 1),
      q.concurrence(pair),
    ],
    "distances of states and maps": () => [
      q.hilbertDist(mode, other),
      q.processFidelity(channel),
      q.processFidelity(channel, gate),
      q.processFidelity(gate),
      q.averageGateFidelity(channel, gate),
      q.averageGateFidelity(gate, q.sigmaz()),
    ],
    "product of maps": () =>
      q.superTensor(channel, q.sprepost(skew, q.destroy(3))).mul(ket.ptrace([0, 2]).permute([1, 0])),
    "two-mode squeezing": () =>
      q.squeezing(q.tensor(q.destroy(2), q.qeye(3)), q.tensor(q.qeye(2), q.destroy(3)), complex(0.4, -0.2)),
    clebsch: () => [
      q.clebsch(1, 0.5, 0.5, 0, 0.5, 0.5),
      q.clebsch(2.5, 1, 1.5, -1.5, 1, -0.5),
      q.clebsch(3, 2, 4, 1, -2, -1),
      q.clebsch(1, 1, 1, 0, 0, 0),
      q.clebsch(1, 1, 2, 1, 0, 0),
      q.clebsch(7.5, 6, 4.5, 2.5, -3, -0.5),
    ],
    numbers: () => [
      q.nThermal(0.7, 2),
      q.stateNumberIndex([3, 2, 4], [2, 0, 3]),
      q.stateIndexNumber([3, 2, 4], 13),
    ],
    wigner: () => q.wigner(mode, ...grid),
    qfunc: () => q.qfunc(mode, ...grid),
  };
  // QuTiP's fidelity and concurrence take roots of eigenvalues that are zero to rounding.
  test.each(Object.keys(qutip))("%s", (name) =>
    expectParts(answers[name](), qutip[name], name === "measures" ? 1e-7 : 1e-9),
  );
});

test.each([1, 2, 3])("identities hold for the random objects of seed %i", (seed) => {
  const [unitary, hermitian, density] = [q.randUnitary, q.randHerm, q.randDm].map((make) =>
    make([2, 3], { seed }),
  );
  const ket = q.randKet([2, 3], { seed });
  expectClose(unitary.mul(unitary.dag()), q.qeye([2, 3]));
  expect(q.randDm([2, 3], { seed }).equals(density, 0)).toBe(true);
  expect(q.purity(q.randDm(4, { seed, rank: 1 }))).toBeCloseTo(1, 12);
  expect(q.fidelity(ket.proj(), density)).toBeCloseTo(q.fidelity(ket, density), 10);
  expect(q.entropyVn(ket.ptrace(0))).toBeCloseTo(q.entropyVn(ket.ptrace(1)), 10);
  expectClose(q.toSuper(unitary).mul(density), unitary.mul(density, unitary.dag()));
  expectClose(q.vectorToOperator(q.spre(hermitian).mul(q.operatorToVector(density))), hermitian.mul(density));

  const { values, states } = hermitian.eigenstates();
  expectClose(hermitian.transform(states).diag(), values);
  expectClose(ket.transform(states).transform(states, { inverse: true }), ket);
  expectClose(hermitian.matrixElement(states[0], states[0]), hermitian.groundstate().energy);

  const map = q.liouvillian(hermitian, [unitary.mul(0.4)]).expm();
  const images = q.toKraus(map).map((kraus) => kraus.mul(density, kraus.dag()));
  expectClose(
    images.reduce((sum, image) => sum.add(image)),
    map.mul(density),
  );
  expect([map, map.mul(0.9), map.inv()].map(q.isCptp)).toEqual([true, false, false]);
});

test("the Wigner function stays exact at high photon numbers", () => {
  expect(q.wigner(q.fock(300, 299), [0], [0])[0][0]).toBeCloseTo(-1 / Math.PI, 10);
  const state = q.coherent(110, complex(5, -4));
  const [x, p] = [5 * Math.SQRT2, -4 * Math.SQRT2];
  expectClose(q.wigner(state, [x, x + 1, -x], [p]), [1 / Math.PI, 1 / Math.PI / Math.E, 0], 1e-8);
});

test("operators on many qubits stay sparse", () => {
  const flip = q.tensor(Array.from({ length: 14 }, q.sigmax));
  expect(flip.mul(q.basis(Array(14).fill(2))).get(2 ** 14 - 1)).toEqual(complex(1));
  expect(() => flip.expm()).toThrow(expect.objectContaining({ code: "limit-exceeded" }));
});

test("an object prints its kind and entries", () => {
  expect(String(q.sigmay())).toBe("Qobj: oper with dims [[2], [2]]\n    0  -1i\n   1i    0");
});

test.each([
  [
    () => q.tensor(q.qeye(2), q.qeye(3)).mul(q.basis([3, 2])),
    /dims \[\[2, 3\], \[2, 3\]\] and ket with dims \[\[3, 2\], \[1\]\]/,
  ],
  [() => q.basis(2).add(1), /square operator/],
  [() => q.basis(3, 3), /from 0 to 2, got 3/],
  [() => new q.Qobj([[1, 2], [3]]), /Row 1/],
  [() => new q.Qobj([1, Number.NaN]), /Entry \(1, 0\)/],
  [() => new q.Qobj([1, 0, 0], { dims: [[2], [1]] }), /do not fit/],
  [() => q.sigmax().mul(undefined), /finite number/],
  [() => q.tensor(q.basis(2), q.qeye(2)), /only kets/],
  [() => q.tensor(Array(30).fill(q.qeye(2))), /limit/],
  [() => q.basis([2, 2]).ptrace([0, 0]), /twice/],
  [() => q.destroy(3).eigenenergies(), /Hermitian/],
  [() => q.destroy(2).sqrtm(), /no principal/],
  [() => q.fidelity(q.basis(2).mul(2), q.basis(2)), /length of 2/],
  [() => q.entropyVn(q.maximallyMixedDm(2), 2), /expected an object/],
  [() => q.wigner(q.basis([2, 2]), [0], [0]), /one mode/],
  [() => q.jmat(0.3, "x"), /spin/],
])("bad input %# is refused with its cause", (act, message) => expect(act).toThrow(message));

test("Clebsch–Gordan coefficients stay orthonormal at large spins", () => {
  const column = (j3) =>
    Array.from({ length: 121 }, (_, k) => q.clebsch(60, 80.5, j3, k - 60, 60.5 - k, 0.5));
  const dot = (a, b) => a.reduce((sum, value, k) => sum + value * b[k], 0);
  const [a, b] = [column(70.5), column(71.5)];
  expectClose([dot(a, a), dot(a, b)], [1, 0], 1e-13);
  expect(q.clebsch(1, 1, 3, 0, 0, 0)).toBe(0);
  expect(() => q.clebsch(1, 1, 1, 0.5, 0, 0.5)).toThrow("m1 must differ from 1 by a whole number");
});

test("the average fidelity of a lossy gate is the mean over the six axes", () => {
  const lossy = new q.Qobj([
    [1, 0.1],
    [0, q.polar(0.8, 0.3)],
  ]);
  const target = q.randUnitary(2, { seed: 1 });
  const kets = [q.sigmax(), q.sigmay(), q.sigmaz()].flatMap((axis) => axis.eigenstates().states);
  const overlaps = kets.map((ket) => target.mul(ket).overlap(lossy.mul(ket)));
  const mean = overlaps.reduce((sum, { re, im }) => sum + (re ** 2 + im ** 2) / 6, 0);
  expectClose(
    [lossy, q.toSuper(lossy)].map((map) => q.averageGateFidelity(map, target)),
    [mean, mean],
  );
  expect(() => q.processFidelity(target, lossy)).toThrow("not unitary");
});

test("states are extracted in the order asked, and small parts tidied away", () => {
  expectClose(q.destroy(4).extractStates([3, 0, 2]), [0, 0, 0, 0, 0, 0, Math.sqrt(3), 0, 0]);
  expect(q.basis([2, 3], [1, 1]).extractStates([0, 4]).equals(q.basis(2, 1))).toBe(true);
  expect(() => q.destroy(4).extractStates([1, 1])).toThrow("different rows");
  const ket = new q.Qobj([complex(1, 1e-13), 1e-6]);
  expect(ket.tidyup().equals(new q.Qobj([1, 1e-6]), 0)).toBe(true);
  expect(ket.tidyup(1e-3).equals(q.basis(2, 0), 0)).toBe(true);
});

test("a misspelt option is refused, where it would give other numbers", () => {
  expect(() => new q.Qobj([1, 0, 0, 0], { dim: [[2, 2], [1]] })).toThrow('"dim"');
  expect(() => q.sigmax().transform(q.sigmay().eigenstates().states, { invert: true })).toThrow('"invert"');
  expect(() => q.entropyVn(q.maximallyMixedDm(2), { basis: 2 })).toThrow("(known: base)");
  expect(() => q.d2States("Cs", { m: 0.5 })).toThrow('"m"');
});
