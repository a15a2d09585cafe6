import type { DataGraph } from "../../graphs/data-graph.js";
import type { MatrixLike } from "../../graphs/matrix.js";
import {
  count,
  list,
  number,
  object,
  oneOf,
  optional,
  positiveUpTo,
  prepared,
  size,
  tuple,
  withDefault,
} from "../../input/rules.js";
import { minimizeNelderMead } from "../../numerics/nelder-mead.js";
import { Random } from "../../numerics/random.js";
import { runSteps, type Steps } from "../../numerics/steps.js";
import { MatrixToGraphEmbedder } from "../base-embedder.js";
import { layOutByParts } from "../components.js";
import { configClass, type EmbeddingOptions, embeddingOptions, type Settings } from "../config.js";
import { type Couplings, couplingCost, normalised } from "../coupling-cost.js";
import { fitWithinRatio } from "../fit-within-ratio.js";
import { extent, type Points, pointsFromRows, scaled, shaken } from "../points.js";
import { checkStartCount, embedWith, type Problem } from "../problem.js";
import { LayoutSearch } from "./search.js";

export interface InteractionEmbedderOptions extends EmbeddingOptions {
  /** "L-BFGS" uses gradients and restarts; "Nelder-Mead" makes one descent without. Default: "L-BFGS". */
  readonly method?: "L-BFGS" | "Nelder-Mead";
  /** The most iterations of the last descent. Default: 200,000. */
  readonly maxiter?: number;
  /** The tolerance of the last descent. Default: 1e-8. */
  readonly tol?: number;
  /** A point [x, y] for each node. One descent starts there, in place of the search. */
  readonly x0?: readonly (readonly number[])[];
  /** Multiplies the work that the search may spend on restarts. Default: 1. */
  readonly effort?: number;
}

/** SciPy's spellings, in any case, are read too. */
const methodName = (name: unknown): unknown => {
  if (/^l-?bfgs(-b)?$/i.test(String(name))) return "L-BFGS";
  return /^nelder-mead$/i.test(String(name)) ? "Nelder-Mead" : name;
};

/** The options of `InteractionEmbedder`, checked and with their defaults. */
export class InteractionEmbedderConfig extends configClass<
  InteractionEmbedderOptions,
  Settings<InteractionEmbedderOptions, "x0">
>(
  "InteractionEmbedder",
  object({
    ...embeddingOptions,
    method: withDefault(prepared(methodName, oneOf("L-BFGS", "Nelder-Mead")), "L-BFGS"),
    maxiter: withDefault(count, 200_000),
    tol: withDefault(size, 1e-8),
    x0: optional(list(tuple(number(), number()))),
    effort: withDefault(positiveUpTo(1000), 1),
  }),
) {}

/** Finds coordinates whose 1/r⁶ is nearest to the matrix's entries off the diagonal. */
export class InteractionEmbedder extends MatrixToGraphEmbedder<InteractionEmbedderConfig> {
  constructor(options?: InteractionEmbedderOptions) {
    super(interactionEmbedding, new InteractionEmbedderConfig(options));
  }

  /** @internal */
  protected override steps(matrix: MatrixLike): Steps<DataGraph> {
    return interactionSteps(matrix, this.config);
  }
}

/** What `InteractionEmbedder` runs. */
export function interactionEmbedding(matrix: MatrixLike, options?: InteractionEmbedderOptions): DataGraph {
  return runSteps(interactionSteps(matrix, options));
}

export function interactionSteps(
  data: DataGraph | MatrixLike,
  options?: InteractionEmbedderOptions,
): Steps<DataGraph> {
  return embedWith(interactionPoints, data, new InteractionEmbedderConfig(options));
}

/** Unconnected parts this far apart interact with 4e-6 of the largest coupling. */
const PART_GAP = 8;

function* interactionPoints(problem: Problem, config: InteractionEmbedderConfig): Steps<Points> {
  const { count, maxRatio } = problem;
  const { couplings, unit } = normalised(problem.couplings);
  const random = new Random(config.seed);
  let points: Points;
  if (config.x0) {
    checkStartCount(config.x0, count, "x0");
    const given = scaled(pointsFromRows(config.x0), 1 / unit);
    // Coincident points feel no force to part them.
    const start = extent(given, count).spacing > 1e-3 ? given : shaken(given, count, 2, 0.1, random);
    points = yield* layOutPart(couplings, maxRatio, config, random, start);
  } else {
    points = yield* layOutByParts(couplings, PART_GAP, function* (part) {
      const own = normalised(part);
      // A part too weak to lie within the ratio must not push the strong ones out of shape.
      const size = Math.min(own.unit, 2 * maxRatio);
      return scaled(yield* layOutPart(own.couplings, maxRatio, config, random), size);
    });
  }
  return scaled(yield* fitWithinRatio(points, couplings, maxRatio), unit);
}

function* layOutPart(
  couplings: Couplings,
  maxRatio: number,
  { method, maxiter: maxIterations, tol: tolerance, effort }: InteractionEmbedderConfig,
  random: Random,
  start?: Points,
): Steps<Points> {
  const search = new LayoutSearch(couplings, { maxRatio, maxIterations, tolerance, effort }, random);
  if (method === "L-BFGS") return yield* start ? search.polish(start) : search.run();
  const points = start ?? (yield* search.firstGuess());
  const cost = couplingCost(couplings);
  const unused = new Float64Array(points.length);
  yield* minimizeNelderMead((x) => cost(x, unused), points, { maxIterations, tolerance, initialStep: 0.1 });
  return points;
}
