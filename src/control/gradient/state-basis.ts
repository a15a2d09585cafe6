// What a gradient needs to know of a kernel's order of basis states.

import type { KernelName } from "../../emulators/engines/kernels.js";
import type { Basis } from "../../emulators/engines/subspace/basis.js";
import { lowering } from "../../emulators/engines/subspace/runs.js";
import { applyToAtom } from "../../emulators/model/dense-state.js";
import type { Level } from "../../emulators/model/levels.js";
import type { AtomSystem } from "../../emulators/model/system.js";
import type { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import type { FloatArray } from "../../numerics/linear-algebra/vectors.js";
import { NativeTeam } from "../../numerics/native.js";
import { runSteps } from "../../numerics/steps.js";

/** A native state is padded below this. */
const MIN_NATIVE_SIZE = 64;
const SECONDS_PER_PAIR = 1e-10;

export interface StateBasis {
  /** Equal for two bases that list the same states. */
  readonly key: string;
  readonly size: number;
  /** Of the state with these levels' letters. Nothing if it is outside. */
  indexOf(letters: string): number | undefined;
  /** Visits each state with each atom's level. The array is reused. */
  forEachState(visit: (index: number, digits: Uint8Array) => void): void;
  /** A product of one-atom operators times a state, projected on the basis. */
  product(factors: ReadonlyMap<number, ComplexMatrix>, state: FloatArray): Float64Array;
  /**
   * With mₐᵦ = ⟨μ|a⟩⟨b|φ⟩ on one atom, fills a levels × levels matrix for each atom: Im mₐₐ on the diagonal,
   * and for a < b, Im(mₐᵦ + mᵦₐ) at (a, b) and Re(mᵦₐ − mₐᵦ) at (b, a).
   */
  transitions(costate: FloatArray, state: FloatArray, target: Float64Array): Promise<void> | undefined;
}

/** Adds the entries of `transitions` for `count` pairs of states, from the indices `low` and `high` on. */
function addPairs(
  mu: FloatArray,
  phi: FloatArray,
  low: number,
  high: number,
  count: number,
  sums: Float64Array,
): void {
  let [real, imaginary] = [0, 0];
  for (let a = 2 * low, b = 2 * high, end = a + 2 * count; a < end; a += 2, b += 2) {
    real += mu[a] * phi[b + 1] - mu[a + 1] * phi[b] + mu[b] * phi[a + 1] - mu[b + 1] * phi[a];
    imaginary += mu[b] * phi[a] + mu[b + 1] * phi[a + 1] - mu[a] * phi[b] - mu[a + 1] * phi[b + 1];
  }
  sums[0] += real;
  sums[1] += imaginary;
}

/** Im(μ* φ) of each basis state. */
export function fillProducts(target: Float64Array, mu: FloatArray, phi: FloatArray): Float64Array {
  for (let at = 0; at < target.length; at++)
    target[at] = mu[2 * at] * phi[2 * at + 1] - mu[2 * at + 1] * phi[2 * at];
  return target;
}

export function wholeBasis({ levels, atoms }: AtomSystem, kernel: KernelName, threads: number): StateBasis {
  const [levelCount, atomCount] = [levels.length, atoms.length];
  const size = levelCount ** atomCount;
  const team = kernel !== "wasm" && size >= MIN_NATIVE_SIZE ? new NativeTeam(kernel, threads) : undefined;
  let products: Float64Array | undefined;
  const sums = new Float64Array(2);
  return {
    key: `${levels.join("")} ${atomCount}`,
    size,
    indexOf(letters) {
      const digits = Array.from(letters, (letter) => levels.indexOf(letter as Level));
      return digits.includes(-1) ? undefined : digits.reduce((index, digit) => index * levelCount + digit, 0);
    },
    forEachState(visit) {
      const digits = new Uint8Array(atomCount);
      for (let index = 0; index < size; index++) {
        visit(index, digits);
        for (let atom = atomCount - 1; atom >= 0 && ++digits[atom] === levelCount; atom--) digits[atom] = 0;
      }
    },
    product(factors, state) {
      const data = Float64Array.from(state);
      for (const [atom, matrix] of factors)
        runSteps(applyToAtom({ data, levelCount, atomCount }, atom, matrix));
      return data;
    },
    transitions(mu, phi, target) {
      if (team) return team.run("transitions", size * atomCount * SECONDS_PER_PAIR, mu, phi, target);
      products = fillProducts(products ?? new Float64Array(size), mu, phi);
      for (let atom = 0, stride = size / levelCount; atom < atomCount; atom++, stride /= levelCount) {
        const own = target.subarray(atom * levelCount ** 2);
        for (let a = 0; a < levelCount; a++) {
          // The earlier atoms are summed into the first entries already.
          let sum = 0;
          for (let at = 0; at < stride; at++) {
            sum += products[a * stride + at];
            if (a > 0) products[at] += products[a * stride + at];
          }
          own[a * levelCount + a] = sum;
          for (let b = a + 1; b < levelCount; b++) {
            sums.fill(0);
            for (let start = 0; start < size; start += stride * levelCount)
              addPairs(mu, phi, start + a * stride, start + b * stride, stride, sums);
            own[a * levelCount + b] = sums[0];
            own[b * levelCount + a] = sums[1];
          }
        }
      }
      return undefined;
    },
  };
}

export function subspaceBasis(basis: Basis, key: string): StateBasis {
  const runs = basis.siteOf.map((_, atom) => basis.listRuns([[atom, lowering()]]));
  const [products, sums] = [new Float64Array(basis.size), new Float64Array(2)];
  return {
    key,
    size: basis.size,
    indexOf: (letters) => (/^[gr]*$/.test(letters) ? basis.indexOf(letters) : undefined),
    forEachState(visit) {
      const { parents, lastSites } = basis.tree;
      const digits = new Uint8Array(basis.order.length);
      for (let index = 0; index < basis.size; index++) {
        digits.fill(0);
        for (let at = index; at > 0; at = parents[at]) digits[basis.order[lastSites[at]]] = 1;
        visit(index, digits);
      }
    },
    product(factors, state) {
      const data = new Float64Array(state.length);
      basis.addProduct(data, factors, Float64Array.from(state));
      return data;
    },
    transitions(mu, phi, target) {
      const total = fillProducts(products, mu, phi).reduce((a, b) => a + b);
      for (const [atom, own] of runs.entries()) {
        let excited = 0;
        sums.fill(0);
        for (let run = 0; run < own.length; run += 3) {
          addPairs(mu, phi, own[run], own[run + 1], own[run + 2], sums);
          for (let step = 0; step < own[run + 2]; step++) excited += products[own[run + 1] + step];
        }
        target.set([total - excited, sums[0], sums[1], excited], 4 * atom);
      }
      return undefined;
    },
  };
}
