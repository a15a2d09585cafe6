// The lowest eigenpairs of a Hermitian operator that is known only by its action: LOBPCG (Knyazev 2001) on an
// orthonormal basis, with a few steps of conjugate gradients as its preconditioner.

import { RydkitError, throwIfCancelled } from "../../errors.js";
import { refuse } from "../../input/refuse.js";
import { yieldToEventLoop } from "../platform.js";
import { Random } from "../random.js";
import { type AsyncOptions, SLICE_MS } from "../steps.js";
import { outOfMemory, workspaceLimitBytes } from "../wasm/memory-limit.js";
import { ComplexMatrix } from "./complex-matrix.js";
import { hermitianEigen } from "./hermitian-eigen.js";
import { LongVectors, rowRange } from "./long-vectors.js";
import { addScaled, innerProduct, norm, scaleRange } from "./vectors.js";

export type HermitianOperator<Done = void> = GivenOperator<Done> | FlipOperator;

interface GivenOperator<Done> {
  readonly size: number;
  /** Complex vectors interleave real and imaginary parts. Real ones take half the time and memory. */
  readonly isComplex: boolean;
  /** Overwrites `result` with A · `vector`. Neither array may be kept. */
  apply(vector: Float64Array, result: Float64Array): Done;
  /** A's `size` diagonal entries. Where they spread widely, they save most of the work. */
  readonly diagonal?: ArrayLike<number>;
}

/** diag(diagonal) + Σ_b flips[b] · X_b on three bits or more, where X_b flips bit b. The kernel applies it. */
interface FlipOperator {
  readonly size: number;
  readonly isComplex: false;
  readonly diagonal: ArrayLike<number>;
  readonly flips: readonly number[];
}

export interface EigenpairOptions {
  /** The largest ‖A v − λ v‖ allowed. One below the rounding of A gives that rounding. */
  readonly tolerance: number;
  /** Guesses for the vectors, such as those of a nearby operator. */
  readonly start?: readonly Float64Array[];
}

export interface Eigenpairs {
  /** Ascending, each as often as it is degenerate. */
  readonly values: Float64Array;
  /** Orthonormal. */
  readonly vectors: Float64Array[];
  /** ‖A v − λ v‖, from a fresh product. An eigenvalue lies within it of each value, and within its square over the gap. */
  readonly residuals: Float64Array;
  /** The calls of `apply`. */
  readonly products: number;
}

/** The vectors that are improved at once. */
const BLOCK = 4;
/** After each so many iterations without a new level, a cluster is likely cut in two: keep more of it. */
const PATIENCE = 20;
const MAX_GUARDS = 40;
const MAX_ITERATIONS_PER_LEVEL = 2000;
/** Guesses get this much of a random vector, or a level of another symmetry could not be found. */
const START_NOISE = 1e-2;

/** Holds about 2·count + 22 vectors. The result is the same on every run. */
export function lowestEigenpairs(
  operator: HermitianOperator,
  count: number,
  options: EigenpairOptions,
): Eigenpairs {
  const search = new Search(operator, count, options);
  try {
    for (const [vector, result] of search.run()) if ("apply" in operator) operator.apply(vector, result);
    return search.result();
  } finally {
    search.space.close();
  }
}

/** `lowestEigenpairs` for an operator that may be async. It leaves the event loop free. */
export async function lowestEigenpairsAsync(
  operator: HermitianOperator<unknown>,
  count: number,
  options: EigenpairOptions & AsyncOptions,
): Promise<Eigenpairs> {
  const search = new Search(operator, count, options);
  try {
    let sliceEnd = performance.now() + SLICE_MS;
    for (const [vector, result] of search.run(options.onProgress)) {
      throwIfCancelled(options.signal);
      if ("apply" in operator) await operator.apply(vector, result);
      if (performance.now() < sliceEnd) continue;
      await yieldToEventLoop();
      sliceEnd = performance.now() + SLICE_MS;
    }
    return search.result();
  } finally {
    search.space.close();
  }
}

/** Work that yields each vector to apply the operator to, with the place for the product. */
type Products<Result = void> = Generator<[Float64Array, Float64Array], Result, undefined>;

class Search {
  readonly space: LongVectors;
  readonly #operator: HermitianOperator<unknown>;
  readonly #count: number;
  readonly #options: EigenpairOptions;
  readonly #residuals: Float64Array;
  /** Orthonormal: the Ritz vectors, ascending, and then the directions that they last moved in. */
  #basis: number[] = [];
  /** A times the basis. */
  #images: number[] = [];
  /** The operator within the basis. */
  #projection = new ComplexMatrix(0, 0);
  #diagonal = 0;
  #flips = 0;
  /** A lower bound on the operator's norm. */
  #scale = 0;
  #products = 0;

  constructor(operator: HermitianOperator<unknown>, count: number, options: EigenpairOptions) {
    const { size, isComplex } = operator;
    if (!(Number.isInteger(count) && count >= 1 && count <= size)) {
      const message = `An operator on ${size} states has 1 to ${size} lowest levels, but ${count} were asked for.`;
      refuse(message, { count, size });
    }
    const needed = vectorsHeld(count, 1) * size * (isComplex ? 16 : 8);
    if (needed > workspaceLimitBytes())
      throw outOfMemory(`Finding ${count} levels of ${size} states`, needed, workspaceLimitBytes());
    this.space = new LongVectors(size, isComplex);
    if ("flips" in operator) this.#flips = this.space.store(operator.flips);
    this.#operator = operator;
    this.#count = count;
    this.#options = options;
    this.#residuals = new Float64Array(count);
  }

  result(): Eigenpairs {
    return {
      values: this.#residuals.map((_, k) => this.#value(k)),
      vectors: this.#basis.slice(0, this.#count).map((vector) => this.space.view(vector).slice()),
      residuals: this.#residuals,
      products: this.#products,
    };
  }

  *run(onProgress?: (fraction: number) => void): Products {
    const count = this.#count;
    let guards = 1;
    let [found, sinceFound, fraction] = [0, 0, 0];
    yield* this.#extend(this.space.orthonormalize(this.#startingVectors(), []));
    this.#rayleighRitz(count, []);
    for (;;) {
      let open = this.#openLevels();
      if (open.length === 0) {
        // The images were only ever combined, so their rounding has added up.
        for (let k = 0; k < count; k++) yield* this.#apply(this.#basis[k], this.#images[k]);
        open = this.#openLevels();
        if (open.length === 0) return onProgress?.(1);
      }
      fraction = Math.max(fraction, this.#fractionDone());
      onProgress?.(fraction);
      sinceFound = count - open.length > found ? 0 : sinceFound + 1;
      found = Math.max(found, count - open.length);
      if (sinceFound > MAX_ITERATIONS_PER_LEVEL) throw this.#failure(open[0]);
      const active = open.slice(0, BLOCK);
      const spareSlots = guards > 1 ? Math.min(BLOCK - active.length, guards) : 0;
      for (let k = 0; k < spareSlots; k++) active.push(count + ((sinceFound * spareSlots + k) % guards));
      const known = active.filter((level) => level < this.#basis.length);
      const corrections: number[] = [];
      for (const level of known) corrections.push(yield* this.#correction(level));
      let added = this.space.orthonormalize(corrections, this.#basis);
      if (added.length === 0)
        added = this.space.orthonormalize(
          known.map((k) => this.#residual(k).vector),
          this.#basis,
        );
      yield* this.#extend(added);
      const hasRoom = vectorsHeld(count, guards + BLOCK) * this.space.bytes < 0.9 * workspaceLimitBytes();
      if (sinceFound % PATIENCE === PATIENCE - 1 && guards < MAX_GUARDS && hasRoom) guards += BLOCK;
      this.#rayleighRitz(count + guards, known);
    }
  }

  /** Random, so that no symmetry is left out, and heavier where the diagonal is low. */
  #startingVectors(): number[] {
    const { space } = this;
    const { size, isComplex, diagonal = new Float64Array(size) } = this.#operator;
    this.#diagonal = space.take();
    const entries = space.view(this.#diagonal);
    let [lowest, sum] = [Infinity, 0];
    for (let k = 0; k < entries.length; k++) {
      entries[k] = diagonal[isComplex ? k >> 1 : k];
      lowest = Math.min(lowest, entries[k]);
      sum += entries[k];
      this.#scale = Math.max(this.#scale, Math.abs(entries[k]));
    }
    const width = Math.max((sum / entries.length - lowest) / 20, 1e-300);
    return Array.from({ length: this.#count }, (_, level) => {
      const vector = space.take();
      const [values, energies] = [space.view(vector), space.view(this.#diagonal)];
      // Xorshift: `Random` would take longer than the products.
      let state = 1 + new Random(0, level).integer(2 ** 31 - 1);
      for (let k = 0; k < values.length; k++) {
        state ^= state << 13;
        state ^= state >>> 17;
        state ^= state << 5;
        const weight = width / (energies[k] - lowest + width);
        values[k] = (Math.imul(state, 0x9e3779b9) / 2 ** 31) * (weight * weight * weight + 1e-4);
      }
      const guess = this.#options.start?.[level];
      const share = guess ? (START_NOISE * norm(guess)) / norm(values) : 0;
      if (guess && share > 0)
        for (let k = 0; k < values.length; k++) values[k] = guess[k] + share * values[k];
      return vector;
    });
  }

  *#apply(vector: number, result: number): Products {
    this.#products++;
    if ("flips" in this.#operator)
      this.space.kernel.flipSum(result, vector, this.#diagonal, this.#flips, this.#operator.flips.length);
    yield [this.space.view(vector), this.space.view(result)];
  }

  #value(level: number): number {
    return this.#projection.get(level, level).re;
  }

  #residual(level: number): { vector: number; size: number } {
    const { space } = this;
    const vector = space.take();
    const squares = space.kernel.shift(
      vector,
      this.#images[level],
      this.#basis[level],
      this.#value(level),
      false,
      space.bytes,
    );
    return { vector, size: Math.sqrt(squares) };
  }

  #tolerance(): number {
    return Math.max(this.#options.tolerance, 200 * Number.EPSILON * this.#scale);
  }

  /** Measures the residuals, and lists the levels where they are too large. */
  #openLevels(): number[] {
    return [...this.#residuals.keys()].filter((level) => {
      const { vector, size } = this.#residual(level);
      this.space.release([vector]);
      this.#residuals[level] = size;
      return size > this.#tolerance();
    });
  }

  #fractionDone(): number {
    const digits = (residual: number): number => Math.max(0, Math.log(residual / this.#tolerance()));
    const left = this.#residuals.reduce((sum, residual) => sum + digits(residual), 0) / this.#count;
    return Math.max(0, 1 - left / digits(2 * Math.max(this.#scale, ...this.#residuals)));
  }

  /** Roughly (A − θ)⁻¹ (A − θ) v on the levels above θ, which is the error of v. */
  *#correction(level: number): Products<number> {
    const { space } = this;
    const { kernel, bytes } = space;
    const theta = this.#value(level);
    const residual = this.#residual(level).vector;
    const [solution, direction, image, scales] = [space.take(), space.take(), space.take(), space.take()];
    space.view(solution).fill(0);
    let size = kernel.startCorrection(
      scales,
      direction,
      residual,
      this.#basis[level],
      this.#diagonal,
      theta,
      bytes,
    );
    let step = 1;
    for (let left = this.#operator.diagonal ? 3 : 8; left > 0; left--) {
      yield* this.#apply(direction, image);
      const curvature = kernel.shift(image, image, direction, theta, true, bytes);
      // A direction that leads below θ is as good as found.
      if (!(curvature > 0 && size > 0)) break;
      step = size / curvature;
      const before = size;
      size = kernel.descend(residual, image, scales, step, bytes);
      kernel.turn(solution, direction, residual, scales, step, size / before, bytes);
    }
    // The last direction is free, at the length of the step before.
    kernel.turn(solution, direction, residual, scales, step, 0, bytes);
    space.release([residual, direction, image, scales]);
    return solution;
  }

  *#extend(vectors: readonly number[]): Products {
    if (vectors.length === 0) return;
    const old = this.#projection;
    const images = vectors.map(() => this.space.take());
    for (const [k, vector] of vectors.entries()) yield* this.#apply(vector, images[k]);
    this.#basis.push(...vectors);
    this.#images.push(...images);
    const added = this.space.overlaps(this.#basis, images);
    this.#projection = ComplexMatrix.from(added.rows, added.rows, (i, j) => {
      if (j >= old.rows) return added.get(i, j - old.rows);
      if (i < old.rows) return old.get(i, j);
      const { re, im } = added.get(j, i - old.rows);
      return { re, im: -im };
    });
  }

  /** Keeps the lowest Ritz vectors, and the directions in which the `moved` ones came from their old selves. */
  #rayleighRitz(kept: number, moved: readonly number[]): void {
    const { values, vectors } = hermitianEigen(this.#projection);
    const size = values.length;
    this.#scale = Math.max(this.#scale, -values[0], values[size - 1]);
    // In the basis of the Ritz vectors, an old vector is a row of their matrix, conjugated.
    const columns: Float64Array[] = Array.from({ length: Math.min(kept, size) }, (_, k) =>
      new Float64Array(2 * size).fill(1, 2 * k, 2 * k + 1),
    );
    for (const level of moved) {
      const column = rowRange(vectors, level, 1)
        .conjugate()
        .data.fill(0, 0, 2 * kept);
      const before = norm(column);
      for (const other of [...columns.slice(kept), ...columns.slice(kept)]) {
        const { re, im } = innerProduct(other, column);
        addScaled(column, 0, other, 0, size, -re, -im);
      }
      if (!(norm(column) > 1e-8 * before)) continue;
      scaleRange(column, 0, size, 1 / norm(column), 0);
      columns.push(column);
    }
    const choice = ComplexMatrix.from(size, columns.length, (i, j) => ({
      re: columns[j][2 * i],
      im: columns[j][2 * i + 1],
    }));
    const weights = vectors.multiply(choice);
    this.#basis = this.space.combine(this.#basis, weights);
    this.#images = this.space.combine(this.#images, weights);
    const spectrum = ComplexMatrix.from(size, size, (i, j) => (i === j ? values[i] : 0));
    this.#projection = choice.adjoint().multiply(spectrum).multiply(choice);
  }

  #failure(level: number): RydkitError {
    const [residual, tolerance] = [this.#residuals[level], this.#tolerance()];
    const message = `Level ${level} kept a residual of ${residual.toPrecision(2)}, over the tolerance of ${tolerance.toPrecision(2)}. Allow a larger one.`;
    return new RydkitError("not-converged", message, { level, residual, tolerance });
  }
}

/** The basis and its images, the diagonal, and what a correction needs beyond the images' places. */
export function vectorsHeld(count: number, guards: number): number {
  return 2 * (count + guards + 2 * Math.min(count + guards - 1, BLOCK)) + 4;
}
