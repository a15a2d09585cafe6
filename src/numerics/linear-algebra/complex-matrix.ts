import { refuse } from "../../input/refuse.js";
import { type Complex, type Scalar, toComplex } from "./complex.js";
import { addScaled, norm, scaleRange } from "./vectors.js";

export interface Shape {
  readonly rows: number;
  readonly columns: number;
}

/** A dense matrix. Only `set` and `addAt` change it; every other method returns a new one. */
export class ComplexMatrix {
  readonly rows: number;
  readonly columns: number;
  /** Row-major; entry (i, j) has its real part at 2(i·columns + j) and its imaginary part next to it. */
  readonly data: Float64Array;

  /** Wraps `data` without copying it. Default: zeros. */
  constructor(rows: number, columns: number, data: Float64Array = new Float64Array(2 * rows * columns)) {
    if (data.length !== 2 * rows * columns) {
      const message = `A ${rows}×${columns} complex matrix needs ${2 * rows * columns} numbers, got ${data.length}.`;
      refuse(message, { rows, columns, length: data.length });
    }
    this.rows = rows;
    this.columns = columns;
    this.data = data;
  }

  static from(rows: number, columns: number, entry: (row: number, column: number) => Scalar): ComplexMatrix {
    const matrix = new ComplexMatrix(rows, columns);
    for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) matrix.set(i, j, entry(i, j));
    return matrix;
  }

  static fromRows(rows: readonly ArrayLike<Scalar>[]): ComplexMatrix {
    const columns = rows[0]?.length ?? 0;
    const row = rows.findIndex(({ length }) => length !== columns);
    if (row >= 0) {
      const message = `Row ${row} of the matrix has ${rows[row].length} entries, but row 0 has ${columns}.`;
      refuse(message, { row });
    }
    return ComplexMatrix.from(rows.length, columns, (i, j) => rows[i][j]);
  }

  static identity(size: number): ComplexMatrix {
    const matrix = new ComplexMatrix(size, size);
    for (let i = 0; i < size; i++) matrix.data[2 * i * (size + 1)] = 1;
    return matrix;
  }

  get(row: number, column: number): Complex {
    const at = 2 * (row * this.columns + column);
    return { re: this.data[at], im: this.data[at + 1] };
  }

  set(row: number, column: number, value: Scalar): void {
    const at = 2 * (row * this.columns + column);
    this.data[at] = typeof value === "number" ? value : value.re;
    this.data[at + 1] = typeof value === "number" ? 0 : value.im;
  }

  addAt(row: number, column: number, re: number, im = 0): void {
    const at = 2 * (row * this.columns + column);
    this.data[at] += re;
    this.data[at + 1] += im;
  }

  clone(): ComplexMatrix {
    return new ComplexMatrix(this.rows, this.columns, this.data.slice());
  }

  /** A copy of one column, interleaved. */
  column(column: number): Float64Array {
    return ComplexMatrix.from(this.rows, 1, (row) => this.get(row, column)).data;
  }

  /** this + factor · other */
  add(other: ComplexMatrix, factor: Scalar = 1): ComplexMatrix {
    requireSameShape(this, other);
    const { re, im } = toComplex(factor);
    const sum = this.clone();
    addScaled(sum.data, 0, other.data, 0, this.rows * this.columns, re, im);
    return sum;
  }

  scale(factor: Scalar): ComplexMatrix {
    const { re, im } = toComplex(factor);
    const scaled = this.clone();
    scaleRange(scaled.data, 0, this.rows * this.columns, re, im);
    return scaled;
  }

  multiply(other: ComplexMatrix): ComplexMatrix {
    requireProductShape(this, other);
    const width = other.columns;
    const product = new ComplexMatrix(this.rows, width);
    for (let i = 0, at = 0; i < this.rows; i++) {
      for (let k = 0; k < this.columns; k++, at += 2) {
        addScaled(product.data, i * width, other.data, k * width, width, this.data[at], this.data[at + 1]);
      }
    }
    return product;
  }

  /** The product with an interleaved vector. `result` must not be `vector`. */
  apply(vector: Float64Array, result: Float64Array = new Float64Array(2 * this.rows)): Float64Array {
    const { data } = this;
    for (let i = 0, at = 0; i < this.rows; i++) {
      let re = 0;
      let im = 0;
      for (let k = 0; k < 2 * this.columns; k += 2, at += 2) {
        re += data[at] * vector[k] - data[at + 1] * vector[k + 1];
        im += data[at] * vector[k + 1] + data[at + 1] * vector[k];
      }
      result[2 * i] = re;
      result[2 * i + 1] = im;
    }
    return result;
  }

  transpose(): ComplexMatrix {
    return ComplexMatrix.from(this.columns, this.rows, (i, j) => this.get(j, i));
  }

  conjugate(): ComplexMatrix {
    const result = this.clone();
    for (let at = 1; at < result.data.length; at += 2) result.data[at] = 0 - result.data[at];
    return result;
  }

  adjoint(): ComplexMatrix {
    return this.transpose().conjugate();
  }

  trace(): Complex {
    let re = 0;
    let im = 0;
    for (let i = 0; i < Math.min(this.rows, this.columns); i++) {
      re += this.data[2 * i * (this.columns + 1)];
      im += this.data[2 * i * (this.columns + 1) + 1];
    }
    return { re, im };
  }

  frobeniusNorm(): number {
    return norm(this.data);
  }

  /** The largest sum of moduli in a row. */
  infinityNorm(): number {
    let largest = 0;
    for (let i = 0, at = 0; i < this.rows; i++) {
      let sum = 0;
      for (let j = 0; j < this.columns; j++, at += 2)
        sum += Math.sqrt(this.data[at] ** 2 + this.data[at + 1] ** 2);
      largest = Math.max(largest, sum);
    }
    return largest;
  }
}

/** Refuses a matrix that is not square or not finite. `purpose` is as in "An exponential". */
export function requireFiniteSquare(matrix: ComplexMatrix, purpose: string): void {
  const { rows, columns } = matrix;
  if (rows !== columns) {
    const message = `${purpose} needs a square matrix, got ${rows}×${columns}.`;
    refuse(message, { rows, columns });
  }
  if (!matrix.data.every(Number.isFinite)) refuse(`${purpose} needs finite entries.`);
}

export function requireSameShape(a: Shape, b: Shape): void {
  if (a.rows !== b.rows || a.columns !== b.columns) refuseShapes("add", a, b);
}

export function requireProductShape(a: Shape, b: Shape): void {
  if (a.columns !== b.rows) refuseShapes("multiply", a, b);
}

function refuseShapes(verb: string, a: Shape, b: Shape): never {
  const [left, right] = [a, b].map(({ rows, columns }) => `${rows}×${columns}`);
  refuse(`Cannot ${verb} a ${left} and a ${right} matrix.`, { left, right });
}
