import { showValue } from "../../input/check.js";
import { checkOptions } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { checkedLater, flag, optional, sizeOrInfinity } from "../../input/rules.js";
import type { Complex, Scalar } from "../../numerics/linear-algebra/complex.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { interleavedSizes, markInterleaved } from "../../numerics/linear-algebra/interleaved.js";
import { eigenvalueBelow } from "../../numerics/linear-algebra/positivity.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import type { FloatArray } from "../../numerics/linear-algebra/vectors.js";
import { norm, scaleRange } from "../../numerics/linear-algebra/vectors.js";
import { runSteps } from "../../numerics/steps.js";
import type { Basis } from "../../sequence/sampling/samples.js";
import { checkArrayBytes } from "../limits.js";
import { probabilities } from "./dense-distribution.js";
import { type DenseState, digitSums, expectation, fidelity } from "./dense-state.js";
import { checkLevels, type Level, levelIndex, levelsOf } from "./levels.js";
import { type MatrixProduct, withLevels, writeAmplitudes } from "./matrix-product.js";
import { finiteScalar, type Operator } from "./operator.js";

export interface StateOptions {
  /** Each atom's levels, in the order of an index's digits. Default: g and r. */
  readonly levels?: readonly Level[];
}

/** A norm further from 1 than this is a mistake, not rounding. */
const NORM_TOLERANCE = 1e-6;

/** A pure or mixed state. An index reads the atoms' levels as digits, the first atom's most significant. */
export class QuantumState {
  readonly kind: "vector" | "density-matrix";
  readonly levels: readonly Level[];
  readonly atomCount: number;
  /** By the atoms' letters, for a state that was given that way and may be too large to list in full. */
  readonly #sparse?: ReadonlyMap<string, Complex>;
  /** @internal Likewise, for an eigenstate that DMRG found. */
  declare readonly matrixProduct?: MatrixProduct;
  #data?: Float64Array;

  /** @internal */
  constructor(
    kind: QuantumState["kind"],
    levels: readonly Level[],
    atomCount: number,
    values: Float64Array | ReadonlyMap<string, Complex> | MatrixProduct,
  ) {
    this.kind = kind;
    this.levels = levels;
    this.atomCount = atomCount;
    if (values instanceof Float64Array) this.#data = values;
    else if ("sites" in values) this.matrixProduct = values;
    else this.#sparse = values;
  }

  /** From the amplitudes of basis states, named by letters or by bits: `{ rg: 0.6, gr: 0.8 }` or `{ "10": 1 }`. */
  static fromAmplitudes(
    amplitudes: Readonly<Record<string, Scalar>> | ReadonlyMap<string, Scalar>,
    options: StateOptions = {},
  ): QuantumState {
    const { levels = ["g", "r"] } = checkOptions(
      { levels: optional(checkedLater<readonly Level[]>()) },
      options,
      "QuantumState.fromAmplitudes options",
    );
    const checked = checkLevels(levels);
    const entries: [string, Scalar][] =
      amplitudes instanceof Map ? [...amplitudes] : Object.entries(amplitudes);
    const atomCount = entries[0]?.[0].length ?? 0;
    if (atomCount === 0) refuse("A state needs the amplitude of at least one basis state.");
    const values = entries.map(([, value]) => finiteScalar(value));
    const factor = normalisingFactor(values.reduce((sum, { re, im }) => sum + re * re + im * im, 0));
    const sparse = new Map<string, Complex>();
    entries.forEach(([key], position) => {
      if (key.length !== atomCount)
        refuse(`The basis state ${showValue(key)} does not have ${atomCount} atoms like the first.`);
      const letters = Array.from(key, (name) => checked[levelIndex(checked, name)]).join("");
      if (sparse.has(letters)) refuse(`The basis state ${showValue(letters)} is given twice.`);
      sparse.set(letters, { re: values[position].re * factor, im: values[position].im * factor });
    });
    return new QuantumState("vector", checked, atomCount, sparse);
  }

  static fromVector(amplitudes: ArrayLike<Scalar>, options: StateOptions = {}): QuantumState {
    const { levels = ["g", "r"] } = checkOptions(
      { levels: optional(checkedLater<readonly Level[]>()) },
      options,
      "QuantumState.fromVector options",
    );
    const checked = checkLevels(levels);
    if (interleavedSizes(amplitudes))
      refuse(
        "fromVector takes one number or { re, im } for each amplitude, but a state's data holds two numbers for each.",
      );
    const atomCount = atomCountOf(amplitudes.length, checked);
    const { data } = ComplexMatrix.from(amplitudes.length, 1, (index) => finiteScalar(amplitudes[index]));
    scaleRange(data, 0, amplitudes.length, normalisingFactor(norm(data) ** 2), 0);
    return new QuantumState("vector", checked, atomCount, data);
  }

  static fromDensityMatrix(rows: readonly ArrayLike<Scalar>[], options: StateOptions = {}): QuantumState {
    const { levels = ["g", "r"] } = checkOptions(
      { levels: optional(checkedLater<readonly Level[]>()) },
      options,
      "QuantumState.fromDensityMatrix options",
    );
    const checked = checkLevels(levels);
    const size = rows.length;
    const atomCount = atomCountOf(size, checked);
    if (rows.some((row) => row.length !== size))
      refuse(`A density matrix of ${size} rows needs ${size} columns.`);
    const matrix = ComplexMatrix.from(size, size, (row, column) => finiteScalar(rows[row][column]));
    if (matrix.add(matrix.adjoint(), -1).frobeniusNorm() > NORM_TOLERANCE)
      refuse("A density matrix must be Hermitian.");
    if (eigenvalueBelow(SparseMatrix.fromDense(matrix), -NORM_TOLERANCE) !== undefined)
      refuse("A density matrix cannot have a negative eigenvalue.");
    const { data } = matrix.scale(normalisingFactor(matrix.trace().re) ** 2);
    return new QuantumState("density-matrix", checked, atomCount, data);
  }

  /** Every amplitude, or the matrix row by row, each as its real and its imaginary part. */
  get data(): Float64Array {
    if (!this.#data) {
      checkArrayBytes(`The full state of ${this.atomCount} atoms`, 16 * this.#size);
      this.#data = new Float64Array(2 * this.#size);
      this.copyTo(this.#data);
    }
    const sizes = Array<number>(this.atomCount).fill(this.levels.length);
    return markInterleaved(this.#data, [sizes, this.kind === "vector" ? [1] : sizes]);
  }

  /** A vector's non-zero amplitudes, by the atoms' letters. */
  amplitudes(): Map<string, Complex> {
    if (this.kind !== "vector") refuse("A density matrix has no amplitudes.");
    if (this.#sparse) return new Map(this.#sparse);
    const amplitudes = new Map<string, Complex>();
    for (let index = 0; index < this.#size; index++) {
      const [re, im] = [this.data[2 * index], this.data[2 * index + 1]];
      if (re === 0 && im === 0) continue;
      const digits = index.toString(this.levels.length).padStart(this.atomCount, "0");
      amplitudes.set(Array.from(digits, (digit) => this.levels[Number(digit)]).join(""), { re, im });
    }
    return amplitudes;
  }

  /** Of each bitstring, whose bits tell which atoms are in `level`. Default: the second level. */
  probabilities(level: Level = this.levels[1]): Float64Array {
    return runSteps(probabilities(this.#dense(), levelIndex(this.levels, level)));
  }

  expectation(operator: Operator): Complex {
    return runSteps(expectation(this.#dense(), operator.inSpace(this.levels, this.atomCount)));
  }

  /** |⟨φ|ψ⟩|², or ⟨φ|ρ|φ⟩, for a pure state φ. */
  fidelity(pure: QuantumState): number {
    if (pure.kind !== "vector" || pure.atomCount !== this.atomCount) {
      refuse(`A fidelity is taken with a pure state of the same ${this.atomCount} atoms.`);
    }
    return runSteps(fidelity(this.#dense(), pure.inLevels(this.levels).data));
  }

  /** The same state with its largest amplitude real and positive. */
  withoutGlobalPhase(): QuantumState {
    if (this.kind !== "vector") return this;
    const data = this.data.slice();
    const weight = (at: number): number => data[at] ** 2 + data[at + 1] ** 2;
    let top = 0;
    for (let at = 2; at < data.length; at += 2) if (weight(at) > weight(top)) top = at;
    const modulus = Math.sqrt(weight(top));
    scaleRange(data, 0, this.#size, data[top] / modulus, -data[top + 1] / modulus);
    return new QuantumState(this.kind, this.levels, this.atomCount, data);
  }

  /** Drops the levels outside a basis. Refuses if they hold more than `tolerance` of the population (default 1e-6). */
  reducedToBasis(basis: Basis, options: { tolerance?: number; normalize?: boolean } = {}): QuantumState {
    const { tolerance = 1e-6, normalize = true } = checkOptions(
      { tolerance: optional(sizeOrInfinity), normalize: optional(flag) },
      options,
      "reducedToBasis options",
    );
    const levels = levelsOf([basis], false);
    const data = this.#moved(levels, this.#indicesOf(levels, this.levels), "gather");
    const size = levels.length ** this.atomCount;
    const kept = this.kind === "vector" ? norm(data) ** 2 : new ComplexMatrix(size, size, data).trace().re;
    if (1 - kept > tolerance || kept === 0) {
      refuse(
        `The levels outside the ${basis} basis hold ${(1 - kept).toPrecision(3)} of the population; the tolerance is ${tolerance}.`,
      );
    }
    if (normalize)
      scaleRange(data, 0, data.length / 2, 1 / (this.kind === "vector" ? Math.sqrt(kept) : kept), 0);
    return new QuantumState(this.kind, levels, this.atomCount, data);
  }

  /** @internal The same state among more levels, or in another order. */
  inLevels(levels: readonly Level[]): QuantumState {
    if (levels.join() === this.levels.join()) return this;
    if (this.matrixProduct) {
      const positions = this.levels.map((level) => levelIndex(levels, level));
      return new QuantumState(
        this.kind,
        levels,
        this.atomCount,
        withLevels(this.matrixProduct, positions, levels.length),
      );
    }
    if (!this.#sparse) {
      return new QuantumState(
        this.kind,
        levels,
        this.atomCount,
        this.#moved(levels, this.#indicesOf(this.levels, levels), "scatter"),
      );
    }
    for (const letters of this.#sparse.keys()) for (const letter of letters) levelIndex(levels, letter);
    return new QuantumState(this.kind, levels, this.atomCount, this.#sparse);
  }

  /** @internal The levels that `inLevels` cannot leave out. */
  namedLevels(): readonly Level[] {
    const names = this.#sparse && [...this.#sparse.keys()];
    return this.levels.filter((level) => names?.some((letters) => letters.includes(level)) ?? true);
  }

  /** @internal Writes `data` into zeroed memory, without listing a sparse state in full. */
  copyTo(target: FloatArray): void {
    if (this.matrixProduct) writeAmplitudes(this.matrixProduct, target);
    else if (!this.#sparse) target.set(this.data);
    for (const [letters, { re, im }] of this.#sparse ?? []) {
      const index = Array.from(letters).reduce(
        (sum, letter) => sum * this.levels.length + levelIndex(this.levels, letter),
        0,
      );
      target[2 * index] = re;
      target[2 * index + 1] = im;
    }
  }

  get #size(): number {
    return this.levels.length ** this.atomCount;
  }

  #dense(): DenseState {
    const state = { data: this.data, levelCount: this.levels.length, atomCount: this.atomCount };
    if (this.kind === "vector") return state;
    const columns = digitSums([1], this.#size);
    return { ...state, offsets: { rows: columns.map((row) => row * this.#size), columns } };
  }

  /** The index in the `outer` levels of each basis state of the `inner` ones. */
  #indicesOf(inner: readonly Level[], outer: readonly Level[]): number[] {
    const digits = inner.map((level) => levelIndex(outer, level));
    let indices = [0];
    for (let atom = 0; atom < this.atomCount; atom++) {
      indices = indices.flatMap((index) => digits.map((digit) => index * outer.length + digit));
    }
    return indices;
  }

  #moved(
    levels: readonly Level[],
    indices: readonly number[],
    direction: "gather" | "scatter",
  ): Float64Array {
    const size = levels.length ** this.atomCount;
    const isMatrix = this.kind !== "vector";
    checkArrayBytes(`The state of ${this.atomCount} atoms`, 16 * size * (isMatrix ? size : 1));
    const moved = new Float64Array(2 * size * (isMatrix ? size : 1));
    const outerSize = direction === "gather" ? this.#size : size;
    let inner = 0;
    for (const row of isMatrix ? indices : [0]) {
      for (const column of indices) {
        const outer = row * outerSize + column;
        const [to, from] = direction === "gather" ? [inner++, outer] : [outer, inner++];
        moved[2 * to] = this.data[2 * from];
        moved[2 * to + 1] = this.data[2 * from + 1];
      }
    }
    return moved;
  }
}

function atomCountOf(size: number, levels: readonly Level[]): number {
  const count = Math.round(Math.log(size) / Math.log(levels.length));
  if (count >= 1 && levels.length ** count === size) return count;
  return refuse(
    `Atoms with ${levels.length} levels have a power of ${levels.length} basis states, not ${size}.`,
  );
}

function normalisingFactor(total: number): number {
  if (Math.abs(total - 1) <= NORM_TOLERANCE) return 1 / Math.sqrt(total);
  return refuse(`A state's probabilities must sum to 1, but these sum to ${total}.`);
}
