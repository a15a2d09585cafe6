import { checkLimit } from "../../input/limits.js";
import { type Complex, multiply } from "../../numerics/linear-algebra/complex.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { hermitianEigenvalues } from "../../numerics/linear-algebra/hermitian-eigen.js";
import type { FloatArray } from "../../numerics/linear-algebra/vectors.js";
import { innerProduct } from "../../numerics/linear-algebra/vectors.js";
import { inSlices, type Steps } from "../../numerics/steps.js";
import type { Operator } from "./operator.js";

/** Every amplitude or matrix entry of a state, as interleaved real and imaginary parts. */
export interface DenseState {
  readonly data: FloatArray;
  readonly levelCount: number;
  readonly atomCount: number;
  /** Set for a density matrix, whose entry (i, j) is complex number `rows[i] + columns[j]`. */
  readonly offsets?: { readonly rows: Int32Array; readonly columns: Int32Array };
}

export const MAX_REDUCED_SIZE = 1024;

export function basisSize({ levelCount, atomCount }: DenseState): number {
  return levelCount ** atomCount;
}

/** How far the index moves when an atom goes up one level. */
export function strideOf({ levelCount, atomCount }: DenseState, atom: number): number {
  return levelCount ** (atomCount - 1 - atom);
}

/** Σ digit × stride for every choice of digits, with the first stride's changing slowest. */
export function digitSums(strides: readonly number[], levelCount: number): Int32Array {
  let sums = new Int32Array(1);
  for (const stride of strides) {
    const shorter = sums;
    sums = new Int32Array(shorter.length * levelCount);
    for (let at = 0; at < sums.length; at++)
      sums[at] = shorter[Math.floor(at / levelCount)] + (at % levelCount) * stride;
  }
  return sums;
}

/** Multiplies a vector in place by a matrix on one atom. */
export function* applyToAtom(state: DenseState, atom: number, matrix: ComplexMatrix): Steps<void> {
  const columns = basisSize(state) / state.levelCount;
  const apply = state.levelCount === 2 ? applyToPairs : applyToColumns;
  yield* inSlices(columns, (from, to) => apply(state, strideOf(state, atom), matrix, from, to));
}

function applyToPairs(
  { data }: DenseState,
  stride: number,
  matrix: ComplexMatrix,
  from: number,
  to: number,
): void {
  const m = matrix.data;
  for (let step = from; step < to; step++) {
    const low = 2 * (step + (step & -stride));
    const high = low + 2 * stride;
    const a = data[low];
    const b = data[low + 1];
    const c = data[high];
    const d = data[high + 1];
    data[low] = m[0] * a - m[1] * b + m[2] * c - m[3] * d;
    data[low + 1] = m[0] * b + m[1] * a + m[2] * d + m[3] * c;
    data[high] = m[4] * a - m[5] * b + m[6] * c - m[7] * d;
    data[high + 1] = m[4] * b + m[5] * a + m[6] * d + m[7] * c;
  }
}

function applyToColumns(
  { data, levelCount }: DenseState,
  stride: number,
  matrix: ComplexMatrix,
  from: number,
  to: number,
): void {
  const [column, product] = [new Float64Array(2 * levelCount), new Float64Array(2 * levelCount)];
  for (let step = from; step < to; step++) {
    const inner = step % stride;
    const base = 2 * ((step - inner) * levelCount + inner);
    for (let level = 0; level < levelCount; level++) {
      column[2 * level] = data[base + 2 * level * stride];
      column[2 * level + 1] = data[base + 2 * level * stride + 1];
    }
    matrix.apply(column, product);
    for (let level = 0; level < levelCount; level++) {
      data[base + 2 * level * stride] = product[2 * level];
      data[base + 2 * level * stride + 1] = product[2 * level + 1];
    }
  }
}

export function* expectation(state: DenseState, operator: Operator): Steps<Complex> {
  const { data, offsets } = state;
  let [re, im] = [0, 0];
  if (offsets) {
    operator.forEachEntry((row, column, x, y) => {
      const at = 2 * (offsets.rows[column] + offsets.columns[row]);
      re += x * data[at] - y * data[at + 1];
      im += x * data[at + 1] + y * data[at];
    });
    return { re, im };
  }
  const copy = { ...state, data: new Float64Array(data.length) };
  for (const { coefficient, factors } of operator.terms) {
    copy.data.set(data);
    for (const [atom, matrix] of factors) yield* applyToAtom(copy, atom, matrix);
    const term = multiply(coefficient, innerProduct(data, copy.data));
    re += term.re;
    im += term.im;
  }
  return { re, im };
}

/** ⟨φ|ρ|φ⟩ for the vector φ. */
export function* fidelity({ data, offsets }: DenseState, vector: Float64Array): Steps<number> {
  if (!offsets) {
    const { re, im } = innerProduct(vector, data);
    return re * re + im * im;
  }
  let sum = 0;
  for (let i = 0; i < offsets.rows.length; i++) {
    const [x, y] = [vector[2 * i], vector[2 * i + 1]];
    if (x === 0 && y === 0) continue;
    for (let j = 0; j < offsets.columns.length; j++) {
      const at = 2 * (offsets.rows[i] + offsets.columns[j]);
      sum +=
        data[at] * (x * vector[2 * j] + y * vector[2 * j + 1]) -
        data[at + 1] * (x * vector[2 * j + 1] - y * vector[2 * j]);
    }
    yield;
  }
  return sum;
}

function otherAtoms({ atomCount }: DenseState, atoms: readonly number[]): number[] {
  return Array.from({ length: atomCount }, (_, atom) => atom).filter((atom) => !atoms.includes(atom));
}

export function checkReducedSize(levelCount: number, atomCount: number): void {
  checkLimit(
    levelCount ** atomCount,
    MAX_REDUCED_SIZE,
    `The number of basis states of the ${atomCount} chosen atoms`,
  );
}

export function* reducedState(state: DenseState, atoms: readonly number[]): Steps<ComplexMatrix> {
  checkReducedSize(state.levelCount, atoms.length);
  const sums = (chosen: readonly number[]): Int32Array =>
    digitSums(
      chosen.map((atom) => strideOf(state, atom)),
      state.levelCount,
    );
  const kept = sums(atoms);
  // Two tables of the traced atoms, since one would be nearly as long as the state.
  const traced = otherAtoms(state, atoms);
  const split = Math.max(0, traced.length - Math.max(0, 10 - atoms.length));
  const inner = sums(traced.slice(split));
  const reduced = new ComplexMatrix(kept.length, kept.length);
  for (const outer of sums(traced.slice(0, split))) {
    for (let i = 0; i < kept.length; i++) {
      for (let j = 0; j <= i; j++)
        addTrace(state, outer + kept[i], outer + kept[j], inner, reduced.data, 2 * (i * kept.length + j));
    }
    yield;
  }
  for (let i = 0; i < kept.length; i++) {
    for (let j = 0; j < i; j++) reduced.addAt(j, i, reduced.get(i, j).re, -reduced.get(i, j).im);
  }
  return reduced;
}

function addTrace(
  { data, offsets }: DenseState,
  row: number,
  column: number,
  shifts: Int32Array,
  target: Float64Array,
  to: number,
): void {
  let re = 0;
  let im = 0;
  for (let step = 0; step < shifts.length; step++) {
    const a = row + shifts[step];
    const b = column + shifts[step];
    if (offsets) {
      re += data[2 * (offsets.rows[a] + offsets.columns[b])];
      im += data[2 * (offsets.rows[a] + offsets.columns[b]) + 1];
    } else {
      re += data[2 * a] * data[2 * b] + data[2 * a + 1] * data[2 * b + 1];
      im += data[2 * a + 1] * data[2 * b] - data[2 * a] * data[2 * b + 1];
    }
  }
  target[to] += re;
  target[to + 1] += im;
}

/** In nats. */
export function vonNeumannEntropy(density: ComplexMatrix): number {
  return hermitianEigenvalues(density).reduce(
    (sum, weight) => (weight > 0 ? sum - weight * Math.log(weight) : sum),
    0,
  );
}

export function* entropy(state: DenseState, atoms: readonly number[]): Steps<number> {
  // Both sides of a pure state have the same entropy.
  const isOtherSmaller = !state.offsets && 2 * atoms.length > state.atomCount;
  return vonNeumannEntropy(yield* reducedState(state, isOtherSmaller ? otherAtoms(state, atoms) : atoms));
}
