import { DataGraph } from "../graphs/data-graph.js";
import type { MatrixLike } from "../graphs/matrix.js";
import { showValue } from "../input/check.js";
import { refuse } from "../input/refuse.js";
import type { Steps } from "../numerics/steps.js";
import type { EmbeddingOptions } from "./config.js";
import type { Couplings } from "./coupling-cost.js";
import { centred } from "./enclosing-circle.js";
import { allowedRatio, checkNodeCount } from "./limits.js";
import { type Points, pointsToRows, type Rows } from "./points.js";

const MAX_NAMED_PAIRS = 5;

/** A pair whose coupling no distance can give. */
export interface NegativeCoupling {
  readonly nodes: readonly [string, string];
  readonly value: number;
}

/** A graph's edges as count × count matrices, in its nodes' order. */
export interface GraphMatrices {
  /** The weights, of which a missing one is 1 and a negative one is 0. */
  readonly couplings: Couplings;
  /** 1 for each edge whose weight is not negative. */
  readonly links: Uint8Array;
  readonly negatives: readonly NegativeCoupling[];
}

export interface Problem extends GraphMatrices {
  readonly graph: DataGraph;
  readonly count: number;
  /** Infinity when nothing limits it. */
  readonly maxRatio: number;
}

export function graphMatrices(graph: DataGraph): GraphMatrices {
  const count = graph.order;
  checkNodeCount(count);
  const rows = new Map(graph.nodes().map((node, row) => [node, row]));
  const values = new Float64Array(count * count);
  const links = new Uint8Array(count * count);
  const negatives: NegativeCoupling[] = [];
  graph.forEachEdge((_, { weight = 1 }, u, v) => {
    if (!Number.isFinite(weight)) {
      const fault = `The weight of edge ${showPair([u, v])} must be a finite number, got ${showValue(weight)}.`;
      refuse(fault, { nodes: [u, v] });
    }
    if (weight < 0) return void negatives.push({ nodes: [u, v], value: weight });
    const [i, j] = [rows.get(u) as number, rows.get(v) as number];
    values[i * count + j] = values[j * count + i] = weight;
    links[i * count + j] = links[j * count + i] = 1;
  });
  return { couplings: { count, values }, links, negatives };
}

/** Checks the input against the options. The problem's graph is a new one. */
export function toProblem(data: DataGraph | MatrixLike, options: EmbeddingOptions): Problem {
  if (Array.isArray(data) && data.length > 0) checkNodeCount(data.length);
  const graph = data instanceof DataGraph ? data.copy() : DataGraph.fromMatrix(data);
  const matrices = graphMatrices(graph);
  const { negatives } = matrices;
  if (negatives.length > 0 && options.negativeCouplings !== "ignore") {
    const named = listSome(negatives, ({ nodes, value }) => `${showPair(nodes)} is ${value}`);
    refuse(
      `Atoms only repel, so negative couplings cannot be embedded: ${named}. Flip variables to make them positive, or set negativeCouplings to "ignore" to lay those pairs out as uncoupled.`,
      { negativeCouplings: negatives },
    );
  }
  const maxRatio = allowedRatio(graph.order, options.device, options.maxMinDistRatio);
  return { ...matrices, graph, count: graph.order, maxRatio };
}

/** A copy of the input as a graph, with the coordinates that `layOut` finds. Plane ones are centred. */
export function* embedWith<Config extends EmbeddingOptions>(
  layOut: (problem: Problem, config: Config) => Steps<Points>,
  data: DataGraph | MatrixLike,
  config: Config,
): Steps<DataGraph> {
  const problem = toProblem(data, config);
  yield 0;
  const points = yield* layOut(problem, config);
  const isPlanar = points.length === 2 * problem.count;
  problem.graph.coords = pointsToRows(isPlanar ? centred(points) : points, problem.count);
  return problem.graph;
}

export function checkStartCount(rows: Rows, count: number, option: string): void {
  if (rows.length === count) return;
  refuse(`${option} has ${rows.length} points for ${count} nodes.`);
}

export function showPair(nodes: readonly string[]): string {
  return nodes.map(showValue).join("–");
}

export function listSome<Item>(items: readonly Item[], show: (item: Item) => string): string {
  const more = items.length - MAX_NAMED_PAIRS;
  return items.slice(0, MAX_NAMED_PAIRS).map(show).join(", ") + (more > 0 ? `, and ${more} more` : "");
}
