// What the dense kernels share: the system and the stages, as kernels/splitting takes them.

import { throwIfCancelled } from "../../../errors.js";
import { ComplexMatrix } from "../../../numerics/linear-algebra/complex-matrix.js";
import type { FloatArray } from "../../../numerics/linear-algebra/vectors.js";
import { runStepsAsync } from "../../../numerics/steps.js";
import { type Address, NO_ADDRESS, type Workspace } from "../../../numerics/wasm/workspace.js";
import { applyToAtom, type DenseState, digitSums } from "../../model/dense-state.js";
import type { AtomSystem } from "../../model/system.js";
import type { Propagator, Reading, Stage } from "../../stepping/propagator.js";
import { type Pairs, type SplitSystem, stageWork } from "../../stepping/split-system.js";
import type { CombinationExports } from "../wasm-combination.js";
import { denseView } from "./view.js";

/** See kernels/splitting. */
export interface SplittingExports extends CombinationExports {
  readonly JOB_BYTES: WebAssembly.Global;
  setState(
    job: Address,
    state: Address,
    sites: number,
    levels: number,
    width: number,
    isQubits: boolean,
    isParallel: boolean,
  ): void;
  setNumbers(job: Address, isSingle: boolean, isNative: boolean): void;
  setDrive(
    job: Address,
    terms: Address,
    termCount: number,
    groupCount: number,
    groupWeights: Address,
    groupOfSite: Address,
    damping: Address,
    decay: number,
  ): void;
  setPairs(job: Address, isingLevel: number, ising: Address, stiff: Address, exchange: Address): void;
  restart(job: Address): void;
  stageCapacity(job: Address): number;
  enqueueStages(queue: number, job: Address, stages: Address, count: number, perTask: number): void;
  recordBytes(job: Address): number;
  enqueueRecords(queue: number, job: Address, stages: Address, count: number, target: Address): void;
}

export interface DenseShape {
  /** The most entries that a state will have. */
  readonly entries: number;
  /** Whether a state of that size is shared between the threads. A pilot's smaller one never is. */
  readonly isParallel: boolean;
  /** Single precision, for a state vector of qubits. */
  readonly isSingle?: boolean;
  readonly signal: AbortSignal | undefined;
}

const STAGE_NUMBERS = 5;
export const MAX_STAGES = 1024;
/** The sweeps pad a smaller state with zeros. */
export const MIN_ENTRIES = 64;
/** The rest of a job is tables, which are written before they are read. */
const JOB_HEAD_BYTES = 2048;
const PER_NS = 1e-3;

export abstract class DensePropagator implements Propagator {
  readonly queue: number;
  protected readonly workspace: Workspace<SplittingExports>;
  protected readonly shape: DenseShape;
  protected readonly job: Address;
  protected readonly stageAddress: Address;
  /** Memory that later systems reuse, by purpose. */
  readonly #slots = new Map<string, { address: Address; length: number }>();
  #layout!: Omit<DenseState, "data">;
  #split!: SplitSystem;
  #entries = 0;
  #diagonal: Int32Array | undefined;
  /** The numbers of the state's memory that a run has used. The rest is zero, and costs nothing yet. */
  #usedLength = 0;
  #capacity = 1;

  constructor(workspace: Workspace<SplittingExports>, shape: DenseShape, queue: number) {
    this.queue = queue;
    this.workspace = workspace;
    this.shape = shape;
    this.job = workspace.allocate(workspace.exports.JOB_BYTES.value, JOB_HEAD_BYTES);
    this.stageAddress = workspace.allocate(8 * STAGE_NUMBERS * MAX_STAGES, 0);
  }

  /** Of the state, if it lies in the workspace. */
  abstract readonly address: Address;

  /** The first `length` numbers of the state's memory. */
  protected abstract numbers(length: number): FloatArray;

  /** `ising` is as the kernel has it, and `work` that of a stage. Returns the most stages to run at once. */
  protected abstract prepare(split: SplitSystem, ising: Float64Array | undefined, work: number): number;

  /** Runs the stages at `stageAddress`. The last of an `advance` leaves a state that can be read. */
  protected abstract run(count: number, isLast: boolean): Promise<void> | undefined;

  get isParallel(): boolean {
    return this.shape.isParallel && this.#entries === this.shape.entries;
  }

  get data(): FloatArray {
    return this.numbers(2 * this.#entries);
  }

  restart(split: SplitSystem): void {
    if (split !== this.#split) this.#load(split);
    this.workspace.exports.restart(this.job);
    this.numbers(this.#usedLength).fill(0);
    this.#usedLength = 2 * Math.max(this.#entries, MIN_ENTRIES);
    const { data } = this;
    const { offsets } = this.#layout;
    const initial = split.system.initialState;
    if (!initial) data[0] = 1;
    else if (!offsets) initial.copyTo(data);
    else writeDensity(data, offsets, initial.data, initial.kind === "vector");
  }

  #load(split: SplitSystem): void {
    const { system, isDensity, isQubits, damping, decay } = split;
    const { exports } = this.workspace;
    const [atomCount, levelCount] = [system.atoms.length, system.levels.length];
    const width = isDensity ? levelCount ** 2 : levelCount;
    this.#split = split;
    this.#entries = width ** atomCount;
    const offsets = isDensity ? densityOffsets(atomCount, levelCount) : undefined;
    this.#layout = { atomCount, levelCount, offsets };
    this.#diagonal = offsets?.rows.map((row, index) => row + offsets.columns[index]);
    exports.setState(this.job, this.address, atomCount, levelCount, width, isQubits, this.isParallel);
    exports.setNumbers(this.job, this.shape.isSingle ?? false, this.address === NO_ADDRESS);

    const { weights, groupOfAtom } = groupAtoms(system);
    const terms = system.terms.flatMap(({ values, row, column, isImaginary }, index) => [
      this.#store(`series ${index}`, values),
      row,
      column,
      Number(isImaginary),
    ]);
    exports.setDrive(
      this.job,
      this.#storeIntegers("terms", terms),
      system.terms.length,
      weights.length,
      this.#store("weights", weights.flat()),
      this.#storeIntegers("groups", groupOfAtom.reverse()),
      damping ? this.#store("damping", dampingEntries(damping.scale(PER_NS), levelCount)) : NO_ADDRESS,
      decay * PER_NS,
    );
  }

  async setPairs({ ising, stiff, exchange }: Pairs): Promise<void> {
    const split = this.#split;
    // The kernel counts sites from the last atom, which reverses both indices.
    const matrices = [ising, stiff, exchange].map((matrix) =>
      matrix?.map((value) => value * PER_NS).reverse(),
    );
    const [first, second, third] = matrices.map((matrix, at) =>
      matrix ? this.#store(`pairs ${at}`, matrix) : NO_ADDRESS,
    );
    this.workspace.exports.setPairs(this.job, split.system.isingLevel, first, second, third);
    this.#capacity = Math.max(
      1,
      Math.min(MAX_STAGES, Math.floor(this.prepare(split, matrices[0], stageWork(split)))),
    );
  }

  async advance(stages: Iterable<Stage>, endNs: number, onReach: (timeNs: number) => void): Promise<void> {
    const remaining = stages[Symbol.iterator]();
    for (let isLast = false; !isLast; ) {
      const batch = this.workspace.float64(this.stageAddress, STAGE_NUMBERS * this.#capacity);
      let count = 0;
      for (; count < this.#capacity && !isLast; count++) {
        const next = remaining.next();
        isLast = next.done === true;
        writeStage(
          batch,
          count,
          next.done ? { timeNs: endNs, weightNs: 0, leadNs: 0, curve: undefined } : next.value,
        );
      }
      const reachedNs = batch[STAGE_NUMBERS * (count - 1)];
      await this.run(count, isLast);
      throwIfCancelled(this.shape.signal);
      onReach(reachedNs);
    }
  }

  applyToAtom(atom: number, operator: ComplexMatrix): Promise<void> {
    return runStepsAsync(applyToAtom({ ...this.#layout, data: this.data }, atom, operator), {
      signal: this.shape.signal,
    });
  }

  async read(): Promise<Reading> {
    return this.readFrom(this.data);
  }

  /** Reads another state of the same system. */
  readFrom(data: FloatArray): Reading {
    const view = denseView({ ...this.#layout, data }, this.#split.system.levels, this.shape.signal);
    return { data, diagonal: this.#diagonal, view };
  }

  #slot(name: string, length: number): Address {
    let slot = this.#slots.get(name);
    if (!slot || slot.length < length) {
      slot = { address: this.workspace.allocate(8 * length), length };
      this.#slots.set(name, slot);
    }
    return slot.address;
  }

  #store(name: string, values: ArrayLike<number>): Address {
    const address = this.#slot(name, values.length);
    this.workspace.float64(address, values.length).set(values);
    return address;
  }

  #storeIntegers(name: string, values: readonly number[]): Address {
    const address = this.#slot(name, values.length);
    this.workspace.int32(address, values.length).set(values);
    return address;
  }
}

function writeStage(batch: Float64Array, index: number, { timeNs, weightNs, leadNs, curve }: Stage): void {
  const at = STAGE_NUMBERS * index;
  const isOnCurve = curve !== undefined && timeNs < curve[1] + 1;
  batch[at] = timeNs;
  batch[at + 1] = weightNs;
  batch[at + 2] = leadNs;
  batch[at + 3] = isOnCurve ? curve[0] : 0;
  batch[at + 4] = isOnCurve ? curve[1] : 0;
}

/** The kernel takes the damping of a qubit's density matrix as the real rows of x, y and z over (x, y, z, t). */
function dampingEntries(damping: ComplexMatrix, levelCount: number): Float64Array {
  if (levelCount !== 2 || damping.rows !== 4) return damping.data;
  const toBloch = ComplexMatrix.fromRows([
    [0, 1, 1, 0],
    [0, { re: 0, im: 1 }, { re: 0, im: -1 }, 0],
    [1, 0, 0, -1],
    [1, 0, 0, 1],
  ]);
  const { data } = toBloch.multiply(damping).multiply(toBloch.adjoint().scale(1 / 2));
  return data.filter((_, at) => at % 2 === 0);
}

/** Atoms that feel the same drive share a one-atom propagator. */
function groupAtoms({ atoms, terms }: AtomSystem): { weights: number[][]; groupOfAtom: number[] } {
  const weights: number[][] = [];
  const groupOfAtom = atoms.map((_, atom) => {
    const own = terms.map((term) => term.weights[atom] * PER_NS);
    const group = weights.findIndex((other) => other.every((weight, term) => weight === own[term]));
    return group >= 0 ? group : weights.push(own) - 1;
  });
  return { weights, groupOfAtom };
}

/** The kernel keeps each atom's row and column levels side by side. */
function densityOffsets(atomCount: number, levelCount: number): NonNullable<DenseState["offsets"]> {
  const strides = Array.from({ length: atomCount }, (_, atom) => levelCount ** (2 * (atomCount - 1 - atom)));
  const columns = digitSums(strides, levelCount);
  return { rows: columns.map((offset) => offset * levelCount), columns };
}

function writeDensity(
  data: FloatArray,
  { rows, columns }: NonNullable<DenseState["offsets"]>,
  source: Float64Array,
  isVector: boolean,
): void {
  for (let i = 0; i < rows.length; i++) {
    for (let j = 0; j < columns.length; j++) {
      const [to, from] = [2 * (rows[i] + columns[j]), 2 * (i * columns.length + j)];
      data[to] = isVector
        ? source[2 * i] * source[2 * j] + source[2 * i + 1] * source[2 * j + 1]
        : source[from];
      data[to + 1] = isVector
        ? source[2 * i + 1] * source[2 * j] - source[2 * i] * source[2 * j + 1]
        : source[from + 1];
    }
  }
}
