// Sums three states in a WebAssembly kernel's memory; see kernels/shared/combination.ts.

import { SLICE } from "../../numerics/steps.js";
import type { Address, Workspace } from "../../numerics/wasm/workspace.js";
import type { Combination, CombinationWeights, Reading } from "../stepping/propagator.js";

export interface CombinationExports {
  enqueueCombination(queue: number, combination: Address, isSecondPass: boolean): void;
}

/** Over the answer a and the gap g. */
interface Sums {
  /** |a|² in the first pass, and Σ |p(a) − p(a − g)| over the populations in the second. */
  readonly leading: number;
  /** |g|², and the real and imaginary parts of ⟨a|g⟩. */
  readonly gap: number;
  readonly along: number;
  readonly across: number;
}

/** What normalises the answer, and |a − g|² / |a|². Given for the second pass, which stores the answer. */
interface Norms {
  readonly factor: number;
  readonly normRatio: number;
}

const MAX_TASKS = 64;
const SUMS = 4;
const FIELDS = 16;

export class WasmCombination {
  /** Of the answer. */
  readonly address: Address;
  readonly #workspace: Workspace<CombinationExports>;
  readonly #queue: number;
  readonly #copies: readonly Address[];
  readonly #fields: Address;
  readonly #sums: Address;

  constructor(
    workspace: Workspace<CombinationExports>,
    copies: readonly { readonly address: Address; readonly queue: number }[],
    maxEntries: number,
  ) {
    this.#workspace = workspace;
    this.#queue = copies[0].queue;
    this.#copies = copies.map(({ address }) => address);
    this.address = workspace.allocate(16 * maxEntries);
    this.#fields = workspace.allocate(8 * FIELDS);
    this.#sums = workspace.allocate(8 * SUMS * MAX_TASKS);
  }

  /** `answer` reads the memory at `address`, which this fills. */
  async combine(weights: CombinationWeights, answer: Reading): Promise<Combination> {
    const entries = answer.data.length / 2;
    const { leading: squaredNorm, gap, along, across } = await this.#pass(weights, entries);
    if (answer.diagonal) {
      const { trace, variation } = this.#sumDiagonal(weights, answer.diagonal, entries);
      await this.#pass(weights, entries, { factor: 1 / trace, normRatio: 1 });
      return { answer, factor: 1 / trace, distance: Math.sqrt(gap), variation };
    }
    const factor = 1 / Math.sqrt(squaredNorm);
    const normRatio = (squaredNorm - 2 * along + gap) / squaredNorm;
    const { leading: populationGap } = await this.#pass(weights, entries, { factor, normRatio });
    const distance = Math.sqrt(Math.max(0, gap - (along * along + across * across) / squaredNorm)) * factor;
    return { answer, factor, distance, variation: populationGap / (2 * squaredNorm) };
  }

  #sumDiagonal(
    weights: CombinationWeights,
    diagonal: Int32Array,
    entries: number,
  ): { trace: number; variation: number } {
    const copies = this.#copies.map((address) => this.#workspace.float64(address, 2 * entries));
    const weighted = (own: readonly number[], entry: number): number =>
      copies.reduce((sum, data, copy) => sum + own[copy] * data[2 * entry], 0);
    return {
      trace: diagonal.reduce((sum, entry) => sum + weighted(weights.answer, entry), 0),
      variation: diagonal.reduce((sum, entry) => sum + Math.abs(weighted(weights.gap, entry)) / 2, 0),
    };
  }

  async #pass({ answer, gap }: CombinationWeights, entries: number, norms?: Norms): Promise<Sums> {
    const workspace = this.#workspace;
    const tasks = Math.min(MAX_TASKS, Math.ceil(entries / SLICE));
    const { factor, normRatio } = norms ?? { factor: 1, normRatio: 1 };
    const fields = [...this.#copies, this.address, entries, tasks, this.#sums, ...answer, ...gap];
    workspace.float64(this.#fields, FIELDS).set([...fields, factor, normRatio]);
    workspace.exports.enqueueCombination(this.#queue, this.#fields, norms !== undefined);
    await workspace.run(this.#queue);
    const parts = workspace.float64(this.#sums, SUMS * tasks);
    const total = (field: number): number =>
      parts.reduce((sum, part, at) => (at % SUMS === field ? sum + part : sum), 0);
    return { leading: total(0), gap: total(1), along: total(2), across: total(3) };
  }
}
