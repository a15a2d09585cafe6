// CODATA 2022, in SI units.
export const SPEED_OF_LIGHT = 299792458;
export const PLANCK = 6.62607015e-34;
export const HBAR = PLANCK / (2 * Math.PI);
export const BOLTZMANN = 1.380649e-23;
export const ELEMENTARY_CHARGE = 1.602176634e-19;
export const VACUUM_PERMITTIVITY = 8.8541878188e-12;
const BOHR_RADIUS = 5.29177210544e-11;
export const ELECTRON_MASS = 9.1093837139e-31;
export const ATOMIC_MASS_UNIT = 1.66053906892e-27;
export const STANDARD_GRAVITY = 9.80665;
export const FINE_STRUCTURE = 7.2973525643e-3;
export const ELECTRON_G_FACTOR = 2.00231930436092;
/** In cm⁻¹. */
export const RYDBERG_WAVENUMBER = 109737.31568157;

/** μ_B/ħ, in rad/µs for each tesla. */
export const BOHR_MAGNETON = (1e-6 * ELEMENTARY_CHARGE) / (2 * ELECTRON_MASS);

/** e·a₀, in C·m. */
export const ATOMIC_DIPOLE = ELEMENTARY_CHARGE * BOHR_RADIUS;

/** The Rabi frequency, in rad/µs, of 1 V/m on a dipole of 1 e·a₀. */
export const RABI_PER_FIELD = (ATOMIC_DIPOLE / HBAR) * 1e-6;

/** Planck's mean photon number of a mode of `frequency` rad/µs. */
export function thermalPhotons(frequency: number, temperature: number): number {
  return 1 / Math.expm1((HBAR * frequency * 1e6) / (BOLTZMANN * temperature));
}

/** The spread of Doppler shifts in rad/µs at a temperature in kelvin, with Pulser's constants for rubidium-87. */
export function dopplerSigma(temperatureK: number): number {
  // They are rounded as Pulser rounds them, so that a noise model means the same in both.
  const [wavenumberPerUm, boltzmann, massKg] = [8.7, 1.38e-23, 1.45e-25];
  return wavenumberPerUm * Math.sqrt((boltzmann * temperatureK) / massKg);
}
