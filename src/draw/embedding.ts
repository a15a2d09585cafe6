import { dot, line, ruleX, text, tickX } from "@observablehq/plot";
import type { Embedding } from "../embedding/base-embedder.js";
import type { BladeStep } from "../embedding/blade/config.js";
import { type EmbeddingFit, embeddingFit } from "../embedding/fit.js";
import { DataGraph } from "../graphs/data-graph.js";
import { pairsWithin } from "../graphs/geometry.js";
import { checkOptions } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import { instanceOf, optional, wholeUpTo, withDefault } from "../input/rules.js";
import { checkCount, checkValues, type DrawOptions, drawOptions, extent, refuseKind } from "./arguments.js";
import { BLUE, FAULT, MUTED, ORANGE } from "./colors.js";
import { caption, chart, figure, grid, type Panel, stack, xAxis, yAxis } from "./figure.js";
import { graphPanel, NODE_FILL } from "./graph.js";
import { legend } from "./legend.js";
import { typesetNumber } from "./markup.js";
import { segments } from "./plane.js";
import { scenePanel } from "./views.js";

export interface DrawEmbeddingStepsOptions extends DrawOptions {
  /** The graph that was embedded, for its ids and edges. Default: numbered nodes alone. */
  readonly graph?: DataGraph;
  /** How many steps to show, evenly from the first to the last. Default: 6. */
  readonly frames?: number;
}

/** Pairs without an edge are left out of the chart when they interact less than this share of the largest weight. */
const NEGLIGIBLE = 0.005;

const stepsOptions = {
  ...drawOptions,
  graph: optional(instanceOf(DataGraph, "a DataGraph")),
  frames: withDefault(wholeUpTo(60), 6),
};

/** The placed graph with the pairs that it gets wrong, and each pair's distance or, with weights, its interaction. */
export function drawEmbedding(embedding: Embedding | DataGraph, options: DrawOptions = {}): string {
  const checked = checkOptions(drawOptions, options, "drawEmbedding options");
  const { width } = checked;
  const graph = embedding instanceof DataGraph ? embedding : embedding?.graph;
  if (!(graph instanceof DataGraph)) refuseKind("drawEmbedding", "an embedding or its graph", embedding);
  const fit = embedding instanceof DataGraph ? embeddingFit(graph) : embedding.fit;
  // Unequal weights ask for interactions, and no radius is meant to separate the pairs.
  const [lightest, heaviest] = extent(graph.edgeWeights.values());
  const isWeighted = lightest < heaviest;
  const wrongPairs = isWeighted ? [] : fit.wrongPairs;
  const verdict = fit.isUnitDisk
    ? `A unit-disk graph at radius ${typesetNumber(fit.radius, 3)}.`
    : `Not a unit-disk graph. Wrong pairs at radius ${typesetNumber(fit.radius, 3)}: ${fit.wrongPairs.length}.`;
  return figure("An embedding and its fit", checked, [
    graphPanel(graph, { width, wrongPairs }),
    graph.size > 0 && (isWeighted ? interactionsPanel : distancesPanel)(graph, fit, width),
    caption(`Relative error of the interactions: ${typesetNumber(fit.relativeError, 3)}. ${verdict}`, width),
  ]);
}

/** Edges belong left of the radius, and other pairs right of it. */
function distancesPanel(graph: DataGraph, { radius }: EmbeddingFit, width: number): Panel {
  const ids = graph.nodes();
  const others = pairsWithin([...graph.coords.values()], 2 * radius).filter(
    ({ first, second }) => !graph.hasEdge(ids[first], ids[second]),
  );
  const pairs = [
    ...Array.from(graph.distances(graph.sortedEdges).values(), (distance) => ({ distance, isEdge: true })),
    ...others.map(({ distance }) => ({ distance, isEdge: false })),
  ];
  checkCount(pairs.length, "points");
  return chart({
    width,
    height: 120,
    marginTop: 16,
    x: xAxis(
      "Distance of each pair (dimensionless)",
      extent(
        [0, 2 * radius],
        pairs.map(({ distance }) => distance),
      ),
    ),
    y: { domain: ["edge", "no edge"], type: "band", label: null },
    marks: [
      tickX(pairs, {
        x: "distance",
        y: ({ isEdge }) => (isEdge ? "edge" : "no edge"),
        stroke: ({ distance, isEdge }) => (isEdge === distance <= radius ? BLUE : FAULT),
        strokeOpacity: 0.7,
        strokeWidth: 1.5,
      }),
      ruleX([radius], { stroke: MUTED, strokeDasharray: "4,3" }),
      text([radius], { x: (value) => value, text: () => "radius", frameAnchor: "top", dy: -13, fill: MUTED }),
    ],
  });
}

function interactionsPanel(graph: DataGraph, { scale }: EmbeddingFit, width: number): Panel {
  const { edgeWeights } = graph;
  const ids = graph.nodes();
  const matrix = graph.interactionMatrix();
  const floor = NEGLIGIBLE * Math.max(0, extent(edgeWeights.values())[1]) || NEGLIGIBLE;
  const [edges, others]: [number, number][][] = [[], []];
  ids.forEach((a, i) => {
    for (let j = 0; j < i; j++) {
      const reached = scale * matrix[i][j];
      if (graph.hasEdge(a, ids[j])) edges.push([edgeWeights.get(a, ids[j]) ?? 1, reached]);
      else if (reached > floor) others.push([0, reached]);
    }
  });
  const pairs = [...edges, ...others];
  checkCount(pairs.length, "points");
  const [targets, reached] = [0, 1].map((axis) =>
    extent(
      [0],
      pairs.map((pair) => pair[axis]),
    ),
  );
  return stack([
    chart({
      width,
      height: 230,
      inset: 8,
      x: xAxis("Target weight (dimensionless)", targets),
      y: {
        ...yAxis(`Interaction × ${typesetNumber(scale, 3)} (dimensionless)`, extent(targets, reached)),
        grid: true,
      },
      marks: [
        line(
          targets.map((value) => [value, value]),
          { stroke: MUTED, strokeDasharray: "4,3", strokeWidth: 1 },
        ),
        dot(others, { r: 3.5, fill: ORANGE, fillOpacity: 0.6 }),
        dot(edges, { r: 3.5, fill: BLUE, fillOpacity: 0.6 }),
      ],
    }),
    legend(
      [
        { label: "edge", color: BLUE, shape: "dot" },
        others.length > 0 && { label: "pair without an edge", color: ORANGE, shape: "dot" },
        { label: "exact", color: MUTED, shape: "dashed" },
      ],
      width,
    ),
  ]);
}

/** The steps that `Blade` gave to `onStep`, each seen along its first two axes. */
export function drawEmbeddingSteps(
  steps: readonly Pick<BladeStep, "step" | "positions">[],
  options: DrawEmbeddingStepsOptions = {},
): string {
  const checked = checkOptions(stepsOptions, options, "drawEmbeddingSteps options");
  const { width, graph } = checked;
  if (!Array.isArray(steps) || !steps.every((step) => step?.positions?.length > 0) || steps.length === 0)
    refuseKind("drawEmbeddingSteps", "the steps that onStep was given", steps);
  const count = Math.min(checked.frames, steps.length);
  const columns = Math.min(count, Math.max(1, Math.floor(width / 210)));
  const cellWidth = Math.floor(width / columns);
  const frames = Array.from({ length: count }, (_, k) => {
    const at = count === 1 ? steps.length - 1 : Math.round((k * (steps.length - 1)) / (count - 1));
    return stepPanel(steps[at], graph, cellWidth);
  });
  return figure("Steps of an embedding", checked, [grid(frames, columns, cellWidth)]);
}

function stepPanel(
  { step, positions }: Pick<BladeStep, "step" | "positions">,
  graph: DataGraph | undefined,
  width: number,
): Panel {
  const ids = graph?.nodes() ?? positions.map((_, node) => String(node));
  if (ids.length !== positions.length)
    refuse(`The graph has ${ids.length} nodes, but step ${step} places ${positions.length}.`);
  checkCount(ids.length, "atoms or nodes");
  const points = positions.map((row) => [checkValues(row, "A node's coordinates")[0], row[1] ?? 0]);
  const pointOf = new Map(ids.map((id, node) => [id, points[node]]));
  const edges = (graph?.sortedEdges ?? []).map(
    ([a, b]) => [pointOf.get(a), pointOf.get(b)] as [number[], number[]],
  );
  const sites = ids.map((id, node) => ({ id, point: points[node], fill: NODE_FILL }));
  const backdrop = () => segments(edges, { stroke: MUTED, strokeOpacity: 0.6, strokeWidth: 1 });
  return stack([
    caption(`Step ${step}, in ${positions[0].length}D`, width),
    scenePanel({ sites, backdrop, maxHeight: Math.min(width, 300) }, width),
  ]);
}
