import { ComplexMatrix } from "../../../numerics/linear-algebra/complex-matrix.js";
import type { DenseArena, Truncation, View } from "../../../numerics/linear-algebra/dense-arena.js";
import { Random } from "../../../numerics/random.js";
import type { Pacer } from "./arena.js";
import { Chain } from "./chain.js";
import { improveStates } from "./lowest-states.js";
import { type ChainHamiltonian, Sweep } from "./sweep.js";
import { type MpsExports, WindowHamiltonian } from "./window.js";

/** States that differ only in one site of a chain, which is the last between sweeps. */
export class SharedStates {
  readonly #chain: Chain;
  readonly #arena: DenseArena<MpsExports>;
  readonly #scale: number;
  readonly #pacer: Pacer;
  #centres: View[];

  /** Random ones. `scale` is a typical energy, in rad/µs. */
  constructor(
    arena: DenseArena<MpsExports>,
    levelCount: number,
    siteCount: number,
    count: number,
    scale: number,
    pacer: Pacer,
  ) {
    const random = new Random(0);
    const bond = (site: number): number => (site === siteCount ? 1 : Math.min(count, levelCount ** site));
    const randomSite = (rows: number, columns: number): View =>
      arena.store(ComplexMatrix.from(rows, columns, () => ({ re: random.normal(), im: random.normal() })));
    const sites = Array.from({ length: siteCount }, (_, at) => {
      const site = randomSite(bond(at) * levelCount, bond(at + 1));
      const { vectors } = arena.singularVectors(site, { weight: 0, maxRank: count });
      const isometry = arena.copy(vectors.transpose());
      arena.release(site, vectors);
      return isometry;
    });
    this.#chain = new Chain(arena, levelCount, sites);
    this.#centres = Array.from({ length: count }, () => randomSite(sites[siteCount - 1].rows, 1));
    this.#arena = arena;
    this.#scale = scale;
    this.#pacer = pacer;
  }

  /** Drops all but the lowest. */
  keep(count: number): void {
    this.#arena.release(...this.#centres.splice(count));
  }

  /** Copies at rest. */
  chains(): Chain[] {
    return this.#centres.map((centre) => {
      const chain = this.#chain.clone();
      chain.replace(chain.sites.length - 1, this.#arena.copy(centre));
      chain.normalise(chain.sites.length - 1);
      return chain;
    });
  }

  /** There and back. Gives the energies, rising. */
  async sweep(hamiltonian: ChainHamiltonian, truncation: Truncation): Promise<number[]> {
    const there = Sweep.start(this.#chain, hamiltonian);
    await this.#pass(there, truncation);
    const back = there.turn();
    const energies = await this.#pass(back, truncation);
    back.release();
    return energies;
  }

  async #pass(sweep: Sweep, truncation: Truncation): Promise<number[]> {
    const [chain, arena] = [this.#chain, this.#arena];
    const { levelCount, sites } = chain;
    const turned = new Chain(arena, levelCount, this.#centres);
    turned.flip();
    this.#centres = turned.sites.reverse();
    const count = this.#centres.length;
    const width = Math.min(2, sites.length);
    let energies: number[] = [];
    for (let at = 0; at + width <= sites.length; at++) {
      const rows = this.#centres[0].rows;
      const next = width === 2 ? arena.copy(chain.wide(sites[at + 1])) : chain.identity(1);
      const tensors = arena.take(count, rows * next.columns);
      const tensor = (state: number): View => tensors.rowRange(state, 1).withRows(rows);
      for (const [state, centre] of this.#centres.entries()) arena.multiply(centre, next, tensor(state));
      const hamiltonian = new WindowHamiltonian(arena, sweep.window(at, width));
      energies = await improveStates(arena, hamiltonian, tensors, this.#scale * Math.sqrt(truncation.weight));
      hamiltonian.release();
      arena.release(next, ...this.#centres);
      if (width === 1) this.#centres = energies.map((_, state) => arena.copy(tensor(state)));
      else {
        const sideBySide = arena.take(rows, count * next.columns);
        for (let state = 0; state < count; state++)
          arena.assign(sideBySide.columnRange(state * next.columns, next.columns), tensor(state));
        sweep.split(at, sideBySide, truncation, 1 / this.#scale);
        const site = sites[at];
        this.#centres = energies.map((_, state) =>
          arena.multiply(site.adjoint(), tensor(state)).withRows(site.columns * levelCount),
        );
        chain.replace(at + 1, arena.copy(this.#centres[0]));
      }
      arena.release(tensors);
      await this.#pacer.pause();
    }
    return energies;
  }
}
