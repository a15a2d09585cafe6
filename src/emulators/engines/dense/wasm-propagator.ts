import type { FloatArray } from "../../../numerics/linear-algebra/vectors.js";
import type { Address, Workspace } from "../../../numerics/wasm/workspace.js";
import { STEPS } from "../../stepping/extrapolation.js";
import type { StateSpace } from "../../stepping/propagator.js";
import type { SplitSystem } from "../../stepping/split-system.js";
import { WasmCombination } from "../wasm-combination.js";
import {
  DensePropagator,
  type DenseShape,
  MAX_STAGES,
  MIN_ENTRIES,
  type SplittingExports,
} from "./propagator.js";

export type { SplittingExports };

/** In the unit of `stageWork`: about a millisecond in a task, and 100 between two looks at the signal. */
const TASK_WORK = 2e6;
const BATCH_WORK = 2e8;
/** WebAssembly cannot flush denormal numbers, which are slow. So no amplitude starts nearer to zero than this. */
const LEAST_SINGLE_AMPLITUDE = 1e-24;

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
      const [first] = propagators;
      const sum = new WasmCombination(workspace, propagators, shape.entries, shape.isSingle);
      return {
        propagators,
        combine: (weights) =>
          sum.combine(weights, first.readFrom(first.numbers(first.data.length, sum.address))),
      };
    },
  };
}

class WasmPropagator extends DensePropagator {
  readonly address: Address;
  #stagesPerTask = 1;

  constructor(workspace: Workspace<SplittingExports>, shape: DenseShape, queue: number) {
    super(workspace, shape, queue);
    this.address = workspace.allocate((shape.isSingle ? 8 : 16) * Math.max(shape.entries, MIN_ENTRIES));
  }

  numbers(length: number, address = this.address): FloatArray {
    return this.workspace[this.shape.isSingle ? "float32" : "float64"](address, length);
  }

  override restart(split: SplitSystem): void {
    super.restart(split);
    if (!this.shape.isSingle) return;
    const { data } = this;
    if (!split.system.initialState) data.fill(LEAST_SINGLE_AMPLITUDE, 2);
    else for (let at = 0; at < data.length; at++) data[at] ||= LEAST_SINGLE_AMPLITUDE;
  }

  protected prepare(_split: SplitSystem, _ising: Float64Array | undefined, work: number): number {
    this.#stagesPerTask = Math.ceil(TASK_WORK / work);
    return Math.min(
      BATCH_WORK / work,
      this.isParallel ? this.workspace.exports.stageCapacity(this.job) : MAX_STAGES,
    );
  }

  protected run(count: number): Promise<void> {
    this.workspace.exports.enqueueStages(this.queue, this.job, this.stageAddress, count, this.#stagesPerTask);
    return this.workspace.run(this.queue);
  }
}
