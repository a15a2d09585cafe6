// Two-time correlations by the quantum regression theorem: ⟨A(t) B(t + τ) C(t)⟩ = Tr B V(t + τ, t)[C ρ(t) A].

import { refuse } from "../../input/refuse.js";
import { type ComplexArray, modulus } from "../../numerics/linear-algebra/complex.js";
import { norm } from "../../numerics/linear-algebra/vectors.js";
import { runLinearFlow } from "../../numerics/ode/linear-flow.js";
import { checkTimes } from "../../numerics/ode/times.js";
import { runStepsAsync } from "../../numerics/steps.js";
import { checkArity } from "../quantum/arguments.js";
import { stackColumns } from "../quantum/lindblad.js";
import { expect } from "../quantum/measures.js";
import { qeye } from "../quantum/operators.js";
import { checkOperator, type Qobj } from "../quantum/qobj.js";
import { evolve, initialDensity } from "./evolve.js";
import { type Equation, Model } from "./model.js";
import {
  checkSolverOptions,
  DEFAULT_TOLERANCE,
  INTEGRATION_OPTIONS,
  type IntegrationOptions,
  type OutputOptions,
} from "./options.js";
import { Readout, traceFunctionals } from "./readout.js";
import { type Evolution, toSeries } from "./result.js";
import { findSteadyState } from "./steady-state.js";
import type { Hamiltonian, JumpOperator } from "./terms.js";

export interface CorrelationOptions extends IntegrationOptions {
  /** Jump operators, each with the square root of its rate. */
  readonly cOps?: readonly JumpOperator[];
  /** The state at t = 0. Default: the steady state. */
  readonly initialState?: Qobj;
}

/** A value for each delay. */
export interface Correlation extends ComplexArray {
  /** The largest error of any of them. */
  readonly errorEstimate: number;
}

/** Signals weaker than this share of an operator's norm do not tighten the tolerance further. */
export const FAINTEST = 1e-12;
/** What rounding leaves of a sum, relative to the sum of its terms' moduli. */
export const ROUNDING = 1e-14;

/** ⟨A(τ) B(0)⟩ for each delay τ. */
export async function correlation2op1t(
  hamiltonian: Hamiltonian,
  delays: ArrayLike<number>,
  a: Qobj,
  b: Qobj,
  options?: CorrelationOptions,
): Promise<Correlation> {
  checkArity("correlation2op1t", arguments, 5);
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
): Promise<Correlation[]> {
  checkArity("correlation2op2t", arguments, 6);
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
): Promise<Correlation> {
  checkArity("correlation3op1t", arguments, 6);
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
): Promise<Correlation[]> {
  checkArity("correlation3op2t", arguments, 7);
  const regression = await Regression.of(hamiltonian, [a, b, c], options);
  const { states, errorEstimate } = await regression.evolution(times);
  const weights = [b.dag().mul(b), b.mul(b.dag())].flatMap((square) =>
    states.map((state) => expect(square, state).re),
  );
  const faintness = weights.reduce((least, weight) => Math.min(least, weight)) / b.sparse.normBound() ** 2;
  const series = await regression.correlate(
    times,
    delays,
    states.map((state) => c.mul(state, a)),
    b,
    faintness || 0,
    options.onProgress,
  );
  const inherited = errorEstimate * norm(b.sparse.values) * a.sparse.normBound() * c.sparse.normBound();
  return series.map((values) => ({ ...values, errorEstimate: values.errorEstimate + inherited }));
}

/**
 * The two runs behind a correlation. A weak field is a tiny part of the state, so the tolerance is tightened by
 * the `faintness`, the share of the norm that the signal has. The first run, which finds it, assumes the least.
 */
export class Regression {
  readonly #model: Model;
  readonly #initial: Qobj;
  readonly #options: CorrelationOptions;

  private constructor(model: Model, initial: Qobj, options: CorrelationOptions) {
    this.#model = model;
    this.#initial = initial;
    this.#options = options;
  }

  static async of(
    hamiltonian: Hamiltonian,
    operators: readonly Qobj[],
    options: CorrelationOptions,
  ): Promise<Regression> {
    checkSolverOptions("correlation", options, [...INTEGRATION_OPTIONS, "cOps", "initialState"]);
    const { initialState, signal } = options;
    const model = new Model(hamiltonian, options.cOps);
    for (const operator of operators) checkOperator(operator, "Each correlated operator", model.sizes);
    const initial =
      initialState ??
      (await runStepsAsync(
        findSteadyState(model.constantLiouvillian("Without an initialState, a correlation"), model.sizes),
        { signal },
      ));
    return new Regression(model, initial, options);
  }

  /** The state at each time. Values have one more at their start, for t = 0. */
  async evolution(times: ArrayLike<number>, output: OutputOptions = {}): Promise<Evolution> {
    const { sizes } = this.#model;
    const fromZero = startAtZero(times, "times");
    const vector = initialDensity(this.#initial, sizes);
    const equation = await this.#equation(times[times.length - 1], FAINTEST, true);
    const result = await evolve(equation, vector, fromZero, new Readout(output, sizes, "density"), {
      signal: this.#options.signal,
    });
    return { ...result, states: result.states.slice(1) };
  }

  /** Tr B V(t + τ, t)[source], for each time and its source. */
  async correlate(
    times: ArrayLike<number>,
    delays: ArrayLike<number>,
    sources: readonly Qobj[],
    b: Qobj,
    faintness: number,
    onProgress?: (fraction: number) => void,
  ): Promise<Correlation[]> {
    const fromZero = startAtZero(delays, "delays");
    const series: Correlation[] = [];
    await runLinearFlow(
      {
        ...(await this.#equation(times[times.length - 1] + delays[delays.length - 1], faintness, false)),
        times: fromZero,
        observed: traceFunctionals([b.sparse], this.#model.levels),
        keepsStates: false,
        pathCount: times.length,
        path: (k) => ({ initial: stackColumns(sources[k].dense()), offset: times[k] }),
        onPath: (k, { values, finalState, error }) => {
          const [part] = toSeries(values.subarray(2), 1);
          const size = Math.max(norm(sources[k].sparse.values), norm(finalState));
          const rounding = ROUNDING * (summedModuli(b, sources[k]) + norm(values.subarray(2)));
          series.push({ ...part, errorEstimate: error * size * norm(b.sparse.values) + rounding });
        },
      },
      { signal: this.#options.signal, onProgress },
    );
    return series;
  }

  async #equation(end: number, faintness: number, isHermitian: boolean): Promise<Equation> {
    const tolerance =
      (this.#options.tolerance ?? DEFAULT_TOLERANCE) * Math.min(1, Math.max(faintness, FAINTEST));
    const fit = { ...this.#options, tolerance: Math.max(tolerance, 1e-14) };
    return { ...(await this.#model.densityEquation(0, end, fit, isHermitian)), tolerance };
  }
}

/** Σ |Bᵢⱼ| |ρⱼᵢ|: the size of Tr B ρ if nothing cancelled. */
export function summedModuli(operator: Qobj, state: Qobj): number {
  const entries = state.dense();
  let sum = 0;
  operator.sparse.forEach((row, column, re, im) => {
    sum += Math.hypot(re, im) * modulus(entries.get(column, row));
  });
  return sum;
}

function startAtZero(times: ArrayLike<number>, what: string): number[] {
  checkTimes(times, what);
  if (times[0] < 0) refuse(`The ${what} of a correlation must not be negative, got ${times[0]}.`);
  return [0, ...Array.from(times)];
}
