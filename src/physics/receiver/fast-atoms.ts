// The atoms that a transient's mesh leaves out. They ignore the RF, but they do answer to a varying probe, and
// their group delay falls only as 1/v. So far off resonance they are two-level atoms, and linear.

import type { ComplexArray } from "../../numerics/linear-algebra/complex.js";
import type { Mesh } from "../sensors/doppler-mesh.js";
import { largestSize } from "../sensors/parameters.js";
import { depthPerAbsorption, type ReceiverParameters, thermalSpeed, wavenumber } from "./model.js";
import { cubicWeights } from "./sampled-field.js";
import { requestedMesh } from "./steady.js";

/** In decay times of the probe's coherence, and in Doppler times. */
const MEMORY = 14;
const DOPPLER_MEMORY = 9;
const RADIANS_PER_STEP = 0.3;
const MAX_STEPS = 1e6;

/**
 * Weights h for which the atoms beyond `mesh` add Σ hₘ (a[n + 1 − m] − a[n]) to da/dz at sample n of the probe's
 * field a. `rate` is in samples per µs, and a is a cubic between them.
 */
export function fastAtomsFilter(parameters: ReceiverParameters, mesh: Mesh, rate: number): ComplexArray {
  const { decayRates, gammaTransit, probeDetuning, probeRabiFrequency, probeWavelength } = parameters;
  const decay = decayRates[0] / 2 + gammaTransit;
  const shift = wavenumber(probeWavelength) * thermalSpeed(parameters);
  const strength = (-depthPerAbsorption(parameters) * probeRabiFrequency) / 4;
  const filter = { re: [] as number[], im: [] as number[] };

  /** Adds ∫ e^(−(γ + iΔ)τ) ⟨e^(ikvτ)⟩ a(t − τ) dτ over a mesh or over all atoms, by Simpson's rule. */
  const add = (over: Mesh | undefined, sign: number): void => {
    const duration = Math.min(MEMORY / decay, over ? Number.POSITIVE_INFINITY : DOPPLER_MEMORY / shift);
    const fastest = decay + Math.abs(probeDetuning) + shift * (over ? largestSize(over.velocities) : 2);
    const steps =
      2 * Math.ceil(Math.min(MAX_STEPS, duration * Math.max(fastest / RADIANS_PER_STEP, 4 * rate)) / 2);
    const width = duration / steps;
    const [meanRe, meanIm] = [new Float64Array(steps + 1), new Float64Array(steps + 1)];
    over?.velocities.forEach((velocity, index) => {
      const [cosine, sine] = [Math.cos(shift * velocity * width), Math.sin(shift * velocity * width)];
      for (let step = 0, re = over.weights[index], im = 0; step <= steps; step++) {
        meanRe[step] += re;
        meanIm[step] += im;
        const turned = re * cosine - im * sine;
        im = re * sine + im * cosine;
        re = turned;
      }
    });
    for (let step = 0; step <= steps; step++) {
      const lag = step * width;
      if (!over) meanRe[step] = Math.exp(-((shift * lag) ** 2) / 4);
      const size =
        ((step % steps === 0 ? 1 : 2 + 2 * (step % 2)) * sign * strength * width * Math.exp(-decay * lag)) /
        3;
      const [cosine, sine] = [size * Math.cos(probeDetuning * lag), size * Math.sin(probeDetuning * lag)];
      const first = Math.floor(lag * rate);
      cubicWeights(lag * rate - first).forEach((weight, k) => {
        filter.re[first + k] =
          (filter.re[first + k] ?? 0) + weight * (meanRe[step] * cosine + meanIm[step] * sine);
        filter.im[first + k] =
          (filter.im[first + k] ?? 0) + weight * (meanIm[step] * cosine - meanRe[step] * sine);
      });
    }
  };
  if (parameters.doppler) {
    add(requestedMesh(parameters), 1);
    add(mesh, -1);
  }
  return {
    re: Float64Array.from(filter.re, (value) => value ?? 0),
    im: Float64Array.from(filter.im, (value) => value ?? 0),
  };
}

/** The sum of `fastAtomsFilter` at one sample of a padded field, which rests before its start. */
export function filtered(
  filter: ComplexArray,
  { re, im }: ComplexArray,
  at: number,
): [re: number, im: number] {
  let [sumRe, sumIm] = [0, 0];
  for (let m = 0; m < filter.re.length; m++) {
    const changeRe = re[Math.max(0, at + 1 - m)] - re[at];
    const changeIm = im[Math.max(0, at + 1 - m)] - im[at];
    sumRe += filter.re[m] * changeRe - filter.im[m] * changeIm;
    sumIm += filter.re[m] * changeIm + filter.im[m] * changeRe;
  }
  return [sumRe, sumIm];
}
