// Two-time correlations by the quantum regression theorem: ⟨A(t) B(t + τ) C(t)⟩ = Tr B V(t + τ, t)[C ρ(t) A].
import { refuse } from "../../input/refuse.js";
import type { ComplexArray } from "../../numerics/linear-algebra/complex.js";
import { runLinearFlow } from "../../numerics/ode/linear-flow.js";
import { checkTimes } from "../../numerics/ode/times.js";
import { runStepsAsync } from "../../numerics/steps.js";
import { stackColumns } from "../quantum/lindblad.js";
import { qeye } from "../quantum/operators.js";
import { checkOperator, type Qobj } from "../quantum/qobj.js";
import { densityObservables, mesolve } from "./evolve.js";
import { type Hamiltonian, Model, type Term } from "./model.js";
import { checkSolverOptions, INTEGRATION_OPTIONS, type IntegrationOptions } from "./options.js";
import { toSeries } from "./result.js";
import { findSteadyState } from "./steady-state.js";

export interface CorrelationOptions extends IntegrationOptions {
  /** Jump operators, each with the square root of its rate. */
  readonly cOps?: readonly Term[];
  /** The state at t = 0. Default: the steady state. */
  readonly initialState?: Qobj;
}

/** ⟨A(τ) B(0)⟩ for each delay τ. */
export async function correlation2op1t(
  hamiltonian: Hamiltonian,
  delays: ArrayLike<number>,
  a: Qobj,
  b: Qobj,
  options?: CorrelationOptions,
): Promise<ComplexArray> {
  return (await correlation2op2t(hamiltonian, [0], delays, a, b, options))[0];
}

/** ⟨A(t + τ) B(t)⟩: for each time t, a series over the delays τ. */
export async function correlation2op2t(
  hamiltonian: Hamiltonian,
  times: ArrayLike<number>,
  delays: ArrayLike<number>,
  a: Qobj,
  b: Qobj,
  options?: CorrelationOptions,
): Promise<ComplexArray[]> {
  return correlation3op2t(hamiltonian, times, delays, qeye(checkOperator(a, "A").dims[0]), a, b, options);
}

/** ⟨A(0) B(τ) C(0)⟩ for each delay τ. */
export async function correlation3op1t(
  hamiltonian: Hamiltonian,
  delays: ArrayLike<number>,
  a: Qobj,
  b: Qobj,
  c: Qobj,
  options?: CorrelationOptions,
): Promise<ComplexArray> {
  return (await correlation3op2t(hamiltonian, [0], delays, a, b, c, options))[0];
}

/** ⟨A(t) B(t + τ) C(t)⟩: for each time t, a series over the delays τ. */
export async function correlation3op2t(
  hamiltonian: Hamiltonian,
  times: ArrayLike<number>,
  delays: ArrayLike<number>,
  a: Qobj,
  b: Qobj,
  c: Qobj,
  options: CorrelationOptions = {},
): Promise<ComplexArray[]> {
  checkSolverOptions("correlation", options, [...INTEGRATION_OPTIONS, "cOps", "initialState"]);
  const { initialState, onProgress, ...common } = options;
  const model = new Model(hamiltonian, options.cOps);
  for (const operator of [a, b, c]) checkOperator(operator, "Each correlated operator", model.sizes);
  const [fromZero, delaysFromZero] = [startAtZero(times, "times"), startAtZero(delays, "delays")];
  const initial =
    initialState ??
    (await runStepsAsync(
      findSteadyState(model.constantLiouvillian("Without an initialState, a correlation"), model.sizes),
      common,
    ));
  const states = (await mesolve(hamiltonian, initial, fromZero, common)).states.slice(1);
  const end = times[times.length - 1] + delays[delays.length - 1];
  const series: ComplexArray[] = [];
  await runLinearFlow(
    {
      ...(await model.densityEquation(0, end, common, false)),
      times: delaysFromZero,
      observed: densityObservables([b], model.sizes),
      keepsStates: false,
      pathCount: times.length,
      path: (k) => ({ initial: stackColumns(c.mul(states[k], a).dense()), offset: times[k] }),
      onPath: (_, { values }) => series.push(...toSeries(values.subarray(2), 1)),
    },
    options,
  );
  return series;
}

export function startAtZero(times: ArrayLike<number>, what: string): number[] {
  checkTimes(times, what);
  if (times[0] < 0) refuse(`The ${what} of a correlation must not be negative, got ${times[0]}.`);
  return [0, ...Array.from(times)];
}
