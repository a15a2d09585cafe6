import { checkOptions } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { oneOf, optional } from "../../input/rules.js";
import type { Mesh } from "./doppler-mesh.js";
import { Ensemble } from "./ensemble.js";
import type { Sensor } from "./sensor.js";
import { SteadyStateSolution } from "./solution.js";
import { type SensorSolveOptions, SolveSetup, solveFields } from "./solve-options.js";
import { steadyStates } from "./steady-states.js";

export interface DopplerAnalyticOptions
  extends Omit<SensorSolveOptions, "doppler" | "sumDoppler" | "weightDoppler"> {
  /** The direction (0, 1 or 2 for x, y or z) to average exactly. Default: the first with a Doppler shift. */
  readonly analyticAxis?: number;
}

const { doppler: _doppler, sumDoppler: _sum, weightDoppler: _weight, ...meshFields } = solveFields;
const analyticFields = { ...meshFields, analyticAxis: optional(oneOf(0, 1, 2)) };

/** The steady state at every point of the scan. Time dependences are held at their value at t = 0. */
export async function solveSteadyState(
  sensor: Sensor,
  options: SensorSolveOptions = {},
): Promise<SteadyStateSolution> {
  const checked = checkOptions(solveFields, options, "solveSteadyState options");
  const setup = new SolveSetup(sensor, checked);
  return solve(setup, checked, setup.treatment === "summed" ? 0 : -1, setup.mesh);
}

/** The steady state, averaged exactly over the velocity along one direction, and on a mesh along any others. */
export async function solveDopplerAnalytic(
  sensor: Sensor,
  options: DopplerAnalyticOptions = {},
): Promise<SteadyStateSolution> {
  const { analyticAxis, ...checked } = checkOptions(analyticFields, options, "solveDopplerAnalytic options");
  const setup = new SolveSetup(sensor, { ...checked, doppler: true });
  const index = setup.equations.doppler.findIndex(
    ({ direction }) => direction === (analyticAxis ?? direction),
  );
  if (index < 0) {
    const where = analyticAxis === undefined ? "" : ` along axis ${analyticAxis}`;
    refuse(`No coupling has a wave vector${where}, so there is no Doppler shift to average.`);
  }
  return solve(setup, checked, index);
}

/** The kernel averages over the direction of motion at `averaged`, if there is one, on `mesh` or exactly. */
async function solve(
  setup: SolveSetup,
  options: SensorSolveOptions,
  averaged: number,
  mesh?: Mesh,
): Promise<SteadyStateSolution> {
  const { equations, treatment } = setup;
  const inner = equations.doppler[averaged];
  const ensemble = new Ensemble(
    equations,
    setup.mesh,
    equations.doppler.filter((motion) => motion !== inner),
  );
  const average = inner && { matrix: inner.matrix, mesh };
  const { data, errorEstimate } = await steadyStates(ensemble, { treatment, average }, options);
  return new SteadyStateSolution(setup.parts(ensemble, data), setup.warnings, errorEstimate);
}
