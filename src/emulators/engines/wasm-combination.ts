import type { Address, Workspace } from "../../numerics/wasm/workspace.js";
import type { Combination, CombinationWeights, Reading } from "../stepping/propagator.js";
import { combineCopies, MAX_TASKS, NUMBERS, SUMS } from "./combination.js";

export interface CombinationExports {
  enqueueCombination(queue: number, combination: Address, isSecondPass: boolean, isSingle: boolean): void;
}

const FIELDS = 7 + NUMBERS;

/** Sums three states in a WebAssembly kernel's memory. */
export class WasmCombination {
  /** Of the answer. */
  readonly address: Address;
  readonly #workspace: Workspace<CombinationExports>;
  readonly #queue: number;
  readonly #copies: readonly Address[];
  readonly #isSingle: boolean;
  readonly #fields: Address;
  readonly #sums: Address;

  constructor(
    workspace: Workspace<CombinationExports>,
    copies: readonly { readonly address: Address; readonly queue: number }[],
    maxEntries: number,
    isSingle = false,
  ) {
    this.#workspace = workspace;
    this.#queue = copies[0].queue;
    this.#copies = copies.map(({ address }) => address);
    this.#isSingle = isSingle;
    this.address = workspace.allocate((isSingle ? 8 : 16) * maxEntries);
    this.#fields = workspace.allocate(8 * FIELDS);
    this.#sums = workspace.allocate(8 * SUMS * MAX_TASKS);
  }

  /** `answer` reads the memory at `address`, which this fills. */
  combine(weights: CombinationWeights, answer: Reading): Promise<Combination> {
    const workspace = this.#workspace;
    const { length } = answer.data;
    const copies = this.#copies.map((at) => workspace[this.#isSingle ? "float32" : "float64"](at, length));
    return combineCopies(copies, weights, answer, async (numbers, isSecond, tasks) => {
      const fields = [...this.#copies, this.address, length / 2, tasks, this.#sums, ...numbers];
      workspace.float64(this.#fields, FIELDS).set(fields);
      workspace.exports.enqueueCombination(this.#queue, this.#fields, isSecond, this.#isSingle);
      await workspace.run(this.#queue);
      return workspace.float64(this.#sums, SUMS * tasks);
    });
  }
}
