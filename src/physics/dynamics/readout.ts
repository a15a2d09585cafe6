// What a solver records: operators in the kernel, and functions of the state after it.
import type { Complex } from "../../numerics/linear-algebra/complex.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import type { Observed } from "../../numerics/ode/flow-layout.js";
import { checkScalar } from "../quantum/arguments.js";
import { stackedIndex, unstackColumns } from "../quantum/lindblad.js";
import { checkOperator, Qobj, squareOperator } from "../quantum/qobj.js";
import { product } from "../quantum/subsystems.js";
import type { OutputOptions, StateFunction } from "./options.js";

export class Readout {
  readonly count: number;
  readonly storesStates: boolean;
  readonly sizes: readonly number[];
  readonly isKet: boolean;
  /** For the flow. A function takes the place of an empty operator. */
  readonly request: { readonly observed: Observed; readonly keepsStates: boolean };
  readonly #eOps: readonly (Qobj | StateFunction)[];

  constructor(
    { eOps = [], storeStates = eOps.length === 0 }: OutputOptions,
    sizes: readonly number[],
    kind: "ket" | "density",
  ) {
    this.count = eOps.length;
    this.storesStates = storeStates;
    this.sizes = sizes;
    this.isKet = kind === "ket";
    this.#eOps = eOps;
    const matrices = eOps.map((operator, k) =>
      typeof operator === "function"
        ? SparseMatrix.zeros(product(sizes))
        : checkOperator(operator, `eOps[${k}]`, sizes).sparse,
    );
    this.request = {
      observed: this.isKet ? { forms: matrices } : traceFunctionals(matrices, product(sizes)),
      keepsStates: storeStates || eOps.some((operator) => typeof operator === "function"),
    };
  }

  toState(vector: Float64Array): Qobj {
    return this.isKet ? toKet(vector, this.sizes) : toDensity(vector, this.sizes);
  }

  /** A path's states, each as a view. */
  vectors(states: Float64Array): Float64Array[] {
    return splitVectors(states, 2 * product(this.sizes) ** (this.isKet ? 1 : 2));
  }

  /** Interleaved, by time and then by observable. The flow's `values` may hold more at each time. */
  values(
    times: ArrayLike<number>,
    { values, states }: { values: Float64Array; states: Float64Array },
  ): Float64Array {
    const [width, stride] = [2 * this.count, values.length / times.length];
    const hasFunctions = this.#eOps.some((operator) => typeof operator === "function");
    if (!hasFunctions && width === stride) return values;
    const result = new Float64Array(width * times.length).map(
      (_, at) => values[Math.floor(at / width) * stride + (at % width)],
    );
    for (const [step, vector] of hasFunctions ? this.vectors(states).entries() : []) {
      const state = this.toState(vector);
      this.#eOps.forEach((measure, k) => {
        if (typeof measure !== "function") return;
        const { re, im } = callObservable(measure, k, times[step], state);
        result.set([re, im], step * width + 2 * k);
      });
    }
    return result;
  }
}

export function callObservable(measure: StateFunction, index: number, time: number, state: Qobj): Complex {
  return checkScalar(measure(time, state), `The value of eOps[${index}] at t = ${time}`);
}

/** Row k gives Tr(Aₖ ρ) from the stacked columns of ρ. */
export function traceFunctionals(
  operators: readonly SparseMatrix[],
  levels: number,
): { functionals: SparseMatrix } {
  const functionals = SparseMatrix.build(operators.length, levels ** 2, (add) => {
    operators.forEach((operator, k) => {
      operator.forEach((row, column, re, im) => {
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
