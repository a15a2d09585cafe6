// The Hamiltonian as one or two sites see it. Their tensor is [left bond][levels][right bond], and for
// each choice s of levels, the block X_s goes to
//   A_s X_s + X_s B_sᵀ + Σ_b L_b X_s R_bᵀ + Σ_t h_st X_t.

import { imaginary, real } from "../shared/complex";
import { ACCUMULATE, product } from "../shared/dense-product";
import { combineMatrices } from "../shared/dense-vectors";

const ROWS_PER_TASK = 128;

@unmanaged
export class Window {
  left: i32;
  blocks: i32;
  right: i32;
  crossings: i32;
  /** The size of each crossing term, descending. */
  strengths: usize;
  /** Every A_s, then every L_b. */
  lefts: usize;
  /** Every B_s, then every R_b. */
  rights: usize;
  onSite: usize;
  /** As large as the tensor. */
  spare: usize;
  isSingle: bool;
}

export function describeWindow(
  address: usize,
  left: i32,
  blocks: i32,
  right: i32,
  crossings: i32,
  strengths: usize,
  lefts: usize,
  rights: usize,
  onSite: usize,
  spare: usize,
  isSingle: bool,
): void {
  const window = changetype<Window>(address);
  window.left = left;
  window.blocks = blocks;
  window.right = right;
  window.crossings = crossings;
  window.strengths = strengths;
  window.lefts = lefts;
  window.rights = rights;
  window.onSite = onSite;
  window.spare = spare;
  window.isSingle = isSingle;
}

export function taskCount(window: Window): i32 {
  return window.blocks * ((window.left + ROWS_PER_TASK - 1) / ROWS_PER_TASK);
}

/** With the first `terms` of the crossing terms, on this thread. */
export function applyWindow(address: usize, from: usize, to: usize, terms: i32): void {
  const window = changetype<Window>(address);
  for (let task = 0; task < taskCount(window); task++) applyPart(window, task, from, to, terms);
}

export function applyPart(window: Window, task: i32, from: usize, to: usize, terms: i32): void {
  if (window.isSingle) applyRows<f32>(window, task, from, to, terms);
  else applyRows<f64>(window, task, from, to, terms);
}

function applyRows<T>(window: Window, task: i32, from: usize, to: usize, terms: i32): void {
  const left = window.left;
  const right = window.right;
  const blocks = window.blocks;
  const block = task % blocks;
  const parts = taskCount(window) / blocks;
  const top = ((task / blocks) * left) / parts;
  const rows = ((task / blocks + 1) * left) / parts - top;
  const down = 16 * blocks * right;
  const source = from + 16 * block * right;
  const out = to + 16 * block * right + top * down;
  const spare = window.spare + 16 * (block * left + top) * right;
  const leftRow = 16 * left;
  const rightRow = 16 * right;
  const lefts = window.lefts + top * leftRow;

  product<T>(out, down, lefts + block * left * leftRow, leftRow, 16, source, down, 16, rows, left, right, 0);
  const own = window.rights + block * right * rightRow;
  product<T>(out, down, source + top * down, down, 16, own, 16, rightRow, rows, right, right, ACCUMULATE);
  for (let term = blocks; term < blocks + terms; term++) {
    product<T>(
      spare,
      rightRow,
      lefts + term * left * leftRow,
      leftRow,
      16,
      source,
      down,
      16,
      rows,
      left,
      right,
      0,
    );
    const partner = window.rights + term * right * rightRow;
    product<T>(out, down, spare, rightRow, 16, partner, 16, rightRow, rows, right, right, ACCUMULATE);
  }
  for (let other = 0; other < blocks; other++) {
    const entry = load<v128>(window.onSite + 16 * (block * blocks + other));
    if (real(entry) === 0 && imaginary(entry) === 0) continue;
    const at = from + other * rightRow + top * down;
    combineMatrices(out, down, 16, at, down, 16, rows, right, real(entry), imaginary(entry), true);
  }
}
