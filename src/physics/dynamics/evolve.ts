import { refuse } from "../../input/refuse.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import type { Observed } from "../../numerics/ode/flow-layout.js";
import { runLinearFlow } from "../../numerics/ode/linear-flow.js";
import { checkTimes } from "../../numerics/ode/times.js";
import type { AsyncOptions } from "../../numerics/steps.js";
import { checkDenseSize } from "../quantum/arguments.js";
import { stackColumns, stackedIndex, unstackColumns } from "../quantum/lindblad.js";
import { checkState } from "../quantum/measures.js";
import { checkOperator, Qobj, squareOperator } from "../quantum/qobj.js";
import { ket2dm } from "../quantum/states.js";
import { product } from "../quantum/subsystems.js";
import { type Equation, type Hamiltonian, Model, type Term } from "./model.js";
import {
  checkSolverOptions,
  INTEGRATION_OPTIONS,
  type IntegrationOptions,
  OUTPUT_OPTIONS,
  type OutputOptions,
} from "./options.js";
import { type Evolution, toSeries } from "./result.js";

export interface SesolveOptions extends IntegrationOptions, OutputOptions {
  /** Accepts a Hamiltonian that does not keep the norm. States are then not renormalised. */
  readonly allowNonHermitian?: boolean;
}

export interface MesolveOptions extends IntegrationOptions, OutputOptions {
  /** Jump operators, each with the square root of its rate. */
  readonly cOps?: readonly Term[];
}

/** Solves i dψ/dt = H ψ from `times[0]`. */
export async function sesolve(
  hamiltonian: Hamiltonian,
  initial: Qobj,
  times: ArrayLike<number>,
  options: SesolveOptions = {},
): Promise<Evolution> {
  checkSolverOptions("sesolve", options, [...INTEGRATION_OPTIONS, ...OUTPUT_OPTIONS, "allowNonHermitian"]);
  checkTimes(times);
  const model = new Model(hamiltonian);
  checkKet(initial, model.sizes);
  const observed = ketObservables(options.eOps ?? [], model.sizes);
  const equation = await model.ketEquation(times[0], times[times.length - 1], options);
  return evolve(
    equation,
    initial.dense().data,
    times,
    observed,
    (vector) => toKet(vector, model.sizes),
    options,
  );
}

/** Solves the Lindblad equation from `times[0]`. States are density matrices, even if nothing decays. */
export async function mesolve(
  hamiltonian: Hamiltonian,
  initial: Qobj,
  times: ArrayLike<number>,
  options: MesolveOptions = {},
): Promise<Evolution> {
  checkSolverOptions("mesolve", options, [...INTEGRATION_OPTIONS, ...OUTPUT_OPTIONS, "cOps"]);
  checkTimes(times);
  const model = new Model(hamiltonian, options.cOps);
  const vector = initialDensity(initial, model.sizes);
  const observed = densityObservables(options.eOps ?? [], model.sizes);
  const equation = await model.densityEquation(times[0], times[times.length - 1], options, true);
  return evolve(equation, vector, times, observed, (state) => toDensity(state, model.sizes), options);
}

async function evolve(
  equation: Equation,
  initial: Float64Array,
  times: ArrayLike<number>,
  observed: Observed,
  toState: (vector: Float64Array) => Qobj,
  options: OutputOptions & AsyncOptions,
): Promise<Evolution> {
  const count = options.eOps?.length ?? 0;
  const results: Evolution[] = [];
  await runLinearFlow(
    {
      ...equation,
      times,
      observed,
      keepsStates: options.storeStates ?? count === 0,
      pathCount: 1,
      path: () => ({ initial }),
      onPath: (_, { values, states, finalState, error }) => {
        results.push({
          times: Float64Array.from(times),
          expect: toSeries(values, count),
          states: splitVectors(states, initial.length).map(toState),
          finalState: toState(finalState),
          errorEstimate: error,
        });
      },
    },
    options,
  );
  return results[0];
}

export function checkKet(state: Qobj, sizes: readonly number[]): void {
  if (checkState(state, "The initial state", sizes).type !== "ket")
    refuse("The initial state must be a ket; mesolve takes a density matrix.");
}

/** The stacked columns of a ket's projector, or of a density matrix's Hermitian part. */
export function initialDensity(state: Qobj, sizes: readonly number[]): Float64Array {
  checkDenseSize(product(sizes), product(sizes));
  const density = ket2dm(checkState(state, "The initial state", sizes)).dense();
  return stackColumns(density.add(density.adjoint()).scale(0.5));
}

export function ketObservables(operators: readonly Qobj[], sizes: readonly number[]): Observed {
  return { forms: operators.map((operator, k) => checkOperator(operator, `eOps[${k}]`, sizes).sparse) };
}

/** Row k gives Tr(Aₖ ρ) from the stacked columns of ρ. */
export function densityObservables(
  operators: readonly Qobj[],
  sizes: readonly number[],
): { functionals: SparseMatrix } {
  const levels = product(sizes);
  const functionals = SparseMatrix.build(operators.length, levels ** 2, (add) => {
    operators.forEach((operator, k) => {
      checkOperator(operator, `eOps[${k}]`, sizes).sparse.forEach((row, column, re, im) => {
        add(k, stackedIndex(column, row, levels), re, im);
      });
    });
  });
  return { functionals };
}

export function splitVectors(vectors: Float64Array, length: number): Float64Array[] {
  return Array.from({ length: vectors.length / length }, (_, k) =>
    vectors.subarray(k * length, (k + 1) * length),
  );
}

export function toKet(vector: Float64Array, sizes: readonly number[]): Qobj {
  return new Qobj(new ComplexMatrix(vector.length / 2, 1, vector), { dims: [sizes, [1]] });
}

export function toDensity(vector: Float64Array, sizes: readonly number[]): Qobj {
  return squareOperator(unstackColumns(vector), sizes);
}
