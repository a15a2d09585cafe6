import { checkOptions, checkValue } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import {
  atLeast,
  between,
  callable,
  checkedLater,
  number,
  numberList,
  optional,
  positive,
  refined,
  size,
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
import { SensorSolution, TimeSolution } from "./solution.js";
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
  options?: SolveTimeOptions,
): Promise<TimeSolution>;
/** The state at rising `times` in µs, at every point of the scan. It starts at 0, which need not be among them. */
export async function solveTime(
  sensor: Sensor,
  times: ArrayLike<number>,
  options?: SolveTimeOptions,
): Promise<TimeSolution>;
export async function solveTime(
  sensor: Sensor,
  when: number | ArrayLike<number>,
  ...rest: unknown[]
): Promise<TimeSolution> {
  const times = outputTimes(when, rest[0]);
  const endTime = times[times.length - 1];
  const [options = {}, ...extra] = rest.slice(typeof when === "object" ? 0 : 1);
  if (extra.some((argument) => argument !== undefined)) refuse("solveTime takes nothing after its options.");
  const checked = checkOptions(timeFields, options, "solveTime options");
  const { initialState, tolerance, stepper, scanStep = endTime / DEFAULT_SCANS } = checked;
  checkValue(atLeast(endTime / MAX_SCANS), scanStep, "scanStep");
  const setup = new SolveSetup(sensor, checked, !(initialState instanceof SensorSolution));
  const { equations, mesh, treatment } = setup;
  const { drives } = equations;
  const ensemble = new Ensemble(equations, mesh, equations.doppler);
  const start = initialState === undefined ? undefined : initialStates(initialState, ensemble);

  const scan =
    drives.channels > 0 ? scanTimes(endTime, drives.breakpoints, scanStep) : Float64Array.of(0, endTime);
  const table = await runStepsAsync(tabulateDrives(drives, scan, tolerance), { signal: checked.signal });

  const observed = [...Array(equations.size).keys()];
  const evolution = { times, observed, table, tolerance, treatment, stepper, initialState: start };
  const sums = await evolve(ensemble, evolution, checked);
  // No step is shorter than about a radian, and the equations do not amplify an error.
  const errorEstimate = tolerance * sums.radians + setup.meshError(ensemble, sums);
  const parts = setup.parts(ensemble, sums.data, { label: "time", values: times });
  return new TimeSolution(parts, setup.warnings, errorEstimate);
}

function outputTimes(when: number | ArrayLike<number>, numPoints: unknown): Float64Array {
  if (typeof when === "object") {
    const isRising = (times: number[]): boolean =>
      times.every((time, at) => at === 0 || time > times[at - 1]);
    const rising = refined(numberList(size, 1, MAX_OUTPUTS), isRising, "expected rising times");
    const rule = refined(rising, (times) => times[times.length - 1] > 0, "expected a time after 0");
    return Float64Array.from(checkValue(rule, when, "list of times"));
  }
  checkValue(positive, when, "endTime");
  const length = checkValue(wholeBetween(2, MAX_OUTPUTS), numPoints, "numPoints");
  return Float64Array.from({ length }, (_, index) => when * (index / (length - 1)));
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
