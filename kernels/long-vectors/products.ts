// Products of a few long vectors, a chunk of rows at a time so that each is read from memory once.
// A list holds the vectors' addresses. Complex vectors are real ones, with i·v as a further column.

import { complex, imaginary, real, swap } from "../shared/complex";

const CHUNK_BYTES: usize = 1024;

function entry(list: usize, index: i32): usize {
  return load<u32>(list + 4 * index);
}

/** Copies a chunk of each vector to `packed`, each followed by i times it if `parts` is 2. */
function pack(list: usize, count: i32, parts: i32, offset: usize, packed: usize): void {
  const signs = complex(-1, 1);
  for (let k = 0; k < count; k++, packed += parts * CHUNK_BYTES) {
    const from = entry(list, k) + offset;
    for (let at: usize = 0; at < CHUNK_BYTES; at += 16) {
      const value = load<v128>(from + at);
      store<v128>(packed + at, value);
      if (parts === 2) store<v128>(packed + at, f64x2.mul(swap(value), signs), CHUNK_BYTES);
    }
  }
}

export function plus(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

function addSums(to: usize, a: v128, b: v128): void {
  store<v128>(to, f64x2.add(load<v128>(to), complex(real(a) + imaginary(a), real(b) + imaginary(b))));
}

/**
 * out[i][j] += left[i] · column j of `right`. `leftCount` is even, and `width`, a row's length in `out`, is
 * `rightCount` · `parts` rounded up to a multiple of 4.
 */
export function overlaps(
  left: usize,
  leftCount: i32,
  right: usize,
  rightCount: i32,
  parts: i32,
  width: i32,
  bytes: usize,
  packed: usize,
  out: usize,
): void {
  for (let offset: usize = 0; offset < bytes; offset += CHUNK_BYTES) {
    pack(right, rightCount, parts, offset, packed);
    for (let i = 0; i < leftCount; i += 2) {
      for (let j = 0; j < width; j += 4) {
        let first = entry(left, i) + offset;
        let second = entry(left, i + 1) + offset;
        let a0 = f64x2.splat(0);
        let a1 = a0;
        let a2 = a0;
        let a3 = a0;
        let b0 = a0;
        let b1 = a0;
        let b2 = a0;
        let b3 = a0;
        for (
          let at = packed + j * CHUNK_BYTES, end = at + CHUNK_BYTES;
          at < end;
          at += 16, first += 16, second += 16
        ) {
          const a = load<v128>(first);
          const b = load<v128>(second);
          let column = load<v128>(at);
          a0 = plus(a0, a, column);
          b0 = plus(b0, b, column);
          column = load<v128>(at, CHUNK_BYTES);
          a1 = plus(a1, a, column);
          b1 = plus(b1, b, column);
          column = load<v128>(at, 2 * CHUNK_BYTES);
          a2 = plus(a2, a, column);
          b2 = plus(b2, b, column);
          column = load<v128>(at, 3 * CHUNK_BYTES);
          a3 = plus(a3, a, column);
          b3 = plus(b3, b, column);
        }
        const to = out + 8 * (i * width + j);
        addSums(to, a0, a1);
        addSums(to + 16, a2, a3);
        addSums(to + 8 * width, b0, b1);
        addSums(to + 8 * width + 16, b2, b3);
      }
    }
  }
}

/** to[j] = Σᵢ weights[j][i] · column i of `from`. The lists may share vectors. */
export function combine(
  from: usize,
  fromCount: i32,
  to: usize,
  toCount: i32,
  parts: i32,
  bytes: usize,
  packed: usize,
  weights: usize,
): void {
  const columns = fromCount * parts;
  for (let offset: usize = 0; offset < bytes; offset += CHUNK_BYTES) {
    pack(from, fromCount, parts, offset, packed);
    for (let j = 0; j < toCount; j++) {
      const target = entry(to, j) + offset;
      for (let row: usize = 0; row < CHUNK_BYTES; row += 128) {
        let s0 = f64x2.splat(0);
        let s1 = s0;
        let s2 = s0;
        let s3 = s0;
        let s4 = s0;
        let s5 = s0;
        let s6 = s0;
        let s7 = s0;
        let at = packed + row;
        for (
          let next = weights + 8 * j * columns, end = next + 8 * columns;
          next < end;
          next += 8, at += CHUNK_BYTES
        ) {
          const weight = v128.load64_splat(next);
          s0 = plus(s0, weight, load<v128>(at));
          s1 = plus(s1, weight, load<v128>(at, 16));
          s2 = plus(s2, weight, load<v128>(at, 32));
          s3 = plus(s3, weight, load<v128>(at, 48));
          s4 = plus(s4, weight, load<v128>(at, 64));
          s5 = plus(s5, weight, load<v128>(at, 80));
          s6 = plus(s6, weight, load<v128>(at, 96));
          s7 = plus(s7, weight, load<v128>(at, 112));
        }
        store<v128>(target + row, s0);
        store<v128>(target + row, s1, 16);
        store<v128>(target + row, s2, 32);
        store<v128>(target + row, s3, 48);
        store<v128>(target + row, s4, 64);
        store<v128>(target + row, s5, 80);
        store<v128>(target + row, s6, 96);
        store<v128>(target + row, s7, 112);
      }
    }
  }
}
