import library, { type ForceAtlas2Settings } from "graphology-layout-forceatlas2";
import { RydkitError } from "../errors.js";
import { DataGraph } from "../graphs/data-graph.js";
import type { MatrixLike } from "../graphs/matrix.js";
import { count, flag, object, positive, size, withDefault } from "../input/rules.js";
import { Random } from "../numerics/random.js";
import { runSteps, type Steps } from "../numerics/steps.js";
import { GraphToGraphEmbedder } from "./base-embedder.js";
import { layOutByParts } from "./components.js";
import { configClass, type EmbeddingOptions, embeddingOptions, type Settings } from "./config.js";
import { type Couplings, distanceFor, normalised } from "./coupling-cost.js";
import { keepWithinRatio } from "./distance-ratio.js";
import { type Points, planarDistance, pointsFromRows, scaled } from "./points.js";
import { embedWith, type Problem } from "./problem.js";

// The package is CommonJS, but its types declare a default export.
const forceAtlas2 = library as unknown as typeof library.default;

/** Beside `iterations`, these are the settings of graphology-layout-forceatlas2. */
export interface ForceAtlas2Options
  extends EmbeddingOptions,
    Readonly<Omit<ForceAtlas2Settings, "adjustSizes">> {
  /** Default: 500. */
  readonly iterations?: number;
}

/** The options of `ForceAtlas2Embedder`, checked and with their defaults. */
export class ForceAtlas2Config extends configClass<ForceAtlas2Options, Settings<ForceAtlas2Options>>(
  "ForceAtlas2Embedder",
  object({
    ...embeddingOptions,
    iterations: withDefault(count, 500),
    linLogMode: withDefault(flag, false),
    outboundAttractionDistribution: withDefault(flag, false),
    edgeWeightInfluence: withDefault(size, 1),
    scalingRatio: withDefault(positive, 10),
    strongGravityMode: withDefault(flag, false),
    gravity: withDefault(size, 1),
    slowDown: withDefault(positive, 2),
    barnesHutOptimize: withDefault(flag, false),
    barnesHutTheta: withDefault(size, 0.5),
  }),
) {}

/** The ForceAtlas2 layout, scaled so that the edges' 1/r⁶ match their weights on average. */
export class ForceAtlas2Embedder extends GraphToGraphEmbedder<ForceAtlas2Config> {
  constructor(options?: ForceAtlas2Options) {
    super(forceAtlas2Embedding, new ForceAtlas2Config(options));
  }

  /** @internal */
  protected override steps(graph: DataGraph): Steps<DataGraph> {
    return forceAtlas2Steps(graph, this.config);
  }
}

/** What `ForceAtlas2Embedder` runs. */
export function forceAtlas2Embedding(graph: DataGraph, options?: ForceAtlas2Options): DataGraph {
  return runSteps(forceAtlas2Steps(graph, options));
}

export function forceAtlas2Steps(
  data: DataGraph | MatrixLike,
  options?: ForceAtlas2Options,
): Steps<DataGraph> {
  return embedWith(forceAtlas2Points, data, new ForceAtlas2Config(options));
}

/** The library cannot pause, so it is called for about this many pair terms at a time. */
const PAIRS_A_CALL = 4e6;
const MIN_ITERATIONS_A_CALL = 10;
const PART_GAP = 4;

function* forceAtlas2Points(problem: Problem, config: ForceAtlas2Config): Steps<Points> {
  const { couplings, unit } = normalised(problem.couplings);
  const random = new Random(config.seed);
  const points = yield* layOutByParts(couplings, PART_GAP, (part) => layOutPart(part, config, random));
  return scaled(yield* keepWithinRatio(points, problem.maxRatio), unit);
}

function* layOutPart(couplings: Couplings, config: ForceAtlas2Config, random: Random): Steps<Points> {
  const { count } = couplings;
  const { iterations, seed, device, maxMinDistRatio, negativeCouplings, ...settings } = config;
  const side = 10 * Math.sqrt(count);
  const graph = DataGraph.fromCoordinates(
    Array.from({ length: count }, () => [random.uniform(-side, side), random.uniform(-side, side)]),
  );
  const { values } = normalised(couplings).couplings;
  for (let i = 0; i < count; i++) {
    for (let j = 0; j < i; j++)
      if (values[i * count + j] > 0) graph.addEdge(i, j, { weight: values[i * count + j] });
    yield;
  }
  const batch = Math.max(Math.ceil(PAIRS_A_CALL / count ** 2), MIN_ITERATIONS_A_CALL);
  for (let done = 0; done < iterations; done += batch) {
    forceAtlas2.assign(graph, { iterations: Math.min(batch, iterations - done), settings });
    yield (done + batch) / iterations;
  }
  const points = atEdgeScale(pointsFromRows([...graph.coords.values()]), couplings);
  if (points.every(Number.isFinite)) return points;
  throw new RydkitError("embedding-failed", "ForceAtlas2 diverged with these settings. Raise slowDown.");
}

/** Matches the geometric mean of the edges' lengths, in which each counts by its weight. */
function atEdgeScale(points: Points, { count, values }: Couplings): Points {
  let [logScale, total] = [0, 0];
  for (const [pair, weight] of values.entries()) {
    if (weight === 0) continue;
    const length = planarDistance(points, count, Math.floor(pair / count), pair % count);
    logScale += weight * Math.log(distanceFor(weight) / length);
    total += weight;
  }
  return scaled(points, Math.exp(logScale / total));
}
