import { showValue } from "../../input/check.js";
import { refuse } from "../../input/refuse.js";
import { multiply, polar } from "../../numerics/linear-algebra/complex.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { schur } from "../../numerics/linear-algebra/general-eigen.js";
import { norm } from "../../numerics/linear-algebra/vectors.js";
import { checkTimes } from "../../numerics/ode/times.js";
import type { AsyncOptions } from "../../numerics/steps.js";
import { checkArity, checkNumbers } from "../quantum/arguments.js";
import { expect } from "../quantum/measures.js";
import { checkOperator, type Qobj } from "../quantum/qobj.js";
import { columnWithFixedPhase } from "../quantum/spectral.js";
import { checkKet } from "./evolve.js";
import { Model } from "./model.js";
import {
  checkSolverOptions,
  INTEGRATION_OPTIONS,
  type IntegrationOptions,
  OUTPUT_OPTIONS,
  type OutputOptions,
} from "./options.js";
import { propagatorMatrices } from "./propagator.js";
import { callObservable, toKet } from "./readout.js";
import type { Evolution } from "./result.js";
import type { Hamiltonian } from "./terms.js";

/** The error of one period is repeated in every period, so the default is tight. */
const FLOQUET_TOLERANCE = 1e-12;

/** The states e^(−iεt) |Φ(t)⟩ of a periodic Hamiltonian, whose modes Φ have its period. */
export interface FloquetBasis {
  readonly period: number;
  /** Ascending, between −π/period and π/period. */
  readonly quasienergies: readonly number[];
  /** At t = 0. */
  readonly modes: readonly Qobj[];
  /** All modes at each of the times. */
  modesAt(times: ArrayLike<number>, options?: AsyncOptions): Promise<Qobj[][]>;
}

export interface FloquetOptions extends IntegrationOptions {
  /** The error allowed in one period. Default: 1e-12. */
  readonly tolerance?: number;
}

export class Floquet {
  readonly #model: Model;
  readonly #options: IntegrationOptions;
  readonly period: number;
  readonly quasienergies: readonly number[];
  /** The modes at t = 0, in columns. */
  readonly #modes: ComplexMatrix;
  readonly #errorPerPeriod: number;

  private constructor(
    model: Model,
    period: number,
    options: IntegrationOptions,
    cycle: ComplexMatrix,
    error: number,
  ) {
    this.#model = model;
    this.#options = options;
    this.period = period;
    this.#errorPerPeriod = error;
    // The Schur vectors of a unitary are its eigenvectors, and stay orthonormal where levels cross.
    const { triangular, unitary } = schur(cycle);
    const pairs = Array.from({ length: model.levels }, (_, k) => {
      const { re, im } = triangular.get(k, k);
      return { energy: -Math.atan2(im, re) / period, mode: columnWithFixedPhase(unitary, k) };
    }).sort((a, b) => a.energy - b.energy);
    this.quasienergies = pairs.map(({ energy }) => energy);
    this.#modes = ComplexMatrix.from(model.levels, model.levels, (row, k) => pairs[k].mode.get(row, 0));
  }

  static async find(
    model: Model,
    period: number,
    { tolerance = FLOQUET_TOLERANCE, breakpoints, signal, onProgress }: FloquetOptions,
  ): Promise<Floquet> {
    if (model.isOpen) refuse("Floquet modes need a Hamiltonian, not a superoperator.");
    checkPeriod(model, period);
    const { matrices, error } = await propagatorMatrices(model, [0, period], {
      tolerance,
      breakpoints,
      signal,
      onProgress,
    });
    return new Floquet(model, period, { tolerance, breakpoints }, matrices[1], error);
  }

  basis(): FloquetBasis {
    const kets = (modes: ComplexMatrix): Qobj[] =>
      this.quasienergies.map((_, k) => toKet(modes.column(k), this.#model.sizes));
    return {
      period: this.period,
      quasienergies: [...this.quasienergies],
      modes: kets(this.#modes),
      modesAt: async (times, options = {}) => {
        checkSolverOptions("modesAt", options, []);
        return (await this.modesAt(checkNumbers(times, "The times"), options)).map(kets);
      },
    };
  }

  /** For each time, a matrix with the modes in its columns. */
  async modesAt(
    times: ArrayLike<number>,
    { signal, onProgress }: AsyncOptions = {},
  ): Promise<ComplexMatrix[]> {
    const phases = Array.from(times, (time) =>
      Math.max(0, time - this.period * Math.floor(time / this.period)),
    );
    const distinct = [...new Set([0, ...phases])].sort((a, b) => a - b);
    const { matrices } = await propagatorMatrices(this.#model, distinct, {
      ...this.#options,
      signal,
      onProgress,
    });
    const modes = new Map(
      distinct.map((time, k) => [time, this.#turn(matrices[k].multiply(this.#modes), time)]),
    );
    return phases.map((time) => modes.get(time) as ComplexMatrix);
  }

  /** For each time, a matrix with the Floquet states in its columns. */
  async statesAt(times: ArrayLike<number>, options: AsyncOptions): Promise<ComplexMatrix[]> {
    return (await this.modesAt(times, options)).map((modes, k) => this.#turn(modes, -times[k]));
  }

  /** The result of a run whose states are known. */
  evolution(
    times: ArrayLike<number>,
    states: readonly Qobj[],
    { eOps = [], storeStates = eOps.length === 0 }: OutputOptions,
    error = 0,
  ): Evolution {
    const series = eOps.map((operator, k) => {
      const values = states.map((state, step) =>
        typeof operator === "function"
          ? callObservable(operator, k, times[step], state)
          : expect(checkOperator(operator, `eOps[${k}]`, this.#model.sizes), state),
      );
      return { re: Float64Array.from(values, ({ re }) => re), im: Float64Array.from(values, ({ im }) => im) };
    });
    const periods = 2 + (times[times.length - 1] - times[0]) / this.period;
    return {
      times: Float64Array.from(times),
      expect: series,
      states: storeStates ? states : [],
      finalState: states[states.length - 1],
      errorEstimate: error + periods * this.#errorPerPeriod * Math.sqrt(this.#model.levels),
    };
  }

  /** Multiplies each column by e^(iεt). */
  #turn(matrix: ComplexMatrix, time: number): ComplexMatrix {
    const phases = this.quasienergies.map((energy) => polar(1, energy * time));
    return ComplexMatrix.from(matrix.rows, matrix.columns, (row, k) =>
      multiply(matrix.get(row, k), phases[k]),
    );
  }
}

function checkPeriod(model: Model, period: number): void {
  if (!(Number.isFinite(period) && period > 0))
    refuse(`The period must be a positive number, got ${showValue(period)}.`);
  // Steps of the golden ratio avoid the round fractions at which drives tend to jump.
  const times = Array.from({ length: 32 }, (_, k) => period * (((k + 1) * 0.6180339887498949) % 1));
  const scale = Math.max(...times.map((time) => norm(model.coefficientsAt(time))));
  for (const time of times) {
    const later = model.coefficientsAt(time + period);
    if (norm(model.coefficientsAt(time).map((value, k) => value - later[k])) > 1e-8 * scale) {
      refuse(
        `The Hamiltonian does not have the period ${period}: it differs between t = ${time} and one period later.`,
        { period },
      );
    }
  }
}

/** The quasienergies and Floquet modes of a Hamiltonian that repeats after `period`. */
export async function floquetBasis(
  hamiltonian: Hamiltonian,
  period: number,
  options: FloquetOptions = {},
): Promise<FloquetBasis> {
  checkArity("floquetBasis", arguments, 3);
  checkSolverOptions("floquetBasis", options, INTEGRATION_OPTIONS);
  return (await Floquet.find(new Model(hamiltonian), period, options)).basis();
}

/** Solves the Schrödinger equation of a periodic Hamiltonian, at a cost that does not grow with time. */
export async function fsesolve(
  hamiltonian: Hamiltonian,
  initial: Qobj,
  times: ArrayLike<number>,
  period: number,
  options: FloquetOptions & OutputOptions = {},
): Promise<Evolution> {
  checkArity("fsesolve", arguments, 5);
  checkSolverOptions("fsesolve", options, [...INTEGRATION_OPTIONS, ...OUTPUT_OPTIONS]);
  checkTimes(times);
  const model = new Model(hamiltonian);
  checkKet(initial, model.sizes);
  const floquet = await Floquet.find(model, period, { ...options, onProgress: undefined });
  const frames = await floquet.statesAt(times, options);
  const amplitudes = frames[0].adjoint().apply(initial.dense().data);
  return floquet.evolution(
    times,
    frames.map((frame) => toKet(frame.apply(amplitudes), model.sizes)),
    options,
  );
}
