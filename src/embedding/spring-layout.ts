import type { DataGraph } from "../graphs/data-graph.js";
import type { MatrixLike } from "../graphs/matrix.js";
import { count, object, size, withDefault } from "../input/rules.js";
import { minimizeLbfgs, type Objective } from "../numerics/lbfgs.js";
import { classicalScaling } from "../numerics/projections.js";
import { Random } from "../numerics/random.js";
import { runSteps, type Steps } from "../numerics/steps.js";
import { GraphToGraphEmbedder } from "./base-embedder.js";
import { layOutByParts } from "./components.js";
import { configClass, type EmbeddingOptions, embeddingOptions, type Settings } from "./config.js";
import { type Couplings, distanceFor, normalised } from "./coupling-cost.js";
import { boundsCost, distanceBounds } from "./distance-bounds.js";
import { keepWithinRatio } from "./distance-ratio.js";
import { flatten, LIFTED_DIMENSIONS } from "./flatten.js";
import { type Points, scaled, shaken } from "./points.js";
import { embedWith, type Problem } from "./problem.js";
import { shortestPaths } from "./shortest-paths.js";

export interface SpringLayoutOptions extends EmbeddingOptions {
  /** The most iterations of each stage. Default: 100. */
  readonly iterations?: number;
  /** A stage ends once no node moves by this share of the shortest spring. Default: 1e-4. */
  readonly threshold?: number;
}

/** The options of `SpringLayoutEmbedder`, checked and with their defaults. */
export class SpringLayoutConfig extends configClass<SpringLayoutOptions, Settings<SpringLayoutOptions>>(
  "SpringLayoutEmbedder",
  object({ ...embeddingOptions, iterations: withDefault(count, 100), threshold: withDefault(size, 1e-4) }),
) {}

/** Makes each edge a spring that is at rest where 1/r⁶ is its weight. */
export class SpringLayoutEmbedder extends GraphToGraphEmbedder<SpringLayoutConfig> {
  constructor(options?: SpringLayoutOptions) {
    super(springLayoutEmbedding, new SpringLayoutConfig(options));
  }

  /** @internal */
  protected override steps(graph: DataGraph): Steps<DataGraph> {
    return springLayoutSteps(graph, this.config);
  }
}

/** What `SpringLayoutEmbedder` runs. */
export function springLayoutEmbedding(graph: DataGraph, options?: SpringLayoutOptions): DataGraph {
  return runSteps(springLayoutSteps(graph, options));
}

export function springLayoutSteps(
  data: DataGraph | MatrixLike,
  options?: SpringLayoutOptions,
): Steps<DataGraph> {
  return embedWith(springPoints, data, new SpringLayoutConfig(options));
}

/** Nodes without an edge repel within this many of the shortest springs. */
const REPULSION_RANGE = 2;
/** The repulsion first unfolds the graph, and then yields to the springs. */
const REPULSIONS = [0.1, 3e-3, 1e-4];
/** A hard core, under the shortest spring, keeps springs that cannot all rest from piling nodes up. */
const CORE = 0.8;
const CORE_STIFFNESS = 0.5;
const PART_GAP = 4;

function* springPoints(problem: Problem, config: SpringLayoutConfig): Steps<Points> {
  const { couplings, unit } = normalised(problem.couplings);
  const random = new Random(config.seed);
  const points = yield* layOutByParts(couplings, PART_GAP, function* (part) {
    const own = normalised(part);
    return scaled(yield* relax(own.couplings, config, random), own.unit);
  });
  const cost = couplings.values.some(Boolean) ? springEnergy(couplings, REPULSIONS[1]) : undefined;
  return scaled(yield* keepWithinRatio(points, problem.maxRatio, cost), unit);
}

function* relax(couplings: Couplings, config: SpringLayoutConfig, random: Random): Steps<Points> {
  const { count, values } = couplings;
  const paths = yield* shortestPaths(values.map(distanceFor), count);
  const start = shaken(
    classicalScaling(paths, count, LIFTED_DIMENSIONS),
    count,
    LIFTED_DIMENSIONS,
    0.05,
    random,
  );
  const pressures = [0, 0.003, 0.03, 0.3];
  const points = yield* flatten(springEnergy(couplings, REPULSIONS[0]), start, pressures, config.iterations);
  const options = { maxIterations: config.iterations, minStep: config.threshold, tolerance: 0, maxStep: 1 };
  for (const [stage, repulsion] of REPULSIONS.entries()) {
    yield (stage + 1) / (REPULSIONS.length + 1);
    yield* minimizeLbfgs(springEnergy(couplings, repulsion), points, options);
  }
  return points;
}

/** Short springs are the stiff ones, since they carry the strong interactions. */
function springEnergy({ count, values }: Couplings, repulsion: number): Objective {
  const cores = boundsCost(distanceBounds(count, () => [CORE, Infinity, count * CORE_STIFFNESS]));
  const springs = boundsCost(
    distanceBounds(count, (pair) => {
      const length = distanceFor(values[pair]);
      return length < Infinity ? [length, length, length ** -4] : [REPULSION_RANGE, Infinity, repulsion];
    }),
  );
  const ofCores = new Float64Array(2 * count);
  return (points, gradient) => {
    const energy = springs(points, gradient);
    // In four dimensions nodes must be able to pass each other.
    if (points.length > ofCores.length) return energy;
    const crowding = cores(points, ofCores);
    for (let k = 0; k < ofCores.length; k++) gradient[k] += ofCores[k];
    return energy + crowding;
  };
}
