import { type Complex, complex } from "../../../numerics/linear-algebra/complex.js";
import { ComplexMatrix } from "../../../numerics/linear-algebra/complex-matrix.js";
import type { View } from "../../../numerics/linear-algebra/dense-arena.js";
import { innerProduct } from "../../../numerics/linear-algebra/vectors.js";
import type { Steps } from "../../../numerics/steps.js";
import type { Chain } from "./chain.js";
import type { SiteCouplings } from "./couplings.js";

export function projector(levelCount: number, level: number): ComplexMatrix {
  return ComplexMatrix.from(levelCount, levelCount, (row, column) =>
    Number(row === level && column === level),
  );
}

/** Expectation values in a chain at rest, which must not change before `release`. */
export class Expectations {
  readonly #chain: Chain;
  /** The density matrix of each site's right bond, from the last site backwards, as far as needed yet. */
  readonly #densities: View[];

  constructor(chain: Chain) {
    this.#chain = chain;
    this.#densities = [chain.identity(1)];
  }

  release(): void {
    this.#chain.arena.release(...this.#densities);
  }

  /** Of a product of matrices, each on its own site. */
  product(factors: ReadonlyMap<number, ComplexMatrix>): Complex {
    if (factors.size === 0) return complex(1);
    const [first, last] = [Math.min(...factors.keys()), Math.max(...factors.keys())];
    let carried = this.#opened(first);
    for (let site = first; site <= last; site++) carried = this.#carry(carried, site, factors.get(site));
    return this.#closed(carried, last);
  }

  /** ⟨P_i P_j⟩ of a projector, for each site i and every j ≥ i, at `[i][j − i]`. */
  *pairs(projector: ComplexMatrix): Steps<number[][]> {
    const { arena, sites } = this.#chain;
    // Closing each site's projector once leaves one inner product for each pair.
    const closers = sites.map((site, at) => this.#carryBack(site, at, projector));
    const pairs: number[][] = [];
    for (let first = 0; first < sites.length; first++) {
      let carried = this.#opened(first);
      const row: number[] = [];
      for (let site = first; site < sites.length; site++) {
        row.push(this.#trace(carried, closers[site]).re);
        carried = this.#carry(carried, site, site === first ? projector : undefined);
        yield;
      }
      arena.release(carried);
      pairs.push(row);
    }
    arena.release(...closers);
    return pairs;
  }

  siteDensity(at: number): ComplexMatrix {
    const chain = this.#chain;
    const { arena, levelCount } = chain;
    const site = chain.sites[at];
    const half = arena.multiply(site, this.density(at));
    const [kets, bras] = [arena.load(half).data, arena.load(site).data];
    arena.release(half);
    const matrix = new ComplexMatrix(levelCount, levelCount);
    const row = (data: Float64Array, index: number): Float64Array =>
      data.subarray(2 * index * site.columns, 2 * (index + 1) * site.columns);
    for (let ket = 0; ket < site.rows; ket++) {
      for (let level = 0; level < levelCount; level++) {
        const { re, im } = innerProduct(row(bras, ket - (ket % levelCount) + level), row(kets, ket));
        matrix.addAt(ket % levelCount, level, re, im);
      }
    }
    return matrix;
  }

  /** Over the bond after a site. */
  density(site: number): View {
    const { sites } = this.#chain;
    while (this.#densities.length < sites.length - site) {
      const at = sites.length - this.#densities.length;
      this.#densities.push(this.#carryBack(sites[at], at));
    }
    return this.#densities[sites.length - 1 - site];
  }

  /** The density matrix over the site's left bond, with a factor applied. */
  #carryBack(site: View, at: number, factor?: ComplexMatrix): View {
    const chain = this.#chain;
    const ket = factor ? chain.applied(factor, site) : site;
    const half = chain.arena.multiply(ket, this.density(at));
    const carried = chain.arena.multiply(chain.wide(half), chain.wide(site).adjoint());
    chain.arena.release(half, ...(factor ? [ket] : []));
    return carried;
  }

  #opened(site: number): View {
    return this.#chain.identity(this.#chain.wide(this.#chain.sites[site]).rows);
  }

  #carry(carried: View, at: number, factor: ComplexMatrix | undefined): View {
    const chain = this.#chain;
    const site = chain.sites[at];
    const ket = factor ? chain.applied(factor, site) : site;
    const next = chain.transfer(carried, site, ket);
    if (factor) chain.arena.release(ket);
    return next;
  }

  #closed(carried: View, site: number): Complex {
    const value = this.#trace(carried, this.density(site));
    this.#chain.arena.release(carried);
    return value;
  }

  #trace(a: View, b: View): Complex {
    const { arena } = this.#chain;
    const column = arena.copy(b.transpose());
    const sum = arena.multiply(a.withRows(1), column.withRows(column.size));
    const value = arena.load(sum).get(0, 0);
    arena.release(column, sum);
    return value;
  }
}

/**
 * ⟨H²⟩ = ‖Hψ‖². Up to a cut, Hψ is a sum of strands: the state, its channels, and the Hamiltonian so far.
 * Their overlaps are carried along the chain, and give ⟨H⟩ too. `noise` is what rounding may leave in ⟨H²⟩.
 */
export function* squaredEnergy(
  chain: Chain,
  hamiltonians: readonly ComplexMatrix[],
  couplings: readonly SiteCouplings[],
  occupation: ComplexMatrix,
): Steps<{ mean: number; square: number; noise: number }> {
  const { arena } = chain;
  let overlaps = [
    [chain.identity(1), arena.zeros(1, 1)],
    [arena.zeros(1, 1), arena.zeros(1, 1)],
  ];
  let noise = 0;
  for (const [at, site] of chain.sites.entries()) {
    const { own, onward } = couplings[at];
    const forms = [site, chain.applied(occupation, site), chain.applied(hamiltonians[at], site)];
    const [plain, excited, driven] = [0, 1, 2];
    type Source = readonly [strand: number, form: number, weight: number];
    const strands: Source[][] = [
      [[0, plain, 1]],
      ...onward.map((weights) =>
        weights.map((weight, k): Source => (k < own.length ? [k + 1, plain, weight] : [0, excited, weight])),
      ),
      [
        [0, driven, 1],
        [own.length + 1, plain, 1],
        ...own.map((weight, k): Source => [k + 1, excited, weight]),
      ],
    ];
    const next = strands.map((): View[] => []);
    for (const kets of strands) {
      const halves = overlaps.map((row) => {
        const half = arena.zeros(site.rows, site.columns);
        for (const form of new Set(kets.map(([, own]) => own))) {
          const sum = arena.zeros(row[0].rows, row[0].rows);
          for (const [strand, own, weight] of kets) if (own === form) arena.add(sum, row[strand], weight);
          arena.multiply(sum, chain.wide(forms[form]), chain.wide(half), true);
          arena.release(sum);
        }
        return half;
      });
      for (const [to, bras] of strands.entries()) {
        const overlap = arena.zeros(site.columns, site.columns);
        for (const form of new Set(bras.map(([, own]) => own))) {
          const sum = arena.zeros(site.rows, site.columns);
          for (const [strand, own, weight] of bras) if (own === form) arena.add(sum, halves[strand], weight);
          arena.multiply(forms[form].adjoint(), sum, overlap, true);
          arena.release(sum);
        }
        next[to].push(overlap);
      }
      arena.release(...halves);
      yield;
    }
    arena.release(forms[excited], forms[driven], ...overlaps.flat());
    overlaps = next;
    noise += Number.EPSILON * arena.numbers[(next.flat().at(-1) as View).address / 8];
  }
  const [mean, square] = overlaps.map((row) => arena.numbers[row[1].address / 8]);
  arena.release(...overlaps.flat());
  return { mean, square, noise: Math.abs(noise) };
}
