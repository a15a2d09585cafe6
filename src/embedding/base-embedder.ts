import { DataGraph } from "../graphs/data-graph.js";
import { type MatrixLike, symmetricMatrix } from "../graphs/matrix.js";
import { showValue } from "../input/check.js";
import { asyncFields, checkOptions } from "../input/options.js";
import { refuse } from "../input/refuse.js";
import { type AsyncOptions, runSteps, runStepsAsync, type Steps } from "../numerics/steps.js";
import { type EmbeddingFit, embeddingFit } from "./fit.js";

/** What an embedder calls between checking its input and its output. */
export type EmbeddingAlgorithm<Input, Output, Config> = (data: Input, config: Config) => Output;

/** A graph with its new coordinates, and how well they fit. */
export interface Embedding {
  readonly graph: DataGraph;
  readonly fit: EmbeddingFit;
}

/** Runs an algorithm with its settings, between a check of the input and a check of the output. */
export abstract class BaseEmbedder<Input, Output, Config extends object = object> {
  readonly algorithm: EmbeddingAlgorithm<Input, Output, Config>;
  readonly config: Config;

  constructor(algorithm: EmbeddingAlgorithm<Input, Output, Config>, config: Config = {} as Config) {
    if (typeof algorithm !== "function")
      refuse(`An embedder's algorithm must be a function, got ${showValue(algorithm)}.`);
    if (typeof config !== "object" || config === null)
      refuse(`An embedder's config must be an object, got ${showValue(config)}.`);
    this.algorithm = algorithm;
    this.config = config;
  }

  /** The algorithm's name and its settings, one a line. */
  get info(): string {
    const settings = Object.entries(this.config).map(([name, value]) => {
      const isShort = Array.isArray(value) && value.length <= 12 && value.every(Number.isFinite);
      return `  ${name}: ${isShort ? `[${value.join(", ")}]` : value?.name || showValue(value)}`;
    });
    return [`${this.constructor.name} runs ${this.algorithm.name || "a function"}`, ...settings].join("\n");
  }

  /** Throws if the algorithm cannot take this. */
  abstract validateInput(data: Input): void;

  /** Throws if the algorithm should not have given this. */
  abstract validateOutput(result: Output): void;

  embed(data: Input): Output {
    return runSteps(this.#checkedSteps(data));
  }

  /** Gives what `embed` gives, and leaves the event loop free meanwhile. */
  async embedAsync(data: Input, options: AsyncOptions = {}): Promise<Output> {
    checkOptions(asyncFields, options, "embedAsync options");
    return runStepsAsync(this.#checkedSteps(data), options);
  }

  /** @internal The algorithm as a generator that yields its progress wherever `embedAsync` may pause it. */
  protected *steps(data: Input): Steps<Output> {
    yield;
    return this.algorithm(data, this.config);
  }

  *#checkedSteps(data: Input): Steps<Output> {
    this.validateInput(data);
    const result = yield* this.steps(data);
    this.validateOutput(result);
    return result;
  }
}

/** An embedder whose result is a graph with coordinates. */
export abstract class CoordinateEmbedder<Input, Config extends object> extends BaseEmbedder<
  Input,
  DataGraph,
  Config
> {
  validateOutput(result: DataGraph): void {
    if (!(result instanceof DataGraph))
      refuse(`The embedding algorithm must return a DataGraph, got ${showValue(result)}.`);
    if (!result.hasCoords) refuse("The embedding algorithm must give every node coordinates.");
  }

  /** `embed`, and how well the coordinates stand for the input. */
  embedWithFit(data: Input): Embedding {
    const graph = this.embed(data);
    const target = this.asGraph(data);
    target.coords = graph.everyNode((node) => target.hasNode(node))
      ? graph.coords
      : [...graph.coords.values()];
    return { graph, fit: this.measure(target) };
  }

  /** @internal */
  protected measure(graph: DataGraph): EmbeddingFit {
    return embeddingFit(graph);
  }

  /** @internal The input as a new graph. */
  protected abstract asGraph(data: Input): DataGraph;
}

/** Gives a graph coordinates. */
export class GraphToGraphEmbedder<Config extends object = object> extends CoordinateEmbedder<
  DataGraph,
  Config
> {
  validateInput(data: DataGraph): void {
    if (data instanceof DataGraph) return;
    refuse(
      `${this.constructor.name} embeds a DataGraph, got ${showValue(data)}. For a matrix, use DataGraph.fromMatrix(matrix).`,
    );
  }

  /** @internal */
  protected asGraph(data: DataGraph): DataGraph {
    return data.copy();
  }
}

/** Turns a matrix of couplings, symmetric or triangular, into a graph with coordinates. */
export class MatrixToGraphEmbedder<Config extends object = object> extends CoordinateEmbedder<
  MatrixLike,
  Config
> {
  /** The algorithm gets a symmetric copy of the matrix. */
  constructor(algorithm: EmbeddingAlgorithm<number[][], DataGraph, Config>, config?: Config) {
    super(algorithm as EmbeddingAlgorithm<MatrixLike, DataGraph, Config>, config);
  }

  validateInput(data: MatrixLike): void {
    if (data instanceof DataGraph) {
      refuse(
        `${this.constructor.name} embeds a matrix, got a graph. Pass graph.toMatrix(), or use embedByMethod, which keeps the ids.`,
      );
    }
    symmetricMatrix(data);
  }

  /** @internal */
  protected override steps(data: MatrixLike): Steps<DataGraph> {
    return super.steps(symmetricMatrix(data));
  }

  /** @internal */
  protected asGraph(data: MatrixLike): DataGraph {
    return DataGraph.fromMatrix(data);
  }
}
