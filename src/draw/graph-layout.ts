import { layOutByParts } from "../embedding/components.js";
import type { Couplings } from "../embedding/coupling-cost.js";
import { type Points, pointsFromRows } from "../embedding/points.js";
import { graphMatrices } from "../embedding/problem.js";
import { springLayoutEmbedding } from "../embedding/spring-layout.js";
import type { BaseGraph } from "../graphs/base-graph.js";
import { DataGraph } from "../graphs/data-graph.js";
import type { Point } from "../graphs/geometry.js";
import { runSteps, type Steps } from "../numerics/steps.js";
import { typicalGap } from "./sites.js";

/** Above this, springs take seconds, and the nodes go on a circle. */
const MAX_SPRING_NODES = 400;
const GAP_BETWEEN_PARTS = 2;

/** Places for the nodes of a graph that has none. Its parts are packed, as springs alone would drive them far apart. */
export function drawingPositions(graph: BaseGraph): ReadonlyMap<string, Point> {
  const ids = graph.nodes();
  if (ids.length > MAX_SPRING_NODES) {
    const turn = (2 * Math.PI) / ids.length;
    return new Map(ids.map((id, node) => [id, [Math.cos(turn * node), Math.sin(turn * node)]]));
  }
  const unweighted = DataGraph.fromNodes(ids);
  unweighted.addEdges(graph.sortedEdges);
  const points = runSteps(layOutByParts(graphMatrices(unweighted).couplings, GAP_BETWEEN_PARTS, springs));
  return new Map(ids.map((id, node) => [id, [points[node], points[ids.length + node]]]));
}

function* springs({ count, values }: Couplings): Steps<Points> {
  yield;
  const matrix = Array.from({ length: count }, (_, row) => values.slice(row * count, (row + 1) * count));
  const rows = [...springLayoutEmbedding(DataGraph.fromMatrix(matrix), { seed: 1 }).coords.values()];
  const gap = typicalGap(rows);
  return pointsFromRows(rows.map((row) => row.map((value) => value / gap)));
}
