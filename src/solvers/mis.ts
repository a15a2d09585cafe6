import { DataGraph } from "../graphs/data-graph.js";
import { showValue } from "../input/check.js";
import { refuse } from "../input/refuse.js";
import { checkSolveOptions, type SolveOptions } from "./options.js";
import { type Bits, checkVariableCount, checkWeight } from "./problem.js";
import type { Solution } from "./solution.js";
import { solve } from "./solve.js";

/** Seeks the largest set of nodes with no edge inside it, or the heaviest if the nodes have weights. */
export async function solveMis(graph: DataGraph, options: SolveOptions = {}): Promise<Solution> {
  const settings = checkSolveOptions(options, "solveMis");
  if (!(graph instanceof DataGraph)) refuse(`solveMis takes a DataGraph, got ${showValue(graph)}.`);
  checkVariableCount(graph.order, "nodes");
  const ids = graph.nodes();
  const places = new Map(ids.map((id, place) => [id, place]));
  const placeOf = (id: string): number => places.get(id) as number;
  const weights = graph.mapNodes((id, { weight = 1 }) => checkWeight(weight, `node ${showValue(id)}`));
  const edges = graph.mapEdges((_edge, _attributes, u, v) => [placeOf(u), placeOf(v)]);
  const coupling = 2 * Math.max(...weights.map(Math.abs)) || 1;
  const problem = {
    ids,
    linear: weights.map((weight) => -weight),
    links: ids.map((id) => graph.mapNeighbors(id, (other) => ({ to: placeOf(other), coupling }))),
    isConstrained: true,
  };
  const valueAt = (bits: Bits): number | null =>
    edges.some(([u, v]) => bits[u] && bits[v])
      ? null
      : weights.reduce((sum, weight, i) => sum + weight * bits[i], 0);
  const hasEdgeWeights = graph.someEdge((_, { weight = 1 }) => weight !== 1);
  const warnings = [
    hasEdgeWeights && "Edge weights do not count in an independent set: every edge forbids its pair.",
    weights.every((weight) => weight <= 0) &&
      "No node has a weight above 0, so the empty set is the heaviest. A matrix's diagonal holds the weights.",
  ].filter((warning) => warning !== false);
  return solve(
    { kind: "mis", problem, valueAt, warnings, coords: graph.hasCoords ? graph.coords : undefined },
    settings,
  );
}
