// dY/dt = (A₀ + Σ uₖ Aₖ) Y, with the amplitudes u constant in each slot. Each step is a Taylor series, and the
// gradient is that of the series itself, taken backwards, so it is exact.

import { checkLimit } from "../../input/limits.js";
import { kernel } from "../../numerics/generated/grape.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import { storeInt32 } from "../../numerics/ode/flow-layout.js";
import type { Steps } from "../../numerics/steps.js";
import { Workspace } from "../../numerics/wasm/workspace.js";

/** See kernels/grape.ts. */
interface Exports {
  expand(generator: number, series: number, order: number, h: number, sum: number): void;
  retract(
    adjoint: number,
    controlled: number,
    series: number,
    order: number,
    h: number,
    costate: number,
    work: number,
  ): void;
}

/** The largest step times ‖A‖. */
const REACH = 5;
const MAX_ORDER = 40;
/** What the series of all steps together may leave out. */
const TRUNCATION = 1e-12;
export const MAX_PHASE = 1e6;
/** Up to this, the series of every step is kept for the way back. Beyond it, they are made again. */
const KEPT_BYTES = 2 ** 24;
/** Multiplications between pauses. */
const WORK_PER_PAUSE = 1e6;

interface Step {
  readonly length: number;
  readonly order: number;
  /** Of its series, or of its first block. */
  readonly address: number;
}

export class Propagation {
  readonly #workspace = Workspace.open<Exports>(kernel);
  readonly #durations: Float64Array;
  readonly #initial: ComplexMatrix;
  readonly #norms: number[];
  readonly #generator: Pattern;
  readonly #adjoint: Pattern;
  readonly #controlled: Pattern;
  readonly #bytes: number;
  readonly #at: Record<"series" | "state" | "work", number>;
  #store = { address: 0, blocks: 0 };
  #steps: Step[][] = [];
  #keepsSeries = false;
  #work = 0;

  /** `matrices` holds A₀ and then each Aₖ. Call `close` when done. */
  constructor(matrices: readonly SparseMatrix[], initial: ComplexMatrix, durations: Float64Array) {
    const workspace = this.#workspace;
    this.#durations = durations;
    this.#initial = initial;
    this.#norms = matrices.map((matrix) => matrix.normBound());
    this.#bytes = 8 * initial.data.length;
    this.#generator = new Pattern(workspace, matrices, initial.columns);
    this.#adjoint = new Pattern(
      workspace,
      matrices.map((matrix) => matrix.adjoint()),
      initial.columns,
    );
    this.#controlled = new Pattern(workspace, matrices.slice(1), initial.columns);
    const [series, state, work] = [MAX_ORDER + 1, 1, 2].map((blocks) =>
      workspace.allocate(blocks * this.#bytes),
    );
    this.#at = { series, state, work };
  }

  close(): void {
    this.#workspace.close();
  }

  /** ‖A‖ times the duration of each slot. Amplitudes are listed by slot, and then by control. */
  phases(amplitudes: Float64Array): Float64Array {
    const count = this.#norms.length - 1;
    return this.#durations.map((duration, slot) => {
      let norm = this.#norms[0];
      for (let k = 0; k < count; k++) norm += this.#norms[k + 1] * Math.abs(amplitudes[slot * count + k]);
      return norm * duration;
    });
  }

  /** The block at the end. */
  *forward(amplitudes: Float64Array): Steps<ComplexMatrix> {
    const { exports } = this.#workspace;
    const { series, state } = this.#at;
    this.#plan(this.phases(amplitudes));
    this.#block(state).set(this.#initial.data);
    for (const [slot, steps] of this.#steps.entries()) {
      this.#generator.assemble(amplitudes, slot);
      for (const { length, order, address } of steps) {
        this.#copy(state, address);
        if (!this.#keepsSeries) this.#copy(state, series);
        exports.expand(this.#generator.address, this.#keepsSeries ? address : series, order, length, state);
        if (this.#isTired(order)) yield;
      }
    }
    return new ComplexMatrix(this.#initial.rows, this.#initial.columns, this.#block(state).slice());
  }

  /** After `forward`: the gradient of Re ⟨costate|Y⟩ along the same amplitudes. */
  *backward(amplitudes: Float64Array, costate: ComplexMatrix, gradient: Float64Array): Steps<void> {
    const { exports } = this.#workspace;
    const { series, state, work } = this.#at;
    this.#block(state).set(costate.data);
    for (let slot = this.#steps.length - 1; slot >= 0; slot--) {
      this.#adjoint.assemble(amplitudes, slot);
      if (!this.#keepsSeries) this.#generator.assemble(amplitudes, slot);
      for (const { length, order, address } of this.#steps[slot].toReversed()) {
        if (!this.#keepsSeries) {
          this.#copy(address, series);
          exports.expand(this.#generator.address, series, order - 1, length, 0);
        }
        exports.retract(
          this.#adjoint.address,
          this.#controlled.address,
          this.#keepsSeries ? address : series,
          order,
          length,
          state,
          work,
        );
        if (this.#isTired(2 * order)) yield;
      }
      this.#controlled.takeSlopes(gradient, slot);
    }
  }

  #plan(phases: Float64Array): void {
    checkLimit(
      Math.round(phases.reduce((sum, phase) => sum + phase)),
      MAX_PHASE,
      "The fastest rate times the duration",
    );
    const plans = Array.from(phases, (phase) => {
      const count = Math.max(1, Math.ceil(phase / REACH));
      const allowed = TRUNCATION / (phases.length * count);
      let order = 2;
      for (
        let next = (phase / count) ** 3 / 6;
        next > allowed / 2 && order < MAX_ORDER;
        next *= phase / count / (++order + 1)
      );
      return { count, order };
    });
    const whole = plans.reduce((sum, { count, order }) => sum + count * (order + 1), 0);
    this.#keepsSeries = whole * this.#bytes <= KEPT_BYTES;
    const blocks = this.#keepsSeries ? whole : plans.reduce((sum, { count }) => sum + count, 0);
    if (blocks > this.#store.blocks) {
      const room = Math.ceil(1.5 * blocks);
      this.#store = { address: this.#workspace.allocate(room * this.#bytes), blocks: room };
    }
    let address = this.#store.address;
    this.#steps = plans.map(({ count, order }, slot) =>
      Array.from({ length: count }, () => {
        const step = { length: this.#durations[slot] / count, order, address };
        address += (this.#keepsSeries ? order + 1 : 1) * this.#bytes;
        return step;
      }),
    );
  }

  #isTired(products: number): boolean {
    this.#work += products * (this.#generator.entryCount * this.#initial.columns + 20);
    if (this.#work < WORK_PER_PAUSE) return false;
    this.#work = 0;
    return true;
  }

  #block(address: number): Float64Array {
    return this.#workspace.float64(address, this.#bytes / 8);
  }

  #copy(from: number, to: number): void {
    this.#block(to).set(this.#block(from));
  }
}

/** The places where any of several matrices has an entry: `Pattern` in the kernel. */
class Pattern {
  readonly address: number;
  readonly entryCount: number;
  readonly #workspace: Workspace<unknown>;
  readonly #values: number;
  /** Each matrix's entries, and where they lie among the values. */
  readonly #parts: { readonly values: Float64Array; readonly places: Int32Array }[];

  constructor(workspace: Workspace<unknown>, matrices: readonly SparseMatrix[], width: number) {
    const { rows } = matrices[0];
    const { rowStarts, columnIndices, entryCount } = SparseMatrix.build(rows, rows, (add) => {
      for (const matrix of matrices) {
        matrix.forEach((row, column) => {
          add(row, column, 1, 0);
        });
      }
    });
    this.#parts = matrices.map((matrix) => {
      const places = new Int32Array(matrix.entryCount);
      let [entry, place] = [0, 0];
      matrix.forEach((row, column) => {
        place = columnIndices.indexOf(column, Math.max(place, rowStarts[row]));
        places[entry++] = 2 * place;
      });
      return { values: matrix.values, places };
    });
    this.#workspace = workspace;
    this.entryCount = entryCount;
    this.#values = workspace.allocate(16 * entryCount);
    const ends = storeInt32(workspace, rowStarts.subarray(1));
    const offsets = storeInt32(
      workspace,
      columnIndices.map((column) => 16 * width * column),
    );
    this.address = storeInt32(workspace, [rows, 16 * width, ends, offsets, this.#values]);
  }

  /** Sets the values to the first matrix plus each other one times its amplitude in a slot. */
  assemble(amplitudes: Float64Array, slot: number): void {
    const sums = this.#workspace.float64(this.#values, 2 * this.entryCount).fill(0);
    const count = this.#parts.length - 1;
    for (let k = 0; k <= count; k++) {
      const { values, places } = this.#parts[k];
      const amplitude = k === 0 ? 1 : amplitudes[slot * count + k - 1];
      for (let entry = 0; entry < places.length; entry++) {
        sums[places[entry]] += amplitude * values[2 * entry];
        sums[places[entry] + 1] += amplitude * values[2 * entry + 1];
      }
    }
  }

  /** Turns the slopes along the entries into one along each matrix, and clears them. */
  takeSlopes(gradient: Float64Array, slot: number): void {
    const slopes = this.#workspace.float64(this.#values, 2 * this.entryCount);
    this.#parts.forEach(({ values, places }, k) => {
      let sum = 0;
      for (let entry = 0; entry < places.length; entry++)
        sum += values[2 * entry] * slopes[places[entry]] + values[2 * entry + 1] * slopes[places[entry] + 1];
      gradient[slot * this.#parts.length + k] = sum;
    });
    slopes.fill(0);
  }
}
