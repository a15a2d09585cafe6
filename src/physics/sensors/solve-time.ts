import { checkOptions, checkValue } from "../../input/options.js";
import {
  atLeast,
  between,
  callable,
  checkedLater,
  number,
  optional,
  positive,
  wholeBetween,
  withDefault,
} from "../../input/rules.js";
import type { Stepper } from "../../numerics/ode/stepper.js";
import { segmentEdges } from "../../numerics/ode/times.js";
import { runStepsAsync } from "../../numerics/steps.js";
import { tabulateDrives } from "./drive-table.js";
import { Ensemble } from "./ensemble.js";
import { evolve } from "./evolve.js";
import { initialStates, type SensorState } from "./initial-state.js";
import type { Sensor } from "./sensor.js";
import { TimeSolution } from "./solution.js";
import { type SensorSolveOptions, SolveSetup, solveFields } from "./solve-options.js";

export interface SolveTimeOptions extends SensorSolveOptions {
  /** Default: the steady state with every field at its value at t = 0. */
  readonly initialState?: SensorState;
  /** The error allowed in ρ at each step. Default: 1e-10. */
  readonly tolerance?: number;
  /** Time dependences are read at least this often, in µs, so that no longer pulse is missed. Default: endTime / 8192. */
  readonly scanStep?: number;
  /** Replaces the Taylor series, and runs on one thread. */
  readonly stepper?: Stepper;
}

const DEFAULT_SCANS = 8192;
const MAX_SCANS = 1e7;
const MAX_OUTPUTS = 1e7;
/** Between two breakpoints. */
const MIN_SCANS = 16;

const timeFields = {
  ...solveFields,
  initialState: optional(checkedLater<SensorState>()),
  tolerance: withDefault(between(1e-14, 1e-3), 1e-10),
  scanStep: optional(number()),
  stepper: optional(callable<Stepper>()),
};

/** The state at `numPoints` even times from 0 to `endTime` µs, at every point of the scan. */
export async function solveTime(
  sensor: Sensor,
  endTime: number,
  numPoints: number,
  options: SolveTimeOptions = {},
): Promise<TimeSolution> {
  checkValue(positive, endTime, "endTime");
  checkValue(wholeBetween(2, MAX_OUTPUTS), numPoints, "numPoints");
  const checked = checkOptions(timeFields, options, "solveTime options");
  const { initialState, tolerance, stepper, scanStep = endTime / DEFAULT_SCANS } = checked;
  checkValue(atLeast(endTime / MAX_SCANS), scanStep, "scanStep");
  const setup = new SolveSetup(sensor, checked);
  const { equations, mesh, treatment } = setup;
  const { drives, size } = equations;
  const ensemble = new Ensemble(equations, mesh, equations.doppler);
  const start = initialState === undefined ? undefined : initialStates(initialState, ensemble);

  const scan =
    drives.channels > 0 ? scanTimes(endTime, drives.breakpoints, scanStep) : Float64Array.of(0, endTime);
  const table = await runStepsAsync(tabulateDrives(drives, scan, tolerance), { signal: checked.signal });
  const times = Float64Array.from({ length: numPoints }, (_, index) => endTime * (index / (numPoints - 1)));
  const observed = [...Array(size).keys()];
  const evolution = { times, observed, table, tolerance, treatment, stepper, initialState: start };
  const data = await evolve(ensemble, evolution, checked);
  return new TimeSolution(setup.parts(ensemble, data, { label: "time", values: times }), setup.warnings);
}

function scanTimes(endTime: number, breakpoints: readonly number[], scanStep: number): Float64Array {
  const edges = segmentEdges(0, endTime, breakpoints);
  const times: number[] = [];
  for (let edge = 1; edge < edges.length; edge++) {
    const width = edges[edge] - edges[edge - 1];
    const count = Math.max(MIN_SCANS, Math.ceil(width / scanStep));
    for (let index = 0; index < count; index++) times.push(edges[edge - 1] + width * (index / count));
  }
  times.push(endTime);
  return Float64Array.from(times);
}
