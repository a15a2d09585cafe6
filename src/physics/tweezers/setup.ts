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

/** A focused Gaussian beam. It needs a `wavelength`, a `rayleighLength`, or both. */
export interface Beam {
  /** The 1/e² radius of the intensity at the focus, in µm. */
  readonly waist: number;
  /** In µm. Default: π waist² / (rayleighLength M²). */
  readonly wavelength?: number;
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
  readonly wavelength: number;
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

const isWavelength = (value: number): boolean => value >= 0.1 && value <= 20;
const beamFields = {
  waist: number("µm, 0.1 or more", (value) => value >= 0.1),
  wavelength: optional(number("µm, from 0.1 to 20", isWavelength)),
  beamQuality: optional(atLeast(1)),
  rayleighLength: optional(positive),
};

/** Fills in whichever of the wavelength and the Rayleigh length is missing. */
function beamRule<T extends Beam>(rule: Rule<T>): Rule<T & { wavelength: number; rayleighLength: number }> {
  const product = ({ waist, beamQuality = 1 }: T): number => (Math.PI * waist ** 2) / beamQuality;
  const given = refined(
    refined(
      rule,
      (beam) => (beam.wavelength ?? beam.rayleighLength) !== undefined,
      "expected a wavelength or a rayleighLength",
    ),
    (beam) =>
      !(beam.beamQuality && beam.wavelength && beam.rayleighLength) ||
      Math.abs((beam.wavelength * beam.rayleighLength) / product(beam) - 1) < 0.01,
    "the wavelength, beamQuality and rayleighLength disagree, so leave one out",
  );
  return converted(given, (beam) => ({
    ...beam,
    wavelength: beam.wavelength ?? product(beam) / (beam.rayleighLength as number),
    rayleighLength: beam.rayleighLength ?? product(beam) / (beam.wavelength as number),
  }));
}

export const trapRule: Rule<CheckedTrap> = beamRule(object({ ...beamFields, depth: positive }));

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
  const laser = beamRule(
    object({
      ...beamFields,
      rabiFrequency: size,
      tilt: withDefault(number(), defaultTilt),
      order: withDefault(atLeast(1), 1),
      phaseNoise: optional(tones),
    }),
  );
  return refined(
    laser,
    ({ wavelength }) => isWavelength(wavelength),
    "the waist and rayleighLength, both in µm, give no wavelength from 0.1 to 20 µm",
  );
}

const sample = refined(numberList(), ({ length }) => length === 6, "expected x, y, z, vx, vy and vz");
export const samplesRule = list(sample as Rule<unknown> as Rule<AtomSample>, 1, MAX_ATOMS);
