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

export interface Tables {
  readonly outerSites: number;
  /** The kernel's Job, without its last two fields. */
  readonly fields: readonly number[];
}

export function* buildTables(workspace: Workspace<unknown>, basis: Basis): Steps<Tables> {
  const { root, order, size } = basis;
  const outerSites = outerSitesOf(root);
  const store = (values: readonly number[]): number => {
    const address = workspace.allocate(4 * Math.max(values.length, 1));
    workspace.int32(address, values.length).set(values);
    return address;
  };
  const pairList = (lower: Branch, upper: Branch, factors: readonly Factor[]): [number, number] => {
    const pairs: number[] = [];
    forEachRun(lower, upper, factors, (row, column, length) => {
      for (let step = 0; step < length; step++) pairs.push(((row + step) << 4) | ((column + step) << 20));
    });
    return [pairs.length > 0 ? store(pairs) : 0, pairs.length];
  };

  const lower = lowering();
  const innerSites = Array.from(order.keys()).slice(outerSites);
  const shapes = new Map<Branch, { address: number; blocks: number[]; pairsWith: Map<Branch, number> }>();
  const links = Array.from({ length: outerSites }, (): number[] => []);
  const waiting = [{ branch: root, start: 0, sites: [] as number[] }];
  for (let block = waiting.pop(); block; block = waiting.pop()) {
    const { start, sites } = block;
    let { branch } = block;
    for (; branch.site < outerSites; branch = branch.off)
      waiting.push({ branch: branch.on, start: start + branch.off.size, sites: [...sites, branch.site] });
    const shape = shapes.get(branch) ?? {
      address: store(innerSites.flatMap((site) => pairList(branch, branch, [[site, lower]]))),
      blocks: [] as number[],
      pairsWith: new Map([[branch, 0]]),
    };
    shapes.set(branch, shape);
    shape.blocks.push(start, branch.size, shape.address);
    for (const [position, site] of sites.entries()) {
      const other = locate(root, sites.toSpliced(position, 1), outerSites) as {
        start: number;
        branch: Branch;
      };
      const pairs = shape.pairsWith.get(other.branch) ?? pairList(other.branch, branch, [])[0];
      shape.pairsWith.set(other.branch, pairs);
      links[site].push(other.start, start, pairs, branch.size);
    }
    yield;
  }

  const blocks = [...shapes.values()].flatMap((shape) => shape.blocks);
  const roots = Array.from({ length: ROOTS }, (_, k) => (2 * Math.PI * k) / ROOTS);
  const fields = [
    order.length,
    outerSites,
    store(blocks),
    blocks.length / 3,
    store(links.flatMap((own) => [store(own), own.length / 4])),
    basis.parentsAddress,
    basis.lastSitesAddress,
    workspace.storeFloat64(roots.flatMap((angle) => [Math.cos(angle), Math.sin(angle)])),
    Math.min(MAX_TASKS, Math.ceil(size / TASK_STATES)),
  ];
  return { outerSites, fields };
}
