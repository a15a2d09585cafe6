import {
  ATOMIC_MASS_UNIT,
  ELECTRON_MASS,
  FINE_STRUCTURE,
  RYDBERG_WAVENUMBER,
} from "../../numerics/constants.js";
import type { Species } from "./species.js";
import { type AtomicState, levelName, seriesName } from "./state.js";

/** The valence electron's reduced mass, in electron masses. */
export function reducedMass(species: Species): number {
  return 1 - ELECTRON_MASS / (species.mass * ATOMIC_MASS_UNIT);
}

/** The energy from the ionisation limit, in hartree. */
export function levelEnergy(species: Species, state: AtomicState): number {
  const measured = species.levels[levelName(state)];
  if (measured !== undefined) return (measured - species.ionisation) / (2 * RYDBERG_WAVENUMBER);
  return -reducedMass(species) / (2 * (state.n - quantumDefect(species, state)) ** 2);
}

/** How far a hyperfine level lies from the centre of its fine-structure level, in rad/µs; 0 without an `f`. */
export function hyperfineShift(species: Species, state: AtomicState): number {
  const { j, f } = state;
  if (f === undefined) return 0;
  const [dipole, quadrupole = 0] = hyperfineConstants(species, state);
  const i = species.nuclearSpin;
  const k = f * (f + 1) - i * (i + 1) - j * (j + 1);
  const shape =
    j < 1 ? 0 : (1.5 * k * (k + 1) - 2 * i * (i + 1) * j * (j + 1)) / (4 * i * (2 * i - 1) * j * (2 * j - 1));
  return 2 * Math.PI * ((dipole * k) / 2 + quadrupole * shape);
}

/** Those of the nearest measured level of the series, scaled as 1/n*³. None are measured from l = 3 on. */
function hyperfineConstants(species: Species, state: AtomicState): readonly number[] {
  const [nearest] = Object.keys(species.hyperfine)
    .map((name) => ({ ...state, n: Number.parseInt(name, 10) }))
    .filter((other) => levelName(other) in species.hyperfine)
    .sort((a, b) => Math.abs(a.n - state.n) - Math.abs(b.n - state.n));
  if (!nearest) return [0];
  const scale = (levelEnergy(species, state) / levelEnergy(species, nearest)) ** 1.5;
  return species.hyperfine[levelName(nearest)].map((constant) => scale * constant);
}

function quantumDefect(species: Species, state: AtomicState): number {
  const series = species.defects[seriesName(state)];
  if (!series) return nonPenetratingDefect(species, state);
  return series.reduce((sum, term, order) => sum + term / (state.n - series[0]) ** (2 * order), 0);
}

/** Core polarisation, from hydrogen's ⟨r⁻⁴⟩ and ⟨r⁻⁶⟩, and hydrogen's fine structure. */
function nonPenetratingDefect(species: Species, { n, l, j }: AtomicState): number {
  const halfSteps = (from: number, count: number): number =>
    count === 0 ? 1 : from * halfSteps(from + 0.5, count - 1);
  const orbital = l * (l + 1);
  const inverseFourth = (3 * n ** 2 - orbital) / (2 * n ** 5 * halfSteps(l - 0.5, 5));
  const inverseSixth =
    (35 * n ** 4 - 5 * n ** 2 * (6 * orbital - 5) + 3 * (l - 1) * orbital * (l + 2)) /
    (8 * n ** 7 * halfSteps(l - 1.5, 9));
  const [dipole, quadrupole] = species.corePolarisabilities;
  const polarisation = (n ** 3 / 2) * (dipole * inverseFourth + quadrupole * inverseSixth);
  return polarisation + (FINE_STRUCTURE ** 2 / 2) * (1 / (j + 0.5) - 3 / (4 * n));
}
