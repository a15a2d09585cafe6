import {
  basis,
  coherent,
  destroy,
  expect,
  linspace,
  mcsolve,
  mesolve,
  qeye,
  smesolve,
  ssesolve,
  steadyState,
  type TrajectoryEvolution,
  tensor,
} from "../../src/physics/index.js";

export interface Photons {
  readonly values: ArrayLike<number>;
  /** The largest standard error, if the values are sampled. */
  readonly samplingError?: number;
}

export interface Workload {
  readonly solver: string;
  readonly levels: number;
  /** How many times faster than QuTiP it should be. */
  readonly target: number;
  run(): Promise<Photons>;
  /** Stands in for QuTiP's run at tight tolerance when there is no Python. */
  reference(): Promise<Photons>;
}

/** A driven cavity with a two-level atom; bench/peers/open_systems.py has the same. */
export function cavityWorkloads(levels: number): Workload[] {
  const a = tensor(destroy(levels), qeye(2));
  const lower = tensor(qeye(levels), destroy(2));
  const coupling = a.dag().mul(lower, 0.25).add(a.mul(0.05));
  const hamiltonian = coupling.add(coupling.dag()).mul(2 * Math.PI);
  const cOps = [a.mul(Math.sqrt(0.1)), lower.mul(Math.sqrt(0.05))];
  const eOps = [a.dag().mul(a)];
  const initial = tensor(coherent(levels, Math.sqrt(levels / 4)), basis(2, 0));
  const times = linspace(0, 20, 200);

  const evolve = async (tolerance?: number): Promise<Photons> => ({
    values: (await mesolve(hamiltonian, initial, times, { cOps, eOps, tolerance })).expect[0].re,
  });
  const sample = async (run: Promise<TrajectoryEvolution>): Promise<Photons> => {
    const result = await run;
    return { values: result.expect[0].re, samplingError: Math.max(...result.standardErrors[0].re) };
  };
  const settle = async (): Promise<Photons> => ({
    values: [expect(eOps[0], await steadyState(hamiltonian, { cOps })).re],
  });
  const problem = [hamiltonian, initial, times] as const;
  const sampled = { eOps, ntraj: 24, seed: 1 };
  const reference = () => evolve(1e-13);
  return [
    { solver: "mesolve", levels, target: 2, run: () => evolve(), reference },
    { solver: "steadyState", levels, target: 1, run: settle, reference: settle },
    {
      solver: "mcsolve",
      levels,
      target: 3,
      run: () => sample(mcsolve(...problem, { ...sampled, cOps, ntraj: 500 })),
      reference,
    },
    {
      solver: "ssesolve",
      levels,
      target: 5,
      run: () => sample(ssesolve(...problem, { ...sampled, scOps: cOps })),
      reference,
    },
    {
      solver: "smesolve",
      levels,
      target: 5,
      run: () => sample(smesolve(...problem, { ...sampled, scOps: [cOps[0]], cOps: [cOps[1]] })),
      reference,
    },
  ].filter(({ solver }) => solver !== "smesolve" || levels <= 15);
}
