// One copy of the state, and its symmetric second-order steps. Neighbours' drives do not commute inside
// the subspace, so a step rotates the sites forwards and then backwards, with the diagonal around each.

import { throwIfCancelled } from "../../../errors.js";
import type { Steps } from "../../../numerics/steps.js";
import type { Workspace } from "../../../numerics/wasm/workspace.js";
import type { AtomSystem } from "../../model/system.js";
import { type PlannedPiece, type Segment, stepsIn } from "../../stepping/step-plan.js";
import { areaUntil, type Curve } from "./areas.js";
import { Basis } from "./basis.js";
import type { Cut } from "./cut.js";
import type { Shifts } from "./probe.js";
import { stageWork } from "./sizes.js";
import { buildTables, type Tables } from "./tables.js";

/** See kernels/subspace. */
export interface SubspaceExports {
  enqueueStages(queue: number, job: number, stages: number, count: number, perTask: number): void;
  enqueueShifts(queue: number, kick: number, state: number): void;
}

/** What the copies of one session share. */
export interface Space {
  readonly workspace: Workspace<SubspaceExports>;
  readonly basis: Basis;
  readonly tables: Tables;
  readonly initial: Cut["initial"];
  readonly signal: AbortSignal | undefined;
}

export function* openSpace(
  workspace: Workspace<SubspaceExports>,
  { diagram, initial }: Pick<Cut, "diagram" | "initial">,
  signal: AbortSignal | undefined,
): Steps<Space> {
  const basis = yield* Basis.list(workspace, diagram);
  return { workspace, basis, tables: yield* buildTables(workspace, basis), initial, signal };
}

const QUEUE_CAPACITY = 1024;
const STAGE_BUFFER_NUMBERS = 2 ** 15;
/** In the unit of `stageWork`: about a millisecond in a task, and 40 between two looks at the signal. */
const TASK_WORK = 1e6;
const BATCH_WORK = 4e7;
const PER_NS = 1e-3;
const TURN = 2 * Math.PI;

export class Copy {
  readonly #space: Space;
  readonly #queue: number;
  readonly #address: number;
  readonly #job: number;
  readonly #stageAddress: number;
  readonly #stageNumbers: number;
  readonly #stages: Float64Array;
  /** The phase that each site's excited level is stored without, which makes its rotation real. */
  readonly #gauges: Float64Array;
  #system!: AtomSystem;
  #decay = 0;
  #capacity = 1;
  #perTask = 1;
  #count = 0;
  /** How far the diagonal has acted, and each term's integral so far. */
  #diagonalNs = 0;
  #areas = new Float64Array();
  #gains = new Float64Array();

  constructor(space: Space, queue: number, energies: number) {
    const { workspace, basis, tables } = space;
    this.#space = space;
    this.#queue = queue;
    this.#stageNumbers = 2 + 4 * basis.order.length;
    this.#stages = new Float64Array(STAGE_BUFFER_NUMBERS);
    this.#gauges = new Float64Array(basis.order.length);
    this.#stageAddress = workspace.allocate(this.#stages.byteLength);
    this.#address = workspace.allocate(16 * basis.size);
    const fields = [...tables.fields, energies, this.#address];
    this.#job = workspace.allocate(4 * fields.length);
    workspace.int32(this.#job, fields.length).set(fields);
  }

  get data(): Float64Array {
    return this.#space.workspace.float64(this.#address, 2 * this.#space.basis.size);
  }

  /** Returns to the initial state at time 0. `decay` is how much faster r shrinks than g, in 1/µs. */
  restart(system: AtomSystem, decay: number, isParallel: boolean): void {
    const work = stageWork(this.#space.basis);
    const places = isParallel ? this.#space.tables.outerSites + 2 : 1;
    const limits = [
      BATCH_WORK / work,
      (QUEUE_CAPACITY - 1) / places,
      STAGE_BUFFER_NUMBERS / this.#stageNumbers,
    ];
    this.#capacity = Math.max(1, Math.floor(Math.min(...limits)));
    this.#perTask = isParallel ? 0 : Math.ceil(TASK_WORK / work);
    this.#system = system;
    this.#decay = decay;
    this.#count = 0;
    this.#diagonalNs = 0;
    this.#areas = new Float64Array(system.terms.length);
    this.#gains = new Float64Array(system.terms.length);
    this.#gauges.fill(0);
    const data = this.data.fill(0);
    const { basis, initial } = this.#space;
    if (!initial) data[0] = 1;
    for (const [letters, { re, im }] of initial ?? []) {
      const index = basis.indexOf(letters);
      if (index !== undefined) data.set([re, im], 2 * index);
    }
  }

  /** Takes `multiple` steps for each of the plan's, to the end of a segment. `onAdvance` gets the time covered. */
  async runLeg(
    segment: Segment,
    stepPhase: number,
    multiple: number,
    onAdvance: (ns: number) => void,
    shifts?: Shifts,
  ): Promise<void> {
    let reachedNs = this.#diagonalNs;
    const flush = async (kick?: number): Promise<void> => {
      const { workspace, signal } = this.#space;
      const numbers = this.#count * this.#stageNumbers;
      workspace.float64(this.#stageAddress, numbers).set(this.#stages.subarray(0, numbers));
      workspace.exports.enqueueStages(this.#queue, this.#job, this.#stageAddress, this.#count, this.#perTask);
      if (kick) workspace.exports.enqueueShifts(this.#queue, kick, this.#address);
      this.#count = 0;
      await workspace.run(this.#queue);
      throwIfCancelled(signal);
      onAdvance(this.#diagonalNs - reachedNs);
      reachedNs = this.#diagonalNs;
    };
    for (const piece of segment.pieces) {
      for (const stage of stagesOf(piece, multiple * stepsIn(piece, stepPhase))) {
        this.#push(stage);
        if (shifts && stage.stepNs) await flush(shifts.kick(stage.driveNs, stage.stepNs));
        else if (this.#count === this.#capacity) await flush();
      }
    }
    this.#push({ diagonalNs: segment.endNs, driveNs: segment.endNs, direction: 0 });
    await flush();
  }

  #push({ diagonalNs, driveNs, direction, curve }: Stage): void {
    const { terms } = this.#system;
    const [stages, gains, gauges] = [this.#stages, this.#gains, this.#gauges];
    for (let index = 0; index < terms.length; index++) {
      const { values, row, column } = terms[index];
      const area = areaUntil(values, row === column ? diagonalNs : driveNs, curve);
      gains[index] = (area - this.#areas[index]) * PER_NS;
      this.#areas[index] = area;
    }
    const kickNs = diagonalNs - this.#diagonalNs;
    const factor = Math.exp(-this.#decay * kickNs * PER_NS);
    this.#diagonalNs = diagonalNs;
    let at = this.#count++ * this.#stageNumbers;
    stages[at++] = kickNs;
    stages[at++] = direction;
    const { order } = this.#space.basis;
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
      stages[at++] = Math.cos(angle);
      stages[at++] = Math.sin(angle);
      stages[at++] = ((gauges[site] - gauge - level) / TURN) % 1;
      stages[at++] = factor;
      gauges[site] = gauge;
    }
  }
}

/** The diagonal acts up to one time, and then the drive up to another. */
interface Stage {
  readonly diagonalNs: number;
  readonly driveNs: number;
  readonly direction: -1 | 0 | 1;
  readonly curve?: Curve;
  /** Set where the stage ends in the middle of a step. */
  readonly stepNs?: number;
}

/** An exact piece has no drive, so it joins the next stage's diagonal. */
function* stagesOf({ startNs, endNs, stepping }: PlannedPiece, steps: number): Generator<Stage> {
  if (stepping === "exact") return;
  const curve: Curve | undefined =
    stepping === "smooth" ? [Math.floor(startNs), Math.ceil(endNs) - 1] : undefined;
  // The ripple is taken out and put back by stages of their own, which keeps the steps symmetric.
  if (curve) yield { diagonalNs: startNs, driveNs: startNs, direction: -1, curve };
  for (let fromNs = startNs; fromNs < endNs; ) {
    const toNs = stepping === "samples" ? Math.min(endNs, Math.floor(fromNs) + 1) : endNs;
    const halfNs = (toNs - fromNs) / (2 * steps);
    for (let half = 1; half <= 2 * steps; half++) {
      const driveNs = half === 2 * steps ? toNs : fromNs + half * halfNs;
      const stepNs = half % 2 === 1 ? 2 * halfNs : undefined;
      yield { diagonalNs: driveNs - halfNs / 2, driveNs, direction: stepNs ? 1 : -1, curve, stepNs };
    }
    fromNs = toNs;
  }
  if (curve) yield { diagonalNs: endNs, driveNs: endNs, direction: -1 };
}
