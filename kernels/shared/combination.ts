// Two weighted sums of three states: the answer a, and its gap g to an answer of lower order.

import { imaginary, multiplySplit, real, splitImaginary, splitReal, squaredModulus, swap } from "./complex";
import { enqueue, scratch } from "./scheduler";

/** All doubles, so that the host fills one array. */
@unmanaged
class Combination {
  first: f64;
  second: f64;
  third: f64;
  answer: f64;
  entries: f64;
  tasks: f64;
  /** Where each task leaves nine sums. */
  sums: f64;
  /** |a − g|² / |a|². The complex weights of the answer follow it, and then those of the gap. */
  normRatio: f64;
}

const SUMS_BYTES = 9 * 8;

function loadEntry<Real>(state: usize, index: usize): v128 {
  const at = state + index * 2 * sizeof<Real>();
  return sizeof<Real>() === 8 ? load<v128>(at) : f64x2.promote_low_f32x4(v128.load64_zero(at));
}

function storeEntry<Real>(state: usize, index: usize, z: v128): void {
  const at = state + index * 2 * sizeof<Real>();
  if (sizeof<Real>() === 8) store<v128>(at, z);
  else v128.store64_lane(at, f32x4.demote_f64x2_zero(z), 0);
}

function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

/** From the sums of a · b and of a · swap(b), lane by lane. */
function storeInnerProduct(at: usize, along: v128, across: v128): void {
  store<f64>(at, real(along) + imaginary(along));
  store<f64>(at, real(across) - imaginary(across), 8);
}

/** Leaves the three squared norms, and then ⟨0|1⟩, ⟨0|2⟩ and ⟨1|2⟩. */
// biome-ignore format: one line for each product
function sumOverlaps<Real>(combination: Combination, from: usize, to: usize, sums: usize): void {
  const first = <usize>combination.first, second = <usize>combination.second, third = <usize>combination.third;
  let aa = f64x2(0, 0), bb = aa, cc = aa, ab = aa, ac = aa, bc = aa, abAcross = aa, acAcross = aa, bcAcross = aa;
  for (let index = from; index < to; index++) {
    const a = loadEntry<Real>(first, index), b = loadEntry<Real>(second, index), c = loadEntry<Real>(third, index);
    aa = addProduct(aa, a, a); bb = addProduct(bb, b, b); cc = addProduct(cc, c, c);
    ab = addProduct(ab, a, b); abAcross = addProduct(abAcross, a, swap(b));
    ac = addProduct(ac, a, c); acAcross = addProduct(acAcross, a, swap(c));
    bc = addProduct(bc, b, c); bcAcross = addProduct(bcAcross, b, swap(c));
  }
  store<f64>(sums, real(aa) + imaginary(aa));
  store<f64>(sums, real(bb) + imaginary(bb), 8);
  store<f64>(sums, real(cc) + imaginary(cc), 16);
  storeInnerProduct(sums + 24, ab, abAcross);
  storeInnerProduct(sums + 40, ac, acAcross);
  storeInnerProduct(sums + 56, bc, bcAcross);
}

function weighted(a: v128, b: v128, c: v128, weights: usize): v128 {
  const two = f64x2.add(
    multiplySplit(a, load<v128>(weights), load<v128>(weights, 16)),
    multiplySplit(b, load<v128>(weights, 32), load<v128>(weights, 48)),
  );
  return f64x2.add(two, multiplySplit(c, load<v128>(weights, 64), load<v128>(weights, 80)));
}

/** Stores the answer. Leaves Σ |p(a) · normRatio − p(a − g)| over the populations, |g|² and ⟨a|g⟩. */
function sumAnswer<Real>(combination: Combination, from: usize, to: usize, sums: usize): void {
  const weights = scratch;
  for (let weight = 0; weight < 6; weight++) {
    const z = load<v128>(changetype<usize>(combination) + offsetof<Combination>() + weight * 16);
    store<v128>(weights + weight * 32, splitReal(z));
    store<v128>(weights + weight * 32, splitImaginary(z), 16);
  }
  const first = <usize>combination.first;
  const second = <usize>combination.second;
  const third = <usize>combination.third;
  const target = <usize>combination.answer;
  let gaps = f64x2(0, 0);
  let along = f64x2(0, 0);
  let across = f64x2(0, 0);
  let variation = 0.0;
  for (let index = from; index < to; index++) {
    const a = loadEntry<Real>(first, index);
    const b = loadEntry<Real>(second, index);
    const c = loadEntry<Real>(third, index);
    const answer = inline.always(weighted(a, b, c, weights));
    const gap = inline.always(weighted(a, b, c, weights + 96));
    storeEntry<Real>(target, index, answer);
    variation += abs(squaredModulus(answer) * combination.normRatio - squaredModulus(f64x2.sub(answer, gap)));
    gaps = addProduct(gaps, gap, gap);
    along = addProduct(along, answer, gap);
    across = addProduct(across, answer, swap(gap));
  }
  store<f64>(sums, variation);
  store<f64>(sums, real(gaps) + imaginary(gaps), 8);
  storeInnerProduct(sums + 16, along, across);
}

function combineSlice(task: i32, base: usize, isSecondPass: usize, isSingle: usize): void {
  const combination = changetype<Combination>(base);
  const from = <usize>((combination.entries * task) / combination.tasks);
  const to = <usize>((combination.entries * (task + 1)) / combination.tasks);
  const sums = <usize>combination.sums + task * SUMS_BYTES;
  if (isSecondPass && isSingle) sumAnswer<f32>(combination, from, to, sums);
  else if (isSecondPass) sumAnswer<f64>(combination, from, to, sums);
  else if (isSingle) sumOverlaps<f32>(combination, from, to, sums);
  else sumOverlaps<f64>(combination, from, to, sums);
}

export function enqueueCombination(queue: i32, combination: usize, isSecondPass: bool, isSingle: bool): void {
  const tasks = <i32>changetype<Combination>(combination).tasks;
  enqueue(queue, combineSlice, tasks, combination, <usize>isSecondPass, <usize>isSingle);
}
