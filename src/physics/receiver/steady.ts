// The receiver's steady state along the cell, averaged over velocity.
import type { ComplexArray } from "../../numerics/linear-algebra/complex.js";
import { type Mesh, thermalDensity } from "../sensors/doppler-mesh.js";
import { Ensemble } from "../sensors/ensemble.js";
import type { Equations } from "../sensors/equations.js";
import { fadedDepths, weakestShare } from "../sensors/fading.js";
import type { SensorRunOptions } from "../sensors/kernel-family.js";
import { steadyStates } from "../sensors/steady-states.js";
import {
  ABSORPTION,
  DISPERSION,
  depthPerAbsorption,
  LEVELS,
  linearProbeShare,
  type ReceiverParameters,
  receiverEquations,
} from "./model.js";

/** In units of the most probable speed, which is √2 σ. */
const GRID_REACH = 3.5 / Math.SQRT2;
const KEPT_REACH = 3 / Math.SQRT2;
const DEPTH_TOLERANCE = 1e-7;
export const AT_REST: Mesh = { velocities: Float64Array.of(0), weights: Float64Array.of(1) };

/** The even grid that the parameters ask for, or none for the exact average. */
export function requestedMesh({ velocityClasses }: ReceiverParameters): Mesh | undefined {
  if (velocityClasses === undefined) return undefined;
  const spacing = (2 * GRID_REACH) / (velocityClasses - 1);
  const velocities = Float64Array.from(
    { length: velocityClasses },
    (_, index) => index * spacing - GRID_REACH,
  ).filter((velocity) => Math.abs(velocity) <= KEPT_REACH);
  return { velocities, weights: velocities.map((velocity) => thermalDensity(velocity) * spacing) };
}

export async function averaged(
  equations: Equations,
  mesh: Mesh | undefined,
  options: SensorRunOptions,
): Promise<Float64Array> {
  const [motion] = equations.doppler;
  const average = motion && { matrix: motion.matrix, mesh };
  return (await steadyStates(new Ensemble(equations, AT_REST, []), { treatment: "summed", average }, options))
    .data;
}

/** The optical depth for each unit of rho(1, 0), where the probe has a `share` of its power. */
export function depthScale(parameters: ReceiverParameters, share: number): number {
  return depthPerAbsorption(parameters) / Math.sqrt(share);
}

/** k·L·χ under each constant RF amplitude, where the probe has a `share` of its power. */
export async function steadyResponse(
  parameters: ReceiverParameters,
  { fields, share, mesh }: { fields: Float64Array; share: number; mesh: Mesh | undefined },
  options: SensorRunOptions,
): Promise<ComplexArray> {
  const states = await averaged(receiverEquations(parameters, fields, share), mesh, options);
  const part = (unknown: number): Float64Array =>
    fields.map((_, index) => depthScale(parameters, share) * states[index * LEVELS ** 2 + unknown]);
  return { re: part(DISPERSION), im: part(ABSORPTION) };
}

/** The probe under constant RF amplitudes. */
export interface SteadyProbe {
  /** Of the whole cell, for each amplitude. */
  readonly depths: Float64Array;
  /** The share of the power that is left after each of `steps` even steps along the cell, from 1 at its start. */
  shares(amplitude: number, steps: number): number[];
}

export async function steadyProbe(
  parameters: ReceiverParameters,
  fields: Float64Array,
  options: SensorRunOptions,
): Promise<SteadyProbe> {
  const mesh = requestedMesh(parameters);
  const run = parameters.probeFading ? { ...options, onProgress: undefined } : options;
  const sample = async (share: number): Promise<Float64Array> =>
    (await steadyResponse(parameters, { fields, share, mesh }, run)).im;
  const entrance = await sample(1);
  if (!parameters.probeFading) return { depths: entrance, shares: (_, steps) => Array(steps + 1).fill(1) };
  const { depths, table } = await fadedDepths(sample, entrance, fields.length, {
    linearBelow: linearProbeShare(parameters),
    tolerance: DEPTH_TOLERANCE,
  });
  options.onProgress?.(1);
  return {
    depths,
    shares(amplitude, steps) {
      const faded = [0];
      for (let step = 0; step < steps; step++) faded.push(table.advance(amplitude, faded[step], 1 / steps));
      return faded.map((depth) => Math.max(Math.exp(-depth), weakestShare(linearProbeShare(parameters))));
    },
  };
}
