import type { Complex } from "../../../numerics/linear-algebra/complex.js";
import { ComplexMatrix } from "../../../numerics/linear-algebra/complex-matrix.js";
import type { DenseArena, Truncation, View } from "../../../numerics/linear-algebra/dense-arena.js";

const LOSSLESS: Truncation = { weight: 1e-26, maxRank: Number.POSITIVE_INFINITY };

/**
 * A matrix product state. A site is a matrix whose rows are (left bond, level) and whose columns are
 * the right bond. At rest, every site is an isometry, and the last has norm 1. Work always goes from
 * left to right: the way back is the same work on the flipped chain.
 */
export class Chain {
  readonly arena: DenseArena;
  readonly levelCount: number;
  sites: View[];

  constructor(arena: DenseArena, levelCount: number, sites: View[]) {
    this.arena = arena;
    this.levelCount = levelCount;
    this.sites = sites;
  }

  /** From the amplitudes of basis states, each named by one digit for each site. */
  static fromAmplitudes(
    arena: DenseArena,
    levelCount: number,
    amplitudes: ReadonlyMap<string, Complex>,
  ): Chain {
    const values = [...amplitudes.values()];
    let tails = [...amplitudes.keys()];
    let rest = ComplexMatrix.from(1, tails.length, (_, column) => values[column]);
    const sites: View[] = [];
    while (tails[0] !== "") {
      const columns = new Map<string, number>();
      for (const tail of tails) if (!columns.has(tail.slice(1))) columns.set(tail.slice(1), columns.size);
      const unfolded = new ComplexMatrix(rest.rows * levelCount, columns.size);
      tails.forEach((tail, column) => {
        const to = columns.get(tail.slice(1)) as number;
        for (let row = 0; row < rest.rows; row++)
          unfolded.set(row * levelCount + Number(tail[0]), to, rest.get(row, column));
      });
      tails = [...columns.keys()];
      const matrix = arena.store(unfolded);
      if (tails[0] === "") return new Chain(arena, levelCount, [...sites, matrix]);
      const { vectors } = arena.singularVectors(matrix, LOSSLESS);
      const site = arena.copy(vectors.transpose());
      const remainder = arena.multiply(site.adjoint(), matrix);
      sites.push(site);
      rest = arena.load(remainder);
      arena.release(matrix, vectors, remainder);
    }
    return new Chain(arena, levelCount, sites);
  }

  get largestBond(): number {
    return this.sites.reduce((top, { columns }) => Math.max(top, columns), 1);
  }

  clone(): Chain {
    return new Chain(
      this.arena,
      this.levelCount,
      this.sites.map((site) => this.arena.copy(site)),
    );
  }

  release(): void {
    this.arena.release(...this.sites);
  }

  /** The same numbers, with the left bond alone as the rows. */
  wide(site: View): View {
    return site.withRows(site.rows / this.levelCount);
  }

  /** A site's matrix for one level. */
  block(site: View, level: number): View {
    return this.wide(site).columnRange(level * site.columns, site.columns);
  }

  flip(): void {
    const { arena, levelCount } = this;
    this.sites = this.sites.reverse().map((site) => {
      const flipped = arena.take(site.columns * levelCount, site.rows / levelCount);
      for (let level = 0; level < levelCount; level++)
        arena.assign(this.block(flipped, level), this.block(site, level).transpose());
      arena.release(site);
      return flipped;
    });
  }

  /** to += matrix · site, on the level. */
  addApplied(to: View, { data }: ComplexMatrix, site: View): View {
    for (let row = 0, at = 0; row < this.levelCount; row++) {
      for (let column = 0; column < this.levelCount; column++, at += 2)
        this.arena.add(this.block(to, row), this.block(site, column), data[at], data[at + 1]);
    }
    return to;
  }

  applied(matrix: ComplexMatrix, site: View): View {
    return this.addApplied(this.arena.zeros(site.rows, site.columns), matrix, site);
  }

  /** A matrix that is not unitary must be followed by `restore`. */
  apply(matrix: ComplexMatrix, position: number): void {
    this.replace(position, this.applied(matrix, this.sites[position]));
  }

  replace(position: number, site: View): void {
    this.arena.release(this.sites[position]);
    this.sites[position] = site;
  }

  /** A site and the next as one matrix, of (left bond, level) by (level, right bond). */
  pair(position: number): View {
    return this.arena.multiply(this.sites[position], this.wide(this.sites[position + 1]));
  }

  /** Makes the rows of `basis` the site, and the pair's normalised part within them the next site. */
  split(position: number, pair: View, basis: View): void {
    const { arena } = this;
    this.replace(position, arena.copy(basis.transpose()));
    const rest = arena.multiply(this.sites[position].adjoint(), pair);
    this.replace(position + 1, rest.withRows(rest.rows * this.levelCount));
    this.normalise(position + 1);
  }

  normalise(position: number): void {
    const site = this.sites[position];
    this.arena.assign(site, site, 1 / Math.sqrt(this.arena.squaredNorm(site)));
  }

  /** Brings the chain to rest again after a change at a position. */
  restore(from: number): void {
    for (let position = from; position + 1 < this.sites.length; position++) {
      const pair = this.pair(position);
      const { vectors } = this.arena.singularVectors(this.sites[position], { ...LOSSLESS, weight: 0 });
      this.split(position, pair, vectors);
      this.arena.release(pair, vectors);
    }
    this.normalise(this.sites.length - 1);
  }

  /** Carries a matrix of (bra, ket) over the left bond to the right bond, and releases it. */
  transfer(environment: View, bra: View, ket: View): View {
    const half = this.arena.multiply(environment, this.wide(ket));
    const carried = this.arena.multiply(bra.adjoint(), half.withRows(bra.rows));
    this.arena.release(environment, half);
    return carried;
  }

  identity(size: number): View {
    const matrix = this.arena.zeros(size, size);
    this.arena.addIdentity(matrix, 1);
    return matrix;
  }

  /** |⟨other|this⟩|² */
  fidelity(other: Chain): number {
    const overlap = this.sites.reduce(
      (environment, site, position) => this.transfer(environment, other.sites[position], site),
      this.identity(1),
    );
    const fidelity = this.arena.squaredNorm(overlap);
    this.arena.release(overlap);
    return fidelity;
  }
}
