import { throwIfCancelled } from "../../../errors.js";
import type { ComplexMatrix } from "../../../numerics/linear-algebra/complex-matrix.js";
import type { DenseArena, DenseExports, View } from "../../../numerics/linear-algebra/dense-arena.js";
import { yieldToEventLoop } from "../../../numerics/platform.js";
import { SLICE_MS } from "../../../numerics/steps.js";
import { type Crossing, dot, type Rows, type SiteCouplings } from "./couplings.js";
import { addChannels, type Environment } from "./environment.js";

/** See kernels/mps. */
export interface MpsExports extends DenseExports {
  readonly KRYLOV_SIZE: WebAssembly.Global;
  describeWindow(...layout: number[]): void;
  describeFlow(...layout: number[]): void;
  runFlow(flow: number): void;
  enqueueFlow(queue: number, flow: number): void;
  finishFlow(flow: number): number;
}

/** One or two sites between their environments. */
export interface Window {
  readonly left: Environment;
  readonly right: Environment;
  /** The first site as the left sees it, and the last as the right does. */
  readonly fromLeft: SiteCouplings;
  readonly fromRight: SiteCouplings;
  readonly crossing: Crossing;
  readonly hamiltonians: readonly ComplexMatrix[];
}

export interface FlowOptions {
  readonly isingLevel: number;
  readonly isHermitian: boolean;

  /** What a large window may err by beyond the integration's share: a small part of a truncation. */
  readonly slack: number;
  readonly threads: number;
  readonly signal?: AbortSignal;
}

/** The complex multiplications in one product with the Hamiltonian from which threads pay. */
const MIN_SHARED_WORK = 1e5;
const MIN_SLACK_WORK = 1e4;

/** Evolves the tensor of a window. */
export class WindowFlow {
  readonly #arena: DenseArena<MpsExports>;
  readonly #options: FlowOptions;
  readonly #krylovSize: number;
  #sliceEnd = 0;

  constructor(arena: DenseArena<MpsExports>, options: FlowOptions) {
    this.#arena = arena;
    this.#options = options;
    this.#krylovSize = arena.workspace.exports.KRYLOV_SIZE.value;
  }

  /** In place, with an error of at most `allowed` and what it returns. The time may be negative. */
  async evolve(tensor: View, window: Window, timeUs: number, allowed: number): Promise<number> {
    const arena = this.#arena;
    const { workspace } = arena;
    const kernel = workspace.exports;
    const { isHermitian, threads, signal } = this.#options;
    const { left, right, crossing, hamiltonians } = window;
    const blocks = hamiltonians[0].rows ** hamiltonians.length;
    const [leftBond, rightBond, terms] = [left.energy.rows, right.energy.rows, crossing.left.length];
    const means = [this.#means(left, crossing.left), this.#means(right, crossing.right)];
    const lefts = this.#side(window, blocks, true, means[0], means[1]);
    const rights = this.#side(window, blocks, false, means[1], means[0]);
    const onSite = this.#onSite(window, blocks);
    arena.addIdentity(onSite, dot(means[0], means[1]));
    const strengths = arena.take(1, terms);
    arena.numbers.set(crossing.strengths, strengths.address / 8);
    const spare = arena.take(1, tensor.size);
    const basis = arena.take(this.#krylovSize + 1, tensor.size);
    const small = arena.take(this.#krylovSize + 4, this.#krylovSize + 1);
    const [described, flow] = [arena.take(1, 8), arena.take(1, 8)];
    // biome-ignore format: sizes, then addresses
    kernel.describeWindow(
      described.address, leftBond, blocks, rightBond, terms, strengths.address,
      lefts.address, rights.address, onSite.address, spare.address, Number(arena.allowsSingle),
    );
    const work = tensor.size * (leftBond + rightBond) * (1 + terms);
    const isShared = work >= MIN_SHARED_WORK;
    const slack = work >= MIN_SLACK_WORK ? this.#options.slack : 0;
    if (isShared && threads > workspace.threads) workspace.hire(threads);
    for (let rest = 1; rest > 0; rest *= 1 - kernel.finishFlow(flow.address)) {
      // biome-ignore format: addresses, then settings
      kernel.describeFlow(
        flow.address, described.address, tensor.address, basis.address, small.address,
        Number(isHermitian), rest * timeUs, rest * Math.max(allowed, slack), rest * slack,
      );
      if (isShared) {
        kernel.enqueueFlow(0, flow.address);
        await workspace.run(0);
      } else kernel.runFlow(flow.address);
      if (performance.now() >= this.#sliceEnd) {
        await yieldToEventLoop();
        throwIfCancelled(signal);
        this.#sliceEnd = performance.now() + SLICE_MS;
      }
    }
    arena.release(lefts, rights, onSite, strengths, spare, basis, small, described, flow);
    return slack * Math.sqrt(1 + terms);
  }

  /** Of each crossing term's factor, in the bond's leading state. */
  #means({ channels }: Environment, terms: Rows): number[] {
    const leading = channels.map(({ address }) => this.#arena.numbers[address / 8]);
    return terms.map((weights) => dot(weights, leading));
  }

  /**
   * One side's matrix for each choice of levels, then for each crossing term. The terms keep only their
   * fluctuations, so that a product which leaves a weak one out still has its mean field.
   */
  #side(
    window: Window,
    blocks: number,
    isLeft: boolean,
    means: readonly number[],
    otherMeans: readonly number[],
  ): View {
    const arena = this.#arena;
    const { isingLevel } = this.#options;
    const environment = isLeft ? window.left : window.right;
    const { own, next } = isLeft ? window.fromLeft : window.fromRight;
    const terms = isLeft ? window.crossing.left : window.crossing.right;
    const levelCount = window.hamiltonians[0].rows;
    const bond = environment.energy.rows;
    const side = arena.take((blocks + terms.length) * bond, bond);
    const common = arena.copy(environment.energy);
    terms.forEach((weights, term) => {
      const factor = arena.assign(side.rowRange((blocks + term) * bond, bond), common, 0);
      arena.addIdentity(addChannels(arena, factor, environment, weights), -means[term]);
      arena.add(common, factor, otherMeans[term]);
    });
    for (let block = 0; block < blocks; block++) {
      const isPair = blocks > levelCount;
      const last = block % levelCount;
      const first = isPair ? (block - last) / levelCount : last;
      const hasOwn = (isLeft ? first : last) === isingLevel;
      const hasNext = isPair && (isLeft ? last : first) === isingLevel;
      const weights = own.map((weight, channel) => (hasOwn ? weight : 0) + (hasNext ? next[channel] : 0));
      addChannels(arena, arena.assign(side.rowRange(block * bond, bond), common), environment, weights);
    }
    arena.release(common);
    return side;
  }

  #onSite({ hamiltonians, left, right, fromLeft }: Window, blocks: number): View {
    const matrix = this.#arena.zeros(blocks, blocks);
    const { numbers } = this.#arena;
    const levelCount = hamiltonians[0].rows;
    const at = (row: number, column: number): number => matrix.address / 8 + 2 * (row * blocks + column);
    for (
      let site = 0, stride = blocks / levelCount;
      site < hamiltonians.length;
      site++, stride /= levelCount
    ) {
      const { data } = hamiltonians[site];
      for (let row = 0; row < blocks; row++) {
        const level = Math.floor(row / stride) % levelCount;
        for (let other = 0; other < levelCount; other++) {
          const to = at(row, row + (other - level) * stride);
          numbers[to] += data[2 * (level * levelCount + other)];
          numbers[to + 1] += data[2 * (level * levelCount + other) + 1];
        }
      }
    }
    const both = this.#options.isingLevel * (levelCount + 1);
    if (hamiltonians.length === 2) numbers[at(both, both)] += fromLeft.neighbour;
    this.#arena.addIdentity(matrix, left.offset + right.offset);
    return matrix;
  }
}
