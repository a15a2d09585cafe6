import { checkedCoords } from "../graphs/coordinates.js";
import { DataGraph } from "../graphs/data-graph.js";
import { checkOptions } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import { optional, positive } from "../input/rules.js";
import { bestScale } from "./coupling-cost.js";
import { extent, pointsFromRows } from "./points.js";
import { graphMatrices, type NegativeCoupling } from "./problem.js";
import { separation, wrongPairsAt } from "./separation.js";

/** Two nodes whose distance contradicts the graph at the fit's radius. */
export interface WrongPair {
  readonly nodes: readonly [string, string];
  /** "missing": an edge longer than the radius. "extra": two nodes within it that no edge joins. */
  readonly kind: "missing" | "extra";
  readonly distance: number;
}

/** How well a graph's coordinates stand for its edges. */
export interface EmbeddingFit {
  /** ‖sJ − Q‖ / ‖Q‖ over the pairs, where J is 1/r⁶, Q the edge weights and s the best scale. */
  readonly relativeError: number;
  /** That s. It is 1 when the coordinates give the weights as they are. */
  readonly scale: number;
  /** Whether the pairs within `radius` are exactly the edges. */
  readonly isUnitDisk: boolean;
  /** The shortest distance without an edge over the longest edge; Infinity when there is no pair of one kind. */
  readonly margin: number;
  /** The radius of the unit-disk test. */
  readonly radius: number;
  readonly wrongPairs: readonly WrongPair[];
  /** The largest distance from the origin over the smallest between two nodes, which devices limit. */
  readonly distanceRatio: number;
  /** Edges of negative weight. They add to the error, and are no edges for the unit-disk test. */
  readonly negativeCouplings: readonly NegativeCoupling[];
}

export interface EmbeddingFitOptions {
  /** The radius of the unit-disk test. Default: the one that gets the fewest pairs wrong. */
  readonly radius?: number;
}

const fitOptions = { radius: optional(positive) };

/** Measures any graph with coordinates, such as an embedder's result. An edge without a weight counts as 1. */
export function embeddingFit(graph: DataGraph, options: EmbeddingFitOptions = {}): EmbeddingFit {
  const given = checkOptions(fitOptions, options, "embeddingFit options").radius;
  if (!(graph instanceof DataGraph && graph.hasCoords))
    refuse("A fit needs a DataGraph with coordinates. Embed it first.");
  const { couplings, links, negatives } = graphMatrices(graph);
  const { count, values } = couplings;
  const ids = graph.nodes();
  const rows = [...checkedCoords(graph.coords).values()];
  const rowOf = new Map(ids.map((id, row) => [id, row]));
  for (const { nodes, value } of negatives) {
    const [i, j] = nodes.map((node) => rowOf.get(node) as number);
    values[i * count + j] = values[j * count + i] = value;
  }
  const points = pointsFromRows(rows);
  const best = separation(points, count, links);
  const wrongPairs = given === undefined ? best.wrongPairs : wrongPairsAt(points, count, links, given);
  const size = extent(points, count);
  const { relativeError, scale } = bestScale(points, couplings);
  return {
    relativeError,
    scale,
    isUnitDisk: wrongPairs.length === 0,
    margin: best.margin,
    radius: given ?? best.radius,
    wrongPairs: wrongPairs.map(([i, j]) => ({
      nodes: [ids[i], ids[j]],
      kind: links[i * count + j] ? "missing" : "extra",
      distance: Math.hypot(...rows[i].map((value, axis) => value - rows[j][axis])),
    })),
    distanceRatio: size.spacing > 0 ? size.radius / size.spacing : Infinity,
    negativeCouplings: negatives,
  };
}
