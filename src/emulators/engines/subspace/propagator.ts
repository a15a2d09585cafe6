// Neighbours' drives do not commute inside the subspace. So a Strang stage becomes two sweeps: the sites
// are rotated forwards and then backwards, with the diagonal around each, which is symmetric again.

import { throwIfCancelled } from "../../../errors.js";
import type { ComplexMatrix } from "../../../numerics/linear-algebra/complex-matrix.js";
import type { Address, Workspace } from "../../../numerics/wasm/workspace.js";
import type { Curve, Propagator, Reading, Stage } from "../../stepping/propagator.js";
import type { Pairs, SplitSystem } from "../../stepping/split-system.js";
import type { CombinationExports } from "../wasm-combination.js";
import { areaUntil } from "./areas.js";
import type { Basis } from "./basis.js";
import type { Cut } from "./cut.js";
import type { Shifts } from "./probe.js";
import { stageWork } from "./sizes.js";
import type { Tables } from "./tables.js";
import { subspaceView } from "./view.js";

/** See kernels/subspace. */
export interface SubspaceExports extends CombinationExports {
  enqueueStages(queue: number, job: Address, stages: Address, count: number, perTask: number): void;
  enqueueShifts(queue: number, shifts: Address, state: Address): void;
}

/** What all the states of one session share. */
export interface Subspace extends Omit<Cut, "diagram"> {
  readonly workspace: Workspace<SubspaceExports>;
  readonly basis: Basis;
  readonly tables: Tables;
  readonly signal: AbortSignal | undefined;
}

interface Placement {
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
  #split!: SplitSystem;
  #count = 0;
  /** How far the diagonal has acted, and each term's integral so far. */
  #diagonalNs = 0;
  #areas = new Float64Array();
  #gains = new Float64Array();

  constructor(subspace: Subspace, placement: Placement) {
    const { workspace, basis, tables } = subspace;
    this.#subspace = subspace;
    this.#placement = placement;
    this.queue = placement.queue;
    this.isParallel = placement.isParallel;
    this.#sweepNumbers = 2 + 4 * basis.order.length;
    this.#gauges = new Float64Array(basis.order.length);
    this.#sweepAddress = workspace.allocate(this.#sweeps.byteLength);
    this.address = workspace.allocate(16 * basis.size);
    const fields = [...tables.fields, placement.energies.address, this.address];
    this.#job = workspace.allocate(4 * fields.length);
    workspace.int32(this.#job, fields.length).set(fields);
    const queued = (QUEUE_CAPACITY - 1) / (this.isParallel ? tables.outerSites + 2 : 1);
    const buffered = SWEEP_BUFFER_NUMBERS / this.#sweepNumbers;
    this.#capacity = Math.max(1, Math.floor(Math.min(BATCH_WORK / stageWork(basis), queued, buffered)));
  }

  get data(): Float64Array {
    return this.#subspace.workspace.float64(this.address, 2 * this.#subspace.basis.size);
  }

  restart(split: SplitSystem): void {
    this.#split = split;
    this.#count = 0;
    this.#diagonalNs = 0;
    this.#areas = new Float64Array(split.system.terms.length);
    this.#gains = new Float64Array(split.system.terms.length);
    this.#gauges.fill(0);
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
    const { workspace, basis, edges, signal } = this.#subspace;
    const data = workspace.float64(address, 2 * basis.size);
    return { data, view: subspaceView({ basis, data }, edges, signal) };
  }

  async #flush(shift: Address | undefined): Promise<void> {
    const { workspace, basis, signal } = this.#subspace;
    const numbers = this.#count * this.#sweepNumbers;
    const perTask = this.isParallel ? 0 : Math.ceil(TASK_WORK / stageWork(basis));
    workspace.float64(this.#sweepAddress, numbers).set(this.#sweeps.subarray(0, numbers));
    workspace.exports.enqueueStages(this.queue, this.#job, this.#sweepAddress, this.#count, perTask);
    if (shift) workspace.exports.enqueueShifts(this.queue, shift, this.address);
    this.#count = 0;
    await workspace.run(this.queue);
    throwIfCancelled(signal);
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
      sweeps[at++] = Math.cos(angle);
      sweeps[at++] = Math.sin(angle);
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
