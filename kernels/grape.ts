// Steps of a block of vectors under a generator that is constant in each, and their adjoint. The host is
// src/physics/control/propagation.ts. A block is stored row by row.
import { multiplySplit, SIGNS, swap } from "./shared/complex";

export * from "./shared/host";

export const SCRATCH_BYTES = 64;

/** Where the generator has entries, in compressed rows. */
@unmanaged
class Pattern {
  rows: i32;
  /** Of one row of a block. */
  rowBytes: usize;
  rowEnds: usize;
  /** For each entry, the byte offset of its column's row in a block. */
  columns: usize;
  values: usize;
}

/** target = factor · A source */
function apply(pattern: Pattern, source: usize, target: usize, factor: f64): void {
  const rowBytes = pattern.rowBytes;
  const straight = f64x2.splat(factor);
  const crossed = f64x2.mul(straight, load<v128>(SIGNS));
  for (let row = 0, first = 0; row < pattern.rows; row++, target += rowBytes) {
    const last = load<i32>(pattern.rowEnds + 4 * row);
    const end = pattern.columns + 4 * last;
    let at: usize = 0;
    for (; at + 64 <= rowBytes; at += 64) {
      let a = f64x2.splat(0);
      let b = a;
      let c = a;
      let d = a;
      for (
        let column = pattern.columns + 4 * first, value = pattern.values + 16 * first;
        column < end;
        column += 4, value += 16
      ) {
        const from = source + load<usize>(column) + at;
        const re = f64x2.mul(v128.load64_splat(value), straight);
        const im = f64x2.mul(v128.load64_splat(value, 8), crossed);
        a = f64x2.add(a, multiplySplit(load<v128>(from), re, im));
        b = f64x2.add(b, multiplySplit(load<v128>(from, 16), re, im));
        c = f64x2.add(c, multiplySplit(load<v128>(from, 32), re, im));
        d = f64x2.add(d, multiplySplit(load<v128>(from, 48), re, im));
      }
      store<v128>(target + at, a);
      store<v128>(target + at, b, 16);
      store<v128>(target + at, c, 32);
      store<v128>(target + at, d, 48);
    }
    for (; at < rowBytes; at += 16) {
      let byReal = f64x2.splat(0);
      let byImaginary = byReal;
      for (
        let column = pattern.columns + 4 * first, value = pattern.values + 16 * first;
        column < end;
        column += 4, value += 16
      ) {
        const z = load<v128>(source + load<usize>(column) + at);
        byReal = f64x2.add(byReal, f64x2.mul(z, v128.load64_splat(value)));
        byImaginary = f64x2.add(byImaginary, f64x2.mul(z, v128.load64_splat(value, 8)));
      }
      store<v128>(target + at, f64x2.add(f64x2.mul(byReal, straight), f64x2.mul(swap(byImaginary), crossed)));
    }
    first = last;
  }
}

function addBlock(target: usize, term: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16)
    store<v128>(target + at, f64x2.add(load<v128>(target + at), load<v128>(term + at)));
}

/** Fills `series`, whose first block is y₀, with yₙ = (hA)ⁿ y₀/n! up to `order`. Their sum goes to `sum`, unless that is 0. */
export function expand(generator: usize, series: usize, order: i32, h: f64, sum: usize): void {
  const pattern = changetype<Pattern>(generator);
  const bytes = pattern.rows * pattern.rowBytes;
  if (sum !== 0) memory.copy(sum, series, bytes);
  for (let n = 1; n <= order; n++, series += bytes) {
    apply(pattern, series, series + bytes, h / f64(n));
    if (sum !== 0) addBlock(sum, series + bytes, bytes);
  }
}

/**
 * Takes `costate`, the cost's slope along the sum of the series, to its slope along y₀. The slope along each
 * entry of A that `controlled` lists is added to that pattern's values. `work` holds two blocks.
 */
export function retract(
  adjoint: usize,
  controlled: usize,
  series: usize,
  order: i32,
  h: f64,
  costate: usize,
  work: usize,
): void {
  const pattern = changetype<Pattern>(adjoint);
  const bytes = pattern.rows * pattern.rowBytes;
  let later = costate;
  for (let n = order; n >= 1; n--) {
    addOuter(changetype<Pattern>(controlled), later, series + (n - 1) * bytes, h / f64(n));
    const earlier = work + (n & 1) * bytes;
    apply(pattern, later, earlier, h / f64(n));
    addBlock(earlier, costate, bytes);
    later = earlier;
  }
  memory.copy(costate, later, bytes);
}

/** values[i, j] += factor · Σ left[i] · conj(right[j]), over the columns of the blocks. */
function addOuter(pattern: Pattern, left: usize, right: usize, factor: f64): void {
  const rowBytes = pattern.rowBytes;
  for (let row = 0, entry = 0; row < pattern.rows; row++, left += rowBytes) {
    for (const last = load<i32>(pattern.rowEnds + 4 * row); entry < last; entry++) {
      const from = right + load<usize>(pattern.columns + 4 * entry);
      let straight = f64x2.splat(0);
      let crossed = straight;
      for (let at: usize = 0; at < rowBytes; at += 16) {
        const x = load<v128>(left + at);
        const y = load<v128>(from + at);
        straight = f64x2.add(straight, f64x2.mul(x, y));
        crossed = f64x2.add(crossed, f64x2.mul(swap(x), y));
      }
      const second = f64x2.mul(v128.shuffle<f64>(straight, crossed, 1, 3), swap(load<v128>(SIGNS)));
      const sum = f64x2.add(v128.shuffle<f64>(straight, crossed, 0, 2), second);
      const value = pattern.values + 16 * entry;
      store<v128>(value, f64x2.add(load<v128>(value), f64x2.mul(sum, f64x2.splat(factor))));
    }
  }
}
