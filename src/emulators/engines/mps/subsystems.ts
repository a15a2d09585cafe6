// Parts of a chain, and its full state, with the atoms in the register's order.

import { RydkitError } from "../../../errors.js";
import type { ComplexMatrix } from "../../../numerics/linear-algebra/complex-matrix.js";
import type { View } from "../../../numerics/linear-algebra/dense-arena.js";
import type { Steps } from "../../../numerics/steps.js";
import { checkArrayBytes } from "../../limits.js";
import { checkReducedSize, digitSums, vonNeumannEntropy } from "../../model/dense-state.js";
import type { Chain } from "./chain.js";
import { Expectations } from "./expectations.js";

/** Moving atoms along the chain can make bonds grow without end. */
const MAX_SORTED_BOND = 512;

/** The first `count` sites as one matrix, of their levels by the bond after them. */
function contracted({ arena, levelCount, sites }: Chain, count: number): View {
  return sites.slice(1, count).reduce((head, site) => {
    const longer = arena.multiply(head, site.withRows(head.columns));
    arena.release(head);
    return longer.withRows(head.rows * levelCount);
  }, arena.copy(sites[0]));
}

export function* amplitudesOf(chain: Chain, order: readonly number[]): Steps<Float64Array> {
  const { arena, levelCount } = chain;
  const count = order.length;
  checkArrayBytes(`The full state of ${count} atoms`, 16 * levelCount ** count, "Ask for other observables.");
  const data = new Float64Array(2 * levelCount ** count);
  if (count === 1) return arena.load(chain.sites[0]).data;
  const half = count >> 1;
  const indices = (atoms: readonly number[]): Int32Array =>
    digitSums(
      atoms.map((atom) => levelCount ** (count - 1 - atom)),
      levelCount,
    );
  const flipped = chain.clone();
  flipped.flip();
  const [head, tail] = [contracted(chain, half), contracted(flipped, count - half)];
  const [rows, columns] = [indices(order.slice(0, half)), indices(order.slice(half).reverse())];
  const line = arena.take(tail.rows, 1);
  for (let row = 0; row < rows.length; row++) {
    arena.multiply(tail, head.rowRange(row, 1).transpose(), line);
    const { numbers } = arena;
    for (let column = 0, at = line.address / 8; column < columns.length; column++, at += 2) {
      data[2 * (rows[row] + columns[column])] = numbers[at];
      data[2 * (rows[row] + columns[column]) + 1] = numbers[at + 1];
    }
    yield;
  }
  arena.release(head, tail, line);
  flipped.release();
  return data;
}

/** A copy at rest whose sites are in the order of their keys, by swaps that may each discard `weight`. */
export function* sorted(original: Chain, siteKeys: readonly number[], weight: number): Steps<Chain> {
  const chain = original.clone();
  const { arena, levelCount } = chain;
  const keys = [...siteKeys];
  while (keys.some((key, at) => key > keys[at + 1])) {
    for (const sign of [-1, 1]) {
      chain.flip();
      keys.reverse();
      for (let at = 0; at + 1 < keys.length; at++) {
        let pair = chain.pair(at);
        if (sign * keys[at] > sign * keys[at + 1]) {
          [keys[at], keys[at + 1]] = [keys[at + 1], keys[at]];
          const [from, to] = [chain.wide(pair), chain.wide(arena.take(pair.rows, pair.columns))];
          const bond = pair.columns / levelCount;
          for (let block = 0; block < levelCount ** 2; block++) {
            const swapped = (block % levelCount) * levelCount + Math.floor(block / levelCount);
            arena.assign(to.columnRange(swapped * bond, bond), from.columnRange(block * bond, bond));
          }
          arena.release(pair);
          pair = to.withRows(pair.rows);
        }
        const { vectors } = arena.singularVectors(pair, { weight, maxRank: Number.POSITIVE_INFINITY });
        const limit = Math.max(MAX_SORTED_BOND, original.largestBond);
        if (vectors.rows > limit) {
          const message = `The chosen atoms are too entangled with the rest for the mps engine: parting them needs a bond over ${limit}. Choose atoms that lie together.`;
          throw new RydkitError("limit-exceeded", message, { limit });
        }
        chain.split(at, pair, vectors);
        arena.release(pair, vectors);
        yield;
      }
    }
  }
  return chain;
}

export function* reducedStateOf(
  original: Chain,
  order: readonly number[],
  atoms: readonly number[],
  weight: number,
): Steps<ComplexMatrix> {
  checkReducedSize(original.levelCount, atoms.length);
  const keys = order.map((atom) => (atoms.includes(atom) ? atom : order.length));
  const chain = yield* sorted(original, keys, weight);
  const { arena } = chain;
  const head = atoms.length > 0 ? contracted(chain, atoms.length) : chain.identity(1);
  const expectations = new Expectations(chain);
  const half = arena.multiply(head, expectations.density(atoms.length - 1));
  const reduced = arena.multiply(half, head.adjoint());
  const matrix = arena.load(reduced);
  arena.release(head, half, reduced);
  expectations.release();
  chain.release();
  return matrix;
}

export function* entropyOf(
  original: Chain,
  order: readonly number[],
  atoms: readonly number[],
  weight: number,
): Steps<number> {
  // Both sides have the same entropy, so the one that lies earlier goes first.
  const lateness = order.reduce(
    (sum, atom, site) => sum + (atoms.includes(atom) ? 2 * site + 1 - order.length : 0),
    0,
  );
  const keys = order.map((atom) => Number(atoms.includes(atom) === lateness > 0));
  const chain = yield* sorted(original, keys, weight);
  const expectations = new Expectations(chain);
  const matrix = chain.arena.load(expectations.density(keys.filter((key) => key === 0).length - 1));
  expectations.release();
  chain.release();
  return vonNeumannEntropy(matrix);
}
