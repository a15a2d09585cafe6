import { describe, expect, test } from "vitest";
import * as q from "../../../src/physics/index.js";
import { expectClose } from "../quantum/compare.js";

const hop = (levels, to, from) => q.basis(levels, to).mul(q.basis(levels, from).dag());
const notUnique = { code: "no-unique-steady-state" };

describe("two ground levels that nothing connects", () => {
  const cOps = [hop(3, 0, 2), hop(3, 1, 2).mul(Math.sqrt(3))];

  test.each([0, 1.7])("are reported, at a splitting of %f", async (splitting) => {
    await expect(q.steadyState(q.num(3).mul(splitting), { cOps })).rejects.toMatchObject(notUnique);
  });

  test("give the long-time limit of an initial state", async () => {
    const steady = await q.steadyState(q.num(3), { cOps, initialState: q.basis(3, 2) });
    expectClose(steady.diag(), [0.25, 0.75, 0], 1e-7);
  });

  test("have one steady state once a leak joins them, however slow", async () => {
    const leak = [hop(3, 0, 1).mul(1e-5), hop(3, 1, 0).mul(2e-5)];
    expectClose((await q.steadyState(q.num(3), { cOps: [...cOps, ...leak] })).diag(), [0.2, 0.8, 0], 1e-7);
  });
});

test("a conserved quantity that no basis state shows is found", async () => {
  const unitary = q.randUnitary([2, 2], { seed: 1 });
  const hide = (operator) => unitary.mul(operator, unitary.dag());
  const collective = (operator) => hide(q.tensor(operator, q.qeye(2)).add(q.tensor(q.qeye(2), operator)));
  const [hamiltonian, cOps] = [collective(q.sigmax()), [collective(q.sigmam())]];
  await expect(q.steadyState(hamiltonian, { cOps })).rejects.toMatchObject(notUnique);
  const initialState = q.randKet([2, 2], { seed: 2 });
  const { finalState } = await q.mesolve(hamiltonian, initialState, [0, 80], { cOps });
  expectClose(await q.steadyState(hamiltonian, { cOps, initialState }), finalState, 1e-6);
  await expect(q.steadyState(hamiltonian)).rejects.toMatchObject(notUnique);
});

test("a driven, damped cavity settles in a coherent state", async () => {
  const a = q.destroy(40);
  const steady = await q.steadyState(a.add(a.dag(), q.num(40).mul(0.3)), { cOps: [a.mul(Math.sqrt(0.8))] });
  expectClose(steady, q.coherentDm(40, q.complex(-1.2, -1.6)), 1e-9);
});

test("a spin chain damped only at its ends carries the known current", async () => {
  const sites = 5;
  const on = (site, operator) =>
    q.tensor(Array.from({ length: sites }, (_, k) => (k === site ? operator : q.qeye(2))));
  const hops = Array.from({ length: sites - 1 }, (_, k) => on(k, q.sigmap()).mul(on(k + 1, q.sigmam())));
  const steady = await q.steadyState(
    hops.flatMap((term) => [term, term.dag()]),
    { cOps: [on(0, q.sigmap()), on(sites - 1, q.sigmam())] },
  );
  // Free fermions: the current is 2J²Γ/(4J² + Γ²), at any length.
  for (const term of hops) expect(Math.abs(2 * q.expect(term, steady).im)).toBeCloseTo(0.4, 10);
});

test("what has no steady state is refused", async () => {
  await expect(q.steadyState(q.spre(q.sigmaz()))).rejects.toThrow(/unit trace/);
  await expect(q.steadyState([[q.sigmaz(), Math.cos]])).rejects.toThrow(/depend on time/);
});
