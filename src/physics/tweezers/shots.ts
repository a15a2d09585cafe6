import type { Complex } from "../../numerics/linear-algebra/complex.js";
import type { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import { type FlowOptions, runLinearFlow } from "../../numerics/ode/linear-flow.js";
import { fitPiecewise } from "../../numerics/ode/piecewise-fit.js";
import { RunningMean } from "../../numerics/running-mean.js";
import { runSteps } from "../../numerics/steps.js";
import { liouvillianMatrix, stackedIndex, transition, transposedIndices } from "../quantum/lindblad.js";

/** A ladder of levels whose lasers differ from shot to shot. */
export interface Ladder {
  /** The part of H that is the same at all times and in all shots. */
  readonly hamiltonian: SparseMatrix;
  readonly jumps: readonly SparseMatrix[];
  /** Step k joins level k to level k + 1. */
  readonly steps: number;
  readonly shots: number;
  /** For each step, Ω in ½(Ω |k⟩⟨k + 1| + h.c.), and the energy added to level k + 1. */
  drive(
    shot: number,
  ): (time: number) => readonly { readonly rabiFrequency: Complex; readonly shift: number }[];
}

/** Solves each shot's master equation, and gathers the stacked density matrices, time by time. */
export async function averageShots(
  { hamiltonian, jumps, steps, shots, drive }: Ladder,
  initial: Float64Array,
  times: ArrayLike<number>,
  options: FlowOptions & { readonly tolerance: number },
): Promise<RunningMean> {
  const levels = hamiltonian.rows;
  const terms = Array.from({ length: steps }, (_, k) => [
    transition(levels, k, k + 1, 0.5),
    transition(levels, k + 1, k, 0.5),
    transition(levels, k + 1, k + 1),
  ])
    .flat()
    .map((operator) => liouvillianMatrix(operator));
  const span = {
    weights: terms.map((term) => term.normBound()),
    start: times[0],
    end: times[times.length - 1],
    breakpoints: [],
    tolerance: options.tolerance / 10,
    probes: 1,
  };
  const fitShot = (shot: number) => {
    const at = drive(shot);
    const evaluate = (time: number, values: Float64Array): void =>
      values.set(at(time).flatMap(({ rabiFrequency: { re, im }, shift }) => [re, im, re, -im, shift, 0]));
    return runSteps(fitPiecewise({ ...span, evaluate }));
  };
  const states = new RunningMean(initial.length * times.length);
  await runLinearFlow(
    {
      system: { constant: liouvillianMatrix(hamiltonian, jumps), terms, mirror: transposedIndices(levels) },
      drive: fitShot(0),
      times,
      observed: { forms: [] },
      keepsStates: true,
      tolerance: options.tolerance,
      pathCount: shots,
      path: (shot) => ({ initial, drive: fitShot(shot) }),
      onPath: (_, result) => states.add(result.states),
    },
    options,
  );
  return states;
}

/** One level's entry at each time, from values laid out as `averageShots` lays them. */
export function populationOf(values: Float64Array, level: number, levels: number): Float64Array {
  const stride = 2 * levels ** 2;
  return new Float64Array(values.length / stride).map(
    (_, time) => values[time * stride + 2 * stackedIndex(level, level, levels)],
  );
}
