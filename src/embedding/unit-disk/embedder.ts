import { RydkitError } from "../../errors.js";
import { checkedCoords } from "../../graphs/coordinates.js";
import type { DataGraph } from "../../graphs/data-graph.js";
import type { MatrixLike } from "../../graphs/matrix.js";
import { between, flag, object, positiveUpTo, withDefault } from "../../input/rules.js";
import { Random } from "../../numerics/random.js";
import { runSteps, type Steps } from "../../numerics/steps.js";
import { GraphToGraphEmbedder } from "../base-embedder.js";
import { layOutByParts } from "../components.js";
import { configClass, type EmbeddingOptions, embeddingOptions, type Settings } from "../config.js";
import { isWithinRatio, keepWithinRatio } from "../distance-ratio.js";
import { type EmbeddingFit, embeddingFit } from "../fit.js";
import { extent, type Points, pointsFromRows, shaken } from "../points.js";
import { embedWith, listSome, type Problem, showPair } from "../problem.js";
import { bestAttempt, linksDrawn } from "./best-attempt.js";
import { widenMargin } from "./margin.js";
import { DiskSearch } from "./search.js";
import { atUnitRadius, type DiskTarget, isFaithful, layoutScore, WIDEST_MARGIN } from "./target.js";

export interface UnitDiskOptions extends EmbeddingOptions {
  /** Return the layout with the fewest wrong pairs, instead of throwing, when none is faithful. Default: false. */
  readonly bestEffort?: boolean;
  /**
   * How much the smallest distance counts beside the margin. Near 0, nodes crowd for the widest
   * margin; at 1 or 2 they spread, so that edges interact more strongly on a device. Default: 0.1.
   */
  readonly spacingWeight?: number;
  /** The least that the smallest distance may be over the longest edge, so that edges still blockade. Default: 0. */
  readonly minSpacing?: number;
  /** Multiplies the work that the search may spend before it gives up. Default: 1. */
  readonly effort?: number;
}

/** The options of `UnitDiskEmbedder`, checked and with their defaults. */
export class UnitDiskConfig extends configClass<UnitDiskOptions, Settings<UnitDiskOptions>>(
  "UnitDiskEmbedder",
  object({
    ...embeddingOptions,
    bestEffort: withDefault(flag, false),
    spacingWeight: withDefault(between(0.01, 10), 0.1),
    minSpacing: withDefault(between(0, 0.95), 0),
    effort: withDefault(positiveUpTo(1000), 1),
  }),
) {}

/** Finds coordinates whose unit-disk graph at radius 1 is exactly the input, with the widest margin. */
export class UnitDiskEmbedder extends GraphToGraphEmbedder<UnitDiskConfig> {
  constructor(options?: UnitDiskOptions) {
    super(unitDiskEmbedding, new UnitDiskConfig(options));
  }

  /** @internal */
  protected override steps(graph: DataGraph): Steps<DataGraph> {
    return unitDiskSteps(graph, this.config);
  }

  /** @internal */
  protected override measure(graph: DataGraph): EmbeddingFit {
    return unitDiskFit(graph);
  }
}

export function unitDiskFit(graph: DataGraph): EmbeddingFit {
  return embeddingFit(graph, { radius: 1 });
}

/** What `UnitDiskEmbedder` runs. */
export function unitDiskEmbedding(graph: DataGraph, options?: UnitDiskOptions): DataGraph {
  return runSteps(unitDiskSteps(graph, options));
}

export function* unitDiskSteps(data: DataGraph | MatrixLike, options?: UnitDiskOptions): Steps<DataGraph> {
  const config = new UnitDiskConfig(options);
  const graph = yield* embedWith(unitDiskPoints, data, config);
  if (config.bestEffort) return graph;
  const { wrongPairs } = unitDiskFit(graph);
  if (wrongPairs.length === 0) return graph;
  const limits = [
    config.device?.name,
    config.maxMinDistRatio && `the ratio ${config.maxMinDistRatio}`,
    config.minSpacing && `a spacing of ${config.minSpacing}`,
  ].filter(Boolean);
  const within = limits.length > 0 ? ` that fits ${limits.join(" and ")}` : "";
  const listed = listSome(wrongPairs, ({ nodes, kind }) => `${showPair(nodes)} (${kind})`);
  throw new RydkitError(
    "embedding-failed",
    `No unit-disk layout${within} was found. The best attempt gets these edges wrong: ${listed}. Set bestEffort to accept it, or raise effort to search longer.`,
    { wrongPairs, graph },
  );
}

/** Tries at pressing unconnected parts into the ratio together. */
const PACKINGS = 6;

function* unitDiskPoints({ graph, count, links, maxRatio }: Problem, config: UnitDiskConfig): Steps<Points> {
  const { minSpacing, spacingWeight, effort, seed } = config;
  const random = new Random(seed);
  const target = { count, links, maxRatio, minSpacing, spacingWeight };
  const values = Float64Array.from(links);
  let isConnected = false;
  const apart = yield* layOutByParts({ count, values }, WIDEST_MARGIN, function* (part) {
    isConnected = part.count === count;
    const partTarget = { ...target, count: part.count, links: Uint8Array.from(part.values) };
    return atUnitRadius(yield* new DiskSearch(partTarget, effort, random).run(), partTarget);
  });
  if (!links.includes(1)) return atUnitRadius(yield* keepWithinRatio(apart, maxRatio), target);
  const isSpaced = extent(apart, count).spacing >= minSpacing;
  // Parts that each keep the limits may not keep them together.
  const needsPressing = !isConnected && !(isSpaced && isWithinRatio(apart, maxRatio));
  let points = needsPressing ? yield* pressTogether(apart, target, random) : apart;
  if (graph.hasCoords) {
    const own = pointsFromRows([...checkedCoords(graph.coords).values()]).slice(0, 2 * count);
    const widened = isFaithful(own, target) ? yield* widenMargin(own, target) : points;
    if (layoutScore(widened, target) > layoutScore(points, target)) points = widened;
  }
  return atUnitRadius(points, target);
}

function* pressTogether(apart: Points, target: DiskTarget, random: Random): Steps<Points> {
  const drawn = { ...target, links: linksDrawn(apart, { ...target, minSpacing: 0 }) };
  for (let attempt = 0; attempt < PACKINGS; attempt++) {
    const pressed = yield* widenMargin(shaken(apart, target.count, 2, 0.08 * attempt, random), drawn);
    if (layoutScore(pressed, drawn) > -Infinity) return pressed;
  }
  return yield* bestAttempt([apart], target, random);
}
