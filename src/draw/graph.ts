import { BaseGraph } from "../graphs/base-graph.js";
import type { Point } from "../graphs/geometry.js";
import type { NodeId } from "../graphs/node-id.js";
import { checkOptions } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import { expecting, flag, optional } from "../input/rules.js";
import { checkCount, type DrawOptions, drawOptions, extent, indicesOf, refuseKind } from "./arguments.js";
import { colorScale, FAULT, MUTED, ORANGE, PURPLE } from "./colors.js";
import { caption, figure, type Panel, stack } from "./figure.js";
import { drawingPositions } from "./graph-layout.js";
import { colorBar, legend } from "./legend.js";
import { typesetNumber } from "./markup.js";
import { type Segment, segments } from "./plane.js";
import { scenePanel } from "./views.js";

export interface DrawGraphOptions extends DrawOptions {
  /** Nodes to mark, such as an independent set. */
  readonly selected?: Iterable<NodeId>;
  /** Whether to write the ids. Default: where they fit. */
  readonly labels?: boolean;
}

interface GraphPanelOptions extends DrawGraphOptions {
  readonly width: number;
  /** Pairs that the coordinates get wrong. */
  readonly wrongPairs?: readonly { readonly nodes: readonly [string, string]; readonly kind: string }[];
}

export const NODE_FILL = "#d6e6f2";

const graphOptions = {
  ...drawOptions,
  selected: optional(
    expecting<Iterable<NodeId>>(
      "a list of ids",
      (ids: unknown) => Symbol.iterator in Object(ids) && typeof ids !== "string",
    ),
  ),
  labels: optional(flag),
};

/** Nodes at their coordinates, or else laid out by springs. Weights set the nodes' colours and the edges' widths. */
export function drawGraph(graph: BaseGraph, options: DrawGraphOptions = {}): string {
  const checked = checkOptions(graphOptions, options, "drawGraph options");
  if (!(graph instanceof BaseGraph)) refuseKind("drawGraph", "a DataGraph", graph);
  return figure(`A graph of ${graph.order} nodes and ${graph.size} edges`, checked, [
    graphPanel(graph, checked),
  ]);
}

/** @internal */
export function graphPanel(graph: BaseGraph, options: GraphPanelOptions): Panel {
  const { width, labels, wrongPairs = [] } = options;
  if (graph.order === 0) refuse("The graph has no nodes to draw.");
  checkCount(graph.order, "atoms or nodes");
  checkCount(graph.size, "edges");
  const ids = graph.nodes();
  const coords = graph.hasCoords ? graph.coords : drawingPositions(graph);
  const selected = new Set(indicesOf(ids, options.selected ?? [], "selected"));
  const { nodeWeights, edgeWeights } = graph;
  const [lightest, heaviest] = extent(nodeWeights.values());
  const shades = lightest < heaviest && selected.size === 0 ? colorScale(lightest, heaviest) : undefined;
  const sites = ids.map((id, node) => {
    const weight = nodeWeights.get(id);
    const fill = shades?.color(weight ?? 0) ?? (selected.has(node) ? ORANGE : NODE_FILL);
    const detail = weight === undefined ? undefined : `weight ${typesetNumber(weight)}`;
    return { id, point: coords.get(id) as Point, fill, detail };
  });
  const edges = graph.sortedEdges;
  const weights = edges.map(([a, b]) => edgeWeights.get(a, b) ?? 1);
  const [thinnest, thickest] = extent(weights.map(Math.abs));
  const isWeighted = thinnest < thickest;
  const wrong = (kind: string) => wrongPairs.filter((pair) => pair.kind === kind).map(({ nodes }) => nodes);
  const scene = scenePanel(
    {
      sites,
      labels,
      unit: graph.hasCoords ? "dimensionless" : undefined,
      backdrop: (view) => {
        const ends = (pairs: readonly (readonly string[])[]): Segment[] =>
          pairs.map(([a, b]) => [view(coords.get(a) as Point), view(coords.get(b) as Point)]);
        return [
          segments(ends(edges), {
            stroke: weights.map((weight) => (weight < 0 ? PURPLE : MUTED)),
            strokeOpacity: Math.max(0.15, Math.min(0.8, 250 / edges.length)),
            strokeWidth: isWeighted
              ? weights.map((weight) => 0.4 + (3.6 * Math.abs(weight)) / thickest)
              : 1.3,
          }),
          segments(ends(wrong("missing")), { stroke: FAULT, strokeWidth: 2 }),
          segments(ends(wrong("extra")), { stroke: FAULT, strokeWidth: 2, strokeDasharray: "4,4" }),
        ];
      },
    },
    width,
  );
  const key = legend(
    [
      selected.size > 0 && { label: `selected (${selected.size})`, color: ORANGE, shape: "dot" },
      isWeighted && { label: `widest edge: weight ${typesetNumber(thickest)}`, color: MUTED, shape: "line" },
      weights.some((weight) => weight < 0) && { label: "negative weight", color: PURPLE, shape: "line" },
      wrong("missing").length > 0 && { label: "edge too long", color: FAULT, shape: "line" },
      wrong("extra").length > 0 && { label: "too close, without an edge", color: FAULT, shape: "dashed" },
    ],
    width,
  );
  const note =
    !graph.hasCoords && caption("The graph has no coordinates, so distances here mean nothing.", width);
  return stack([scene, key, shades && colorBar(shades, "Node weight", width), note]);
}
