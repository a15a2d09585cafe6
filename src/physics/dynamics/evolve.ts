import { refuse } from "../../input/refuse.js";
import { runLinearFlow } from "../../numerics/ode/linear-flow.js";
import { checkTimes } from "../../numerics/ode/times.js";
import type { AsyncOptions } from "../../numerics/steps.js";
import { checkArity, checkDenseSize } from "../quantum/arguments.js";
import { stackColumns } from "../quantum/lindblad.js";
import { checkState } from "../quantum/measures.js";
import type { Qobj } from "../quantum/qobj.js";
import { ket2dm } from "../quantum/states.js";
import { product } from "../quantum/subsystems.js";
import { type Equation, Model } from "./model.js";
import {
  checkSolverOptions,
  INTEGRATION_OPTIONS,
  type IntegrationOptions,
  OUTPUT_OPTIONS,
  type OutputOptions,
} from "./options.js";
import { Readout } from "./readout.js";
import { type Evolution, toSeries } from "./result.js";
import type { Hamiltonian, JumpOperator } from "./terms.js";

export interface SesolveOptions extends IntegrationOptions, OutputOptions {
  /** Accepts a Hamiltonian that does not keep the norm. States are then not renormalised. */
  readonly allowNonHermitian?: boolean;
}

export interface MesolveOptions extends IntegrationOptions, OutputOptions {
  /** Jump operators, each with the square root of its rate. */
  readonly cOps?: readonly JumpOperator[];
}

/** Solves i dψ/dt = H ψ from `times[0]`. */
export async function sesolve(
  hamiltonian: Hamiltonian,
  initial: Qobj,
  times: ArrayLike<number>,
  options: SesolveOptions = {},
): Promise<Evolution> {
  checkArity("sesolve", arguments, 4);
  checkSolverOptions("sesolve", options, [...INTEGRATION_OPTIONS, ...OUTPUT_OPTIONS, "allowNonHermitian"]);
  checkTimes(times);
  const model = new Model(hamiltonian);
  checkKet(initial, model.sizes);
  const readout = new Readout(options, model.sizes, "ket");
  const equation = await model.ketEquation(times[0], times[times.length - 1], options);
  return evolve(equation, initial.dense().data, times, readout, options);
}

/** Solves the Lindblad equation from `times[0]`. States are density matrices, even if nothing decays. */
export async function mesolve(
  hamiltonian: Hamiltonian,
  initial: Qobj,
  times: ArrayLike<number>,
  options: MesolveOptions = {},
): Promise<Evolution> {
  checkArity("mesolve", arguments, 4);
  checkSolverOptions("mesolve", options, [...INTEGRATION_OPTIONS, ...OUTPUT_OPTIONS, "cOps"]);
  checkTimes(times);
  const model = new Model(hamiltonian, options.cOps);
  const vector = initialDensity(initial, model.sizes);
  const readout = new Readout(options, model.sizes, "density");
  const equation = await model.densityEquation(times[0], times[times.length - 1], options, true);
  return evolve(equation, vector, times, readout, options);
}

export async function evolve(
  equation: Equation,
  initial: Float64Array,
  times: ArrayLike<number>,
  readout: Readout,
  options: AsyncOptions,
): Promise<Evolution> {
  const results: Evolution[] = [];
  await runLinearFlow(
    {
      ...equation,
      ...readout.request,
      times,
      pathCount: 1,
      path: () => ({ initial }),
      onPath: (_, path) => {
        results.push({
          times: Float64Array.from(times),
          expect: toSeries(readout.values(times, path), readout.count),
          states: readout.storesStates
            ? readout.vectors(path.states).map((vector) => readout.toState(vector))
            : [],
          finalState: readout.toState(path.finalState),
          errorEstimate: path.error,
        });
      },
    },
    options,
  );
  return results[0];
}

export function checkKet(state: Qobj, sizes: readonly number[], alternative = "mesolve"): void {
  if (checkState(state, "The initial state", sizes).type !== "ket")
    refuse(`The initial state must be a ket; ${alternative} takes a density matrix.`);
}

/** The stacked columns of a ket's projector, or of a density matrix's Hermitian part. */
export function initialDensity(state: Qobj, sizes: readonly number[]): Float64Array {
  checkDenseSize(product(sizes), product(sizes));
  const density = ket2dm(checkState(state, "The initial state", sizes)).dense();
  return stackColumns(density.add(density.adjoint()).scale(0.5));
}
