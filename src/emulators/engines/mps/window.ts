// The Hamiltonian as one or two sites see it; kernels/mps/window.ts has the formula.

import type { ComplexMatrix } from "../../../numerics/linear-algebra/complex-matrix.js";
import {
  type DenseArena,
  type DenseExports,
  MIN_NATIVE_WORK,
  type View,
} from "../../../numerics/linear-algebra/dense-arena.js";
import type { WindowLayout } from "../../../numerics/linear-algebra/native-dense.js";
import { type Crossing, dot, type Rows, type SiteCouplings } from "./couplings.js";
import { type Environment, stackedSums } from "./environment.js";

/** See kernels/mps. */
export interface MpsExports extends DenseExports {
  readonly KRYLOV_SIZE: WebAssembly.Global;
  describeWindow(...layout: number[]): void;
  applyWindow(window: number, from: number, to: number, terms: number): void;
  describeFlow(...layout: number[]): void;
  nextTerms(flow: number): number;
  extendFlow(flow: number): void;
  enqueueFlow(queue: number, flow: number): void;
  finishFlow(flow: number): number;
  flowError(flow: number): number;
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
  readonly isingLevel: number;
}

export class WindowHamiltonian implements WindowLayout {
  readonly leftBond: number;
  readonly blocks: number;
  readonly rightBond: number;
  readonly crossings: number;
  readonly lefts: View;
  readonly rights: View;
  readonly onSite: View;
  readonly isSingle: boolean;
  /** The complex multiplications in one product. */
  readonly work: number;
  /** Where the kernel keeps its description. */
  readonly address: number;
  readonly #arena: DenseArena<MpsExports>;
  readonly #held: readonly View[];

  constructor(arena: DenseArena<MpsExports>, window: Window) {
    const { left, right, crossing, hamiltonians } = window;
    const blocks = hamiltonians[0].rows ** hamiltonians.length;
    const size = left.bond * blocks * right.bond;
    const [leftMeans, rightMeans] = [
      meansOf(arena, left, crossing.left),
      meansOf(arena, right, crossing.right),
    ];
    this.#arena = arena;
    this.leftBond = left.bond;
    this.blocks = blocks;
    this.rightBond = right.bond;
    this.crossings = crossing.strengths.length;
    this.isSingle = arena.allowsSingle;
    this.work = size * (left.bond + right.bond) * (1 + this.crossings);
    this.lefts = sideOf(arena, window, blocks, true, leftMeans, rightMeans);
    this.rights = sideOf(arena, window, blocks, false, rightMeans, leftMeans);
    this.onSite = onSiteOf(arena, window, blocks);
    arena.addIdentity(this.onSite, left.offset + right.offset - dot(leftMeans, rightMeans));
    const [described, strengths, spare] = [
      arena.take(1, 8),
      arena.take(1, this.crossings),
      arena.take(1, size),
    ];
    arena.numbers.set(crossing.strengths, strengths.address / 8);
    this.address = described.address;
    this.#held = [this.lefts, this.rights, this.onSite, described, strengths, spare];
    // biome-ignore format: sizes, then addresses
    arena.workspace.exports.describeWindow(
      this.address, left.bond, blocks, right.bond, this.crossings, strengths.address,
      this.lefts.address, this.rights.address, this.onSite.address, spare.address, Number(this.isSingle),
    );
  }

  /** From the tensor at one address to that at another, with the first `terms` of the crossing terms. */
  apply(from: number, to: number, terms = this.crossings): Promise<void> | undefined {
    const { native, workspace } = this.#arena;
    if (native && this.work >= MIN_NATIVE_WORK) return native.applyWindow(this, from, to, terms);
    workspace.exports.applyWindow(this.address, from, to, terms);
    return undefined;
  }

  release(): void {
    this.#arena.release(...this.#held);
  }
}

/** Of each crossing term's factor, in the bond's leading state. */
function meansOf({ numbers }: DenseArena, { matrices }: Environment, terms: Rows): number[] {
  return terms.map((weights) =>
    weights.reduce(
      (sum, weight, at) => sum + weight * numbers[(matrices.address + (1 + at) * matrices.down) / 8],
      0,
    ),
  );
}

/**
 * One side's matrix for each choice of levels, then for each crossing term. The terms keep only their
 * fluctuations, so that a product which leaves a weak one out still has its mean field.
 */
function sideOf(
  arena: DenseArena,
  window: Window,
  blocks: number,
  isLeft: boolean,
  means: readonly number[],
  otherMeans: readonly number[],
): View {
  const environment = isLeft ? window.left : window.right;
  const { own, next } = isLeft ? window.fromLeft : window.fromRight;
  const terms = isLeft ? window.crossing.left : window.crossing.right;
  const levelCount = window.hamiltonians[0].rows;
  const isPair = blocks > levelCount;
  const field = own.map((_, at) =>
    terms.reduce((sum, weights, term) => sum + otherMeans[term] * weights[at], 0),
  );
  const sums: number[][] = [];
  for (let block = 0; block < blocks; block++) {
    const last = block % levelCount;
    const first = isPair ? (block - last) / levelCount : last;
    const hasOwn = (isLeft ? first : last) === window.isingLevel;
    const hasNext = isPair && (isLeft ? last : first) === window.isingLevel;
    sums.push([1, ...field.map((mean, at) => mean + (hasOwn ? own[at] : 0) + (hasNext ? next[at] : 0))]);
  }
  for (const weights of terms) sums.push([0, ...weights]);
  const side = stackedSums(arena, environment, sums);
  const { bond } = environment;
  means.forEach((mean, term) => void arena.addIdentity(side.rowRange((blocks + term) * bond, bond), -mean));
  return side;
}

function onSiteOf(arena: DenseArena, { hamiltonians, fromLeft, isingLevel }: Window, blocks: number): View {
  const matrix = arena.zeros(blocks, blocks);
  const { numbers } = arena;
  const levelCount = hamiltonians[0].rows;
  const at = (row: number, column: number): number => matrix.address / 8 + 2 * (row * blocks + column);
  for (let site = 0, stride = blocks / levelCount; site < hamiltonians.length; site++, stride /= levelCount) {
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
  const both = isingLevel * (levelCount + 1);
  if (hamiltonians.length === 2) numbers[at(both, both)] += fromLeft.neighbour;
  return matrix;
}
