import { type Complex, type Scalar, toComplex } from "./complex.js";
import { ComplexMatrix, requireProductShape, requireSameShape } from "./complex-matrix.js";
import { scaleRange } from "./vectors.js";

export type EntryVisitor = (row: number, column: number, re: number, im: number) => void;

/** An immutable complex matrix in compressed rows, with columns ascending in each row. */
export class SparseMatrix {
  readonly rows: number;
  readonly columns: number;
  /** Row i holds the entries from `rowStarts[i]` up to `rowStarts[i + 1]`. */
  readonly rowStarts: Int32Array;
  readonly columnIndices: Int32Array;
  /** Interleaved real and imaginary parts. */
  readonly values: Float64Array;

  constructor(
    rows: number,
    columns: number,
    rowStarts: Int32Array,
    columnIndices: Int32Array,
    values: Float64Array,
  ) {
    this.rows = rows;
    this.columns = columns;
    this.rowStarts = rowStarts;
    this.columnIndices = columnIndices;
    this.values = values;
  }

  /** `fill` adds entries in any order. Entries at one place are summed, and zeros are dropped. */
  static build(rows: number, columns: number, fill: (add: EntryVisitor) => void): SparseMatrix {
    const entries = new EntryList(rows);
    fill((row, column, re, im) => entries.push(row, column, re, im));
    return new SparseMatrix(rows, columns, ...entries.compress(columns));
  }

  static zeros(rows: number, columns = rows): SparseMatrix {
    return SparseMatrix.build(rows, columns, () => {});
  }

  static identity(size: number): SparseMatrix {
    return SparseMatrix.build(size, size, (add) => {
      for (let i = 0; i < size; i++) add(i, i, 1, 0);
    });
  }

  static fromDense({ rows, columns, data }: ComplexMatrix): SparseMatrix {
    let count = 0;
    for (let at = 0; at < data.length; at += 2) if (data[at] !== 0 || data[at + 1] !== 0) count++;
    const rowStarts = new Int32Array(rows + 1);
    const [indices, values] = [new Int32Array(count), new Float64Array(2 * count)];
    for (let i = 0, at = 0, k = 0; i < rows; rowStarts[++i] = k) {
      for (let j = 0; j < columns; j++, at += 2) {
        if (data[at] === 0 && data[at + 1] === 0) continue;
        // Adding zero turns −0 into 0.
        values[2 * k] = data[at] + 0;
        values[2 * k + 1] = data[at + 1] + 0;
        indices[k++] = j;
      }
    }
    return new SparseMatrix(rows, columns, rowStarts, indices, values);
  }

  get entryCount(): number {
    return this.columnIndices.length;
  }

  forEach(visit: EntryVisitor): void {
    const { rowStarts, columnIndices, values } = this;
    for (let row = 0; row < this.rows; row++) {
      for (let k = rowStarts[row]; k < rowStarts[row + 1]; k++) {
        visit(row, columnIndices[k], values[2 * k], values[2 * k + 1]);
      }
    }
  }

  get(row: number, column: number): Complex {
    const start = this.rowStarts[row];
    const k = start + this.columnIndices.subarray(start, this.rowStarts[row + 1]).indexOf(column);
    return k < start ? { re: 0, im: 0 } : { re: this.values[2 * k], im: this.values[2 * k + 1] };
  }

  toDense(): ComplexMatrix {
    const dense = new ComplexMatrix(this.rows, this.columns);
    this.forEach((row, column, re, im) => {
      dense.addAt(row, column, re, im);
    });
    return dense;
  }

  /** this + factor · other */
  add(other: SparseMatrix, factor: Scalar = 1): SparseMatrix {
    requireSameShape(this, other);
    return SparseMatrix.build(this.rows, this.columns, (add) => {
      this.forEach(add);
      other.scale(factor).forEach(add);
    });
  }

  scale(factor: Scalar): SparseMatrix {
    const { re, im } = toComplex(factor);
    const values = this.values.slice();
    scaleRange(values, 0, this.entryCount, re, im);
    return this.#withValues(values);
  }

  multiply(other: SparseMatrix): SparseMatrix {
    requireProductShape(this, other);
    const sums = new Float64Array(2 * other.columns);
    const lastRow = new Int32Array(other.columns).fill(-1);
    return SparseMatrix.build(this.rows, other.columns, (add) => {
      for (let row = 0; row < this.rows; row++) {
        const reached: number[] = [];
        for (let k = this.rowStarts[row]; k < this.rowStarts[row + 1]; k++) {
          const middle = this.columnIndices[k];
          const re = this.values[2 * k];
          const im = this.values[2 * k + 1];
          for (let m = other.rowStarts[middle]; m < other.rowStarts[middle + 1]; m++) {
            const column = other.columnIndices[m];
            if (lastRow[column] !== row) {
              lastRow[column] = row;
              reached.push(column);
              sums[2 * column] = sums[2 * column + 1] = 0;
            }
            sums[2 * column] += re * other.values[2 * m] - im * other.values[2 * m + 1];
            sums[2 * column + 1] += re * other.values[2 * m + 1] + im * other.values[2 * m];
          }
        }
        for (const column of reached) add(row, column, sums[2 * column], sums[2 * column + 1]);
      }
    });
  }

  /** The product with an interleaved vector. `result` must not be `vector`. */
  apply(vector: Float64Array, result: Float64Array = new Float64Array(2 * this.rows)): Float64Array {
    const { rowStarts, columnIndices, values } = this;
    for (let row = 0; row < this.rows; row++) {
      let re = 0;
      let im = 0;
      for (let k = rowStarts[row]; k < rowStarts[row + 1]; k++) {
        const at = 2 * columnIndices[k];
        re += values[2 * k] * vector[at] - values[2 * k + 1] * vector[at + 1];
        im += values[2 * k] * vector[at + 1] + values[2 * k + 1] * vector[at];
      }
      result[2 * row] = re;
      result[2 * row + 1] = im;
    }
    return result;
  }

  /** The product of the real parts with a real vector. `result` must not be `vector`. */
  applyReal(vector: Float64Array, result: Float64Array = new Float64Array(this.rows)): Float64Array {
    const { rowStarts, columnIndices, values } = this;
    for (let row = 0; row < this.rows; row++) {
      let sum = 0;
      for (let k = rowStarts[row]; k < rowStarts[row + 1]; k++)
        sum += values[2 * k] * vector[columnIndices[k]];
      result[row] = sum;
    }
    return result;
  }

  /** The Kronecker product, in which this matrix's index is the more significant. */
  kronecker(other: SparseMatrix): SparseMatrix {
    const rowStarts = new Int32Array(this.rows * other.rows + 1);
    const indices = new Int32Array(this.entryCount * other.entryCount);
    const values = new Float64Array(2 * indices.length);
    const { rowStarts: starts, columnIndices: columns, values: right } = other;
    for (let i = 0, row = 0, count = 0; i < this.rows; i++) {
      if (this.rowStarts[i] === this.rowStarts[i + 1]) {
        if (count > 0) rowStarts.fill(count, row + 1, row + 1 + other.rows);
        row += other.rows;
        continue;
      }
      for (let j = 0; j < other.rows; j++, rowStarts[++row] = count) {
        for (let a = this.rowStarts[i]; a < this.rowStarts[i + 1]; a++) {
          const [re, im, first] = [
            this.values[2 * a],
            this.values[2 * a + 1],
            this.columnIndices[a] * other.columns,
          ];
          for (let b = starts[j], end = starts[j + 1]; b < end; b++, count++) {
            indices[count] = first + columns[b];
            values[2 * count] = re * right[2 * b] - im * right[2 * b + 1] + 0;
            values[2 * count + 1] = re * right[2 * b + 1] + im * right[2 * b] + 0;
          }
        }
      }
    }
    return new SparseMatrix(this.rows * other.rows, this.columns * other.columns, rowStarts, indices, values);
  }

  transpose(): SparseMatrix {
    const rowStarts = new Int32Array(this.columns + 1);
    for (let k = 0; k < this.entryCount; k++) rowStarts[this.columnIndices[k] + 1]++;
    for (let row = 0; row < this.columns; row++) rowStarts[row + 1] += rowStarts[row];
    const next = rowStarts.slice();
    const indices = new Int32Array(this.entryCount);
    const values = new Float64Array(this.values.length);
    for (let row = 0, k = 0; row < this.rows; row++) {
      for (; k < this.rowStarts[row + 1]; k++) {
        const place = next[this.columnIndices[k]]++;
        indices[place] = row;
        values[2 * place] = this.values[2 * k];
        values[2 * place + 1] = this.values[2 * k + 1];
      }
    }
    return new SparseMatrix(this.columns, this.rows, rowStarts, indices, values);
  }

  conjugate(): SparseMatrix {
    const values = this.values.slice();
    for (let at = 1; at < values.length; at += 2) values[at] = 0 - values[at];
    return this.#withValues(values);
  }

  adjoint(): SparseMatrix {
    return this.transpose().conjugate();
  }

  /** The largest size of any real or imaginary part. */
  largestPart(): number {
    return this.values.reduce((largest, part) => Math.max(largest, Math.abs(part)), 0);
  }

  /** An upper bound on the largest singular value: √(‖A‖₁ ‖A‖∞). */
  normBound(): number {
    const rowSums = new Float64Array(this.rows);
    const columnSums = new Float64Array(this.columns);
    for (let row = 0, k = 0; row < this.rows; row++) {
      for (; k < this.rowStarts[row + 1]; k++) {
        const size = Math.sqrt(this.values[2 * k] ** 2 + this.values[2 * k + 1] ** 2);
        rowSums[row] += size;
        columnSums[this.columnIndices[k]] += size;
      }
    }
    const largest = (sums: Float64Array): number => sums.reduce((a, b) => Math.max(a, b), 0);
    return Math.sqrt(largest(rowSums) * largest(columnSums));
  }

  #withValues(values: Float64Array): SparseMatrix {
    return new SparseMatrix(this.rows, this.columns, this.rowStarts, this.columnIndices, values);
  }
}

/** Passes each entry of A ⊗ B to `add`, so that a sum of such products is built in one go. */
export function addKronecker(add: EntryVisitor, a: SparseMatrix, b: SparseMatrix): void {
  const { rows, columns, rowStarts, columnIndices, values } = b;
  a.forEach((row, column, re, im) => {
    for (let i = 0; i < rows; i++) {
      for (let k = rowStarts[i]; k < rowStarts[i + 1]; k++) {
        const x = values[2 * k];
        const y = values[2 * k + 1];
        add(row * rows + i, column * columns + columnIndices[k], re * x - im * y, re * y + im * x);
      }
    }
  });
}

/** Entries in the order given, chained by row. */
class EntryList {
  readonly #newestInRow: Int32Array;
  /** Each entry's column, and the entry before it in its row. */
  #links = new Int32Array(8);
  #values = new Float64Array(8);
  #count = 0;

  constructor(rows: number) {
    this.#newestInRow = new Int32Array(rows).fill(-1);
  }

  push(row: number, column: number, re: number, im: number): void {
    if (re === 0 && im === 0) return;
    const at = 2 * this.#count++;
    if (at === this.#links.length) this.#grow();
    this.#links[at] = column;
    this.#links[at + 1] = this.#newestInRow[row];
    this.#newestInRow[row] = at;
    this.#values[at] = re;
    this.#values[at + 1] = im;
  }

  compress(columns: number): [rowStarts: Int32Array, columnIndices: Int32Array, values: Float64Array] {
    const rows = this.#newestInRow.length;
    const rowStarts = new Int32Array(rows + 1);
    const indices = new Int32Array(this.#count);
    const values = new Float64Array(2 * this.#count);
    const sums = new Float64Array(2 * columns);
    const lastRow = new Int32Array(columns).fill(-1);
    let count = 0;
    for (let row = 0; row < rows; row++) {
      let end = count;
      for (let at = this.#newestInRow[row]; at >= 0; at = this.#links[at + 1]) {
        const column = this.#links[at];
        if (lastRow[column] !== row) {
          lastRow[column] = row;
          indices[end++] = column;
          sums[2 * column] = sums[2 * column + 1] = 0;
        }
        sums[2 * column] += this.#values[at];
        sums[2 * column + 1] += this.#values[at + 1];
      }
      sortRange(indices, count, end);
      for (let k = count; k < end; k++) {
        const column = indices[k];
        if (sums[2 * column] === 0 && sums[2 * column + 1] === 0) continue;
        values[2 * count] = sums[2 * column];
        values[2 * count + 1] = sums[2 * column + 1];
        indices[count++] = column;
      }
      rowStarts[row + 1] = count;
    }
    return [rowStarts, indices.subarray(0, count), values.subarray(0, 2 * count)];
  }

  #grow(): void {
    const links = new Int32Array(2 * this.#links.length);
    const values = new Float64Array(links.length);
    links.set(this.#links);
    values.set(this.#values);
    this.#links = links;
    this.#values = values;
  }
}

function sortRange(values: Int32Array, start: number, end: number): void {
  if (end - start > 24) {
    values.subarray(start, end).sort();
    return;
  }
  // Most rows are short, where a view and a native call cost more than the sort.
  for (let k = start + 1; k < end; k++) {
    const value = values[k];
    let place = k;
    for (; place > start && values[place - 1] > value; place--) values[place] = values[place - 1];
    values[place] = value;
  }
}
