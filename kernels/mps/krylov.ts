// exp(−iHt) on a window's tensor, by Lanczos's method, or by Arnoldi's when H is not Hermitian.
// After m products the error is at most β₁…β_m · t^m / m! (Jawecki, Auzinger and Koch, BIT 60, 2020).

import { cis, complex, multiply, real, scale, squaredModulus } from "../shared/complex";
import { addMultiple, dot, setMultiple, squaredNorm } from "../shared/dense-vectors";
import { enqueue } from "../shared/scheduler";
import { applyPart, taskCount, Window } from "./window";

export const KRYLOV_SIZE = 20;
const ROW = 16 * (KRYLOV_SIZE + 1);

@unmanaged
class Flow {
  window: Window;
  tensor: usize;
  /** KRYLOV_SIZE + 1 tensors. */
  basis: usize;
  /** KRYLOV_SIZE + 4 rows: the columns of H in the basis, then three vectors. */
  small: usize;
  length: i32;
  size: i32;
  isHermitian: bool;
  isDone: bool;
  time: f64;
  allowed: f64;
  /** The error that leaving a weak term out of a product may add. */
  slack: f64;
  bound: f64;
  norm: f64;
}

export function describeFlow(
  address: usize,
  window: usize,
  tensor: usize,
  basis: usize,
  small: usize,
  isHermitian: bool,
  time: f64,
  allowed: f64,
  slack: f64,
): void {
  const flow = changetype<Flow>(address);
  flow.window = changetype<Window>(window);
  flow.tensor = tensor;
  flow.basis = basis;
  flow.small = small;
  flow.length = flow.window.left * flow.window.blocks * flow.window.right;
  flow.size = 0;
  flow.isHermitian = isHermitian;
  flow.isDone = false;
  flow.time = time;
  flow.allowed = allowed;
  flow.slack = slack;
  flow.bound = 1;
  flow.norm = Math.sqrt(squaredNorm(tensor, flow.length));
  setMultiple(basis, tensor, flow.length, 1 / flow.norm);
}

function vector(flow: Flow, position: i32): usize {
  return flow.basis + 16 * <usize>position * flow.length;
}

function applyTask(index: i32, address: usize, _a: usize, _b: usize): void {
  const flow = changetype<Flow>(address);
  if (flow.isDone) return;
  applyPart(flow.window, index, vector(flow, flow.size), vector(flow, flow.size + 1), nextTerms(address));
}

/** The crossing terms that the next product needs: later vectors count for less. −1 once the basis is built. */
export function nextTerms(address: usize): i32 {
  const flow = changetype<Flow>(address);
  if (flow.isDone) return -1;
  const floor = (flow.slack * (flow.size + 1)) / (flow.bound * abs<f64>(flow.time));
  let terms = 0;
  while (terms < flow.window.crossings && !(load<f64>(flow.window.strengths + 8 * terms) < floor)) terms++;
  return terms;
}

function firstRow(flow: Flow, column: i32): i32 {
  return flow.isHermitian ? max(0, column - 1) : 0;
}

function extendTask(_index: i32, address: usize, _a: usize, _b: usize): void {
  extendFlow(address);
}

/** Makes the next vector of the product with the last, which must lie in its place. */
export function extendFlow(address: usize): void {
  const flow = changetype<Flow>(address);
  if (flow.isDone) return;
  const column = flow.size++;
  const next = vector(flow, flow.size);
  let weight: f64 = 0;
  for (let row = firstRow(flow, column); row <= column; row++) {
    const entry = dot(vector(flow, row), next, flow.length);
    store<v128>(flow.small + column * ROW + 16 * row, entry);
    weight = addMultiple(next, vector(flow, row), flow.length, f64x2.neg(entry));
  }
  const beta = Math.sqrt(weight);
  store<v128>(flow.small + column * ROW + 16 * flow.size, complex(beta, 0));
  flow.bound *= (beta * abs<f64>(flow.time)) / flow.size;
  flow.isDone = !(flow.bound > flow.allowed) || flow.size === KRYLOV_SIZE;
  if (!flow.isDone) setMultiple(next, next, flow.length, 1 / beta);
}

/** Builds the basis on all threads. */
export function enqueueFlow(queue: i32, address: usize): void {
  for (let size = 0; size < KRYLOV_SIZE; size++) {
    enqueue(queue, applyTask, taskCount(changetype<Flow>(address).window), address);
    enqueue(queue, extendTask, 1, address);
  }
}

/** Advances the tensor as far as the basis allows, and returns the share of the time that this was. */
export function finishFlow(address: usize): f64 {
  const flow = changetype<Flow>(address);
  const share = flow.bound > flow.allowed ? Math.pow(flow.allowed / flow.bound, 1.0 / (flow.size - 1)) : 1;
  const sum = smallExponential(flow, share * flow.time);
  const phase = scale(cis(-share * flow.time * real(load<v128>(flow.small))), flow.norm);
  memory.fill(flow.tensor, 0, 16 * flow.length);
  for (let row = 0; row < flow.size; row++)
    addMultiple(flow.tensor, vector(flow, row), flow.length, multiply(load<v128>(sum + 16 * row), phase));
  return share;
}

/** The most that `finishFlow` errs by. */
export function flowError(address: usize): f64 {
  const flow = changetype<Flow>(address);
  return min(flow.bound, flow.allowed);
}

/** The first column of exp(−i(H − H₀₀)t), by Taylor series over stretches short enough not to cancel. */
function smallExponential(flow: Flow, time: f64): usize {
  const size = flow.size;
  const shift = complex(real(load<v128>(flow.small)), 0);
  let reach: f64 = 0;
  for (let column = 0; column < size; column++) {
    let total: f64 = 0;
    for (let row = firstRow(flow, column); row <= min(column + 1, size - 1); row++) {
      const entry = load<v128>(flow.small + column * ROW + 16 * row);
      total += Math.sqrt(squaredModulus(row === column ? f64x2.sub(entry, shift) : entry));
    }
    reach = max(reach, total);
  }
  const stretches = 1 + <i32>((reach * abs<f64>(time)) / 4);
  const sum = flow.small + KRYLOV_SIZE * ROW;
  const term = sum + ROW;
  const next = term + ROW;
  memory.fill(sum, 0, 16 * size);
  store<f64>(sum, 1);
  for (let stretch = 0; stretch < stretches; stretch++) {
    setMultiple(term, sum, size, 1);
    for (let order = 1, weight: f64 = 1; weight > 1e-30; order++) {
      setMultiple(next, term, size, -real(shift));
      for (let column = 0; column < size; column++) {
        const first = firstRow(flow, column);
        const entries = flow.small + column * ROW + 16 * first;
        addMultiple(
          next + 16 * first,
          entries,
          min(column + 2, size) - first,
          load<v128>(term + 16 * column),
        );
      }
      setMultiple(term, term, size, 0);
      weight = addMultiple(term, next, size, complex(0, -time / stretches / order));
      addMultiple(sum, term, size, complex(1, 0));
    }
  }
  return sum;
}
