// The distribution of bitstrings of a state in the subspace.

import type { FloatArray } from "../../../numerics/linear-algebra/vectors.js";
import type { Random } from "../../../numerics/random.js";
import { inSlices, type Steps } from "../../../numerics/steps.js";
import { checkArrayBytes } from "../../limits.js";
import { sortedDraws } from "../../model/dense-distribution.js";
import type { Basis } from "./basis.js";

export interface SubspaceState {
  readonly basis: Basis;
  /** Normalised, as interleaved real and imaginary parts. */
  readonly data: FloatArray;
}

export function population(data: FloatArray, index: number): number {
  return data[2 * index] * data[2 * index] + data[2 * index + 1] * data[2 * index + 1];
}

/** The bits that g and r are read as. A level that the atoms lack is never seen. */
function bitsOf(level: number): [ground: number, excited: number] {
  return [Number(level === 0), Number(level === 1)];
}

/** The probability that both atoms are excited, atoms × atoms. Only the diagonal, unless `withPairs`. */
function* excitedTogether({ basis, data }: SubspaceState, withPairs: boolean): Steps<Float64Array> {
  const { size, siteOf } = basis;
  const { parents, lastSites } = basis.tree;
  const count = siteOf.length;
  const bySite = new Float64Array(count * count);
  // A state's last site is excited in all its descendants too, and they come after it.
  const descendants = new Float64Array(size);
  yield* inSlices(size - 1, (from, to) => {
    for (let index = size - 1 - from; index > size - 1 - to; index--) {
      const weight = descendants[index] + population(data, index);
      const row = lastSites[index] * count;
      descendants[parents[index]] += weight;
      bySite[row + lastSites[index]] += weight;
      for (let at = parents[index]; withPairs && at > 0; at = parents[at])
        bySite[row + lastSites[at]] += weight;
    }
  });
  return Float64Array.from(
    siteOf.flatMap((a) => siteOf.map((b) => bySite[Math.max(a, b) * count + Math.min(a, b)])),
  );
}

export function* occupation(state: SubspaceState, level: number): Steps<Float64Array> {
  const [ground, excited] = bitsOf(level);
  const together = yield* excitedTogether(state, false);
  const { order } = state.basis;
  return Float64Array.from(
    order,
    (_, atom) => ground + (excited - ground) * together[atom * (order.length + 1)],
  );
}

export function* correlation(state: SubspaceState, level: number): Steps<Float64Array> {
  const together = yield* excitedTogether(state, true);
  if (level !== 0) return level === 1 ? together : together.fill(0);
  const count = state.basis.order.length;
  const alone = (atom: number): number => together[atom * (count + 1)];
  return together.map((both, at) => 1 - alone(Math.floor(at / count)) - alone(at % count) + both);
}

/** Each state's bitstring as a number. */
export function* fullIndices(basis: Basis, level: number): Steps<Float64Array> {
  const [ground, excited] = bitsOf(level);
  const { parents, lastSites } = basis.tree;
  const steps = basis.order.map((atom) => (excited - ground) * 2 ** (basis.order.length - 1 - atom));
  const indices = new Float64Array(basis.size);
  indices[0] = ground * (2 ** steps.length - 1);
  yield* inSlices(basis.size, (from, to) => {
    for (let at = Math.max(from, 1); at < to; at++) indices[at] = indices[parents[at]] + steps[lastSites[at]];
  });
  return indices;
}

export function* probabilities({ basis, data }: SubspaceState, level: number): Steps<Float64Array> {
  const count = basis.order.length;
  checkArrayBytes(
    `The list of probabilities of ${count} atoms`,
    8 * 2 ** count,
    "Ask for other observables.",
  );
  const all = new Float64Array(2 ** count);
  const indices = yield* fullIndices(basis, level);
  yield* inSlices(basis.size, (from, to) => {
    for (let index = from; index < to; index++) all[indices[index]] += population(data, index);
  });
  return all;
}

export function* sample(
  { basis, data }: SubspaceState,
  level: number,
  shots: number,
  random: Random,
): Steps<string[]> {
  const [ground, excited] = bitsOf(level);
  const name = basis.namer(String(ground), String(excited));
  const draws = sortedDraws(shots, random);
  const bitstrings: string[] = [];
  let [sum, lastDrawn] = [0, 0];
  yield* inSlices(basis.size, (from, to) => {
    for (let index = from; index < to && bitstrings.length < shots; index++) {
      sum += population(data, index);
      if (sum <= draws[bitstrings.length]) continue;
      lastDrawn = index;
      const bitstring = name(index);
      while (sum > draws[bitstrings.length]) bitstrings.push(bitstring);
    }
  });
  // Rounding can leave the total a hair under the last draw.
  while (bitstrings.length < shots) bitstrings.push(name(lastDrawn));
  return bitstrings;
}
