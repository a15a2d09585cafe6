// Units: µm, µs, µK for temperatures and energies, u for mass, and rad/µs for frequencies.

import type { Rule } from "../../input/rules.js";
import {
  atLeast,
  converted,
  list,
  number,
  numberList,
  object,
  optional,
  positive,
  refined,
  size,
  withDefault,
} from "../../input/rules.js";
import { ATOMIC_MASS_UNIT, BOLTZMANN } from "../../numerics/constants.js";

/** √(k_B · 1 µK / 1 u), in µm/µs. */
export const SPEED_UNIT = Math.sqrt((BOLTZMANN * 1e-6) / ATOMIC_MASS_UNIT);
const RUBIDIUM_87_MASS = 86.909180531;

/** The atom in the trap. */
export interface TweezerAtom {
  /** In u. Default: that of ⁸⁷Rb. */
  readonly mass?: number;
  /** In µK. */
  readonly temperature: number;
}

/** A focused Gaussian beam. */
export interface Beam {
  /** The 1/e² radius of the intensity at the focus, in µm. */
  readonly waist: number;
  /** In µm. */
  readonly wavelength: number;
  /** M². Default: 1. */
  readonly beamQuality?: number;
  /** In µm. Default: π waist² / (wavelength M²). */
  readonly rayleighLength?: number;
}

/** A Gaussian beam along z, focused at the origin. */
export interface Trap extends Beam {
  /** In µK. */
  readonly depth: number;
}

/** φ(t) = Σ amplitude · cos(2π · frequency · t + χ), with a fresh χ for each tone and shot. */
export interface PhaseNoise {
  /** In MHz. */
  readonly frequencies: ArrayLike<number>;
  /** In rad. */
  readonly amplitudes: ArrayLike<number>;
}

/** A beam that drives a transition. */
export interface Laser extends Beam {
  /** At the focus, in rad/µs. */
  readonly rabiFrequency: number;
  /** The angle of travel from z towards x. Default: 0 for the red laser and π for the blue. */
  readonly tilt?: number;
  /** The field falls off as exp(−(ρ²/w²)^order). Default: 1, a Gaussian. */
  readonly order?: number;
  /** Default: none. */
  readonly phaseNoise?: PhaseNoise;
}

/** At t = 0, in µm and µm/µs. */
export type AtomSample = readonly [x: number, y: number, z: number, vx: number, vy: number, vz: number];

export type CheckedAtom = Required<TweezerAtom>;
export type CheckedTrap = Trap & { readonly rayleighLength: number };
export type CheckedLaser = Laser & {
  readonly rayleighLength: number;
  readonly tilt: number;
  readonly order: number;
};

export const MAX_ATOMS = 1e7;
const MAX_TONES = 100_000;

export const atomFields = {
  mass: withDefault(
    number("a mass in u, 1 or more", (value) => value >= 1),
    RUBIDIUM_87_MASS,
  ),
  temperature: size,
};

const beamFields = {
  waist: number("µm, 0.1 or more", (value) => value >= 0.1),
  wavelength: number("µm, from 0.1 to 20", (value) => value >= 0.1 && value <= 20),
  beamQuality: optional(atLeast(1)),
  rayleighLength: optional(positive),
};

function withRayleighLength<T extends Beam>(beam: T): T & { rayleighLength: number } {
  const { waist, wavelength, beamQuality = 1 } = beam;
  return {
    ...beam,
    rayleighLength: beam.rayleighLength ?? (Math.PI * waist ** 2) / (wavelength * beamQuality),
  };
}

export const trapRule: Rule<CheckedTrap> = converted(
  object({ ...beamFields, depth: positive }),
  withRayleighLength,
);

export function laserRule(defaultTilt: number): Rule<CheckedLaser> {
  const tones = refined(
    refined(
      object({ frequencies: numberList(), amplitudes: numberList() }),
      ({ frequencies, amplitudes }) => frequencies.length === amplitudes.length,
      "expected one amplitude for each frequency",
    ),
    ({ frequencies }) => frequencies.length <= MAX_TONES && frequencies.every((frequency) => frequency > 0),
    `expected at most ${MAX_TONES} frequencies, all positive`,
  );
  return converted(
    object({
      ...beamFields,
      rabiFrequency: size,
      tilt: withDefault(number(), defaultTilt),
      order: withDefault(atLeast(1), 1),
      phaseNoise: optional(tones),
    }),
    withRayleighLength,
  );
}

const sample = refined(numberList(), ({ length }) => length === 6, "expected x, y, z, vx, vy and vz");
export const samplesRule = list(sample as Rule<unknown> as Rule<AtomSample>, 1, MAX_ATOMS);
