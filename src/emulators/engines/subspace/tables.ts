// The kernel's tables. States that agree on the first (outer) sites form a block that fits in the cache.
// Its branch is its shape. An inner site pairs states inside a block, and an outer site those of two
// blocks; either way the pairs depend on the shapes alone, so the tables are far smaller than the state.

import type { Steps } from "../../../numerics/steps.js";
import type { Workspace } from "../../../numerics/wasm/workspace.js";
import type { Basis } from "./basis.js";
import { type Branch, locate } from "./diagram.js";
import { type Factor, forEachRun, lowering } from "./runs.js";
import { outerSitesOf } from "./sizes.js";

const ROOTS = 256;
const TASK_STATES = 2 ** 14;
const MAX_TASKS = 128;
const HEAD_INTEGERS = 6;
const RUN_WIDTHS = [8, 4, 2, 1];

export interface Tables {
  readonly outerSites: number;
  /** Of the `Tables` of kernels/subspace/job.ts, and how many integers they all span. */
  readonly address: number;
  readonly length: number;
  readonly rootsAddress: number;
}

interface Shape {
  readonly tree: number;
  readonly pairs: number;
  readonly blocks: number[];
  readonly pairsWith: Map<Branch, number>;
}

export function* buildTables(workspace: Workspace<unknown>, basis: Basis): Steps<Tables> {
  const { root, order, size } = basis;
  const outerSites = outerSitesOf(root);
  const address = workspace.allocate(4 * HEAD_INTEGERS);
  let length = 0;
  /** Gives the place. */
  const store = (values: readonly number[]): number => {
    const own = workspace.allocate(4 * values.length);
    workspace.int32(own, values.length).set(values);
    length = (own - address) / 4 + values.length;
    return length - values.length;
  };
  const storeList = (items: readonly number[], itemLength = 1): number =>
    store([items.length / itemLength].concat(items));
  const noPairs = store(RUN_WIDTHS.map(() => 0));
  const storePairs = (lower: Branch, upper: Branch, factors: readonly Factor[]): number => {
    const lists = RUN_WIDTHS.map((): number[] => []);
    forEachRun(lower, upper, factors, (row, column, count) => {
      for (let list = 0, step = 0; step < count; list++) {
        for (; step + RUN_WIDTHS[list] <= count; step += RUN_WIDTHS[list])
          lists[list].push((row + step) | ((column + step) << 16));
      }
    });
    const all = lists.reduce((joined, runs) => joined.concat(runs.length, runs), []);
    return all.length > lists.length ? store(all) : noPairs;
  };
  const storeTree = (start: number, states: number): number => {
    const { parents, lastSites } = basis.tree;
    const tree = [0];
    for (let at = start + 1; at < start + states; at++)
      tree.push((parents[at] - start) | (lastSites[at] << 16));
    return storeList(tree);
  };

  const lower = lowering();
  const innerSites = Array.from(order.keys()).slice(outerSites);
  const shapes = new Map<Branch, Shape>();
  const links = Array.from({ length: outerSites }, (): number[] => []);
  const waiting = [{ branch: root, start: 0, sites: [] as number[] }];
  for (let block = waiting.pop(); block; block = waiting.pop()) {
    const { start, sites } = block;
    let { branch } = block;
    for (; branch.site < outerSites; branch = branch.off)
      waiting.push({ branch: branch.on, start: start + branch.off.size, sites: [...sites, branch.site] });
    const shape: Shape = shapes.get(branch) ?? {
      tree: storeTree(start, branch.size),
      pairs: store(innerSites.map((site) => storePairs(branch, branch, [[site, lower]]))),
      blocks: [],
      pairsWith: new Map(),
    };
    shapes.set(branch, shape);
    shape.blocks.push(start, shape.tree, shape.pairs, storeList(sites));
    for (const [position, site] of sites.entries()) {
      const other = locate(root, sites.toSpliced(position, 1), outerSites) as {
        start: number;
        branch: Branch;
      };
      const pairs = shape.pairsWith.get(other.branch) ?? storePairs(other.branch, branch, []);
      shape.pairsWith.set(other.branch, pairs);
      links[site].push(other.start, start, pairs);
    }
    yield;
  }

  const blocks = [...shapes.values()].flatMap((shape) => shape.blocks);
  const tasks = Math.min(MAX_TASKS, Math.ceil(size / TASK_STATES));
  const places = [storeList(blocks, 4), store(links.map((own) => storeList(own, 3)))];
  workspace.int32(address, HEAD_INTEGERS).set([order.length, outerSites, size, tasks, ...places]);
  const roots = Array.from({ length: ROOTS }, (_, k) => (2 * Math.PI * k) / ROOTS);
  const rootsAddress = workspace.storeFloat64(roots.flatMap((angle) => [Math.cos(angle), Math.sin(angle)]));
  return { outerSites, address, length, rootsAddress };
}
