import { PLANCK, SPEED_OF_LIGHT, thermalPhotons, VACUUM_PERMITTIVITY } from "../../numerics/constants.js";
import type { ReceiverParameters } from "./model.js";

/**
 * The one-sided spectral density, in (V/m)²/Hz, of each quadrature of the thermal field that the atoms
 * feel: one polarisation, both sidebands, and averaged along the cell.
 */
export function blackbodyFieldNoise({
  carrierFrequency,
  temperature,
  cellLength,
}: ReceiverParameters): number {
  const photons = thermalPhotons(2e-6 * Math.PI * carrierFrequency, temperature);
  const energyDensity = 8 * Math.PI * PLANCK * (carrierFrequency / SPEED_OF_LIGHT) ** 3 * photons;
  const phaseLength = (2 * Math.PI * carrierFrequency * cellLength) / SPEED_OF_LIGHT;
  return ((2 * energyDensity) / (3 * VACUUM_PERMITTIVITY)) * coherenceFactor(phaseLength);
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
