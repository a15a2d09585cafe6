import { DataGraph } from "../../src/graphs/data-graph.js";
import { Random } from "../../src/numerics/random.js";
import { components } from "../../src/solvers/problem.js";
import { unitDisk } from "../embedding/workloads.js";

const [FEWEST_NODES, MOST_NODES] = [8, 20];
const MEAN_DEGREES = [3, 4, 5];

/** A connected random unit-disk graph, without its coordinates. */
export function connectedUnitDisk(nodes: number, meanDegree: number, seed: number): DataGraph {
  for (let attempt = 0; ; attempt++) {
    const { matrix } = unitDisk(nodes, meanDegree, 10_000 * seed + attempt);
    const links = matrix.map((row) => row.flatMap((coupling, to) => (coupling ? [{ to, coupling }] : [])));
    if (components({ links }).length === 1) return DataGraph.fromMatrix(matrix);
  }
}

/** Sizes from 8 to 20 and mean degrees from 3 to 5, evenly. */
export function unitDiskGraphs(count: number, seed: number): DataGraph[] {
  return Array.from({ length: count }, (_, k) => {
    const nodes = FEWEST_NODES + Math.floor((k * (MOST_NODES - FEWEST_NODES + 1)) / count);
    return connectedUnitDisk(nodes, MEAN_DEGREES[k % MEAN_DEGREES.length], seed + k);
  });
}

export interface OrdinaryProblem {
  readonly name: string;
  readonly kind: "mis" | "qubo";
  readonly data: DataGraph | number[][];
}

/** Pairs three stubs of each node at random, until that gives a simple graph. */
export function cubicGraph(nodes: number, seed: number): DataGraph {
  for (const random = new Random(seed); ; ) {
    const stubs = random.shuffled(Array.from({ length: 3 * nodes }, (_, k) => k % nodes));
    const edges = stubs.flatMap((a, k): [number, number][] =>
      k % 2 === 0 ? [[Math.min(a, stubs[k + 1]), Math.max(a, stubs[k + 1])]] : [],
    );
    if (edges.every(([a, b]) => a !== b) && new Set(edges.map(String)).size === edges.length)
      return new DataGraph(edges);
  }
}

/** Eight problems of 6 to 12 variables of each of six kinds. Only the partitions are dense. */
export function ordinaryProblems(seed: number): OrdinaryProblem[] {
  return [6, 7, 8, 9, 10, 10, 11, 12].flatMap((size, k) => {
    const random = new Random(seed, k);
    const whole = (low: number, high: number): number => low + random.integer(high - low + 1);
    const rows = (entry: (i: number, j: number) => number): number[][] =>
      Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => entry(i, j)));
    const sparse = (weight: () => number): number[][] => {
      const upper = rows((i, j) => (j > i && random.uniform() < 3.2 / (size - 1) ? weight() : 0));
      return rows((i, j) => upper[i][j] + upper[j][i]);
    };
    const disk = connectedUnitDisk(size, 3.5, seed + k);
    disk.nodeWeights = disk.mapNodes(() => whole(1, 9));
    const cut = sparse(() => (k % 2 === 0 ? 1 : whole(1, 5)));
    const mixed = sparse(() => whole(1, 9) * (2 * whole(0, 1) - 1));
    const numbers = Array.from({ length: size }, () => whole(1, 30));
    const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value);
    const problems = {
      "erdos-renyi": DataGraph.fromMatrix(sparse(() => 1)),
      regular3: cubicGraph(size + (size % 2), seed + k),
      "weighted-disk": disk,
      "max-cut": rows((i, j) => (i === j ? -sum(cut[i]) : cut[i][j])),
      partition: rows((i, j) => numbers[i] * (numbers[j] - (i === j ? sum(numbers) : 0))),
      "mixed-sign": rows((i, j) => (i === j ? whole(-8, 8) : j > i ? mixed[i][j] : 0)),
    };
    return Object.entries(problems).map(
      ([name, data]): OrdinaryProblem => ({
        name: `${name}-${size}${"abcdefgh"[k]}`,
        kind: data instanceof DataGraph ? "mis" : "qubo",
        data,
      }),
    );
  });
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
