// Two weighted sums of three states: the answer, and its gap to an answer of lower order.

import { imaginary, real, squaredModulus, swap } from "./complex";
import { enqueue } from "./scheduler";

/** All doubles, so that the host fills one array. */
@unmanaged
class Combination {
  first: f64;
  second: f64;
  third: f64;
  answer: f64;
  entries: f64;
  tasks: f64;
  /** Where each task leaves four sums. */
  sums: f64;
  firstWeight: f64;
  secondWeight: f64;
  thirdWeight: f64;
  firstGapWeight: f64;
  secondGapWeight: f64;
  thirdGapWeight: f64;
  /** For the second pass: what normalises the answer, and the squared norm of the other over the answer's. */
  factor: f64;
  normRatio: f64;
}

function loadEntry<Real>(at: usize): v128 {
  return sizeof<Real>() === 8 ? load<v128>(at) : f64x2.promote_low_f32x4(v128.load64_zero(at));
}

function storeEntry<Real>(at: usize, z: v128): void {
  if (sizeof<Real>() === 8) store<v128>(at, z);
  else v128.store64_lane(at, f32x4.demote_f64x2_zero(z), 0);
}

function weighted(a: v128, b: v128, c: v128, weights: usize): v128 {
  const two = f64x2.add(
    f64x2.mul(a, v128.load64_splat(weights)),
    f64x2.mul(b, v128.load64_splat(weights, 8)),
  );
  return f64x2.add(two, f64x2.mul(c, v128.load64_splat(weights, 16)));
}

/**
 * The first pass sums |answer|², |gap|² and the two parts of answer* · gap. The second stores the
 * normalised answer, and sums how much each probability differs between the two.
 */
function combineIn<Real>(task: i32, base: usize, isSecondPass: usize): void {
  const ENTRY_BYTES: usize = 2 * sizeof<Real>();
  const combination = changetype<Combination>(base);
  const from = <usize>((combination.entries * task) / combination.tasks) * ENTRY_BYTES;
  const to = <usize>((combination.entries * (task + 1)) / combination.tasks) * ENTRY_BYTES;
  const first = <usize>combination.first;
  const second = <usize>combination.second;
  const third = <usize>combination.third;
  const target = <usize>combination.answer;
  const factor = f64x2.splat(combination.factor);
  const normRatio = combination.normRatio;
  let answers = f64x2(0, 0);
  let gaps = f64x2(0, 0);
  let along = f64x2(0, 0);
  let across = f64x2(0, 0);
  let variation = 0.0;
  for (let at = from; at < to; at += ENTRY_BYTES) {
    const a = loadEntry<Real>(first + at);
    const b = loadEntry<Real>(second + at);
    const c = loadEntry<Real>(third + at);
    const answer = inline.always(weighted(a, b, c, base + offsetof<Combination>("firstWeight")));
    const gap = inline.always(weighted(a, b, c, base + offsetof<Combination>("firstGapWeight")));
    if (isSecondPass) {
      storeEntry<Real>(target + at, f64x2.mul(answer, factor));
      variation += abs(squaredModulus(answer) * normRatio - squaredModulus(f64x2.sub(answer, gap)));
      continue;
    }
    answers = f64x2.add(answers, f64x2.mul(answer, answer));
    gaps = f64x2.add(gaps, f64x2.mul(gap, gap));
    along = f64x2.add(along, f64x2.mul(answer, gap));
    across = f64x2.add(across, f64x2.mul(answer, swap(gap)));
  }
  const sums = <usize>combination.sums + task * 32;
  store<f64>(sums, isSecondPass ? variation : real(answers) + imaginary(answers));
  store<f64>(sums, real(gaps) + imaginary(gaps), 8);
  store<f64>(sums, real(along) + imaginary(along), 16);
  store<f64>(sums, real(across) - imaginary(across), 24);
}

function combineSlice(task: i32, base: usize, isSecondPass: usize, isSingle: usize): void {
  if (isSingle) combineIn<f32>(task, base, isSecondPass);
  else combineIn<f64>(task, base, isSecondPass);
}

export function enqueueCombination(queue: i32, combination: usize, isSecondPass: bool, isSingle: bool): void {
  enqueue(
    queue,
    combineSlice,
    <i32>changetype<Combination>(combination).tasks,
    combination,
    <usize>isSecondPass,
    <usize>isSingle,
  );
}
