// Calls the twins in kernels/native/loops of the dense kernel's hottest loops, on matrices in its memory.

import { alignedArray, type NativeTeam } from "../native.js";
import type { FloatArray } from "./vectors.js";

/** In bytes, as in a `View`. */
interface Strided {
  readonly address: number;
  readonly rows: number;
  readonly columns: number;
  readonly down: number;
  readonly across: number;
}

/** Everything is gapless, and as kernels/mps/window.ts lays it out. */
export interface WindowLayout {
  readonly leftBond: number;
  readonly blocks: number;
  readonly rightBond: number;
  readonly crossings: number;
  readonly lefts: Strided;
  readonly rights: Strided;
  readonly onSite: Strided;
  readonly isSingle: boolean;
}

/** The most complex numbers that padding adds to a row in scratch: two of the widest vectors. */
const ROW_PADDING = 16;
/** The complex multiplications in a product from which threads pay, and from which it takes some 5 ms. */
const MIN_SHARED_WORK = 4e5;
const MIN_BACKGROUND_WORK = 1e8;

export class NativeDense {
  /** The most that a call has used. */
  threads = 1;
  readonly #team: NativeTeam;
  readonly #memory: { readonly numbers: Float64Array };
  readonly #layout = new Int32Array(16);
  #scratch: FloatArray = new Float64Array(0);
  #singleScratch: FloatArray = new Float32Array(0);
  /** Whose sides the scratch holds. */
  #packed: WindowLayout | undefined;

  constructor(team: NativeTeam, memory: { readonly numbers: Float64Array }) {
    this.#team = team;
    this.#memory = memory;
  }

  multiply(to: Strided, a: Strided, b: Strided, flags: number, isSingle: boolean): void {
    this.#describe(0, to.address, a.rows, b.columns, to.down, 16);
    this.#describe(5, a.address, a.rows, a.columns, a.down, a.across);
    this.#describe(10, b.address, a.columns, b.columns, b.down, b.across);
    this.#layout[15] = flags;
    this.#packed = undefined;
    const entries =
      (a.rows + ROW_PADDING) * (a.columns + ROW_PADDING) + (a.rows + a.columns) * (b.columns + ROW_PADDING);
    this.#team.loops.product(
      this.#threadsFor(a.rows * a.columns * b.columns),
      false,
      this.#scratchOf(entries, isSingle),
      this.#memory.numbers,
      this.#layout,
    );
  }

  factorQr(
    matrix: Strided,
    basis: Strided,
    factor: Strided,
    weights: Strided,
    limit: number,
    maxRank: number,
  ): number {
    const { address, rows, columns } = matrix;
    this.#layout.set([
      address / 8,
      rows,
      columns,
      basis.address / 8,
      factor.address / 8,
      weights.address / 8,
      maxRank,
    ]);
    this.#team.loops.factorQr(1, false, this.#memory.numbers, this.#layout, limit);
    return this.#layout[6];
  }

  /** With the first `terms` of the crossing terms. A long product runs in the background. */
  applyWindow(window: WindowLayout, from: number, to: number, terms: number): Promise<void> | undefined {
    const { leftBond, blocks, rightBond, crossings, lefts, rights, onSite, isSingle } = window;
    const entries =
      lefts.rows * (leftBond + ROW_PADDING) +
      (rights.rows + 3 * blocks * leftBond) * (rightBond + ROW_PADDING);
    // biome-ignore format: sizes, addresses, then this call's
    this.#layout.set([
      leftBond, blocks, rightBond, crossings,
      lefts.address / 8, rights.address / 8, onSite.address / 8,
      from / 8, to / 8, terms, Number(this.#packed === window),
    ]);
    this.#packed = window;
    const work = blocks * leftBond * rightBond * (leftBond + rightBond) * (1 + terms);
    const scratch = this.#scratchOf(entries, isSingle);
    return this.#team.loops.window(
      this.#threadsFor(work),
      work >= MIN_BACKGROUND_WORK,
      scratch,
      this.#memory.numbers,
      this.#layout,
    );
  }

  #threadsFor(work: number): number {
    if (work < MIN_SHARED_WORK) return 1;
    this.threads = this.#team.threads;
    return this.threads;
  }

  #describe(at: number, address: number, rows: number, columns: number, down: number, across: number): void {
    const layout = this.#layout;
    layout[at] = address / 8;
    layout[at + 1] = rows;
    layout[at + 2] = columns;
    layout[at + 3] = down / 8;
    layout[at + 4] = across / 8;
  }

  #scratchOf(entries: number, isSingle: boolean): FloatArray {
    if (this.#scratch.length < (isSingle ? entries : 2 * entries)) {
      this.#scratch = alignedArray(Float64Array, (isSingle ? 2 : 4) * entries);
      const { buffer, byteOffset, length } = this.#scratch;
      this.#singleScratch = new Float32Array(buffer, byteOffset, 2 * length);
    }
    return isSingle ? this.#singleScratch : this.#scratch;
  }
}
