import { expect, test } from "vitest";
import { buildOperator, hamiltonianAt, LocalEmulator, QuantumState } from "../../../src/index.js";
import * as q from "../../../src/physics/index.js";
import {
  BlackmanWaveform,
  MockDevice,
  Pulse,
  RampWaveform,
  Register,
  Sequence,
} from "../../../src/sequence/index.js";
import { expectClose } from "../quantum/compare.js";

const register = new Register({ a: [0, 0], b: [8, 1], c: [3, 9] });
const chirp = new Pulse(new BlackmanWaveform(120, 2), new RampWaveform(120, -9, 4), 0.7);
const ising = new Sequence(register, new MockDevice())
  .declareChannel("all", "rydberg_global")
  .declareChannel("one", "rydberg_local", { initialTarget: "b" })
  .add(chirp, "all")
  .add(Pulse.constantPulse(60, 11, 3, 2), "one");
const threeLevels = new Sequence(register, new MockDevice())
  .declareChannel("all", "rydberg_global")
  .declareChannel("one", "raman_local", { initialTarget: "a" })
  .add(Pulse.constantPulse(60, 11, 3, 2), "one")
  .add(chirp, "all");
const exchange = new Sequence(register, new MockDevice())
  .declareChannel("all", "mw_global")
  .configSlmMask(["c"])
  .add(chirp, "all")
  .add(chirp, "all");

test.each([
  [ising, undefined],
  [ising, ["r", "g"]],
  [threeLevels, ["h", "g", "r"]],
  [exchange, ["d", "u"]],
] as const)(
  "the emulator and sesolve agree on a random state and observable (%#)",
  async (sequence, levels) => {
    const sizes = Array(3).fill(levels?.length ?? 2);
    const [start, observable] = [q.randKet(sizes, { seed: 1 }), q.randHerm(sizes, { seed: 2 })];
    const results = await new LocalEmulator({
      initialState: q.toQuantumState(start, { levels }),
      observables: ["state", { kind: "expectation", operator: q.toOperator(observable, { levels }) }],
      tolerance: 1e-8,
      threads: 1,
    }).run(sequence);
    const { finalState } = await q.sesolve(q.sequenceHamiltonian(sequence, { levels }), start, [
      0,
      sequence.getDuration() / 1000,
    ]);
    expectClose(q.toQobj(results.final("state"), { levels }).proj(), finalState.proj(), 1e-6);
    expectClose(results.final("expectation"), q.expect(observable, finalState), 1e-6);
  },
);

test("in Pulser's order, r is level 0 and the first atom is the first subsystem", () => {
  const pulser = { levels: ["r", "g"] } as const;
  expect(
    q.toQobj(QuantumState.fromAmplitudes({ rgg: 1 }), pulser).equals(q.basis([2, 2, 2], [0, 1, 1])),
  ).toBe(true);
  expect([...q.toQuantumState(q.fockDm([2, 2], [0, 1]), pulser).probabilities()]).toEqual([0, 0, 1, 0]);
  expect(
    q.toQobj(buildOperator(ising, [["Z", ["b"]]]), pulser).equals(q.expandOperator(q.sigmaz(), 3, 1).mul(-1)),
  ).toBe(true);
  expect(() => q.toQuantumState(q.basis([3, 3]))).toThrow("Name the levels");
  expect(() => q.toQobj(QuantumState.fromAmplitudes({ rg: 1 }), { levels: ["g", "h"] })).toThrow(
    '"r" is not among',
  );
});

test("the emulator's interleaved arrays are not taken for real kets", () => {
  const hamiltonian = hamiltonianAt(ising, 50);
  expect(new q.Qobj(hamiltonian.toMatrix()).equals(q.toQobj(hamiltonian))).toBe(true);
  const density = q.randDm([2, 2], { seed: 1 });
  expect(new q.Qobj(q.toQuantumState(density).data).equals(density)).toBe(true);
  expect(() => QuantumState.fromVector(q.toQuantumState(q.basis(2)).data)).toThrow("two numbers for each");
});

test("products and sums of local operators stay short", () => {
  const string = q.tensor(Array.from({ length: 9 }, (_, k) => [q.sigmax(), q.sigmay(), q.sigmaz()][k % 3]));
  expect(q.toOperator(string).terms.length).toBe(1);
  const chain = q
    .qzero(Array(9).fill(2))
    .add(
      ...Array.from({ length: 8 }, (_, k) =>
        q.expandOperator(q.randHerm([2, 2], { seed: k }), 9, [k, k + 1]),
      ),
    );
  const operator = q.toOperator(chain);
  expect(operator.terms.length).toBeLessThan(40);
  expect(q.toQobj(operator).equals(chain)).toBe(true);
});
