// The means over many trajectories, whether they jump or diffuse.
import { checkLimit } from "../../input/limits.js";
import { freshSeed, type SeedOptions, type ThreadOptions } from "../../input/options.js";
import { ComplexMatrix } from "../../numerics/linear-algebra/complex-matrix.js";
import { addScaled } from "../../numerics/linear-algebra/vectors.js";
import type { PathResult } from "../../numerics/ode/flow-slot.js";
import { runLinearFlow } from "../../numerics/ode/linear-flow.js";
import { Random } from "../../numerics/random.js";
import { RunningMean } from "../../numerics/running-mean.js";
import type { AsyncOptions } from "../../numerics/steps.js";
import { squareOperator } from "../quantum/qobj.js";
import { product } from "../quantum/subsystems.js";
import type { Equation } from "./model.js";
import type { Readout } from "./readout.js";
import { type Trajectory, type TrajectoryEvolution, toSeries } from "./result.js";

const MAX_KEPT_NUMBERS = 2 ** 26;

export interface EnsembleOptions extends SeedOptions, ThreadOptions, AsyncOptions {
  /** The number of trajectories. Default: 500. */
  readonly ntraj?: number;
  /** Keeps each trajectory's expectation values and states, not only their means. */
  readonly keepRuns?: boolean;
}

export const ENSEMBLE_OPTIONS = ["ntraj", "seed", "threads", "keepRuns"] as const;

export class Ensemble {
  readonly count: number;
  readonly seed: number;
  readonly #keepsRuns: boolean;
  readonly #readout: Readout;
  readonly #times: ArrayLike<number>;

  /** `recordCount` is the number of records that each trajectory keeps. */
  constructor(readout: Readout, times: ArrayLike<number>, options: EnsembleOptions, recordCount = 0) {
    const { ntraj = 500, seed = freshSeed(), keepRuns = false } = options;
    [this.count, this.seed, this.#keepsRuns, this.#readout, this.#times] = [
      ntraj,
      seed,
      keepRuns,
      readout,
      times,
    ];
    const levels = readout.storesStates ? product(readout.sizes) : 0;
    const perRun = recordCount + (keepRuns ? readout.count + (readout.isKet ? levels : levels ** 2) : 0);
    const names = recordCount > 0 ? "storeStates, storeMeasurement and keepRuns" : "storeStates and keepRuns";
    checkLimit(
      times.length * (ntraj * perRun + levels ** 2),
      MAX_KEPT_NUMBERS,
      `The number of values that ${names} would keep`,
    );
  }

  async run(
    equation: Equation,
    initial: Float64Array,
    options: AsyncOptions & ThreadOptions,
    recordsOf?: (path: PathResult) => Partial<Trajectory>,
  ): Promise<TrajectoryEvolution> {
    const [readout, times] = [this.#readout, this.#times];
    const levels = product(readout.sizes);
    const expectations = new RunningMean(2 * readout.count * times.length);
    // Each is the transpose, which is what stacked columns are.
    const densities = readout.storesStates ? Array.from(times, () => new ComplexMatrix(levels, levels)) : [];
    const trajectories: Trajectory[] = [];
    let errorEstimate = 0;
    await runLinearFlow(
      {
        ...equation,
        ...readout.request,
        times,
        pathCount: this.count,
        path: (index) => ({ initial, random: new Random(this.seed, index) }),
        onPath: (_, path) => {
          const values = readout.values(times, path);
          const vectors = readout.storesStates ? readout.vectors(path.states) : [];
          expectations.add(values);
          vectors.forEach((vector, k) => {
            if (readout.isKet) addProjector(densities[k], vector, 1 / this.count);
            else addScaled(densities[k].data, 0, vector, 0, levels ** 2, 1 / this.count, 0);
          });
          errorEstimate = Math.max(errorEstimate, path.error);
          const run = this.#keepsRuns && {
            expect: toSeries(values, readout.count),
            states: vectors.map((vector) => readout.toState(vector)),
          };
          trajectories.push({ jumps: path.jumps, ...recordsOf?.(path), ...run });
        },
      },
      options,
    );
    return {
      times: Float64Array.from(times),
      expect: toSeries(expectations.mean, readout.count),
      standardErrors: toSeries(expectations.standardError(), readout.count),
      states: densities.map((density) => squareOperator(density.transpose(), readout.sizes)),
      trajectories,
      seed: this.seed,
      errorEstimate,
    };
  }
}

function addProjector({ rows, data }: ComplexMatrix, ket: Float64Array, weight: number): void {
  for (let column = 0; column < rows; column++)
    addScaled(data, column * rows, ket, 0, rows, weight * ket[2 * column], -weight * ket[2 * column + 1]);
}
