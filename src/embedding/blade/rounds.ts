import { RydkitError } from "../../errors.js";
import { checkValue } from "../../input/options.js";
import { positive, share } from "../../input/rules.js";
import { toPrincipalAxes } from "../../numerics/projections.js";
import { Random } from "../../numerics/random.js";
import type { Steps } from "../../numerics/steps.js";
import { type Couplings, normalised } from "../coupling-cost.js";
import { isWithinRatio } from "../distance-ratio.js";
import { fitWithinRatio } from "../fit-within-ratio.js";
import { extent, type Points, pointsFromRows, pointsToRows, scaled, squaredDistance } from "../points.js";
import { checkStartCount, type Problem } from "../problem.js";
import { type BladeConfig, defaultComputeRatioStepFactors, walks, walksInUnits } from "./config.js";
import { applyMoves, type BladeWalks, stepForces } from "./forces.js";

/** In an added round the interactions move a node by at most this share of the smallest distance. */
const RERUN_WALK = 0.02;
/** The share of its last move that a node repeats, without which loose parts of a layout only creep. */
const MOMENTUM = 0.91;

/** BLaDE: forces act in several dimensions, of which each round squeezes out the last. */
export class BladeRun {
  readonly #config: BladeConfig;
  readonly #couplings: Couplings;
  readonly #unit: number;
  readonly #maxRatio: number;
  readonly #random: Random;
  #points: Points = new Float64Array(0);
  #lastMoves: Points = new Float64Array(0);
  #step = 0;

  constructor(problem: Problem, config: BladeConfig) {
    if (config.dimensions.at(-1) === 3 && problem.maxRatio < Infinity) {
      throw new RydkitError(
        "unsupported",
        "A distance ratio is kept only in the plane: end dimensions with 2.",
      );
    }
    ({ couplings: this.#couplings, unit: this.#unit } = normalised(problem.couplings));
    this.#config = config;
    this.#maxRatio = problem.maxRatio;
    this.#random = new Random(config.seed);
  }

  *run(): Steps<Points> {
    const { dimensions, startingPositions, ratioRerun } = this.#config;
    const { count } = this.#couplings;
    if (startingPositions) {
      checkStartCount(startingPositions, count, "startingPositions");
      this.#points = scaled(pointsFromRows(startingPositions), 1 / this.#unit);
    }
    if (count === 1) return new Float64Array(dimensions[dimensions.length - 1]);
    const rounds = Math.max(dimensions.length - 1, 1);
    for (let round = 0; round < rounds; round++) {
      yield* this.#round(round, rounds, dimensions[round], dimensions[round + 1] ?? dimensions[round]);
    }
    for (let rerun = 0; rerun < ratioRerun && !isWithinRatio(this.#points, this.#maxRatio); rerun++) {
      yield* this.#rerun(rounds + rerun);
    }
    return scaled(yield* fitWithinRatio(this.#points, this.#couplings, this.#maxRatio), this.#unit);
  }

  *#round(round: number, rounds: number, from: number, to: number): Steps<void> {
    const { count } = this.#couplings;
    const { stepsPerRound, pca } = this.#config;
    this.#lift(Math.max(from, to));
    if (pca && to < from) this.#points = toPrincipalAxes(this.#points, count);
    const [firstRatio, lastRatio] = [round, round + 1].map((bound) => this.#ratioAt(bound / rounds));
    const thickness = Math.hypot(...this.#points.subarray(to * count));
    this.#lastMoves = new Float64Array(this.#points.length);
    for (let step = 1; step <= stepsPerRound; step++) {
      const done = step / stepsPerRound;
      const progress = (round + (step - 1) / stepsPerRound) / rounds;
      this.#move(progress, firstRatio === Infinity ? Infinity : firstRatio + (lastRatio - firstRatio) * done);
      const squeezed = this.#points.subarray(to * count);
      const shrink = Math.min((thickness * (1 - done)) / Math.hypot(...squeezed) || 0, 1);
      for (let k = 0; k < squeezed.length; k++) squeezed[k] *= shrink;
      this.#report(round, progress);
      yield progress;
    }
    this.#points = this.#points.slice(0, to * count);
  }

  /** A round in which the limits on distance come first. */
  *#rerun(round: number): Steps<void> {
    const { stepsPerRound } = this.#config;
    for (let step = 0; step < stepsPerRound && !isWithinRatio(this.#points, this.#maxRatio); step++) {
      this.#move(1, 0.98 * this.#maxRatio, RERUN_WALK * (1 - step / stepsPerRound));
      this.#report(round, 1);
      yield;
    }
  }

  #move(progress: number, ratio: number, rerunWalk?: number): void {
    const config = this.#config;
    const { count } = this.#couplings;
    this.#centre();
    const { spacing, radius } = extent(this.#points, count);
    // A pair closer than the strongest coupling asks for gives way first; beyond that, both ends give.
    const minDist = Math.min(radius / ratio, Math.sqrt((Math.max(spacing, 1) * radius) / ratio));
    const isBinding = radius > ratio * spacing;
    const maxRadius = isBinding ? ratio * minDist : Infinity;
    const reach = (ratio === Infinity ? Math.max(radius, 1) : ratio * Math.max(minDist, 0.1)) * this.#unit;
    const limit = config.computeMaxDistanceToWalk(progress, reach);
    const allowed: BladeWalks =
      rerunWalk === undefined
        ? walksInUnits(checkValue(walks, limit, "result of computeMaxDistanceToWalk"), this.#unit)
        : [rerunWalk * spacing, Infinity, Infinity];
    const points = this.#points;
    const ahead = points.map((value, k) => value + MOMENTUM * this.#lastMoves[k]);
    const moved = stepForces(rerunWalk === undefined ? ahead : points, this.#couplings, {
      weightRelativeThreshold: shareFrom(config, "computeWeightRelativeThreshold", progress),
      regulationCursor: shareFrom(config, "computeRegulationCursor", progress),
      walks: allowed,
      minDist: isBinding ? minDist : 0,
      maxRadius,
    });
    this.#lastMoves = moved.map((value, k) => value - points[k]);
    applyMoves(points, this.#lastMoves, count, isBinding ? Math.max(...allowed) : allowed[0]);
  }

  #ratioAt(progress: number): number {
    const { computeRatioStepFactors: compute, startingRatioFactor } = this.#config;
    const factor = compute
      ? compute(progress)
      : defaultComputeRatioStepFactors(progress, startingRatioFactor);
    return this.#maxRatio * checkValue(positive, factor, "result of computeRatioStepFactors");
  }

  /** Adds random axes: wide ones for a random start, and thin ones that leave a layout as it is. */
  #lift(dimensions: number): void {
    const { count } = this.#couplings;
    const points = this.#points;
    const width = points.length === 0 ? count ** (1 / dimensions) : 0.1;
    this.#points = new Float64Array(dimensions * count).map(
      (_, k) => points[k] ?? this.#random.uniform(-width, width),
    );
  }

  #centre(): void {
    const { count } = this.#couplings;
    for (let axis = 0; axis < this.#points.length; axis += count) {
      const values = this.#points.subarray(axis, axis + count);
      const mean = values.reduce((sum, value) => sum + value) / count;
      for (let i = 0; i < count; i++) values[i] -= mean;
    }
  }

  #report(round: number, progress: number): void {
    const { onStep, drawSteps, drawWeightedGraph, drawDifferences } = this.#config;
    const step = this.#step++;
    if (!onStep || !(typeof drawSteps === "boolean" ? drawSteps : drawSteps.includes(step))) return;
    const { count, values } = this.#couplings;
    const points = scaled(this.#points, this.#unit);
    const positions = pointsToRows(points, count);
    const interactionsLess = (targetShare: number): number[][] =>
      positions.map((_, i) =>
        positions.map((_, j) =>
          i === j ? 0 : squaredDistance(points, count, i, j) ** -3 - targetShare * values[i * count + j],
        ),
      );
    onStep({
      step,
      round,
      progress,
      positions,
      ...(drawWeightedGraph && { interactions: interactionsLess(0) }),
      ...(drawDifferences && { differences: interactionsLess(this.#unit ** -6) }),
    });
  }
}

function shareFrom(
  config: BladeConfig,
  option: "computeWeightRelativeThreshold" | "computeRegulationCursor",
  progress: number,
): number {
  return checkValue(share, config[option](progress), `result of ${option}`);
}
