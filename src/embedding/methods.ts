import { DataGraph } from "../graphs/data-graph.js";
import type { MatrixLike } from "../graphs/matrix.js";
import { checkOptions } from "../input/options.js";
import { oneOf, optional } from "../input/rules.js";
import { type AsyncOptions, runStepsAsync, type Steps } from "../numerics/steps.js";
import type { Embedding } from "./base-embedder.js";
import { bladeSteps } from "./blade/embedder.js";
import { type EmbeddingOptions, embeddingOptions } from "./config.js";
import { embeddingFit } from "./fit.js";
import { forceAtlas2Steps } from "./force-atlas2.js";
import { interactionSteps } from "./interaction/embedder.js";
import { springLayoutSteps } from "./spring-layout.js";
import { unitDiskFit, unitDiskSteps } from "./unit-disk/embedder.js";

export const EMBEDDING_METHODS = ["interaction", "blade", "spring", "force-atlas2", "unit-disk"] as const;

/** The embedders by their names on the command line. */
export type EmbeddingMethod = (typeof EMBEDDING_METHODS)[number];

export interface EmbedByMethodOptions extends EmbeddingOptions, AsyncOptions {
  /** Default: "unit-disk" for a graph whose edges have no weights, and "interaction" for the rest. */
  readonly method?: EmbeddingMethod;
}

/** An embedding with the method and the seed that repeat it. */
export interface MethodEmbedding extends Embedding {
  readonly method: EmbeddingMethod;
  readonly seed: number;
}

const STEPS: Record<
  EmbeddingMethod,
  (data: DataGraph | MatrixLike, options: EmbeddingOptions) => Steps<DataGraph>
> = {
  interaction: interactionSteps,
  blade: bladeSteps,
  spring: springLayoutSteps,
  "force-atlas2": forceAtlas2Steps,
  "unit-disk": (data, options) => unitDiskSteps(data, { ...options, bestEffort: true }),
};

const methodOptions = { ...embeddingOptions, method: optional(oneOf(...EMBEDDING_METHODS)) };

/**
 * Embeds a graph or a matrix by any method, at its default settings. A graph keeps its ids.
 * "unit-disk" gives its best attempt, so read `fit.isUnitDisk`.
 */
export async function embedByMethod(
  data: DataGraph | MatrixLike,
  { signal, onProgress, ...options }: EmbedByMethodOptions = {},
): Promise<MethodEmbedding> {
  const isUnweighted = data instanceof DataGraph && data.everyEdge((_, { weight }) => weight === undefined);
  const checked = checkOptions(methodOptions, options, "embedByMethod options");
  const { method = isUnweighted ? "unit-disk" : "interaction", ...common } = checked;
  const graph = await runStepsAsync(STEPS[method](data, common), { signal, onProgress });
  return {
    graph,
    fit: method === "unit-disk" ? unitDiskFit(graph) : embeddingFit(graph),
    method,
    seed: common.seed,
  };
}
