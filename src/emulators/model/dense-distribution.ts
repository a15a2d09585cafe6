// The distribution of bitstrings, read in blocks so that no second array of the state's size is needed.

import type { FloatArray } from "../../numerics/linear-algebra/vectors.js";
import type { Random } from "../../numerics/random.js";
import { SLICE, type Steps } from "../../numerics/steps.js";
import { basisSize, type DenseState } from "./dense-state.js";

const BLOCK_BITS = 12;

/** Calls `visit` with the probabilities of each run of bitstrings, in order. It may overwrite them. */
function* forEachBlock(
  state: DenseState,
  level: number,
  visit: (block: Float64Array, start: number) => void,
): Steps<void> {
  if (state.levelCount > 2 || level !== 1 || state.offsets) {
    visit(yield* foldLevels(state, level), 0);
    return;
  }
  const block = new Float64Array(2 ** Math.min(state.atomCount, BLOCK_BITS));
  for (let start = 0; start < basisSize(state); start += block.length) {
    fillSquares(block, state.data, 2 * start);
    visit(block, start);
    if (start % SLICE === 0) yield;
  }
}

function fillSquares(block: Float64Array, data: FloatArray, from: number): void {
  for (let index = 0, at = from; index < block.length; index++, at += 2) {
    block[index] = data[at] * data[at] + data[at + 1] * data[at + 1];
  }
}

/** For each choice of levels of `atomCount` atoms, the bits of those that are in `level`. */
export function levelMasks(levelCount: number, atomCount: number, level: number): Int32Array {
  const masks = new Int32Array(levelCount ** atomCount);
  for (let bit = 0, size = 1; bit < atomCount; bit++, size *= levelCount) {
    for (let digit = levelCount - 1; digit >= 0; digit--) {
      for (let index = 0; index < size; index++)
        masks[digit * size + index] = masks[index] | (Number(digit === level) << bit);
    }
  }
  return masks;
}

function* foldLevels(
  { data, offsets, levelCount, atomCount }: DenseState,
  level: number,
): Steps<Float64Array> {
  const lowAtoms = Math.ceil(atomCount / 2);
  const low = levelMasks(levelCount, lowAtoms, level);
  const probabilities = new Float64Array(2 ** atomCount);
  let index = 0;
  for (const high of levelMasks(levelCount, atomCount - lowAtoms, level)) {
    for (let step = 0; step < low.length; step++, index++) {
      probabilities[(high << lowAtoms) | low[step]] += offsets
        ? Math.max(0, data[2 * (offsets.rows[index] + offsets.columns[index])])
        : data[2 * index] ** 2 + data[2 * index + 1] ** 2;
    }
    yield;
  }
  return probabilities;
}

export function* probabilities(state: DenseState, level: number): Steps<Float64Array> {
  const all = new Float64Array(2 ** state.atomCount);
  yield* forEachBlock(state, level, (block, start) => all.set(block, start));
  return all;
}

/** Sums the first `length` values in halves. Leaves in `shares[bit]` the sum of those with that bit set. */
function foldBits(values: Float64Array, length: number, shares: Float64Array): number {
  for (let half = length >> 1, bit = Math.log2(length) - 1; half >= 1; half >>= 1, bit--) {
    let share = 0;
    for (let index = 0; index < half; index++) {
      share += values[half + index];
      values[index] += values[half + index];
    }
    shares[bit] = share;
  }
  return values[0];
}

/** Adds to `target[bit]` the probability in a block that the bit is set. Overwrites the block. */
function addShares(block: Float64Array, start: number, target: Float64Array): void {
  const shares = new Float64Array(target.length);
  const total = foldBits(block, block.length, shares);
  for (let bit = 0; bit < target.length; bit++) target[bit] += (start >> bit) & 1 ? total : shares[bit];
}

export function* occupation(state: DenseState, level: number): Steps<Float64Array> {
  const byBit = new Float64Array(state.atomCount);
  yield* forEachBlock(state, level, (block, start) => addShares(block, start, byBit));
  return byBit.reverse();
}

export function* correlation(state: DenseState, level: number): Steps<Float64Array> {
  const count = state.atomCount;
  const byBits = new Float64Array(count * count);
  const row = new Float64Array(count);
  const addRow = (bit: number): void => {
    for (let other = 0; other <= bit; other++) byBits[bit * count + other] += row[other];
  };
  yield* forEachBlock(state, level, (block, start) => {
    const bits = Math.log2(block.length);
    row.fill(0);
    addShares(block.slice(), start, row);
    for (let bit = bits; bit < count; bit++) if ((start >> bit) & 1) addRow(bit);
    for (let bit = bits - 1; bit >= 0; bit--) {
      const half = 1 << bit;
      for (let index = 0; index < half; index++) block[index] += block[half + index];
      row[bit] = foldBits(block.subarray(half), half, row);
      addRow(bit);
    }
  });
  for (let bit = 0; bit < count; bit++) {
    for (let other = 0; other < bit; other++) byBits[other * count + bit] = byBits[bit * count + other];
  }
  return byBits.reverse();
}

/** Increasing draws from [0, 1), so that one pass over a distribution takes them all. */
export function sortedDraws(shots: number, random: Random): Float64Array {
  const draws = new Float64Array(shots);
  for (let shot = 0; shot < shots; shot++) draws[shot] = random.uniform();
  return draws.sort();
}

export function* sample(state: DenseState, level: number, shots: number, random: Random): Steps<string[]> {
  const draws = sortedDraws(shots, random);
  const bitstrings: string[] = [];
  const name = (index: number): string => index.toString(2).padStart(state.atomCount, "0");
  let total = 0;
  let lastPossible = 0;
  yield* forEachBlock(state, level, (block, start) => {
    let sum = total;
    let next = draws[bitstrings.length] ?? Number.POSITIVE_INFINITY;
    for (let index = 0; index < block.length; index++) {
      sum += block[index];
      if (sum <= next) continue;
      lastPossible = start + index;
      const bitstring = name(lastPossible);
      while (sum > next) next = draws[bitstrings.push(bitstring)] ?? Number.POSITIVE_INFINITY;
    }
    total = sum;
  });
  // Rounding can leave the total a hair under the last draw.
  while (bitstrings.length < shots) bitstrings.push(name(lastPossible));
  return bitstrings;
}
