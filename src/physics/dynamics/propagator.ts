import { checkLimit } from "../../input/limits.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { runLinearFlow } from "../../numerics/ode/linear-flow.js";
import { checkTimes } from "../../numerics/ode/times.js";
import { checkArity } from "../quantum/arguments.js";
import { type Qobj, squareOperator } from "../quantum/qobj.js";
import { superoperator } from "../quantum/superoperators.js";
import { Model } from "./model.js";
import { checkSolverOptions, INTEGRATION_OPTIONS, type IntegrationOptions } from "./options.js";
import { splitVectors } from "./readout.js";
import type { Hamiltonian, JumpOperator } from "./terms.js";

const MAX_ENTRIES = 2 ** 26;

export interface PropagatorOptions extends IntegrationOptions {
  /** With jump operators, the propagator is a superoperator. */
  readonly cOps?: readonly JumpOperator[];
}

/** The propagator from 0 to a time, or from the first of several times to each of them. */
export function propagator(
  hamiltonian: Hamiltonian,
  time: number,
  options?: PropagatorOptions,
): Promise<Qobj>;
export function propagator(
  hamiltonian: Hamiltonian,
  times: ArrayLike<number>,
  options?: PropagatorOptions,
): Promise<Qobj[]>;
export async function propagator(
  hamiltonian: Hamiltonian,
  when: number | ArrayLike<number>,
  options: PropagatorOptions = {},
): Promise<Qobj | Qobj[]> {
  checkArity("propagator", arguments, 3);
  checkSolverOptions("propagator", options, [...INTEGRATION_OPTIONS, "cOps"]);
  const model = new Model(hamiltonian, options.cOps);
  const { matrices } = await propagatorMatrices(model, typeof when === "number" ? [0, when] : when, options);
  const maps = matrices.map((matrix) => (model.isOpen ? superoperator : squareOperator)(matrix, model.sizes));
  return typeof when === "number" ? maps[1] : maps;
}

/** `error` is the largest of any column. */
export async function propagatorMatrices(
  model: Model,
  times: ArrayLike<number>,
  options: IntegrationOptions,
): Promise<{ matrices: ComplexMatrix[]; error: number }> {
  checkTimes(times);
  const size = model.isOpen ? model.levels ** 2 : model.levels;
  checkLimit(times.length * size ** 2, MAX_ENTRIES, "The number of entries in the propagators");
  const [start, end] = [times[0], times[times.length - 1]];
  const equation = await (model.isOpen
    ? model.densityEquation(start, end, options, false)
    : model.ketEquation(start, end, options));
  const transposed = Array.from(times, () => new ComplexMatrix(size, size));
  let error = 0;
  await runLinearFlow(
    {
      ...equation,
      times,
      observed: { forms: [] },
      keepsStates: true,
      pathCount: size,
      path: (column) => ({ initial: new Float64Array(2 * size).fill(1, 2 * column, 2 * column + 1) }),
      onPath(column, result) {
        for (const [k, state] of splitVectors(result.states, 2 * size).entries())
          transposed[k].data.set(state, 2 * size * column);
        error = Math.max(error, result.error);
      },
    },
    options,
  );
  return { matrices: transposed.map((matrix) => matrix.transpose()), error };
}
