import { throwIfCancelled } from "../../../errors.js";
import { ComplexMatrix } from "../../../numerics/linear-algebra/complex-matrix.js";
import type { Workspace } from "../../../numerics/wasm/workspace.js";
import { type DenseState, digitSums } from "../../model/dense-state.js";
import type { AtomSystem } from "../../model/system.js";
import { type Pairs, type SplitSystem, stageWork } from "../../stepping/split-system.js";

/** See kernels/splitting. */
export interface SplittingExports {
  readonly JOB_BYTES: WebAssembly.Global;
  setState(
    job: number,
    state: number,
    sites: number,
    levels: number,
    width: number,
    isQubits: boolean,
    isParallel: boolean,
  ): void;
  setDrive(
    job: number,
    terms: number,
    termCount: number,
    groupCount: number,
    groupWeights: number,
    groupOfSite: number,
    damping: number,
    decay: number,
  ): void;
  setPairs(job: number, isingLevel: number, ising: number, stiff: number, exchange: number): void;
  restart(job: number): void;
  stageCapacity(job: number): number;
  enqueueStages(queue: number, job: number, stages: number, count: number, perTask: number): void;
  enqueueCombination(queue: number, combination: number, isSecondPass: boolean): void;
}

export interface TrackShape {
  /** The most entries that a state will have. */
  readonly entries: number;
  readonly queue: number;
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

/** One state in the kernel's memory, and the stages that are waiting to be applied to it. */
export class Track {
  /** Of the state. */
  readonly address: number;
  readonly queue: number;
  readonly #workspace: Workspace<SplittingExports>;
  readonly #signal: AbortSignal | undefined;
  readonly #job: number;
  readonly #stageAddress: number;
  readonly #stages = new Float64Array(STAGE_NUMBERS * MAX_STAGES);
  /** Memory that later systems reuse, by purpose. */
  readonly #slots = new Map<string, { address: number; length: number }>();
  #layout!: Omit<DenseState, "data">;
  #system!: AtomSystem;
  #meanField: Float64Array | undefined;
  #entries = 0;
  #isParallel = false;
  #isFresh = true;
  #count = 0;
  #capacity = 1;
  #stagesPerTask = 1;
  #work = 1;

  constructor(workspace: Workspace<SplittingExports>, shape: TrackShape) {
    this.#workspace = workspace;
    this.queue = shape.queue;
    this.#signal = shape.signal;
    this.#job = workspace.allocate(workspace.exports.JOB_BYTES.value);
    this.#stageAddress = workspace.allocate(this.#stages.byteLength);
    this.address = workspace.allocate(16 * Math.max(shape.entries, MIN_ENTRIES));
  }

  get state(): DenseState {
    return { ...this.#layout, data: this.#workspace.float64(this.address, 2 * this.#entries) };
  }

  get isFull(): boolean {
    return this.#count >= this.#capacity;
  }

  load(split: SplitSystem, isParallel: boolean): void {
    const { isDensity, isQubits, damping, decay, meanField } = split;
    const system = meanField ? withShift(split.system, meanField) : split.system;
    this.#meanField = meanField;
    const { exports } = this.#workspace;
    const [atomCount, levelCount] = [system.atoms.length, system.levels.length];
    const width = isDensity ? levelCount ** 2 : levelCount;
    this.#system = system;
    this.#entries = width ** atomCount;
    this.#isParallel = isParallel;
    this.#work = stageWork(split);
    this.#layout = {
      atomCount,
      levelCount,
      offsets: isDensity ? densityOffsets(atomCount, levelCount) : undefined,
    };
    exports.setState(this.#job, this.address, atomCount, levelCount, width, isQubits, isParallel);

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
      damping ? this.#store("damping", dampingEntries(damping.scale(PER_NS), levelCount)) : 0,
      decay * PER_NS,
    );
  }

  /** Call it with no stages waiting, and after a stage without a kick. */
  setPairs({ ising, stiff, exchange }: Pairs): void {
    const { exports } = this.#workspace;
    const diagonal = this.#system.atoms.length + 1;
    // The kernel counts sites from the last atom, which reverses both indices.
    const store = (name: string, matrix: Float64Array | undefined): number =>
      matrix ? this.#store(name, matrix.map((value) => value * PER_NS).reverse()) : 0;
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
    const limit = this.#isParallel ? exports.stageCapacity(this.#job) : MAX_STAGES;
    this.#capacity = Math.max(1, Math.min(Math.floor(BATCH_WORK / work), limit));
    this.#stagesPerTask = Math.ceil(TASK_WORK / work);
  }

  /** Returns to the initial state at time 0. */
  restart(): void {
    this.#workspace.exports.restart(this.#job);
    this.#count = 0;
    if (!this.#isFresh)
      this.#workspace.float64(this.address, 2 * Math.max(this.#entries, MIN_ENTRIES)).fill(0);
    this.#isFresh = false;
    const { data, offsets } = this.state;
    const initial = this.#system.initialState;
    if (!initial) data[0] = 1;
    else if (!offsets) initial.copyTo(data);
    else writeDensity(data, offsets, initial.data, initial.kind === "vector");
  }

  /** The fields of the kernel's Stage. */
  push(timeNs: number, weightNs: number, leadNs: number, first: number, last: number): void {
    const at = STAGE_NUMBERS * this.#count++;
    const stages = this.#stages;
    stages[at] = timeNs;
    stages[at + 1] = weightNs;
    stages[at + 2] = leadNs;
    stages[at + 3] = first;
    stages[at + 4] = last;
  }

  async flush(): Promise<void> {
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
    throwIfCancelled(this.#signal);
  }

  #slot(name: string, length: number): number {
    let slot = this.#slots.get(name);
    if (!slot || slot.length < length) {
      slot = { address: this.#workspace.allocate(8 * length), length };
      this.#slots.set(name, slot);
    }
    return slot.address;
  }

  #store(name: string, values: ArrayLike<number>): number {
    const address = this.#slot(name, values.length);
    this.#workspace.float64(address, values.length).set(values);
    return address;
  }

  #storeIntegers(name: string, values: readonly number[]): number {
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

/** Atoms that feel the same drive share one flow. */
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
