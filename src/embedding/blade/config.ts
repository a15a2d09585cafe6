import type { Rule } from "../../input/rules.js";
import {
  callable,
  flag,
  list,
  listOr,
  number,
  object,
  optional,
  positive,
  refined,
  sizeOrInfinity,
  tuple,
  wholeBetween,
  wholeSize,
  wholeUpTo,
  withDefault,
} from "../../input/rules.js";
import { configClass, type EmbeddingOptions, embeddingOptions, type Settings } from "../config.js";
import type { BladeWalks } from "./forces.js";

/** What `onStep` is told after a step. Lengths and interactions are in the matrix's units. */
export interface BladeStep {
  /** Counts from 0 through all rounds. */
  readonly step: number;
  readonly round: number;
  /** From 0 to 1. */
  readonly progress: number;
  /** One row for each node, in the dimensions that the step worked in. */
  readonly positions: number[][];
  /** The present 1/r⁶, with `drawWeightedGraph`. */
  readonly interactions?: number[][];
  /** The present 1/r⁶ less the target, with `drawDifferences`. */
  readonly differences?: number[][];
}

/** The `compute…` options are functions of the progress through all rounds, from 0 to 1. */
export interface BladeOptions extends EmbeddingOptions {
  /** Each round goes from one number of dimensions to the next. The last is 2 or 3. Default: [5, 4, 3, 2, 2, 2]. */
  readonly dimensions?: readonly number[];
  /** A row for each node, in at most the first number of dimensions. Default: random. */
  readonly startingPositions?: readonly (readonly number[])[];
  /** Whether to squeeze out the axes of least variance, rather than the last ones. Default: true. */
  readonly pca?: boolean;
  /** Default: 200. */
  readonly stepsPerRound?: number;
  /** Differences under this share of the largest exert no force. Default: 0.1 throughout. */
  readonly computeWeightRelativeThreshold?: (progress: number) => number;
  /** How far a node may move in a step, given the largest radius allowed or, with no ratio, reached. */
  readonly computeMaxDistanceToWalk?: (progress: number, maxRadialDist: number) => number | BladeWalks;
  /** From 0, where steep pairs have priority, to 1, where all pairs are equal. Default: 0.1 throughout. */
  readonly computeRegulationCursor?: (progress: number) => number;
  /** Multiplies the distance ratio at the bounds of the rounds. Default: `defaultComputeRatioStepFactors`. */
  readonly computeRatioStepFactors?: (progress: number) => number;
  /** Where the default ratio factors start. Default: 2. */
  readonly startingRatioFactor?: number;
  /** The most rounds that are added while the distance ratio is not met. Default: 2. */
  readonly ratioRerun?: number;
  /** Called after each step that `drawSteps` selects. */
  readonly onStep?: (step: BladeStep) => void;
  /** The steps that `onStep` is called for: all, none, or those listed. Default: true. */
  readonly drawSteps?: boolean | readonly number[];
  /** Default: false. */
  readonly drawWeightedGraph?: boolean;
  /** Default: false. */
  readonly drawDifferences?: boolean;
}

/** Falls from twice the radius to 0, fast and then slowly. With no radius there is no limit. */
export function defaultComputeMaxDistanceToWalk(progress: number, maxRadialDist?: number | null): number {
  return maxRadialDist == null ? Infinity : 2 * maxRadialDist * (1 - progress) ** 2;
}

/** Falls from `start` to a little under 1, and then eases back towards 1. */
export function defaultComputeRatioStepFactors(progress: number, start = 2): number {
  return progress < 0.6 ? start + ((0.94 - start) * progress) / 0.6 : 0.94 + 0.1 * (progress - 0.6);
}

const aTenth = (): number => 0.1;

function callback<Name extends keyof BladeOptions>(): Rule<NonNullable<BladeOptions[Name]>> {
  return callable<NonNullable<BladeOptions[Name]>>();
}

export const positionRows = refined(
  list(list(number(), 1), 1),
  (rows) => rows.every((row) => row.length === rows[0].length),
  "every row must have the same length",
);

/** The options of `Blade`, checked and with their defaults. */
export class BladeConfig extends configClass<
  BladeOptions,
  Settings<BladeOptions, "startingPositions" | "computeRatioStepFactors" | "onStep">
>(
  "Blade",
  refined(
    object({
      ...embeddingOptions,
      dimensions: withDefault(
        refined(
          list(wholeBetween(2, 64), 0, 1000),
          (list) => list.at(-1) === 2 || list.at(-1) === 3,
          "the last must be 2 or 3",
        ),
        [5, 4, 3, 2, 2, 2],
      ),
      startingPositions: optional(positionRows),
      pca: withDefault(flag, true),
      stepsPerRound: withDefault(wholeUpTo(1e6), 200),
      computeWeightRelativeThreshold: withDefault(callback<"computeWeightRelativeThreshold">(), aTenth),
      computeMaxDistanceToWalk: withDefault(
        callback<"computeMaxDistanceToWalk">(),
        defaultComputeMaxDistanceToWalk,
      ),
      computeRegulationCursor: withDefault(callback<"computeRegulationCursor">(), aTenth),
      computeRatioStepFactors: optional(callback<"computeRatioStepFactors">()),
      startingRatioFactor: withDefault(positive, 2),
      ratioRerun: withDefault(wholeBetween(0, 1000), 2),
      onStep: optional(callback<"onStep">()),
      drawSteps: withDefault(listOr(list(wholeSize), flag), true),
      drawWeightedGraph: withDefault(flag, false),
      drawDifferences: withDefault(flag, false),
    }),
    ({ startingPositions, dimensions }) => !((startingPositions?.[0]?.length ?? 0) > dimensions[0]),
    "startingPositions must have no more columns than the first of dimensions",
  ),
) {}

const walk = sizeOrInfinity;

/** One limit for all three kinds of force, or one for each. */
export const walks = listOr(tuple(walk, walk, walk), walk);

export function walksInUnits(limit: number | BladeWalks, unit: number): BladeWalks {
  const [a, b, c] = typeof limit === "number" ? [limit, limit, limit] : limit;
  return [a / unit, b / unit, c / unit];
}
