import { showValue } from "../../input/check.js";
import { checkOptions, checkValue } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { anyList, flag, size as fromZero, object, oneOf, optional } from "../../input/rules.js";
import {
  add,
  type Complex,
  complex,
  divide,
  modulus,
  type Scalar,
} from "../../numerics/linear-algebra/complex.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { interleavedSizes } from "../../numerics/linear-algebra/interleaved.js";
import { inverse } from "../../numerics/linear-algebra/lu.js";
import { SparseMatrix } from "../../numerics/linear-algebra/sparse-matrix.js";
import { innerProduct } from "../../numerics/linear-algebra/vectors.js";
import {
  checkArity,
  checkDenseSize,
  checkEntryCount,
  checkInteger,
  checkLevels,
  checkNumbers,
  checkScalar,
} from "./arguments.js";
import { formatDims, formatEntries } from "./format.js";
import {
  blockExponential,
  type EigenOptions,
  eigenpairs,
  matrixSquareRoot,
  type NormKind,
  normOf,
} from "./spectral.js";
import { checkSubsystems, product, subsystemIndices } from "./subsystems.js";

/** The sizes of the subsystems along the rows, and along the columns. A ket's second list is [1]. */
export type Dims = readonly [rows: readonly number[], columns: readonly number[]];

/** It follows from the shape, and from `isSuper`. */
export type QobjType = "ket" | "bra" | "oper" | "super" | "operator-ket" | "operator-bra";

export interface QobjOptions {
  /** Default: one subsystem. */
  readonly dims?: Dims;
  /** It is, or acts on, an operator with stacked columns. `dims` then lists the subsystems twice. */
  readonly isSuper?: boolean;
  /** The operator stands for a map: as its Choi matrix, or as the χ matrix of a tomography. */
  readonly superrep?: "choi" | "chi";
}

const qobjOptions = object({
  dims: optional(anyList),
  isSuper: optional(flag),
  superrep: optional(oneOf("choi", "chi")),
});
const transformOptions = object({ inverse: optional(flag) });

const RELATIVE_ROUNDING = 1e-12;

/** An immutable state, operator or superoperator, with the sizes of its subsystems. */
export class Qobj {
  readonly dims: Dims;
  readonly type: QobjType;
  /** How it stands for a map, if it does. Arithmetic that keeps the `dims` keeps this too. */
  readonly superrep: "super" | "choi" | "chi" | undefined;
  /** @internal */
  readonly sparse: SparseMatrix;
  #isHermitian: boolean | undefined;

  /** Takes a list of rows, a flat list for a ket, or the emulator's `Operator.toMatrix()` or `QuantumState.data`. */
  constructor(data: readonly ArrayLike<Scalar>[] | ArrayLike<Scalar>, options?: QobjOptions);
  /** @internal */
  constructor(data: ComplexMatrix | SparseMatrix, options?: QobjOptions);
  constructor(
    data: readonly ArrayLike<Scalar>[] | ArrayLike<Scalar> | ComplexMatrix | SparseMatrix,
    options: QobjOptions = {},
  ) {
    checkArity("new Qobj", arguments, 2);
    const marked = interleavedSizes(data);
    const { dims = marked, isSuper = false, superrep } = checkValue(qobjOptions, options, "Qobj options");
    if (marked) data = new ComplexMatrix(product(marked[0]), product(marked[1]), data as Float64Array);
    this.sparse =
      data instanceof SparseMatrix
        ? data
        : SparseMatrix.fromDense(data instanceof ComplexMatrix ? data : fromLists(data));
    const { rows, columns } = this.sparse;
    this.dims = checkDims((dims as Dims | undefined) ?? [[rows], [columns]], rows, columns, isSuper);
    if ((rows === 1) === (columns === 1)) this.type = isSuper ? "super" : "oper";
    else if (isSuper) this.type = columns === 1 ? "operator-ket" : "operator-bra";
    else this.type = columns === 1 ? "ket" : "bra";
    const isSquare = this.type === "oper" && sameSizes(...this.dims);
    if (superrep && !(isSquare && (superrep === "chi" || isDoubled(this.dims[0])))) {
      refuse(
        `A ${superrep} matrix is a square operator without isSuper${superrep === "choi" ? ", whose dims list the subsystems twice, as in [[2, 2], [2, 2]]" : ""}; got ${this.type} with dims ${formatDims(this.dims)}.`,
      );
    }
    this.superrep = this.type === "super" ? "super" : superrep;
  }

  get shape(): [rows: number, columns: number] {
    return [this.sparse.rows, this.sparse.columns];
  }

  get isSuper(): boolean {
    return this.type === "super" || this.type.startsWith("operator-");
  }

  /** To twelve digits of its largest entry. */
  get isHermitian(): boolean {
    this.#isHermitian ??= this.equals(this.dag(), RELATIVE_ROUNDING * this.sparse.largestPart());
    return this.#isHermitian;
  }

  /** @internal */
  dense(): ComplexMatrix {
    checkDenseSize(...this.shape);
    return this.sparse.toDense();
  }

  /** @internal The same kind of object with other entries. */
  with(matrix: ComplexMatrix | SparseMatrix, dims = this.dims): Qobj {
    const keeps = this.superrep !== "super" && dims.every((side, k) => sameSizes(side, this.dims[k]));
    return new Qobj(matrix, { dims, isSuper: this.isSuper, superrep: keeps ? this.superrep : undefined });
  }

  /** One entry. `column` defaults to 0, as for a ket. */
  get(row: number, column = 0): Complex {
    checkArity("Qobj.get", arguments, 2);
    checkInteger(row, 0, this.sparse.rows - 1, "The row");
    return this.sparse.get(row, checkInteger(column, 0, this.sparse.columns - 1, "The column"));
  }

  /** Every entry, by rows. */
  full(): Complex[][] {
    checkArity("Qobj.full", arguments, 0);
    const matrix = this.dense();
    return Array.from({ length: matrix.rows }, (_, i) =>
      Array.from({ length: matrix.columns }, (_, j) => matrix.get(i, j)),
    );
  }

  diag(): Complex[] {
    checkArity("Qobj.diag", arguments, 0);
    return Array.from({ length: Math.min(...this.shape) }, (_, i) => this.sparse.get(i, i));
  }

  /** A number stands for that multiple of the identity. */
  add(...others: (Qobj | Scalar)[]): Qobj {
    return others.reduce<Qobj>((sum, other) => sum.#plus(other, 1), this);
  }

  sub(other: Qobj | Scalar): Qobj {
    checkArity("Qobj.sub", arguments, 1);
    return this.#plus(other, -1);
  }

  /** The product from left to right. A superoperator times an operator is the operator it maps to. */
  mul(...factors: (Qobj | Scalar)[]): Qobj {
    return factors.reduce<Qobj>((result, factor) => result.#times(factor), this);
  }

  div(divisor: Scalar): Qobj {
    checkArity("Qobj.div", arguments, 1);
    const value = checkScalar(divisor, "A divisor");
    if (modulus(value) === 0) refuse("Cannot divide by zero.");
    return this.mul(divide(complex(1), value));
  }

  /** For a whole exponent from 0. */
  pow(exponent: number): Qobj {
    checkArity("Qobj.pow", arguments, 1);
    this.#requireSquare("A power");
    if (checkInteger(exponent, 0, 2 ** 30, "An exponent") === 0)
      return this.with(SparseMatrix.identity(this.sparse.rows));
    const half = this.pow(exponent >> 1);
    return exponent % 2 ? half.mul(half, this) : half.mul(half);
  }

  /** The adjoint. */
  dag(): Qobj {
    checkArity("Qobj.dag", arguments, 0);
    return this.trans().conj();
  }

  /** The complex conjugate. */
  conj(): Qobj {
    checkArity("Qobj.conj", arguments, 0);
    return this.with(this.sparse.conjugate());
  }

  /** The transpose. */
  trans(): Qobj {
    checkArity("Qobj.trans", arguments, 0);
    return this.with(this.sparse.transpose(), [this.dims[1], this.dims[0]]);
  }

  /** The trace. */
  tr(): Complex {
    checkArity("Qobj.tr", arguments, 0);
    this.#requireSquare("A trace");
    return this.diag().reduce(add);
  }

  /**
   * `l2` is the length of a vector, and `tr` the sum of an operator's singular values: these are the defaults.
   * `max` is the largest modulus, `fro` the root of the summed squares, and `one` the largest sum in a column.
   */
  norm(kind?: NormKind): number {
    checkArity("Qobj.norm", arguments, 1);
    return normOf(this.sparse, kind, () => this.isHermitian);
  }

  /** Divided by its `norm`. */
  unit(kind?: NormKind): Qobj {
    checkArity("Qobj.unit", arguments, 1);
    const size = this.norm(kind);
    if (size === 0) refuse("Cannot normalise an object that is zero.");
    return this.div(size);
  }

  /** |ψ⟩⟨ψ| */
  proj(): Qobj {
    checkArity("Qobj.proj", arguments, 0);
    if (this.type === "bra") return this.dag().proj();
    if (this.type !== "ket") refuse(`A projector needs a ket or a bra, got ${describe(this)}.`);
    checkEntryCount(this.sparse.entryCount ** 2);
    return squareOperator(this.sparse.kronecker(this.sparse.adjoint()), this.dims[0]);
  }

  /** ⟨this|other⟩ for kets, and Tr(this† other) for operators. */
  overlap(other: Qobj): Complex {
    checkArity("Qobj.overlap", arguments, 1);
    requireAlike(this, other, "take the overlap of");
    return innerProduct(this.dense().data, other.dense().data);
  }

  /** ⟨bra|this|ket⟩. The first may be given as a ket. */
  matrixElement(bra: Qobj, ket: Qobj): Complex {
    checkArity("Qobj.matrixElement", arguments, 2);
    return (bra.type === "bra" ? bra.dag() : bra).overlap(this.mul(ket));
  }

  /** The matrix exponential. */
  expm(): Qobj {
    checkArity("Qobj.expm", arguments, 0);
    this.#requireSquare("An exponential");
    return this.with(blockExponential(this.sparse));
  }

  /** The principal square root. */
  sqrtm(): Qobj {
    checkArity("Qobj.sqrtm", arguments, 0);
    this.#requireSquare("A square root");
    return this.with(matrixSquareRoot(this.dense(), this.isHermitian));
  }

  /** The inverse. */
  inv(): Qobj {
    checkArity("Qobj.inv", arguments, 0);
    this.#requireSquare("An inverse");
    return this.with(inverse(this.dense()));
  }

  /** The eigenvalues of a Hermitian operator, ascending. */
  eigenenergies(options?: EigenOptions): number[] {
    checkArity("Qobj.eigenenergies", arguments, 1);
    if (!this.isHermitian) refuse("Eigenenergies need a Hermitian operator; eigenvalues() takes any.");
    return this.eigenvalues(options).map(({ re }) => re);
  }

  /** By ascending real part. */
  eigenvalues(options?: EigenOptions): Complex[] {
    checkArity("Qobj.eigenvalues", arguments, 1);
    this.#requireSquare("An eigenvalue");
    return eigenpairs(this.sparse, this.isHermitian, false, options).values;
  }

  /**
   * By ascending real part. Each state has unit length, and its largest entry is real and positive. The sparse
   * solver also gives each ‖A v − λ v‖, which bounds the error of λ.
   */
  eigenstates(options?: EigenOptions): { values: Complex[]; states: Qobj[]; residuals?: number[] } {
    checkArity("Qobj.eigenstates", arguments, 1);
    this.#requireSquare("An eigenstate");
    const { vectors, ...rest } = eigenpairs(this.sparse, this.isHermitian, true, options);
    return { ...rest, states: vectors.map((vector) => this.with(vector, [this.dims[0], [1]])) };
  }

  /** The lowest eigenvalue of a Hermitian operator, and its ket. */
  groundstate(options?: Pick<EigenOptions, "sparse" | "tolerance">): { energy: number; state: Qobj } {
    checkArity("Qobj.groundstate", arguments, 1);
    if (!this.isHermitian) refuse("A ground state needs a Hermitian operator.");
    const checked = checkOptions(
      { sparse: optional(flag), tolerance: optional(fromZero) },
      options ?? {},
      "groundstate options",
    );
    const { values, states } = this.eigenstates({ ...checked, eigvals: 1 });
    return { energy: values[0].re, state: states[0] };
  }

  /** The density matrix of the subsystems that are kept, in their original order. */
  ptrace(keep: number | readonly number[]): Qobj {
    checkArity("Qobj.ptrace", arguments, 1);
    const sizes = this.#subsystems("A partial trace");
    const kept = [keep].flat().sort((a, b) => a - b);
    checkSubsystems(kept, sizes.length);
    const keptSizes = kept.length > 0 ? kept.map((subsystem) => sizes[subsystem]) : [1];
    const size = product(keptSizes);
    const inner = subsystemIndices(sizes, kept);
    const outer = subsystemIndices(
      sizes,
      [...sizes.keys()].filter((subsystem) => !kept.includes(subsystem)),
    );
    const isKet = this.type === "ket";
    const matrix = SparseMatrix.build(size, isKet ? inner.length / size : size, (put) => {
      this.sparse.forEach((row, column, re, im) => {
        if (isKet) put(inner[row], outer[row], re, im);
        else if (outer[row] === outer[column]) put(inner[row], inner[column], re, im);
      });
    });
    return this.with(isKet ? checkedProduct(matrix, matrix.adjoint()) : matrix, [keptSizes, keptSizes]);
  }

  /** Subsystem k of the result is subsystem `order[k]` of this one. */
  permute(order: readonly number[]): Qobj {
    checkArity("Qobj.permute", arguments, 1);
    const sizes = this.#subsystems("A permutation");
    checkSubsystems(order, sizes.length);
    if (order.length < sizes.length) refuse(`The order must name all ${sizes.length} subsystems.`);
    const moved = subsystemIndices(sizes, order);
    const matrix = SparseMatrix.build(...this.shape, (put) => {
      this.sparse.forEach((row, column, re, im) => {
        put(moved[row], moved[column], re, im);
      });
    });
    const newSizes = order.map((subsystem) => sizes[subsystem]);
    return this.with(matrix, [newSizes, this.type === "ket" ? [1] : newSizes]);
  }

  /** The part of a ket or an operator on these rows and columns, in this order, as one subsystem. It is not normalised. */
  extractStates(rows: readonly number[]): Qobj {
    checkArity("Qobj.extractStates", arguments, 1);
    this.#subsystems("Extracting states");
    const places = new Map(Array.from(rows ?? [], (row, k) => [row, k]));
    if (places.size === 0 || places.size !== rows.length)
      refuse("The states to extract must be a list of different rows.");
    for (const row of rows) checkInteger(row, 0, this.sparse.rows - 1, "A row");
    const isKet = this.type === "ket";
    return new Qobj(
      SparseMatrix.build(rows.length, isKet ? 1 : rows.length, (put) => {
        this.sparse.forEach((row, column, re, im) => {
          const [i, j] = [places.get(row), isKet ? 0 : places.get(column)];
          if (i !== undefined && j !== undefined) put(i, j, re, im);
        });
      }),
    );
  }

  /** A copy in which real and imaginary parts under `tolerance` (default 1e-12) are zero. */
  tidyup(tolerance = 1e-12): Qobj {
    checkArity("Qobj.tidyup", arguments, 1);
    checkNumbers([tolerance], "The tolerance");
    const tidy = (part: number): number => (Math.abs(part) < tolerance ? 0 : part);
    return this.with(
      SparseMatrix.build(...this.shape, (put) => {
        this.sparse.forEach((row, column, re, im) => {
          put(row, column, tidy(re), tidy(im));
        });
      }),
    );
  }

  /** The same ket or operator written in an orthonormal basis, or back from it. */
  transform(basis: readonly Qobj[], options: { readonly inverse?: boolean } = {}): Qobj {
    checkArity("Qobj.transform", arguments, 2);
    const { inverse } = checkValue(transformOptions, options, "transform options");
    const sizes = this.#subsystems("A change of basis");
    const size = this.sparse.rows;
    if (basis.length !== size || basis.some((ket) => ket?.type !== "ket" || ket.sparse.rows !== size))
      refuse(`A basis for ${describe(this)} is a list of ${size} kets of that size.`);
    const kets = this.with(
      ComplexMatrix.from(size, size, (row, k) => basis[k].get(row)),
      [sizes, sizes],
    );
    if (!kets.dag().mul(kets).equals(kets.pow(0), 1e-6)) refuse("The basis is not orthonormal.");
    const change = inverse ? kets : kets.dag();
    return this.type === "ket" ? change.mul(this) : change.mul(this, change.dag());
  }

  /** True if the types and dims match and no real or imaginary part differs by more than `tolerance` (default 1e-12). */
  equals(other: Qobj, tolerance = 1e-12): boolean {
    checkArity("Qobj.equals", arguments, 2);
    checkValue(fromZero, tolerance, "tolerance");
    return areAlike(this, other) && this.sparse.add(other.sparse, -1).largestPart() <= tolerance;
  }

  toString(): string {
    checkArity("Qobj.toString", arguments, 0);
    return `Qobj: ${describe(this)}\n${formatEntries(...this.shape, (row, column) => this.get(row, column))}`;
  }

  /** @internal */
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return this.toString();
  }

  #plus(other: Qobj | Scalar, sign: number): Qobj {
    if (!(other instanceof Qobj)) {
      this.#requireSquare("Adding a number");
      return this.#plus(this.pow(0).mul(checkScalar(other, "A term")), sign);
    }
    requireAlike(this, other, "add");
    return (this.superrep ? this : other).with(this.sparse.add(other.sparse, sign));
  }

  #times(other: Qobj | Scalar): Qobj {
    if (!(other instanceof Qobj)) return this.with(this.sparse.scale(checkScalar(other, "A factor")));
    if (this.type === "super" && other.type === "oper" && sameSizes(this.dims[1], other.dims.flat())) {
      const image = this.sparse.apply(other.dense().transpose().data);
      const sizes = this.dims[0].slice(this.dims[0].length / 2);
      return other.with(new ComplexMatrix(product(sizes), product(sizes), image).transpose(), [sizes, sizes]);
    }
    if (this.isSuper !== other.isSuper || !sameSizes(this.dims[1], other.dims[0]))
      refuseMismatch(this, other, "multiply");
    return (this.superrep || !other.superrep ? this : other).with(checkedProduct(this.sparse, other.sparse), [
      this.dims[0],
      other.dims[1],
    ]);
  }

  #requireSquare(purpose: string): void {
    if (!sameSizes(...this.dims)) refuse(`${purpose} needs a square operator, got ${describe(this)}.`);
  }

  #subsystems(purpose: string): readonly number[] {
    if (this.type === "ket" || (this.type === "oper" && sameSizes(...this.dims))) return this.dims[0];
    refuse(`${purpose} needs a ket or a square operator, got ${describe(this)}.`);
  }
}

/** For messages, as in "ket with dims [[2], [1]]". */
export function describe(value: unknown): string {
  return value instanceof Qobj
    ? `${value.type}${value.type === "oper" && value.superrep ? ` (a ${value.superrep} matrix)` : ""} with dims ${formatDims(value.dims)}`
    : showValue(value);
}

export function sameSizes(a: readonly number[], b: readonly number[]): boolean {
  return a.length === b.length && a.every((size, k) => size === b[k]);
}

export function squareOperator(matrix: ComplexMatrix | SparseMatrix, sizes: readonly number[]): Qobj {
  return new Qobj(matrix, { dims: [sizes, sizes] });
}

/** Refuses anything but a square operator, on the given subsystems if there are any. */
export function checkOperator(value: Qobj, what: string, sizes?: readonly number[]): Qobj {
  const isOperator = value instanceof Qobj && value.type === "oper" && sameSizes(...value.dims);
  if (isOperator && (!sizes || sameSizes(value.dims[0], sizes))) return value;
  const wanted = sizes ? `an operator with dims ${formatDims([sizes, sizes])}` : "a square operator";
  refuse(`${what} must be ${wanted}, got ${describe(value)}.`);
}

function areAlike(a: Qobj, b: Qobj): boolean {
  return (
    b instanceof Qobj &&
    a.type === b.type &&
    (a.superrep ?? b.superrep) === (b.superrep ?? a.superrep) &&
    sameSizes(a.dims[0], b.dims[0]) &&
    sameSizes(a.dims[1], b.dims[1])
  );
}

function requireAlike(a: Qobj, b: Qobj, verb: string): void {
  if (!areAlike(a, b)) refuseMismatch(a, b, verb);
}

function refuseMismatch(a: Qobj, b: Qobj, verb: string): never {
  refuse(`Cannot ${verb} ${describe(a)} and ${describe(b)}.`);
}

function checkedProduct(a: SparseMatrix, b: SparseMatrix): SparseMatrix {
  const products = a.columnIndices.reduce((sum, row) => sum + b.rowStarts[row + 1] - b.rowStarts[row], 0);
  checkEntryCount(Math.min(products, a.rows * b.columns));
  return a.multiply(b);
}

function fromLists(data: readonly ArrayLike<Scalar>[] | ArrayLike<Scalar>): ComplexMatrix {
  const isList = (value: unknown): value is ArrayLike<Scalar> =>
    Array.isArray(value) || ArrayBuffer.isView(value);
  if (!isList(data) || data.length === 0)
    refuse(
      `A Qobj is made from a list of rows, got ${showValue(data)}. For the emulator's states and operators, use toQobj.`,
    );
  return ComplexMatrix.fromRows(
    Array.from(data as ArrayLike<Scalar | ArrayLike<Scalar>>, (row, i) =>
      Array.from(isList(row) ? row : [row], (entry, j) => checkScalar(entry, `Entry (${i}, ${j})`)),
    ),
  );
}

function checkDims(dims: Dims, rows: number, columns: number, isSuper: boolean): Dims {
  if (
    !Array.isArray(dims) ||
    dims.length !== 2 ||
    !dims.every((side) => Array.isArray(side) && side.length > 0)
  ) {
    refuse("The dims must be two lists of sizes, as in [[2, 3], [2, 3]], or [[2, 3], [1]] for a ket.");
  }
  for (const side of dims) for (const size of side) checkLevels(size);
  if (product(dims[0]) !== rows || product(dims[1]) !== columns) {
    refuse(`The dims ${formatDims(dims)} do not fit a ${rows}×${columns} matrix.`, {
      dims,
      rows,
      columns,
    });
  }
  const [left, right] = dims.map((side) => Object.freeze(product(side) === 1 ? [1] : [...side]));
  if (isSuper && ![left, right].every(isDoubled)) {
    refuse(
      `The dims of a superoperator list its subsystems twice, as in [[2, 2], [2, 2]] for a qubit; got ${formatDims(dims)}.`,
    );
  }
  return Object.freeze([left, right] as const);
}

function isDoubled(side: readonly number[]): boolean {
  return product(side) === 1 || sameSizes(side.slice(0, side.length / 2), side.slice(side.length / 2));
}
