// Complex matrices that live in a kernel's memory, with its SIMD product, QR and SVD.

import { RydkitError } from "../../errors.js";
import type { NativeTeam } from "../native.js";
import { outOfMemory } from "../wasm/memory-limit.js";
import type { Workspace } from "../wasm/workspace.js";
import { ComplexMatrix } from "./complex-matrix.js";
import { NativeDense } from "./native-dense.js";

/** See kernels/shared/dense-*.ts. */
export interface DenseExports {
  multiplyMatrices(...layout: number[]): void;
  combineMatrices(...layout: number[]): void;
  squaredNorm(address: number, length: number): number;
  factorQr(...layout: number[]): number;
  factorSvd(matrix: number, rows: number, columns: number, weights: number): number;
}

const ACCUMULATE = 1;
const CONJUGATE_A = 2;
const CONJUGATE_B = 4;
const SINGLE = 8;
/** Singular values under this share of the norm are rounding noise. */
const NOISE = 1e-14;
/** The share of the allowed discarded weight that the QR before an SVD may use. */
const QR_SHARE = 0.05;
/** Vectors may be rough until this many times the allowed weight is left, or this share of the cap is used. */
const ROUGH_WEIGHTS = 6;
const ROUGH_RANK_SHARE = 0.7;
/** The complex multiplications from which a native call pays. */
export const MIN_NATIVE_WORK = 1000;

/** A window on memory. `down` and `across` are the bytes to the next row and column. */
export class View {
  readonly address: number;
  readonly rows: number;
  readonly columns: number;
  readonly down: number;
  readonly across: number;
  /** Only a product's factors may be conjugated. */
  readonly isConjugate: boolean;

  constructor(
    address: number,
    rows: number,
    columns: number,
    down = 16 * columns,
    across = 16,
    isConjugate = false,
  ) {
    this.address = address;
    this.rows = rows;
    this.columns = columns;
    this.down = down;
    this.across = across;
    this.isConjugate = isConjugate;
  }

  get size(): number {
    return this.rows * this.columns;
  }

  transpose(): View {
    return new View(this.address, this.columns, this.rows, this.across, this.down, this.isConjugate);
  }

  adjoint(): View {
    return new View(this.address, this.columns, this.rows, this.across, this.down, !this.isConjugate);
  }

  /** For a view without gaps. */
  withRows(rows: number): View {
    return new View(this.address, rows, this.size / rows);
  }

  rowRange(from: number, count: number): View {
    return new View(
      this.address + from * this.down,
      count,
      this.columns,
      this.down,
      this.across,
      this.isConjugate,
    );
  }

  columnRange(from: number, count: number): View {
    return new View(
      this.address + from * this.across,
      this.rows,
      count,
      this.down,
      this.across,
      this.isConjugate,
    );
  }

  /** The diagonal, as a column. */
  diagonal(): View {
    return new View(this.address, this.rows, 1, this.down + this.across);
  }
}

export interface Truncation {
  /** The squared norm that may be discarded. */
  readonly weight: number;
  readonly maxRank: number;
}

export interface SingularVectors {
  /** The left singular vectors, as rows. */
  readonly vectors: View;
  /** Descending. */
  readonly values: readonly number[];
  /** At least the squared norm of the matrix outside their span. */
  readonly discardedWeight: number;
}

/** Every matrix that a method returns is the caller's, until `release` or the end of the workspace. */
export class DenseArena<Exports extends DenseExports = DenseExports> {
  readonly workspace: Workspace<Exports>;
  /** Whether `multiplyRoughly` sums in single precision. */
  allowsSingle = false;
  /** Takes over the larger products and QRs. */
  readonly native: NativeDense | undefined;
  readonly #kernel: Exports;
  readonly #limitBytes: number;
  readonly #free: number[][] = Array.from({ length: 33 }, () => []);
  readonly #sizeClasses = new Map<number, number>();
  readonly #one: number;
  #bytes = 0;
  #numbers: Float64Array = new Float64Array(0);

  constructor(workspace: Workspace<Exports>, limitBytes = Number.POSITIVE_INFINITY, team?: NativeTeam) {
    this.native = team && new NativeDense(team, this);
    this.workspace = workspace;
    this.#kernel = workspace.exports;
    this.#limitBytes = limitBytes;
    this.#one = workspace.storeFloat64([1, 0]);
  }

  /** The whole memory, in which a view starts at `address / 8`. Stale after the next `take`. */
  get numbers(): Float64Array {
    return this.#numbers;
  }

  /** Its entries are arbitrary. */
  take(rows: number, columns: number): View {
    const sizeClass = 32 - Math.clz32(Math.min(Math.max(rows * columns, 4), 2 ** 31) - 1);
    return new View(this.#free[sizeClass].pop() ?? this.#allocate(sizeClass), rows, columns);
  }

  release(...views: readonly View[]): void {
    for (const { address } of views) this.#free[this.#sizeClasses.get(address) as number].push(address);
  }

  zeros(rows: number, columns: number): View {
    const view = this.take(rows, columns);
    this.#numbers.fill(0, view.address / 8, view.address / 8 + 2 * view.size);
    return view;
  }

  store({ rows, columns, data }: ComplexMatrix): View {
    const view = this.take(rows, columns);
    this.#numbers.set(data, view.address / 8);
    return view;
  }

  /** A copy of a view without gaps. */
  load({ address, rows, columns, size }: View): ComplexMatrix {
    const data = new Float64Array(this.#numbers.subarray(address / 8, address / 8 + 2 * size));
    return new ComplexMatrix(rows, columns, data);
  }

  copy(view: View): View {
    return this.assign(this.take(view.rows, view.columns), view);
  }

  /** to = factor · from */
  assign(to: View, from: View, factor = 1): View {
    this.#combine(to, from, factor, 0, false);
    return to;
  }

  /** to += (re + i·im) · from */
  add(to: View, from: View, re: number, im = 0): void {
    if (re !== 0 || im !== 0) this.#combine(to, from, re, im, true);
  }

  #combine(to: View, from: View, re: number, im: number, adds: boolean): void {
    // biome-ignore format: one line for each matrix
    this.#kernel.combineMatrices(
      to.address, to.down, to.across,
      from.address, from.down, from.across,
      from.rows, from.columns, re, im, Number(adds),
    );
  }

  addIdentity(to: View, factor: number): void {
    this.add(to.diagonal(), new View(this.#one, to.rows, 1, 0), factor);
  }

  /** `to` must have its columns side by side, and overlap neither factor. */
  multiply(a: View, b: View, to: View = this.take(a.rows, b.columns), adds = false): View {
    return this.#product(a, b, to, adds ? ACCUMULATE : 0);
  }

  /** As `multiply`, but twice as fast and good to seven digits if `allowsSingle` is set. */
  multiplyRoughly(a: View, b: View, to: View = this.take(a.rows, b.columns)): View {
    return this.#product(a, b, to, this.allowsSingle ? SINGLE : 0);
  }

  /** Row k is Σ_j weights[k][j] · (row j of the matrix), as roughly. Missing weights are 0. */
  mixRows(weights: readonly (readonly number[])[], matrix: View): View {
    const factors = this.zeros(weights.length, matrix.rows);
    const numbers = this.#numbers;
    for (let row = 0, at = factors.address / 8; row < weights.length; row++, at += 2 * matrix.rows)
      for (let column = 0; column < weights[row].length; column++)
        numbers[at + 2 * column] = weights[row][column];
    const mixed = this.multiplyRoughly(factors, matrix);
    this.release(factors);
    return mixed;
  }

  #product(a: View, b: View, to: View, mode: number): View {
    const flags = mode | (a.isConjugate ? CONJUGATE_A : 0) | (b.isConjugate ? CONJUGATE_B : 0);
    if (this.native && a.size * b.columns >= MIN_NATIVE_WORK) {
      this.native.multiply(to, a, b, flags, mode === SINGLE);
      return to;
    }
    // biome-ignore format: one line for each matrix
    this.#kernel.multiplyMatrices(
      to.address, to.down,
      a.address, a.down, a.across,
      b.address, b.down, b.across,
      a.rows, a.columns, b.columns, flags,
    );
    return to;
  }

  /** Of a view without gaps. */
  squaredNorm(view: View): number {
    return this.#kernel.squaredNorm(view.address, view.size);
  }

  /** The fewest that leave out no more than the weight; at least one, unless the matrix is zero. */
  singularVectors(matrix: View, truncation: Truncation): SingularVectors {
    return this.#truncated(matrix, truncation, 0);
  }

  /**
   * Spans nearly the same space as `singularVectors`, several times faster. Only the vectors near the cut
   * need sorting out, so the others come from a second QR (Stewart's QLP), and their values are rough.
   */
  leadingVectors(matrix: View, truncation: Truncation): SingularVectors {
    return this.#truncated(matrix, truncation, Math.floor(ROUGH_RANK_SHARE * truncation.maxRank));
  }

  #truncated(matrix: View, { weight, maxRank }: Truncation, maxRough: number): SingularVectors {
    const { rows, columns } = matrix;
    const full = Math.min(rows, columns);
    const work = this.copy(matrix);
    const [spare, factor, vectors] = [this.take(full, columns), this.take(full, rows), this.take(full, rows)];
    const weights = this.take(rows, 1);
    const numbers = this.#numbers.subarray(weights.address / 8, weights.address / 8 + rows);
    const total = this.squaredNorm(work);
    const limit = Math.max(QR_SHARE * Math.min(weight, total), NOISE * NOISE * total);
    // Pivoted QR drops most of the noise cheaply, and grades the rest so that Jacobi needs few sweeps.
    const rank = this.#factorQr(work, spare, 0, factor, weights, limit, Math.ceil(1.5 * maxRank) + 4);
    let discardedWeight = numbers.reduce((sum, left) => sum + left, 0);

    const graded = factor.rowRange(0, rank);
    const rough = this.#factorQr(graded, vectors, 0, spare, weights, ROUGH_WEIGHTS * weight, maxRough);
    const values: number[] = [];
    for (let row = 0; row < rough; row++)
      values.push(Math.sqrt(this.#kernel.squaredNorm(spare.address + 16 * row * rank, rank)));
    const order: number[] = [];
    for (let row = 0; row < rank; row++) {
      if (numbers[row] === 0) continue;
      if (row > order.length) this.assign(factor.rowRange(order.length, 1), factor.rowRange(row, 1));
      order.push(order.length);
    }
    if (
      !Number.isFinite(total) ||
      !this.#kernel.factorSvd(factor.address, order.length, rows, weights.address)
    )
      throw new RydkitError("not-converged", "A singular value decomposition did not converge.");
    order.sort((a, b) => numbers[b] - numbers[a]);
    while (rough + order.length > 1 && order.length > 0) {
      const last = numbers[order[order.length - 1]];
      if (rough + order.length <= maxRank && discardedWeight + last > weight) break;
      discardedWeight += last;
      order.pop();
    }
    for (const row of order) {
      const value = Math.sqrt(numbers[row]);
      this.assign(vectors.rowRange(values.length, 1), factor.rowRange(row, 1), 1 / value);
      values.push(value);
    }
    this.release(work, spare, factor, weights);
    return { vectors: vectors.rowRange(0, values.length), values, discardedWeight };
  }

  /** See kernels/shared/dense-factors.ts. The rank also stays within the rows of `basis`. */
  #factorQr(
    matrix: View,
    basis: View,
    known: number,
    factor: View | undefined,
    weights: View,
    limit: number,
    maxRank: number,
  ): number {
    const most = Math.min(maxRank, basis.rows);
    if (this.native && factor && matrix.size * most >= MIN_NATIVE_WORK)
      return this.native.factorQr(matrix, basis, factor, weights, limit, most);
    // biome-ignore format: the matrix, the results, then when to stop
    return this.#kernel.factorQr(
      matrix.address, matrix.rows, matrix.columns,
      basis.address, known, factor?.address ?? 0, weights.address,
      limit, most,
    );
  }

  /**
   * The orthonormal rows of `basis`, and more until they span those of `candidates`, which is overwritten.
   * `missedWeights` are the squared norms of their parts that stay outside.
   */
  extendedBasis(
    basis: View,
    candidates: View,
    { weight, maxRank }: Truncation,
  ): { vectors: View; missedWeights: Float64Array } {
    const { rows, columns } = candidates;
    const most = Math.max(basis.rows, Math.min(maxRank, columns));
    const limit = Math.max(weight, NOISE * NOISE * this.squaredNorm(candidates));
    const shares = this.multiply(candidates, basis.adjoint());
    this.multiply(this.assign(shares, shares, -1), basis, candidates, true);
    const [extended, weights] = [this.take(most, columns), this.take(rows, 1)];
    this.assign(extended, basis);
    const rank = this.#factorQr(candidates, extended, basis.rows, undefined, weights, limit, most);
    const missedWeights = this.#numbers.slice(weights.address / 8, weights.address / 8 + rows);
    this.release(shares, weights);
    return { vectors: extended.rowRange(0, rank), missedWeights };
  }

  #allocate(sizeClass: number): number {
    const bytes = 16 * 2 ** sizeClass;
    if (this.#bytes + bytes > this.#limitBytes)
      throw outOfMemory("The job", this.#bytes + bytes, this.#limitBytes);
    const address = this.workspace.allocate(bytes);
    this.#bytes += bytes;
    this.#sizeClasses.set(address, sizeClass);
    this.#numbers = this.workspace.float64(0, (address + bytes) / 8);
    return address;
  }
}
