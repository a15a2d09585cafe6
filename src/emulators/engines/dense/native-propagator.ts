// A state of qubits, or their density matrix, under the native loops. WebAssembly works out the
// numbers of each sweep, and holds none of the state.

import type { ComplexMatrix } from "../../../numerics/linear-algebra/complex-matrix.js";
import type { FloatArray } from "../../../numerics/linear-algebra/vectors.js";
import { alignedArray, type NativeTeam } from "../../../numerics/native.js";
import { type Address, NO_ADDRESS, type Workspace } from "../../../numerics/wasm/workspace.js";
import { STEPS } from "../../stepping/extrapolation.js";
import type { StateSpace } from "../../stepping/propagator.js";
import type { SplitSystem } from "../../stepping/split-system.js";
import { combineCopies, SUMS } from "../combination.js";
import { DensePropagator, type DenseShape, MIN_ENTRIES, type SplittingExports } from "./propagator.js";

/** For a unit of `stageWork`, roughly. */
const SECONDS_PER_WORK = 1e-10;
/** Between two looks at the signal. */
const BATCH_SECONDS = 0.1;
const BATCH_RECORD_BYTES = 2 ** 17;
/** For each number of a state, in a pass that does little with it. */
const PASS_SECONDS = 1e-9;

function stateArray({ entries, isSingle }: DenseShape): FloatArray {
  return alignedArray<FloatArray>(isSingle ? Float32Array : Float64Array, 2 * Math.max(entries, MIN_ENTRIES));
}

export function nativeStateSpace(
  workspace: Workspace<SplittingExports>,
  shape: DenseShape,
  firstQueue: number,
  team: NativeTeam,
): StateSpace {
  let queue = firstQueue;
  const createPropagator = (): NativePropagator => new NativePropagator(workspace, shape, queue++, team);
  return {
    createPropagator,
    createCopies() {
      const propagators = STEPS.map(createPropagator);
      const [first, second, third] = propagators.map(({ state }) => state);
      const sum = stateArray(shape);
      return {
        propagators,
        combine(weights) {
          const { length } = propagators[0].data;
          const answer = propagators[0].readFrom(sum.subarray(0, length));
          const padded = sum.subarray(0, Math.max(length, 2 * MIN_ENTRIES));
          return combineCopies([first, second, third], weights, answer, async (numbers, isSecond, tasks) => {
            const sums = new Float64Array(SUMS * tasks);
            const seconds = PASS_SECONDS * length;
            await team.run("combine", seconds, first, second, third, padded, numbers, Number(isSecond), sums);
            return sums;
          });
        },
      };
    },
  };
}

class NativePropagator extends DensePropagator {
  readonly address: Address = NO_ADDRESS;
  readonly state: FloatArray;
  readonly #team: NativeTeam;
  /** The last sweep's record, and then a batch's. The last stage may take two. */
  readonly #records: Address;
  #bits = 0;
  #isDensity = false;
  #energies: Float64Array = new Float64Array();
  #stageSeconds = 0;
  /** Since the state could last be read. */
  #sweeps = 0;

  constructor(workspace: Workspace<SplittingExports>, shape: DenseShape, queue: number, team: NativeTeam) {
    super(workspace, shape, queue);
    this.#team = team;
    this.state = stateArray(shape);
    this.#records = workspace.allocate(BATCH_RECORD_BYTES, 0);
  }

  override restart(split: SplitSystem): void {
    super.restart(split);
    this.#bits = split.system.atoms.length * (split.isDensity ? 2 : 1);
    this.#sweeps = 0;
  }

  protected numbers(length: number): FloatArray {
    return this.state.subarray(0, length);
  }

  override async applyToAtom(atom: number, operator: ComplexMatrix): Promise<void> {
    const state = this.numbers(Math.max(this.data.length, 2 * MIN_ENTRIES));
    await this.#team.run("apply", PASS_SECONDS * state.length, state, this.#bits - 1 - atom, operator.data);
  }

  protected prepare(
    { system, isDensity }: SplitSystem,
    ising: Float64Array | undefined,
    work: number,
  ): number {
    const count = system.atoms.length;
    const own = ising ?? new Float64Array(count * count);
    this.#isDensity = isDensity;
    this.#energies = isDensity ? densityEnergies(own, count) : own;
    this.#stageSeconds = work * SECONDS_PER_WORK;
    const room = BATCH_RECORD_BYTES / this.workspace.exports.recordBytes(this.job) - 2;
    return Math.min(BATCH_SECONDS / this.#stageSeconds, room);
  }

  protected async run(count: number, isLast: boolean): Promise<void> {
    const { exports } = this.workspace;
    const size = exports.recordBytes(this.job);
    exports.enqueueRecords(this.queue, this.job, this.stageAddress, count, (this.#records + size) as Address);
    await this.workspace.run(this.queue);
    const bytes = size * (count + Number(isLast && !this.#isDensity));
    const records = this.workspace.float64(this.#records, (size + bytes) / 8);
    await this.#team.run(
      "sweep",
      count * this.#stageSeconds,
      this.state,
      this.#bits,
      Number(this.#isDensity),
      this.#energies,
      records.subarray(this.#sweeps > 0 ? 0 : size / 8),
      this.#sweeps,
      Number(isLast),
    );
    this.#sweeps = isLast ? 0 : this.#sweeps + count;
    records.copyWithin(0, bytes / 8);
  }
}

/** Atom i has the bits 2i of a column and 2i + 1 of a row, and e^(−iVt) ρ e^(iVt) turns the two against each other. */
function densityEnergies(ising: Float64Array, count: number): Float64Array {
  const bits = 2 * count;
  return Float64Array.from({ length: bits * bits }, (_, at) => {
    const [high, low] = [Math.floor(at / bits), at % bits];
    return high % 2 === low % 2 ? (2 * (high % 2) - 1) * ising[(high >> 1) * count + (low >> 1)] : 0;
  });
}
