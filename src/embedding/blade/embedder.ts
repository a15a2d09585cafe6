import type { DataGraph } from "../../graphs/data-graph.js";
import type { MatrixLike } from "../../graphs/matrix.js";
import { checkOptions } from "../../input/options.js";
import { checkedLater, positive, share, size, withDefault } from "../../input/rules.js";
import { runSteps, type Steps } from "../../numerics/steps.js";
import { MatrixToGraphEmbedder } from "../base-embedder.js";
import { normalised } from "../coupling-cost.js";
import { pointsFromRows, pointsToRows, scaled } from "../points.js";
import { checkStartCount, embedWith, toProblem } from "../problem.js";
import { BladeConfig, type BladeOptions, positionRows, walks, walksInUnits } from "./config.js";
import { type BladeWalks, stepForces } from "./forces.js";
import { BladeRun } from "./rounds.js";

/** The Balanced Latently Dimensional Embedder: forces in extra dimensions that are squeezed out. */
export class Blade extends MatrixToGraphEmbedder<BladeConfig> {
  constructor(options?: BladeOptions) {
    super(bladeEmbedding, new BladeConfig(options));
  }

  /** @internal */
  protected override steps(matrix: MatrixLike): Steps<DataGraph> {
    return bladeSteps(matrix, this.config);
  }
}

/** The positions that `Blade` finds, one row for each node. */
export function blade(matrix: MatrixLike, options?: BladeOptions): number[][] {
  return Array.from(bladeEmbedding(matrix, options).coords.values(), (point) => [...point]);
}

function bladeEmbedding(matrix: MatrixLike, options?: BladeOptions): DataGraph {
  return runSteps(bladeSteps(matrix, options));
}

export function bladeSteps(data: DataGraph | MatrixLike, options?: BladeOptions): Steps<DataGraph> {
  return embedWith((problem, config) => new BladeRun(problem, config).run(), data, new BladeConfig(options));
}

export interface UpdatePositionsOptions {
  /** One row for each node, in any number of dimensions. */
  readonly positions: readonly (readonly number[])[];
  /** The 1/r⁶ that each pair should have. */
  readonly targetInteractions: MatrixLike;
  /** Differences under this share of the largest exert no force. Default: 0. */
  readonly weightRelativeThreshold?: number;
  /** Closer pairs are pushed apart. */
  readonly minDist?: number;
  /** Nodes farther from the origin are pulled in. */
  readonly maxRadius?: number;
  /** One limit, or one each for the interactions, `minDist` and `maxRadius`. Default: none. */
  readonly maxDistanceToWalk?: number | BladeWalks;
  /** From 0, where steep pairs have priority, to 1, where all pairs are equal. Default: 0. */
  readonly regulationCursor?: number;
}

const updateOptions = {
  positions: positionRows,
  targetInteractions: checkedLater<MatrixLike>(),
  weightRelativeThreshold: withDefault(share, 0),
  minDist: withDefault(size, 0),
  maxRadius: withDefault(positive, Infinity),
  maxDistanceToWalk: withDefault(walks, Infinity),
  regulationCursor: withDefault(share, 0),
};

/** One step of BLaDE: the positions after moving towards the target interactions. */
export function updatePositions(options: UpdatePositionsOptions): number[][] {
  const checked = checkOptions(updateOptions, options, "updatePositions options");
  const { couplings, unit } = normalised(toProblem(checked.targetInteractions, {}).couplings);
  checkStartCount(checked.positions, couplings.count, "positions");
  const moved = stepForces(scaled(pointsFromRows(checked.positions), 1 / unit), couplings, {
    ...checked,
    walks: walksInUnits(checked.maxDistanceToWalk, unit),
    minDist: checked.minDist / unit,
    maxRadius: checked.maxRadius / unit,
  });
  return pointsToRows(scaled(moved, unit), couplings.count);
}
