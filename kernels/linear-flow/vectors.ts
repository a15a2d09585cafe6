import { complex, imaginary, multiply, real, scale, swap } from "../shared/complex";
import { Matrix, POLYNOMIAL_LENGTH } from "./records";

/** target = factor · A source on the listed rows, added to what is there if `accumulates`. */
export function applyMatrix(
  matrix: Matrix,
  source: usize,
  target: usize,
  factor: f64,
  accumulates: bool,
): void {
  const rows = matrix.rows;
  const rowEnds = matrix.rowEnds;
  const columns = matrix.columns;
  const rowBytes: usize = 4 * matrix.rowCount;
  const straight = f64x2.splat(factor);
  const crossed = complex(-factor, factor);
  let column = columns;
  let value = matrix.values;
  for (let row: usize = 0; row < rowBytes; row += 4) {
    let byReal = f64x2.splat(0);
    let byImaginary = f64x2.splat(0);
    for (const end = columns + 4 * load<usize>(rowEnds + row); column < end; column += 4, value += 16) {
      const z = v128.load(source + load<usize>(column));
      byReal = f64x2.add(byReal, f64x2.mul(z, v128.load64_splat(value)));
      byImaginary = f64x2.add(byImaginary, f64x2.mul(z, v128.load64_splat(value, 8)));
    }
    const at = target + load<usize>(rows + row);
    const sum = f64x2.add(f64x2.mul(byReal, straight), f64x2.mul(swap(byImaginary), crossed));
    v128.store(at, accumulates ? f64x2.add(v128.load(at), sum) : sum);
  }
}

/** target += factor · A source, with `work` for the product. */
export function addProduct(matrix: Matrix, source: usize, target: usize, factor: v128, work: usize): void {
  applyMatrix(matrix, source, work, 1, false);
  for (let row = matrix.rows, end = row + 4 * matrix.rowCount; row < end; row += 4) {
    const at = load<usize>(row);
    v128.store(target + at, f64x2.add(v128.load(target + at), multiply(v128.load(work + at), factor)));
  }
}

/** Σ coefficients[j] xʲ */
export function polynomialAt(coefficients: usize, x: f64): v128 {
  let sum = f64x2.splat(0);
  for (let j = POLYNOMIAL_LENGTH - 1; j >= 0; j--)
    sum = f64x2.add(scale(sum, x), v128.load(coefficients + 16 * j));
  return sum;
}

/** target = Σ weights[j] · (the vector j strides from `source`), on the columns that `matrix` reads. */
export function combineForMatrix(
  matrix: Matrix,
  source: usize,
  stride: isize,
  weights: usize,
  count: i32,
  target: usize,
): void {
  const lastWeight = weights + 16 * count;
  const end = matrix.usedColumns + 4 * matrix.usedColumnCount;
  for (let entry = matrix.usedColumns; entry < end; entry += 4) {
    const column = load<usize>(entry);
    let byReal = f64x2.splat(0);
    let byImaginary = f64x2.splat(0);
    for (let weight = weights, at = source + column; weight < lastWeight; weight += 16, at += stride) {
      const z = v128.load(at);
      byReal = f64x2.add(byReal, f64x2.mul(z, v128.load64_splat(weight)));
      byImaginary = f64x2.add(byImaginary, f64x2.mul(z, v128.load64_splat(weight, 8)));
    }
    v128.store(target + column, f64x2.add(byReal, f64x2.mul(swap(byImaginary), f64x2(-1, 1))));
  }
}

/** target = Σ sⁿ · series[n], for n up to `order`. */
export function sumSeries(series: usize, order: i32, bytes: usize, s: f64, target: usize): void {
  const x = f64x2.splat(s);
  let n = order;
  memory.copy(target, series + bytes * n, bytes);
  for (; n >= 4; n -= 4) {
    const low = series + bytes * (n - 4);
    for (let at: usize = 0; at < bytes; at += 16) {
      let sum = f64x2.add(f64x2.mul(v128.load(target + at), x), v128.load(low + 3 * bytes + at));
      sum = f64x2.add(f64x2.mul(sum, x), v128.load(low + 2 * bytes + at));
      sum = f64x2.add(f64x2.mul(sum, x), v128.load(low + bytes + at));
      v128.store(target + at, f64x2.add(f64x2.mul(sum, x), v128.load(low + at)));
    }
  }
  for (; n >= 1; n--) {
    const low = series + bytes * (n - 1);
    for (let at: usize = 0; at < bytes; at += 16) {
      v128.store(target + at, f64x2.add(f64x2.mul(v128.load(target + at), x), v128.load(low + at)));
    }
  }
}

export function squaredNorm(vector: usize, bytes: usize): f64 {
  let sum = f64x2.splat(0);
  for (let at = vector, end = vector + bytes; at < end; at += 16) {
    const z = v128.load(at);
    sum = f64x2.add(sum, f64x2.mul(z, z));
  }
  return real(sum) + imaginary(sum);
}

export function scaleInto(source: usize, bytes: usize, factor: f64, target: usize): void {
  const x = f64x2.splat(factor);
  for (let at: usize = 0; at < bytes; at += 16) v128.store(target + at, f64x2.mul(v128.load(source + at), x));
}

/** y† A y, using `work` for A y. */
export function quadraticForm(matrix: Matrix, vector: usize, work: usize): v128 {
  applyMatrix(matrix, vector, work, 1, false);
  let sum = f64x2.splat(0);
  for (let row = 0; row < matrix.rowCount; row++) {
    const at = load<usize>(matrix.rows + 4 * row);
    sum = f64x2.add(sum, multiply(v128.load(work + at), f64x2.mul(v128.load(vector + at), f64x2(1, -1))));
  }
  return sum;
}

export function fillMirrors(pairs: usize, count: i32, vector: usize): void {
  for (let pair = pairs, end = pairs + 8 * count; pair < end; pair += 8) {
    const from = vector + load<usize>(pair);
    const to = vector + load<usize>(pair, 4);
    if (from === to) store<f64>(to, 0, 8);
    else v128.store(to, f64x2.mul(v128.load(from), f64x2(1, -1)));
  }
}
