import { addScaled } from "../../../numerics/linear-algebra/vectors.js";
import type { Steps } from "../../../numerics/steps.js";
import { levelMasks } from "../../model/dense-distribution.js";
import { basisSize, type DenseState, strideOf } from "../../model/dense-state.js";
import { type AtomSystem, atomHamiltonian, interactionsAt } from "../../model/system.js";

const MAX_BLOCK = 4096;

/** Hψ in rad/µs, one block at a time, so that it needs no second vector. `offset` is the block's place in `data`. */
export function* applyHamiltonian(
  state: DenseState,
  system: AtomSystem,
  timeNs: number,
  take: (block: Float64Array, offset: number) => void,
): Steps<void> {
  const { data, levelCount, atomCount } = state;
  const lowAtoms = Math.min(atomCount, Math.floor(Math.log(MAX_BLOCK + 0.5) / Math.log(levelCount)));
  const size = levelCount ** lowAtoms;
  const lowMasks = levelMasks(levelCount, lowAtoms, system.isingLevel);
  const highMasks = levelMasks(levelCount, atomCount - lowAtoms, system.isingLevel);
  const { ising, exchange } = interactionsAt(system, timeNs);
  const local = system.atoms.map((_, atom) => atomHamiltonian(system, atom, timeNs));
  const product = new Float64Array(2 * size);
  const energies = new Float64Array(2 ** lowAtoms);
  for (let start = 0; start < basisSize(state); start += size) {
    fillPairEnergies(energies, ising, atomCount, highMasks[start / size] << lowAtoms);
    const block = data.subarray(2 * start, 2 * (start + size));
    for (let at = 0; at < block.length; at++) product[at] = block[at] * energies[lowMasks[at >> 1]];
    for (let atom = 0; atom < atomCount; atom++) {
      const stride = strideOf(state, atom);
      const entries = local[atom].data;
      for (let at = 0; at < size; at += stride) {
        const row = Math.floor((start + at) / stride) % levelCount;
        for (let column = 0; column < levelCount; column++) {
          const entry = 2 * (row * levelCount + column);
          addScaled(
            product,
            at,
            data,
            start + at + (column - row) * stride,
            Math.min(stride, size),
            entries[entry],
            entries[entry + 1],
          );
        }
      }
    }
    if (exchange) addExchange(product, state, exchange, start);
    take(product, 2 * start);
    yield;
  }
}

/** energies[mask] = the pair energy when the bits of `mask` and `above` are excited. Bit 0 is the last atom. */
export function fillPairEnergies(
  energies: Float64Array,
  ising: Float64Array,
  atomCount: number,
  above: number,
): void {
  const lastEntry = atomCount * atomCount - 1;
  const field = (bit: number, excited: number): number => {
    let sum = 0;
    for (let rest = excited; rest !== 0; rest &= rest - 1) {
      sum += ising[lastEntry - bit * atomCount - (31 - Math.clz32(rest & -rest))];
    }
    return sum;
  };
  energies[0] = 0;
  for (let bit = 0; bit < atomCount; bit++) if ((above >> bit) & 1) energies[0] += field(bit, above) / 2;
  for (let bit = 0; 1 << bit < energies.length; bit++) {
    const fromAbove = field(bit, above);
    for (let mask = 0; mask < 1 << bit; mask++)
      energies[mask + (1 << bit)] = energies[mask] + fromAbove + field(bit, mask);
  }
}

function addExchange(product: Float64Array, state: DenseState, exchange: Float64Array, start: number): void {
  const { data, levelCount, atomCount } = state;
  const strides = Array.from({ length: atomCount }, (_, atom) => strideOf(state, atom));
  const digits = new Int32Array(atomCount);
  for (let at = 0; at < product.length / 2; at++) {
    for (let atom = 0; atom < atomCount; atom++)
      digits[atom] = Math.floor((start + at) / strides[atom]) % levelCount;
    for (let i = 0; i < atomCount; i++) {
      for (let j = 0; digits[i] === 0 && j < atomCount; j++) {
        if (digits[j] === 1)
          addScaled(
            product,
            at,
            data,
            start + at + strides[i] - strides[j],
            1,
            exchange[i * atomCount + j],
            0,
          );
      }
    }
  }
}
