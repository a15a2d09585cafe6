// The probe's way through the cell under a varying RF field. Light crosses the cell at once, so with a the
// probe's field over its resting value at z, da/dz = (i/2)(kLχ[a] − kLχ at rest) a holds at every time.
// Each slope is a whole solve of the atoms in time, driven by the probe that has come that far.

import { type Complex, type ComplexArray, complex } from "../../numerics/linear-algebra/complex.js";
import { runStepsAsync } from "../../numerics/steps.js";
import type { Mesh } from "../sensors/doppler-mesh.js";
import { tabulateDrives } from "../sensors/drive-table.js";
import { Ensemble } from "../sensors/ensemble.js";
import { evolve } from "../sensors/evolve.js";
import type { SensorRunOptions } from "../sensors/kernel-family.js";
import { largestSize } from "../sensors/parameters.js";
import { fastAtomsFilter, filtered } from "./fast-atoms.js";
import { ABSORPTION, DISPERSION, type ReceiverParameters, receiverEquations } from "./model.js";
import { padded, timeDependenceOf } from "./sampled-field.js";
import { depthScale, requestedMesh, steadyProbe, steadyResponse } from "./steady.js";

export interface Discretisation {
  /** For a share of the probe's power. */
  meshAt(share: number): Mesh;
  /** How often the atoms are solved along the cell: 1, 2 or a multiple of 4. */
  readonly solves: number;
  /** The probe's samples for each of the field's. */
  readonly oversampling: number;
  /** Of the fitted fields, as a share of their range, and of ρ at each step. */
  readonly fitTolerance: number;
  readonly stepTolerance: number;
}

/** Runge–Kutta rules in which each stage uses only the one before: where each looks, and what it weighs. */
const RULES: Record<number, { places: number[]; weights: number[] }> = {
  1: { places: [0], weights: [1] },
  2: { places: [0, 0.5], weights: [0, 1] },
  4: { places: [0, 0.5, 0.5, 1], weights: [1 / 6, 1 / 3, 1 / 3, 1 / 6] },
};
const POWER_STEP = 0.01;
/** A probe this many times stronger than the one that entered means that the steps are too long. */
const RUNAWAY = 10;

/** The cell's optical depth at each of the probe's samples, from the steady state of the first one; NaN if the slices are far too few. */
export async function propagate(
  parameters: ReceiverParameters,
  field: ComplexArray,
  sampleRate: number,
  { meshAt, solves, oversampling, fitTolerance, stepTolerance }: Discretisation,
  options: SensorRunOptions,
): Promise<Float64Array> {
  const quiet = { ...options, onProgress: undefined };
  const resting = Float64Array.of(Math.hypot(field.re[0], field.im[0]));
  const steady = await steadyProbe(parameters, resting, quiet);
  const rate = 1e-6 * sampleRate;
  const length = (field.re.length - 1) * oversampling + 1;
  const times = Float64Array.from({ length }, (_, index) => index / (rate * oversampling));
  const rf = timeDependenceOf(padded(field, false), rate);
  let solved = 0;

  /** d(kLχ)/d|a|² of the atoms beyond the mesh. They are far off resonance, so they follow the probe at once. */
  async function saturationBeyond(share: number, mesh: Mesh): Promise<Complex> {
    const slope = { re: 0, im: 0 };
    for (const [over, sign] of parameters.doppler
      ? ([
          [requestedMesh(parameters), 1],
          [mesh, -1],
        ] as const)
      : []) {
      for (const change of [POWER_STEP, -POWER_STEP]) {
        const { re, im } = await steadyResponse(
          parameters,
          { fields: resting, share: share * (1 + change), mesh: over },
          quiet,
        );
        slope.re += (sign * re[0]) / (2 * change);
        slope.im += (sign * im[0]) / (2 * change);
      }
    }
    return slope;
  }

  /** y = a − 1 and its slope hold the real and the imaginary part of each sample in turn. */
  async function slopeOf(y: Float64Array, share: number): Promise<Float64Array> {
    const isChanged = y.some((value) => value !== 0);
    const probe = padded(
      { re: times.map((_, at) => 1 + y[2 * at]), im: times.map((_, at) => y[2 * at + 1]) },
      true,
    );
    const equations = receiverEquations(parameters, 1, share, {
      rf,
      probe: isChanged ? timeDependenceOf(probe, rate * oversampling) : undefined,
    });
    const table = await runStepsAsync(tabulateDrives(equations.drives, times, fitTolerance), quiet);
    const mesh = meshAt(share);
    const before = solved++;
    const { data } = await evolve(
      new Ensemble(equations, mesh, equations.doppler),
      // The probe's coherence is as small as its field.
      {
        times,
        observed: [DISPERSION, ABSORPTION],
        table,
        tolerance: Math.max(1e-15, stepTolerance * Math.sqrt(share)),
        treatment: "summed",
      },
      { ...options, onProgress: (fraction) => options.onProgress?.((before + fraction) / solves) },
    );
    const beyond = isChanged ? await saturationBeyond(share, mesh) : complex(0);
    const filter = isChanged ? fastAtomsFilter(parameters, mesh, rate * oversampling) : undefined;
    const scale = depthScale(parameters, share);
    const slope = new Float64Array(y.length);
    for (let at = 0; at < length; at++) {
      const [re, im] = [probe.re[at + 1], probe.im[at + 1]];
      const excess = re * re + im * im - 1;
      const [fastRe, fastIm] = filter ? filtered(filter, probe, at + 1) : [0, 0];
      // The mesh leaves out atoms that absorb, so it gives only the change from rest.
      const [restRe, restIm] = [scale * data[0] - beyond.re * excess, scale * data[1] - beyond.im * excess];
      slope[2 * at] = fastRe - (scale * data[2 * at + 1] - restRe * im - restIm * re) / 2;
      slope[2 * at + 1] = fastIm + (scale * data[2 * at] - restRe * re + restIm * im) / 2;
    }
    return slope;
  }

  const { places, weights } = RULES[Math.min(solves, 4)];
  const steps = solves / places.length;
  const shares = steady.shares(0, 2 * steps);
  let y: Float64Array = new Float64Array(2 * length);
  for (let step = 0; step < steps; step++) {
    const start = y;
    let slope = start;
    for (const [stage, place] of places.entries()) {
      const trial = start.map((value, at) => value + (place * slope[at]) / steps);
      const share = shares[2 * (step + place)];
      if (!(share * largestSize(trial) ** 2 < RUNAWAY)) return times.map(() => Number.NaN);
      slope = await slopeOf(trial, share);
      y = y.map((value, at) => value + (weights[stage] * slope[at]) / steps);
    }
  }
  // One slope is a thin cell, whose change is that of an exponent.
  const gain = (re: number, im: number): number =>
    solves === 1 ? 2 * re : Math.log1p(2 * re + re * re + im * im);
  return times.map((_, at) => steady.depths[0] - gain(y[2 * at], y[2 * at + 1]));
}
