// Neighbours' drives do not commute inside the subspace. So a Strang stage becomes two sweeps: the sites
// are rotated forwards and then backwards, with the diagonal around each, which is symmetric again.

import { throwIfCancelled } from "../../../errors.js";
import type { ComplexMatrix } from "../../../numerics/linear-algebra/complex-matrix.js";
import type { FloatArray } from "../../../numerics/linear-algebra/vectors.js";
import type { Address, Workspace } from "../../../numerics/wasm/workspace.js";
import type { Curve, Propagator, Reading, Stage } from "../../stepping/propagator.js";
import type { Pairs, SplitSystem } from "../../stepping/split-system.js";
import type { CombinationExports } from "../wasm-combination.js";
import { areaUntil } from "./areas.js";
import type { Basis } from "./basis.js";
import type { Cut } from "./cut.js";
import type { Sweeper } from "./kernel.js";
import type { Shifts } from "./probe.js";
import { stageWork } from "./sizes.js";
import type { Tables } from "./tables.js";
import { subspaceView } from "./view.js";

/** See kernels/subspace. */
export interface SubspaceExports extends CombinationExports {
  enqueueStages(queue: number, job: Address, stages: Address, count: number, perTask: number): void;
  enqueueShifts(queue: number, shifts: Address, state: Address, isSingle: boolean): void;
}

/** What all the states of one session share. */
export interface Subspace extends Omit<Cut, "diagram"> {
  readonly workspace: Workspace<SubspaceExports>;
  readonly basis: Basis;
  readonly tables: Tables;
  readonly signal: AbortSignal | undefined;
}

interface Placement extends Sweeper {
  readonly queue: number;
  readonly isParallel: boolean;
  /** Each basis state's interaction energy. */
  readonly energies: { readonly address: Address; fill(pairs: Pairs): Promise<void> };
  /** Set for the probe, which gets them in the middle of each step. */
  readonly shifts: Shifts | undefined;
}

/** The diagonal acts up to one time, and then the drive up to another. */
interface Sweep {
  readonly diagonalNs: number;
  readonly driveNs: number;
  readonly direction: -1 | 0 | 1;
  readonly curve?: Curve;
  /** Set where the sweep ends in the middle of a step. */
  readonly stepNs?: number;
}

const QUEUE_CAPACITY = 1024;
const SWEEP_BUFFER_NUMBERS = 2 ** 15;
/** In the unit of `stageWork`: about a millisecond in a task, and 40 between two looks at the signal. */
const TASK_WORK = 1e6;
const BATCH_WORK = 4e7;
/** Natively, a batch may hold this many times more, and a unit of work takes about this long. */
const NATIVE_BATCHES = 4;
const NATIVE_SECONDS = 4e-10;
/** In turns. Its multiples never repeat. */
const DITHER = (Math.sqrt(5) - 1) / 2;
const PER_NS = 1e-3;
const TURN = 2 * Math.PI;

export class SubspacePropagator implements Propagator {
  /** Of the state. */
  readonly address: Address;
  readonly queue: number;
  readonly isParallel: boolean;
  readonly #subspace: Subspace;
  readonly #placement: Placement;
  readonly #job: Address;
  readonly #sweepAddress: Address;
  readonly #sweepNumbers: number;
  readonly #sweeps = new Float64Array(SWEEP_BUFFER_NUMBERS);
  readonly #capacity: number;
  /** The phase that each site's excited level is stored without, which makes its rotation real. */
  readonly #gauges: Float64Array;
  /** For single precision: what rounding has taken from each site's tangents and sines so far. */
  readonly #owed: Float64Array;
  /** For single precision: the global phase that the state is stored with, and the last step of it. */
  #dither = 0;
  #ditherStep = 0;
  #split!: SplitSystem;
  #count = 0;
  /** How far the diagonal has acted, and each term's integral so far. */
  #diagonalNs = 0;
  #areas = new Float64Array();
  #gains = new Float64Array();

  constructor(subspace: Subspace, placement: Placement) {
    const { workspace, basis, tables } = subspace;
    const { energies, isSingle = false, team } = placement;
    this.#subspace = subspace;
    this.#placement = placement;
    this.queue = placement.queue;
    this.isParallel = placement.isParallel;
    this.#sweepNumbers = 3 + 4 * basis.order.length;
    this.#gauges = new Float64Array(basis.order.length);
    this.#owed = new Float64Array(2 * basis.order.length);
    this.#sweepAddress = workspace.allocate(this.#sweeps.byteLength);
    this.address = workspace.allocate((isSingle ? 8 : 16) * basis.size);
    const fields = [tables.address, tables.rootsAddress, energies.address, this.address, Number(isSingle)];
    this.#job = workspace.allocate(4 * fields.length);
    workspace.int32(this.#job, fields.length).set(fields);
    const queued = (QUEUE_CAPACITY - 1) / (this.isParallel ? tables.outerSites + 2 : 1);
    const buffered = SWEEP_BUFFER_NUMBERS / this.#sweepNumbers;
    const timely = ((team ? NATIVE_BATCHES : 1) * BATCH_WORK) / stageWork(basis);
    this.#capacity = Math.max(1, Math.floor(Math.min(timely, queued, buffered)));
  }

  get data(): FloatArray {
    return this.#numbersAt(this.address);
  }

  restart(split: SplitSystem): void {
    this.#split = split;
    this.#count = 0;
    this.#diagonalNs = 0;
    this.#areas = new Float64Array(split.system.terms.length);
    this.#gains = new Float64Array(split.system.terms.length);
    this.#gauges.fill(0);
    this.#owed.fill(0);
    this.#dither = this.#ditherStep = 0;
    const data = this.data.fill(0);
    const { basis, initial } = this.#subspace;
    if (!initial) data[0] = 1;
    for (const [letters, { re, im }] of initial ?? []) {
      const index = basis.indexOf(letters);
      if (index !== undefined) data.set([re, im], 2 * index);
    }
  }

  setPairs(pairs: Pairs): Promise<void> {
    return this.#placement.energies.fill(pairs);
  }

  async advance(stages: Iterable<Stage>, endNs: number, onReach: (timeNs: number) => void): Promise<void> {
    const { shifts } = this.#placement;
    for (const sweep of sweepsOf(stages, endNs)) {
      this.#push(sweep);
      const shift = sweep.stepNs && shifts?.during(sweep.driveNs, sweep.stepNs);
      if (!shift && this.#count < this.#capacity && sweep.direction !== 0) continue;
      await this.#flush(shift || undefined);
      onReach(this.#diagonalNs);
    }
  }

  async applyToAtom(atom: number, operator: ComplexMatrix): Promise<void> {
    const source = new Float64Array(this.data);
    this.#subspace.basis.addProduct(this.data.fill(0), [[atom, operator]], source);
  }

  async read(): Promise<Reading> {
    return this.readAt(this.address);
  }

  /** Reads another state of the same subspace. */
  readAt(address: Address): Reading {
    const { basis, edges, signal } = this.#subspace;
    const data = this.#numbersAt(address);
    return { data, view: subspaceView({ basis, data }, edges, signal) };
  }

  #numbersAt(address: Address): FloatArray {
    const { workspace, basis } = this.#subspace;
    return workspace[this.#placement.isSingle ? "float32" : "float64"](address, 2 * basis.size);
  }

  async #flush(shift: Address | undefined): Promise<void> {
    const { workspace, basis, tables, signal } = this.#subspace;
    const { energies, isSingle = false, team } = this.#placement;
    const count = this.#count;
    const sweeps = this.#sweeps.subarray(0, count * this.#sweepNumbers);
    this.#count = 0;
    if (team) {
      await team.run(
        "subspace",
        count * stageWork(basis) * NATIVE_SECONDS,
        this.data,
        workspace.int32(tables.address, tables.length),
        workspace.float64(energies.address, basis.size),
        sweeps,
      );
    } else {
      const perTask = this.isParallel ? 0 : Math.ceil(TASK_WORK / stageWork(basis));
      workspace.float64(this.#sweepAddress, sweeps.length).set(sweeps);
      workspace.exports.enqueueStages(this.queue, this.#job, this.#sweepAddress, count, perTask);
    }
    if (shift) workspace.exports.enqueueShifts(this.queue, shift, this.address, isSingle);
    if (shift || !team) await workspace.run(this.queue);
    throwIfCancelled(signal);
  }

  /**
   * Under a steady drive, floats would round the same way in every sweep, and the error would grow with
   * the count in place of its square root. So each sweep turns the state by another phase, which the last undoes.
   */
  #nextDither(isLast: boolean): number {
    this.#ditherStep = (this.#ditherStep + DITHER) % 1;
    const turns = isLast ? -this.#dither : this.#ditherStep;
    this.#dither = (this.#dither + turns) % 1;
    return turns;
  }

  /** For the same reason, what rounding takes from a tangent or a sine goes to the next. */
  #rounded(value: number, slot: number): number {
    const rounded = Math.fround(value + this.#owed[slot]);
    this.#owed[slot] += value - rounded;
    return rounded;
  }

  /** Writes the kernel's Stage, and a Turn for each site. */
  #push({ diagonalNs, driveNs, direction, curve }: Sweep): void {
    const { terms } = this.#split.system;
    const [sweeps, gains, gauges] = [this.#sweeps, this.#gains, this.#gauges];
    for (let index = 0; index < terms.length; index++) {
      const { values, row, column } = terms[index];
      const area = areaUntil(values, row === column ? diagonalNs : driveNs, curve);
      gains[index] = (area - this.#areas[index]) * PER_NS;
      this.#areas[index] = area;
    }
    const lengthNs = diagonalNs - this.#diagonalNs;
    const factor = Math.exp(-this.#split.decay * lengthNs * PER_NS);
    this.#diagonalNs = diagonalNs;
    let at = this.#count++ * this.#sweepNumbers;
    sweeps[at++] = lengthNs;
    sweeps[at++] = direction;
    const { isSingle } = this.#placement;
    sweeps[at++] = isSingle ? this.#nextDither(direction === 0) : 0;
    const { order } = this.#subspace.basis;
    for (let site = 0; site < order.length; site++) {
      let [re, im, level] = [0, 0, 0];
      for (let index = 0; index < terms.length; index++) {
        const { weights, row, column, isImaginary } = terms[index];
        const gain = weights[order[site]] * gains[index];
        if (row === column) level += gain;
        else if (isImaginary) im += gain;
        else re += gain;
      }
      const angle = Math.sqrt(re * re + im * im);
      const gauge = direction === 0 ? 0 : -Math.PI / 2 - Math.atan2(im, re);
      const isRounded = isSingle && angle > 0;
      sweeps[at++] = isRounded ? this.#rounded(Math.tan(angle / 2), 2 * site) : Math.tan(angle / 2);
      sweeps[at++] = isRounded ? this.#rounded(Math.sin(angle), 2 * site + 1) : Math.sin(angle);
      sweeps[at++] = ((gauges[site] - gauge - level) / TURN) % 1;
      sweeps[at++] = factor;
      gauges[site] = gauge;
    }
  }
}

/** A curve's ripple is taken out and put back by sweeps of their own, which keeps the steps symmetric. */
function* sweepsOf(stages: Iterable<Stage>, endNs: number): Generator<Sweep> {
  let inside: Curve | undefined;
  for (const { timeNs, weightNs, curve } of stages) {
    const [fromNs, toNs] = [timeNs - weightNs / 2, timeNs + weightNs / 2];
    if (curve !== inside) {
      if (inside) yield { diagonalNs: fromNs, driveNs: fromNs, direction: -1 };
      if (curve) yield { diagonalNs: fromNs, driveNs: fromNs, direction: -1, curve };
      inside = curve;
    }
    yield { diagonalNs: timeNs - weightNs / 4, driveNs: timeNs, direction: 1, curve, stepNs: weightNs };
    yield { diagonalNs: timeNs + weightNs / 4, driveNs: toNs, direction: -1, curve };
  }
  if (inside) yield { diagonalNs: endNs, driveNs: endNs, direction: -1 };
  yield { diagonalNs: endNs, driveNs: endNs, direction: 0 };
}
