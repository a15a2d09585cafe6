import { RydkitError } from "../../errors.js";
import { checkOptions } from "../../input/options.js";
import { refuse } from "../../input/refuse.js";
import { oneOf, optional } from "../../input/rules.js";
import { checkArity } from "../quantum/arguments.js";
import type { Mesh } from "./doppler-mesh.js";
import { Ensemble } from "./ensemble.js";
import { type Equations, weakened } from "./equations.js";
import { fadedDepths } from "./fading.js";
import { largestEntries } from "./mesh-error.js";
import { linearProbeShare, probeSusceptibility } from "./optics.js";
import type { Optics } from "./parameters.js";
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
  checkArity("solveSteadyState", arguments, 2);
  const checked = checkOptions(solveFields, options, "solveSteadyState options");
  const setup = new SolveSetup(sensor, checked, true);
  if (!setup.isSummed || setup.equations.doppler.length === 0) return solve(setup, checked, NO_AVERAGE);
  try {
    return await solve(setup, checked, { direction: 0, mesh: checked.dopplerMeshMethod && setup.mesh });
  } catch (error) {
    // Modes that nearly merge spoil the exact average, and leave solving class by class.
    if (!(error instanceof RydkitError && error.code === "not-converged")) throw error;
    return solve(
      setup,
      { ...checked, onProgress: (fraction) => fraction === 1 && checked.onProgress?.(1) },
      NO_AVERAGE,
    );
  }
}

/** The steady state, averaged exactly over the velocity along one direction, and on a mesh along any others. */
export async function solveDopplerAnalytic(
  sensor: Sensor,
  options: DopplerAnalyticOptions = {},
): Promise<SteadyStateSolution> {
  checkArity("solveDopplerAnalytic", arguments, 2);
  const { analyticAxis, ...checked } = checkOptions(analyticFields, options, "solveDopplerAnalytic options");
  const setup = new SolveSetup(sensor, { ...checked, doppler: true }, analyticAxis === undefined);
  const index = setup.equations.doppler.findIndex(
    ({ direction }) => direction === (analyticAxis ?? direction),
  );
  if (index < 0) {
    const where = analyticAxis === undefined ? "" : ` along axis ${analyticAxis}`;
    refuse(`No coupling has a wave vector${where}, so there is no Doppler shift to average.`);
  }
  return solve(setup, checked, { direction: index });
}

/** The direction of motion that the kernel averages over, on `mesh` or exactly. */
interface InnerAverage {
  readonly direction: number;
  readonly mesh?: Mesh;
}

const NO_AVERAGE: InnerAverage = { direction: -1 };
/** Of the optical depth. The last terms of a series are held to it, so the error is smaller. */
const FADING_TOLERANCE = 1e-4;

async function solve(
  setup: SolveSetup,
  options: SensorSolveOptions,
  { direction, mesh }: InnerAverage,
): Promise<SteadyStateSolution> {
  const { model, equations, treatment } = setup;
  const inner = equations.doppler[direction];
  const ensembleOf = (changed: Equations): Ensemble =>
    new Ensemble(
      changed,
      setup.mesh,
      equations.doppler.filter((motion) => motion !== inner),
    );
  const ensemble = ensembleOf(equations);
  const fading = fadingOptics(setup, ensemble);
  // How many solves a fading probe needs is not known ahead, so each takes a part of what is left.
  let done = 0;
  const run = (members: Ensemble, onMesh: Mesh | undefined, part: number) => {
    const [start, length] = [done, part * (1 - done)];
    done += length;
    const onProgress = (fraction: number): void => options.onProgress?.(start + length * fraction);
    return steadyStates(
      members,
      { treatment, average: inner && { matrix: inner.matrix, mesh: onMesh } },
      { ...options, onProgress },
    );
  };

  const sums = await run(ensemble, mesh, fading ? 0.2 : mesh ? 0.5 : 1);
  const exact = mesh ? await run(ensemble, undefined, fading ? 0.2 : 1) : sums;
  let errorEstimate = sums.errorEstimate + setup.meshError(ensemble, exact);
  const parts = setup.parts(ensemble, sums.data);
  if (mesh) {
    const { data } = setup.parts(ensemble, exact.data);
    const gaps = sums.data.map((value, at) => value - data[at]);
    errorEstimate += exact.errorEstimate + largestEntries(gaps, model.levels).any;
    setup.checkCoarseness(
      largestEntries(gaps, model.levels).coherence / largestEntries(data, model.levels).coherence,
    );
  }
  if (!fading) return new SteadyStateSolution(parts, setup.warnings, errorEstimate);

  const probes = fading.transitions.map(({ coupling }) => coupling);
  const slopes = (data: Float64Array, share: number): Float64Array => {
    const { re, im } = probeSusceptibility({ ...parts, data }, fading);
    const scale = fading.opticalLength / Math.sqrt(share);
    return new Float64Array(2 * im.length).map(
      (_, at) => scale * (at < im.length ? im[at] : re[at - im.length] / 2),
    );
  };
  const faded = await fadedDepths(
    async (share) =>
      slopes((await run(ensembleOf(weakened(equations, probes, share)), mesh, 0.15)).data, share),
    slopes(sums.data, 1),
    ensemble.points,
    { linearBelow: linearProbeShare(model, fading), tolerance: FADING_TOLERANCE },
  );
  options.onProgress?.(1);
  return new SteadyStateSolution({ ...parts, faded }, setup.warnings, errorEstimate);
}

/** The optics, if the probe is to be followed along the cell and has a susceptibility at every point. */
function fadingOptics(
  { model: { optics }, isSummed }: SolveSetup,
  { classes }: Ensemble,
): Optics | undefined {
  if (!optics?.isFading || (classes > 1 && !isSummed)) return undefined;
  const probes = optics.transitions.map(({ coupling }) => coupling);
  const isLit = probes.some(({ rabiFrequency: { value } }) =>
    typeof value === "number" ? value !== 0 : !value.includes(0),
  );
  return isLit && !probes.some(({ timeDependence }) => timeDependence) ? optics : undefined;
}
