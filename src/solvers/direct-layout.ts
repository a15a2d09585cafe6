import type { Device } from "../devices/device.js";
import { isWithinRatio } from "../embedding/distance-ratio.js";
import { centred } from "../embedding/enclosing-circle.js";
import { type EmbeddingFit, embeddingFit } from "../embedding/fit.js";
import { drawMaximalSet } from "../embedding/gadgets/gadgets.js";
import { alignedWithRows, hopOntoField, tightenHeavyEdges } from "../embedding/gadgets/onto-field.js";
import { interactionSteps } from "../embedding/interaction/embedder.js";
import { allowedRatio } from "../embedding/limits.js";
import { pointsFromRows, pointsToRows } from "../embedding/points.js";
import { listSome, showPair } from "../embedding/problem.js";
import { unitDiskFit, unitDiskSteps } from "../embedding/unit-disk/embedder.js";
import { DataGraph } from "../graphs/data-graph.js";
import { distance, type Point } from "../graphs/geometry.js";
import { Random } from "../numerics/random.js";
import type { Steps } from "../numerics/steps.js";
import { blockadeDetuning, diskLayout, type Layout, type LayoutOptions } from "./layout.js";
import { shareForPhase } from "./limits.js";
import { type Problem, pairsOf } from "./problem.js";
import { needsDetuningMap } from "./split.js";

/** The phase, in rad over the sweep, under which an interaction blockades nothing. */
const WEAKEST_PHASE = 2.8;
/** Edges interact as the sixth power of the spacing, so it counts for much beside the margin. */
const SPACING_WEIGHT = 4;
/** A coupling this many times the largest gain forbids its pair as well as any stronger one. */
const BLOCKADE_COUPLING = 4;
/** The relative error of the couplings up to which a layout counts as faithful. */
const FAITHFUL_ERROR = 0.05;

/** A pair that costs as much as one of its ends gains is never needed, as an edge in an independent set. */
export function onlyForbids(problem: Problem): boolean {
  const { linear } = problem;
  return pairsOf(problem).every(
    ([i, j, coupling]) => coupling > 0 && coupling >= -Math.max(linear[i], linear[j]),
  );
}

/** One atom for each variable of a piece whose couplings are all positive. */
export function* directLayout(problem: Problem, options: LayoutOptions): Steps<Layout> {
  if (!onlyForbids(problem)) return yield* byCouplings(problem, options);
  const disks = yield* byBlockade(problem, options);
  if (problem.isConstrained || !disks.flaw) return disks;
  const matched = yield* byCouplings(problem, options);
  return matched.flaw ? disks : matched;
}

export function* byBlockade(problem: Problem, options: LayoutOptions): Steps<Layout> {
  const { device, field, seed, coords, effort } = options;
  const plain = toGraph(problem, () => undefined);
  const minSpacing = Math.min(shareForPhase(device, WEAKEST_PHASE) ** (1 / 6), 0.9);
  const own = coords && plain.size > 0 ? withOwnCoordinates(plain, coords, device, minSpacing) : undefined;
  const search = { seed, device, effort, bestEffort: true, spacingWeight: SPACING_WEIGHT, minSpacing };
  const graph = own instanceof DataGraph ? own : yield* unitDiskSteps(plain, search);
  const about = {
    ...oneAtomEach(problem),
    ...(own instanceof DataGraph
      ? { method: "own-coordinates" as const }
      : { method: "unit-disk" as const, ownFlaw: own }),
  };
  const { atoms, neighbours } = about;
  const points = [...graph.coords.values()];
  const weights = atoms.map(({ weight }) => weight);
  const fit = own instanceof DataGraph ? undefined : unitDiskFit(graph);
  if (fit && !fit.isUnitDisk) {
    const wrong = listSome(fit.wrongPairs, ({ nodes, kind }) => `${showPair(nodes)} (${kind})`);
    return {
      ...about,
      points,
      isExact: false,
      radius: fit.radius,
      ...blockadeDetuning({ points, neighbours, weights }, device, { reach: fit.radius }),
      flaw: `the best layout found for ${device.name} gets these edges wrong: ${wrong}`,
    };
  }

  const random = new Random(seed);
  const isFree = !field.hasRows && !field.traps;
  const aligned = field.hasRows ? alignedWithRows(points, field) : undefined;
  const placed = isFree
    ? undefined
    : (aligned ?? (yield* hopOntoField({ points, neighbours, weights }, field, 1 / minSpacing, random)));
  const mayMove = isFree && about.method === "unit-disk" && needsDetuningMap(weights);
  const moved = mayMove ? yield* tightenHeavyEdges({ points, neighbours, weights }, field) : points;
  const disks = {
    atoms: atoms.map(({ weight }, node) => ({ weight, literals: [{ node, value: 1 as const }] })),
    points: placed ?? moved,
    neighbours,
    drawValues: (source: Random) => drawMaximalSet(neighbours, source),
  };
  const layout = yield* diskLayout(
    disks,
    { ...about, unitUm: placed && field.unitUm },
    { device, isStrict: options.isStrict || !isFree },
    random,
  );
  return isFree || placed ? layout : { ...layout, flaw: misplaced(options) };
}

function misplaced({ device, field }: LayoutOptions): string {
  return `no layout was found in the ${field.traps ? "calibrated traps" : "rows"} of ${device.name}`;
}

function oneAtomEach({ ids, linear, links }: Problem): Pick<Layout, "atoms" | "neighbours" | "readouts"> {
  return {
    atoms: ids.map((id, i) => ({ id, weight: -linear[i], role: "variable" })),
    neighbours: links.map((row) => row.map(({ to }) => to)),
    readouts: ids.map((_, i) => ({ groups: [[i]], isFlipped: false })),
  };
}

/** The graph at its own coordinates, or the reason why they do not serve. */
function withOwnCoordinates(
  plain: DataGraph,
  coords: ReadonlyMap<string, Point>,
  device: Device,
  minSpacing: number,
): DataGraph | string {
  const rows = plain.mapNodes((node) => coords.get(node) as Point);
  if (rows.some(([, , z]) => z !== rows[0][2])) return "they do not lie in one plane";
  const points = centred(pointsFromRows(rows.map(([x, y]) => [x, y])));
  const graph = plain.copy();
  graph.coords = pointsToRows(points, graph.order);
  if (!graph.isUdGraph()) return "no radius gives exactly the graph's edges";
  const longestEdge = graph.maxDistance({ connected: true });
  if (!(graph.minDistance() > minSpacing * longestEdge)) {
    return `some nodes are so close that the longest edges would not blockade on ${device.name}`;
  }
  if (!isWithinRatio(points, allowedRatio(graph.order, device)))
    return `they spread too far for ${device.name}`;
  graph.rescaleCoords({ scaling: 1 / longestEdge });
  return graph;
}

function* byCouplings(problem: Problem, options: LayoutOptions): Steps<Layout> {
  const { device, field, seed } = options;
  const gain = -Math.min(...problem.linear);
  const ceiling = BLOCKADE_COUPLING * gain;
  const isClipped = pairsOf(problem).some(([, , coupling]) => coupling > ceiling);
  const candidates: (Layout & { error: number; isWeak: boolean })[] = [];
  for (const cap of isClipped ? [ceiling, Infinity] : [Infinity]) {
    const target = toGraph(problem, (coupling) => Math.min(coupling, cap) / gain);
    const graph = yield* interactionSteps(target, { seed, device });
    const fit = embeddingFit(graph);
    const detuning = 1 / fit.scale;
    const isWeak = detuning * graph.minDistance() ** 6 < shareForPhase(device, WEAKEST_PHASE);
    const leastDetuning = (1 - FAITHFUL_ERROR) * detuning;
    const points = [...graph.coords.values()];
    const aligned = field.hasRows ? alignedWithRows(points, field) : undefined;
    const growth = aligned ? distance(aligned[0], aligned[1]) / distance(points[0], points[1]) : 1;
    candidates.push({
      ...oneAtomEach(problem),
      method: "interaction",
      points: aligned?.map((point) => point.map((value) => value / growth)) ?? points,
      couplings: problem.links.map((row) => row.map(({ coupling }) => Math.min(coupling, cap) / gain)),
      unitUm: aligned && growth * field.unitUm,
      isExact: false,
      radius: detuning ** (-1 / 6),
      flaw: (field.hasRows || field.traps) && !aligned ? misplaced(options) : undefined,
      detuning,
      leastDetuning,
      error: errorBelowBlockade(graph, fit),
      isWeak,
    });
  }
  const [{ error, isWeak, ...layout }] = candidates.sort(
    (a, b) => +a.isWeak - +b.isWeak || a.error - b.error,
  );
  if (error <= FAITHFUL_ERROR) return layout;
  return { ...layout, flaw: `the atoms' interactions are ${(100 * error).toFixed(0)}% off the couplings` };
}

/** The relative error, when no coupling counts for more than a blockade. Weights are in units of the gain. */
function errorBelowBlockade(graph: DataGraph, { scale }: EmbeddingFit): number {
  const { coords, edgeWeights } = graph;
  let [missed, total] = [0, 0];
  for (const [u, v] of graph.allNodePairs) {
    const wanted = Math.min(edgeWeights.get(u, v) ?? 0, BLOCKADE_COUPLING);
    const played = scale * distance(coords.get(u) as Point, coords.get(v) as Point) ** -6;
    missed += (Math.min(played, BLOCKADE_COUPLING) - wanted) ** 2;
    total += wanted ** 2;
  }
  return Math.sqrt(missed / total);
}

function toGraph(problem: Problem, weightOf: (coupling: number) => number | undefined): DataGraph {
  const graph = DataGraph.fromNodes(problem.ids);
  for (const [i, j, coupling] of pairsOf(problem)) {
    const weight = weightOf(coupling);
    graph.addEdge(problem.ids[i], problem.ids[j], weight === undefined ? {} : { weight });
  }
  return graph;
}
