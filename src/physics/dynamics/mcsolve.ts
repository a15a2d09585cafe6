import { checkLimit } from "../../input/limits.js";
import type { SeedOptions, ThreadOptions } from "../../input/options.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { addScaled } from "../../numerics/linear-algebra/vectors.js";
import { runLinearFlow } from "../../numerics/ode/linear-flow.js";
import { checkTimes } from "../../numerics/ode/times.js";
import { freshSeed, Random } from "../../numerics/random.js";
import { RunningMean } from "../../numerics/running-mean.js";
import { type Qobj, squareOperator } from "../quantum/qobj.js";
import { checkKet, ketObservables, type MesolveOptions, splitVectors, toKet } from "./evolve.js";
import { type Hamiltonian, Model } from "./model.js";
import { checkSolverOptions, INTEGRATION_OPTIONS, OUTPUT_OPTIONS } from "./options.js";
import { type Trajectory, type TrajectoryEvolution, toSeries } from "./result.js";

const MAX_KEPT_NUMBERS = 2 ** 26;

export interface McsolveOptions extends MesolveOptions, SeedOptions, ThreadOptions {
  /** The number of trajectories. Default: 500. */
  readonly ntraj?: number;
  /** Keeps each trajectory's expectation values and states, not only their means. */
  readonly keepRuns?: boolean;
}

/** Solves the Lindblad equation by averaging quantum-jump trajectories of a ket. */
export async function mcsolve(
  hamiltonian: Hamiltonian,
  initial: Qobj,
  times: ArrayLike<number>,
  options: McsolveOptions = {},
): Promise<TrajectoryEvolution> {
  checkSolverOptions("mcsolve", options, [
    ...INTEGRATION_OPTIONS,
    ...OUTPUT_OPTIONS,
    "cOps",
    "ntraj",
    "seed",
    "threads",
    "keepRuns",
  ]);
  checkTimes(times);
  const {
    eOps = [],
    storeStates = eOps.length === 0,
    ntraj = 500,
    seed = freshSeed(),
    keepRuns = false,
  } = options;
  const model = new Model(hamiltonian, options.cOps);
  const { sizes, levels } = model;
  checkKet(initial, sizes);
  const perRun = keepRuns ? eOps.length + (storeStates ? levels : 0) : 0;
  const kept = times.length * (ntraj * perRun + (storeStates ? levels ** 2 : 0));
  checkLimit(kept, MAX_KEPT_NUMBERS, "The number of values that storeStates and keepRuns would keep");

  const vector = initial.unit().dense().data;
  const observed = ketObservables(eOps, sizes);
  const expectations = new RunningMean(2 * eOps.length * times.length);
  const densities = storeStates ? Array.from(times, () => new ComplexMatrix(levels, levels)) : [];
  const trajectories: Trajectory[] = [];
  let errorEstimate = 0;
  await runLinearFlow(
    {
      ...(await model.ketEquation(times[0], times[times.length - 1], options)),
      times,
      observed,
      keepsStates: storeStates,
      pathCount: ntraj,
      path: (index) => ({ initial: vector, random: new Random(seed, index) }),
      onPath(_, { values, states, jumps, error }) {
        const kets = splitVectors(states, vector.length);
        expectations.add(values);
        for (const [k, ket] of kets.entries()) addProjector(densities[k], ket, 1 / ntraj);
        errorEstimate = Math.max(errorEstimate, error);
        trajectories.push(
          keepRuns
            ? { jumps, expect: toSeries(values, eOps.length), states: kets.map((ket) => toKet(ket, sizes)) }
            : { jumps },
        );
      },
    },
    options,
  );
  return {
    times: Float64Array.from(times),
    expect: toSeries(expectations.mean, eOps.length),
    standardErrors: toSeries(expectations.standardError(), eOps.length),
    states: densities.map((density) => squareOperator(density, sizes)),
    trajectories,
    seed,
    errorEstimate,
  };
}

function addProjector({ rows, data }: ComplexMatrix, ket: Float64Array, weight: number): void {
  const bra = ket.map((part, k) => (k % 2 ? -weight : weight) * part);
  for (let row = 0; row < rows; row++)
    addScaled(data, row * rows, bra, 0, rows, ket[2 * row], ket[2 * row + 1]);
}
