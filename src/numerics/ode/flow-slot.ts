// The memory in which one path after another runs: `Path` in kernels/linear-flow/records.ts.
import { RydkitError } from "../../errors.js";
import type { Random } from "../random.js";
import type { Workspace } from "../wasm/workspace.js";
import { type PiecewiseFit, POLYNOMIAL_LENGTH } from "./piecewise-fit.js";

export const PATH_BYTES = 128;
const SERIES_LENGTH = 41;
const JUMP_CAPACITY = 32;
const NOTES_BYTES = 1280;
const FLOAT = { time: 0, offset: 1, error: 2 };
const WORD = { status: 8, steps: 11, jumpsMade: 12 };
const STATUS = { running: 0, finished: 1, diverged: 2 };

export interface Path {
  readonly initial: Float64Array;
  /** Added to every output time, the first of which is the path's start. */
  readonly offset?: number;
  /** Replaces the flow's coefficients. */
  readonly drive?: PiecewiseFit;
  /** Needed if the system jumps or diffuses. */
  readonly random?: Random;
  /** Takes the steps of a diffusion two at a time, with the same noise. */
  readonly isCoarse?: boolean;
}

/** The arrays are views, valid only during the call that receives them. */
export interface PathResult {
  /** Complex, by time and then by observed value. */
  readonly values: Float64Array;
  /** Complex, by time and then by entry. Empty unless states are kept. */
  readonly states: Float64Array;
  readonly finalState: Float64Array;
  readonly jumps: { readonly time: number; readonly channel: number }[];
  /** Of the state, relative to its norm: the remainders of the series and the misfit of the coefficients. */
  readonly error: number;
  readonly steps: number;
}

/** In real numbers. */
export interface SlotSizes {
  readonly vector: number;
  readonly values: number;
  readonly states: number;
  readonly terms: number;
}

export function slotBytes({ vector, values, states }: SlotSizes): number {
  return 8 * ((SERIES_LENGTH + 2) * vector + values + states);
}

/** Holds the coefficients of one path, or of all. */
export class DriveStore {
  readonly #workspace: Workspace<unknown>;
  #address = 0;
  #capacity = 0;

  constructor(workspace: Workspace<unknown>) {
    this.#workspace = workspace;
  }

  store({ edges, polynomials, error }: PiecewiseFit): StoredDrive {
    const length = edges.length + polynomials.length;
    if (length > this.#capacity) {
      this.#capacity = Math.max(length, 2 * this.#capacity);
      this.#address = this.#workspace.allocate(8 * this.#capacity);
    }
    const view = this.#workspace.float64(this.#address, length);
    view.set(polynomials);
    view.set(edges, polynomials.length);
    return { polynomials: this.#address, edges: this.#address + 8 * polynomials.length, error };
  }
}

export interface StoredDrive {
  readonly edges: number;
  readonly polynomials: number;
  readonly error: number;
}

export class Slot {
  readonly drives: DriveStore;
  readonly #workspace: Workspace<unknown>;
  readonly #record: number;
  readonly #sizes: SlotSizes;
  readonly #at: Record<"series" | "work" | "notes" | "values" | "states" | "draws", number>;
  #random: Random | undefined;
  #jumps: PathResult["jumps"] = [];

  constructor(workspace: Workspace<unknown>, record: number, sizes: SlotSizes) {
    this.drives = new DriveStore(workspace);
    this.#workspace = workspace;
    this.#record = record;
    this.#sizes = sizes;
    this.#at = {
      series: workspace.allocate(8 * SERIES_LENGTH * sizes.vector),
      work: workspace.allocate(16 * sizes.vector),
      notes: workspace.allocate(NOTES_BYTES + 16 * POLYNOMIAL_LENGTH * sizes.terms),
      values: workspace.allocate(8 * sizes.values),
      states: sizes.states > 0 ? workspace.allocate(8 * sizes.states) : 0,
      draws: workspace.allocate(16 * JUMP_CAPACITY),
    };
  }

  /** The path's time without its offset. */
  get time(): number {
    const floats = this.#floats();
    return floats[FLOAT.time] - floats[FLOAT.offset];
  }

  begin({ initial, offset = 0, random, isCoarse }: Path, firstTime: number, drive: StoredDrive): void {
    const { series, work, notes, values, states, draws } = this.#at;
    this.#random = random;
    this.#jumps = [];
    this.#workspace.float64(series, this.#sizes.vector).set(initial);
    this.#floats().set([offset + firstTime, offset, drive.error, random?.uniform() ?? 0]);
    this.#words().set(
      [
        STATUS.running,
        0,
        0,
        0,
        0,
        drive.edges,
        drive.polynomials,
        series,
        work,
        notes,
        values,
        states,
        draws,
        isCoarse ? 2 : 1,
        0,
      ],
      WORD.status,
    );
    this.#draw(JUMP_CAPACITY);
  }

  /** Takes the jumps made so far and renews their draws. True once the path has ended. */
  collect(): boolean {
    const words = this.#words();
    if (words[WORD.status] === STATUS.diverged) {
      const time = this.#floats()[FLOAT.time];
      const message = `The solver stalled at t = ${time}: the state grows without bound, or changes faster than times this large can resolve.`;
      throw new RydkitError("not-converged", message, { time });
    }
    const made = words[WORD.jumpsMade];
    const isFinished = words[WORD.status] === STATUS.finished;
    const records = this.#workspace.float64(this.#at.draws, 2 * made);
    // Draws are renewed only when all are spent, so where a task happened to end changes nothing.
    if (made === JUMP_CAPACITY || isFinished) {
      for (let k = 0; k < records.length; k += 2) {
        if (records[k + 1] >= 0) this.#jumps.push({ time: records[k], channel: records[k + 1] });
      }
      if (!isFinished) this.#draw(made);
      words[WORD.jumpsMade] = 0;
    }
    return isFinished;
  }

  result(): PathResult {
    return {
      values: this.#workspace.float64(this.#at.values, this.#sizes.values),
      states: this.#workspace.float64(this.#at.states, this.#sizes.states),
      finalState: this.#workspace.float64(this.#at.series, this.#sizes.vector),
      jumps: this.#jumps,
      error: this.#floats()[FLOAT.error],
      steps: this.#words()[WORD.steps],
    };
  }

  #draw(jumps: number): void {
    if (!this.#random) return;
    const draws = this.#workspace.float64(this.#at.draws, 2 * jumps);
    for (let k = 0; k < draws.length; k++) draws[k] = this.#random.uniform();
  }

  #floats(): Float64Array {
    return this.#workspace.float64(this.#record, PATH_BYTES / 8);
  }

  #words(): Int32Array {
    return this.#workspace.int32(this.#record, PATH_BYTES / 4);
  }
}
