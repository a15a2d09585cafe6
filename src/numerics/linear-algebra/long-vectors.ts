// A few long vectors, real or complex, in a kernel's memory. A vector is its address.

import { kernel } from "../generated/long-vectors.js";
import { Workspace } from "../wasm/workspace.js";
import { ComplexMatrix } from "./complex-matrix.js";
import { hermitianEigen } from "./hermitian-eigen.js";

/** See kernels/long-vectors. */
interface LongVectorExports {
  overlaps(...layout: number[]): void;
  combine(...layout: number[]): void;
  shift(
    out: number,
    image: number,
    vector: number,
    theta: number,
    isCurvature: boolean,
    bytes: number,
  ): number;
  startCorrection(...layout: number[]): number;
  descend(residual: number, image: number, scales: number, step: number, bytes: number): number;
  turn(...layout: number[]): void;
  flipSum(out: number, vector: number, diagonal: number, couplings: number, bits: number): void;
}

const CHUNK_BYTES = 1024;
/** Keeps vectors of 2ⁿ entries from falling on the same sets of the cache. */
const STAGGER_BYTES = CHUNK_BYTES + 64;
/** A direction with less than this share of its squared norm outside the others is rounding noise. */
const DEPENDENT = 1e-13;
/** With less than this share, one pass of orthogonalisation has lost digits. */
const INDEPENDENT = 1e-3;

export class LongVectors {
  /** A vector's length in memory, with its padding of zeros. */
  readonly bytes: number;
  readonly kernel: LongVectorExports;
  readonly #workspace = Workspace.open<LongVectorExports>(kernel);
  readonly #length: number;
  readonly #parts: number;
  readonly #spare: number[] = [];
  #scratch = { capacity: 0, lists: 0, packed: 0, numbers: 0 };

  constructor(size: number, isComplex: boolean) {
    this.kernel = this.#workspace.exports;
    this.#parts = isComplex ? 2 : 1;
    this.#length = size * this.#parts;
    this.bytes = Math.ceil((8 * this.#length) / CHUNK_BYTES) * CHUNK_BYTES;
  }

  /** A vector with any entries. */
  take(): number {
    const vector = this.#spare.pop() ?? this.#workspace.allocate(this.bytes + STAGGER_BYTES);
    this.#workspace.float64(vector, this.bytes / 8).fill(0, this.#length);
    return vector;
  }

  /** A few numbers for the kernel. */
  store(values: readonly number[]): number {
    return this.#workspace.storeFloat64(values);
  }

  release(vectors: readonly number[]): void {
    this.#spare.push(...vectors);
  }

  /** Valid until the next call of another method. */
  view(vector: number): Float64Array {
    return this.#workspace.float64(vector, this.#length);
  }

  close(): void {
    this.#workspace.close();
  }

  /** The matrix of ⟨left[i]|right[j]⟩. */
  overlaps(left: readonly number[], right: readonly number[]): ComplexMatrix {
    const parts = this.#parts;
    const even = left.length % 2 === 0 ? left : [...left, left[0]];
    const width = 4 * Math.ceil((right.length * parts) / 4);
    const { lists, packed, numbers } = this.#load(even, right);
    const sums = this.#workspace.float64(numbers, even.length * width).fill(0);
    this.kernel.overlaps(
      lists,
      even.length,
      lists + 4 * even.length,
      right.length,
      parts,
      width,
      this.bytes,
      packed,
      numbers,
    );
    return ComplexMatrix.from(left.length, right.length, (i, j) =>
      parts === 1 ? sums[i * width + j] : { re: sums[i * width + 2 * j], im: -sums[i * width + 2 * j + 1] },
    );
  }

  /** Replaces the vectors by Σᵢ vectors[i] · weights[i][j], one for each column j, and releases the rest. */
  combine(vectors: readonly number[], weights: ComplexMatrix, fixed: readonly number[] = []): number[] {
    const from = [...fixed, ...vectors];
    const to = vectors.slice(0, weights.columns);
    const { lists, packed, numbers } = this.#load(from, to);
    const { data } = weights.transpose();
    this.#workspace
      .float64(numbers, data.length)
      .set(this.#parts === 2 ? data : data.filter((_, at) => at % 2 === 0));
    this.kernel.combine(
      lists,
      from.length,
      lists + 4 * from.length,
      to.length,
      this.#parts,
      this.bytes,
      packed,
      numbers,
    );
    this.release(vectors.slice(to.length));
    return to;
  }

  /** Replaces `vectors` by an orthonormal basis of what they add to the orthonormal `basis`. */
  orthonormalize(vectors: readonly number[], basis: readonly number[]): number[] {
    for (let current = [...vectors]; ; ) {
      if (current.length === 0) return current;
      const gram = this.overlaps([...basis, ...current], current);
      const inside = rowRange(gram, 0, basis.length);
      const own = rowRange(gram, basis.length, current.length);
      const outside = own.add(inside.adjoint().multiply(inside), -1);
      const { weights, smallest } = whitening(outside, (k) => own.get(k, k).re);
      const stacked = new ComplexMatrix(gram.rows, weights.columns);
      const removed = inside.multiply(weights).scale(-1);
      stacked.data.set(removed.data);
      stacked.data.set(weights.data, 2 * basis.length * weights.columns);
      current = this.combine(current, stacked, basis);
      // The basis's own rounding comes back times `removed`, and would grow from call to call.
      if (smallest > INDEPENDENT && removed.frobeniusNorm() < 0.03) return current;
    }
  }

  /** Writes two lists, one after the other, with room for their product. */
  #load(
    first: readonly number[],
    second: readonly number[],
  ): { lists: number; packed: number; numbers: number } {
    const workspace = this.#workspace;
    if (first.length + second.length > this.#scratch.capacity) {
      const capacity = 2 * (first.length + second.length) + 4;
      const [lists, packed, numbers] = [4, 2 * CHUNK_BYTES, 16 * capacity].map((bytes) =>
        workspace.allocate(bytes * capacity),
      );
      this.#scratch = { capacity, lists, packed, numbers };
    }
    workspace.int32(this.#scratch.lists, first.length + second.length).set([...first, ...second]);
    return this.#scratch;
  }
}

export function rowRange({ columns, data }: ComplexMatrix, from: number, count: number): ComplexMatrix {
  return new ComplexMatrix(count, columns, data.subarray(2 * from * columns, 2 * (from + count) * columns));
}

/** T with T† · gram · T = 1, less the directions that are noise against the squared norms `scale` (SVQB). */
function whitening(
  gram: ComplexMatrix,
  scale: (k: number) => number,
): { weights: ComplexMatrix; smallest: number } {
  const size = gram.rows;
  const unit = ComplexMatrix.from(size, size, (i, j) => (i === j && scale(i) > 0 ? scale(i) ** -0.5 : 0));
  const { values, vectors } = hermitianEigen(unit.multiply(gram).multiply(unit));
  const dropped = values.filter((value) => value <= DEPENDENT).length;
  const roots = ComplexMatrix.from(size, size - dropped, (i, j) =>
    i === j + dropped ? values[i] ** -0.5 : 0,
  );
  return { weights: unit.multiply(vectors).multiply(roots), smallest: values[dropped] ?? 1 };
}
