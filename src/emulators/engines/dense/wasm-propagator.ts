import { throwIfCancelled } from "../../../errors.js";
import { ComplexMatrix } from "../../../numerics/linear-algebra/complex-matrix.js";
import { runStepsAsync } from "../../../numerics/steps.js";
import { type Address, NO_ADDRESS, type Workspace } from "../../../numerics/wasm/workspace.js";
import { applyToAtom, type DenseState, digitSums } from "../../model/dense-state.js";
import type { AtomSystem } from "../../model/system.js";
import { STEPS } from "../../stepping/extrapolation.js";
import type { Propagator, Reading, Stage, StateSpace } from "../../stepping/propagator.js";
import { type Pairs, type SplitSystem, stageWork } from "../../stepping/split-system.js";
import { type CombinationExports, WasmCombination } from "../wasm-combination.js";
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
}

export interface DenseShape {
  /** The most entries that a state will have. */
  readonly entries: number;
  /** Whether a state of that size is shared between the threads. A pilot's smaller one never is. */
  readonly isParallel: boolean;
  readonly signal: AbortSignal | undefined;
}

const STAGE_NUMBERS = 5;
const MAX_STAGES = 2048;
/** The qubit sweep pads smaller registers. */
const MIN_ENTRIES = 8;
/** In the unit of `stageWork`: about a millisecond in a task, and 100 between two looks at the signal. */
const TASK_WORK = 2e6;
const BATCH_WORK = 2e8;
const PER_NS = 1e-3;

export function wasmStateSpace(
  workspace: Workspace<SplittingExports>,
  shape: DenseShape,
  firstQueue: number,
): StateSpace {
  let queue = firstQueue;
  const createPropagator = (): WasmPropagator => new WasmPropagator(workspace, shape, queue++);
  return {
    createPropagator,
    createCopies() {
      const propagators = STEPS.map(createPropagator);
      const sum = new WasmCombination(workspace, propagators, shape.entries);
      return { propagators, combine: (weights) => sum.combine(weights, propagators[0].readAt(sum.address)) };
    },
  };
}

class WasmPropagator implements Propagator {
  /** Of the state. */
  readonly address: Address;
  readonly queue: number;
  readonly #workspace: Workspace<SplittingExports>;
  readonly #shape: DenseShape;
  readonly #job: Address;
  readonly #stageAddress: Address;
  readonly #stages = new Float64Array(STAGE_NUMBERS * MAX_STAGES);
  /** Memory that later systems reuse, by purpose. */
  readonly #slots = new Map<string, { address: Address; length: number }>();
  #layout!: Omit<DenseState, "data">;
  #system!: AtomSystem;
  #meanField: Float64Array | undefined;
  #entries = 0;
  #diagonal: Int32Array | undefined;
  #isFresh = true;
  #count = 0;
  #capacity = 1;
  #stagesPerTask = 1;
  #work = 1;

  constructor(workspace: Workspace<SplittingExports>, shape: DenseShape, queue: number) {
    this.#workspace = workspace;
    this.queue = queue;
    this.#shape = shape;
    this.#job = workspace.allocate(workspace.exports.JOB_BYTES.value);
    this.#stageAddress = workspace.allocate(this.#stages.byteLength);
    this.address = workspace.allocate(16 * Math.max(shape.entries, MIN_ENTRIES));
  }

  get isParallel(): boolean {
    return this.#shape.isParallel && this.#entries === this.#shape.entries;
  }

  restart(split: SplitSystem): void {
    this.#load(split);
    this.#workspace.exports.restart(this.#job);
    this.#count = 0;
    // Memory that was never written costs nothing yet.
    if (!this.#isFresh)
      this.#workspace.float64(this.address, 2 * Math.max(this.#entries, MIN_ENTRIES)).fill(0);
    this.#isFresh = false;
    const { data, offsets } = this.#stateAt(this.address);
    const initial = this.#system.initialState;
    if (!initial) data[0] = 1;
    else if (!offsets) initial.copyTo(data);
    else writeDensity(data, offsets, initial.data, initial.kind === "vector");
  }

  #load(split: SplitSystem): void {
    const { isDensity, isQubits, damping, decay, meanField } = split;
    const system = meanField ? withShift(split.system, meanField) : split.system;
    this.#meanField = meanField;
    const { exports } = this.#workspace;
    const [atomCount, levelCount] = [system.atoms.length, system.levels.length];
    const width = isDensity ? levelCount ** 2 : levelCount;
    this.#system = system;
    this.#entries = width ** atomCount;
    this.#work = stageWork(split);
    const offsets = isDensity ? densityOffsets(atomCount, levelCount) : undefined;
    this.#layout = { atomCount, levelCount, offsets };
    this.#diagonal = offsets?.rows.map((row, index) => row + offsets.columns[index]);
    exports.setState(this.#job, this.address, atomCount, levelCount, width, isQubits, this.isParallel);

    const { weights, groupOfAtom } = groupAtoms(system);
    const terms = system.terms.flatMap(({ values, row, column, isImaginary }, index) => [
      this.#store(`series ${index}`, values),
      row,
      column,
      Number(isImaginary),
    ]);
    exports.setDrive(
      this.#job,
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
    const { exports } = this.#workspace;
    const diagonal = this.#system.atoms.length + 1;
    // The kernel counts sites from the last atom, which reverses both indices.
    const store = (name: string, matrix: Float64Array | undefined): Address =>
      matrix ? this.#store(name, matrix.map((value) => value * PER_NS).reverse()) : NO_ADDRESS;
    exports.setPairs(
      this.#job,
      this.#system.isingLevel,
      store(
        "ising",
        ising?.map((energy, at) => (at % diagonal === 0 ? -(this.#meanField?.[at / diagonal] ?? 0) : energy)),
      ),
      store("stiff", stiff),
      store("exchange", exchange),
    );
    const work = this.#work;
    const limit = this.isParallel ? exports.stageCapacity(this.#job) : MAX_STAGES;
    this.#capacity = Math.max(1, Math.min(Math.floor(BATCH_WORK / work), limit));
    this.#stagesPerTask = Math.ceil(TASK_WORK / work);
  }

  async advance(stages: Iterable<Stage>, endNs: number, onReach: (timeNs: number) => void): Promise<void> {
    for (const stage of stages) {
      this.#push(stage);
      if (this.#count < this.#capacity) continue;
      await this.#flush();
      onReach(stage.timeNs);
    }
    this.#push({ timeNs: endNs, weightNs: 0, leadNs: 0, curve: undefined });
    await this.#flush();
    onReach(endNs);
  }

  applyToAtom(atom: number, operator: ComplexMatrix): Promise<void> {
    return runStepsAsync(applyToAtom(this.#stateAt(this.address), atom, operator), {
      signal: this.#shape.signal,
    });
  }

  async read(): Promise<Reading> {
    return this.readAt(this.address);
  }

  /** Reads another state of the same system. */
  readAt(address: Address): Reading {
    const state = this.#stateAt(address);
    return {
      data: state.data,
      diagonal: this.#diagonal,
      view: denseView(state, this.#system.levels, this.#shape.signal),
    };
  }

  #stateAt(address: Address): DenseState {
    return { ...this.#layout, data: this.#workspace.float64(address, 2 * this.#entries) };
  }

  /** Writes the kernel's Stage. */
  #push({ timeNs, weightNs, leadNs, curve }: Stage): void {
    const at = STAGE_NUMBERS * this.#count++;
    const stages = this.#stages;
    const isOnCurve = curve !== undefined && timeNs < curve[1] + 1;
    stages[at] = timeNs;
    stages[at + 1] = weightNs;
    stages[at + 2] = leadNs;
    stages[at + 3] = isOnCurve ? curve[0] : 0;
    stages[at + 4] = isOnCurve ? curve[1] : 0;
  }

  async #flush(): Promise<void> {
    const { queue } = this;
    const numbers = STAGE_NUMBERS * this.#count;
    this.#workspace.float64(this.#stageAddress, numbers).set(this.#stages.subarray(0, numbers));
    this.#workspace.exports.enqueueStages(
      queue,
      this.#job,
      this.#stageAddress,
      this.#count,
      this.#stagesPerTask,
    );
    this.#count = 0;
    await this.#workspace.run(queue);
    throwIfCancelled(this.#shape.signal);
  }

  #slot(name: string, length: number): Address {
    let slot = this.#slots.get(name);
    if (!slot || slot.length < length) {
      slot = { address: this.#workspace.allocate(8 * length), length };
      this.#slots.set(name, slot);
    }
    return slot.address;
  }

  #store(name: string, values: ArrayLike<number>): Address {
    const address = this.#slot(name, values.length);
    this.#workspace.float64(address, values.length).set(values);
    return address;
  }

  #storeIntegers(name: string, values: readonly number[]): Address {
    const address = this.#slot(name, values.length);
    this.#workspace.int32(address, values.length).set(values);
    return address;
  }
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

function withShift(system: AtomSystem, weights: Float64Array): AtomSystem {
  const values = new Float64Array(system.durationNs).fill(1);
  return { ...system, terms: [...system.terms, { row: 1, column: 1, isImaginary: false, values, weights }] };
}

/** Atoms that feel the same drive share one one-atom propagator. */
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
  data: Float64Array,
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
