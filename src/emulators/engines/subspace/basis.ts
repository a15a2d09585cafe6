import type { Complex } from "../../../numerics/linear-algebra/complex.js";
import type { ComplexMatrix } from "../../../numerics/linear-algebra/complex-matrix.js";
import { addScaled, type FloatArray } from "../../../numerics/linear-algebra/vectors.js";
import { inSlices, type Steps } from "../../../numerics/steps.js";
import type { Workspace } from "../../../numerics/wasm/workspace.js";
import { type Branch, type Diagram, locate } from "./diagram.js";
import { forEachRun, type RunVisitor } from "./runs.js";

/** One-atom operators by the atom's position. */
export type Product = Iterable<readonly [atom: number, matrix: ComplexMatrix]>;

/**
 * The subspace's states as a tree: each is an earlier one, its parent, with one more site excited
 * after all of the parent's. State 0 has none excited.
 */
export class Basis {
  readonly root: Branch;
  readonly size: number;
  /** The atom at each site, and the site of each atom. */
  readonly order: readonly number[];
  readonly siteOf: number[] = [];
  readonly parentsAddress: number;
  readonly lastSitesAddress: number;
  readonly #workspace: Workspace<unknown>;

  private constructor(workspace: Workspace<unknown>, { root, order }: Diagram) {
    this.root = root;
    this.size = root.size;
    this.order = order;
    for (const [site, atom] of order.entries()) this.siteOf[atom] = site;
    this.#workspace = workspace;
    this.parentsAddress = workspace.allocate(4 * root.size);
    this.lastSitesAddress = workspace.allocate(2 * root.size);
  }

  static *list(workspace: Workspace<unknown>, diagram: Diagram): Steps<Basis> {
    const basis = new Basis(workspace, diagram);
    const { parents, lastSites } = basis.tree;
    // A parent comes before its children, so its branch is known by the time that it is reached.
    const waiting = [diagram.root];
    yield* inSlices(basis.size, (from, to) => {
      for (let index = from; index < to; index++) {
        for (let branch = waiting.pop() as Branch; branch.size > 1; branch = branch.off) {
          parents[index + branch.off.size] = index;
          lastSites[index + branch.off.size] = branch.site;
          waiting.push(branch.on);
        }
      }
    });
    return basis;
  }

  /** Stale after the next allocation. */
  get tree(): { readonly parents: Int32Array; readonly lastSites: Uint16Array } {
    const parents = this.#workspace.int32(this.parentsAddress, this.size);
    return { parents, lastSites: new Uint16Array(parents.buffer, this.lastSitesAddress, this.size) };
  }

  /** Of the state with these letters, g and r, in the register's order. Nothing if it is outside. */
  indexOf(letters: string): number | undefined {
    const sites = this.order.flatMap((atom, site) => (letters[atom] === "r" ? [site] : []));
    return locate(this.root, sites, 0)?.start;
  }

  /** Names states with one character for each atom, in the register's order. */
  namer(ground: string, excited: string): (index: number) => string {
    const { parents, lastSites } = this.tree;
    return (index) => {
      const characters = this.order.map(() => ground);
      for (let at = index; at > 0; at = parents[at]) characters[this.order[lastSites[at]]] = excited;
      return characters.join("");
    };
  }

  /** Sets `target[state]` to `scale` times the sum of `matrix`, atoms × atoms, over its excited pairs. */
  *fillPairSums(target: Float64Array, matrix: Float64Array | undefined, scale: number): Steps<void> {
    const { parents, lastSites } = this.tree;
    const count = this.order.length;
    const bySite = Float64Array.from(
      this.order.flatMap((i) => this.order.map((j) => scale * (matrix?.[i * count + j] ?? 0))),
    );
    target[0] = 0;
    yield* inSlices(this.size, (from, to) => {
      for (let index = Math.max(from, 1); index < to; index++) {
        const row = lastSites[index] * count;
        let sum = target[parents[index]];
        for (let at = parents[index]; at > 0; at = parents[at]) sum += bySite[row + lastSites[at]];
        target[index] = sum;
      }
    });
  }

  /** Adds the projection of `product · source` to `target`. */
  addProduct(target: FloatArray, product: Product, source: FloatArray): void {
    this.forEachRun(product, (row, column, length, re, im) =>
      addScaled(target, row, source, column, length, re, im),
    );
  }

  expectation(data: FloatArray, product: Product): Complex {
    const sum = new Float64Array(2);
    this.forEachRun(product, (row, column, length, re, im) => {
      let x = 0;
      let y = 0;
      for (let a = 2 * row, b = 2 * column, end = a + 2 * length; a < end; a += 2, b += 2) {
        x += data[a] * data[b] + data[a + 1] * data[b + 1];
        y += data[a] * data[b + 1] - data[a + 1] * data[b];
      }
      sum[0] += re * x - im * y;
      sum[1] += re * y + im * x;
    });
    return { re: sum[0], im: sum[1] };
  }

  /** The row, the column and the length of each run, one after another. */
  listRuns(product: Product): Int32Array {
    const runs: number[] = [];
    this.forEachRun(product, (row, column, length) => runs.push(row, column, length));
    return Int32Array.from(runs);
  }

  forEachRun(product: Product, visit: RunVisitor): void {
    const factors = Array.from(product, ([atom, matrix]) => [this.siteOf[atom], matrix] as const);
    forEachRun(this.root, this.root, factors, visit);
  }
}
