// Homodyne and heterodyne detection (Wiseman and Milburn, Quantum Measurement and Control, chapter 4).

import { RydkitError } from "../../errors.js";
import { checkLimit } from "../../input/limits.js";
import { refuse } from "../../input/refuse.js";
import { complex } from "../../numerics/linear-algebra/complex.js";
import { norm } from "../../numerics/linear-algebra/vectors.js";
import type { PathResult } from "../../numerics/ode/flow-slot.js";
import { runLinearFlow } from "../../numerics/ode/linear-flow.js";
import { checkTimes } from "../../numerics/ode/times.js";
import { Random } from "../../numerics/random.js";
import { checkArity } from "../quantum/arguments.js";
import type { Qobj } from "../quantum/qobj.js";
import { ENSEMBLE_OPTIONS, Ensemble, type EnsembleOptions } from "./ensemble.js";
import { checkKet, initialDensity } from "./evolve.js";
import { type Equation, Model } from "./model.js";
import {
  checkSolverOptions,
  INTEGRATION_OPTIONS,
  type IntegrationOptions,
  OUTPUT_OPTIONS,
  type OutputOptions,
} from "./options.js";
import { Readout, splitVectors } from "./readout.js";
import type { Trajectory, TrajectoryEvolution } from "./result.js";
import type { Hamiltonian, JumpOperator } from "./terms.js";

export interface SsesolveOptions extends IntegrationOptions, OutputOptions, EnsembleOptions {
  /** The jump operators whose output is measured, each with the square root of its rate. */
  readonly scOps: readonly JumpOperator[];
  /** Measures both quadratures of each. Default: homodyne detection of C + C†. */
  readonly heterodyne?: boolean;
  /** The error allowed in the state of a typical trajectory. That of the means is far smaller. Default: 1e-2. */
  readonly tolerance?: number;
  /** The longest step, in place of a `tolerance`. */
  readonly dt?: number;
  /** Keeps each trajectory's `measurement` and `dW`. Default: true. */
  readonly storeMeasurement?: boolean;
}

export interface SmesolveOptions extends SsesolveOptions {
  /** Jump operators that nobody watches. */
  readonly cOps?: readonly JumpOperator[];
}

const OPTIONS = [
  ...INTEGRATION_OPTIONS,
  ...OUTPUT_OPTIONS,
  ...ENSEMBLE_OPTIONS,
  "scOps",
  "heterodyne",
  "dt",
  "storeMeasurement",
] as const;
const DEFAULT_TOLERANCE = 1e-2;
const MAX_STEPS = 2 ** 30;
/** The trajectories that are run twice, the second time with double steps. */
const PILOTS = 4;
/** An error of order ½, as under noises that do not commute, is 1/(√2 − 1) times the change from doubling. One noise needs less. */
const SAFETY = 2.5;
const MAX_SHRINKING = 4;
/** A chaotic trajectory never settles, though its statistics do. So the default tolerance is not pursued far. */
const ROUNDS = { byDefault: 5, onRequest: 10 };

/** Trajectories of a ket under continuous measurement. Their mean solves the Lindblad equation. */
export async function ssesolve(
  hamiltonian: Hamiltonian,
  initial: Qobj,
  times: ArrayLike<number>,
  options: SsesolveOptions,
): Promise<TrajectoryEvolution> {
  checkArity("ssesolve", arguments, 4);
  checkSolverOptions("ssesolve", options, OPTIONS);
  return solve("ket", hamiltonian, initial, times, options);
}

/** Trajectories of a density matrix under continuous measurement, with losses that are not measured. */
export async function smesolve(
  hamiltonian: Hamiltonian,
  initial: Qobj,
  times: ArrayLike<number>,
  options: SmesolveOptions,
): Promise<TrajectoryEvolution> {
  checkArity("smesolve", arguments, 4);
  checkSolverOptions("smesolve", options, [...OPTIONS, "cOps"]);
  return solve("density", hamiltonian, initial, times, options);
}

async function solve(
  kind: "ket" | "density",
  hamiltonian: Hamiltonian,
  initial: Qobj,
  times: ArrayLike<number>,
  options: SmesolveOptions,
): Promise<TrajectoryEvolution> {
  checkTimes(times);
  const { scOps, cOps, heterodyne, storeMeasurement = true } = options;
  if (!scOps?.length) refuse("Continuous measurement needs scOps: the jump operators that are measured.");
  if (options.dt && options.tolerance) refuse("Give dt or tolerance, not both: each sets the step.");
  const quadratures = heterodyne ? [Math.SQRT1_2, complex(0, -Math.SQRT1_2)] : [1];
  const model = new Model(hamiltonian, cOps, scOps, quadratures);
  const recordCount = storeMeasurement ? scOps.length * quadratures.length : 0;
  const readout = new Readout(options, model.sizes, kind);
  const ensemble = new Ensemble(readout, times, options, recordCount);
  const [start, end, fit] = [times[0], times[times.length - 1], { ...options, tolerance: undefined }];
  if (kind === "ket") checkKet(initial, model.sizes, "smesolve");
  const vector = kind === "ket" ? initial.unit().dense().data : initialDensity(initial, model.sizes);
  const smooth = await (kind === "ket"
    ? model.ketEquation(start, end, fit)
    : model.densityEquation(start, end, fit, true));
  const { equation, error } = await chooseStep(smooth, vector, times, ensemble.seed, options);

  const recordsOf = ({ values }: PathResult): Partial<Trajectory> => {
    const series = (
      monitor: number,
      value: (signal: number, noise: number, interval: number) => number,
    ): Float64Array =>
      new Float64Array(times.length - 1).map((_, k) => {
        const at = 2 * ((k + 1) * (readout.count + recordCount) + readout.count + monitor);
        return value(values[at], values[at + 1], times[k + 1] - times[k]);
      });
    const gain = heterodyne ? Math.SQRT2 : 1;
    return {
      measurement: smooth.monitors.map((_, k) =>
        series(k, (signal, noise, interval) => (gain * (signal + noise)) / (interval || 1)),
      ),
      dW: smooth.monitors.map((_, k) => series(k, (_signal, noise) => noise)),
    };
  };
  const result = await ensemble.run(equation, vector, options, storeMeasurement ? recordsOf : undefined);
  return { ...result, errorEstimate: result.errorEstimate + error };
}

/** Shortens the step until the first trajectories change little when it is doubled. */
async function chooseStep(
  smooth: Equation,
  initial: Float64Array,
  times: ArrayLike<number>,
  seed: number,
  options: SsesolveOptions,
): Promise<{ equation: Equation; error: number }> {
  const { dt, tolerance = DEFAULT_TOLERANCE, signal, threads } = options;
  const { system, drive, monitors } = smooth;
  const duration = times[times.length - 1] - times[0] || 1;
  const rate = monitors.reduce(
    (sum, { matrix }) => sum + matrix.normBound() ** 2 / 2,
    system.constant.normBound() + (drive.area + 1) / duration,
  );
  const longestInterval = Array.from(times).reduce(
    (longest, time, k) => Math.max(longest, time - times[Math.max(k - 1, 0)]),
    0,
  );
  // Even a double step must stay where Runge and Kutta's method is stable.
  let step = Math.min(dt ?? Infinity, 1 / rate, longestInterval / 4 || Infinity);
  for (let round = 1; ; round++) {
    checkLimit(Math.round(duration / step), MAX_STEPS, "The number of steps in a trajectory");
    const equation = {
      ...smooth,
      tolerance: tolerance / 10,
      system: { ...system, diffusion: { monitors, step, reach: step * rate } },
    };
    let fine: Float64Array[] = [];
    let squares = 0;
    await runLinearFlow(
      {
        ...equation,
        times,
        observed: { forms: [] },
        keepsStates: true,
        pathCount: 2 * PILOTS,
        path: (index) => ({
          initial,
          random: new Random(seed, index >> 1),
          isCoarse: index % 2 === 1,
        }),
        onPath(index, { states }) {
          const vectors = splitVectors(states.slice(), initial.length);
          if (index % 2 === 0) fine = vectors;
          else
            squares +=
              fine.reduce(
                (most, vector, k) =>
                  Math.max(most, norm(vector.map((part, at) => part - vectors[k][at])) / norm(vector)),
                0,
              ) ** 2;
        },
      },
      { signal, threads },
    );
    const error =
      (monitors.length > 1 ? SAFETY : SAFETY / 2) * Math.sqrt(squares / PILOTS) + 1e-3 * tolerance;
    if (dt || error <= tolerance || (!options.tolerance && round === ROUNDS.byDefault))
      return { equation, error };
    if (round === ROUNDS.onRequest) {
      const message = `Trajectories still change by ${error.toPrecision(2)} with steps of ${step.toPrecision(2)}, over the tolerance of ${tolerance}. Give dt instead: means converge even where single trajectories do not.`;
      throw new RydkitError("not-converged", message, { error, step, tolerance });
    }
    // The first error is mostly that of the drift, which falls faster.
    step *= Math.max(1 / MAX_SHRINKING, 0.8 * (tolerance / error) ** (round === 1 ? 1 / 3 : 2 / 3));
  }
}
