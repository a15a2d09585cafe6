import {
  ATOMIC_DIPOLE,
  ATOMIC_MASS_UNIT,
  BOLTZMANN,
  HBAR,
  VACUUM_PERMITTIVITY,
} from "../../numerics/constants.js";
import type { Species } from "./species.js";

const PASCALS_PER_ATMOSPHERE = 101325;

/** Atoms per m³ of the saturated vapour at `temperature` K. */
export function vapourDensity({ vapour }: Species, temperature: number): number {
  const [a, b, c] = temperature < vapour.meltingPoint ? vapour.solid : vapour.liquid;
  const pressure = PASCALS_PER_ATMOSPHERE * 10 ** (a - b / temperature - c * Math.log10(temperature));
  return pressure / (BOLTZMANN * temperature);
}

/** √(2kT/m), in m/s. */
export function mostProbableSpeed({ mass }: Species, temperature: number): number {
  return Math.sqrt((2 * BOLTZMANN * temperature) / (mass * ATOMIC_MASS_UNIT));
}

/** The rate, per µs, at which atoms leave a beam of `radius` m: their mean speed over its half-power width. */
export function transitRate(species: Species, temperature: number, radius: number): number {
  const meanSpeed = (2 / Math.sqrt(Math.PI)) * mostProbableSpeed(species, temperature);
  return (1e-6 * meanSpeed) / (radius * Math.sqrt(2 * Math.LN2));
}

/** Nμ²/(ε₀ħ) in rad/µs, for `density` atoms per m³ and a `dipole` in e·a₀. χ is twice this times ρ₁₀/Ω. */
export function polarisabilityRate(density: number, dipole: number): number {
  return (1e-6 * density * (ATOMIC_DIPOLE * dipole) ** 2) / (VACUUM_PERMITTIVITY * HBAR);
}
