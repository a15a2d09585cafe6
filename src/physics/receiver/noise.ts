import {
  ELEMENTARY_CHARGE,
  PLANCK,
  SPEED_OF_LIGHT,
  thermalPhotons,
  VACUUM_PERMITTIVITY,
} from "../../numerics/constants.js";
import { add, type Complex } from "../../numerics/linear-algebra/complex.js";
import type { SensorRunOptions } from "../sensors/kernel-family.js";
import { fullPhotocurrent, type ReceiverParameters } from "./model.js";
import { linearResponse } from "./response.js";

/**
 * The one-sided spectral density, in (V/m)²/Hz, of each quadrature of the thermal field at a point: one
 * polarisation, and both sidebands.
 */
export function blackbodyFieldNoise({ carrierFrequency, temperature }: ReceiverParameters): number {
  const photons = thermalPhotons(2e-6 * Math.PI * carrierFrequency, temperature);
  const energyDensity = 8 * Math.PI * PLANCK * (carrierFrequency / SPEED_OF_LIGHT) ** 3 * photons;
  return (2 * energyDensity) / (3 * VACUUM_PERMITTIVITY);
}

/** Squared gains at each frequency, in A² for each (V/m)², and the shot noise in A²/Hz. */
export interface NoiseGains {
  /** For a uniform tone above the local oscillator. */
  readonly tone: Float64Array;
  /** For such a tone that comes from all sides. */
  readonly scattered: Float64Array;
  /** For noise from all sides, in both quadratures. */
  readonly isotropic: Float64Array;
  readonly shot: number;
}

export async function noiseGains(
  parameters: ReceiverParameters,
  frequencies: Float64Array,
  options: SensorRunOptions,
): Promise<NoiseGains> {
  const current = fullPhotocurrent(parameters);
  const gain = isotropicGain(parameters);
  const { readings, transmission } = await linearResponse(
    parameters,
    frequencies,
    ([inPhase, quadrature]) => {
      // A tone is a cosine in phase and a sine in quadrature.
      const parts = inPhase.map(({ re, im }, at) => ({
        re: re + quadrature[at].im,
        im: im - quadrature[at].re,
      }));
      const { re, im } = parts.reduce(add);
      return [re ** 2 + im ** 2, gain(parts), gain(inPhase) + gain(quadrature)];
    },
    options,
  );
  const [tone, scattered, isotropic] = [0, 1, 2].map((kind) =>
    Float64Array.from(readings, (reading) => current ** 2 * reading[kind]),
  );
  return { tone, scattered, isotropic, shot: 2 * ELEMENTARY_CHARGE * current * transmission };
}

/**
 * Gives the mean square of a response to a unit field that comes from all sides, from what each of the cell's
 * equal parts gives for a uniform one.
 */
function isotropicGain({
  carrierFrequency,
  cellLength,
}: ReceiverParameters): (parts: readonly Complex[]) => number {
  let correlations: number[] = [];
  return (parts) => {
    if (correlations.length !== parts.length) {
      const phase = (2 * Math.PI * carrierFrequency * cellLength) / (SPEED_OF_LIGHT * parts.length);
      // The variance of a sum over m parts, whose second difference is the correlation of two parts m apart.
      const variances = Array.from(
        { length: parts.length + 1 },
        (_, m) => m && m * m * coherenceFactor(m * phase),
      );
      correlations = parts.map(
        (_, m) => (variances[m + 1] - 2 * variances[m] + variances[Math.abs(m - 1)]) / 2,
      );
    }
    let sum = 0;
    parts.forEach((a, i) => {
      for (let j = 0; j < parts.length; j++)
        sum += correlations[Math.abs(i - j)] * (a.re * parts[j].re + a.im * parts[j].im);
    });
    return sum;
  };
}

/**
 * The variance of the field's mean along a line across its polarisation, over that at a point. A plane wave
 * at cos θ = u to the line carries (3/4)(1 + u²) of the power, and its mean is sinc(u·kL/2).
 */
function coherenceFactor(phaseLength: number): number {
  const count = 2000 + Math.min(1e6, Math.ceil(20 * phaseLength));
  let sum = 0;
  for (let index = 0; index < count; index++) {
    const u = (index + 0.5) / count;
    const half = (u * phaseLength) / 2;
    sum += 0.75 * (1 + u * u) * (Math.sin(half) / half) ** 2;
  }
  return sum / count;
}
